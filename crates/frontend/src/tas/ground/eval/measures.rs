//! Probabilities and expectations.

use trust2smv_ir::{Chance, Code, Diagnostic, ExprId, Measure, Measured, Span};

use super::evaluator::Evaluator;
use crate::tas::ground::scope::Scope;
use crate::tas::ground::value::{Grounded, Value};
use crate::tas::typed::faults::Construct;
use crate::tas::typed::{Expr, Function};

impl Evaluator<'_> {
    pub fn horizon(&mut self, bound: Expr, timed: bool, scope: &Scope) -> Grounded<ExprId> {
        let horizon = self.constant(bound, scope)?.number(bound.span)?;
        let closed = Value::Number(self.out.closed(horizon));
        let value = self.fixed_number(&closed, bound.span)?;
        if value.is_negative() || (!timed && value.to_i64().is_none()) {
            let wanted = if timed { "a time from 0 up" } else { "a whole number of steps from 0 up" };
            return Err(Diagnostic::of(
                Code::BadTemporalBound,
                format!("a bound must be {wanted}, not {value}"),
            )
            .at(bound.span));
        }
        Ok(horizon)
    }

    pub fn steps_within(&mut self, horizon: ExprId) -> Option<u64> {
        let closed = self.out.closed(horizon);
        self.out.model.exprs.as_number(closed)?.to_i64().map(|steps| steps as u64)
    }

    /// `steady`, `expected` and `time_until`.
    pub fn measure_call(
        &mut self,
        (measure, maximise): (Measure, Option<bool>),
        arguments: &[Expr],
        span: Span,
        scope: &Scope,
    ) -> Grounded<Value> {
        self.require_formula(Construct::Function(Function::Measure(measure, maximise)), span)?;
        let timed = self.out.model.chance == Chance::Ctmc;
        let horizon = arguments.get(1).map(|&bound| self.horizon(bound, timed, scope)).transpose()?;
        let (operand, hazards) = self.catch(|this| match (measure, this.eval(arguments[0], scope)?) {
            (Measure::Expected, Value::Bool(truth)) => Ok(this.exprs().ite(truth, ExprId::ONE, ExprId::ZERO)),
            (Measure::Expected, value) => value.number(arguments[0].span),
            (_, value) => value.truth(arguments[0].span),
        })?;
        self.require_exact(operand, "what `expected` averages", arguments[0].span)?;
        let within = horizon.filter(|_| !timed).and_then(|horizon| self.steps_within(horizon));
        self.out.raise_later(&hazards, within);
        self.measure(Measured { measure, maximise, hold: ExprId::TRUE, operand, horizon }, span)
    }

    pub fn require_exact(&self, number: ExprId, what: &str, span: Span) -> Grounded<()> {
        if !self.out.model.exprs.is_measured(number) {
            return Ok(());
        }
        let error = Diagnostic::of(
            Code::UndefinedMeasure,
            format!("{what} cannot be a probability, which is known only within bounds"),
        );
        Err(error.at(span).advise("compare the probability with a number, and use the truth of that"))
    }

    pub fn measure(&mut self, measured: Measured, span: Span) -> Grounded<Value> {
        let (stem, joint, brackets) = match measured.measure {
            Measure::Steady => ("steady", "_", "(..)"),
            Measure::Expected => ("expected", "_", "(..)"),
            Measure::TimeUntil => ("time_until", "_", "(..)"),
            _ => ("P", "", "[..]"),
        };
        let refuse = |title: String, cure: String| {
            Err(Diagnostic::of(Code::UndefinedMeasure, title).at(span).advise(&cure))
        };
        let maximise = match (self.out.model.chance, measured.maximise) {
            (Chance::None, _) => {
                return refuse(
                    format!("`{stem}{brackets}` needs probabilities, and this model has none"),
                    "declare `mode dtmc;`, `mode mdp;` or `mode ctmc;`".to_owned(),
                );
            }
            (Chance::Mdp, None) => {
                return refuse(
                    format!("in an `mdp`, `{stem}{brackets}` depends on the scheduler"),
                    format!("write `{stem}{joint}min{brackets}` or `{stem}{joint}max{brackets}`"),
                );
            }
            (chance, maximise) => maximise.filter(|_| chance == Chance::Mdp),
        };
        let id = self.exprs().measure(Measured { maximise, ..measured });
        self.out.model.quotes.entry(id).or_insert_with(|| self.sources.brief_quote(span));
        Ok(Value::Number(id))
    }
}
