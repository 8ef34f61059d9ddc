//! Questions as PRISM properties, with the labels and rewards that they need.

use trust2smv_ir::{
    Answer, Chance, Control, ExprId, Extreme, Goal, Identifiers, Measure, Measured, Modal, Model, NoAnswer,
    Num, Op, OrderedMap, Quantifier,
};

use crate::arithmetic::Arithmetic;
use crate::expression::number;

/// Who is to read a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Both,
    Prism,
    Storm,
}

/// The answer is `offset` plus the result of this property, or if `negated`, minus it.
#[derive(Clone, Debug)]
pub struct Query {
    pub text: String,
    pub negated: bool,
    pub offset: Num,
}

/// Why a solver cannot work out a measure, if it cannot.
pub fn refusal(model: &Model, measure: ExprId, dialect: Dialect) -> Option<String> {
    let measured = model.exprs.as_measure(measure)?;
    let reason = match measured.measure {
        Measure::Steady if model.chance == Chance::Mdp && dialect != Dialect::Storm => {
            "PRISM has no long-run share in an `mdp`"
        }
        Measure::Expected if model.exprs.interval(measured.operand).low.is_none() => {
            "a reward cannot be negative, and no lower bound of this expression is known"
        }
        _ => return None,
    };
    Some(format!("{reason}; use {}", Control::Engine("explicit")))
}

fn unsupported<T>(what: &str) -> Answer<T> {
    Err(NoAnswer::Unsupported(format!("PRISM and Storm share no way to ask {what}")))
}

pub struct Properties<'a> {
    model: &'a mut Model,
    arithmetic: &'a mut Arithmetic,
    dialect: Dialect,
    /// Of labels, rewards and properties: PRISM keeps the first and the last apart.
    pub names: Identifiers,
    /// What the labels and rewards of the property in hand are named after.
    pub stem: String,
    pub labels: OrderedMap<ExprId, String>,
    pub rewards: OrderedMap<ExprId, String>,
    /// Whether a reward is read in deadlocks too.
    pub has_means: bool,
    /// A horizon that is worked out from parameters becomes a constant.
    pub horizons: OrderedMap<ExprId, String>,
    constants: &'a mut Identifiers,
    parameters: &'a [String],
}

impl<'a> Properties<'a> {
    pub fn new(
        model: &'a mut Model,
        arithmetic: &'a mut Arithmetic,
        constants: &'a mut Identifiers,
        parameters: &'a [String],
        dialect: Dialect,
    ) -> Self {
        let (labels, rewards, horizons) = Default::default();
        let names = Identifiers::reserving(crate::RESERVED);
        Properties {
            model,
            arithmetic,
            dialect,
            names,
            stem: String::new(),
            labels,
            rewards,
            has_means: false,
            horizons,
            constants,
            parameters,
        }
    }

    pub fn goal(&mut self, goal: Goal) -> Answer<Query> {
        match goal {
            Goal::Holds(formula) => {
                Ok(Query { text: self.formula(formula)?, negated: false, offset: Num::ZERO })
            }
            Goal::Value(value) => self.query(value),
            Goal::Extreme(Extreme { key: Some(_), .. }) => unsupported("for a curve"),
            Goal::Extreme(Extreme { highest, value, filter, .. }) => {
                let query = self.query(value)?;
                let kind = if highest != query.negated { "max" } else { "min" };
                Ok(Query {
                    text: format!("filter({kind}, {}, {})", query.text, self.formula(filter)?),
                    ..query
                })
            }
        }
    }

    pub fn query(&mut self, id: ExprId) -> Answer<Query> {
        let Some(measured) = self.model.exprs.as_measure(id) else {
            return unsupported("for a number that is not one probability or expectation");
        };
        refusal(self.model, id, self.dialect).map_or(Ok(()), |reason| Err(NoAnswer::Unsupported(reason)))?;
        // Storm has no bounded `G`.
        let negated = measured.measure == Measure::Always
            && measured.horizon.is_some()
            && self.dialect != Dialect::Prism;
        let mut query = Query { text: String::new(), negated, offset: negated.into() };
        let mut asked = measured;
        if negated {
            asked = self.failing(measured);
        } else if measured.measure == Measure::Expected {
            query.offset = self.offset(measured.operand).unwrap_or(Num::ZERO);
            asked.operand = self.model.exprs.linear(-&query.offset, [(Num::ONE, measured.operand)]);
        }
        let (operator, path) = self.operator(asked)?;
        let scheduler = asked.maximise.map_or("", |maximise| if maximise { "max" } else { "min" });
        query.text = format!("{operator}{scheduler}=? [ {path} ]");
        Ok(query)
    }

    /// What to take from a number to make it a reward. PRISM has no negative ones. In a `ctmc`, Storm 2.0
    /// advances time once more whenever a mean is not above 1, and so gives a wrong result.
    fn offset(&self, number: ExprId) -> Option<Num> {
        let floor =
            Num::int(if self.model.chance == Chance::Ctmc && self.dialect != Dialect::Prism { 2 } else { 0 });
        Some((self.model.exprs.interval(number).low.as_ref()? - &floor).min(Num::ZERO))
    }

    /// The measure whose complement is the [`Measure::Always`].
    fn failing(&mut self, always: Measured) -> Measured {
        let operand = self.model.exprs.not(always.operand);
        Measured {
            measure: Measure::Until,
            maximise: always.maximise.map(|maximise| !maximise),
            operand,
            ..always
        }
    }

    /// What stands before the brackets, and within them.
    fn operator(
        &mut self,
        Measured { measure, hold, operand, horizon, .. }: Measured,
    ) -> Answer<(String, String)> {
        self.has_means |= measure == Measure::Expected;
        let horizon = horizon.map(|horizon| self.horizon(horizon)).transpose()?;
        let within = horizon.as_ref().map_or(String::new(), |horizon| format!("<={horizon}"));
        let path = match measure {
            Measure::Expected => {
                return Ok((self.reward(operand)?, format!("I={}", horizon.unwrap_or_default())));
            }
            Measure::TimeUntil => {
                return Ok((self.reward(ExprId::ONE)?, format!("F {}", self.formula(operand)?)));
            }
            Measure::Steady => return Ok(("S".to_owned(), self.formula(operand)?)),
            Measure::Next => format!("X {}", self.formula(operand)?),
            Measure::Always => format!("G{within} {}", self.formula(operand)?),
            Measure::Until if hold == ExprId::TRUE => format!("F{within} {}", self.formula(operand)?),
            Measure::Until => format!("{} U{within} {}", self.formula(hold)?, self.formula(operand)?),
        };
        Ok(("P".to_owned(), path))
    }

    fn horizon(&mut self, horizon: ExprId) -> Answer<String> {
        Ok(match self.model.exprs.as_number(horizon).map(number) {
            Some((text, _)) if text.contains('/') => format!("({text})"),
            Some((text, _)) => text,
            None if let Op::Parameter(position) = self.model.exprs.op(horizon) => {
                self.parameters[*position].clone()
            }
            None => {
                let name = || self.constants.fresh(&format!("{}_bound", self.stem));
                self.horizons.entry(horizon).or_insert_with(name).clone()
            }
        })
    }

    fn reward(&mut self, value: ExprId) -> Answer<String> {
        let stem = if value == ExprId::ONE { "time".to_owned() } else { format!("{}_value", self.stem) };
        let value = self.arithmetic.convert(self.model, value)?;
        Ok(format!("R{{\"{}\"}}", self.rewards.entry(value).or_insert_with(|| self.names.fresh(&stem))))
    }

    fn formula(&mut self, id: ExprId) -> Answer<String> {
        let exprs = &mut self.model.exprs;
        if !exprs.is_modal(id) {
            let plain = self.arithmetic.convert(self.model, id)?;
            let stem = self
                .model
                .quotes
                .get(&id)
                .cloned()
                .unwrap_or_else(|| format!("{}_{}", self.stem, self.labels.len() + 1));
            return Ok(format!(
                "\"{}\"",
                self.labels.entry(plain).or_insert_with(|| self.names.fresh(&stem))
            ));
        }
        let (op, args) = exprs.view(id);
        let (op, args) = (op.clone(), args.to_vec());
        let possible = |measure, hold, operand, horizon| Measured {
            measure,
            maximise: Some(true),
            hold,
            operand,
            horizon,
        };
        match (&op, &args[..]) {
            (Op::Not, &[inner]) => Ok(format!("(!{})", self.formula(inner)?)),
            (Op::And | Op::Or, _) => {
                let parts = args.iter().map(|&part| self.formula(part)).collect::<Answer<Vec<_>>>()?;
                Ok(format!("({})", parts.join(if op == Op::And { " & " } else { " | " })))
            }
            (Op::Iff, &[a, b]) => {
                let (a, b) = (self.formula(a)?, self.formula(b)?);
                Ok(format!("(({a} & {b}) | ((!{a}) & (!{b})))"))
            }
            (Op::Le | Op::Eq, &[a, b]) => {
                match [(a, b), (b, a)].map(|(a, b)| exprs.as_measure(a).zip(exprs.as_number(b).cloned())) {
                    [Some((measured, bound)), _] if op == Op::Eq => Ok(format!(
                        "({} & {})",
                        self.bounded(measured, true, &bound)?,
                        self.bounded(measured, false, &bound)?
                    )),
                    [Some((measured, bound)), _] => self.bounded(measured, true, &bound),
                    [_, Some((measured, bound))] => self.bounded(measured, false, &bound),
                    _ => unsupported("about arithmetic on probabilities"),
                }
            }
            // What some path does within finitely many steps has a probability above 0.
            (Op::Modal(Modal::Next(Quantifier::Exists)), &[goal]) => Ok(format!(
                "(!{})",
                self.bounded(possible(Measure::Next, ExprId::TRUE, goal, None), true, &Num::ZERO)?
            )),
            (Op::Modal(Modal::Until(Quantifier::Exists, steps)), &[hold, goal])
                if steps.is_none() || self.model.chance != Chance::Ctmc =>
            {
                let horizon = steps.map(|steps| exprs.int(steps as i64));
                Ok(format!(
                    "(!{})",
                    self.bounded(possible(Measure::Until, hold, goal, horizon), true, &Num::ZERO)?
                ))
            }
            (Op::Modal(Modal::Next(Quantifier::All) | Modal::Always(Quantifier::All, _)), &[kept]) => {
                let failing = exprs.not(kept);
                let fails = match op {
                    Op::Modal(Modal::Always(_, steps)) => {
                        exprs.modal(Modal::Until(Quantifier::Exists, steps), &[ExprId::TRUE, failing])
                    }
                    _ => exprs.modal(Modal::Next(Quantifier::Exists), &[failing]),
                };
                Ok(format!("(!{})", self.formula(fails)?))
            }
            _ => unsupported("this formula"),
        }
    }

    /// That a measure is at most `bound`, or at least. Both solvers read a bound as holding for every scheduler.
    fn bounded(&mut self, measured: Measured, at_most: bool, bound: &Num) -> Answer<String> {
        let is_share = !matches!(measured.measure, Measure::Expected | Measure::TimeUntil);
        match measured.measure {
            Measure::Always if measured.horizon.is_some() => {
                let failing = self.failing(measured);
                return self.bounded(failing, !at_most, &(&Num::ONE - bound));
            }
            Measure::Steady if self.model.chance == Chance::Mdp => {
                return unsupported("for a long-run share in an `mdp`");
            }
            Measure::Expected => {
                let Some(offset) = self.offset(measured.operand) else {
                    return unsupported("about a mean with no lower bound");
                };
                if !offset.is_zero() {
                    let operand = self.model.exprs.linear(-&offset, [(Num::ONE, measured.operand)]);
                    return self.bounded(Measured { operand, ..measured }, at_most, &(bound - &offset));
                }
            }
            _ => {}
        }
        if bound.is_negative() || (is_share && *bound > Num::ONE) {
            return Ok((at_most != bound.is_negative()).to_string());
        }
        let ((operator, path), bound) = (self.operator(measured)?, number(bound).0);
        Ok(match measured.maximise {
            Some(maximise) if maximise != at_most => {
                format!("(!({operator}{}{bound} [ {path} ]))", if at_most { ">" } else { "<" })
            }
            _ => format!("({operator}{}{bound} [ {path} ])", if at_most { "<=" } else { ">=" }),
        })
    }
}
