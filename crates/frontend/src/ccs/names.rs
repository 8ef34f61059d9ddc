//! The declarations by name, and which variables are bound where.

use trust2smv_ir::{Code, Diagnostic, Map, OrderedMap, Set, Span};

use super::ast::*;
use crate::guest::{Lexicon, Use, twice};
use crate::suggest::unknown;
use crate::tas::syntax::ast::Declaration;

/// The intruder of a file that declares none.
pub const INTRUDER: &str = "I";
/// What formulas can ask, each with its number of arguments.
const QUESTIONS: &[(&str, usize)] = &[("knows", 1), ("happened", 1), ("just", 1), ("times", 1)];

pub struct Names<'a> {
    pub lexicon: Lexicon,
    pub definitions: OrderedMap<&'a str, &'a Definition>,
    pub events: Map<&'a str, usize>,
    /// The names that are no variables.
    pub declared: Map<&'a str, Span>,
    pub uses: Vec<Use<'a>>,
    pub errors: Vec<Diagnostic>,
    rules: Map<&'a str, &'a RuleDef>,
    bound: Vec<&'a str>,
}

/// The expressions directly inside a message.
pub fn parts(expr: &Expr) -> &[Expr] {
    if let ExprKind::Call(_, arguments) = &expr.kind { arguments } else { &[] }
}

impl<'a> Names<'a> {
    pub fn new(protocol: &'a Protocol, borrowed: &'a [Declaration]) -> Self {
        let (lexicon, bound) = (Lexicon { questions: QUESTIONS, ..Lexicon::default() }, Vec::new());
        let (definitions, events, declared, uses, errors, rules) = Default::default();
        let mut names = Names { lexicon, definitions, events, declared, uses, errors, rules, bound };
        names.declare_all(protocol, borrowed);
        let listed = protocol.types.iter().chain(&protocol.intruders).flat_map(|(_, members)| members);
        listed.for_each(|member| names.expr(member));
        protocol.rules.iter().for_each(|rule| names.rule(rule));
        for Definition { parameters, body, .. } in &protocol.definitions {
            names.bound = names.distinct(parameters);
            names.process(body);
        }
        names.bound.clear();
        protocol.systems.iter().for_each(|system| names.process(system));
        names
    }

    fn declare(&mut self, name: &'a Name) {
        if QUESTIONS.iter().any(|question| question.0 == name.text)
            || ["deadlock", "any", "_"].contains(&name.text.as_str())
        {
            self.errors.push(
                Diagnostic::of(
                    Code::DeclaredTwice,
                    format!("`{}` is built in, and cannot be declared", name.text),
                )
                .at(name.span),
            );
        }
        let first = self.declared.insert(&name.text, name.span);
        self.errors.extend(first.map(|first| twice(&format!("`{}`", name.text), name.span, first)));
    }

    fn declare_all(&mut self, protocol: &'a Protocol, borrowed: &'a [Declaration]) {
        self.declared.extend(borrowed.iter().filter_map(|declaration| match declaration {
            Declaration::Param(name, _) | Declaration::Def(crate::tas::syntax::ast::Def { name, .. }) => {
                Some((name.text.as_str(), name.span))
            }
            _ => None,
        }));
        for (name, arity) in protocol.constructors.iter().chain(&protocol.events) {
            self.declare(name);
            self.lexicon.constructors.insert(name.text.clone(), *arity);
        }
        self.events = protocol.events.iter().map(|(name, arity)| (name.text.as_str(), *arity)).collect();
        for (name, _) in &protocol.types {
            self.declare(name);
            self.lexicon.sets.push(name.text.clone());
        }
        // A type declares the bare names that it lists, and the intruder its own.
        let listed = protocol.types.iter().flat_map(|(_, members)| members);
        let bare = listed.filter_map(|member| {
            if let ExprKind::Name(name) = &member.kind { Some((name, member.span)) } else { None }
        });
        for (name, span) in bare.chain(protocol.intruders.iter().map(|(name, _)| (&name.text, name.span))) {
            if !self.declared.contains_key(name.as_str())
                && !["_", "any", "deadlock"].contains(&name.as_str())
            {
                self.declared.insert(name, span);
                self.lexicon.constructors.insert(name.clone(), 0);
            }
        }
        for rule in &protocol.rules {
            let first = self.rules.insert(&rule.name.text, rule);
            self.errors.extend(first.map(|first| {
                twice(&format!("the rule `{}`", rule.name.text), rule.name.span, first.name.span)
            }));
        }
        for definition @ Definition { name, .. } in &protocol.definitions {
            let first = self.definitions.insert(&name.text, definition);
            self.errors.extend(
                first.map(|first| twice(&format!("the process `{}`", name.text), name.span, first.name.span)),
            );
        }
        if let [first, second, ..] = &protocol.intruders[..] {
            self.errors.push(twice("the intruder", second.0.span, first.0.span));
        }
        if let [first, second, ..] = &protocol.systems[..] {
            self.errors.push(twice("the system", second.span, first.span));
        }
    }

    fn distinct(&mut self, variables: impl IntoIterator<Item = &'a Name>) -> Vec<&'a str> {
        let mut seen = OrderedMap::default();
        for Name { text, span } in variables {
            self.errors.extend(
                seen.insert(text.as_str(), *span)
                    .map(|first| twice(&format!("the variable `{text}`"), *span, first)),
            );
        }
        seen.into_keys().collect()
    }

    fn expr(&mut self, expr: &'a Expr) {
        self.uses.push((expr, self.bound.clone()));
    }

    fn count(&mut self, name: &Name, what: &str, wanted: usize, given: usize) {
        let title = format!(
            "`{}` takes {wanted} {what}{}, not {given}",
            name.text,
            if wanted == 1 { "" } else { "s" }
        );
        self.errors.extend((wanted != given).then(|| Diagnostic::of(Code::WrongArity, title).at(name.span)));
    }

    fn rule(&mut self, rule: &'a RuleDef) {
        self.bound.clear();
        rule.variables.iter().flat_map(|(_, kind)| kind).for_each(|kind| self.expr(kind));
        self.bound = self.distinct(rule.variables.iter().map(|(name, _)| name));
        rule.premises
            .iter()
            .chain([&rule.conclusion])
            .chain(&rule.condition)
            .for_each(|expr| self.expr(expr));
    }

    /// Binds the variables of an input.
    fn pattern(&mut self, channel: &'a Applied, message: &'a Expr) {
        let (mut pending, mut binders): (Vec<&Expr>, _) =
            (channel.arguments.iter().chain([message]).collect(), Vec::new());
        while let Some(expr) = pending.pop() {
            binders.extend(if let ExprKind::Typed(name, _) = &expr.kind { Some(name) } else { None });
            pending.extend(parts(expr));
        }
        let binders = self.distinct(binders);
        self.bound.extend(binders);
        self.bound.extend(self.lone_variable(message, |name| self.bound.contains(&name)));
        channel.arguments.iter().chain([message]).for_each(|expr| self.expr(expr));
    }

    /// The `x` of `c?x`, if that name has no meaning yet.
    pub fn lone_variable(&self, message: &'a Expr, is_bound: impl Fn(&str) -> bool) -> Option<&'a str> {
        let ExprKind::Name(name) = &message.kind else { return None };
        Some(name.as_str())
            .filter(|name| !is_bound(name) && !self.declared.contains_key(name) && *name != "_")
    }

    fn process(&mut self, process: &'a Process) {
        let outer = self.bound.len();
        match &process.kind {
            _ if self.errors.len() >= crate::syntax::MAX_ERRORS => {}
            ProcessKind::Nil => {}
            ProcessKind::Call(Applied { name, arguments }) => {
                match self.definitions.get(name.text.as_str()) {
                    Some(definition) => {
                        self.count(name, "argument", definition.parameters.len(), arguments.len())
                    }
                    None => {
                        let error =
                            unknown("process", &name.text, name.span, self.definitions.keys().copied());
                        let is_event = self.events.contains_key(name.text.as_str());
                        self.errors.push(if is_event {
                            error.advise("an event needs a process after it, such as `. 0`")
                        } else {
                            error
                        });
                    }
                }
                arguments.iter().for_each(|argument| self.expr(argument));
            }
            ProcessKind::Prefix(action, then) => {
                self.action(action);
                self.process(then);
            }
            ProcessKind::Several { parts, .. } => parts.iter().for_each(|part| self.process(part)),
            ProcessKind::Each { body, binders, filter, .. } => {
                for (name, set) in binders {
                    self.expr(set);
                    self.bound.push(&name.text);
                }
                filter.iter().for_each(|filter| self.expr(filter));
                self.process(body);
            }
            ProcessKind::Restricted(inner, _) => self.process(inner),
            ProcessKind::Test(test, then, otherwise) => {
                otherwise.iter().for_each(|otherwise| self.process(otherwise));
                self.test(test);
                self.process(then);
            }
        }
        self.bound.truncate(outer);
    }

    fn action(&mut self, action: &'a Action) {
        match action {
            Action::Tau => {}
            Action::Event(Applied { name, arguments }) => {
                match self.events.get(name.text.as_str()) {
                    Some(&wanted) => self.count(name, "argument", wanted, arguments.len()),
                    None => {
                        let mut error = unknown("event", &name.text, name.span, self.events.keys().copied());
                        error.hint.get_or_insert(format!(
                            "declare it with `event {0}(..);`; an input is `{0}?x`, and an output `{0}!m`",
                            name.text
                        ));
                        self.errors.push(error);
                    }
                }
                arguments.iter().for_each(|argument| self.expr(argument));
            }
            Action::Output(channel, message) => {
                channel.arguments.iter().chain([message]).for_each(|expr| self.expr(expr))
            }
            Action::Input(channel, message) => self.pattern(channel, message),
        }
    }

    fn test(&mut self, test: &'a Test) {
        match test {
            Test::Condition(condition) => self.expr(condition),
            Test::Inference { premises, rule, result } => {
                match self.rules.get(rule.text.as_str()) {
                    Some(known) => self.count(rule, "premise", known.premises.len(), premises.len()),
                    None => {
                        let mut error = unknown("rule", &rule.text, rule.span, self.rules.keys().copied());
                        let holder = super::library::LIBRARY
                            .iter()
                            .find(|(_, text)| text.contains(&format!("rule {}(", rule.text)));
                        error.hint = holder
                            .map(|(path, _)| format!("it is in the library: add `import \"{path}\";`"))
                            .or(error.hint);
                        self.errors.push(error);
                    }
                }
                premises.iter().for_each(|premise| self.expr(premise));
                self.bound.push(&result.text);
            }
        }
    }
}

/// Adds the names that an expression reads.
pub fn mentions<'a>(expr: &'a Expr, found: &mut Set<&'a str>) {
    let inner: Vec<&Expr> = match &expr.kind {
        ExprKind::Name(name) => {
            found.insert(name);
            Vec::new()
        }
        ExprKind::Not(inner) | ExprKind::Negate(inner) => vec![inner],
        ExprKind::Binary(_, left, right) => vec![left, right],
        ExprKind::Choice(condition, then, otherwise) => vec![condition, then, otherwise],
        ExprKind::Call(_, items) | ExprKind::Set(items) => items.iter().collect(),
        ExprKind::Aggregate(_, body, binders) | ExprKind::Comprehension(body, binders) => binders
            .each
            .iter()
            .map(|(_, set)| set)
            .chain(binders.filter.as_deref())
            .chain([&**body])
            .collect(),
        _ => Vec::new(),
    };
    inner.into_iter().for_each(|inner| mentions(inner, found));
}
