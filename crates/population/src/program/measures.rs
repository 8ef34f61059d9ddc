//! Compiling measures, their rewards, and sets of steps.

use trust2smv_frontend::typed::{
    self, Actions, Earned, Expr, ExprKind, Function, Operator, PathHead, PathShape, Players, Tally,
};
use trust2smv_frontend::wording::discount_in_time;
use trust2smv_ir::{self as ir, Chance, Code, Diagnostic, Span};

use super::compiler::Compiler;
use super::nodes::{Binders, Gather, Id, Measure, MeasureKind, Node, Side, Steps};
use crate::stop::{Outcome, error, unsupported};
use crate::value::Value;

impl Compiler<'_> {
    /// Fails for a modal operator that runs cannot estimate.
    pub fn measure(&mut self, expr: Expr) -> Outcome<Measure> {
        let (typed, span) = (self.typed, expr.span);
        let (players, inner) = match &typed[expr] {
            ExprKind::Played(players, inner) => (Some(&**players), *inner),
            _ => (None, expr),
        };
        let [yes, zero] = [Value::Truth(true), Value::ZERO].map(|value| self.constant(value, span));
        let (limit, choosers, without) = Default::default();
        let mut measure = Measure {
            kind: MeasureKind::Until,
            operand: yes,
            hold: yes,
            limit,
            in_state: zero,
            on_step: zero,
            choosers,
            without,
        };
        let maximise = match &typed[inner] {
            ExprKind::Temporal(PathHead::Probability(maximise), path) => {
                (measure.operand, measure.limit) =
                    (self.expr(path.goal), path.bound.map(|bound| self.expr(bound)));
                match path.shape {
                    PathShape::Next => measure.kind = MeasureKind::Next,
                    PathShape::Always => measure.kind = MeasureKind::Always,
                    PathShape::Until { hold, .. } => measure.hold = self.expr(hold),
                    _ => {}
                }
                *maximise
            }
            ExprKind::Apply(Function::Measure(kind, maximise), arguments) => {
                measure.kind = match kind {
                    ir::Measure::Expected => MeasureKind::Expected,
                    ir::Measure::TimeUntil => MeasureKind::TimeUntil,
                    _ => return unsupported("tell when the long run has begun"),
                };
                (measure.operand, measure.limit) =
                    (self.expr(arguments[0]), arguments.get(1).map(|&it| self.expr(it)));
                *maximise
            }
            ExprKind::Earned(earned) => self.earned(earned, &mut measure, span).map(|()| earned.maximise)?,
            _ => return unsupported("check a formula that is not a probability"),
        };
        if let Some(players) = players {
            self.seat(players, maximise.is_some(), &mut measure)?;
        }
        let parts = [measure.operand, measure.hold, measure.in_state, measure.on_step];
        if parts.iter().any(|&part| self.program.facts[part].has_measure) {
            return unsupported("check a temporal formula inside a probability");
        }
        Ok(measure)
    }

    fn seat(&mut self, written: &Players, is_directed: bool, measure: &mut Measure) -> Outcome<()> {
        if !written.players.is_empty() && !is_directed {
            let title = "this measure does not say what the players want";
            return error(
                Diagnostic::of(Code::BadPlayers, title).advise("write its `min` or its `max` form"),
                written.span,
            );
        }
        for &named in written.players.iter().chain(&written.opponents) {
            let agents = self.expr(named);
            measure.choosers.push(self.add(Node::OneOrMany(agents), named.span));
        }
        measure.without = written.without.as_ref().map(|steps| self.steps(steps, written.span));
        Ok(())
    }

    fn earned(&mut self, earned: &Earned, measure: &mut Measure, span: Span) -> Outcome<()> {
        measure.limit = earned.limit.map(|limit| self.expr(limit));
        measure.kind = match earned.tally {
            Tally::Total => MeasureKind::Total,
            Tally::Until => {
                measure.operand = measure.limit.take().unwrap_or(measure.operand);
                MeasureKind::TotalUntil
            }
            Tally::Discounted if self.typed.chance == Some(Chance::Ctmc) => {
                return error(discount_in_time(), span);
            }
            Tally::Discounted => MeasureKind::Discounted,
            _ => return unsupported("tell when the long run has begun"),
        };
        let (reward, arguments) = (&self.typed[earned.reward], self.exprs(&earned.arguments));
        self.write_out(&reward.parameters, arguments, span, |this| {
            for earning in &reward.earnings {
                let amount = this.attempt(span, |this| this.earning(earning));
                let sum = if earning.steps.is_some() { &mut measure.on_step } else { &mut measure.in_state };
                *sum = this.add(Node::Binary(Operator::Plus, *sum, amount), earning.amount.span);
            }
            Ok(())
        })
    }

    fn earning(&mut self, earning: &typed::Earning) -> Outcome<Id> {
        let (binders, span) = (self.binders(&earning.binders)?, earning.amount.span);
        let mut term = self.expr(earning.amount);
        let mut filter = binders.filter;
        if let Some(steps) = &earning.steps {
            let (matches, zero) = (self.steps(steps, span), self.constant(Value::ZERO, span));
            // Steps rule out almost every binding, so they go first where they need no filter to have a meaning.
            let first = filter.take_if(|_| !self.program.facts[matches].reads_state);
            let tests = first.into_iter().chain([matches]);
            term = tests.fold(term, |term, test| self.add(Node::Choice(test, term, zero), span));
        }
        Ok(self.gathered(Gather::Sum, &Binders { filter, ..binders }, term, span))
    }

    fn steps(&mut self, set: &Actions, span: Span) -> Id {
        let did = |steps| Node::Did(Box::new(steps));
        let node = match set {
            Actions::Tau => did(Steps::Tau),
            Actions::Moves(agent) => did(Steps::Moves(self.expr(*agent))),
            Actions::Side(only) => did(Steps::Side(self.side(only))),
            Actions::Pair(both) => did(Steps::Pair(self.side(&both[0]), self.side(&both[1]))),
            Actions::Not(inner) => Node::Not(self.steps(inner, span)),
            Actions::And(both) => Node::And(self.steps(&both[0], span), self.steps(&both[1], span)),
            Actions::Or(both) => Node::Or(self.steps(&both[0], span), self.steps(&both[1], span)),
            _ => Node::Constant(Value::Truth(true)),
        };
        self.add(node, span)
    }

    fn side(&mut self, side: &typed::Side) -> Side {
        Side {
            agent: side.agent.map(|agent| self.expr(agent)),
            action: side.action.as_ref().map(|action| action.name),
            indices: side.action.as_ref().map(|action| self.exprs(&action.indices)).unwrap_or_default(),
        }
    }
}
