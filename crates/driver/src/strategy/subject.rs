//! Which query is meant, and which of its measures has the choices.

use itertools::Itertools;
use trust2smv_ir::{Chance, Control, ExprId, Goal, Model, Property};

use crate::{Error, ErrorKind, Loaded};

fn usage(message: String) -> Error {
    Error::new(ErrorKind::Usage, message)
}

/// The measures of `property` that someone chooses for, and that are read in the initial state.
fn played_measures(model: &Model, property: &Property) -> Vec<ExprId> {
    let (Goal::Value(root) | Goal::Holds(root)) = property.goal else { return Vec::new() };
    let exprs = &model.exprs;
    let outermost = exprs.outermost(&[root], |id| matches!(exprs.op(id), trust2smv_ir::Op::Modal(_)));
    let is_played =
        |&id: &ExprId| exprs.as_objective(id).is_some_and(|objective| objective.maximise.is_some());
    outermost.into_iter().filter(is_played).unique().collect()
}

/// The position of the one property that is `named`; with no name, of the only one that has a strategy.
pub fn property(loaded: &Loaded, named: &[String]) -> Result<usize, Error> {
    let (model, selected) = (&loaded.model, loaded.select(named)?);
    if model.chance == Chance::None {
        return Err(usage(format!(
            "a strategy is for a .tas model with `mode dtmc`, `mdp` or `ctmc`; for a run that reaches a goal, check {}",
            Control::Formula("EF goal")
        )));
    }
    let has_one = |&position: &usize| played_measures(model, &model.properties[position]).len() == 1;
    let playable = selected.iter().copied().filter(has_one).collect_vec();
    match (&selected[..], &playable[..]) {
        (&[only], _) => Ok(only),
        (_, &[only]) if named.is_empty() => Ok(only),
        (_, []) => Err(usage(format!(
            "there is no query with one `min` or `max` measure that someone chooses for; add one, or give one with {}",
            Control::Formula("")
        ))),
        _ => Err(usage(format!(
            "a strategy is for one query; pick it with {}, from: {}",
            Control::Property("NAME"),
            playable.iter().map(|&position| &model.properties[position].name).join(", ")
        ))),
    }
}

/// As it was written.
pub fn text_of(model: &Model, property: &Property, measure: ExprId) -> String {
    model
        .quotes
        .get(&measure)
        .filter(|_| property.goal != Goal::Value(measure))
        .unwrap_or(&property.text)
        .clone()
}

/// The one measure of `property` with choices. The others, as in `best - honest`, are only numbers.
pub fn measure(model: &Model, property: &Property) -> Result<ExprId, Error> {
    let (name, formula) = (&property.name, Control::Formula(""));
    let is_played_anywhere = |(id, _): (ExprId, _)| {
        model.exprs.as_objective(id).is_some_and(|objective| objective.maximise.is_some())
    };
    Err(usage(match played_measures(model, property)[..] {
        [only] => return Ok(only),
        [] if model.exprs.modal_nodes(property.goal.roots()).into_iter().any(is_played_anywhere) => format!(
            "`{name}` asks about a measure in other states than the first, and a strategy starts there; give the measure alone with {formula}"
        ),
        [] if !model.exprs.has_measure(property.goal.roots()) => format!(
            "`{name}` has no measure that depends on the play; a strategy is for one such as `<<Ann>> Pmax[F goal]`"
        ),
        [] => format!(
            "nobody has a choice in `{name}`; name the players and take a `min` or `max` form, as in `<<Ann>> total_max(profit, 10)`"
        ),
        ref several => format!(
            "`{name}` has {} measures, each with its own best play; give one of them with {formula}: {}",
            several.len(),
            several
                .iter()
                .map(|&measure| format!("`{}`", text_of(model, property, measure)))
                .unique()
                .take(6)
                .join(", ")
        ),
    }))
}
