//! The whole PRISM text: what the templates are given, and how they are filled.

use itertools::Itertools;
use serde::Serialize;
use trust2smv_ir::{
    Answer, Chance, Control, Domain, ExprId, Identifiers, Model, NoAnswer, Op, OrderedMap, Role, VarId,
    comment,
};

use crate::actions::{self, STEP};
use crate::arithmetic::Arithmetic;
use crate::commands::{Command, Module, Side};
use crate::expression::{Binding, Printer};
use crate::modules::Modules;
use crate::names::ValueNames;
use crate::properties::{Declared, Properties, Vocabulary};
use crate::reserved::identifiers;
use crate::staging::Staging;
use crate::steps::fits_prism;
use crate::view::{Dialect, View};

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
    action: String,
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

/// A player with its actions, or a reward structure with its lines.
#[derive(Serialize)]
struct List {
    name: String,
    items: Vec<String>,
}

#[derive(Serialize)]
pub struct Document {
    pub source: String,
    kind: &'static str,
    is_signed: bool,
    /// How the text differs from the source.
    remarks: Vec<String>,
    players: Vec<List>,
    constants: Vec<Line>,
    formulas: Vec<Line>,
    pub modules: Vec<ModuleText>,
    labels: Vec<Line>,
    rewards: Vec<List>,
    pub properties: Vec<Line>,
    #[serde(skip)]
    pub variables: Vec<Option<(VarId, i64)>>,
    /// As in [`Staging`].
    #[serde(skip)]
    pub at_rest: Vec<VarId>,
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
    (view, dialect): (View, Dialect),
    undefined: &[String],
    with_faults: bool,
    ask: impl FnOnce(&mut Properties) -> Answer<()>,
) -> Answer<Document> {
    let source_variables = model.variables.len();
    let (staging, mut arithmetic) = (Staging::new(model, view)?, Arithmetic::default());
    let mut names = identifiers(staging.is_game() || dialect == Dialect::Prism);
    let parameters = model.parameters.iter().map(|parameter| names.fresh(&parameter.name)).collect_vec();
    let sides = staging.sides(model).into_iter().filter(|_| staging.is_game());
    let sides = sides.map(|side| names.fresh(&side)).collect_vec();
    let vocabulary = Vocabulary { taken: &mut names, parameters: &parameters, undefined, sides: &sides };
    let mut asker = Properties::new((model, &staging), &mut arithmetic, vocabulary, dialect);
    ask(&mut asker)?;
    let Declared { labels, rewards, horizons, has_means } = asker.declared;
    let mut labels = labels.into_iter().collect_vec();
    if with_faults {
        let fault = model.any_fault();
        labels.push((arithmetic.convert(model, fault)?, "model_error".to_owned()));
    }
    let takes_turns = !staging.actions.is_empty();
    // In Storm a deadlock that it has repaired earns no reward. With turns there is none.
    let stutters = (has_means || !staging.added.is_empty()) && !takes_turns;
    let mut modules = Modules::new(model, &mut arithmetic, stutters, &staging.added)?;
    let names_each = takes_turns || rewards.keys().any(|reward| reward.on_step != ExprId::ZERO);
    actions::name(model, &mut modules.modules, names_each.then_some(&staging.actions), &mut names);
    let items =
        |(reward, name)| Ok((name, actions::items(model, &mut arithmetic, &modules.modules[0], reward)?));
    let rewards = rewards.into_iter().map(items).collect::<Answer<Vec<_>>>()?;
    let roots = modules
        .roots()
        .chain(labels.iter().map(|label| label.0))
        .chain(rewards.iter().flat_map(|reward| &reward.1).flat_map(|item| [item.guard, item.amount]))
        .collect_vec();
    if roots.iter().map(|&root| u64::from(model.exprs.size(root))).sum::<u64>() > MAX_EXPANDED_NODES {
        return Err(NoAnswer::Limit(format!(
            "PRISM would expand this model to more than {MAX_EXPANDED_NODES} operators; use {} or sample",
            Control::Engine("explicit")
        )));
    }
    let mut printer = Printer::new(model, &modules.totals, &roots, parameters, &mut names);
    printer.values = ValueNames::new(model, source_variables, &mut names);
    // When it prints a state, PRISM 4.10 adds a variable's lower bound twice.
    printer.counts_from_zero = dialect == Dialect::Prism;
    let quote = |id| model.quotes.get(id).map_or("", String::as_str);
    let (step, is_signed) = (if modules.modules.len() > 1 { STEP } else { "" }, staging.view.is_signed);
    let mut document = Document {
        source: String::new(),
        kind: match model.chance {
            _ if staging.is_game() => "smg",
            Chance::Dtmc => "dtmc",
            Chance::Ctmc => "ctmc",
            Chance::Mdp | Chance::None => "mdp",
        },
        is_signed,
        remarks: remarks(model, &staging),
        players: sides
            .into_iter()
            .zip([Side::Players, Side::Opponents])
            .map(|(name, side)| List { name, items: actions::owned(&modules.modules, side) })
            .collect(),
        constants: constants(model, &printer, &horizons, undefined),
        formulas: printer
            .formulas
            .iter()
            .map(|(id, name)| line(name, printer.body(*id).0, quote(id)))
            .collect(),
        modules: modules
            .modules
            .iter()
            .map(|module| module_text(model, &printer, (module, step), &mut names))
            .collect(),
        labels: labels.iter().map(|(id, name)| line(name, printer.text(*id), "")).collect(),
        rewards: rewards
            .into_iter()
            .map(|(name, items)| List {
                name,
                items: items.iter().map(|item| printer.reward(item, is_signed)).collect(),
            })
            .collect(),
        properties: Vec::new(),
        variables: modules
            .modules
            .iter()
            .flat_map(|module| module.variables.iter().map(|&id| Some((id, printer.origin(id)))))
            .collect(),
        at_rest: staging.at_rest,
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

fn remarks(model: &Model, staging: &Staging) -> Vec<String> {
    let names = |role| {
        let seats = staging.view.seats.iter().filter(|seat| seat.role == role);
        comment(&seats.map(|seat| model.agent_name(seat.agent)).join(", "))
    };
    let opponents =
        if staging.chance == Chance::Mdp { "the scheduler".to_owned() } else { names(Role::Opponent) };
    let against = if staging.is_game() { format!(", against {opponents}") } else { String::new() };
    let remarks = [
        (staging.view.has(Role::Player), format!("The players: {}{against}.", names(Role::Player))),
        (staging.view.bars_any(), "The branches that `without` bars are taken away.".to_owned()),
        (staging.stride > 1, format!("A step of the source is {} steps here.", staging.stride)),
    ];
    remarks.into_iter().filter_map(|(applies, remark)| applies.then_some(remark)).collect()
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
            .filter_map(|(id, _)| model.exprs.as_objective(id)?.horizon());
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
    let values = printer.values.constants.iter();
    lines.extend(values.map(|((_, number), name)| line(&format!("int {name}"), number.to_string(), "")));
    lines
}

fn module_text(
    model: &Model,
    printer: &Printer,
    (module, step): (&Module, &str),
    names: &mut Identifiers,
) -> ModuleText {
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
        let action = command.action.as_ref().map_or(step, |action| &action.name).to_owned();
        CommandText { action, guard: printer.text(command.guard), outcomes: outcomes.collect() }
    };
    ModuleText {
        name: names.fresh(&module.name),
        variables: module.variables.iter().map(declare).collect(),
        commands: module.commands.iter().map(command).collect(),
    }
}
