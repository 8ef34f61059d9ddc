//! The names in expressions and action sets.

use trust2smv_ir::{Diagnostic, Span};

use super::Names;
use crate::suggest::unknown;
use crate::syntax::MAX_ERRORS;
use crate::tas::ast::{Actions, Expr, ExprKind, Name, PathShape, Side};
use crate::tas::tables::Global;

const BUILT_IN_VALUES: &[&str] =
    &["self", "peer", "peers", "agents", "groups", "scores", "bound", "deadlock"];
const AGGREGATES: &[&str] = &["sum", "product", "count", "min", "max", "any", "all"];
/// Each with its number of arguments; 0 stands for one or more.
const FUNCTIONS: &[(&str, usize)] = &[
    ("abs", 1),
    ("floor", 1),
    ("ceil", 1),
    ("sqrt", 1),
    ("exp", 1),
    ("log", 1),
    ("min", 0),
    ("max", 0),
    ("id", 1),
    ("groups", 1),
    ("neighbours", 1),
    ("opinions", 3),
    ("pending", 2),
    ("trust", 2),
    ("trusts", 2),
    ("at", 2),
    ("Tp", 4),
    ("Tc", 4),
    ("K", 2),
    ("steady", 1),
    ("steady_min", 1),
    ("steady_max", 1),
    ("expected", 2),
    ("expected_min", 2),
    ("expected_max", 2),
    ("time_until", 1),
    ("time_until_min", 1),
    ("time_until_max", 1),
];

impl<'a> Names<'a> {
    fn action_set(&mut self, set: &'a Actions) {
        let mut side = |side: &'a Side| {
            self.exprs(&side.agent);
            side.action.iter().for_each(|action| self.action(action));
        };
        match set {
            Actions::Any | Actions::Tau => {}
            Actions::Side(only) => side(only),
            Actions::Pair(sender, receiver) => [sender, receiver].into_iter().for_each(side),
            Actions::Not(inner) => self.action_set(inner),
            Actions::And(left, right) | Actions::Or(left, right) => {
                self.action_set(left);
                self.action_set(right);
            }
        }
    }

    pub(super) fn field(&mut self, name: &Name) {
        let in_models = self.tables.models.values().flat_map(|(_, model)| &model.variables);
        let declared = self.tables.locals.keys().chain(self.tables.shared.keys()).copied();
        let text = name.text.as_str();
        if !self.tables.locals.contains_key(text) && !self.tables.shared.contains_key(text) {
            self.known(
                "variable",
                name,
                declared.chain(in_models.map(|variable| variable.name.text.as_str())),
            );
        }
    }

    fn value(&mut self, name: &str, span: Span) {
        let tables = self.tables;
        let in_model =
            self.model.is_some_and(|m| m.parameters.contains_key(name) || m.defs.contains_key(name));
        let global = tables.values.contains_key(name) || tables.processes.contains_key(name);
        if self.bound.contains(&name) || in_model || global || BUILT_IN_VALUES.contains(&name) {
            return;
        }
        let parameters = self.model.into_iter().flat_map(|model| model.parameters.keys());
        let known =
            self.bound.iter().chain(parameters).chain(tables.values.keys()).chain(tables.processes.keys());
        let error = unknown("name", name, span, known.chain(BUILT_IN_VALUES).copied());
        self.errors.push(match name {
            _ if tables.locals.contains_key(name) => {
                error.hint(format!("a variable follows a dot: `self.{name}`"))
            }
            _ if tables.shared.contains_key(name) => {
                error.hint(format!("a variable follows a dot: `GROUP.{name}`"))
            }
            _ if tables.functions.contains_key(name) => {
                error.hint(format!("`{name}` needs its arguments in `( )`"))
            }
            _ => self.if_private(name, error),
        });
    }

    /// Adds a hint if the name is that of a `def` inside a trust model.
    fn if_private(&self, name: &str, error: Diagnostic) -> Diagnostic {
        let Some((model, _)) =
            self.tables.models.iter().find(|(_, (_, model))| model.defs.contains_key(name))
        else {
            return error;
        };
        error.hint(format!(
            "`{name}` is private to the model `{model}`; move its `def` out of the model to use it here"
        ))
    }

    fn call(&mut self, name: &Name, given: usize) {
        let text = name.text.as_str();
        let own = self.model.and_then(|model| model.defs.get(text)).or(self.tables.functions.get(text));
        let wanted = match (own, FUNCTIONS.iter().find(|(function, _)| *function == text)) {
            (Some((_, def)), _) => def.parameters.len(),
            (None, Some((_, 0))) => given.max(1),
            (None, Some((_, count))) => *count,
            _ if matches!(self.tables.values.get(text), Some((_, Global::Def(_)))) => 0,
            _ => {
                let private = self.model.into_iter().flat_map(|model| model.defs.keys());
                let known =
                    self.tables.functions.keys().chain(private).chain(FUNCTIONS.iter().map(|(name, _)| name));
                let error = unknown("function", text, name.span, known.copied());
                let hint = format!("`{text}` is an aggregate: `{text}(EXPR for x in SET)`");
                return self.errors.push(if AGGREGATES.contains(&text) {
                    error.hint(hint)
                } else {
                    self.if_private(text, error)
                });
            }
        };
        self.arity(name, "argument", &[wanted], given);
    }

    pub(super) fn exprs(&mut self, exprs: impl IntoIterator<Item = &'a Expr>) {
        exprs.into_iter().for_each(|expr| self.expr(expr));
    }

    pub(super) fn expr(&mut self, expr: &'a Expr) {
        if self.errors.len() >= MAX_ERRORS
            || self.tables.lexicon.is_some_and(|lexicon| self.guest_expr(expr, lexicon))
        {
            return;
        }
        match &expr.kind {
            ExprKind::Number(_) | ExprKind::Bool(_) | ExprKind::Typed(..) => {}
            ExprKind::Name(name) => self.value(name, expr.span),
            ExprKind::Not(inner) | ExprKind::Negate(inner) => self.expr(inner),
            ExprKind::Binary(_, left, right) => self.exprs([&**left, right]),
            ExprKind::Choice(condition, then, otherwise) => self.exprs([&**condition, then, otherwise]),
            ExprKind::Index(base, indices) => self.exprs([&**base].into_iter().chain(indices)),
            ExprKind::Field(owner, name) => {
                self.expr(owner);
                self.field(name);
            }
            ExprKind::Call(name, arguments) => {
                self.call(name, arguments.len());
                self.exprs(arguments);
            }
            ExprKind::Aggregate(name, body, binders) => {
                self.known("aggregate", name, AGGREGATES.iter().copied());
                self.under(binders, |names| names.expr(body));
            }
            ExprKind::Set(members) => self.exprs(members),
            ExprKind::Comprehension(body, binders) => self.under(binders, |names| names.expr(body)),
            ExprKind::Temporal(_, path) => {
                if let PathShape::Until { hold, steps, last } = &path.shape {
                    self.expr(hold);
                    steps.iter().chain(last).for_each(|set| self.action_set(set));
                }
                self.exprs(path.bound.iter().chain([&path.goal]));
            }
            ExprKind::Enabled(set) => self.action_set(set),
        }
    }
}
