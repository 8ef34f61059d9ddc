//! Which of a local transition's moves exist and are preferred, and how much each weighs.

use trust2smv_ir::{AgentId, Chance, ExprId, Num, Op, Span};

use super::candidates::Candidate;
use super::eval::Evaluator;
use super::hazards::Cause;
use super::interactions::Instance;
use super::unfolding::{Factor, Transition};
use super::value::{Actors, Grounded};
use crate::tas::census::FactorKind;

/// The product of weights, and the condition that none of them is 0.
fn product(eval: &mut Evaluator, agent: AgentId, factors: &[Factor]) -> Grounded<(ExprId, ExprId)> {
    let (mut product, mut positive) = (ExprId::ONE, ExprId::TRUE);
    for Factor { expr, scope, kind } in factors {
        let written = eval.acting(Actors::of(agent), |eval| eval.number(*expr, scope))?;
        let value = if *kind == FactorKind::Right { eval.exprs().sub(ExprId::ONE, written) } else { written };
        let cause = if *kind == FactorKind::Weight { Cause::NegativeWeight } else { Cause::Probability };
        multiply(eval, (&mut product, &mut positive), value, cause, expr.span, written);
    }
    Ok((product, positive))
}

fn multiply(
    eval: &mut Evaluator,
    (product, positive): (&mut ExprId, &mut ExprId),
    value: ExprId,
    cause: Cause,
    span: Span,
    written: ExprId,
) {
    let exprs = eval.exprs();
    let (negative, above_zero) = (exprs.lt(value, ExprId::ZERO), exprs.lt(ExprId::ZERO, value));
    (*product, *positive) = (exprs.mul(*product, value), exprs.and([*positive, above_zero]));
    if eval.out.model.exprs.is_open(value) {
        let exprs = &eval.out.model.exprs;
        eval.out.open.sign_tests.extend(exprs.outermost(&[above_zero], |id| *exprs.op(id) != Op::Not));
    }
    eval.out.raise(negative, cause, span, Some(written));
}

/// Works out each candidate's share, rules out weight 0, and returns the local transition's weight.
pub fn weigh(
    eval: &mut Evaluator,
    agent: AgentId,
    transition: &Transition,
    candidates: &mut [Candidate],
) -> Grounded<ExprId> {
    let any = eval.exprs().or(candidates.iter().map(|candidate| candidate.guard));
    let (weight, weighs) = eval.provided(any, |eval| product(eval, agent, &transition.factors))?;
    for candidate in candidates {
        let (share, shares) = eval.provided(candidate.guard, |eval| {
            let (mut share, mut positive) = match &candidate.input {
                Some((peer, factors)) => product(eval, *peer, factors)?,
                None => (ExprId::ONE, ExprId::TRUE),
            };
            if let Some(Instance { interaction, scope, .. }) = &candidate.instance
                && let Some(clause) = interaction.weight
            {
                let value = eval.acting(candidate.actors.clone(), |eval| eval.number(clause, scope))?;
                multiply(eval, (&mut share, &mut positive), value, Cause::NegativeWeight, clause.span, value);
            }
            Ok((share, positive))
        })?;
        (candidate.share, candidate.guard) = (share, eval.exprs().and([candidate.guard, weighs, shares]));
    }
    Ok(weight)
}

/// Disables each candidate with a `prefer` while another has a higher value.
pub fn prefer(eval: &mut Evaluator, candidates: &mut [Candidate]) -> Grounded<()> {
    let mut ranked = Vec::new();
    for (position, candidate) in candidates.iter().enumerate().filter(|(_, c)| c.guard != ExprId::FALSE) {
        let Some(Instance { interaction, scope, .. }) = &candidate.instance else { continue };
        let Some(prefer) = interaction.prefer else { continue };
        let value = eval.provided(candidate.guard, |eval| {
            eval.acting(candidate.actors.clone(), |eval| eval.number(prefer, scope))
        })?;
        ranked.push((position, candidate.guard, value, prefer.span));
    }
    for &(position, guard, value, span) in &ranked {
        let mut rivals = Vec::new();
        for &(_, rival_guard, rival_value, _) in &ranked {
            eval.out.spend(span)?;
            let better = eval.exprs().lt(value, rival_value);
            rivals.push(eval.exprs().and([rival_guard, better]));
        }
        let beaten = eval.exprs().or(rivals);
        candidates[position].guard = eval.exprs().and_not(guard, beaten);
    }
    Ok(())
}

/// The weight of each move: a rule's bindings each have all of `weight`, and other moves share it.
pub fn share_out(eval: &mut Evaluator, weight: ExprId, candidates: &[Candidate]) -> Vec<ExprId> {
    if eval.out.model.chance == Chance::None {
        return vec![ExprId::ONE; candidates.len()];
    }
    let exprs = eval.exprs();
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
