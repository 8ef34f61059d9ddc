//! A measure as PRISM's operators.

use trust2smv_ir::{Answer, Chance, ExprId, Measure, Measured, Num, Objective, Payoff, Reward, Role, Tally};

use super::{Properties, beyond_prism, unsupported};
use crate::query::{Query, Term};
use crate::rewards::Shifted;
use crate::view::{Dialect, View};

/// A measure is `offset` plus its operators, each times its factor.
pub struct Operators {
    pub operators: Vec<Operator>,
    pub offset: Num,
    pub offset_times: Option<String>,
}

pub struct Operator {
    /// Such as `P` or `R{"profit"}`.
    pub head: String,
    pub maximise: Option<bool>,
    pub path: String,
    pub factor: Num,
}

impl Operators {
    pub fn one(head: String, maximise: Option<bool>, path: String) -> Operators {
        let operators = vec![Operator { head, maximise, path, factor: Num::ONE }];
        Operators { operators, offset: Num::ZERO, offset_times: None }
    }

    /// `offset` plus `factor` times one operator.
    pub fn mapped(mut self, offset: Num, factor: Num) -> Operators {
        self.operators[0].factor = factor;
        Operators { offset, ..self }
    }
}

pub fn in_states(in_state: ExprId) -> Reward {
    Reward { in_state, on_step: ExprId::ZERO }
}

impl Properties<'_> {
    pub(super) fn query(&mut self, id: ExprId) -> Answer<Query> {
        let Some(objective) = self.model.exprs.as_objective(id) else {
            return unsupported("for a number that is not one probability or expectation");
        };
        let Operators { operators, offset, offset_times } = self.operators(objective)?;
        let term = |Operator { head, maximise, path, factor }| {
            let aim = maximise.map_or("", |maximise| if maximise { "max" } else { "min" });
            Term { text: format!("{}{head}{aim}=? [ {path} ]", self.coalition(false)), factor }
        };
        Ok(Query {
            terms: operators.into_iter().map(term).collect(),
            offset,
            offset_times,
            provisos: Vec::new(),
        })
    }

    pub(super) fn operators(&mut self, objective: Objective) -> Answer<Operators> {
        let is_next = matches!(objective.payoff, Payoff::Plain(Measured { measure: Measure::Next, .. }));
        if self.staging.chance == Chance::Ctmc
            && objective.has(Role::Player)
            && objective.horizon().is_some()
            && !is_next
        {
            return unsupported(
                "about players within a time, since their best choice would depend on the clock",
            );
        }
        let (payoff, maximise) = (objective.payoff, objective.maximise);
        let needed = View::for_objective(self.model, self.staging.chance, objective, false, self.dialect);
        if !self.staging.view.serves(&needed) {
            return self.needs_another_text();
        }
        match payoff {
            Payoff::Plain(measured) => self.plain(measured),
            Payoff::Earned(_, Tally::Until(_) | Tally::Discounted(_)) if self.is_nested => {
                unsupported("about `total_until` or `discounted` under another operator")
            }
            Payoff::Earned(reward, tally) => self.sum(reward, tally, maximise),
        }
    }

    fn plain(&mut self, measured: Measured) -> Answer<Operators> {
        let Measured { measure, maximise, hold, operand, horizon } = measured;
        let is_staged = self.staging.stride > 1;
        let path = match measure {
            Measure::Expected => return self.expected(operand, horizon.unwrap_or(ExprId::ZERO), maximise),
            Measure::TimeUntil => {
                let time = self.earned_in_steps(in_states(ExprId::ONE));
                let head = self.reward(time, "time")?;
                return Ok(Operators::one(head, maximise, format!("F {}", self.operand(operand, false)?)));
            }
            Measure::Steady if is_staged => {
                let share = self.indicator(operand)?;
                return self.average(in_states(share), &format!("{}_share", self.stem), maximise);
            }
            Measure::Steady if self.model.chance == Chance::Mdp && self.dialect != Dialect::Storm => {
                return beyond_prism("PRISM has no long-run share in an `mdp`");
            }
            Measure::Steady => {
                return Ok(Operators::one("S".to_owned(), maximise, self.operand(operand, false)?));
            }
            Measure::Next if is_staged => {
                let holds = self.indicator(operand)?;
                return self.expected(holds, ExprId::ONE, maximise);
            }
            Measure::Next => format!("X {}", self.operand(operand, false)?),
            // Storm has no bounded `G`.
            Measure::Always if horizon.is_some() && self.dialect != Dialect::Prism => {
                let (operand, maximise) = (self.model.exprs.not(operand), maximise.map(|maximise| !maximise));
                let failing =
                    self.plain(Measured { measure: Measure::Until, maximise, operand, ..measured })?;
                return Ok(failing.mapped(Num::ONE, Num::int(-1)));
            }
            Measure::Always => format!("G{} {}", self.within(horizon)?, self.operand(operand, true)?),
            Measure::Until if hold == ExprId::TRUE => {
                format!("F{} {}", self.within(horizon)?, self.operand(operand, false)?)
            }
            // With a bound, PRISM-games 3.2 reads `f U g` as `F g`.
            Measure::Until if horizon.is_some() && self.is_game() => {
                let fails = self.model.exprs.not(hold);
                let Some(has_failed) = self.has_held(fails) else {
                    return beyond_prism(
                        "PRISM-games gets a bounded `U` right only at the start, with a plain left side",
                    );
                };
                let operand = self.model.exprs.and_not(operand, has_failed);
                return self.plain(Measured { hold: ExprId::TRUE, operand, ..measured });
            }
            Measure::Until => {
                let within = self.within(horizon)?;
                format!("{} U{within} {}", self.operand(hold, true)?, self.operand(operand, false)?)
            }
        };
        Ok(Operators::one("P".to_owned(), maximise, path))
    }

    /// The chance that both sides together can give a path. It tells what some path does in finitely many steps.
    pub(super) fn possibility(&mut self, measured: Measured) -> Answer<Operators> {
        let objective = Objective::new(Payoff::Plain(measured), Some(true), self.staging.view.seats.clone());
        if self.staging.view.bars_any() { self.needs_another_text() } else { self.operators(objective) }
    }

    fn expected(&mut self, number: ExprId, horizon: ExprId, maximise: Option<bool>) -> Answer<Operators> {
        if self.model.exprs.is_modal(number) {
            return unsupported("for the mean of a number that depends on a formula");
        }
        let Shifted { value, offset, factor } =
            Shifted::of(self.model, number, self.dialect != Dialect::Prism)?;
        self.declared.has_means = true;
        let path = format!("I={}", self.horizon(horizon)?);
        let stem = if value == ExprId::ONE { "time".to_owned() } else { format!("{}_value", self.stem) };
        Ok(Operators::one(self.reward(in_states(value), &stem)?, maximise, path).mapped(offset, factor))
    }

    fn indicator(&mut self, condition: ExprId) -> Answer<ExprId> {
        match self.model.exprs.is_modal(condition) {
            true => unsupported("about a formula under `X` or `steady` with players"),
            false => Ok(self.model.exprs.ite(condition, ExprId::ONE, ExprId::ZERO)),
        }
    }

    fn within(&mut self, horizon: Option<ExprId>) -> Answer<String> {
        horizon.map_or(Ok(String::new()), |horizon| Ok(format!("<={}", self.horizon(horizon)?)))
    }

    /// A formula that is read along a path. Amid a step of the source, one with an operator counts as `meanwhile`.
    pub(super) fn operand(&mut self, mut formula: ExprId, meanwhile: bool) -> Answer<String> {
        let exprs = &mut self.model.exprs;
        if exprs.is_modal(formula) {
            formula = match meanwhile {
                true => exprs.implies(self.staging.between_steps, formula),
                false => exprs.and([self.staging.between_steps, formula]),
            };
        }
        let was_nested = std::mem::replace(&mut self.is_nested, true);
        let text = self.formula(formula);
        self.is_nested = was_nested;
        text
    }
}
