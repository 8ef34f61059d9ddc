//! What a `do` writes, and the states that come of it.

use std::collections::{BTreeMap, BTreeSet};

use super::declarations::Effect;
use super::evaluate::Scope;
use super::state::{Cell, State};
use super::system::System;
use super::tree::{Fault, Number, Tree, Value};

pub type Writes = BTreeMap<Cell, Value>;

/// The value that a cell holds once `value` is stored in it.
pub fn stored(scope: &Scope, cell: &Cell, value: Value) -> Result<Value, Fault> {
    let Cell::Variable(_, name, _) = cell else { return Ok(value) };
    let (variable, in_model) = scope.system.variable(name);
    // A group in a type stands for its first members.
    let scope = Scope { in_model, ..Scope::new(scope.system, &scope.system.initial) };
    let (ends, number) = match &variable.range {
        None | Some(Tree::Name("bool")) => return Ok(value),
        Some(Tree::Form("..", ends)) => (ends, value.number()),
        Some(set) => {
            let fits = value == Value::None && variable.admits_none
                || scope.items(&scope.value(set)?).contains(&value);
            return if fits { Ok(value) } else { Err("outside its type") };
        }
    };
    let (low, high) = (scope.value(&ends[0])?.number(), scope.value(&ends[1])?.number());
    let step = variable.step.as_ref().map_or(Ok(Value::whole(1)), |step| scope.value(step))?.number();
    if number < low || number > high {
        return Err("out of range");
    }
    let nearest = low + step * ((number - low) / step + Number::new(1, 2)).floor();
    scope.system.note_if(nearest != number, "rounding");
    Ok(Value::Number(nearest))
}

pub fn writes(scope: &Scope, effects: &'static [Effect]) -> Result<Writes, Fault> {
    let mut writes = Writes::new();
    for (change, binders) in effects {
        let Tree::Form(kind, parts) = change else { panic!("{change:?} is no effect") };
        for scope in scope.each(binders)? {
            let (cell, value) = if *kind == ":=" {
                let cell = scope.cell(&parts[0])?;
                let value = stored(&scope, &cell, scope.value(&parts[1])?)?;
                (cell, value)
            } else {
                let agent = scope.bound("self").expect("an actor").agent();
                (
                    Cell::Member(agent, scope.value(&parts[0])?.present()?.group()),
                    Value::Bool(*kind == "join"),
                )
            };
            if scope.state.get(&cell) != value {
                scope.system.note(match &cell {
                    Cell::Variable(Value::Group(_), ..) => "shared variable",
                    Cell::Variable(_, _, indices) if indices.len() > 1 => "several indices",
                    Cell::Variable(_, _, indices) if matches!(indices[..], [Value::Agent(_)]) => {
                        "per-pair variable"
                    }
                    _ => kind,
                });
                scope.system.note(match value {
                    Value::Agent(_) => "stores an agent",
                    Value::Group(_) => "stores a group",
                    Value::Enum(_) => "stores an enum",
                    Value::None => "stores none",
                    _ => kind,
                });
                let is_indirect =
                    matches!(&parts[0], Tree::Form(".", field) if matches!(field[0], Tree::Form(".", _)));
                scope.system.note_if(is_indirect, "written through a held agent");
            }
            if writes.insert(cell, value.clone()).is_some_and(|other| other != value) {
                return Err("effects disagree");
            }
        }
    }
    Ok(writes)
}

/// What the trust model's handler of `event` writes.
pub fn handle(
    system: &System,
    state: &State,
    event: &'static str,
    arguments: &[Value],
) -> Result<Writes, Fault> {
    let Some((parameters, effects)) = system.model.handlers.get(event) else { return Ok(Writes::new()) };
    system.note(if event == "obs" { "on obs" } else { "on step" });
    let bindings = parameters.iter().copied().zip(arguments.iter().cloned()).collect();
    writes(&Scope { bindings, in_model: true, ..Scope::new(system, state) }, effects)
}

/// Where several agents write one cell, any of them may win, for each cell apart.
pub fn outcomes<'a>(state: State, writers: impl IntoIterator<Item = &'a Writes>) -> Vec<State> {
    let mut rivals: BTreeMap<&Cell, BTreeSet<&Value>> = BTreeMap::new();
    for (cell, value) in writers.into_iter().flatten() {
        rivals.entry(cell).or_default().insert(value);
    }
    let mut states = vec![state];
    for (cell, values) in rivals {
        for state in std::mem::take(&mut states) {
            for (mut state, value) in std::iter::repeat_n(state, values.len()).zip(&values) {
                state.set(cell.clone(), (*value).clone());
                states.push(state);
            }
        }
    }
    states
}
