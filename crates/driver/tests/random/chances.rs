//! Probabilities and expectations straight from their definitions, in plain floats and with no stopping rule
//! but a fixed point.

use trust2smv_driver::ir::{Chance, ExprId, Map, Measure, Measured, Model, OrderedSet, State, Stepper};

const MAX_STATES: usize = 120;
const LONG_RUN: usize = 4000;

/// The weight of each step to each state.
type Row = Vec<(usize, f64)>;

pub struct Chances<'a> {
    model: &'a Model,
    pub states: OrderedSet<State>,
    rows: Vec<Vec<Row>>,
}

fn total(row: &Row) -> f64 {
    row.iter().map(|step| step.1).sum()
}

impl<'a> Chances<'a> {
    /// `None` for a model that is too large, or has an error.
    pub fn new(model: &'a Model) -> Option<Self> {
        let (stepper, mut states, mut rows) =
            (Stepper::new(model), OrderedSet::from_iter(model.sole_initial_state()), Vec::new());
        while let Some(state) = states.get_index(rows.len()).cloned() {
            let mut evaluator = model.exprs.in_state(&state);
            if states.len() > MAX_STATES || model.faults.iter().any(|fault| evaluator.holds(fault.condition))
            {
                return None;
            }
            let mut choices: Map<Vec<u32>, Row> = Map::default();
            for step in stepper.steps(&state) {
                let commands = || step.iter().flatten().map(|&command| model.command(command));
                let branches = commands()
                    .filter(|_| model.chance == Chance::Mdp)
                    .map(|command| command.branch)
                    .collect();
                let weight = commands().map(|command| evaluator.value(command.weight).to_f64()).product();
                choices
                    .entry(branches)
                    .or_default()
                    .push((states.insert_full(stepper.apply(&state, &step)).0, weight));
            }
            rows.push(choices.into_values().collect());
        }
        Some(Chances { model, states, rows })
    }

    fn values(&self, id: ExprId) -> Vec<f64> {
        self.states.iter().map(|state| self.model.exprs.in_state(state).value(id).to_f64()).collect()
    }

    /// Each state's best mean over the next step, passed through `then`.
    fn step(&self, values: &[f64], maximise: bool, then: &dyn Fn(usize, f64) -> f64) -> Vec<f64> {
        let mean =
            |row: &Row| row.iter().map(|&(target, weight)| weight * values[target]).sum::<f64>() / total(row);
        let best = |rows: &Vec<Row>| {
            rows.iter().map(mean).reduce(if maximise { f64::max } else { f64::min }).unwrap_or(0.0)
        };
        self.rows.iter().enumerate().map(|(state, rows)| then(state, best(rows))).collect()
    }

    fn repeat(
        &self,
        start: Vec<f64>,
        steps: usize,
        maximise: bool,
        then: &dyn Fn(usize, f64) -> f64,
    ) -> Vec<f64> {
        let mut values = start;
        for _ in 0..steps {
            let earlier = std::mem::take(&mut values);
            values = self.step(&earlier, maximise, then);
            if values == earlier {
                break;
            }
        }
        values
    }

    /// Euler's method with 2^40 steps, by squaring `I + hQ`, which is kept as its difference from `I`.
    fn after_time(&self, values: &[f64], time: f64, is_open: &dyn Fn(usize) -> bool) -> f64 {
        let count = values.len();
        let mut change = vec![vec![0.0; count]; count];
        for state in (0..count).filter(|&state| is_open(state)) {
            for &(target, rate) in self.rows[state][0].iter().filter(|step| step.0 != state) {
                change[state][target] += rate * time * 0.5f64.powi(40);
                change[state][state] -= rate * time * 0.5f64.powi(40);
            }
        }
        for _ in 0..40 {
            let entry = |row: &Vec<f64>, to: usize| {
                2.0 * row[to] + row.iter().zip(&change).map(|(first, then)| first * then[to]).sum::<f64>()
            };
            change = change.iter().map(|row| (0..count).map(|to| entry(row, to)).collect()).collect();
        }
        values[0] + change[0].iter().zip(values).map(|(chance, value)| chance * value).sum::<f64>()
    }

    /// The value in the initial state.
    pub fn measure(&self, Measured { measure, maximise, hold, operand, horizon }: Measured) -> f64 {
        let (maximise, hold, start) = (maximise.unwrap_or(true), self.values(hold), self.values(operand));
        let (is_timed, horizon) =
            (self.model.chance == Chance::Ctmc, horizon.map(|horizon| self.values(horizon)[0]));
        let is_open = |state: usize| match measure {
            Measure::Until | Measure::TimeUntil => hold[state] == 1.0 && start[state] == 0.0,
            Measure::Always => start[state] == 1.0,
            _ => true,
        };
        let onward = |state, mean| if is_open(state) { mean } else { start[state] };
        let sojourn = |state: usize| if is_timed { 1.0 / total(&self.rows[state][0]) } else { 1.0 };
        let zeros = vec![0.0; start.len()];
        match (measure, horizon) {
            (Measure::Next, _) => self.step(&start, maximise, &onward)[0],
            (_, Some(time)) if is_timed => self.after_time(&start, time, &is_open),
            (_, Some(steps)) => self.repeat(start.clone(), steps as usize, maximise, &onward)[0],
            (Measure::Steady, _) if is_timed => self.after_time(&start, 1e5, &is_open),
            (Measure::Steady, _) => {
                // Staying put half of the time changes no share, and breaks every period.
                let sums = std::iter::successors(Some(zeros), |sums| {
                    Some(self.step(sums, maximise, &|state, mean| start[state] + (sums[state] + mean) / 2.0))
                });
                let gains = sums.scan(0.0, |before, sums| Some(sums[0] - std::mem::replace(before, sums[0])));
                let mut earlier = f64::NAN;
                let is_settled = |gain: &f64| (gain - std::mem::replace(&mut earlier, *gain)).abs() < 1e-9;
                gains.step_by(LONG_RUN).skip(1).find(is_settled).expect("the sums never end")
            }
            (Measure::TimeUntil, _)
                if self.repeat(start.clone(), 50 * LONG_RUN, !maximise, &onward)[0] < 1.0 - 1e-9 =>
            {
                f64::INFINITY
            }
            (Measure::TimeUntil, _) => self.repeat(zeros, 50 * LONG_RUN, maximise, &|state, mean| {
                if is_open(state) { sojourn(state) + mean } else { 0.0 }
            })[0],
            _ => self.repeat(start.clone(), 50 * LONG_RUN, maximise, &onward)[0],
        }
    }
}
