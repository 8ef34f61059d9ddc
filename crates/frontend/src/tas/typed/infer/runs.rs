//! The typing rules of what speaks of whole runs: fairness, LTL, rewards and players.

use trust2smv_ir::Span;

use super::checker::{Checker, Place};
use crate::tas::typed::builtins::Tally;
use crate::tas::typed::expr::{Earned, Expr, PathFormula, Players};
use crate::tas::typed::faults::Construct;
use crate::tas::typed::ids::RewardId;
use crate::tas::typed::model::Fairness;
use crate::tas::typed::types::Type;

impl Checker<'_> {
    pub(super) fn fairness(&mut self, fairness: &Fairness) {
        self.under(&fairness.binders, |this| this.action_set(&fairness.steps));
    }

    pub(super) fn ltl(&mut self, path: &PathFormula, span: Span) -> Type {
        self.modal(Construct::Temporal, span, |this| {
            let mut waiting = vec![path];
            while let Some(path) = waiting.pop() {
                match path {
                    PathFormula::State(formula) => _ = this.expect([*formula], Type::Truth),
                    PathFormula::Does(steps) => this.action_set(steps),
                    _ => waiting.extend(path.operands()),
                }
            }
            Type::Truth
        })
    }

    pub(super) fn reward(&mut self, id: RewardId, arguments: Vec<Type>, call: Option<Span>) {
        let reward = &self.typed[id];
        self.instance((reward.symbol, &reward.parameters), (arguments, Place::Question), call, |this| {
            for earning in &reward.earnings {
                this.under(&earning.binders, |this| {
                    earning.steps.iter().for_each(|steps| this.action_set(steps));
                    this.expect([earning.amount], Type::Number);
                });
            }
            Type::Number
        });
    }

    pub(super) fn earned(&mut self, earned: &Earned, span: Span) -> Type {
        self.modal(Construct::Earned, span, |this| {
            let arguments = this.exprs(&earned.arguments);
            this.reward(earned.reward, arguments, Some(earned.named));
            this.expect(earned.limit, if earned.tally == Tally::Until { Type::Truth } else { Type::Number });
            Type::Number
        })
    }

    pub(super) fn played(&mut self, players: &Players, measure: Expr) -> Type {
        for &side in players.players.iter().chain(&players.opponents) {
            let found = self.one_or_many(side);
            self.require(&found, &Type::Agent, side.span);
        }
        players.without.iter().for_each(|steps| self.action_set(steps));
        self.expr(measure);
        Type::Number
    }
}
