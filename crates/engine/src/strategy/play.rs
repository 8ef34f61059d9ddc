//! Where a way of playing leads against any opponent, and the choices that it meets there.

use std::ops::Range;

use fixedbitset::FixedBitSet;
use trust2smv_ir::platform::{self, checkpoint_now_and_then};
use trust2smv_ir::{Answer, Map, OrderedSet, Quantity};

use super::menus::{Menu, Menus};
use super::rules::{Case, Rules};
use super::table::{Sample, Table};
use crate::markov::{Effort, Game, Guidance};
use crate::ties::{Steps, TieId, Ties};

/// After so many entries, a walk under a bound stops telling the steps apart. It then finds more than is reached.
const CAREFUL_ENTRIES: usize = 1 << 21;

/// A solved game, as rules see it.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub game: &'a Game,
    pub guidance: &'a Guidance,
    pub menus: &'a Menus,
    pub table: &'a Table,
}

impl<'a> Field<'a> {
    pub fn menu(&self, node: usize) -> Option<&'a Menu> {
        self.menus.of_node[node].map(|menu| &self.menus.all[menu as usize])
    }

    /// Whether rules choose its row.
    pub fn is_ours(&self, node: usize) -> bool {
        self.menu(node).is_some_and(|menu| !menu.rows.is_empty())
    }

    pub fn rows(&self, node: usize) -> Range<usize> {
        self.game.arena.matrix.rows(node)
    }

    /// The steps left after so many were `made`, as far as they make a difference. `None` past the bound.
    pub fn steps_left(&self, made: u64) -> Option<Steps> {
        let left = self.game.horizon().map_or(1, |horizon| horizon.saturating_sub(made));
        (left > 0).then(|| left.min(self.guidance.last.into()) as Steps)
    }

    /// A row of the best strategy, for either side.
    pub fn best_row(&self, node: usize, steps: Steps) -> usize {
        let (ties, picks) = (&self.guidance.ties, self.guidance.picks.as_ref());
        let first_tie = || ties.at(node, steps).and_then(|(set, _)| ties.members(set).next()).unwrap_or(0);
        picks.map_or_else(|| self.rows(node).start + first_tie(), |picks| picks[node] as usize)
    }

    /// The row that `rules` choose, if they do, and the fewest steps left for which it is sure to be the same.
    pub fn ruled_row(&self, rules: &Rules, node: usize, steps: Steps) -> (Option<usize>, Steps) {
        let Some(menu) = self.menu(node) else { return (None, 1) };
        let (ranks, mut low) = (self.table.row(self.game.arena.state_of(node) as u32), 1);
        let mut label = |case| {
            let (rule, from) = rules.first_fit(ranks, steps, case);
            low = low.max(from);
            rule.map(|rule| rules.list[rule].label)
        };
        let position = match &menu.cases[..] {
            [only] => label(only).and_then(|label| menu.rows.iter().position(|row| row[0] == label)),
            cases => (cases.iter().map(label).collect::<Option<Vec<_>>>())
                .and_then(|labels| menu.rows.iter().position(|row| *row == labels)),
        };
        (position.map(|position| self.rows(node).start + position), low)
    }

    /// What `rules` guarantee in the initial state. They must fit wherever they lead.
    pub fn value_of(&self, rules: &Rules, effort: &mut Effort) -> Answer<Quantity> {
        let tests =
            rules.list.iter().flat_map(|rule| &rule.tests).filter(|test| test.term == self.table.width());
        let mut cuts: Vec<Steps> = tests.map(|test| test.cut()).chain([1]).collect();
        cuts.sort_unstable();
        cuts.dedup();
        let row = |node, steps| {
            let ruled = || self.ruled_row(rules, node, steps).0.unwrap_or_else(|| self.best_row(node, steps));
            self.is_ours(node).then(|| ruled() as u32)
        };
        let nodes = self.menus.of_node.len();
        let rows: Vec<Vec<_>> =
            cuts.iter().map(|&steps| (0..nodes).map(|node| row(node, steps)).collect()).collect();
        let forced = |node: usize, steps: u64| {
            let stretch = cuts.partition_point(|&cut| u64::from(cut) <= steps.max(1)) - 1;
            rows[stretch][node].map(|row| row as usize)
        };
        self.game.value_under(&forced, 0, effort)
    }
}

/// Which of the rows that will do are taken.
#[derive(Clone, Copy)]
pub enum Policy<'a> {
    Any,
    First,
    /// The first, where these choose none that will do.
    Ruled(&'a Rules),
}

pub struct Play<'a> {
    pub field: Field<'a>,
    ties: &'a Ties,
    /// Those of all samples so far.
    pub cases: OrderedSet<Case>,
    known: Map<(u32, Option<TieId>), Vec<u32>>,
}

impl<'a> Play<'a> {
    pub fn new(field: Field<'a>, ties: &'a Ties) -> Play<'a> {
        Play { field, ties, cases: OrderedSet::default(), known: Map::default() }
    }

    /// The samples that `rules` do not serve.
    pub fn missed(&self, rules: &Rules, samples: &[Sample]) -> Vec<Sample> {
        let (chunks, table, cases) =
            (samples.chunks(1 << 14).collect::<Vec<_>>(), self.field.table, &self.cases);
        let is_missed = |sample: &Sample| !rules.serve(table, sample, &cases[sample.case as usize]);
        platform::map(chunks.len(), |chunk| {
            chunks[chunk].iter().copied().filter(is_missed).collect::<Vec<_>>()
        })
        .concat()
    }

    /// Every choice that `policy` can meet. Rules that serve all those that they meet take only rows that will do.
    pub fn samples(&mut self, policy: Policy) -> Answer<Vec<Sample>> {
        let (Field { game, menus, .. }, mut samples) = (self.field, Vec::new());
        for (node, (low, mut high)) in self.reach(policy)?.into_iter().enumerate() {
            checkpoint_now_and_then()?;
            let Some(id) = menus.of_node[node] else { continue };
            let (menu, state) = (&menus.all[id as usize], game.arena.state_of(node) as u32);
            while high >= low {
                let (set, from) = self.ties.at(node, high).filter(|_| !menu.rows.is_empty()).unzip();
                let cases = self.known.entry((id, set)).or_insert_with(|| {
                    let cases = menu.narrowed(set.map_or(&[], |set| self.ties.flags(set)));
                    cases.into_iter().map(|case| self.cases.insert_full(case).0 as u32).collect()
                });
                let from = from.unwrap_or(1).max(low);
                samples.extend(cases.iter().map(|&case| Sample { state, low: from, high, case }));
                high = from - 1;
            }
        }
        Ok(samples)
    }

    /// For each node, the fewest and the most steps left with which it is met; the most are 0 if it never is.
    fn reach(&self, policy: Policy) -> Answer<Vec<(Steps, Steps)>> {
        let (game, matrix) = (self.field.game, &*self.field.game.arena.matrix);
        let mut spans = vec![(Steps::MAX, 0); matrix.states()];
        let (mut now, mut next, mut rows) = (vec![0], Vec::new(), Vec::new());
        let mut is_queued = FixedBitSet::with_capacity(matrix.states());
        let (mut made, mut entries, mut is_careful) = (0, 0, true);
        while let Some(steps) = self.field.steps_left(made).filter(|_| !now.is_empty()) {
            if is_careful {
                is_careful = game.horizon().is_some() && entries < CAREFUL_ENTRIES;
                is_queued.clear();
                entries += 1 + matrix.states() / 512;
            }
            while let Some(node) = now.pop() {
                checkpoint_now_and_then()?;
                if game.is_settled(node) {
                    continue;
                }
                let low = if is_careful { steps } else { 1 };
                spans[node] = (low, spans[node].1.max(steps));
                self.taken(node, (low, steps), policy, &mut rows);
                for (target, _) in rows.iter().flat_map(|&row| matrix.entries(row)) {
                    entries += 1;
                    if !is_queued.put(target) {
                        if target < game.arena.states { next.push(target) } else { now.push(target) }
                    }
                }
            }
            std::mem::swap(&mut now, &mut next);
            made += 1;
        }
        Ok(spans)
    }

    /// Lists in `taken` the rows of `node` for any number of steps left from `low` to `high`.
    fn taken(&self, node: usize, (low, mut high): (Steps, Steps), policy: Policy, taken: &mut Vec<usize>) {
        let rows = self.field.rows(node);
        taken.clear();
        if !self.field.is_ours(node) {
            return taken.extend(rows);
        }
        while let Some((set, from)) = self.ties.at(node, high).filter(|_| high >= low) {
            let (ruled, since) = match policy {
                Policy::Ruled(rules) => self.field.ruled_row(rules, node, high),
                _ => (None, 1),
            };
            let ties = self.ties.members(set).map(|position| rows.start + position);
            match ruled.filter(|row| self.ties.flags(set)[row - rows.start]) {
                Some(row) => taken.push(row),
                None => taken.extend(ties.take(if matches!(policy, Policy::Any) { usize::MAX } else { 1 })),
            }
            high = from.max(since) - 1;
        }
        taken.sort_unstable();
        taken.dedup();
    }
}
