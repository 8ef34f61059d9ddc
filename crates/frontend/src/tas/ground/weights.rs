//! Which of a local transition's moves exist and are preferred, and how much each weighs.

use trust2smv_ir::{AgentId, Chance, ExprId, Num, Op, Span};

use super::actions::Instance;
use super::hazards::Cause;
use super::moves::Candidate;
use super::process::{Factor, FactorKind, Transition};
use super::value::Actors;
use super::{Lowered, Lowering};

impl<'a> Lowering<'a> {
    /// The product of weights, and the condition that none of them is 0.
    fn product(&mut self, agent: AgentId, factors: &[Factor<'a>]) -> Lowered<(ExprId, ExprId)> {
        let (mut product, mut positive) = (ExprId::ONE, ExprId::TRUE);
        for Factor { expr, scope, kind } in factors {
            let written = self.acting(Actors::of(agent), |this| this.number(expr, scope))?;
            let value =
                if *kind == FactorKind::Right { self.exprs().sub(ExprId::ONE, written) } else { written };
            let cause = if *kind == FactorKind::Weight { Cause::NegativeWeight } else { Cause::Probability };
            self.multiply((&mut product, &mut positive), value, cause, expr.span, written);
        }
        Ok((product, positive))
    }

    fn multiply(
        &mut self,
        (product, positive): (&mut ExprId, &mut ExprId),
        value: ExprId,
        cause: Cause,
        span: Span,
        written: ExprId,
    ) {
        let exprs = self.exprs();
        let (negative, above_zero) = (exprs.lt(value, ExprId::ZERO), exprs.lt(ExprId::ZERO, value));
        (*product, *positive) = (exprs.mul(*product, value), exprs.and([*positive, above_zero]));
        if self.model.exprs.is_open(value) {
            let exprs = &self.model.exprs;
            self.open.sign_tests.extend(exprs.outermost(&[above_zero], |id| *exprs.op(id) != Op::Not));
        }
        self.raise(negative, cause, span, Some(written));
    }

    /// Works out each candidate's share, rules out weight 0, and returns the local transition's weight.
    pub(super) fn weigh(
        &mut self,
        agent: AgentId,
        transition: &Transition<'a>,
        candidates: &mut [Candidate<'a>],
    ) -> Lowered<ExprId> {
        let any = self.exprs().or(candidates.iter().map(|candidate| candidate.guard));
        let (weight, weighs) = self.provided(any, |this| this.product(agent, &transition.factors))?;
        for candidate in candidates {
            let (share, shares) = self.provided(candidate.guard, |this| {
                let (mut share, mut positive) = match &candidate.input {
                    Some((peer, factors)) => this.product(*peer, factors)?,
                    None => (ExprId::ONE, ExprId::TRUE),
                };
                if let Some(Instance { interaction, scope, .. }) = &candidate.instance
                    && let Some(clause) = &interaction.clauses.weight
                {
                    let value = this.acting(candidate.actors.clone(), |this| this.number(clause, scope))?;
                    this.multiply(
                        (&mut share, &mut positive),
                        value,
                        Cause::NegativeWeight,
                        clause.span,
                        value,
                    );
                }
                Ok((share, positive))
            })?;
            (candidate.share, candidate.guard) = (share, self.exprs().and([candidate.guard, weighs, shares]));
        }
        Ok(weight)
    }

    /// Disables each candidate with a `prefer` while another has a higher value.
    pub(super) fn prefer(&mut self, candidates: &mut [Candidate<'a>]) -> Lowered<()> {
        let mut ranked = Vec::new();
        for (position, candidate) in candidates.iter().enumerate().filter(|(_, c)| c.guard != ExprId::FALSE) {
            let Some(Instance { interaction, scope, .. }) = &candidate.instance else { continue };
            let Some(prefer) = &interaction.clauses.prefer else { continue };
            let value = self.provided(candidate.guard, |this| {
                this.acting(candidate.actors.clone(), |this| this.number(prefer, scope))
            })?;
            ranked.push((position, candidate.guard, value, prefer.span));
        }
        for &(position, guard, value, span) in &ranked {
            let mut rivals = Vec::new();
            for &(_, rival_guard, rival_value, _) in &ranked {
                self.spend(span)?;
                let better = self.exprs().lt(value, rival_value);
                rivals.push(self.exprs().and([rival_guard, better]));
            }
            let beaten = self.exprs().or(rivals);
            candidates[position].guard = self.exprs().and_not(guard, beaten);
        }
        Ok(())
    }

    /// The weight of each move: a rule's bindings each have all of `weight`, and other moves share it.
    pub(super) fn share_out(&mut self, weight: ExprId, candidates: &[Candidate<'a>]) -> Vec<ExprId> {
        if self.model.chance == Chance::None {
            return vec![ExprId::ONE; candidates.len()];
        }
        let exprs = self.exprs();
        let shares: Vec<_> =
            candidates.iter().map(|c| (Num::ONE, exprs.ite(c.guard, c.share, ExprId::ZERO))).collect();
        let total = exprs.linear(Num::ZERO, shares);
        let weight_of = |candidate: &Candidate| {
            let is_rule = candidate.instance.as_ref().is_some_and(|instance| instance.input.is_none());
            let part = match candidates {
                _ if is_rule => candidate.share,
                [_] => ExprId::ONE,
                _ => exprs.div(candidate.share, total),
            };
            exprs.mul(weight, part)
        };
        candidates.iter().map(weight_of).collect()
    }
}
