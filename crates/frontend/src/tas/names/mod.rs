//! Checks every name and every count of arguments, in unused declarations too, before anything is expanded.

mod expressions;
mod guests;

use trust2smv_ir::{Code, Diagnostic};

use super::ast::*;
use super::guest::Use;
use super::program::Program;
use super::tables::{ModelTables, Tables};
use crate::suggest::unknown;

const SPECIAL_ACTIONS: &[(&str, &[usize])] =
    &[("ent", &[1]), ("esc", &[1]), ("obs", &[1, 2]), ("fake_obs", &[2])];
const ATTACKS: &[(&str, &[&str])] = &[
    ("lie", &["by", "target", "scores", "literal"]),
    ("bad_mouthing", &["by", "target", "literal"]),
    ("ballot_stuffing", &["by", "target", "literal"]),
    ("outsider", &["target", "scores"]),
    ("sybil", &["identities", "target", "scores"]),
    ("selfish", &["by"]),
    ("on_off", &["by"]),
    ("whitewash", &["by"]),
];

struct Names<'a> {
    tables: &'a Tables<'a>,
    /// The trust model whose inside is being checked.
    model: Option<&'a ModelTables<'a>>,
    bound: Vec<&'a str>,
    actions: trust2smv_ir::Set<&'a str>,
    errors: Vec<Diagnostic>,
}

pub fn check<'a>(program: &'a Program, tables: &'a Tables<'a>, uses: &[Use<'a>]) -> Vec<Diagnostic> {
    let declared = tables
        .interactions
        .iter()
        .flat_map(|interaction| interaction.input.iter().chain([&interaction.action]));
    let actions = declared.map(|action| action.name.text.as_str()).collect();
    let mut names = Names { tables, model: None, bound: Vec::new(), actions, errors: Vec::new() };
    program.declarations.iter().for_each(|declaration| names.declaration(declaration));
    program.defines.iter().for_each(|(_, value)| names.expr(value));
    program.questions.iter().for_each(|question| names.question(question));
    for (expr, bound) in uses {
        names.bound.clone_from(bound);
        names.expr(expr);
    }
    names.errors
}

impl<'a> Names<'a> {
    fn known(&mut self, what: &str, name: &Name, known: impl IntoIterator<Item = &'a str> + Clone) -> bool {
        let found = known.clone().into_iter().any(|candidate| candidate == name.text);
        self.errors.extend((!found).then(|| unknown(what, &name.text, name.span, known)));
        found
    }

    fn arity(&mut self, name: &Name, what: &str, allowed: &[usize], given: usize) {
        if !allowed.contains(&given) {
            let wanted = allowed.iter().map(usize::to_string).collect::<Vec<_>>().join(" or ");
            let what = if allowed == [1] { what } else { &format!("{}s", what.replace("index", "indice")) };
            let title = format!("`{}` takes {wanted} {what}, not {given}", name.text);
            self.errors.push(Diagnostic::of(Code::WrongArity, title).at(name.span));
        }
    }

    fn within(&mut self, names: impl IntoIterator<Item = &'a Name>, check: impl FnOnce(&mut Self)) {
        let outer = self.bound.len();
        self.bound.extend(names.into_iter().map(|name| name.text.as_str()));
        check(self);
        self.bound.truncate(outer);
    }

    fn under(&mut self, binders: &'a Binders, check: impl FnOnce(&mut Self)) {
        self.within([], |names| {
            for (name, set) in &binders.each {
                names.expr(set);
                names.bound.push(&name.text);
            }
            names.exprs(binders.filter.as_deref());
            check(names);
        });
    }

    fn declaration(&mut self, declaration: &'a Declaration) {
        match declaration {
            _ if self.errors.len() >= crate::syntax::MAX_ERRORS => {}
            Declaration::Import(_) | Declaration::Mode(..) => {}
            Declaration::Param(_, value) | Declaration::Bound(value) => self.expr(value),
            Declaration::Def(def) => self.within(&def.parameters, |names| names.expr(&def.body)),
            Declaration::Process(def) => self.within(&def.parameters, |names| names.process(&def.body)),
            Declaration::Agents(agents) => self.agents(agents),
            Declaration::Group(member, members) => self.under(&member.binders, |names| names.expr(members)),
            Declaration::Variable(variable) => self.variable(variable),
            Declaration::Interaction(interaction) => {
                let Interaction { action, input, clauses, .. } = interaction.as_ref();
                self.under(&clauses.binders, |names| {
                    names.exprs(input.iter().chain([action]).flat_map(|action| &action.indices));
                    names.exprs([&clauses.when, &clauses.weight, &clauses.prefer].into_iter().flatten());
                    names.effects(&clauses.effects);
                });
            }
            Declaration::Model(model) => self.trust_model(model),
            Declaration::Trust(_, instance) => self.trust(instance),
            Declaration::Init(init) => self.under(&init.binders, |names| {
                if names.known("thing to initialise", &init.target, ["opinions"]) {
                    names.arity(&init.target, "argument", &[3], init.arguments.len());
                }
                names.exprs(init.arguments.iter().chain([&init.value]));
            }),
            Declaration::Attack(_, kinds) => kinds.iter().for_each(|kind| self.attack(kind)),
            Declaration::Question(question) => self.question(question),
        }
    }

    fn agents(&mut self, agents: &'a Agents) {
        let before = self.errors.len();
        for member in &agents.members {
            self.under(&member.binders, |names| {
                if names.errors.len() == before {
                    names.process(&agents.process);
                    for (name, value) in &agents.with {
                        names.local(name);
                        names.expr(value);
                    }
                }
            });
        }
    }

    fn local(&mut self, name: &Name) {
        let text = name.text.as_str();
        if self.tables.shared.contains_key(text) && !self.tables.locals.contains_key(text) {
            let error = Diagnostic::of(Code::NoSuchVariable, format!("an agent has no variable `{text}`"));
            self.errors.push(error.at(name.span).advise("it is `shared`, so each group has one"));
        }
        self.field(name);
    }

    fn variable(&mut self, variable: &'a Variable) {
        if let Some(word) = variable.per_pair.as_ref().filter(|word| word.text != "agents" || variable.shared)
        {
            let hint =
                "only a `local` takes an index, and that is `agents`: `local heard[agents] : 0..3 = 0;`";
            self.errors.push(
                Diagnostic::of(Code::BadVariableIndex, "this variable cannot be indexed so")
                    .at(word.span)
                    .advise(hint),
            );
        }
        if let Some(Type::Grid { low, high, step }) = &variable.kind {
            self.exprs([low, high].into_iter().chain(step).map(|bound| &**bound));
        }
        self.expr(&variable.initial);
    }

    fn trust_model(&mut self, model: &'a TrustModel) {
        let Some((_, tables)) =
            self.tables.models.get(model.name.text.as_str()).filter(|m| m.0 == model.name.span)
        else {
            return;
        };
        self.model = Some(tables);
        self.exprs(
            tables
                .parameters
                .values()
                .filter_map(|(_, default)| *default)
                .chain(tables.scores.iter().copied()),
        );
        tables.variables.iter().for_each(|variable| self.variable(variable));
        for (name, (_, def)) in &tables.defs {
            if ["trust", "trusts"].contains(name) {
                self.arity(&def.name, "parameter", &[2], def.parameters.len());
            }
            self.within(&def.parameters, |names| names.expr(&def.body));
        }
        for (event, (_, handler)) in &tables.handlers {
            if self.known("event", &handler.event, ["obs", "step"]) {
                self.arity(
                    &handler.event,
                    "parameter",
                    &[if *event == "obs" { 3 } else { 0 }],
                    handler.parameters.len(),
                );
            }
            self.within(&handler.parameters, |names| names.effects(&handler.effects));
        }
        let needs = [
            ("`def trust(i, j) = ...;`", tables.defs.contains_key("trust")),
            ("`scores`", !tables.scores.is_empty()),
        ];
        for (missing, _) in needs.into_iter().filter(|(_, present)| !present) {
            let title = format!("the trust model `{}` lacks {missing}", model.name.text);
            self.errors.push(Diagnostic::of(Code::IncompleteTrustModel, title).at(model.name.span));
        }
        self.model = None;
    }

    fn arguments(&mut self, instance: &'a Instance, parameters: &[&'a str]) {
        for (position, (name, value)) in instance.arguments.iter().enumerate() {
            self.known(&format!("parameter of {}:", instance.name.text), name, parameters.iter().copied());
            let earlier = instance.arguments[..position].iter().find(|(other, _)| other.text == name.text);
            self.errors.extend(
                earlier.map(|(first, _)| super::tables::twice("this argument", name.span, first.span)),
            );
            self.expr(value);
        }
    }

    fn trust(&mut self, instance: &'a Instance) {
        let Some((_, model)) = self.tables.models.get(instance.name.text.as_str()) else {
            let mut error = unknown(
                "trust model",
                &instance.name.text,
                instance.name.span,
                self.tables.models.keys().copied(),
            );
            let declares = |text: &str| text.contains(&format!("model {}(", instance.name.text));
            if let Some((path, _)) = super::library::LIBRARY.iter().find(|(_, text)| declares(text)) {
                error.hint = Some(format!("it is in the library: add `import \"{path}\";`"));
            }
            return self.errors.push(error);
        };
        self.arguments(instance, &model.parameters.keys().copied().collect::<Vec<_>>());
        for (name, (span, _)) in model.parameters.iter().filter(|(_, (_, default))| default.is_none()) {
            if instance.arguments.iter().all(|(given, _)| given.text != *name) {
                let title = format!("`{}` needs a value for `{name}`", instance.name.text);
                self.errors.push(
                    Diagnostic::of(Code::WrongArity, title)
                        .at(instance.name.span)
                        .label(*span, "has no default"),
                );
            }
        }
    }

    fn attack(&mut self, kind: &'a Instance) {
        self.known("kind of attack", &kind.name, ATTACKS.iter().map(|(name, _)| *name));
        if let Some((_, parameters)) = ATTACKS.iter().find(|(name, _)| *name == kind.name.text) {
            self.arguments(kind, parameters);
        }
    }

    fn question(&mut self, question: &'a Question) {
        match &question.body {
            QuestionBody::Formula(formula) => self.expr(formula),
            QuestionBody::Extreme { value, filter, key, .. } => {
                self.exprs([value].into_iter().chain(filter.as_deref()).chain(key.as_deref()));
            }
        }
        self.exprs(&question.expect);
    }

    fn effects(&mut self, effects: &'a [Effect]) {
        for effect in effects {
            self.under(&effect.binders, |names| match &effect.kind {
                EffectKind::Assign(target, value) => names.exprs([target, value]),
                EffectKind::Membership(group, _) => names.expr(group),
            });
        }
    }

    fn process(&mut self, process: &'a Process) {
        match process {
            _ if self.errors.len() >= crate::syntax::MAX_ERRORS => {}
            Process::Nil => {}
            Process::Call(call) => {
                match self.tables.processes.get(call.name.text.as_str()) {
                    _ if self.bound.contains(&call.name.text.as_str()) => {}
                    Some((_, def)) => {
                        self.arity(&call.name, "index", &[def.parameters.len()], call.indices.len())
                    }
                    None => {
                        let error = unknown(
                            "process",
                            &call.name.text,
                            call.name.span,
                            self.tables.processes.keys().copied(),
                        );
                        let hint =
                            format!("an action needs something to follow it, as in `{} . 0`", call.name.text);
                        let is_action = self.actions.contains(call.name.text.as_str());
                        self.errors.push(if is_action { error.hint(hint) } else { error });
                    }
                }
                self.exprs(&call.indices);
            }
            Process::Prefix(act, weight, then) => {
                self.act(act);
                self.exprs(weight.as_deref());
                self.process(then);
            }
            Process::Choice(summands) => summands.iter().for_each(|summand| self.process(summand)),
            Process::Chance(probability, left, right) => {
                self.expr(probability);
                self.process(left);
                self.process(right);
            }
            Process::Sum(body, binders) => self.under(binders, |names| names.process(body)),
        }
    }

    fn act(&mut self, act: &'a Act) {
        match act {
            Act::Tau(_) => {}
            Act::Named(action) => self.action(action),
            Act::Special(call) => {
                match SPECIAL_ACTIONS.iter().find(|(name, _)| *name == call.name.text) {
                    Some((_, counts)) => self.arity(&call.name, "argument", counts, call.indices.len()),
                    None => {
                        let hint = "only `ent`, `esc`, `obs` and `fake_obs` take `( )`; indices go in `[ ]`";
                        self.errors.push(
                            unknown("built-in action", &call.name.text, call.name.span, []).advise(hint),
                        );
                    }
                }
                self.exprs(&call.indices);
            }
        }
    }

    fn action(&mut self, action: &'a Indexed) {
        let name = &action.name;
        if !self.actions.contains(name.text.as_str()) {
            let mut error = unknown("action", &name.text, name.span, self.actions.iter().copied());
            let declare =
                || format!("declare it in a `sync` or a `broadcast`, or with `rule {};`", name.text);
            error.hint = error.hint.or_else(|| Some(declare()));
            self.errors.push(error);
        }
        self.exprs(&action.indices);
    }
}
