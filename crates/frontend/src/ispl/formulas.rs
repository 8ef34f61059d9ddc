//! Formulas: CTL, knowledge, ATL, LTL, CTL* and trust.

use std::sync::Arc;

use trust2smv_ir::passes::deadlock;
use trust2smv_ir::{
    AgentId, Code, Diagnostic, ExprId, Limit, Modal, Quantifier, Span, Trust, TrustKind, VarId,
};

use super::ast::{Epistemic, Formula, FormulaKind, Name, Temporal};
use super::lowering::{Lowered, Lowering};
use crate::suggest::unknown;

/// What may stand in a place.
#[derive(Clone, Copy, PartialEq)]
pub enum Logic {
    /// A state formula.
    State,
    /// A path formula of CTL*.
    Path,
    Ltl,
}

/// Whether MCMAS drops a path quantifier over this: it is made of atoms and knowledge only.
fn is_timeless(formula: &Formula) -> bool {
    match formula.kind {
        FormulaKind::Linear(_) | FormulaKind::Quantified(..) => false,
        FormulaKind::Epistemic(..) | FormulaKind::Trust { .. } => true,
        _ => formula.operands().into_iter().all(is_timeless),
    }
}

impl<'a> Lowering<'a> {
    pub fn formula(&mut self, formula: &'a Formula, logic: Logic) -> Lowered<ExprId> {
        self.checkpoint(formula.span)?;
        self.depth += 1;
        let lowered = match self.depth > Limit::Nesting.get() {
            true => Err(Limit::Nesting.exceeded(formula.span, "levels of nesting")),
            false => self.formula_kind(formula, logic),
        };
        self.depth -= 1;
        let id = lowered?;
        if matches!(
            formula.kind,
            FormulaKind::Branching(..)
                | FormulaKind::Strategic(..)
                | FormulaKind::Epistemic(..)
                | FormulaKind::Quantified(..)
        ) {
            self.model.quotes.entry(id).or_insert_with(|| self.sources.brief_quote(formula.span));
        }
        Ok(id)
    }

    fn formula_kind(&mut self, formula: &'a Formula, logic: Logic) -> Lowered<ExprId> {
        let mut both =
            |left, right| Ok::<_, Diagnostic>([self.formula(left, logic)?, self.formula(right, logic)?]);
        Ok(match &formula.kind {
            FormulaKind::Bool(value) => ExprId::of_bool(*value),
            FormulaKind::Proposition(name) => self.proposition(name)?,
            FormulaKind::Colour(agent, is_red) => {
                let red = self.red[self.agent(agent)?.index()];
                self.model.exprs.iff(red, ExprId::of_bool(*is_red))
            }
            FormulaKind::Brackets(inner) => self.formula(inner, logic)?,
            FormulaKind::Not(inner) => self.formula(inner, logic).map(|inner| self.model.exprs.not(inner))?,
            FormulaKind::And(left, right) => both(left, right).map(|parts| self.model.exprs.and(parts))?,
            FormulaKind::Or(left, right) => both(left, right).map(|parts| self.model.exprs.or(parts))?,
            FormulaKind::Implies(left, right) => {
                let [premise, conclusion] = both(left, right)?;
                self.premises
                    .extend((logic == Logic::State || is_timeless(left)).then_some((premise, left.span)));
                self.model.exprs.implies(premise, conclusion)
            }
            FormulaKind::Branching(quantifier, temporal) => {
                let operators = [
                    Modal::Next(*quantifier),
                    Modal::Until(*quantifier, None),
                    Modal::Always(*quantifier, None),
                ];
                self.temporal(temporal, operators, None)?
            }
            FormulaKind::Strategic(group, temporal) => {
                let members = self.group(group)?;
                let commands: Vec<_> = members
                    .iter()
                    .flat_map(|agent| self.members[agent.index()].actions.values())
                    .copied()
                    .collect();
                let team: Vec<_> =
                    commands.into_iter().map(|command| self.model.exprs.fires(command)).collect();
                let team = self.model.exprs.tuple(&team);
                self.temporal(
                    temporal,
                    [Modal::EnforceNext, Modal::EnforceUntil, Modal::EnforceAlways],
                    Some(team),
                )?
            }
            FormulaKind::Epistemic(operator, who, fact) => {
                let fact = self.operand(fact, logic)?;
                self.epistemic(*operator, who, fact)?
            }
            FormulaKind::Trust { operator, truster, trustee, condition, content } => {
                let kind = match operator.text.as_str() {
                    "Tp" | "T_p" => TrustKind::Preconditional,
                    "Tc" | "T_c" => TrustKind::Conditional,
                    other => return Err(unknown("operator", other, operator.span, ["Tp", "Tc"])),
                };
                let args = [
                    self.operand(condition, logic)?,
                    self.operand(content, logic)?,
                    self.vision(truster, trustee, formula.span)?,
                ];
                let trust = Trust {
                    kind,
                    truster: truster.text.clone(),
                    trustee: trustee.text.clone(),
                    revisit: false,
                };
                self.model.exprs.modal(Modal::Trust(Arc::new(trust)), &args)
            }
            FormulaKind::Ltl(path) => self.operand(path, Logic::Ltl)?,
            FormulaKind::CtlStar(inner) => self.formula(inner, Logic::State)?,
            FormulaKind::Quantified(..) if logic == Logic::Ltl => {
                return Err(Diagnostic::of(Code::OperatorOutsideLogic, "LTL has no `A` and no `E`")
                    .at(formula.span)
                    .advise("open the formula with `CTL*`"));
            }
            FormulaKind::Quantified(quantifier, path) => {
                self.quantified(Modal::Path(*quantifier), path, Logic::Path)?
            }
            FormulaKind::Linear(_) if logic == Logic::State => {
                return Err(Diagnostic::of(
                    Code::OperatorOutsideLogic,
                    "this speaks of a path, so it needs an `A` or an `E` before it",
                )
                .at(formula.span));
            }
            FormulaKind::Linear(temporal) => self.linear(temporal, logic)?,
        })
    }

    /// A state formula; inside LTL, one that holds on all paths.
    fn operand(&mut self, formula: &'a Formula, logic: Logic) -> Lowered<ExprId> {
        if logic == Logic::Ltl {
            self.quantified(Modal::Ltl, formula, logic)
        } else {
            self.formula(formula, Logic::State)
        }
    }

    fn quantified(&mut self, quantifier: Modal, path: &'a Formula, logic: Logic) -> Lowered<ExprId> {
        let lowered = self.formula(path, logic)?;
        Ok(if is_timeless(path) { lowered } else { self.model.exprs.modal(quantifier, &[lowered]) })
    }

    fn temporal(
        &mut self,
        temporal: &'a Temporal,
        [next, until, always]: [Modal; 3],
        team: Option<ExprId>,
    ) -> Lowered<ExprId> {
        let mut args: Vec<ExprId> = team
            .into_iter()
            .chain(matches!(temporal, Temporal::Eventually(_)).then_some(ExprId::TRUE))
            .collect();
        for operand in temporal.operands() {
            args.push(self.formula(operand, Logic::State)?);
        }
        let operator = match temporal {
            Temporal::Next(_) => next,
            Temporal::Eventually(_) | Temporal::Until(..) => until,
            Temporal::Always(_) => always,
        };
        Ok(self.model.exprs.modal(operator, &args))
    }

    fn linear(&mut self, temporal: &'a Temporal, logic: Logic) -> Lowered<ExprId> {
        let operands = temporal
            .operands()
            .into_iter()
            .map(|operand| self.formula(operand, logic))
            .collect::<Lowered<Vec<_>>>()?;
        let exprs = &mut self.model.exprs;
        Ok(match temporal {
            Temporal::Next(_) => exprs.modal(Modal::PathNext, &operands),
            Temporal::Until(..) => exprs.modal(Modal::PathUntil, &operands),
            Temporal::Eventually(_) => exprs.modal(Modal::PathUntil, &[ExprId::TRUE, operands[0]]),
            Temporal::Always(_) => {
                let failing = exprs.not(operands[0]);
                let fails = exprs.modal(Modal::PathUntil, &[ExprId::TRUE, failing]);
                exprs.not(fails)
            }
        })
    }

    fn proposition(&mut self, name: &Name) -> Lowered<ExprId> {
        match self.propositions.get(name.text.as_str()) {
            Some(&condition) => Ok(condition),
            None if name.text == "deadlock" => Ok(deadlock(&mut self.model)
                .unwrap_or_else(|| self.model.exprs.modal(Modal::Next(Quantifier::All), &[ExprId::FALSE]))),
            None => Err(unknown("proposition", &name.text, name.span, self.propositions.keys().copied())),
        }
    }

    fn group(&self, name: &Name) -> Lowered<Vec<AgentId>> {
        self.groups.get(name.text.as_str()).cloned().ok_or_else(|| {
            let error = unknown("group", &name.text, name.span, self.groups.keys().copied());
            let hint = format!("this is an agent; declare a group for it, such as `g = {{{}}};`", name.text);
            if self.members.contains_key(name.text.as_str()) { error.hint(hint) } else { error }
        })
    }

    fn tuple(&mut self, mut variables: Vec<VarId>) -> ExprId {
        variables.sort_unstable();
        variables.dedup();
        let parts: Vec<_> = variables.into_iter().map(|variable| self.model.read(variable)).collect();
        self.model.exprs.tuple(&parts)
    }

    fn epistemic(&mut self, operator: Epistemic, who: &Name, fact: ExprId) -> Lowered<ExprId> {
        let agents = if matches!(operator, Epistemic::Knows | Epistemic::Obliged) {
            vec![self.agent(who)?]
        } else {
            self.group(who)?
        };
        let mut views: Vec<Vec<VarId>> =
            agents.iter().map(|&agent| self.local_state(agent).collect()).collect();
        let mut fact = fact;
        match operator {
            Epistemic::Distributed => views = vec![views.concat()],
            // What holds in every green state is known to one who sees nothing.
            Epistemic::Obliged => {
                (views, fact) = (vec![Vec::new()], self.model.exprs.or([self.red[agents[0].index()], fact]))
            }
            _ => {}
        }
        let views: Vec<ExprId> = views.into_iter().map(|view| self.tuple(view)).collect();
        if operator == Epistemic::Common && !views.is_empty() {
            return Ok(self.model.exprs.modal(Modal::CommonKnowledge, &[&[fact], &views[..]].concat()));
        }
        let each: Vec<_> =
            views.into_iter().map(|view| self.model.exprs.modal(Modal::Knows, &[fact, view])).collect();
        Ok(self.model.exprs.and(each))
    }

    /// v^i(j): the entries of i's Trust section for j, or else i's variables whose names j declares too.
    fn vision(&mut self, truster: &Name, trustee: &Name, span: Span) -> Lowered<ExprId> {
        let (i, j) = (self.agent(truster)?, self.agent(trustee)?);
        let (own, other) = (&self.members[i.index()], &self.members[j.index()]);
        let entries = own
            .declaration
            .iter()
            .flat_map(|agent| &agent.trust)
            .filter(|(name, _)| name.text == trustee.text);
        let declared: Vec<VarId> =
            entries.filter_map(|(_, variable)| own.variables.get(variable.text.as_str()).copied()).collect();
        if !declared.is_empty() {
            return Ok(self.tuple(declared));
        }
        let (names, shared): (Vec<&str>, Vec<VarId>) = own
            .variables
            .iter()
            .filter(|(name, _)| other.variables.contains_key(*name))
            .map(|(n, v)| (*n, *v))
            .unzip();
        let vector = format!("v^{}({})", truster.text, trustee.text);
        if shared.is_empty() {
            let example = own.variables.keys().last().copied().unwrap_or("VARIABLE");
            let hint = format!(
                "after the `Vars` of {}, add:\n  Trust:\n    {} : {example};\n  end Trust",
                truster.text, trustee.text
            );
            return Err(Diagnostic::of(Code::NoVision, format!("nothing says what {vector} is"))
                .at(span)
                .hint(hint));
        }
        if self.inferred_visions.insert((i, j)) {
            let title = format!(
                "{} has no Trust entry for {}, so {vector} is the variables that both declare: {}",
                truster.text,
                trustee.text,
                names.join(", ")
            );
            self.diagnostics.push(Diagnostic::of(Code::InferredVision, title).at(span));
        }
        Ok(self.tuple(shared))
    }
}
