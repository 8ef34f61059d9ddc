//! Resolving `LTL[..]` and the path formula in it.

use trust2smv_ir::{Code, Diagnostic, Span};

use super::resolver::Resolver;
use crate::tas::syntax::ast::{self, ExprKind as Written, Linear, Name, Operator};
use crate::tas::typed::expr::{ExprKind, PathFormula};

fn is_connective(operator: Operator) -> bool {
    matches!(operator, Operator::And | Operator::Or | Operator::Implies | Operator::Iff)
}

fn outside_ltl(what: &str, span: Span) -> Diagnostic {
    Diagnostic::of(Code::OutOfPlace, format!("`{what}` can stand only directly inside `LTL[..]`"))
        .at(span)
        .advise("it combines by `not`, `and`, `or`, `->` and `<->`; put binders outside: `all(LTL[..] for x in S)`")
}

impl<'a> Resolver<'a> {
    /// `None` if `base[indices]` means something else, such as a member of a family called `LTL`.
    pub(super) fn ltl(&mut self, base: &'a ast::Expr, indices: &'a [ast::Expr]) -> Option<ExprKind> {
        let (Written::Name(name), [path]) = (&base.kind, indices) else { return None };
        let names = self.names;
        let is_declared = || {
            self.bound("LTL").is_some()
                || names.values.contains_key("LTL")
                || names.processes.contains_key("LTL")
        };
        let is_formula = name == "LTL" && (!is_declared() || self.has_path_operator(path));
        is_formula.then(|| ExprKind::Ltl(Box::new(self.path_formula(path))))
    }

    /// `X(1)` does not count if it may be a call.
    fn has_path_operator(&self, written: &ast::Expr) -> bool {
        let mut waiting = vec![written];
        while let Some(expr) = waiting.pop() {
            match &expr.kind {
                Written::Linear(Linear::Unary(letter, _)) if self.function(&letter.text).is_some() => {}
                Written::Linear(_) => return true,
                Written::Not(inner) => waiting.push(inner),
                Written::Binary(_, left, right) => waiting.extend([&**left, right]),
                _ => {}
            }
        }
        false
    }

    fn path_formula(&mut self, written: &'a ast::Expr) -> PathFormula {
        let found = self.deeper(|this| this.path_kind(written));
        found.unwrap_or_else(|| PathFormula::State(self.expr(written)))
    }

    fn path_kind(&mut self, written: &'a ast::Expr) -> PathFormula {
        use PathFormula::{Always, Binary, Does, Eventually, Next, Not, State, Until};
        let state = match &written.kind {
            Written::Linear(Linear::Unary(letter, inner)) => {
                let inner = Box::new(self.path_formula(inner));
                return match letter.text.as_str() {
                    "F" => Eventually(inner),
                    "G" => Always(inner),
                    _ => Next(inner),
                };
            }
            Written::Linear(Linear::Until(hold, goal)) => {
                return Until(Box::new([self.path_formula(hold), self.path_formula(goal)]));
            }
            Written::Linear(Linear::Does(_, steps)) if self.function("does").is_none() => {
                return Does(self.action_set(steps));
            }
            Written::Not(inner) => match self.path_formula(inner) {
                State(inner) => ExprKind::Not(inner),
                path => return Not(Box::new(path)),
            },
            Written::Binary(operator, left, right) if is_connective(*operator) => {
                match [self.path_formula(left), self.path_formula(right)] {
                    [State(left), State(right)] => ExprKind::Binary(*operator, left, right),
                    both => return Binary(*operator, Box::new(both)),
                }
            }
            _ => return State(self.expr(written)),
        };
        State(self.add(state, written.span))
    }

    /// What looks like a path operator where there can be none: a call of the model's own `def`, or an error.
    pub(super) fn stray_linear(&mut self, linear: &'a Linear, span: Span) -> ExprKind {
        let is_declared = |name: &Name| self.function(&name.text).is_some();
        let error = match linear {
            Linear::Unary(letter, argument) if is_declared(letter) => {
                return self.call(letter, std::slice::from_ref(argument), span);
            }
            Linear::Does(name, steps) if is_declared(name) => {
                if let Some(call) = self.own_does(name, steps, span) {
                    return call;
                }
                Diagnostic::of(
                    Code::OutOfPlace,
                    "`does` is a `def` of this model, so it takes no set of steps",
                )
                .at(span)
                .advise("rename the `def`")
            }
            Linear::Unary(name, _) | Linear::Does(name, _) => outside_ltl(&name.text, span),
            Linear::Until(..) => outside_ltl("U", span),
        };
        self.report(|_| error);
        ExprKind::Missing(Vec::new())
    }

    /// `does(A.x)`, where `x` is a variable.
    fn own_does(&mut self, name: &Name, steps: &'a ast::Actions, span: Span) -> Option<ExprKind> {
        let ast::Actions::Side(ast::Side { agent: Some(owner), action: Some(field) }) = steps else {
            return None;
        };
        let def = self.function(&name.text).filter(|def| self.names.arities[def] == 1)?;
        self.field_named(&field.name.text).local.or(self.field_named(&field.name.text).shared)?;
        let argument = self.access(owner, &field.name, &field.indices, None);
        let argument = self.add(argument, span);
        Some(self.named(def, name.span, vec![argument]))
    }
}
