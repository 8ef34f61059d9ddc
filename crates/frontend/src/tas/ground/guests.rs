//! Expanding the expressions of `.rt` and `.ccs`: terms as values, and the questions that only they can answer.

use trust2smv_ir::{Code, Diagnostic, ExprId, Limit, Map, Model, Num, Sources, Span};

use super::hazards::Cause;
use super::value::{Members, Scope, Value, not_constant};
use super::{Lowered, Lowering, Stage};
use crate::tas::ast::{Expr, Name};
use crate::tas::guest::{Guest, Reply};
use crate::tas::tables::Tables;
use crate::term::{PAIR, ROLE, SEALED, Term};

#[derive(Default)]
pub struct Hosting<'a> {
    guest: Option<Box<dyn Guest<'a> + 'a>>,
    sets: Map<&'a str, Members>,
    remarks: Vec<Diagnostic>,
}

/// Variables with their values, the innermost last.
type Bound<'a, 'b> = &'b [(&'a str, Term)];

impl<'a> Lowering<'a> {
    pub fn for_guest(tables: &'a Tables<'a>, sources: &'a Sources) -> Result<Self, Vec<Diagnostic>> {
        let mut host = Lowering::new(tables, sources);
        // A `param` of `.ccs` may name a type, which is not worked out yet.
        if tables.lexicon.is_some_and(|lexicon| lexicon.sets.is_empty()) {
            host.check_params();
        }
        if host.errors.is_empty() { Ok(host) } else { Err(host.errors) }
    }

    /// The model with its questions, and the warnings and notes.
    pub fn answer_with(
        mut self,
        guest: Box<dyn Guest<'a> + 'a>,
    ) -> Result<(Model, Vec<Diagnostic>), Vec<Diagnostic>> {
        self.check_params();
        (self.hosting.guest, self.stage) = (Some(guest), Stage::Formula);
        self.lower_questions();
        let finished = self.hosting.guest.take().map_or(Ok(()), |guest| guest.finish(&mut self));
        self.attempt(finished);
        if self.errors.is_empty() { Ok((self.model, self.hosting.remarks)) } else { Err(self.errors) }
    }

    pub fn model(&mut self) -> &mut Model {
        &mut self.model
    }

    /// Adds a warning or a note, unless the same was said or there are many.
    pub fn remark(&mut self, remark: impl FnOnce() -> Diagnostic) {
        let said = &mut self.hosting.remarks;
        let new = (said.len() < crate::syntax::MAX_ERRORS)
            .then(remark)
            .filter(|remark| said.iter().all(|old| old.title != remark.title));
        said.extend(new);
    }

    pub fn define_set(&mut self, name: &'a str, members: &[Term]) {
        let members = members.iter().map(|member| (ExprId::TRUE, self.value_of(member))).collect();
        self.hosting.sets.insert(name, members);
    }

    pub fn one_term(&mut self, expr: &'a Expr, bound: Bound<'a, '_>) -> Lowered<Term> {
        let value = self.constant_under(expr, bound)?;
        self.term_of(&value, expr.span)
    }

    /// The members of a set, or a term alone.
    pub fn terms(&mut self, expr: &'a Expr, bound: Bound<'a, '_>) -> Lowered<Vec<Term>> {
        match self.constant_under(expr, bound)? {
            set if set.is_collection() => self
                .members(&set, expr.span)?
                .iter()
                .map(|(_, member)| self.term_of(member, expr.span))
                .collect(),
            value => Ok(vec![self.term_of(&value, expr.span)?]),
        }
    }

    pub fn holds(&mut self, expr: &'a Expr, bound: Bound<'a, '_>) -> Lowered<bool> {
        Ok(self.constant_under(expr, bound)?.truth(expr.span)? == ExprId::TRUE)
    }

    pub fn exact_number(&mut self, expr: &'a Expr) -> Lowered<Num> {
        self.constant_number(expr, &Scope::default())
    }

    fn constant_under(&mut self, expr: &'a Expr, bound: Bound<'a, '_>) -> Lowered<Value> {
        let scope =
            bound.iter().fold(Scope::default(), |scope, (name, term)| scope.with(name, self.value_of(term)));
        self.constant(expr, &scope)
    }

    fn value_of(&mut self, term: &Term) -> Value {
        match (term, term.view()) {
            (Term::Number(value), _) => Value::Number(self.exprs().number(value.clone())),
            (_, (word @ ("true" | "false"), [])) => Value::Bool(ExprId::of_bool(word == "true")),
            _ => Value::Term(term.clone()),
        }
    }

    fn term_of(&self, value: &Value, span: Span) -> Lowered<Term> {
        match value {
            Value::Term(term) => Ok(term.clone()),
            Value::Number(_) => self.fixed_number(value, span).map(Term::Number),
            Value::Bool(id) => {
                Ok(Term::name(&self.model.exprs.as_bool(*id).ok_or_else(|| not_constant(span))?.to_string()))
            }
            _ => Err(value.mismatch("a name, a number or a message", span)),
        }
    }

    fn with_guest<T>(
        &mut self,
        what: &str,
        span: Span,
        work: impl FnOnce(&mut dyn Guest<'a>, &mut Self) -> Lowered<T>,
    ) -> Lowered<T> {
        self.require_formula(what, span)?;
        let mut guest = self.hosting.guest.take().ok_or_else(|| not_constant(span))?;
        let outcome = work(guest.as_mut(), self);
        self.hosting.guest = Some(guest);
        outcome
    }

    /// What a name means that is no variable, parameter or definition.
    pub(super) fn guest_name(&mut self, name: &str, span: Span) -> Lowered<Value> {
        match name {
            "deadlock" => self.with_guest("`deadlock`", span, |guest, host| {
                Ok(Value::Bool(guest.deadlock(&mut host.model)))
            }),
            "_" => Ok(Value::Term(Term::ANYTHING)),
            _ if let Some(members) = self.hosting.sets.get(name) => Ok(Value::Set(members.clone())),
            _ if self.tables.lexicon.is_some_and(|lexicon| lexicon.sets.iter().any(|set| set == name)) => {
                let error = Diagnostic::of(
                    Code::CircularDefinition,
                    format!("the type `{name}` is needed before it is complete"),
                );
                Err(error.at(span).advise("declare each type after those that it is made of"))
            }
            _ => Ok(Value::Term(Term::name(name))),
        }
    }

    /// `None` if it is no call of the guest's.
    pub(super) fn guest_call(
        &mut self,
        name: &str,
        arguments: &'a [Expr],
        span: Span,
        scope: &Scope<'a>,
    ) -> Lowered<Option<Value>> {
        let Some(lexicon) = self.tables.lexicon else { return Ok(None) };
        let is_question = lexicon.questions.iter().any(|(question, _)| *question == name);
        if !(is_question || [PAIR, SEALED].contains(&name) || lexicon.constructors.contains_key(name)) {
            return Ok(None);
        }
        Limit::MessageSize.allow(arguments.len(), span, "symbols in one message")?;
        let values =
            arguments.iter().map(|argument| self.eval(argument, scope)).collect::<Lowered<Vec<_>>>()?;
        let value = self.for_each_case(&values, span, &mut |this, values| {
            let terms =
                values.iter().zip(arguments).map(|(value, argument)| this.term_of(value, argument.span));
            let terms = terms.collect::<Lowered<Vec<_>>>()?;
            if is_question {
                this.ask(name, &terms, span)
            } else {
                construct(name, terms, span).map(Value::Term)
            }
        });
        value.map(Some)
    }

    fn ask(&mut self, question: &str, arguments: &[Term], span: Span) -> Lowered<Value> {
        match self.with_guest(&format!("`{question}`"), span, |guest, host| {
            guest.ask(host, question, arguments, span)
        })? {
            Reply::Truth(truth) => Ok(Value::Bool(truth)),
            Reply::Number(value, exists) => {
                let absent = self.exprs().not(exists);
                self.raise(absent, Cause::Absent, span, None);
                Ok(Value::Number(value))
            }
        }
    }

    /// `owner.name`.
    pub(super) fn role(&mut self, owner: &'a Expr, name: &Name, scope: &Scope<'a>) -> Lowered<Value> {
        let value = self.eval(owner, scope)?;
        self.for_each_case(&[value], owner.span, &mut |_, values| match &values[0] {
            Value::Term(principal) if principal.view().1.is_empty() => {
                Ok(Value::Term(Term::apply(ROLE, vec![principal.clone(), Term::name(&name.text)])))
            }
            other => Err(other.mismatch("a principal", owner.span)),
        })
    }

    pub(super) fn has_role(&mut self, member: &Value, role: &Term, span: Span) -> Lowered<Value> {
        self.ask("in", &[role.clone(), self.term_of(member, span)?], span)
    }

    pub(super) fn role_members(&mut self, role: &Term, span: Span) -> Lowered<Members> {
        let candidates =
            self.with_guest("a role", span, |guest, host| Ok(guest.candidates(host, role, span)))?;
        let member = |member| Ok((self.has_role(&member, role, span)?.truth(span)?, member));
        candidates.into_iter().map(Value::Term).map(member).collect()
    }
}

/// A tuple becomes pairs, nested to the right.
pub fn construct(head: &str, arguments: Vec<Term>, span: Span) -> Lowered<Term> {
    Limit::MessageSize.allow(arguments.iter().map(Term::size).sum(), span, "symbols in one message")?;
    Ok(match head {
        PAIR => arguments
            .into_iter()
            .rev()
            .reduce(|rest, first| Term::apply(PAIR, vec![first, rest]))
            .unwrap_or(Term::ANYTHING),
        _ => Term::apply(head, arguments),
    })
}
