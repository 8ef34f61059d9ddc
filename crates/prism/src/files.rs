//! The two uses of the text: for a user to run, and for the driver to ask some measures.

use itertools::Itertools;
use trust2smv_ir::{Answer, ExprId, Model, NoAnswer, Sources, State, VarId, comment};
use trust2smv_templates::{PRISM_MODEL, PRISM_PROPERTIES};

use crate::document::{Line, document, initial, line, render};
use crate::properties::Properties;
use crate::query::{Query, Term};
use crate::view::{Dialect, View};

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
    pub is_game: bool,
    pub queries: Vec<Answer<Query>>,
    /// Each PRISM variable with its initial value, in the order of the text.
    pub variables: Vec<(String, i64)>,
    /// The model's variable, and its value where that of the text is 0.
    stands_for: Vec<Option<(VarId, i64)>>,
    /// Of the variables that the source lacks too.
    initial: State,
    source_variables: usize,
    at_rest: Vec<VarId>,
}

impl Asking {
    /// The state of the source at which the text starts.
    pub fn start(&self) -> State {
        self.initial[..self.source_variables].to_vec()
    }

    /// The state of the source in which the variables of the text have these values. The inner `None` is for a
    /// state that only the text has, and the outer for values that are no state at all.
    pub fn state(&self, values: &[i32]) -> Option<Option<State>> {
        let mut state = self.initial.clone();
        for (variable, &value) in self.stands_for.iter().zip(values) {
            if let Some((variable, origin)) = variable {
                state[variable.index()] = (i64::from(value) + origin).try_into().ok()?;
            }
        }
        let is_at_rest = self.at_rest.iter().all(|variable| state[variable.index()] == 0);
        state.truncate(self.source_variables);
        (values.len() == self.variables.len()).then_some(is_at_rest.then_some(state))
    }
}

/// The model with its own properties. The parameters in `undefined` get no value, so that a solver's
/// command line can give them one.
pub fn standalone(mut model: Model, sources: &Sources, undefined: &[String]) -> Answer<Files> {
    let (properties, mut unasked) = (model.properties.clone(), Vec::new());
    let mut lines = Vec::new();
    let has_faults = !model.faults.is_empty();
    let view = View::for_properties(&mut model);
    let mut document = document(&mut model, (view, Dialect::Both), undefined, has_faults, |asker| {
        if has_faults {
            let remark = "If this is false, the model has an error and no other result means anything.";
            lines.push(line("no_model_error", asker.never("model_error"), remark));
        }
        let names = properties.iter().map(|property| asker.names.fresh(&property.name)).collect_vec();
        for (position, property) in properties.iter().enumerate() {
            asker.stem = property.name.clone();
            let reason = match asker.goal(property.goal) {
                Ok(query) => write(asker, &query, (&names[position], &property.text), &mut lines),
                Err(NoAnswer::Unsupported(reason) | NoAnswer::Limit(reason)) => {
                    lines.push(line("", String::new(), &format!("{}: {reason}", property.name)));
                    Some(reason)
                }
                Err(other) => return Err(other),
            };
            unasked.extend(reason.map(|reason| Unasked { property: position, reason }));
        }
        Ok(())
    })?;
    (document.source, document.properties) = (comment(sources.name(0)), lines);
    Ok(Files {
        model: render(PRISM_MODEL, &document)?,
        properties: render(PRISM_PROPERTIES, &document)?,
        unasked,
    })
}

/// Adds the properties of a query to `lines`. If none is the answer as it stands, says how to get that.
fn write(
    asker: &mut Properties,
    query: &Query,
    (name, source): (&str, &str),
    lines: &mut Vec<Line>,
) -> Option<String> {
    let stem = asker.stem.clone();
    for proviso in &query.provisos {
        let remark = format!("If this is false, {stem} has no value: {}.", proviso.failure);
        lines.push(line(
            &asker.names.fresh(&format!("{stem}_{}", proviso.suffix)),
            proviso.text.clone(),
            &remark,
        ));
    }
    if query.is_direct() || asker.is_game() {
        let text = if query.is_direct() { query.terms[0].text.clone() } else { query.as_arithmetic() };
        lines.push(line(name, text, source));
        return None;
    }
    let names = query
        .terms
        .iter()
        .map(|term| asker.names.fresh(&format!("{stem}_{}", query.suffix(term))))
        .collect_vec();
    let reason = format!("it is {}", query.recipe(&names));
    let part = |(term, name): (&Term, &String)| line(name, term.text.clone(), &format!("{stem}: {reason}"));
    lines.extend(query.terms.iter().zip(&names).map(part));
    Some(reason)
}

/// Each of the `measures` has this `view`.
pub fn for_measures(model: &Model, measures: &[ExprId], view: View, dialect: Dialect) -> Answer<Asking> {
    let (is_game, source_variables) = (view.is_game(model.chance), model.variables.len());
    let (mut queries, model) = (Vec::new(), &mut model.clone());
    let mut document = document(model, (view, dialect), &[], false, |asker| {
        asker.stem = "asked".to_owned();
        queries.extend(measures.iter().map(|&measure| asker.measure(measure)));
        Ok(())
    })?;
    document.source = "A model".to_owned();
    Ok(Asking {
        model: render(PRISM_MODEL, &document)?,
        is_game,
        queries,
        variables: document
            .modules
            .iter()
            .flat_map(|module| &module.variables)
            .zip(&document.variables)
            .map(|(line, id)| (line.name.clone(), id.map_or(0, |(id, origin)| initial(model, id) - origin)))
            .collect(),
        stands_for: document.variables,
        source_variables,
        at_rest: document.at_rest,
        initial: model.sole_initial_state().unwrap_or_default(),
    })
}
