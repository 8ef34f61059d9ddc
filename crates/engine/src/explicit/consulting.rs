//! Putting the measures of the properties to an [`Oracle`].

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use trust2smv_ir::{
    Answer, Chance, ExprId, Goal, Map, Measure, Measured, NoAnswer, Num, Op, Quantity, VarId,
};

use super::Explicit;
use super::oracle::{Asked, Oracle, Readings, Told};

/// A solver takes one step at a time, so a bound past the last of these is first tried as each of them.
const NEARER_HORIZONS: [i64; 3] = [1000, 100_000, 10_000_000];

impl Explicit {
    /// From now on `oracle` gives each probability and expectation. The built-in methods settle only the
    /// comparisons that its error leaves open.
    pub fn consult(&mut self, oracle: Box<dyn Oracle>) {
        self.measures.oracle = Some(oracle);
    }

    pub(super) fn ask_oracle(&mut self, measure: ExprId, everywhere: bool) -> Answer<Arc<Readings>> {
        let asked = Asked { measure, everywhere };
        if !self.has_read(asked) {
            match self.far_sighted(measure).map(|far| self.enclose(far, everywhere)).transpose()?.flatten() {
                Some(readings) => _ = self.measures.readings.insert(measure, Arc::new(readings)),
                None => self.ask_together(asked)?,
            }
        }
        self.measures.readings.get(&measure).cloned().ok_or_else(other_states)
    }

    fn wanted(&self, asked: Asked) -> usize {
        if asked.everywhere { self.space.count() } else { 1 }
    }

    fn has_read(&self, asked: Asked) -> bool {
        self.measures
            .readings
            .get(&asked.measure)
            .is_some_and(|readings| readings.len() >= self.wanted(asked))
    }

    /// Starting a solver is slow, so one run also takes each measure that waits for no other.
    fn ask_together(&mut self, first: Asked) -> Answer<()> {
        let plain = Asked { measure: self.without_modal_operands(first.measure)?, ..first };
        let exprs = &self.model.exprs;
        let is_ready = |asked: &Asked| {
            !exprs.args(asked.measure).iter().any(|&arg| exprs.is_modal(arg))
                && self.far_sighted(asked.measure).is_none()
        };
        let mut unread = self.needed();
        unread.retain(|&asked| asked != first && !self.has_read(asked));
        let (ready, later): (Vec<_>, Vec<_>) = unread.into_iter().partition(is_ready);
        let Some(oracle) = &mut self.measures.oracle else {
            return Err(NoAnswer::Internal("there is no solver to ask".to_owned()));
        };
        let batch = [&[plain], &ready[..]].concat();
        let answers = oracle.measure(&self.model, &batch, self.space.count(), !later.is_empty())?;
        let mut outcome = Ok(());
        for (asked, answer) in [first].into_iter().chain(ready).zip(answers) {
            match answer {
                Ok(_) if self.has_read(asked) => {}
                Ok(told) => {
                    let readings = self.in_order(told, self.wanted(asked))?;
                    self.measures.readings.insert(asked.measure, Arc::new(readings));
                }
                Err(reason) if asked == first => outcome = Err(reason),
                Err(_) => {}
            }
        }
        outcome
    }

    /// The measures of the properties. Under an operator or an extreme, one is needed in every state.
    fn needed(&self) -> Vec<Asked> {
        let exprs = &self.model.exprs;
        let (mut outermost, mut inner) = (Vec::new(), Vec::new());
        for property in &self.model.properties {
            match property.goal {
                Goal::Holds(root) | Goal::Value(root) => outermost.push(root),
                Goal::Extreme(extreme) => {
                    inner.extend([extreme.value, extreme.filter].into_iter().chain(extreme.key))
                }
            }
        }
        let outermost = exprs.outermost(&outermost, |id| matches!(exprs.op(id), Op::Modal(_)));
        inner.extend(outermost.iter().flat_map(|&id| exprs.args(id)));
        let at_the_start = outermost.into_iter().map(|measure| Asked { measure, everywhere: false });
        let inner =
            exprs.modal_nodes(inner).into_iter().map(|(measure, _)| Asked { measure, everywhere: true });
        at_the_start.chain(inner).filter(|asked| exprs.is_objective(asked.measure)).collect()
    }

    /// The measure, if it is a probability within very many steps.
    fn far_sighted(&self, measure: ExprId) -> Option<Measured> {
        let measured = self.model.exprs.as_measure(measure)?;
        let is_far = *self.model.exprs.as_number(measured.horizon?)? > Num::int(NEARER_HORIZONS[2]);
        let is_monotone = matches!(measured.measure, Measure::Until | Measure::Always);
        (is_far && is_monotone && self.model.chance != Chance::Ctmc).then_some(measured)
    }

    /// It lies between the probability within fewer steps and that without a bound, which is enough if those meet.
    fn enclose(&mut self, far: Measured, everywhere: bool) -> Answer<Option<Readings>> {
        let unbounded = self.model.exprs.measure(Measured { horizon: None, ..far });
        let limits = self.ask_oracle(unbounded, everywhere)?;
        for steps in NEARER_HORIZONS {
            let horizon = Some(self.model.exprs.int(steps));
            let near = self.model.exprs.measure(Measured { horizon, ..far });
            let between = |(near, limit): (&Quantity, &Quantity)| {
                let ([near_low, _, near_high], [low, value, high]) = (near.ends(), limit.ends());
                let meet = near.compare(limit).is_none_or(|order| order.is_eq());
                meet.then(|| Quantity::within(value, low.min(near_low), high.max(near_high)))
            };
            if let Some(readings) =
                self.ask_oracle(near, everywhere)?.iter().zip(&*limits).map(between).collect()
            {
                return Ok(Some(readings));
            }
        }
        Ok(None)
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
