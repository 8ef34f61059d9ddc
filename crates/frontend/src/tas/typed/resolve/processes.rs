//! Resolving process terms.

use trust2smv_ir::Span;

use super::resolver::Resolver;
use crate::suggest::unknown;
use crate::tas::syntax::ast::{self, Indexed, Process as Written};
use crate::tas::typed::ids::BehaviourId;
use crate::tas::typed::process::{Act, Behaviour};
use crate::tas::typed::symbols::SymbolKind;

impl<'a> Resolver<'a> {
    pub(super) fn behaviour(&mut self, written: &'a Written) -> BehaviourId {
        let behaviour = self.deeper(|this| match written {
            Written::Call(call) => this.process_call(call),
            Written::Prefix(act, weight, then) => {
                let (act, span) = this.act(act);
                Behaviour::Prefix {
                    act,
                    span,
                    weight: this.optional(weight.as_deref()),
                    then: this.behaviour(then),
                }
            }
            Written::Choice(summands) => {
                Behaviour::Choice(summands.iter().map(|summand| this.behaviour(summand)).collect())
            }
            Written::Chance(probability, left, right) => {
                Behaviour::Chance(this.expr(probability), this.behaviour(left), this.behaviour(right))
            }
            Written::Sum(body, binders) => {
                let (binders, body) = this.under(binders, |this| this.behaviour(body));
                Behaviour::Sum(body, binders)
            }
            Written::When(condition, body) => Behaviour::When(this.expr(condition), this.behaviour(body)),
            Written::Nil => Behaviour::Nil,
        });
        self.typed.behaviours.push(behaviour.unwrap_or(Behaviour::Nil));
        BehaviourId::new(self.typed.behaviours.len() - 1)
    }

    fn process_call(&mut self, call: &'a Indexed) -> Behaviour {
        let (name, names) = (&call.name, self.names);
        let (bound, mut declared) =
            (self.bound(&name.text), names.processes.get(name.text.as_str()).copied());
        if let Some(symbol) = bound {
            self.mention(symbol, name.span);
        } else if let Some(process) = declared {
            let fits = self.has_arity(name, "index", &[names.arities[&process]], call.indices.len());
            declared = declared.filter(|_| fits);
        } else {
            self.report(|_| {
                let error = unknown("process", &name.text, name.span, names.processes.keys().copied());
                let hint = format!("an action needs something to follow it, as in `{} . 0`", name.text);
                if names.actions.contains_key(name.text.as_str()) { error.hint(hint) } else { error }
            });
        }
        let declared = declared.and_then(|symbol| match self.mention(symbol, name.span) {
            SymbolKind::Process(process) => Some(process),
            _ => None,
        });
        Behaviour::Call { bound, declared, indices: self.exprs(&call.indices), span: call.span }
    }

    fn act(&mut self, written: &'a ast::Act) -> (Act, Span) {
        let call = match written {
            ast::Act::Tau(span) => return (Act::Tau, *span),
            ast::Act::Named(action) => return (Act::Named(self.action(action)), action.span),
            ast::Act::Special(call) => call,
        };
        let name = &call.name;
        let allowed: &[usize] = match name.text.as_str() {
            "ent" | "esc" => &[1],
            "obs" => &[1, 2],
            "fake_obs" => &[2],
            _ => {
                let hint = match name.text.as_str() {
                    "when" => "a guard takes no dot: write `when(c) a . P`",
                    _ => "only `ent`, `esc`, `obs` and `fake_obs` take `( )`; indices go in `[ ]`",
                };
                self.report(|_| unknown("built-in action", &name.text, name.span, []).advise(hint));
                &[]
            }
        };
        let fits = !allowed.is_empty() && self.has_arity(name, "argument", allowed, call.indices.len());
        let act = match (name.text.as_str(), &self.exprs(&call.indices)[..]) {
            ("ent", &[group]) => Act::Enter(group),
            ("esc", &[group]) => Act::Escape(group),
            (_, &[score]) if fits => Act::Rate { rated: None, score },
            (_, &[rated, score]) if fits => Act::Rate { rated: Some(rated), score },
            _ => Act::Tau,
        };
        (act, call.span)
    }
}
