//! The whole PRISM text: what the templates are given, and how they are filled.

use itertools::Itertools;
use serde::Serialize;
use trust2smv_ir::{
    Answer, Chance, Control, Domain, ExprId, Identifiers, Model, NoAnswer, Op, OrderedMap, VarId, comment,
};

use crate::arithmetic::Arithmetic;
use crate::expression::{Binding, Printer};
use crate::modules::{Command, Module, Modules};
use crate::properties::{Dialect, Properties};
use crate::steps::fits_prism;

/// Both solvers write out each use of a formula, and are hopelessly slow past this many nodes.
const MAX_EXPANDED_NODES: u64 = 20_000_000;

#[derive(Serialize)]
pub struct Line {
    pub name: String,
    text: String,
    comment: String,
}

pub fn line(name: &str, text: String, remark: &str) -> Line {
    Line { name: name.to_owned(), text, comment: comment(remark) }
}

#[derive(Serialize)]
struct CommandText {
    guard: String,
    /// Each has its chance as its name.
    outcomes: Vec<Line>,
}

#[derive(Serialize)]
pub struct ModuleText {
    name: String,
    pub variables: Vec<Line>,
    commands: Vec<CommandText>,
}

#[derive(Serialize)]
pub struct Document {
    pub source: String,
    kind: &'static str,
    action: &'static str,
    constants: Vec<Line>,
    formulas: Vec<Line>,
    pub modules: Vec<ModuleText>,
    labels: Vec<Line>,
    rewards: Vec<Line>,
    pub properties: Vec<Line>,
    #[serde(skip)]
    pub variables: Vec<Option<(VarId, i64)>>,
}

pub fn initial(model: &Model, variable: VarId) -> i64 {
    model.variable(variable).initial.unwrap_or(0).into()
}

pub fn render(template: &str, document: &Document) -> Answer<String> {
    let text = tera::Context::from_serialize(document)
        .and_then(|context| tera::Tera::one_off(template, &context, false));
    text.map(|text| text.trim_end().to_owned() + "\n")
        .map_err(|error| NoAnswer::Internal(format!("a PRISM template failed: {error}")))
}

pub fn document(
    model: &mut Model,
    dialect: Dialect,
    undefined: &[String],
    with_faults: bool,
    ask: impl FnOnce(&mut Properties) -> Answer<()>,
) -> Answer<Document> {
    let (mut arithmetic, mut names) = (Arithmetic::default(), Identifiers::reserving(crate::RESERVED));
    let parameters = model.parameters.iter().map(|parameter| names.fresh(&parameter.name)).collect_vec();
    let mut asker = Properties::new(model, &mut arithmetic, &mut names, (&parameters, undefined), dialect);
    ask(&mut asker)?;
    let Properties { labels, rewards, horizons, has_means, .. } = asker;
    let mut labels = labels.into_iter().collect_vec();
    if with_faults {
        let fault = model.any_fault();
        labels.push((arithmetic.convert(model, fault)?, "model_error".to_owned()));
    }
    // In Storm a deadlock that it has repaired earns no reward.
    let modules = Modules::new(model, &mut arithmetic, has_means)?;
    let roots = modules
        .roots()
        .chain(labels.iter().map(|label| label.0))
        .chain(rewards.keys().copied())
        .collect_vec();
    if roots.iter().map(|&root| u64::from(model.exprs.size(root))).sum::<u64>() > MAX_EXPANDED_NODES {
        return Err(NoAnswer::Limit(format!(
            "PRISM would expand this model to more than {MAX_EXPANDED_NODES} operators; use {} or sample",
            Control::Engine("explicit")
        )));
    }
    let mut printer = Printer::new(model, &modules.totals, &roots, parameters, &mut names);
    // When it prints a state, PRISM 4.10 adds a variable's lower bound twice.
    printer.counts_from_zero = dialect == Dialect::Prism;
    let quote = |id| model.quotes.get(id).map_or("", String::as_str);
    let mut document = Document {
        source: String::new(),
        kind: match model.chance {
            Chance::Dtmc => "dtmc",
            Chance::Ctmc => "ctmc",
            Chance::Mdp | Chance::None => "mdp",
        },
        action: if modules.modules.len() > 1 { "step" } else { "" },
        constants: constants(model, &printer, &horizons, undefined),
        formulas: printer
            .formulas
            .iter()
            .map(|(id, name)| line(name, printer.body(*id).0, quote(id)))
            .collect(),
        modules: modules
            .modules
            .iter()
            .map(|module| module_text(model, &printer, module, &mut names))
            .collect(),
        labels: labels.iter().map(|(id, name)| line(name, printer.text(*id), "")).collect(),
        rewards: rewards.iter().map(|(id, name)| line(name, printer.reward(*id), "")).collect(),
        properties: Vec::new(),
        variables: modules
            .modules
            .iter()
            .flat_map(|module| module.variables.iter().map(|&id| Some((id, printer.origin(id)))))
            .collect(),
    };
    if document.variables.is_empty() {
        document.modules[0].variables.push(line(
            &names.fresh("unused"),
            "bool init false".to_owned(),
            "PRISM needs a variable",
        ));
        document.variables.push(None);
    }
    Ok(document)
}

fn constants(
    model: &Model,
    printer: &Printer,
    horizons: &OrderedMap<ExprId, String>,
    undefined: &[String],
) -> Vec<Line> {
    let counts_steps = |position| {
        let measures = model
            .exprs
            .modal_nodes(model.formulas())
            .into_iter()
            .filter_map(|(id, _)| model.exprs.as_measure(id)?.horizon);
        model.chance != Chance::Ctmc
            && measures.into_iter().any(|horizon| {
                *model.exprs.op(horizon) == Op::Parameter(position) && fits_prism(model, horizon, undefined)
            })
    };
    let whole = |id| {
        if model.exprs.as_number(id).is_some() {
            printer.text(id)
        } else {
            format!("round({})", printer.text(id))
        }
    };
    let declare = |name: &str, value, is_whole| match is_whole {
        true => line(&format!("int {name}"), whole(value), ""),
        false => line(&format!("double {name}"), printer.text(value), ""),
    };
    let mut lines = Vec::new();
    for (position, parameter) in model.parameters.iter().enumerate() {
        let declared = declare(&printer.parameters[position], parameter.value, counts_steps(position));
        lines.push(match undefined.contains(&parameter.name) {
            true => line(&declared.name, String::new(), &format!("in the source, {}", declared.text)),
            false => declared,
        });
    }
    lines
        .extend(horizons.iter().map(|(&horizon, name)| declare(name, horizon, model.chance != Chance::Ctmc)));
    lines
}

fn module_text(model: &Model, printer: &Printer, module: &Module, names: &mut Identifiers) -> ModuleText {
    let declare = |&id: &VarId| {
        let variable = model.variable(id);
        let (low, high) = variable.domain.bounds();
        let [low, high, initial] =
            [low.into(), high.into(), initial(model, id)].map(|value| value - printer.origin(id));
        let remark = match &variable.domain {
            Domain::Names(names) => {
                names.iter().enumerate().map(|(value, name)| format!("{value} = {name}")).join(", ")
            }
            Domain::Grid { low, step, .. } if low.is_zero() => {
                format!("{} is this times {step}", variable.name)
            }
            Domain::Grid { low, step, .. } => format!("{} is {low} plus this times {step}", variable.name),
            _ => String::new(),
        };
        let text = match variable.domain {
            Domain::Bool => format!("bool init {}", initial != 0),
            _ => format!("[{low}..{high}] init {initial}"),
        };
        line(&printer.variables[id.index()], text, &remark)
    };
    let command = |command: &Command| {
        let outcomes = command.branches.iter().map(|branch| {
            let is_certain = command.branches.len() == 1 && model.chance != Chance::Ctmc;
            let chance =
                if is_certain { String::new() } else { printer.within(branch.chance, Binding::Product) };
            let mut updates = branch.updates.iter().map(|&(variable, value)| printer.update(variable, value));
            line(
                &chance,
                if branch.updates.is_empty() { "true".to_owned() } else { updates.join(" & ") },
                &branch.story,
            )
        });
        CommandText { guard: printer.text(command.guard), outcomes: outcomes.collect() }
    };
    ModuleText {
        name: names.fresh(&module.name),
        variables: module.variables.iter().map(declare).collect(),
        commands: module.commands.iter().map(command).collect(),
    }
}
