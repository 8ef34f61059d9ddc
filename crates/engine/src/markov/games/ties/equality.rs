//! Proofs that two games have the same value, without working it out.

use petgraph::unionfind::UnionFind;
use trust2smv_ir::{Answer, Map, Num, Quantity};

use super::contest::Contest;
use super::forms::Name;
use super::lumps::{Lumps, Part, Seed};
use crate::markov::effort::Effort;
use crate::markov::games::game::{Game, Span, Task};

impl Game {
    /// Whether both add up their steps in the same way, so that they can be matched state by state.
    pub fn is_comparable(&self, other: &Game) -> bool {
        match (&self.task, &other.task) {
            (Task::Plain(one), Task::Plain(two)) => {
                (one.measure, &one.horizon, one.ends()) == (two.measure, &two.horizon, two.ends())
            }
            (Task::Earned(_, Span::Until(_)), Task::Earned(_, Span::Until(_))) => true,
            (Task::Earned(_, one), Task::Earned(_, two)) => one == two,
            _ => false,
        }
    }
}

impl Lumps<'_, 2> {
    fn agree(&self, state: usize) -> bool {
        self.parts[0].names[state] == self.parts[1].names[state]
    }
}

impl Contest {
    /// Those of `states` in which it is proven to have the value of `other`, which must be comparable.
    pub fn ties(&self, other: &Contest, states: &[usize], effort: &mut Effort) -> Answer<Vec<usize>> {
        let (both, mut tied, mut open) = ([self, other], Vec::new(), states.to_vec());
        for seed in [Some(Seed::Places), Some(Seed::Values), None] {
            if open.is_empty() || (seed.is_none() && self.game.horizon().is_none()) {
                break;
            }
            let labels = match seed.filter(|_| self.is_average()) {
                Some(seed) => Some(label_rates(both, &open, seed, effort)?),
                None => None,
            };
            let fixed = |side: usize, state: usize| match &labels {
                Some(labels) => labels[side][state].map(Name::Label),
                None => both[side].known(state).map(Name::Known),
            };
            let part = |side: usize| Part::new(both[side], &open, |state| fixed(side, state));
            let mut lumps = Lumps { parts: [0, 1].map(part) };
            let is_hopeless = |lumps: &Lumps<2>| !open.iter().any(|&state| lumps.agree(state));
            let is_proof = match seed {
                Some(seed) => lumps.refine(seed, is_hopeless, effort)?,
                None => lumps.unroll(self.game.horizon().unwrap_or(0), effort).map(|()| true)?,
            };
            tied.extend(open.extract_if(.., |state| is_proof && lumps.agree(*state)));
        }
        Ok(tied)
    }

    /// The value of a state, if it is exact and the same at every step.
    fn known(&self, state: usize) -> Option<Num> {
        match (self.game.horizon().is_some() || self.game.is_timed(), self.settled(state)) {
            (false, None) => match self.rough_value(state)? {
                Quantity::Exact(value) => Some(value),
                _ => None,
            },
            (_, settled) => settled,
        }
    }

    /// The strongly connected components that best play reaches, the last first.
    fn regions(&self, roots: &[usize]) -> Answer<Vec<Region>> {
        let reached = self.reached(roots, |_| false).nodes;
        let kept = |node, row| reached.contains(node) && self.contenders.rows.contains(row);
        let matrix = self.game.arena.matrix.restricted(kept);
        let components = matrix.components(|node| reached.contains(node))?;
        let region = |members: &[u32]| {
            let rows = members.iter().flat_map(|&node| matrix.rows(node as usize));
            let targets = rows.flat_map(|row| matrix.entries(row)).map(|(to, _)| to);
            let exits =
                targets.filter(|&to| components.of[to] != components.of[members[0] as usize]).collect();
            Region { nodes: members.iter().map(|&node| node as usize).collect(), exits }
        };
        Ok(components
            .members()
            .iter()
            .filter(|members| reached.contains(members[0] as usize))
            .map(region)
            .collect())
    }
}

struct Region {
    nodes: Vec<usize>,
    exits: Vec<usize>,
}

/// For averages, where what is earned on the way does not count. Closed regions with states that behave alike get
/// one label, and so does each node that is bound to end in them.
fn label_rates(
    both: [&Contest; 2],
    roots: &[usize],
    seed: Seed,
    effort: &mut Effort,
) -> Answer<[Vec<Option<u32>>; 2]> {
    let regions = [both[0].regions(roots)?, both[1].regions(roots)?];
    let closed = |side: usize| {
        let states = move |region: &Region| -> Vec<usize> {
            region.nodes.iter().copied().filter(|&node| node < both[side].game.arena.states).collect()
        };
        regions[side].iter().filter(|region| region.exits.is_empty()).map(states).collect::<Vec<_>>()
    };
    let closed = [0, 1].map(closed);
    let mut lumps =
        Lumps { parts: [0, 1].map(|side| Part::new(both[side], &closed[side].concat(), |_| None)) };
    lumps.refine(seed, |_| false, effort)?;
    let (mut rates, mut firsts) = (UnionFind::<u32>::new(closed[0].len() + closed[1].len()), Map::default());
    let numbered = (0..2).flat_map(|side| closed[side].iter().map(move |states| (side, states))).zip(0..);
    for ((side, states), number) in numbered {
        for &state in states {
            let name =
                both[side].known(state).map_or_else(|| lumps.parts[side].names[state].clone(), Name::Known);
            rates.union(*firsts.entry(name).or_insert(number), number);
        }
    }
    let mut rates = rates.into_labeling().into_iter();
    Ok([0, 1].map(|side| {
        let mut labels = vec![None; both[side].game.arena.matrix.states()];
        for Region { nodes, exits } in &regions[side] {
            let is_left = || !nodes.iter().any(|&node| both[side].contenders.lingering.contains(node));
            let label = match exits.first() {
                None => rates.next(),
                Some(&first) => labels[first]
                    .filter(|_| exits.iter().all(|&exit| labels[exit] == labels[first]) && is_left()),
            };
            nodes.iter().for_each(|&node| labels[node] = label);
        }
        labels
    }))
}
