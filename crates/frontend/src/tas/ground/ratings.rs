//! The moves of `obs`: whom it rates with which score, and how the counts change.

use itertools::Itertools;
use trust2smv_ir::{AgentId, ExprId, Span};

use super::effects::{Write, write};
use super::eval::Evaluator;
use super::readings::Reading;
use super::unfolding::Transition;
use super::value::{Actors, Grounded, Value};
use super::world::{Act, Slot};

pub struct Rating {
    pub rated: AgentId,
    /// Its position among the scores.
    pub score: usize,
    pub guard: ExprId,
    pub writes: Vec<Write>,
}

/// Who is rated, the position of the score, and where.
type Case = (AgentId, usize, ExprId);

pub fn ratings(
    eval: &mut Evaluator,
    agent: AgentId,
    transition: &Transition,
    here: ExprId,
) -> Grounded<Vec<Rating>> {
    let (span, uses_mark) = (transition.span, matches!(transition.act, Act::Rate(None, _)));
    let cases = match (transition.act, &transition.arguments[..]) {
        (Act::Rate(Some(rated), score), _) => vec![(rated, score, here)],
        (Act::Rate(None, score), _) => of_neighbours(eval, agent, score, here, span)?,
        (_, [rated, score]) => {
            eval.acting(Actors::of(agent), |eval| as_read(eval, agent, [rated, score], here))?
        }
        _ => Vec::new(),
    };
    let mut all = Vec::new();
    for (rated, score, case) in cases {
        if !eval.world.membership.can_meet(agent, rated) {
            continue;
        }
        let (mut marked, mut writes) = (ExprId::TRUE, Vec::new());
        if uses_mark {
            marked = eval.pending(agent, rated, span)?;
            writes.push(write(eval, Slot::Pending(agent, rated), ExprId::FALSE, ExprId::TRUE, span)?);
        }
        let meets = eval.meets(agent, rated, span)?;
        let guard = eval.exprs().and([case, marked, meets]);
        writes.extend(count_in(eval, agent, rated, score, span)?);
        all.push(Rating { rated, score, guard, writes });
    }
    Ok(all)
}

/// `obs(v)`, in which a liar gives its targets other scores.
fn of_neighbours(
    eval: &mut Evaluator,
    agent: AgentId,
    score: usize,
    here: ExprId,
    span: Span,
) -> Grounded<Vec<Case>> {
    let others: Vec<_> =
        eval.neighbours(agent, span)?.iter().map(|(_, other)| other.agent(span)).try_collect()?;
    let cases = |other| {
        let lies = eval.world.conduct.get(&agent).and_then(|conduct| conduct.false_scores.get(&other));
        let scores = lies.filter(|lies| !lies.is_empty()).cloned().unwrap_or([score].into());
        scores.into_iter().map(move |score| (other, score, here))
    };
    Ok(others.into_iter().flat_map(cases).collect())
}

/// `obs(J, v)`, whose score is needed only where the agent meets J.
fn as_read(
    eval: &mut Evaluator,
    agent: AgentId,
    [rated, score]: [&Reading; 2],
    here: ExprId,
) -> Grounded<Vec<Case>> {
    let (mut subjects, span) = (Vec::new(), rated.expr.span);
    if here == ExprId::FALSE {
        return Ok(Vec::new());
    }
    let subject = eval.provided(here, |eval| eval.eval(rated.expr, &rated.scope))?;
    for (case, other) in eval.alternatives(subject).into_iter().filter(|(_, other)| *other != Value::None) {
        let other = other.agent(span)?;
        let meets = eval.meets(agent, other, span)?;
        subjects.push((other, eval.exprs().and([here, case, meets])));
    }
    let enabled = eval.exprs().or(subjects.iter().map(|&(_, case)| case));
    let scores = eval.provided(enabled, |eval| {
        let number = eval.number(score.expr, &score.scope)?;
        eval.score_cases(number, score.expr.span)
    })?;
    let both = |((other, case), (is_score, score))| (other, score, eval.exprs().and([case, is_score]));
    Ok(subjects.into_iter().cartesian_product(scores).map(both).collect())
}

/// Adds one opinion. A count at the bound stays there, or with `halving` first halves all counts of the pair.
fn count_in(
    eval: &mut Evaluator,
    agent: AgentId,
    rated: AgentId,
    score: usize,
    span: Span,
) -> Grounded<Vec<Write>> {
    let (slot, mut writes) = (|score| Slot::Opinion(agent, rated, score), Vec::new());
    let (mut count, bound) = (eval.read_slot(slot(score), span)?, eval.bound(span)?);
    let bound = eval.exprs().int(bound.into());
    if eval.typed.halves {
        let (is_full, two) = (eval.exprs().eq(count, bound), eval.exprs().int(2));
        for other in 0..eval.score_list(span)?.len() {
            let (whole, exprs) = (eval.read_slot(slot(other), span)?, eval.exprs());
            let half = exprs.div(whole, two);
            let half = exprs.floor(half);
            if other == score {
                count = exprs.ite(is_full, half, whole);
            } else {
                writes.push(write(eval, slot(other), half, is_full, span)?);
            }
        }
    }
    let more = eval.exprs().sum([count, ExprId::ONE]);
    let saturated = eval.exprs().min(more, bound);
    writes.push(write(eval, slot(score), saturated, ExprId::TRUE, span)?);
    Ok(writes)
}
