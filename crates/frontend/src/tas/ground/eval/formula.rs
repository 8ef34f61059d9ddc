//! Temporal, trust and knowledge operators.

use std::sync::Arc;

use trust2smv_ir::{
    AgentId, Chance, Code, Diagnostic, ExprId, Measure, Measured, Modal, Payoff, Quantifier, Span, Trust,
    TrustKind,
};

use super::evaluator::{Evaluator, Stage};
use super::measures::Game;
use crate::tas::ground::scope::Scope;
use crate::tas::ground::value::{Grounded, Value};
use crate::tas::ground::world::{Cell, Slot};
use crate::tas::typed::faults::{Construct, outside_a_question};
use crate::tas::typed::{Expected, Expr, Function, Path, PathHead, PathShape, Type};

impl Evaluator<'_> {
    pub fn require_formula(&self, construct: Construct, span: Span) -> Grounded<()> {
        if self.stage == Stage::Formula { Ok(()) } else { Err(outside_a_question(construct, span)) }
    }

    pub fn quoted(&mut self, modal: Modal, args: &[ExprId], span: Span) -> ExprId {
        let id = self.exprs().modal(modal, args);
        self.out.model.quotes.entry(id).or_insert_with(|| self.sources.brief_quote(span));
        id
    }

    pub fn temporal(
        &mut self,
        head: PathHead,
        path: &Path,
        game: Game,
        span: Span,
        scope: &Scope,
    ) -> Grounded<Value> {
        self.require_formula(Construct::Temporal, span)?;
        let timed = matches!(head, PathHead::Probability(_)) && self.out.model.chance == Chance::Ctmc;
        let horizon = path.bound.map(|bound| self.horizon(bound, timed, scope)).transpose()?;
        let bound = horizon.filter(|_| !timed).and_then(|horizon| self.steps_within(horizon));
        let ((hold, goal), hazards) = self.catch(|this| {
            let hold = if let PathShape::Until { hold, .. } = &path.shape {
                this.truth(*hold, scope)?
            } else {
                ExprId::TRUE
            };
            Ok((hold, this.truth(path.goal, scope)?))
        })?;
        match path.shape {
            PathShape::Next => self.out.raise_mapped(&hazards, |exprs, hazard| {
                exprs.modal(Modal::Next(Quantifier::Exists), &[hazard])
            }),
            _ => self.out.raise_later(&hazards, bound),
        }
        let quantifier = match head {
            PathHead::Quantifier(quantifier) => quantifier,
            PathHead::Probability(maximise) => {
                let measure = match path.shape {
                    PathShape::Next => Measure::Next,
                    PathShape::Always => Measure::Always,
                    _ => Measure::Until,
                };
                let payoff = Payoff::Plain(Measured { measure, maximise, hold, operand: goal, horizon });
                return self.measure(payoff, maximise, game, span);
            }
        };
        horizon.iter().try_for_each(|&horizon| self.fixed_number(&Value::Number(horizon), span).map(drop))?;
        let (modal, args) = match &path.shape {
            PathShape::Next => (Modal::Next(quantifier), vec![goal]),
            PathShape::Always => (Modal::Always(quantifier, bound), vec![goal]),
            PathShape::Until { steps, last, .. } if steps.is_some() || last.is_some() => {
                let (mut args, hazards) = self.catch(|this| {
                    let mut args = vec![hold, this.steps_in(steps.as_deref(), scope)?];
                    args.extend(last.as_deref().map(|last| this.steps_in(Some(last), scope)).transpose()?);
                    Ok(args)
                })?;
                self.out.raise_later(&hazards, None);
                args.push(goal);
                (Modal::ActionUntil(quantifier), args)
            }
            _ => (Modal::Until(quantifier, bound), vec![hold, goal]),
        };
        Ok(Value::Bool(self.quoted(modal, &args, span)))
    }

    /// `Tp`, `Tc` and `K`.
    pub fn modal_call(
        &mut self,
        function: Function,
        arguments: &[Expr],
        span: Span,
        scope: &Scope,
    ) -> Grounded<Value> {
        self.require_formula(Construct::Function(function), span)?;
        let (agents, operands) = arguments.split_at(arguments.len() / 2);
        let present =
            |&agent: &Expr| self.eval(agent, scope).and_then(|value| self.present(value, false, agent.span));
        let values = agents.iter().map(present).collect::<Grounded<Vec<_>>>()?;
        self.for_each_case(&values, span, &mut |this, values| {
            let agents = values.iter().zip(agents).map(|(value, agent)| value.agent(agent.span));
            this.modal_of(function, &agents.collect::<Grounded<Vec<_>>>()?, operands, span, scope)
        })
    }

    fn modal_of(
        &mut self,
        function: Function,
        agents: &[AgentId],
        operands: &[Expr],
        span: Span,
        scope: &Scope,
    ) -> Grounded<Value> {
        let (mut args, hazards) = self.catch(|this| {
            let mut args =
                operands.iter().map(|&operand| this.truth(operand, scope)).collect::<Grounded<Vec<_>>>()?;
            args.extend(if let [i, j] = agents[..] { Some(this.vision(i, j, span)?) } else { None });
            Ok(args)
        })?;
        match agents[..] {
            [i, j] => {
                self.out.raise_later(&hazards, None);
                let kind = if function == Function::PreconditionalTrust {
                    TrustKind::Preconditional
                } else {
                    TrustKind::Conditional
                };
                let (truster, trustee) = (
                    self.world.population.agent_name(i).to_owned(),
                    self.world.population.agent_name(j).to_owned(),
                );
                let trust = Trust { kind, truster, trustee, revisit: false };
                Ok(Value::Bool(self.quoted(Modal::Trust(Arc::new(trust)), &args, span)))
            }
            _ => {
                let view = self.view(agents[0], span)?;
                self.out.raise_mapped(&hazards, |exprs, hazard| {
                    let safe = exprs.not(hazard);
                    let known_safe = exprs.modal(Modal::Knows, &[safe, view]);
                    exprs.not(known_safe)
                });
                args.push(view);
                Ok(Value::Bool(self.quoted(Modal::Knows, &args, span)))
            }
        }
    }

    /// v^i(j), as a tuple.
    fn vision(&mut self, i: AgentId, j: AgentId, span: Span) -> Grounded<ExprId> {
        let Some(id) = self.typed.vision else {
            let advise = |error: Diagnostic| match error.typed_code() {
                Some(Code::NoTrustModel) => error
                    .advise("`Tp` and `Tc` compare `trusts(i, j)`, unless the file has a `def vision(i, j)`"),
                _ => error,
            };
            let trusts = self.trusts(i, j, span).map_err(advise)?;
            return Ok(self.exprs().tuple(&[trusts]));
        };
        let (def, declared) = (&self.typed[id], self.typed[id].name.span);
        let vision = self.expand(id, vec![Value::Agent(i), Value::Agent(j)], Vec::new())?;
        let parts = match vision {
            Value::Bool(id) | Value::Number(id) => vec![id],
            _ => {
                let cases = if vision.kind() == Type::Set(None) {
                    self.members(&vision, declared)?.to_vec()
                } else {
                    self.alternatives(vision.clone())
                };
                let set = self.set_of(cases, declared)?;
                let members = self.members(&set, declared)?;
                if !members.iter().all(|(_, member)| self.is_fixed(member)) {
                    return Err(vision.mismatch(Expected::Vision, def.body.span));
                }
                members.iter().map(|(present, _)| *present).collect()
            }
        };
        Ok(self.exprs().tuple(&parts))
    }

    /// What an agent sees: its own variables, and the shared ones of the groups that it is in.
    fn view(&mut self, agent: AgentId, span: Span) -> Grounded<ExprId> {
        let mut seen = Vec::new();
        for group in self.world.membership.possible_groups(agent) {
            seen.push(self.is_member(agent, group, span)?);
        }
        for (slot, variable) in self.world.variables.slots.clone() {
            let visible = match slot {
                Slot::Cell(Cell::Shared(_, group), _) => self.is_member(agent, group, span)?,
                _ => ExprId::of_bool(self.out.model.variable(variable).owner == Some(agent)),
            };
            let (value, blank) = (self.out.model.read(variable), self.out.model.constant(variable, 0));
            seen.push(self.exprs().ite(visible, value, blank));
        }
        seen.retain(|&id| self.out.model.exprs.as_constant(id).is_none());
        Ok(self.exprs().tuple(&seen))
    }
}
