//! Resolving a program, declaration by declaration.

use trust2smv_ir::{Chance, Code, Diagnostic, Span};

use super::name_spaces::gather;
use super::resolver::{Place, Resolver};
use crate::settings::Settings;
use crate::tas::program::Program;
use crate::tas::syntax::ast::{self, Declaration, Name};
use crate::tas::typed::expr::Expr;
use crate::tas::typed::faults::{TYPES, no_such_variable, twice};
use crate::tas::typed::model::{
    Def, Domain, Effect, EffectKind, Enum, Fairness, Family, FamilyKind, Init, Interaction, Param, Question,
    QuestionBody, Typed, Variable,
};
use crate::tas::typed::process::Process;
use crate::tas::typed::symbols::SymbolKind;
use crate::tas::typed::vocabulary::{Loan, Loaned, Use};

/// The model without types, and the errors in its names and settings.
pub fn resolve(
    program: &Program,
    settings: &Settings,
    loan: Option<Loan>,
) -> (Typed, Loaned, Vec<Diagnostic>) {
    let (mut typed, mut errors) = (Typed::default(), Vec::new());
    typed.tables.clone_from(&program.tables);
    let names = &gather(program, &mut typed.symbols, &mut errors);
    let (vocabulary, place) = (loan.map(|loan| loan.vocabulary), Place::top_level());
    let mut resolver = Resolver { names, vocabulary, typed, loaned: None, place, in_use: None, errors };
    resolver.mode(program);
    resolver.choose(program, settings);
    program.declarations.iter().for_each(|declaration| resolver.declaration(declaration));
    resolver.give_values(program);
    program.questions.iter().for_each(|question| resolver.question(question));
    resolver.select_questions(program, settings);
    program.followed.iter().for_each(|followed| resolver.follow(followed, settings.is_apart));
    resolver.typed.names_branches = settings.names_branches;
    let loaned = resolver.uses(loan.map_or(&[], |loan| loan.uses));
    (resolver.typed, loaned, resolver.errors)
}

impl<'a> Resolver<'a> {
    fn mode(&mut self, program: &Program) {
        let mut earlier = None;
        for declaration in &program.declarations {
            let Declaration::Mode(words, span) = declaration else { continue };
            self.errors.extend(earlier.replace(*span).map(|first| twice("the mode", *span, first)));
            let words: Vec<&str> = words.iter().map(|word| word.text.as_str()).collect();
            self.typed.lockstep = words.first() == Some(&"lockstep");
            self.typed.chance = match words[usize::from(self.typed.lockstep)..] {
                [] => None,
                ["dtmc"] => Some(Chance::Dtmc),
                ["mdp"] => Some(Chance::Mdp),
                ["ctmc"] if !self.typed.lockstep => Some(Chance::Ctmc),
                _ => {
                    let hint =
                        "the modes are `dtmc`, `mdp`, `ctmc`, `lockstep`, `lockstep dtmc` and `lockstep mdp`";
                    self.report(|_| {
                        Diagnostic::of(Code::UnknownMode, "there is no such mode").at(*span).advise(hint)
                    });
                    None
                }
            };
        }
    }

    fn declaration(&mut self, declaration: &'a Declaration) {
        match declaration {
            Declaration::Param(name, value) => self.param(name, Some(value)),
            Declaration::Def(def) => self.def(def),
            Declaration::Process(ast::ProcessDef { name, parameters, body }) => {
                let symbol = self.declared(name);
                let process = self.within(symbol, parameters, |this, parameters| Process {
                    name: name.clone(),
                    symbol,
                    parameters,
                    body: this.behaviour(body),
                });
                self.typed.processes.push(process);
            }
            Declaration::Enum(name, values) => {
                let values = values.iter().map(|value| self.declared(value)).collect();
                self.typed.enums.push(Enum {
                    name: name.text.as_str().into(),
                    symbol: self.declared(name),
                    values,
                });
            }
            Declaration::Agents(agents) => self.agents(agents),
            Declaration::Group(member, members) => {
                self.family(member, |this| FamilyKind::Groups(this.expr(members)))
            }
            Declaration::Variable(variable) => self.variable(variable),
            Declaration::Interaction(interaction) => self.interaction(interaction),
            Declaration::Model(model) => self.trust_model(model),
            Declaration::Trust(name, instance) => self.trust(name, instance),
            Declaration::Bound(bound, halves) => {
                self.typed.halves = *halves;
                let bound = self.expr(bound);
                let first = self.typed.bound.replace(bound);
                self.errors.extend(first.map(|first| twice("the bound", bound.span, first.span)));
            }
            Declaration::Init(init) => self.init(init),
            Declaration::Attack(name, parts) => self.attack(name, parts),
            Declaration::Fairness(ast::Fairness { strong, steps, binders, span }) => {
                let (binders, steps) = self.under(binders, |this| this.action_set(steps));
                self.typed.fairness.push(Fairness { strong: *strong, steps, binders, span: *span });
            }
            Declaration::Reward(reward) => self.reward(reward),
            Declaration::Question(question) => self.question(question),
            Declaration::Import(_) | Declaration::Mode(..) | Declaration::Table(_) => {}
        }
    }

    pub(super) fn param(&mut self, name: &Name, default: Option<&'a ast::Expr>) {
        let (symbol, model, default) = (self.declared(name), self.place.model, self.optional(default));
        self.typed.symbols.need(self.place.user, symbol);
        self.typed.params.push(Param { name: name.clone(), symbol, model, default, given: None });
    }

    pub(super) fn def(&mut self, ast::Def { name, parameters, body }: &'a ast::Def) {
        let symbol = self.declared(name);
        let (parameters, body) =
            self.within(symbol, parameters, |this, parameters| (parameters, this.expr(body)));
        self.typed.defs.push(Def { name: name.clone(), symbol, model: self.place.model, parameters, body });
    }

    fn family(&mut self, member: &'a ast::Member, kind: impl FnOnce(&mut Self) -> FamilyKind) {
        let (symbol, (binders, kind)) = (self.declared(&member.name), self.under(&member.binders, kind));
        self.typed.symbols.need(None, symbol);
        self.typed.families.push(Family { name: member.name.clone(), symbol, binders, kind });
    }

    /// The members share their text, which means the same for all that bind no names.
    fn agents(&mut self, agents: &'a ast::Agents) {
        let mut unbound: Option<FamilyKind> = None;
        let resolve = |this: &mut Self| {
            let start = this.behaviour(&agents.process);
            let given = |(name, value): &'a (Name, ast::Expr)| {
                let field = this.field(name);
                if field.local.is_none() && field.shared.is_some() {
                    this.report(|_| no_such_variable("an agent", &field, name.span));
                }
                (field.local, this.expr(value))
            };
            FamilyKind::Agents { start, with: agents.with.iter().map(given).collect(), is_outsider: false }
        };
        for member in &agents.members {
            self.family(member, |this| match member.binders.each[..] {
                [] => unbound.get_or_insert_with(|| resolve(this)).clone(),
                _ => resolve(this),
            });
        }
    }

    pub(super) fn variable(&mut self, written: &'a ast::Variable) {
        let ast::Variable { name, shared, indices, kind, initial } = written;
        let indices = self.exprs(indices);
        let domain = kind.as_ref().map(|kind| match kind {
            ast::Type::Bool => Domain::Bool,
            ast::Type::Set { members, or_none } => {
                Domain::Set { members: self.type_set(members), or_none: *or_none }
            }
            ast::Type::Grid { low, high, step } => Domain::Grid {
                low: self.expr(low),
                high: self.expr(high),
                step: self.optional(step.as_deref()),
            },
        });
        let (symbol, model, initial) = (self.declared(name), self.place.model, self.expr(initial));
        let (name, shared) = (name.clone(), *shared);
        self.typed.symbols.need(self.place.user, symbol);
        self.typed.variables.push(Variable { name, symbol, model, shared, indices, domain, initial });
    }

    /// Whoever writes `int` or `boolean` is told which types there are.
    fn type_set(&mut self, written: &'a ast::Expr) -> Expr {
        let known = self.errors.len();
        let set = self.expr(written);
        for error in self.errors[known..].iter_mut().filter(|error| error.is(Code::UnknownName)) {
            error.hint.get_or_insert_with(|| TYPES.to_owned());
        }
        set
    }

    fn interaction(&mut self, ast::Interaction { kind, action, input, clauses }: &'a ast::Interaction) {
        let user = self.names.actions[action.name.text.as_str()];
        let (binders, interaction) = self.within(user, &[], |this, _| {
            this.under(&clauses.binders, |this| Interaction {
                kind: *kind,
                input: input.as_ref().map(|input| this.action(input)),
                action: this.action(action),
                binders: Default::default(),
                when: this.optional(clauses.when.as_ref()),
                weight: this.optional(clauses.weight.as_ref()),
                prefer: this.optional(clauses.prefer.as_ref()),
                effects: this.effects(&clauses.effects),
            })
        });
        self.typed.interactions.push(Interaction { binders, ..interaction });
    }

    pub(super) fn effects(&mut self, written: &'a [ast::Effect]) -> Vec<Effect> {
        let effect = |effect: &'a ast::Effect| {
            let (binders, kind) = self.under(&effect.binders, |this| match &effect.kind {
                ast::EffectKind::Assign(target, value) => {
                    EffectKind::Assign(this.target(target), this.expr(value))
                }
                ast::EffectKind::Membership(group, joins) => EffectKind::Membership(this.expr(group), *joins),
            });
            Effect { kind, binders, span: effect.span }
        };
        written.iter().map(effect).collect()
    }

    fn init(&mut self, init: &'a ast::Init) {
        let (binders, (fits, arguments, count)) = self.under(&init.binders, |this| {
            let is_known = init.target.text == "opinions";
            if !is_known {
                this.report_unknown("thing to initialise", &init.target, ["opinions"]);
            }
            let fits = is_known && this.has_arity(&init.target, "argument", &[3], init.arguments.len());
            (fits, this.exprs(&init.arguments), this.expr(&init.value))
        });
        if let (true, &[rater, rated, score]) = (fits, &arguments[..]) {
            self.typed.inits.push(Init { rater, rated, score, count, adds: init.adds, binders });
        }
    }

    fn question(&mut self, ast::Question { name, binders, kind, body, expect, span }: &'a ast::Question) {
        let symbol = self.declared(name);
        let resolve = |this: &mut Self| {
            let body = match body {
                ast::QuestionBody::Formula(formula) => QuestionBody::Formula(this.expr(formula)),
                ast::QuestionBody::Extreme { highest, value, filter, key } => QuestionBody::Extreme {
                    highest: *highest,
                    value: this.expr(value),
                    filter: this.optional(filter.as_deref()),
                    key: this.optional(key.as_deref()),
                },
            };
            (body, this.optional(expect.as_ref()))
        };
        let (binders, (body, expect)) = self.within(symbol, &[], |this, _| this.under(binders, resolve));
        let (name, kind, span) = (name.clone(), *kind, *span);
        let (is_asked, only) = Default::default();
        self.typed.questions.push(Question {
            name,
            symbol,
            binders,
            kind,
            body,
            expect,
            span,
            is_asked,
            only,
        });
    }

    fn uses(&mut self, uses: &'a [Use<'a>]) -> Loaned {
        let (mut variables, mut resolved) = (Loaned::default().variables, Vec::new());
        self.loaned = Some(Loaned::default());
        for (expr, bound) in uses {
            self.place.bound.clear();
            for &name in bound {
                let symbol = variables.get(name).copied().unwrap_or_else(|| {
                    let name = Name { text: name.to_owned(), span: Span::default() };
                    let symbol = self.typed.symbols.add(&name, SymbolKind::Bound);
                    *variables.entry(name.text).or_insert(symbol)
                });
                self.place.bound.push((name, symbol));
            }
            resolved.push(self.expr(expr));
        }
        Loaned { variables, uses: resolved, ..self.loaned.take().unwrap_or_default() }
    }
}
