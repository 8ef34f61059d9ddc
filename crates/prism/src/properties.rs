//! Questions as PRISM properties, with the labels and rewards that they need.

use trust2smv_ir::{
    Answer, Chance, Control, ExprId, Extreme, Goal, Identifiers, Measure, Measured, Modal, Model, NoAnswer,
    Num, Op, OrderedMap, Quantifier,
};

use crate::arithmetic::Arithmetic;
use crate::expression::number;
use crate::rewards::Reward;
use crate::steps::fits_prism;

/// Who is to read a property.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Both,
    Prism,
    Storm,
}

/// The answer is `offset` plus `factor` times the result of this property.
#[derive(Clone, Debug)]
pub struct Query {
    pub text: String,
    pub offset: Num,
    pub factor: Num,
}

impl Query {
    fn direct(text: String) -> Query {
        Query { text, offset: Num::ZERO, factor: Num::ONE }
    }
}

fn beyond_prism<T>(reason: &str) -> Answer<T> {
    Err(NoAnswer::Unsupported(format!("{reason}; use {}", Control::Engine("explicit"))))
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
    undefined: &'a [String],
}

impl<'a> Properties<'a> {
    pub fn new(
        model: &'a mut Model,
        arithmetic: &'a mut Arithmetic,
        constants: &'a mut Identifiers,
        (parameters, undefined): (&'a [String], &'a [String]),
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
            undefined,
        }
    }

    pub fn goal(&mut self, goal: Goal) -> Answer<Query> {
        match goal {
            Goal::Holds(formula) => self.formula(formula).map(Query::direct),
            Goal::Value(value) => self.query(value),
            Goal::Extreme(Extreme { key: Some(_), .. }) => unsupported("for a curve"),
            Goal::Extreme(Extreme { highest, value, filter, .. }) => {
                let query = self.query(value)?;
                let kind = if highest != query.factor.is_negative() { "max" } else { "min" };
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
        let (mut query, mut asked) = (Query::direct(String::new()), measured);
        match measured.measure {
            Measure::Steady if self.model.chance == Chance::Mdp && self.dialect != Dialect::Storm => {
                return beyond_prism("PRISM has no long-run share in an `mdp`");
            }
            // Storm has no bounded `G`.
            Measure::Always if measured.horizon.is_some() && self.dialect != Dialect::Prism => {
                (asked, query.offset, query.factor) = (self.failing(measured), Num::ONE, Num::int(-1));
            }
            Measure::Expected => {
                Reward { value: asked.operand, offset: query.offset, factor: query.factor } =
                    Reward::of(self.model, measured.operand, self.dialect != Dialect::Prism)?;
            }
            _ => {}
        }
        let (operator, path) = self.operator(asked)?;
        let scheduler = asked.maximise.map_or("", |maximise| if maximise { "max" } else { "min" });
        query.text = format!("{operator}{scheduler}=? [ {path} ]");
        Ok(query)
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
        if self.model.chance != Chance::Ctmc && !fits_prism(self.model, horizon, self.undefined) {
            return beyond_prism(&format!(
                "a bound of more than {} steps is beyond PRISM's integers",
                i32::MAX
            ));
        }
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
                let horizon = steps.map(|steps| exprs.int(i64::try_from(steps).unwrap_or(i64::MAX)));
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
    fn bounded(&mut self, mut measured: Measured, at_most: bool, bound: &Num) -> Answer<String> {
        let mut bound = bound.clone();
        let is_share = !matches!(measured.measure, Measure::Expected | Measure::TimeUntil);
        match measured.measure {
            Measure::Always if measured.horizon.is_some() => {
                let failing = self.failing(measured);
                return self.bounded(failing, !at_most, &(&Num::ONE - &bound));
            }
            Measure::Steady if self.model.chance == Chance::Mdp => {
                return unsupported("for a long-run share in an `mdp`");
            }
            Measure::Expected => {
                let reward = Reward::of(self.model, measured.operand, self.dialect != Dialect::Prism)?;
                measured.operand = reward.value;
                bound = (&bound - &reward.offset).divide(&reward.factor).unwrap_or(bound);
            }
            _ => {}
        }
        if bound.is_negative() || (is_share && bound > Num::ONE) {
            return Ok((at_most != bound.is_negative()).to_string());
        }
        let ((operator, path), bound) = (self.operator(measured)?, number(&bound).0);
        Ok(match measured.maximise {
            Some(maximise) if maximise != at_most => {
                format!("(!({operator}{}{bound} [ {path} ]))", if at_most { ">" } else { "<" })
            }
            _ => format!("({operator}{}{bound} [ {path} ])", if at_most { "<=" } else { ">=" }),
        })
    }
}
