//! The two uses of the text: for a user to run, and for the driver to ask some measures.

use itertools::Itertools;
use trust2smv_ir::{Answer, ExprId, Model, NoAnswer, Num, Sources, State, VarId, comment};
use trust2smv_templates::{PRISM_MODEL, PRISM_PROPERTIES};

use crate::document::{document, initial, line, render};
use crate::properties::{Dialect, Query};

/// A model and its properties, for a user to run.
pub struct Files {
    pub model: String,
    pub properties: String,
    pub unasked: Vec<Unasked>,
}

/// A property that the text does not ask as it stands.
pub struct Unasked {
    pub property: usize,
    pub reason: String,
}

/// A model, and for each of some measures a query, or why there is none.
pub struct Asking {
    pub model: String,
    pub queries: Vec<Answer<Query>>,
    /// Each PRISM variable with its initial value, in the order of the text.
    pub variables: Vec<(String, i64)>,
    /// The model's variable, and its value where that of the text is 0.
    stands_for: Vec<Option<(VarId, i64)>>,
    initial: State,
}

impl Asking {
    /// The state in which the variables of the text have these values.
    pub fn state(&self, values: Option<&[i32]>) -> Option<State> {
        let mut state = self.initial.clone();
        for (variable, &value) in self.stands_for.iter().zip(values.unwrap_or_default()) {
            if let Some((variable, origin)) = variable {
                state[variable.index()] = (i64::from(value) + origin).try_into().ok()?;
            }
        }
        values.is_none_or(|values| values.len() == self.variables.len()).then_some(state)
    }
}

/// The model with its own properties. The parameters in `undefined` get no value, so that a solver's
/// command line can give them one.
pub fn standalone(mut model: Model, sources: &Sources, undefined: &[String]) -> Answer<Files> {
    let (properties, mut unasked) = (model.properties.clone(), Vec::new());
    let mut lines = Vec::new();
    let has_faults = !model.faults.is_empty();
    let mut document = document(&mut model, Dialect::Both, undefined, has_faults, |asker| {
        let names = properties.iter().map(|property| asker.names.fresh(&property.name)).collect_vec();
        for (position, property) in properties.iter().enumerate() {
            asker.stem = property.name.clone();
            let mut leave = |reason: String| {
                unasked.push(Unasked { property: position, reason: reason.clone() });
                format!("{}: {reason}", property.name)
            };
            lines.push(match asker.goal(property.goal) {
                Ok(Query { text, offset, factor }) if factor != Num::ONE || !offset.is_zero() => {
                    let (suffix, how) = match factor {
                        _ if factor.is_negative() => ("fails", "minus".to_owned()),
                        _ if factor == Num::ONE => ("shifted", "plus".to_owned()),
                        _ => ("scaled", format!("plus {factor} times")),
                    };
                    let name = asker.names.fresh(&format!("{}_{suffix}", property.name));
                    let remark = leave(format!("it is {offset} {how} \"{name}\""));
                    line(&name, text, &remark)
                }
                Ok(query) => line(&names[position], query.text, &property.text),
                Err(NoAnswer::Unsupported(reason) | NoAnswer::Limit(reason)) => {
                    line("", String::new(), &leave(reason))
                }
                Err(other) => return Err(other),
            });
        }
        Ok(())
    })?;
    if has_faults {
        let remark = "If this is false, the model has an error and no other result means anything.";
        lines.insert(0, line("no_model_error", "P<=0 [ F \"model_error\" ]".to_owned(), remark));
    }
    (document.source, document.properties) = (comment(sources.name(0)), lines);
    Ok(Files {
        model: render(PRISM_MODEL, &document)?,
        properties: render(PRISM_PROPERTIES, &document)?,
        unasked,
    })
}

pub fn for_measures(model: &Model, measures: &[ExprId], dialect: Dialect) -> Answer<Asking> {
    let mut queries = Vec::new();
    let mut document = document(&mut model.clone(), dialect, &[], false, |asker| {
        asker.stem = "asked".to_owned();
        queries.extend(measures.iter().map(|&measure| asker.query(measure)));
        Ok(())
    })?;
    document.source = "A model".to_owned();
    Ok(Asking {
        model: render(PRISM_MODEL, &document)?,
        queries,
        variables: document
            .modules
            .iter()
            .flat_map(|module| &module.variables)
            .zip(&document.variables)
            .map(|(line, id)| (line.name.clone(), id.map_or(0, |(id, origin)| initial(model, id) - origin)))
            .collect(),
        stands_for: document.variables,
        initial: model.sole_initial_state().unwrap_or_default(),
    })
}
