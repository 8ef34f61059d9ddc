//! `agrees(commit(A, _), run(A, _))` reads as if the two `_` were one value, and they are not.

use itertools::Itertools;
use trust2smv_ir::{Code, Diagnostic, ExprId, Goal, Map, Model, Op, Property, Set};

use crate::term::Term;

/// `records` has the event behind each expression that answers a question, and `events` all that can happen.
pub fn independent_wildcards<'t>(
    model: &Model,
    records: impl Iterator<Item = (ExprId, &'t Term)>,
    events: &[&Term],
) -> Vec<Diagnostic> {
    let wild: Map<ExprId, &Term> = records
        .filter(|(id, event)| !event.is_ground() && matches!(model.exprs.op(*id), Op::Var(_)))
        .collect();
    let warning = |property: &Property| {
        let Goal::Holds(formula) = property.goal else { return None };
        let claims = model.exprs.outermost(&[formula], |id| matches!(model.exprs.op(id), Op::Modal(_)));
        let (first, second) = claims.into_iter().find_map(|claim| {
            let read = model.exprs.outermost(&[claim], |id| wild.contains_key(&id));
            let patterns = read.iter().map(|id| wild[id]).unique().sorted().collect_vec();
            let pairs = patterns.into_iter().tuple_combinations();
            pairs
                .filter(|(first, second): &(&Term, &Term)| !(first.covers(second) || second.covers(first)))
                .find(|(first, second)| values(first, events).union(&values(second, events)).nth(1).is_some())
        })?;
        let title = format!(
            "in `{}`, the `_` of `{first}` and the `_` of `{second}` are independent, so the events may disagree there",
            property.name
        );
        Some(Diagnostic::of(Code::IndependentWildcards, title).at(property.span).advise(
            "to ask for one value, write `all(agrees(e(n), f(n)) for n in Type)`; if any value will do, \
             `any(happened(f(n)) for n in Type)` says so",
        ))
    };
    model.properties.iter().filter(|_| wild.len() > 1).filter_map(warning).collect()
}

/// What the `_` of a pattern can stand for.
fn values(pattern: &Term, events: &[&Term]) -> Set<Term> {
    let mut count = 0;
    let pattern = pattern.map_variables(&mut |_| {
        count += 1;
        Term::Variable(count - 1)
    });
    let bindings = |event: &&Term| {
        let mut bindings = vec![None; count];
        pattern.matches(event, &mut bindings).then_some(bindings)
    };
    events.iter().filter_map(bindings).flatten().flatten().collect()
}
