//! The statistical engine: estimates from seeded random runs, on all cores. It lists no states.

mod earnings;
mod rules;
mod runs;
mod seating;
mod trial;
mod walk;

use trust2smv_ir::{
    Answer, Budget, Control, Estimate, Evaluator, ExprId, Fault, Goal, Map, Measure, Measured, Model,
    Moments, NoAnswer, Num, Op, Payoff, Property, Quantity, Run, State, Tally, Value,
};

use earnings::{Earnings, RANGE_WORK};
use rules::Rules;
use runs::{Runs, Seen, Stop};
use trial::{Question, Trial};

pub struct Sampler {
    model: Model,
    rules: Rules,
    start: State,
    estimate: Estimate,
    budget: Budget,
    /// What the runs so far have met.
    pub seen: Seen,
}

pub enum Sampled {
    Value(Value),
    /// A run into a model error, with the fault if it is the property's.
    Fault(Run, Option<Fault>),
}

fn unsupported<T>(what: &str) -> Answer<T> {
    Err(NoAnswer::Unsupported(format!("sampling cannot {what}; use {}", Control::Engine("auto"))))
}

impl Sampler {
    /// `model` is a `.tas` model with probabilities.
    pub fn new(mut model: Model, estimate: Estimate, budget: &Budget) -> Answer<Sampler> {
        let (start, rules) =
            (model.sole_initial_state().unwrap_or_default(), Rules::new(&mut model, budget)?);
        Ok(Sampler { seen: Seen::new(&model), rules, model, start, estimate, budget: budget.clone() })
    }

    fn runs(&mut self) -> Runs<'_> {
        let Sampler { model, rules, start, estimate, budget, seen } = self;
        Runs { model, rules, start, estimate: *estimate, budget, seen }
    }

    pub fn answer(&mut self, property: &Property) -> Answer<Sampled> {
        let (Goal::Holds(root) | Goal::Value(root)) = property.goal else {
            return unsupported("range over all states");
        };
        let measures = self.measures(root)?;
        if self.runs().starts_with_fault()? {
            return Ok(Sampled::Fault(Run::at(self.start.clone()), None));
        }
        let mut hazards = Vec::new();
        for fault in &property.faults {
            // Its modal parts each say that some later state has no meaning.
            let (exprs, leaves) = (&self.model.exprs, self.model.exprs.modal_leaves(&[fault.condition]));
            let operands = leaves.iter().filter_map(|&leaf| exprs.args(leaf).last().copied());
            if leaves.iter().any(|&leaf| exprs.compares_measures(leaf))
                || operands.clone().any(|operand| exprs.is_modal(operand))
            {
                return unsupported("tell whether this formula has a meaning");
            }
            if self.holds_at_first(fault.condition, false) {
                return Ok(Sampled::Fault(Run::at(self.start.clone()), Some(fault.clone())));
            }
            hazards.extend(
                operands
                    .filter(|_| self.holds_at_first(fault.condition, true))
                    .map(|operand| (operand, fault)),
            );
        }
        let (conditions, mut known): (Vec<_>, _) =
            (hazards.iter().map(|hazard| hazard.0).collect(), Map::default());
        let risk = (1.0 - self.estimate.confidence) / measures.len() as f64;
        for (id, question) in measures {
            let trial = Trial::new(&self.model, &mut self.rules, &question, &conditions, &self.budget)?;
            let value = match self.runs().sample(&trial, &property.name) {
                Ok(moments) => match question.earned {
                    Some((_, earnings)) => sum_interval(earnings, moments, risk),
                    None => self.interval(id, question.measured, moments, risk),
                },
                Err(Stop::Never) if question.earned.is_some() => {
                    let reason =
                        "a run ended without reaching the goal of `total_until`, so the sum has no value";
                    return Err(NoAnswer::Unsupported(reason.to_owned()));
                }
                Err(Stop::Never) => Quantity::Infinite { negative: false },
                Err(Stop::Fault(run, hazard)) => {
                    return Ok(Sampled::Fault(run, hazard.map(|hazard| hazards[hazard].1.clone())));
                }
                Err(Stop::NoAnswer(reason)) => return Err(reason),
            };
            known.insert(id, value);
        }
        let value = self.evaluate(root, &known).ok_or_else(|| {
            NoAnswer::Limit(format!(
                "{} runs do not settle this at the stated confidence; raise {}",
                self.estimate.runs,
                Control::Runs
            ))
        })?;
        Ok(Sampled::Value(match property.goal {
            Goal::Holds(_) => Value::Verdict(value != Num::ZERO.into()),
            _ => Value::Number(Some(value.inside(&self.model.exprs.range(root, RANGE_WORK)))),
        }))
    }

    fn measures(&mut self, root: ExprId) -> Answer<Vec<(ExprId, Question)>> {
        let nodes: Vec<ExprId> =
            self.model.exprs.modal_nodes([root]).into_iter().map(|node| node.0).collect();
        nodes.into_iter().map(|id| Ok((id, self.question(id)?))).collect()
    }

    fn question(&mut self, id: ExprId) -> Answer<Question> {
        let exprs = &self.model.exprs;
        let Some(objective) = exprs.as_objective(id) else {
            return unsupported("check a formula that is not a probability");
        };
        let (measured, earned) = match objective.payoff {
            Payoff::Plain(Measured { measure: Measure::Steady, .. }) | Payoff::Earned(_, Tally::Average) => {
                return unsupported("tell when the long run has begun");
            }
            _ if exprs.args(id).iter().any(|&arg| exprs.is_modal(arg)) => {
                return unsupported("check a temporal formula inside a probability");
            }
            Payoff::Plain(measured) => (measured, None),
            Payoff::Earned(reward, tally) => {
                let Some(earnings) = Earnings::new(&mut self.model, reward, tally, self.estimate.runs) else {
                    return unsupported("bound what the late steps of this reward add");
                };
                let (measure, operand) = match tally {
                    Tally::Until(goal) => (Measure::TimeUntil, goal),
                    _ => (Measure::Expected, ExprId::ZERO),
                };
                let measured =
                    Measured { measure, maximise: None, hold: ExprId::TRUE, operand, horizon: None };
                (measured, Some((reward, earnings)))
            }
        };
        Ok(Question { measured, earned, seats: objective.seats })
    }

    fn at_first(&self, id: ExprId, modal: &dyn Fn(ExprId) -> Option<bool>) -> Num {
        let known = |id, op: &Op| match op {
            Op::Var(variable) => Some(Num::int(self.start[variable.index()].into())),
            _ => modal(id).map(Num::from),
        };
        Evaluator::new(&self.model.exprs, known).value(id)
    }

    /// With every modal part taken to be `modal`.
    fn holds_at_first(&self, id: ExprId, modal: bool) -> bool {
        !self.at_first(id, &|id| matches!(self.model.exprs.op(id), Op::Modal(_)).then_some(modal)).is_zero()
    }

    /// `None` if the intervals leave a comparison open.
    fn evaluate(&self, id: ExprId, measures: &Map<ExprId, Quantity>) -> Option<Quantity> {
        let exprs = &self.model.exprs;
        if exprs.is_measured(id) || exprs.compares_measures(id) {
            let mut leaf = |leaf| {
                measures
                    .get(&leaf)
                    .cloned()
                    .or_else(|| self.evaluate(leaf, measures))
                    .ok_or(NoAnswer::Interrupted)
            };
            return exprs.enclose(id, &mut leaf).ok()?;
        }
        let truth = |leaf| Some((leaf, self.evaluate(leaf, measures)? != Num::ZERO.into()));
        let truths: Map<_, _> = exprs.modal_leaves(&[id]).into_iter().map(truth).collect::<Option<_>>()?;
        Some(self.at_first(id, &|id| truths.get(&id).copied()).into())
    }

    fn interval(&self, id: ExprId, measured: Measured, moments: Moments, risk: f64) -> Quantity {
        let interval = self.model.exprs.range(id, RANGE_WORK);
        // Where only narrowing finds any ends, they can be so far apart that the interval would say nothing.
        let has_ends = self.model.exprs.interval(measured.operand).magnitude().is_some();
        match (measured.measure, interval.low.as_ref().zip(interval.high.as_ref()).filter(|_| has_ends)) {
            (_, None) => moments.normal(risk).inside(&interval),
            (Measure::Expected, Some((low, high))) => moments.bounded((low.to_f64(), high.to_f64()), risk),
            _ => moments.chernoff((0.0, 1.0), risk),
        }
    }
}

fn sum_interval(Earnings { range, tail, .. }: Earnings, moments: Moments, risk: f64) -> Quantity {
    let Some((low, high)) = range else { return moments.normal(risk) };
    // Adding up in floats may leave a sum just outside its range, where all runs are at an end of it.
    let slack = 1e-9 * low.abs().max(high.abs());
    let [least, mean, greatest] = moments.bounded((low - slack, high + slack), risk).ends();
    Quantity::within(mean + tail.0.midpoint(tail.1), least + tail.0, greatest + tail.1)
}
