//! Conditions and expressions, with their types.

use std::sync::Arc;

use trust2smv_ir::{AgentId, Code, Diagnostic, Domain, ExprId, Span, VarId};

use super::ast::{ENVIRONMENT, Expr, ExprKind, Name, Operator, Relation};
use super::doubles::Quantity;
use super::lowering::{Lowered, Lowering};
use crate::suggest::unknown;

/// Where an expression stands.
#[derive(Clone, Copy)]
pub struct Context {
    /// `None` in Evaluation and InitStates, which see every variable.
    pub agent: Option<AgentId>,
    /// Only the condition of an evolution line may test actions.
    pub sees_actions: bool,
}

pub enum Term<'a> {
    Truth(ExprId),
    Quantity(Quantity),
    Enumerated(VarId, Arc<[String]>),
    /// A name that is no variable, so a value of whatever it is compared with.
    Word(&'a Name),
    Action(AgentId),
}

impl Term<'_> {
    fn mismatch(&self, expected: &str, span: Span) -> Diagnostic {
        let found = match self {
            Term::Truth(_) => "true or false",
            Term::Quantity(_) => "a number",
            Term::Enumerated(..) => "a variable of an enumeration",
            Term::Word(_) => "a name that is no variable here",
            Term::Action(_) => "an action",
        };
        Diagnostic::of(Code::WrongType, format!("expected {expected}, found {found}"))
            .label(span, format!("this is {found}"))
    }
}

impl<'a> Lowering<'a> {
    pub fn condition(&mut self, expr: &'a Expr, context: Context) -> Lowered<ExprId> {
        match self.term(expr, context)? {
            Term::Truth(truth) => Ok(truth),
            other => Err(self.unexpected(&other, "a condition", expr.span, context)),
        }
    }

    pub fn quantity(&mut self, expr: &'a Expr, context: Context) -> Lowered<Quantity> {
        match self.term(expr, context)? {
            Term::Quantity(quantity) => Ok(quantity),
            other => Err(self.unexpected(&other, "a number", expr.span, context)),
        }
    }

    fn unexpected(&self, term: &Term, expected: &str, span: Span, context: Context) -> Diagnostic {
        let Term::Word(word) = term else { return term.mismatch(expected, span) };
        let own =
            context.agent.into_iter().flat_map(|agent| self.members[agent.index()].variables.keys().copied());
        let error = unknown("variable", &word.text, word.span, own);
        match self.members.iter().find(|(_, member)| member.variables.contains_key(word.text.as_str())) {
            Some((owner, _)) if context.agent.is_none() || *owner == ENVIRONMENT => {
                error.hint(format!("write `{owner}.{}`", word.text))
            }
            _ => error,
        }
    }

    pub fn term(&mut self, expr: &'a Expr, context: Context) -> Lowered<Term<'a>> {
        self.checkpoint(expr.span)?;
        Ok(match &expr.kind {
            ExprKind::Number(value) => {
                Term::Quantity(Quantity::Exact(self.model.exprs.number(value.clone())))
            }
            ExprKind::Bool(value) => Term::Truth(ExprId::of_bool(*value)),
            ExprKind::Name(owner, name) => match self.resolve(owner.as_ref(), name, context)? {
                None => Term::Word(name),
                Some(variable) => match &self.model.variable(variable).domain {
                    Domain::Bool => Term::Truth(self.model.read(variable)),
                    Domain::Names(values) => Term::Enumerated(variable, values.clone()),
                    _ => Term::Quantity(Quantity::Exact(self.model.read(variable))),
                },
            },
            ExprKind::Action(owner) => match (owner, context.agent) {
                (Some(owner), _) if context.sees_actions => Term::Action(self.agent(owner)?),
                (None, Some(agent)) if context.sees_actions => Term::Action(agent),
                _ => {
                    return Err(Diagnostic::of(
                        Code::ActionOutsideEvolution,
                        "only the condition of an evolution line can test an action",
                    )
                    .at(expr.span));
                }
            },
            ExprKind::Not(inner) => {
                let inner = self.condition(inner, context)?;
                Term::Truth(self.model.exprs.not(inner))
            }
            ExprKind::Binary(operator @ (Operator::And | Operator::Or), ..) => {
                let parts = operands(expr, *operator)
                    .into_iter()
                    .map(|part| self.condition(part, context))
                    .collect::<Lowered<Vec<_>>>()?;
                Term::Truth(if *operator == Operator::And {
                    self.model.exprs.and(parts)
                } else {
                    self.model.exprs.or(parts)
                })
            }
            ExprKind::Binary(Operator::Xor, left, right) => {
                let (left, right) = (self.condition(left, context)?, self.condition(right, context)?);
                Term::Truth(self.model.exprs.ne(left, right))
            }
            ExprKind::Binary(Operator::Calculate(calculation), left, right) => {
                let (left, right) = (self.quantity(left, context)?, self.quantity(right, context)?);
                Term::Quantity(left.calculate(*calculation, right, &mut self.model.exprs, expr.span)?)
            }
            ExprKind::Binary(Operator::Compare(relation), left, right) => {
                Term::Truth(self.comparison(*relation, left, right, context)?)
            }
        })
    }

    /// `None` for a bare name that is no variable of the agent in hand.
    pub fn resolve(&self, owner: Option<&Name>, name: &Name, context: Context) -> Lowered<Option<VarId>> {
        let Some(owner) = owner else {
            return Ok(context
                .agent
                .and_then(|agent| self.members[agent.index()].variables.get(name.text.as_str()).copied()));
        };
        let (agent, variable) = (self.agent(owner)?, self.variable_of(&owner.text, name)?);
        match context.agent {
            Some(reader) if reader != agent && !self.members[reader.index()].observed.contains(&variable) => {
                let hint = match owner.text.as_str() {
                    ENVIRONMENT => {
                        "list it in this agent's `Lobsvars`, or move it to the Environment's `Obsvars`"
                    }
                    _ => "an agent sees the actions of others, but not their variables",
                };
                let title =
                    format!("{} cannot see `{}.{}`", self.model.agent_name(reader), owner.text, name.text);
                Err(Diagnostic::of(Code::UnseenVariable, title).at(name.span).advise(hint))
            }
            _ => Ok(Some(variable)),
        }
    }

    fn comparison(
        &mut self,
        relation: Relation,
        left: &'a Expr,
        right: &'a Expr,
        context: Context,
    ) -> Lowered<ExprId> {
        let first = self.term(left, context)?;
        // An action may be named like a variable.
        let second = match (&first, &right.kind) {
            (Term::Action(_), ExprKind::Name(None, name)) => Term::Word(name),
            _ => self.term(right, context)?,
        };
        let equal = match (first, second) {
            (Term::Quantity(a), Term::Quantity(b)) => {
                self.check_literal(left, right, relation, context)?;
                self.check_literal(right, left, relation, context)?;
                return a.compare(relation, b, &mut self.model.exprs, left.span);
            }
            (Term::Truth(a), Term::Truth(b)) => self.model.exprs.iff(a, b),
            (Term::Enumerated(variable, _), Term::Word(word))
            | (Term::Word(word), Term::Enumerated(variable, _)) => {
                let value = self.value_named(variable, word)?;
                self.model.has_value(variable, value)
            }
            (Term::Enumerated(a, values), Term::Enumerated(b, others)) => {
                let shared = self.shared_values(&values, &others, right.span)?;
                let both = |(mine, theirs)| [self.model.has_value(a, mine), self.model.has_value(b, theirs)];
                let cases: Vec<_> = shared.into_iter().map(both).collect();
                let cases: Vec<_> = cases.into_iter().map(|both| self.model.exprs.and(both)).collect();
                self.model.exprs.or(cases)
            }
            (Term::Action(agent), Term::Word(word)) | (Term::Word(word), Term::Action(agent)) => {
                self.does(agent, word)?
            }
            (word @ Term::Word(_), _) => {
                return Err(self.unexpected(&word, "a variable", left.span, context));
            }
            (first, second) => {
                let expected = match first {
                    Term::Truth(_) => "true or false",
                    Term::Quantity(_) => "a number",
                    _ => "a name",
                };
                return Err(self.unexpected(&second, expected, right.span, context));
            }
        };
        match relation {
            Relation::Equal => Ok(equal),
            Relation::Unequal => Ok(self.model.exprs.not(equal)),
            _ => {
                Err(Diagnostic::of(Code::WrongType, "only numbers have an order; use `=` or `<>`")
                    .at(left.span))
            }
        }
    }

    /// MCMAS refuses a literal outside the range of the variable that it meets. Under `<` it does no harm.
    pub fn check_literal(
        &mut self,
        variable: &Expr,
        literal: &Expr,
        relation: Relation,
        context: Context,
    ) -> Lowered<()> {
        let (ExprKind::Name(owner, name), ExprKind::Number(value)) = (&variable.kind, &literal.kind) else {
            return Ok(());
        };
        let Some(variable) = self.resolve(owner.as_ref(), name, context)? else { return Ok(()) };
        let (low, high) = self.model.variable(variable).domain.bounds();
        if value.to_i64().is_some_and(|value| (low.into()..=high.into()).contains(&value)) {
            return Ok(());
        }
        let title = format!("{value} lies outside the range {low}..{high} of `{}`", name.text);
        if matches!(relation, Relation::Equal | Relation::Unequal) {
            return Err(Diagnostic::of(Code::LiteralOutOfRange, title).at(literal.span));
        }
        self.diagnostics.push(
            Diagnostic::of(Code::IsplOrderingOutOfRange, title)
                .at(literal.span)
                .advise("MCMAS would refuse this file"),
        );
        Ok(())
    }

    pub fn value_named(&self, variable: VarId, word: &Name) -> Lowered<i32> {
        let variable = self.model.variable(variable);
        let values = if let Domain::Names(values) = &variable.domain { &values[..] } else { &[] };
        values.iter().position(|value| *value == word.text).map(|position| position as i32).ok_or_else(|| {
            let mut error = unknown(
                &format!("value of {}:", variable.name),
                &word.text,
                word.span,
                values.iter().map(String::as_str),
            );
            error.hint = error.hint.or_else(|| Some(format!("its values are {}", values.join(", "))));
            error
        })
    }

    /// The positions of each value that two enumerations share. One must contain the other.
    pub fn shared_values(&self, first: &[String], second: &[String], span: Span) -> Lowered<Vec<(i32, i32)>> {
        let in_second = |(mine, value)| Some((mine, second.iter().position(|other| other == value)? as i32));
        let shared: Vec<_> = (0..).zip(first).filter_map(in_second).collect();
        if shared.len() < first.len().min(second.len()) {
            return Err(
                Diagnostic::of(Code::WrongType, "neither of these enumerations contains the other").at(span)
            );
        }
        Ok(shared)
    }

    fn does(&mut self, agent: AgentId, action: &Name) -> Lowered<ExprId> {
        let command = self.action(agent, action)?;
        self.tested_actions.insert(agent);
        Ok(self.model.exprs.fires(command))
    }

    pub fn action(&self, agent: AgentId, name: &Name) -> Lowered<trust2smv_ir::CommandId> {
        let actions = &self.members[agent.index()].actions;
        let error = || {
            unknown(
                &format!("action of {}:", self.model.agent_name(agent)),
                &name.text,
                name.span,
                actions.keys().copied(),
            )
        };
        actions.get(name.text.as_str()).copied().ok_or_else(error)
    }
}

/// The operands of a chain of one connective, without recursion, since generated files have very long ones.
pub fn operands(expr: &Expr, connective: Operator) -> Vec<&Expr> {
    let (mut found, mut pending) = (Vec::new(), vec![expr]);
    while let Some(expr) = pending.pop() {
        match &expr.kind {
            ExprKind::Binary(operator, left, right) if *operator == connective => {
                pending.extend([&**right, left])
            }
            _ => found.push(expr),
        }
    }
    found
}
