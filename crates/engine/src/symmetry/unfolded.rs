//! From runs through sorted states to runs of the model, in which each agent keeps its name.

use std::sync::Arc;

use trust2smv_ir::{
    Answer, BigUint, Checker, Choices, Curve, ExprId, Extreme, Map, Modal, Model, NoAnswer, Num, Quantity,
    Reduction, Run, State, Stepper, exact_value, platform,
};

use super::classes::Symmetry;
use super::swap::Swap;
use crate::compiled::{Layout, Sorter, Sorting};

/// A cycle is gone round until every agent is back in its place, for so many steps at most.
const MOST_UNROLLED: usize = 100_000;

/// For each slot of a listed state, the slot of the agent that it stands for.
type Casting = Vec<usize>;

pub struct Unfolder {
    sorter: Sorter,
    layout: Layout,
    /// For each slot, the swap with the next, if that is in its class.
    swaps: Vec<Option<Arc<Swap>>>,
    /// The listed state for each that a run has passed. Sorting it anew might give one that is not listed.
    known: Map<State, (State, Casting)>,
}

impl Unfolder {
    pub fn new(model: &Model, symmetry: &Symmetry) -> Unfolder {
        let swaps =
            symmetry.classes.iter().flat_map(|class| class.swaps.iter().cloned().map(Some).chain([None]));
        let (sorter, layout) = (symmetry.sorter(model), Layout::of(model));
        Unfolder { sorter, layout, swaps: swaps.collect(), known: Map::default() }
    }

    fn listed(&self, state: &[i32]) -> (State, Casting) {
        self.known.get(state).cloned().unwrap_or_else(|| (state.to_vec(), (0..self.swaps.len()).collect()))
    }

    /// The run from `start` that `listed` stands for.
    fn unfold(&mut self, model: &Model, listed: &Run, start: State, mut casting: Casting) -> Answer<Run> {
        let (stepper, mut run, mut sorting) = (Stepper::new(model), Run::at(start), Sorting::default());
        let mut advance = |run: &mut Run, step: usize| {
            platform::checkpoint()?;
            let choices = self.cast(&listed.steps[step], casting.clone());
            let mut words = self.layout.pack(&stepper.apply(&listed.states[step], &listed.steps[step]));
            self.sorter.sort(&mut words, &mut sorting);
            casting = sorting.old_slots().map(|slot| casting[slot]).collect();
            if self.layout.unpack(&words) != listed.states[step + 1] || !stepper.is_step(run.last(), &choices)
            {
                return Err(NoAnswer::Internal(
                    "a step between sorted states is none of the model".to_owned(),
                ));
            }
            let next = stepper.apply(run.last(), &choices);
            self.known.insert(next.clone(), (listed.states[step + 1].clone(), casting.clone()));
            run.push(choices, next);
            Ok(())
        };
        let cycle = listed.loop_start.unwrap_or(listed.steps.len())..listed.steps.len();
        (0..cycle.start).try_for_each(|step| advance(&mut run, step))?;
        let mut rounds: Map<State, usize> = Map::default();
        while !cycle.is_empty() && run.loop_start.is_none() {
            if run.steps.len() > cycle.end + MOST_UNROLLED {
                let reason =
                    format!("the cycle takes more than {MOST_UNROLLED} steps to bring every agent back");
                return Err(NoAnswer::Limit(reason));
            }
            rounds.insert(run.last().clone(), run.steps.len());
            cycle.clone().try_for_each(|step| advance(&mut run, step))?;
            run.loop_start = rounds.get(run.last()).copied();
        }
        Ok(run)
    }

    /// The same for a run from an initial state, which stands for itself.
    pub fn run(&mut self, model: &Model, listed: &Run) -> Answer<Run> {
        self.unfold(model, listed, listed.states[0].clone(), (0..self.swaps.len()).collect())
    }

    /// Moves each agent's part in a step to the agent that it stands for, by swaps of neighbours.
    fn cast(&self, choices: &Choices, mut casting: Casting) -> Choices {
        let mut choices = choices.clone();
        for mut slot in 1..casting.len() {
            while slot > 0 && casting[slot - 1] > casting[slot] {
                slot -= 1;
                casting.swap(slot, slot + 1);
                choices = self.swaps[slot].iter().fold(choices, |choices, swap| swap.choices(&choices));
            }
        }
        choices
    }
}

/// An engine that lists sorted states, as one that takes and gives those of the model.
///
/// What it is asked of all states must be a formula that the symmetry was proven for, or a part that stands under
/// one of its modal operators. Of one state it may be asked anything about such operators.
pub struct Unfolded<'a> {
    engine: &'a mut dyn Checker,
    unfolder: Unfolder,
}

impl<'a> Unfolded<'a> {
    pub fn new(engine: &'a mut dyn Checker, symmetry: &Symmetry) -> Unfolded<'a> {
        Unfolded { unfolder: Unfolder::new(engine.model(), symmetry), engine }
    }

    fn unfold(&mut self, listed: Option<Run>) -> Answer<Option<Run>> {
        listed.map(|listed| self.unfolder.run(self.engine.model(), &listed)).transpose()
    }
}

impl Checker for Unfolded<'_> {
    fn model(&mut self) -> &mut Model {
        self.engine.model()
    }

    fn refusal(&self, operator: &Modal) -> Option<String> {
        self.engine.refusal(operator)
    }

    fn run_to_fault(&mut self) -> Answer<Option<Run>> {
        self.engine.run_to_fault().and_then(|listed| self.unfold(listed))
    }

    fn count_states(&mut self) -> Answer<Option<BigUint>> {
        self.engine.count_states()
    }

    fn reductions(&self) -> Vec<Reduction> {
        self.engine.reductions()
    }

    fn knows_deadlock(&mut self) -> Answer<Option<bool>> {
        self.engine.knows_deadlock()
    }

    fn initial_state(&mut self, formula: ExprId) -> Answer<Option<State>> {
        self.engine.initial_state(formula)
    }

    fn reaches(&mut self, formula: ExprId) -> Answer<bool> {
        self.engine.reaches(formula)
    }

    fn run_to(&mut self, formula: ExprId) -> Answer<Option<Run>> {
        self.engine.run_to(formula).and_then(|listed| self.unfold(listed))
    }

    fn holds(&mut self, formula: ExprId, state: &[i32]) -> Answer<bool> {
        if self.model().exprs.modal_leaves(&[formula]) == [formula] {
            return self.engine.holds(formula, &self.unfolder.listed(state).0);
        }
        Ok(exact_value(self, formula, state)? != Num::ZERO.into())
    }

    fn value(&mut self, number: ExprId, state: &[i32]) -> Answer<Quantity> {
        self.engine.value(number, &self.unfolder.listed(state).0)
    }

    fn witness(&mut self, formula: ExprId, state: &[i32]) -> Answer<Run> {
        let (start, casting) = self.unfolder.listed(state);
        let listed = self.engine.witness(formula, &start)?;
        self.unfolder.unfold(self.engine.model(), &listed, state.to_vec(), casting)
    }

    fn extremes(&mut self, extreme: Extreme) -> Answer<Curve> {
        self.engine.extremes(extreme)
    }
}
