//! Rewards and their measures.

use itertools::Itertools;
use trust2smv_ir::{self as ir, Chance, Code, Diagnostic, ExprId, Modal, Payoff, Quantifier, Span};

use super::evaluator::Evaluator;
use super::measures::Game;
use crate::tas::ground::hazards::{Cause, Hazard};
use crate::tas::ground::scope::Scope;
use crate::tas::ground::value::{Grounded, Value};
use crate::tas::typed::faults::Construct;
use crate::tas::typed::{Earned, Earning, Expr, Tally};
use crate::tas::wording::{check_discount, discount_in_time};

impl Evaluator<'_> {
    pub fn earned(&mut self, earned: &Earned, game: Game, span: Span, scope: &Scope) -> Grounded<Value> {
        self.require_formula(Construct::Earned, span)?;
        let (reward, mut hazards) = self.catch(|this| this.reward(earned, scope))?;
        hazards.retain(|hazard| hazard.cause != Cause::Premise);
        let tally = match (earned.tally, earned.limit) {
            (Tally::Total, Some(horizon)) => ir::Tally::Total(self.total_horizon(horizon, &hazards, scope)?),
            (Tally::Until, Some(goal)) => ir::Tally::Until(self.total_goal(goal, &hazards, scope)?),
            (_, factor) => {
                self.out.raise_later(&hazards, None);
                let factor = factor.map(|factor| self.discount(factor, span, scope)).transpose()?;
                factor.map_or(ir::Tally::Average, ir::Tally::Discounted)
            }
        };
        self.measure(Payoff::Earned(reward, tally), earned.maximise, game, span)
    }

    /// The `hazards` are those of the reward, which is not read in the last state.
    fn total_horizon(&mut self, horizon: Expr, hazards: &[Hazard], scope: &Scope) -> Grounded<ExprId> {
        let timed = self.out.model.chance == Chance::Ctmc;
        let horizon = self.horizon(horizon, timed, scope)?;
        match self.steps_within(horizon).filter(|_| !timed) {
            Some(0) => {}
            steps => self.out.raise_later(hazards, steps.map(|steps| steps - 1)),
        }
        Ok(horizon)
    }

    fn total_goal(&mut self, goal: Expr, hazards: &[Hazard], scope: &Scope) -> Grounded<ExprId> {
        let (goal, its_hazards) = self.catch(|this| this.truth(goal, scope))?;
        self.out.raise_later(&its_hazards, None);
        let waiting = self.exprs().not(goal);
        self.out.raise_mapped(hazards, |exprs, hazard| {
            let met = exprs.and([waiting, hazard]);
            exprs.modal(Modal::Until(Quantifier::Exists, None), &[waiting, met])
        });
        Ok(goal)
    }

    fn discount(&mut self, factor: Expr, span: Span, scope: &Scope) -> Grounded<ExprId> {
        if self.out.model.chance == Chance::Ctmc {
            return Err(discount_in_time().at(span));
        }
        let written = self.constant(factor, scope)?.number(factor.span)?;
        let closed = self.out.pinned_between(written, &[ExprId::ZERO, ExprId::ONE]);
        let value = self.fixed_number(&Value::Number(closed), factor.span)?;
        check_discount(&value).map_err(|error| error.at(factor.span))?;
        Ok(written)
    }

    fn reward(&mut self, earned: &Earned, scope: &Scope) -> Grounded<ir::Reward> {
        let (declared, arguments) = (&self.typed[earned.reward], self.eval_all(&earned.arguments, scope)?);
        let inner = &Scope::of(&declared.parameters, &arguments);
        let (mut in_state, mut on_step) = (Vec::new(), Vec::new());
        self.acyclic(&declared.name.text, (declared.name.span, None), |this| {
            declared.earnings.iter().try_for_each(|earning| {
                let terms = if earning.steps.is_some() { &mut on_step } else { &mut in_state };
                this.amounts(earning, inner).map(|amounts| terms.extend(amounts))
            })
        })?;
        let reward = ir::Reward { in_state: self.exprs().sum(in_state), on_step: self.exprs().sum(on_step) };
        let name = match &arguments[..] {
            [] => declared.name.text.clone(),
            _ if !arguments.iter().all(|value| self.is_fixed(value)) => {
                self.sources.brief_quote(earned.named)
            }
            _ => format!(
                "{}({})",
                declared.name.text,
                arguments.iter().map(|value| self.show(value)).format(", ")
            ),
        };
        let node = self.exprs().reward_node(reward);
        self.out.model.quotes.entry(node).or_insert(name);
        Ok(reward)
    }

    /// For each binding, what it earns, and 0 where it does not apply.
    fn amounts(
        &mut self,
        Earning { steps, amount, binders }: &Earning,
        scope: &Scope,
    ) -> Grounded<Vec<ExprId>> {
        let terms = self.each(binders, scope, |this, scope| {
            let steps = steps.as_ref().map_or(Ok(ExprId::TRUE), |steps| this.steps_in(Some(steps), scope))?;
            if steps == ExprId::FALSE {
                return Ok(ExprId::ZERO);
            }
            let (value, hazards) = this.catch(|this| this.number(*amount, scope))?;
            if !hazards.is_empty() {
                let enabled = this.out.possible(steps, amount.span)?;
                this.out.raise_where(enabled, &hazards);
            }
            Ok(this.exprs().ite(steps, value, ExprId::ZERO))
        })?;
        let exprs = self.exprs();
        let terms: Vec<_> =
            terms.into_iter().map(|(binds, term)| exprs.ite(binds, term, ExprId::ZERO)).collect();
        if terms.iter().any(|&term| exprs.is_modal(term)) {
            let title = "a reward reads one state, so it can hold no temporal operator and no measure";
            return Err(Diagnostic::of(Code::OutOfPlace, title).at(amount.span));
        }
        Ok(terms)
    }
}
