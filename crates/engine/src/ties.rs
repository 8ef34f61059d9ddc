//! For each node with a choice, which of its rows will do, by the number of steps left.

use trust2smv_ir::OrderedSet;

use crate::groups::Groups;

/// The steps left, from 1. Without a bound there is always 1.
pub type Steps = u32;

/// The position of a list of flags, one for each row of a node.
pub type TieId = u32;

pub struct Ties {
    /// For each node, the steps left from which on each set holds. They rise.
    stretches: Groups<(Steps, TieId)>,
    sets: OrderedSet<Vec<bool>>,
}

impl Ties {
    /// Ties that do not depend on the steps left. `flags` is asked for each node, and gives none if it has no choice.
    pub fn lasting<I: Iterator<Item = bool>>(nodes: usize, mut flags: impl FnMut(usize) -> I) -> Ties {
        let (mut log, mut set) = (TieLog::new(nodes), Vec::new());
        for node in 0..nodes {
            set.clear();
            set.extend(flags(node));
            if set.len() > 1 {
                log.note(node, 1, &set);
            }
        }
        log.finish()
    }

    /// The set, and the fewest steps left for which it is the same. `None` for a node without a choice.
    #[inline]
    pub fn at(&self, node: usize, steps: Steps) -> Option<(TieId, Steps)> {
        let stretches = &self.stretches[node];
        let (from, set) = stretches[stretches.partition_point(|&(from, _)| from <= steps).checked_sub(1)?];
        Some((set, from))
    }

    #[inline]
    pub fn flags(&self, set: TieId) -> &[bool] {
        &self.sets[set as usize]
    }

    /// The positions, among the rows of their node, of those that will do. There is one at least.
    pub fn members(&self, set: TieId) -> impl Iterator<Item = usize> {
        self.flags(set).iter().enumerate().filter_map(|(position, &flag)| flag.then_some(position))
    }
}

/// [`Ties`], as they are found for more and more steps.
pub struct TieLog {
    changes: Vec<(u32, (Steps, TieId))>,
    latest: Vec<Option<TieId>>,
    sets: OrderedSet<Vec<bool>>,
}

impl TieLog {
    pub fn new(nodes: usize) -> TieLog {
        TieLog { changes: Vec::new(), latest: vec![None; nodes], sets: OrderedSet::default() }
    }

    pub fn note(&mut self, node: usize, steps: Steps, flags: &[bool]) {
        if self.latest[node].is_none_or(|latest| self.sets[latest as usize] != flags) {
            let known = self.sets.get_index_of(flags);
            let set = known.unwrap_or_else(|| self.sets.insert_full(flags.to_vec()).0) as TieId;
            self.latest[node] = Some(set);
            self.changes.push((node as u32, (steps, set)));
        }
    }

    /// About what it takes, with what is later made of each change.
    pub fn bytes(&self) -> u64 {
        64 * (self.changes.len() + self.sets.len()) as u64
    }

    pub fn finish(self) -> Ties {
        let changes = self.changes.iter().map(|&(node, change)| (node as usize, change));
        Ties { stretches: Groups::new(self.latest.len(), changes), sets: self.sets }
    }
}
