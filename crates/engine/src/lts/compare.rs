//! Comparing two systems, and telling how they differ.

use trust2smv_ir::platform::checkpoint_now_and_then;
use trust2smv_ir::{Answer, Budget, NoAnswer, OrderedMap, OrderedSet};

use super::game::{self, Formula, Strategy};
use super::probe::Probe;
use super::rounds::Rounds;
use super::system::{Lts, Relation, Step, TAU};
use super::{refinement, traces};

/// What the search for a shortest run takes for each state that it has met.
const VISIT_BYTES: u64 = 48;

#[derive(Clone, Debug)]
pub struct Difference {
    /// A run of each system, in its own labels and states. Both show the same visible actions.
    pub runs: [Vec<Step>; 2],
    /// The system that can then do `action`, which the other cannot.
    pub able: usize,
    pub action: String,
    /// It holds in the first system and not in the second.
    pub formula: Option<Formula>,
    /// What the labels of the formula stand for.
    pub labels: OrderedSet<String>,
}

/// A difference in the labels and states of the two systems joined.
struct Found {
    runs: [Vec<Step>; 2],
    last: (usize, u32),
    formula: Option<Formula>,
}

fn lost() -> NoAnswer {
    NoAnswer::Internal("a difference between two systems does not replay".to_owned())
}

/// `None` if they are related; or, where one is partial, if no difference shows near the start.
/// Where there is a choice, the formula has the labels with the least `reluctance`.
pub fn compare(
    systems: [&Lts; 2],
    relation: Relation,
    reluctance: impl Fn(&str) -> u8,
    budget: &Budget,
) -> Answer<Option<Difference>> {
    if systems.iter().map(|lts| 2 * (8 * lts.size() + 4 * lts.states()) as u64).sum::<u64>() > budget.memory {
        return Err(budget.out_of_memory("joining the two systems"));
    }
    let (joined, offset) = (systems[0].join(systems[1])?, systems[0].states() as u32);
    let comparison =
        Comparison { lts: &joined, starts: [systems[0].initial, offset + systems[1].initial], budget };
    let found = match joined.is_partial() {
        true => comparison.near_the_start(relation)?,
        false => {
            comparison.in_full(relation, joined.labels.iter().map(|label| reluctance(label)).collect())?
        }
    };
    let Some(Found { runs: [first, second], last: (able, action), formula }) = found else { return Ok(None) };
    let own = |step: Step| {
        let label = systems[1].labels.get_index_of(&joined.labels[step.label as usize])?;
        Some(Step { label: label as u32, target: step.target - offset })
    };
    let second = second.into_iter().map(own).collect::<Option<_>>().ok_or_else(lost)?;
    Ok(Some(Difference {
        runs: [first, second],
        able,
        action: joined.labels[action as usize].clone(),
        formula,
        labels: joined.labels,
    }))
}

struct Comparison<'a> {
    lts: &'a Lts,
    starts: [u32; 2],
    budget: &'a Budget,
}

impl Comparison<'_> {
    fn near_the_start(&self, relation: Relation) -> Answer<Option<Found>> {
        let work = self.lts.size() + 10_000;
        let (is_strong, itself) = (relation == Relation::Strong, |state| state);
        if relation != Relation::Trace
            && let Some(probe) = Probe::new(self.lts, is_strong, self.starts, work)
        {
            return self.explain(&probe, if is_strong { relation } else { Relation::Weak }, itself).map(Some);
        }
        traces::difference(self.lts, self.starts, work as u64, self.budget)?
            .map(|trace| self.explain_trace(trace))
            .transpose()
    }

    fn in_full(&self, relation: Relation, reluctance: Vec<u8>) -> Answer<Option<Found>> {
        let (mut reduced, mut class_of) =
            refinement::reduce(self.lts, relation != Relation::Strong, self.budget)?;
        // Branching reduction is much the cheaper, and often all that kept it from merging states is a shortcut.
        let are_apart = class_of[self.starts[0] as usize] != class_of[self.starts[1] as usize];
        if let Some(pruned) = (are_apart && relation == Relation::Weak)
            .then(|| reduced.without_shortcuts())
            .transpose()?
            .flatten()
        {
            let merged;
            (reduced, merged) = refinement::reduce(&pruned, true, self.budget)?;
            class_of.iter_mut().for_each(|class| *class = merged[*class as usize]);
        }
        let class = |state: u32| class_of[state as usize];
        let pair = self.starts.map(class);
        // A weak difference is a branching one too, and is easier to read.
        let relations = match relation {
            _ if pair[0] == pair[1] => &[][..],
            Relation::Trace => {
                return traces::difference(&reduced, pair, u64::MAX, self.budget)?
                    .map(|trace| self.explain_trace(trace))
                    .transpose();
            }
            Relation::Branching => &[Relation::Weak, relation],
            _ => &[relation],
        };
        for &each in relations {
            let mut rounds = Rounds::new(&reduced, each, Some(pair), self.budget)?;
            if rounds.partition.block(pair[0]) != rounds.partition.block(pair[1]) {
                rounds.reluctance = reluctance;
                return self.explain(&rounds, each, class).map(Some);
            }
        }
        if relation == Relation::Weak || pair[0] == pair[1] { Ok(None) } else { Err(lost()) }
    }

    /// `class` gives the state of the strategy's system for each of this one's.
    fn explain(
        &self,
        strategy: &dyn Strategy,
        relation: Relation,
        class: impl Fn(u32) -> u32,
    ) -> Answer<Found> {
        let pair = self.starts.map(&class);
        let play = game::play(strategy, pair)?.ok_or_else(lost)?;
        let mut runs = [Vec::<Step>::new(), Vec::new()];
        for (label, classes) in play.moves {
            for (side, run) in runs.iter_mut().enumerate() {
                let (from, arrives) = (run.last().map_or(self.starts[side], |step| step.target), |state| {
                    class(state) == classes[side]
                });
                let onward = match relation {
                    Relation::Strong => self
                        .lts
                        .steps(from)
                        .iter()
                        .find(|step| step.label == label && arrives(step.target))
                        .map(|&step| vec![step]),
                    _ => self.shortest(from, &[label][..usize::from(label != TAU)], arrives)?,
                };
                run.extend(onward.ok_or_else(lost)?);
            }
        }
        let (able, action) = play.last;
        let from = runs[able].last().map_or(self.starts[able], |step| step.target);
        runs[able].extend(
            self.shortest(from, &[], |state| self.lts.targets(state, action).next().is_some())?
                .ok_or_else(lost)?,
        );
        let formula = game::formula(strategy, relation, pair);
        self.budget.check().map(|()| Found { runs, last: play.last, formula })
    }

    fn explain_trace(&self, (able, trace): (usize, Vec<u32>)) -> Answer<Found> {
        let (&action, shared) = trace.split_last().ok_or_else(lost)?;
        let run = |side: usize| {
            let is_ready = |state| side != able || self.lts.targets(state, action).next().is_some();
            self.shortest(self.starts[side], shared, is_ready)?.ok_or_else(lost)
        };
        let formula =
            game::trace_formula(&trace).map(|formula| if able == 0 { formula } else { formula.negated() });
        Ok(Found { runs: [run(0)?, run(1)?], last: (able, action), formula })
    }

    /// The shortest run from `from` that shows `trace` and `arrives`.
    fn shortest(&self, from: u32, trace: &[u32], arrives: impl Fn(u32) -> bool) -> Answer<Option<Vec<Step>>> {
        // Each state with the labels shown so far, and the position of the one before it.
        let mut found: OrderedMap<(u32, usize), usize> = [((from, 0), 0)].into_iter().collect();
        let mut position = 0;
        loop {
            let Some((&(state, shown), _)) = found.get_index(position) else { return Ok(None) };
            if shown == trace.len() && arrives(state) {
                break;
            }
            checkpoint_now_and_then()?;
            if VISIT_BYTES * found.len() as u64 > self.budget.memory {
                return Err(self.budget.out_of_memory("looking for the run that shows a difference"));
            }
            let visible = trace.get(shown).into_iter().flat_map(|&label| self.lts.targets(state, label));
            for next in visible
                .map(|target| (target, shown + 1))
                .chain(self.lts.targets(state, TAU).map(|target| (target, shown)))
            {
                found.entry(next).or_insert(position);
            }
            position += 1;
        }
        let mut run = Vec::new();
        while let Some((&(target, shown), &earlier)) = found.get_index(position).filter(|_| position > 0) {
            run.push(Step {
                label: if found.keys()[earlier].1 == shown { TAU } else { trace[shown - 1] },
                target,
            });
            position = earlier;
        }
        run.reverse();
        Ok(Some(run))
    }
}
