//! Terms as the values of expressions.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use trust2smv_ir::{Diagnostic, Limit, Num, Span};

use crate::syntax::MAX_ERRORS;
use crate::tas::lending::{self, Constant, Datum, Foreign};
use crate::tas::syntax::ast::Expr;
use crate::tas::typed::{Sort, Type};
use crate::term::{PAIR, ROLE, Term};

/// What evaluates a guest's expressions, and holds its model.
pub type Host<'a> = dyn lending::Host + 'a;

pub type Outcome<T> = Result<T, Diagnostic>;

/// Variables with their values, the innermost last.
type Bound<'a> = &'a [(&'a str, Term)];

pub const fn single(noun: &'static str) -> Sort {
    Sort { noun, is_collection: false }
}

impl Datum for Term {
    fn sort(&self) -> Sort {
        match self.view() {
            (ROLE, _) => Sort { noun: "a role", is_collection: true },
            (_, []) => single("a name"),
            _ => single("a message"),
        }
    }

    fn is_identical(&self, other: &Foreign) -> bool {
        other.get() == Some(self)
    }

    fn hash_into(&self, mut state: &mut dyn Hasher) {
        self.hash(&mut state);
    }
}

pub fn foreign(term: Term) -> Foreign {
    Foreign(Rc::new(term))
}

fn constant_of(term: &Term) -> Constant {
    match (term, term.view()) {
        (Term::Number(value), _) => Constant::Number(value.clone()),
        (_, (word @ ("true" | "false"), [])) => Constant::Truth(word == "true"),
        _ => Constant::Foreign(foreign(term.clone())),
    }
}

pub fn term_of(constant: &Constant, span: Span) -> Outcome<Term> {
    match constant {
        Constant::Foreign(value) if let Some(term) = value.get::<Term>() => Ok(term.clone()),
        Constant::Number(value) => Ok(Term::Number(value.clone())),
        Constant::Truth(truth) => Ok(Term::name(&truth.to_string())),
        _ => {
            Err(constant.value_type().mismatch(Type::Foreign(single("a name, a number or a message")), span))
        }
    }
}

fn constants(bound: Bound<'_>) -> impl Iterator<Item = (&str, Constant)> {
    bound.iter().map(|(name, term)| (*name, constant_of(term)))
}

impl Host<'_> {
    pub fn spend(&mut self, span: Span) -> Outcome<()> {
        self.spend_much(1, span)
    }

    /// Adds a warning or a note, unless the same was said or there are many.
    pub fn remark(&mut self, remark: impl FnOnce() -> Diagnostic) {
        let said = self.remarks();
        let new = (said.len() < MAX_ERRORS).then(remark);
        said.extend(new.filter(|remark| said.iter().all(|old| old.title != remark.title)));
    }

    pub fn define_set(&mut self, name: &str, members: &[Term]) {
        self.name_set(name, members.iter().map(constant_of).collect());
    }

    pub fn one_term(&mut self, expr: &Expr, bound: Bound) -> Outcome<Term> {
        term_of(&self.value(expr, &mut constants(bound))?, expr.span)
    }

    /// The members of a set, or a term alone.
    pub fn terms(&mut self, expr: &Expr, bound: Bound) -> Outcome<Vec<Term>> {
        self.values(expr, &mut constants(bound))?.iter().map(|member| term_of(member, expr.span)).collect()
    }

    pub fn holds(&mut self, expr: &Expr, bound: Bound) -> Outcome<bool> {
        match self.value(expr, &mut constants(bound))? {
            Constant::Truth(truth) => Ok(truth),
            other => Err(other.value_type().mismatch(Type::Truth, expr.span)),
        }
    }

    pub fn exact_number(&mut self, expr: &Expr) -> Outcome<Num> {
        match self.value(expr, &mut constants(&[]))? {
            Constant::Number(number) => Ok(number),
            other => Err(other.value_type().mismatch(Type::Number, expr.span)),
        }
    }
}

/// A tuple becomes pairs, nested to the right.
pub fn construct(head: &str, arguments: Vec<Term>, span: Span) -> Outcome<Term> {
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
