//! CTL on a listing in which an opponent picks the variant of each state, anew on every visit.
//!
//! Each point of the box is one way to pick. So what holds whatever is picked holds at every point, and what holds
//! for no picking holds at none. Where each state has one variant, this is plain model checking.

use std::rc::Rc;

use fixedbitset::FixedBitSet;
use trust2smv_ir::platform::checkpoint_now_and_then;
use trust2smv_ir::{Answer, Map, Num, OrderedSet};

use super::formula::{Formula, Node};
use super::graph::{Graph, Listing};
use crate::groups::Groups;

/// Of positions among the variants of a listing.
type Set = Rc<FixedBitSet>;

pub struct Relaxation<'a> {
    formula: &'a Formula,
    graph: &'a Graph,
    listing: &'a Listing,
    /// The position of each variant's state.
    states: Vec<u32>,
    /// For each state, the variants that have a step to it, and the tests that this passes.
    sources: Groups<(u32, u32)>,
    /// By node, and by whether it is to hold surely.
    done: Map<(usize, bool), Set>,
}

/// The least set of variants from which some step, or every step, enters a state in which some variant, or every
/// one, is in `goal`, or is in `onward` and in the set itself. Both are given for each way to pass the `tests`.
struct Fixpoint<'a> {
    tests: &'a [usize],
    goal: Vec<Set>,
    onward: Option<Vec<Set>>,
    every_step: bool,
    every_variant: bool,
    bound: Option<u64>,
}

impl<'a> Relaxation<'a> {
    pub fn new(formula: &'a Formula, graph: &'a Graph, listing: &'a Listing) -> Answer<Relaxation<'a>> {
        let steps = listing.variants.items.iter().zip(0..).flat_map(|(&variant, source)| {
            let steps = graph.variants.steps[variant as usize].iter();
            steps.map(move |step| (graph.position(step.target), (source, step.passed)))
        });
        let sources = Groups::in_time(listing.variants.count(), steps)?;
        let states = listing.variants.numbered().map(|(state, _)| state as u32).collect();
        Ok(Relaxation { formula, graph, listing, states, sources, done: Map::default() })
    }

    /// In the initial state, if it is the same at every point.
    pub fn truth(&mut self, node: usize) -> Answer<Option<bool>> {
        let start = self.listing.variants.range(0);
        if self.holding(node, true)?.contains_all_in_range(start.clone()) {
            return Ok(Some(true));
        }
        Ok((!self.holding(node, false)?.contains_any_in_range(start)).then_some(false))
    }

    /// The highest or lowest of a reading where `filter` holds, if it is the same at every point.
    pub fn extreme(
        &mut self,
        (highest, filter, reading): (bool, usize, usize),
        outcomes: &OrderedSet<Option<Num>>,
    ) -> Answer<Option<Option<Num>>> {
        let mut met = FixedBitSet::with_capacity(outcomes.len());
        met.extend(self.holding(filter, false)?.ones().map(|at| self.reading(at, reading) as usize));
        let values = met.ones().map(|outcome| Some((outcomes[outcome].as_ref()?, outcome as u32)));
        let Some(values) = values.collect::<Option<Vec<_>>>() else { return Ok(None) };
        let best = if highest { values.into_iter().max() } else { values.into_iter().min() };
        let Some((value, outcome)) = best else { return Ok(Some(None)) };
        let sure = self.holding(filter, true)?;
        let goal = self.set(|at| sure[at] && self.reading(at, reading) == outcome);
        let (tests, onward, bound) = (&[][..], None, None);
        let reaching = Fixpoint {
            tests,
            goal: vec![goal.clone()],
            onward,
            every_step: false,
            every_variant: true,
            bound,
        };
        let later = self.least(&reaching)?;
        Ok(self.listing.variants.range(0).all(|at| goal[at] || later[at]).then(|| Some(value.clone())))
    }

    fn reading(&self, at: usize, reading: usize) -> u32 {
        self.graph.variants.readings[self.listing.variants.items[at] as usize][reading]
    }

    fn set(&self, has: impl Fn(usize) -> bool) -> Set {
        let mut set = FixedBitSet::with_capacity(self.states.len());
        set.extend((0..self.states.len()).filter(|&at| has(at)));
        Rc::new(set)
    }

    /// The variants in which a node holds surely, or else possibly.
    fn holding(&mut self, node: usize, surely: bool) -> Answer<Set> {
        let surely = surely || self.listing.is_exact();
        if let Some(known) = self.done.get(&(node, surely)) {
            return Ok(known.clone());
        }
        let formula = self.formula;
        let set = match &formula.nodes[node] {
            Node::Atom(reading) => self.set(|at| self.reading(at, *reading) != 0),
            Node::Not(inner) => opposite(&*self.holding(*inner, !surely)?),
            Node::All(parts) => {
                self.each(parts, surely).map(|all| self.set(|at| all.iter().all(|it| it[at])))?
            }
            Node::Any(parts) => {
                self.each(parts, surely).map(|all| self.set(|at| all.iter().any(|it| it[at])))?
            }
            &Node::Along { ref tests, ref keep, last: Some(ref last), bound } => {
                let (goal, onward) = (self.each(last, surely)?, Some(self.each(keep, surely)?));
                let every_variant = surely;
                Rc::new(self.least(&Fixpoint {
                    tests,
                    goal,
                    onward,
                    every_step: false,
                    every_variant,
                    bound,
                })?)
            }
            &Node::Along { ref tests, ref keep, last: None, bound } => {
                let goal = self.each(keep, surely)?.iter().map(|keep| opposite(keep)).collect();
                let (onward, every_variant) = (None, !surely);
                opposite(&self.least(&Fixpoint {
                    tests,
                    goal,
                    onward,
                    every_step: true,
                    every_variant,
                    bound,
                })?)
            }
        };
        self.done.insert((node, surely), set.clone());
        Ok(set)
    }

    fn each(&mut self, nodes: &[usize], surely: bool) -> Answer<Vec<Set>> {
        nodes.iter().map(|&node| self.holding(node, surely)).collect()
    }

    /// Backwards, a step at a time. Each state has a gate for each way to pass the tests, which opens once enough
    /// of its variants are good.
    fn least(&self, fixpoint: &Fixpoint) -> Answer<FixedBitSet> {
        let Fixpoint { tests, goal, onward, every_step, every_variant, bound } = fixpoint;
        let (variants, ways) = (&self.listing.variants, goal.len());
        let needed = |every: bool, all: usize| if every { all as u32 } else { 1 };
        let mut variants_needed: Vec<u32> = (0..variants.count() * ways)
            .map(|gate| needed(*every_variant, variants[gate / ways].len()))
            .collect();
        let steps = |&variant: &u32| needed(*every_step, self.graph.variants.steps[variant as usize].len());
        let mut steps_needed: Vec<u32> = variants.items.iter().map(steps).collect();
        let mut count_good = |at: usize, way: usize, opened: &mut Vec<usize>| {
            let gate = self.states[at] as usize * ways + way;
            opened.extend(count_down(&mut variants_needed[gate]).then_some(gate));
        };
        let (mut set, mut opened) = (FixedBitSet::with_capacity(self.states.len()), Vec::new());
        for (way, goal) in goal.iter().enumerate() {
            goal.ones().for_each(|at| count_good(at, way, &mut opened));
        }
        let way_of =
            |passed: u32| tests.iter().rfold(0, |way, test| way << 1 | (passed >> test & 1) as usize);
        for _ in 0..bound.unwrap_or(u64::MAX) {
            if opened.is_empty() {
                break;
            }
            for gate in std::mem::take(&mut opened) {
                checkpoint_now_and_then()?;
                for &(source, passed) in &self.sources[gate / ways] {
                    let source = source as usize;
                    if way_of(passed) != gate % ways || !count_down(&mut steps_needed[source]) {
                        continue;
                    }
                    set.insert(source);
                    for way in (0..ways).filter(|&way| !goal[way][source]) {
                        if onward.as_ref().is_none_or(|onward| onward[way][source]) {
                            count_good(source, way, &mut opened);
                        }
                    }
                }
            }
        }
        Ok(set)
    }
}

/// Whether it has just reached 0.
fn count_down(count: &mut u32) -> bool {
    let was_last = *count == 1;
    *count = count.saturating_sub(1);
    was_last
}

fn opposite(set: &FixedBitSet) -> Set {
    let mut opposite = set.clone();
    opposite.toggle_range(..);
    Rc::new(opposite)
}
