//! The names in the expressions of `.rt` and `.ccs`, where these differ from `.tas`.

use trust2smv_ir::{Code, Diagnostic, Span};

use super::Names;
use crate::suggest::unknown;
use crate::tas::ast::{Expr, ExprKind, Name, Path, PathShape};
use crate::tas::guest::Lexicon;
use crate::term::{PAIR, SEALED};

const ARITHMETIC: &[&str] = &["abs", "floor", "ceil", "sqrt", "exp", "log", "min", "max"];

impl<'a> Names<'a> {
    /// Whether the expression is dealt with.
    pub(super) fn guest_expr(&mut self, expr: &'a Expr, lexicon: &'a Lexicon) -> bool {
        let foreign = |what: &str| {
            Diagnostic::of(Code::OutOfPlace, format!("this language has no {what}")).at(expr.span)
        };
        let has_actions = |path: &Path| matches!(&path.shape, PathShape::Until { steps, last, .. } if steps.is_some() || last.is_some());
        match &expr.kind {
            ExprKind::Name(name) => self.guest_name(name, expr.span, lexicon),
            ExprKind::Field(owner, _) if lexicon.has_roles => self.expr(owner),
            ExprKind::Field(..) => self.errors.push(foreign("variables to follow a dot")),
            ExprKind::Enabled(_) => self.errors.push(foreign("action sets")),
            ExprKind::Temporal(_, path) if has_actions(path) => self.errors.push(foreign("action sets")),
            ExprKind::Index(..) => {
                self.errors.push(foreign("families; a function takes its arguments in `( )`"))
            }
            ExprKind::Call(name, arguments) if self.guest_call(name, arguments.len(), lexicon) => {
                self.exprs(arguments)
            }
            ExprKind::Typed(_, kind) => {
                self.known("type", kind, lexicon.sets.iter().map(String::as_str).chain(["any"]));
            }
            _ => return false,
        }
        true
    }

    fn guest_name(&mut self, name: &str, span: Span, lexicon: &'a Lexicon) {
        let sets = lexicon.sets.iter().map(String::as_str).chain(["deadlock", "_"]);
        let others = self.bound.iter().chain(self.tables.values.keys()).copied().chain(sets.clone());
        if lexicon.has_roles
            || self.tables.values.contains_key(name)
            || self.bound.contains(&name)
            || sets.clone().any(|set| set == name)
        {
            return;
        }
        if let Some(&wanted) = lexicon.constructors.get(name) {
            return self.arity(&Name { text: name.to_owned(), span }, "argument", &[wanted], 0);
        }
        let guess = crate::did_you_mean(name, others.chain(lexicon.constructors.keys().map(String::as_str)));
        let cure = || {
            format!(
                "declare it with `name {name};`, or bind it: in an input as `{name}: Type`, or as a parameter of the process or rule"
            )
        };
        let error = Diagnostic::of(Code::UnknownName, format!("unbound variable `{name}`")).at(span);
        self.errors.push(error.hint(guess.unwrap_or_else(cure)));
    }

    /// Whether the function is dealt with.
    fn guest_call(&mut self, name: &Name, given: usize, lexicon: &'a Lexicon) -> bool {
        let text = name.text.as_str();
        let question =
            lexicon.questions.iter().find(|(question, _)| *question == text).map(|(_, wanted)| wanted);
        match lexicon.constructors.get(text).or(question) {
            _ if self.tables.functions.contains_key(text) || self.tables.values.contains_key(text) => {
                return false;
            }
            Some(&wanted) => self.arity(name, "argument", &[wanted], given),
            None if ARITHMETIC.contains(&text) => return false,
            None if [PAIR, SEALED].contains(&text) => {}
            None => {
                let own = lexicon
                    .constructors
                    .keys()
                    .map(String::as_str)
                    .chain(lexicon.questions.iter().map(|question| question.0));
                let known = own.chain(self.tables.functions.keys().chain(ARITHMETIC).copied());
                let mut error = unknown("function", text, name.span, known);
                let cure =
                    format!("declare it with `function {text}(..);`, or import the library file that does");
                error.hint = error.hint.or((!lexicon.has_roles).then_some(cure));
                self.errors.push(error);
            }
        }
        true
    }
}
