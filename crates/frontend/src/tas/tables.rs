//! The declarations by name, one table for each name space, with the settings applied.

use trust2smv_ir::{Chance, Code, Control, Diagnostic, OrderedMap, Span};

use super::ast::*;
use super::guest::Lexicon;
use super::program::Program;
use crate::{Settings, did_you_mean};

/// A table from names to where they are declared and what they stand for.
pub type Table<'a, T> = OrderedMap<&'a str, (Span, T)>;

/// What a name in an expression can stand for.
#[derive(Clone, Copy)]
pub enum Global<'a> {
    Param(&'a Expr),
    Def(&'a Def),
    /// A position in [`Tables::families`].
    Family(usize),
}

/// The declaration of an agent or a group, or of an indexed family of them.
#[derive(Clone, Copy)]
pub struct Family<'a> {
    pub member: &'a Member,
    pub kind: FamilyKind<'a>,
}

#[derive(Clone, Copy)]
pub enum FamilyKind<'a> {
    Agents(&'a Agents),
    Groups(&'a Expr),
}

/// The inside of one trust model.
#[derive(Default)]
pub struct ModelTables<'a> {
    pub parameters: Table<'a, Option<&'a Expr>>,
    pub scores: Vec<&'a Expr>,
    pub defs: Table<'a, &'a Def>,
    pub variables: Vec<&'a Variable>,
    pub handlers: Table<'a, &'a Handler>,
}

#[derive(Default)]
pub struct Tables<'a> {
    pub lockstep: bool,
    pub chance: Option<Chance>,
    pub values: Table<'a, Global<'a>>,
    pub functions: Table<'a, &'a Def>,
    pub processes: Table<'a, &'a ProcessDef>,
    pub families: Vec<Family<'a>>,
    /// Each agent's variables, and whether the trust model declares them.
    pub locals: Table<'a, (&'a Variable, bool)>,
    pub shared: Table<'a, (&'a Variable, bool)>,
    pub interactions: Vec<&'a Interaction>,
    pub models: Table<'a, ModelTables<'a>>,
    pub trusts: Table<'a, &'a Instance>,
    /// The trust instance in use.
    pub trust: Option<&'a Instance>,
    pub bound: Option<&'a Expr>,
    pub inits: Vec<&'a Init>,
    pub attacks: Table<'a, &'a [Instance]>,
    /// The kinds of the attack in use, and the families that it adds.
    pub attack: &'a [Instance],
    pub outsiders: &'a [String],
    /// See [`Settings::is_control`].
    pub is_control: bool,
    pub questions: Vec<&'a Question>,
    /// Set for the languages that borrow from this one.
    pub lexicon: Option<&'a Lexicon>,
}

/// These always mean the acting agents, so a declaration could never be reached.
const ACTORS: [&str; 3] = ["self", "peer", "peers"];

fn declare<'a, T>(table: &mut Table<'a, T>, name: &'a Name, item: T, errors: &mut Vec<Diagnostic>) {
    match table.get(name.text.as_str()) {
        Some((first, _)) => errors.push(twice(&format!("`{}`", name.text), name.span, *first)),
        None => _ = table.insert(&name.text, (name.span, item)),
    }
}

pub fn twice(what: &str, span: Span, first: Span) -> Diagnostic {
    Diagnostic::of(Code::DeclaredTwice, format!("{what} is declared twice"))
        .at(span)
        .label(first, "first declared here")
}

fn no_such_setting(control: impl std::fmt::Display, what: &str, name: &str, known: Vec<&str>) -> Diagnostic {
    let list = || match known[..] {
        [] => format!("the model declares no {what}"),
        _ => format!("the model declares {}", known.join(", ")),
    };
    Diagnostic::of(Code::UnknownSetting, format!("{control} {name}: there is no {what} of that name"))
        .hint(did_you_mean(name, known.iter().copied()).unwrap_or_else(list))
}

impl<'a> Tables<'a> {
    pub fn new(program: &'a Program, settings: &Settings) -> (Tables<'a>, Vec<Diagnostic>) {
        let (mut tables, mut errors) = (Tables::default(), Vec::new());
        let (mut questions, mut mode) = (Table::default(), None);
        for declaration in &program.declarations {
            match declaration {
                Declaration::Question(question) => {
                    declare(&mut questions, &question.name, question, &mut errors)
                }
                Declaration::Mode(words, span) => {
                    errors.extend(mode.replace(*span).map(|first| twice("the mode", *span, first)));
                    errors.extend(tables.set_mode(words, *span).err());
                }
                other => tables.add(other, &mut errors),
            }
        }
        tables.questions = match &program.questions[..] {
            [] => questions.values().map(|(_, question)| *question).collect(),
            given => given.iter().collect(),
        };
        let names = tables.questions.iter().map(|question| question.name.text.as_str());
        errors.extend(crate::check_selection(&settings.only, names).err());
        tables.questions.retain(|question| settings.selects(&question.name.text));
        for (name, (span, _)) in tables.values.iter().filter(|(name, _)| ACTORS.contains(name)) {
            errors.push(
                Diagnostic::of(Code::DeclaredTwice, format!("`{name}` is built in, and cannot be declared"))
                    .at(*span),
            );
        }
        tables.apply(program, settings, &mut errors);
        (tables, errors)
    }

    /// The parameters and the definitions that have none.
    pub fn declared(&self) -> impl Iterator<Item = (&str, Span)> {
        self.values.iter().map(|(name, (span, _))| (*name, *span))
    }

    pub fn model(&self) -> Option<&ModelTables<'a>> {
        Some(&self.models.get(self.trust?.name.text.as_str())?.1)
    }

    fn add(&mut self, declaration: &'a Declaration, errors: &mut Vec<Diagnostic>) {
        match declaration {
            Declaration::Param(name, value) => declare(&mut self.values, name, Global::Param(value), errors),
            Declaration::Def(def) if def.parameters.is_empty() => {
                declare(&mut self.values, &def.name, Global::Def(def), errors);
            }
            Declaration::Def(def) => declare(&mut self.functions, &def.name, def, errors),
            Declaration::Process(process) => declare(&mut self.processes, &process.name, process, errors),
            Declaration::Agents(agents) => {
                agents
                    .members
                    .iter()
                    .for_each(|member| self.add_family(member, FamilyKind::Agents(agents), errors));
            }
            Declaration::Group(member, members) => {
                self.add_family(member, FamilyKind::Groups(members), errors)
            }
            Declaration::Variable(variable) => self.add_variable(variable, false, errors),
            Declaration::Interaction(interaction) => self.interactions.push(interaction),
            Declaration::Model(model) => {
                declare(&mut self.models, &model.name, model_tables(model, errors), errors)
            }
            Declaration::Trust(name, instance) => declare(&mut self.trusts, name, instance, errors),
            Declaration::Bound(bound) => {
                errors.extend(
                    self.bound.replace(bound).map(|first| twice("the bound", bound.span, first.span)),
                );
            }
            Declaration::Init(init) => self.inits.push(init),
            Declaration::Attack(name, kinds) => declare(&mut self.attacks, name, kinds, errors),
            Declaration::Import(_) | Declaration::Mode(..) | Declaration::Question(_) => {}
        }
    }

    fn add_family(&mut self, member: &'a Member, kind: FamilyKind<'a>, errors: &mut Vec<Diagnostic>) {
        declare(&mut self.values, &member.name, Global::Family(self.families.len()), errors);
        self.families.push(Family { member, kind });
    }

    fn add_variable(&mut self, variable: &'a Variable, in_model: bool, errors: &mut Vec<Diagnostic>) {
        let table = if variable.shared { &mut self.shared } else { &mut self.locals };
        declare(table, &variable.name, (variable, in_model), errors);
    }

    fn set_mode(&mut self, words: &[Name], span: Span) -> Result<(), Diagnostic> {
        let words: Vec<&str> = words.iter().map(|word| word.text.as_str()).collect();
        self.lockstep = words.first() == Some(&"lockstep");
        self.chance = match words[usize::from(self.lockstep)..] {
            [] => None,
            ["dtmc"] => Some(Chance::Dtmc),
            ["mdp"] => Some(Chance::Mdp),
            ["ctmc"] if !self.lockstep => Some(Chance::Ctmc),
            _ => {
                let hint =
                    "the modes are `dtmc`, `mdp`, `ctmc`, `lockstep`, `lockstep dtmc` and `lockstep mdp`";
                return Err(Diagnostic::of(Code::UnknownMode, "there is no such mode").at(span).advise(hint));
            }
        };
        Ok(())
    }

    fn apply(&mut self, program: &'a Program, settings: &Settings, errors: &mut Vec<Diagnostic>) {
        for (key, value) in &program.defines {
            if let Some((_, Global::Param(declared))) = self.values.get_mut(key.as_str()) {
                *declared = value;
                continue;
            }
            let params = self.values.iter().filter(|(_, (_, global))| matches!(global, Global::Param(_)));
            errors.push(no_such_setting(
                Control::Define(""),
                "param",
                key,
                params.map(|(name, _)| *name).collect(),
            ));
        }
        let chosen = settings
            .trust
            .as_ref()
            .map_or(self.trusts.values().next(), |name| self.trusts.get(name.as_str()));
        self.trust = chosen.map(|(_, instance)| *instance);
        if let (Some(name), None) = (&settings.trust, self.trust) {
            errors.push(no_such_setting(
                Control::Trust,
                "trust instance",
                name,
                self.trusts.keys().copied().collect(),
            ));
        }
        if let Some(name) = &program.attack {
            match self.attacks.get(name.as_str()) {
                Some((_, kinds)) => self.attack = kinds,
                None => errors.push(no_such_setting(
                    Control::Attack,
                    "attack",
                    name,
                    self.attacks.keys().copied().collect(),
                )),
            }
        }
        (self.outsiders, self.is_control) = (&program.outsiders, settings.is_control);
        for variable in self.model().map(|model| model.variables.clone()).unwrap_or_default() {
            self.add_variable(variable, true, errors);
        }
    }
}

fn model_tables<'a>(model: &'a TrustModel, errors: &mut Vec<Diagnostic>) -> ModelTables<'a> {
    let mut tables = ModelTables::default();
    for (name, default) in &model.parameters {
        declare(&mut tables.parameters, name, default.as_ref(), errors);
    }
    for item in &model.items {
        match item {
            ModelItem::Scores(scores) => tables.scores.extend(scores),
            ModelItem::Variable(variable) => tables.variables.push(variable),
            ModelItem::Def(def) => declare(&mut tables.defs, &def.name, def, errors),
            ModelItem::Handler(handler) => declare(&mut tables.handlers, &handler.event, handler, errors),
        }
    }
    tables
}
