//! Another solver's probabilities, in place of the built-in ones.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, ExprId, Goal, Map, Model, NoAnswer, Quantity, State, VarId};

use super::Explicit;

/// A solver of Markov models.
pub trait Oracle: Send + Sync {
    /// The values of `measures`, none of whose operands is modal: in every reachable state, or else in the
    /// initial one. The solver must find that the model has so many `states`.
    fn measure(
        &mut self,
        model: &Model,
        measures: &[ExprId],
        states: usize,
        everywhere: bool,
    ) -> Answer<Vec<Told>>;

    /// Why the solver cannot work out a measure, if it cannot.
    fn refusal(&self, model: &Model, measure: ExprId) -> Option<String>;

    /// Whether the solver may refuse a measure only once it has seen the states. That must not cost the others.
    fn may_refuse(&self, model: &Model, measure: ExprId) -> bool;
}

/// One measure, state by state.
pub type Told = Vec<(State, Quantity)>;
/// The same by the position of the state: for all, or for the first.
pub type Readings = Vec<Quantity>;

impl Explicit {
    /// From now on `oracle` gives each probability and expectation. The built-in methods settle only the
    /// comparisons that its error leaves open.
    pub fn consult(&mut self, oracle: Box<dyn Oracle>) {
        self.measures.oracle = Some(oracle);
    }

    pub(super) fn ask_oracle(&mut self, measure: ExprId, everywhere: bool) -> Answer<Arc<Readings>> {
        let wanted = if everywhere { self.space.count() } else { 1 };
        if self.measures.readings.get(&measure).is_none_or(|readings| readings.len() < wanted) {
            let mut batch = vec![measure];
            if !everywhere && self.can_share_a_run(measure) {
                batch.extend(self.likely_next().into_iter().filter(|&other| other != measure));
            }
            let plain =
                batch.iter().map(|&each| self.without_modal_operands(each)).collect::<Answer<Vec<_>>>()?;
            let Some(oracle) = &mut self.measures.oracle else {
                return Err(NoAnswer::Internal("there is no solver to ask".to_owned()));
            };
            oracle
                .refusal(&self.model, measure)
                .map_or(Ok(()), |reason| Err(NoAnswer::Unsupported(reason)))?;
            for (each, told) in
                batch.into_iter().zip(oracle.measure(&self.model, &plain, self.space.count(), everywhere)?)
            {
                let readings = self.in_order(told, wanted)?;
                self.measures.readings.insert(each, Arc::new(readings));
            }
        }
        self.measures.readings.get(&measure).cloned().ok_or_else(other_states)
    }

    /// The measures that the properties need in the initial state. Starting a solver is slow, so one run
    /// takes them all.
    fn likely_next(&self) -> Vec<ExprId> {
        let exprs = &self.model.exprs;
        let roots = self.model.properties.iter().filter_map(|property| match property.goal {
            Goal::Holds(root) | Goal::Value(root) => Some(root),
            Goal::Extreme(_) => None,
        });
        let mut found = exprs
            .outermost(&roots.collect::<Vec<_>>(), |id| matches!(exprs.op(id), trust2smv_ir::Op::Modal(_)));
        found.retain(|&id| {
            exprs.is_measured(id)
                && !exprs.args(id).iter().any(|&arg| exprs.is_modal(arg))
                && !self.measures.readings.contains_key(&id)
                && self.can_share_a_run(id)
        });
        found
    }

    fn can_share_a_run(&self, measure: ExprId) -> bool {
        self.measures.oracle.as_ref().is_some_and(|oracle| {
            oracle.refusal(&self.model, measure).is_none() && !oracle.may_refuse(&self.model, measure)
        })
    }

    fn in_order(&self, told: Told, wanted: usize) -> Answer<Readings> {
        let mut readings = vec![None; wanted];
        for (state, value) in told {
            let position = self.position(&state).ok().filter(|&position| self.unpack(position) == state);
            *position.and_then(|position| readings.get_mut(position)).ok_or_else(other_states)? = Some(value);
        }
        readings.into_iter().collect::<Option<_>>().ok_or_else(other_states)
    }

    fn without_modal_operands(&mut self, measure: ExprId) -> Answer<ExprId> {
        let (mut args, mut known) = (self.model.exprs.args(measure).to_vec(), Map::default());
        for leaf in self.model.exprs.modal_leaves(&args) {
            let holds = self.states(leaf)?;
            let mut states: Vec<u32> = (0..self.space.count() as u32).collect();
            known.insert(leaf, self.describe(&holds, &mut states, 0));
        }
        for arg in &mut args {
            *arg = self
                .model
                .exprs
                .replace(*arg, &mut known, &mut |exprs, id| (!exprs.is_modal(id)).then_some(id));
        }
        Ok(self.model.exprs.with_args(measure, &args))
    }

    /// A condition that tells, among `states`, those in `holds`. They agree on the variables before `first`.
    fn describe(&mut self, holds: &FixedBitSet, states: &mut [u32], first: usize) -> ExprId {
        let truth = holds.contains(states[0] as usize);
        if states.iter().all(|&state| holds.contains(state as usize) == truth) {
            return ExprId::of_bool(truth);
        }
        let variable = VarId::new(first);
        let field = self.program.layout.field(variable);
        let value = |state: &u32| field.get(self.space.store.get(*state as usize));
        states.sort_by_key(value);
        let (least, greatest) = (value(&states[0]), value(&states[states.len() - 1]));
        if least == greatest {
            return self.describe(holds, states, first + 1);
        }
        let middle = least + (greatest - least) / 2;
        let (below, above) = states.split_at_mut(states.partition_point(|state| value(state) <= middle));
        let (below, above) = (self.describe(holds, below, first), self.describe(holds, above, first));
        let (read, middle) = (self.model.read(variable), self.model.constant(variable, middle as i32));
        let exprs = &mut self.model.exprs;
        let is_below = if exprs.is_boolean(read) { exprs.not(read) } else { exprs.le(read, middle) };
        exprs.ite(is_below, below, above)
    }
}

fn other_states() -> NoAnswer {
    NoAnswer::Solver("the solver's states are not those of the model".to_owned())
}
