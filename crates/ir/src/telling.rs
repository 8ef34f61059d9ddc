//! Telling states, labels and runs in the names of the source.

use crate::{
    Choices, Deed, Domain, ExprId, Gauge, Label, Model, Num, Op, Reading, Run, Stepper, Trace, TraceStep,
};

impl Domain {
    pub fn reading(&self, value: i32) -> Reading {
        let number = Num::int(value.into());
        match self {
            Domain::Bool => Reading::Bool(value != 0),
            Domain::Range { .. } => Reading::Number(number),
            Domain::Grid { low, step, .. } => Reading::Number(low + &(step * &number)),
            Domain::Names(names) => Reading::Name(names[value as usize].clone()),
        }
    }
}

impl Model {
    /// The value of an expression that is not modal.
    pub fn reading(&self, id: ExprId, state: &[i32]) -> Reading {
        let value = self.exprs.in_state(state).value(id);
        match self.exprs.op(id) {
            Op::Var(variable) if matches!(self.variable(*variable).domain, Domain::Names(_)) => {
                self.variable(*variable).domain.reading(state[variable.index()])
            }
            _ if self.exprs.is_boolean(id) => Reading::Bool(!value.is_zero()),
            _ => Reading::Number(value),
        }
    }

    /// A label as text, with the receivers whose condition passes `takes_part`.
    pub fn describe(&self, label: &Label, mut takes_part: impl FnMut(ExprId) -> bool) -> String {
        if let Some(text) = &label.text {
            return text.to_string();
        }
        let (actor, action) = (self.agent_name(label.actor), &label.action);
        let Some(partners) = &label.partners else {
            return format!("{actor}{}{action}", if label.silent { ' ' } else { '.' });
        };
        let present = partners.agents.iter().filter(|&&(_, condition)| takes_part(condition));
        let names = present.map(|&(agent, _)| self.agent_name(agent)).collect::<Vec<_>>().join(",");
        let receivers = if partners.broadcast { format!("{{{names}}}") } else { names };
        format!("{actor}.{action} -> {receivers}.{}", partners.action)
    }

    fn gauge_readings(&self, gauges: &[&Gauge], state: &[i32]) -> Vec<Reading> {
        let mut evaluator = self.exprs.in_state(state);
        let read = |gauge: &&Gauge| {
            if evaluator.holds(gauge.undefined) {
                Reading::Undefined
            } else {
                self.reading(gauge.value, state)
            }
        };
        gauges.iter().map(read).collect()
    }

    fn deeds(&self, state: &[i32], choices: &Choices) -> Vec<Deed> {
        let mut evaluator = Stepper::new(self).during(state, choices);
        let labels = choices.iter().flatten().filter_map(|&command| self.command(command).label.as_ref());
        let deed = |label: &Label| Deed {
            agent: self.agent_name(label.actor).to_owned(),
            receivers: (label.partners.iter().flat_map(|partners| &partners.agents))
                .filter(|&&(_, condition)| evaluator.holds(condition))
                .map(|&(agent, _)| self.agent_name(agent).to_owned())
                .collect(),
            action: label.action.clone(),
            text: self.describe(label, |condition| evaluator.holds(condition)),
            silent: label.silent,
        };
        labels.map(deed).collect()
    }
}

impl Trace {
    /// Tells a run of `model`.
    pub fn of(model: &Model, run: &Run) -> Trace {
        Trace::showing(model, &[], run)
    }

    /// The same, with `more` gauges than the model's own.
    #[doc(hidden)]
    pub fn showing(model: &Model, more: &[&Gauge], run: &Run) -> Trace {
        let shown: Vec<&Gauge> = model.gauges.iter().chain(more.iter().copied()).collect();
        let named = |index: usize, value: i32| {
            let variable = &model.variables[index];
            (variable.name.clone(), variable.domain.reading(value))
        };
        let gauges: Vec<_> = run.states.iter().map(|state| model.gauge_readings(&shown, state)).collect();
        let gauge_names = || shown.iter().map(|gauge| gauge.name.clone());
        let step = |(position, choices): (usize, &Choices)| {
            let (before, after) = (&run.states[position], &run.states[position + 1]);
            let readings = gauge_names().zip(&gauges[position]).zip(&gauges[position + 1]);
            TraceStep {
                deeds: model.deeds(before, choices),
                changes: (0..after.len())
                    .filter(|&i| before[i] != after[i])
                    .map(|i| named(i, after[i]))
                    .collect(),
                gauges: readings
                    .filter(|((_, old), new)| old != new)
                    .map(|((name, old), new)| (name, old.clone(), new.clone()))
                    .collect(),
                notes: Vec::new(),
            }
        };
        let mut trace = Trace {
            initial: run.states[0].iter().enumerate().map(|(index, &value)| named(index, value)).collect(),
            initial_gauges: gauge_names().zip(gauges[0].iter().cloned()).collect(),
            steps: run.steps.iter().enumerate().map(step).collect(),
            steps_are_silent: model.steps_are_silent,
            loop_start: run.loop_start,
            ..Trace::default()
        };
        model.narrator.iter().for_each(|narrator| narrator.retell(model, run, &mut trace));
        trace
    }
}
