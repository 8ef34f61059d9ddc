//! The properties, the fairness, the faults and the watches of the counted model.

use itertools::Itertools;
use trust2smv_ir::{
    Answer, ExprId, Fault, Measured, Modal, Model, Objective, Op, OrderedMap, Parameter, Payoff, Property,
    Reward, Seat, Watch, platform,
};

use super::crowd::refuse;
use super::translator::Translator;

/// What depends on how the commands were counted.
pub trait Steps {
    /// An expression that asks what fires.
    fn of_step(&mut self, translator: &mut Translator, id: ExprId) -> ExprId;

    /// The reward of a measure with these `seats`.
    fn reward(&mut self, translator: &mut Translator, reward: Reward, seats: &[Seat]) -> Answer<Reward>;

    fn seats(&mut self, translator: &mut Translator, seats: &[Seat]) -> Answer<Vec<Seat>>;
}

/// Each measure of the properties.
pub fn objectives(model: &Model) -> Vec<Objective> {
    let nodes = model.exprs.modal_nodes(model.formulas()).into_iter();
    nodes.filter_map(|(id, _)| model.exprs.as_objective(id)).collect()
}

/// The conditions on steps in the formulas and the fairness.
pub fn step_tests(model: &Model) -> Vec<ExprId> {
    let exprs = &model.exprs;
    let nodes = exprs.modal_nodes(model.formulas()).into_iter().filter(|node| !node.1.is_numeric());
    let operands = nodes.flat_map(|(id, _)| exprs.args(id)).copied();
    let tests = operands.chain(model.step_fairness().map(|fairness| fairness.steps));
    tests.filter(|&id| !exprs.is_modal(id) && exprs.last_command(id).is_some()).unique().collect()
}

/// Counters do not say which member is which, so they cannot tell whether two states differ or look the same.
pub fn check_operators(model: &Model) -> Answer<()> {
    let mut operators = model.exprs.modal_nodes(model.formulas()).into_iter().map(|node| node.1);
    let needs_names = |operator: &&Modal| {
        use Modal::{CommonKnowledge, EnforceAlways, EnforceNext, EnforceUntil, Knows, Trust};
        matches!(operator, Trust(_) | Knows | CommonKnowledge | EnforceNext | EnforceUntil | EnforceAlways)
    };
    operators
        .find(needs_names)
        .map_or(Ok(()), |operator| refuse(format!("counters cannot serve {}", operator.name())))
}

impl Translator {
    /// Completes the target, which has its commands.
    pub fn ask(&mut self, steps: &mut impl Steps) -> Answer<()> {
        let nodes = self.source.exprs.modal_nodes(self.source.formulas());
        // Operands are older than their users.
        for id in nodes.into_iter().map(|node| node.0).sorted().collect_vec() {
            platform::checkpoint()?;
            let copy = match self.source.exprs.as_objective(id) {
                Some(objective) => self.objective(steps, objective)?,
                None => self.operator(steps, id),
            };
            self.mentions.common.insert(id, copy);
            self.quote(id, copy);
        }
        for id in self.source.fairness.clone() {
            let is_of_steps = *self.source.exprs.op(id) == Op::Tuple;
            let copy = if is_of_steps { self.operator(steps, id) } else { self.formula(id) };
            self.target.fairness.push(copy);
        }
        self.target.properties =
            self.source.properties.clone().into_iter().map(|each| self.property(each)).collect();
        for parameter in self.source.parameters.clone() {
            let value = self.in_state(&[], parameter.value);
            self.target.parameters.push(Parameter { value, ..parameter });
        }
        // One for each place in the text. Whose error it is, the replay on the source tells.
        let mut by_place = OrderedMap::<_, Vec<Fault>>::default();
        for fault in &self.source.faults {
            by_place
                .entry(fault.diagnostic.labels.first().map(|label| label.0))
                .or_default()
                .push(fault.clone());
        }
        for mut faults in by_place.into_values() {
            let any = self.source.exprs.or(faults.iter().map(|fault| fault.condition));
            let fault = Fault { condition: self.in_state(&[], any), value: None, ..faults.swap_remove(0) };
            self.target.faults.extend((fault.condition != ExprId::FALSE).then_some(fault));
        }
        for watch in self.source.watches.clone() {
            let any = self.source.exprs.or(watch.conditions);
            let conditions = vec![self.in_state(&[], any)];
            self.target.watches.push(Watch { conditions, ..watch });
        }
        Ok(())
    }

    fn quote(&mut self, id: ExprId, copy: ExprId) {
        if let Some(quote) = self.source.quotes.get(&id) {
            self.target.quotes.entry(copy).or_insert_with(|| quote.clone());
        }
    }

    fn formula(&mut self, id: ExprId) -> ExprId {
        let copy = self.in_state(&[], id);
        self.quote(id, copy);
        copy
    }

    fn operand(&mut self, steps: &mut impl Steps, id: ExprId) -> ExprId {
        let is_of_step = !self.source.exprs.is_modal(id) && self.source.exprs.last_command(id).is_some();
        if is_of_step { steps.of_step(self, id) } else { self.formula(id) }
    }

    fn operator(&mut self, steps: &mut impl Steps, id: ExprId) -> ExprId {
        let args = self.source.exprs.args(id).to_vec();
        let args = args.into_iter().map(|arg| self.operand(steps, arg)).collect_vec();
        self.target.exprs.make(self.source.exprs.op(id), &args)
    }

    fn objective(&mut self, steps: &mut impl Steps, objective: Objective) -> Answer<ExprId> {
        use trust2smv_ir::Tally::{Average, Discounted, Total, Until};
        let payoff = match objective.payoff {
            Payoff::Plain(measured) => Payoff::Plain(Measured {
                hold: self.formula(measured.hold),
                operand: self.formula(measured.operand),
                horizon: measured.horizon.map(|horizon| self.formula(horizon)),
                ..measured
            }),
            Payoff::Earned(reward, tally) => {
                let copy = steps.reward(self, reward, &objective.seats)?;
                let nodes = (self.source.exprs.reward_node(reward), self.target.exprs.reward_node(copy));
                self.quote(nodes.0, nodes.1);
                let tally = match tally {
                    Total(horizon) => Total(self.formula(horizon)),
                    Until(goal) => Until(self.formula(goal)),
                    Discounted(factor) => Discounted(self.formula(factor)),
                    Average => Average,
                };
                Payoff::Earned(copy, tally)
            }
        };
        let seats = steps.seats(self, &objective.seats)?;
        Ok(self.target.exprs.objective(&Objective::new(payoff, objective.maximise, seats)))
    }

    fn property(&mut self, mut property: Property) -> Property {
        property.goal = property.goal.map(|id| Some(self.formula(id))).unwrap_or(property.goal);
        for fault in &mut property.faults {
            (fault.condition, fault.value) = (self.formula(fault.condition), None);
        }
        property.premises.iter_mut().for_each(|premise| premise.0 = self.formula(premise.0));
        property
    }
}
