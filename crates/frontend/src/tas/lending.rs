//! All that passes between `.tas` and a language that borrows its parameters, definitions, expressions and formulas.
//!
//! The guest brings values of its own, a [`Language`] that gives meaning to its words, and a [`State`] that formulas
//! ask about. In return it gets a [`Host`], which evaluates expressions.

use std::any::Any;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use trust2smv_ir::{Diagnostic, ExprId, Model, Num, Span};

use super::syntax::ast::Expr;
use super::typed::{Notation, Sort, Type, Vocabulary};

type Outcome<T> = Result<T, Diagnostic>;

/// A value of the guest's, which the host only passes around.
pub trait Datum: Any + fmt::Debug + fmt::Display {
    fn sort(&self) -> Sort;
    fn is_identical(&self, other: &Foreign) -> bool;
    fn hash_into(&self, state: &mut dyn Hasher);
}

#[derive(Clone, Debug)]
pub struct Foreign(pub Rc<dyn Datum>);

impl Foreign {
    pub fn get<T: Datum>(&self) -> Option<&T> {
        (self.0.as_ref() as &dyn Any).downcast_ref()
    }
}

impl PartialEq for Foreign {
    fn eq(&self, other: &Foreign) -> bool {
        self.0.is_identical(other)
    }
}

impl Eq for Foreign {}

impl Hash for Foreign {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash_into(state);
    }
}

/// A value that is the same in every state.
pub enum Constant {
    Truth(bool),
    Number(Num),
    Foreign(Foreign),
    /// One that only the host can use, such as a set.
    Other(Type),
}

impl Constant {
    pub fn value_type(&self) -> Type {
        match self {
            Constant::Truth(_) => Type::Truth,
            Constant::Number(_) => Type::Number,
            Constant::Foreign(value) => Type::Foreign(value.0.sort()),
            Constant::Other(value_type) => value_type.clone(),
        }
    }
}

/// A value, and where it is written.
pub type Operand = (Constant, Span);

/// Variables with their values, the innermost last.
pub type Bound<'a, 'b> = &'b mut dyn Iterator<Item = (&'a str, Constant)>;

pub trait Host {
    fn model(&mut self) -> &mut Model;

    /// Counts `steps` towards the limit on expansion.
    fn spend_much(&mut self, steps: usize, span: Span) -> Outcome<()>;

    /// The expression must be one of the guest's [uses](super::typed::Use), or lie inside one.
    fn value(&mut self, expr: &Expr, bound: Bound) -> Outcome<Constant>;

    /// The same, for the members of a collection or else a value alone.
    fn values(&mut self, expr: &Expr, bound: Bound) -> Outcome<Vec<Constant>>;

    /// From now on, the name stands for this set.
    fn name_set(&mut self, name: &str, members: Vec<Constant>);

    /// The guest's warnings and notes so far.
    fn remarks(&mut self) -> &mut Vec<Diagnostic>;
}

pub trait Language: Vocabulary {
    /// What a word means on these operands. `None` if that depends on the [`State`].
    fn meaning(
        &self,
        notation: Notation,
        word: &str,
        operands: &[Operand],
        span: Span,
    ) -> Outcome<Option<Foreign>>;

    /// Whether one of its values equals another, or with `None` a number or a truth value. `None` leaves that
    /// to the host, which compares collections by their members and refuses the rest.
    fn equal(&self, value: &Foreign, other: Option<&Foreign>) -> Option<bool>;

    /// The error for needing a [`Reply::Number`] where it does not exist.
    fn absent(&self) -> Diagnostic;
}

pub enum Reply {
    Truth(ExprId),
    /// A number, and where it exists. Elsewhere a comparison with it is false.
    Number(ExprId, ExprId),
}

/// The state of the guest's model, as formulas see it.
pub trait State<'a> {
    /// The value of a word that has no [meaning](Language::meaning) without the state.
    fn answer(
        &mut self,
        host: &mut (dyn Host + 'a),
        word: &str,
        operands: &[Operand],
        span: Span,
    ) -> Outcome<Reply>;

    /// Whether one of its collections has the `item`.
    fn contains(&mut self, host: &mut (dyn Host + 'a), collection: &Foreign, item: Operand)
    -> Outcome<Reply>;

    /// All that one of its collections can ever have.
    fn candidates(&mut self, host: &mut (dyn Host + 'a), collection: &Foreign, span: Span) -> Vec<Foreign>;

    /// Completes the model, once all has been asked.
    fn finish(self: Box<Self>, host: &mut (dyn Host + 'a)) -> Outcome<()>;
}
