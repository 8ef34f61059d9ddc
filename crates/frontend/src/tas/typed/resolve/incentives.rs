//! Resolving rewards, their measures, and players.

use trust2smv_ir::{Code, Diagnostic};

use super::resolver::Resolver;
use crate::tas::syntax::ast::{self, ExprKind as Written, Name};
use crate::tas::typed::builtins::{self, TALLIES, Tally};
use crate::tas::typed::expr::{Earned, ExprKind, Players};
use crate::tas::typed::model::{Earning, Reward};
use crate::tas::typed::symbols::SymbolKind;

impl<'a> Resolver<'a> {
    pub(super) fn reward(&mut self, ast::Reward { name, parameters, earnings }: &'a ast::Reward) {
        let symbol = self.declared(name);
        let reward = self.within(symbol, parameters, |this, parameters| {
            let earnings = earnings.iter().map(|earning| this.earning(earning)).collect();
            Reward { name: name.clone(), symbol, parameters, earnings }
        });
        self.typed.rewards.push(reward);
    }

    fn earning(&mut self, written: &'a ast::Earning) -> Earning {
        let (binders, (steps, amount)) = self.under(&written.binders, |this| {
            (written.steps.as_ref().map(|steps| this.action_set(steps)), this.expr(&written.amount))
        });
        Earning { steps, amount, binders }
    }

    /// `None` unless this calls a measure of a reward.
    pub(super) fn earned(&mut self, name: &Name, arguments: &'a [ast::Expr]) -> Option<ExprKind> {
        let (tally, maximise) = builtins::find(TALLIES, &name.text)?;
        let is_own = self.function(&name.text).is_some()
            || (arguments.is_empty() && self.names.values.contains_key(name.text.as_str()));
        if is_own || self.vocabulary.is_some() {
            return None;
        }
        let fits =
            self.has_arity(name, "argument", &[1 + usize::from(tally != Tally::Average)], arguments.len());
        let resolved = fits.then(|| {
            let limit = self.optional(arguments.get(1));
            let (reward, given) = self.reward_use(&arguments[0])?;
            let SymbolKind::Reward(id) = self.mention(self.names.rewards[reward.text.as_str()], reward.span)
            else {
                return None;
            };
            let (arguments, named) = (self.exprs(given), arguments[0].span);
            Some(ExprKind::Earned(Box::new(Earned { reward: id, arguments, named, tally, maximise, limit })))
        });
        Some(resolved.flatten().unwrap_or(ExprKind::Missing(Vec::new())))
    }

    /// The name of a declared reward, with as many arguments as it takes.
    fn reward_use(&mut self, written: &'a ast::Expr) -> Option<(Name, &'a [ast::Expr])> {
        const HINT: &str =
            "declare one, as in `reward profit { on Shop.sell earn 3; }`, and give its name here";
        let (name, arguments) = match &written.kind {
            Written::Name(text) => (Name { text: text.clone(), span: written.span }, &[][..]),
            Written::Call(name, arguments) => (name.clone(), &arguments[..]),
            _ => {
                let error = Diagnostic::of(Code::WrongType, "expected the name of a reward");
                self.report(|_| error.at(written.span).advise(HINT));
                return None;
            }
        };
        let declared = &self.names.rewards;
        let Some(symbol) = declared.get(name.text.as_str()) else {
            let error = crate::suggest::unknown("reward", &name.text, name.span, declared.keys().copied());
            self.report(|_| Diagnostic { hint: error.hint.or(Some(HINT.to_owned())), ..error });
            return None;
        };
        self.has_arity(&name, "argument", &[self.names.arities[symbol]], arguments.len())
            .then_some((name, arguments))
    }

    pub(super) fn played(&mut self, written: &'a ast::Players, measure: &'a ast::Expr) -> ExprKind {
        let players = Players {
            players: self.exprs(&written.players),
            opponents: self.exprs(&written.opponents),
            without: written.without.as_ref().map(|steps| self.action_set(steps)),
            span: written.span,
        };
        ExprKind::Played(Box::new(players), self.expr(measure))
    }
}
