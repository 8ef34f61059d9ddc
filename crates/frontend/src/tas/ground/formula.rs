//! Temporal, trust and knowledge operators.

use std::sync::Arc;

use trust2smv_ir::{
    AgentId, Chance, Code, Diagnostic, ExprId, Measure, Measured, Modal, Quantifier, Span, Trust, TrustKind,
};

use super::hazards::Hazard;
use super::value::{Scope, Value};
use super::variables::{Field, Slot};
use super::{Lowered, Lowering, Stage};
use crate::tas::ast::{Expr, Path, PathHead, PathShape};

impl<'a> Lowering<'a> {
    pub(super) fn require_formula(&self, what: &str, span: Span) -> Lowered<()> {
        match self.stage {
            Stage::Formula => Ok(()),
            _ => Err(Diagnostic::of(
                Code::OutOfPlace,
                format!("{what} can stand only in a property or a query"),
            )
            .at(span)),
        }
    }

    /// Raises the hazards of an operand that is looked at in later states.
    pub(super) fn raise_later(&mut self, hazards: &[Hazard], within: Option<u64>) {
        let later = Modal::Until(Quantifier::Exists, within);
        self.raise_mapped(hazards, |this, hazard| this.exprs().modal(later.clone(), &[ExprId::TRUE, hazard]));
    }

    fn quoted(&mut self, modal: Modal, args: &[ExprId], span: Span) -> ExprId {
        let id = self.exprs().modal(modal, args);
        self.model.quotes.entry(id).or_insert_with(|| self.sources.quote(span));
        id
    }

    pub(super) fn temporal(
        &mut self,
        head: PathHead,
        path: &'a Path,
        span: Span,
        scope: &Scope<'a>,
    ) -> Lowered<Value> {
        self.require_formula("a temporal operator", span)?;
        let timed = matches!(head, PathHead::Probability(_)) && self.model.chance == Chance::Ctmc;
        let horizon = path.bound.as_ref().map(|bound| self.horizon(bound, timed, scope)).transpose()?;
        let bound = horizon.filter(|_| !timed).and_then(|horizon| self.steps_within(horizon));
        let ((hold, goal), hazards) = self.catch(|this| {
            let hold = if let PathShape::Until { hold, .. } = &path.shape {
                this.truth(hold, scope)?
            } else {
                ExprId::TRUE
            };
            Ok((hold, this.truth(&path.goal, scope)?))
        })?;
        match path.shape {
            PathShape::Next => self.raise_mapped(&hazards, |this, hazard| {
                this.exprs().modal(Modal::Next(Quantifier::Exists), &[hazard])
            }),
            _ => self.raise_later(&hazards, bound),
        }
        let quantifier = match head {
            PathHead::Quantifier(quantifier) => quantifier,
            PathHead::Probability(maximise) => {
                let measure = match path.shape {
                    PathShape::Next => Measure::Next,
                    PathShape::Always => Measure::Always,
                    _ => Measure::Until,
                };
                return self.measure(Measured { measure, maximise, hold, operand: goal, horizon }, span);
            }
        };
        horizon.iter().try_for_each(|&horizon| self.fixed_number(&Value::Number(horizon), span).map(drop))?;
        let (modal, args) = match &path.shape {
            PathShape::Next => (Modal::Next(quantifier), vec![goal]),
            PathShape::Always => (Modal::Always(quantifier, bound), vec![goal]),
            PathShape::Until { steps, last, .. } if steps.is_some() || last.is_some() => {
                let mut args = vec![hold, self.steps_in(steps.as_deref(), scope)?];
                args.extend(last.as_deref().map(|last| self.steps_in(Some(last), scope)).transpose()?);
                args.push(goal);
                (Modal::ActionUntil(quantifier), args)
            }
            _ => (Modal::Until(quantifier, bound), vec![hold, goal]),
        };
        Ok(Value::Bool(self.quoted(modal, &args, span)))
    }

    /// `Tp`, `Tc` and `K`.
    pub(super) fn modal_call(
        &mut self,
        name: &str,
        arguments: &'a [Expr],
        span: Span,
        scope: &Scope<'a>,
    ) -> Lowered<Value> {
        self.require_formula(&format!("`{name}`"), span)?;
        let (agents, operands) = arguments.split_at(arguments.len() / 2);
        let agents = agents
            .iter()
            .map(|agent| self.eval(agent, scope)?.agent(agent.span))
            .collect::<Lowered<Vec<_>>>()?;
        let (mut args, hazards) = self.catch(|this| {
            let mut args =
                operands.iter().map(|operand| this.truth(operand, scope)).collect::<Lowered<Vec<_>>>()?;
            args.extend(if let [i, j] = agents[..] { Some(this.vision(i, j, span)?) } else { None });
            Ok(args)
        })?;
        match agents[..] {
            [i, j] => {
                self.raise_later(&hazards, None);
                let kind = if name == "Tp" { TrustKind::Preconditional } else { TrustKind::Conditional };
                let (truster, trustee) = (self.agent_name(i).to_owned(), self.agent_name(j).to_owned());
                let trust = Trust { kind, truster, trustee, revisit: false };
                Ok(Value::Bool(self.quoted(Modal::Trust(Arc::new(trust)), &args, span)))
            }
            _ => {
                let view = self.view(agents[0], span)?;
                self.raise_mapped(&hazards, |this, hazard| {
                    let safe = this.exprs().not(hazard);
                    let known_safe = this.exprs().modal(Modal::Knows, &[safe, view]);
                    this.exprs().not(known_safe)
                });
                args.push(view);
                Ok(Value::Bool(self.quoted(Modal::Knows, &args, span)))
            }
        }
    }

    /// v^i(j), as a tuple.
    fn vision(&mut self, i: AgentId, j: AgentId, span: Span) -> Lowered<ExprId> {
        let Some(&(declared, def)) =
            self.tables.functions.get("vision").filter(|(_, def)| def.parameters.len() == 2)
        else {
            let advise = |error: Diagnostic| match error.typed_code() {
                Some(Code::NoTrustModel) => error
                    .advise("`Tp` and `Tc` compare `trusts(i, j)`, unless the file has a `def vision(i, j)`"),
                _ => error,
            };
            let trusts = self.trusts(i, j, span).map_err(advise)?;
            return Ok(self.exprs().tuple(&[trusts]));
        };
        let vision =
            self.expand(def, false, vec![(Value::Agent(i), Vec::new()), (Value::Agent(j), Vec::new())])?;
        let parts = match vision {
            Value::Bool(id) | Value::Number(id) => vec![id],
            _ => {
                let cases = if vision.kind() == "a set" {
                    self.members(&vision, declared)?.to_vec()
                } else {
                    self.alternatives(vision.clone())
                };
                let set = self.set_of(cases, declared)?;
                let members = self.members(&set, declared)?;
                if !members.iter().all(|(_, member)| self.is_fixed(member)) {
                    return Err(
                        vision.mismatch("a vision that is a value, or a set of constants", def.body.span)
                    );
                }
                members.iter().map(|(present, _)| *present).collect()
            }
        };
        Ok(self.exprs().tuple(&parts))
    }

    /// What an agent sees: its own variables, and the shared ones of the groups that it is in.
    fn view(&mut self, agent: AgentId, span: Span) -> Lowered<ExprId> {
        let mut seen = Vec::new();
        for group in self.possible_groups(agent) {
            seen.push(self.is_member(agent, group, span)?);
        }
        for (slot, variable) in self.variables.slots.clone() {
            let visible = match slot {
                Slot::Field(Field::Shared(_, group), _) => self.is_member(agent, group, span)?,
                _ => ExprId::of_bool(self.model.variable(variable).owner == Some(agent)),
            };
            let (value, blank) = (self.model.read(variable), self.model.constant(variable, 0));
            seen.push(self.exprs().ite(visible, value, blank));
        }
        seen.retain(|&id| self.model.exprs.as_constant(id).is_none());
        Ok(self.exprs().tuple(&seen))
    }
}
