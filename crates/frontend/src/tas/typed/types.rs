//! The types of expressions, and how a wrong one is reported.

use std::fmt;
use std::sync::Arc;

use trust2smv_ir::{Code, Diagnostic, Span};

use super::ids::TableId;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// Nothing tells: an error is in the way, or it is a parameter of a `def` that nothing calls.
    Unknown,
    /// It differs from one call of the enclosing `def` or process to another.
    Generic,
    Truth,
    Number,
    Agent,
    Group,
    /// A value of the enum of this name.
    Enum(Arc<str>),
    /// That of `none` alone. An agent, a group or a value of an enum may be `none` too.
    None,
    Process,
    Text,
    /// The list of its rows.
    Table(TableId),
    Row(TableId),
    /// With the type of its members, if that is known.
    Set(Option<Box<Type>>),
    /// A set of agents or of groups that also takes indices.
    Family(Box<Type>),
    /// A value of a language that borrows these expressions.
    Foreign(Sort),
}

/// A type that another language adds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Sort {
    /// What messages call one of its values.
    pub noun: &'static str,
    pub is_collection: bool,
}

impl Type {
    /// Sets that nest deeper are not told apart, so that a recursion has finitely many types.
    const DEEPEST: usize = 3;

    pub fn set_of(member: Type) -> Type {
        let depth = std::iter::successors(Some(member.clone()), Type::member).count();
        Type::Set(
            (!matches!(member, Type::Unknown | Type::None) && depth <= Type::DEEPEST)
                .then(|| Box::new(member)),
        )
    }

    pub fn is_collection(&self) -> bool {
        match self {
            Type::Foreign(sort) => sort.is_collection,
            _ => matches!(self, Type::Group | Type::Set(_) | Type::Family(_) | Type::Table(_)),
        }
    }

    /// Whether `none` may stand for a value of this type.
    pub fn admits_none(&self) -> bool {
        matches!(self, Type::Agent | Type::Group | Type::Enum(_) | Type::None)
    }

    /// Whether a `found` value may stand where this type is asked for.
    pub fn accepts(&self, found: &Type) -> bool {
        self == found || *found == Type::None && self.admits_none()
    }

    /// Whether a cell of a table can have it. One column may hold both kinds, so they compare and share a set.
    pub fn is_cell(&self) -> bool {
        matches!(self, Type::Number | Type::Text)
    }

    /// The type of the members, if it is a collection.
    pub fn member(&self) -> Option<Type> {
        match self {
            Type::Group => Some(Type::Agent),
            Type::Table(table) => Some(Type::Row(*table)),
            Type::Set(Some(member)) | Type::Family(member) => Some(Type::clone(member)),
            _ => self.is_collection().then_some(Type::Unknown),
        }
    }

    /// The type of a value that may be of either type, or `None` if they do not go together. Two values can
    /// be compared just if there is one.
    pub fn unify(&self, other: &Type) -> Option<Type> {
        match (self, other) {
            // What is unknown may be any collection, and then the result is no group.
            (Type::Unknown, Type::Group) | (Type::Group, Type::Unknown) => Some(Type::Unknown),
            (Type::Unknown, Type::None) | (Type::None, Type::Unknown) => Some(Type::Unknown),
            (Type::Unknown, known) | (known, Type::Unknown) => Some(known.clone()),
            _ if self.accepts(other) => Some(self.clone()),
            _ if other.accepts(self) => Some(other.clone()),
            _ => Some(Type::set_of(self.member()?.unify(&other.member()?)?)),
        }
    }

    /// Takes in the type that the same expression has in another call.
    pub(super) fn widen(&mut self, other: &Type) {
        *self = match (&*self, other) {
            (_, Type::Unknown) => return,
            (Type::Unknown, _) => other.clone(),
            _ => self.unify(other).unwrap_or(Type::Generic),
        };
    }

    fn plural(&self) -> Option<String> {
        Some(String::from(match self {
            Type::Truth => "truth values",
            Type::Number => "numbers",
            Type::Agent => "agents",
            Type::Group => "groups",
            Type::Process => "processes",
            Type::Text => "texts",
            Type::Table(_) => "tables",
            Type::Row(_) => "rows",
            Type::Set(_) | Type::Family(_) => "sets",
            Type::Enum(name) => return Some(format!("values of `{name}`")),
            Type::Unknown | Type::Generic | Type::None | Type::Foreign(_) => return None,
        }))
    }

    /// The error for a value of this type at `span`.
    pub fn mismatch(&self, expected: impl Into<Expected>, span: Span) -> Diagnostic {
        Diagnostic::of(Code::WrongType, format!("expected {}, found {self}", expected.into()))
            .label(span, format!("this is {self}"))
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Type::Unknown | Type::Generic => "any value",
            Type::Truth => "true or false",
            Type::Number => "a number",
            Type::Agent => "an agent",
            Type::Group => "a group",
            Type::Enum(name) => return write!(f, "a value of `{name}`"),
            Type::None => "`none`",
            Type::Process => "a process",
            Type::Text => "text",
            Type::Table(_) => "a table",
            Type::Row(_) => "a row of a table",
            Type::Set(_) | Type::Family(_) => match self.member().and_then(|member| member.plural()) {
                Some(members) => return write!(f, "a set of {members}"),
                None => "a set",
            },
            Type::Foreign(sort) => sort.noun,
        })
    }
}

/// What a place asks for, which may be more than one type.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expected {
    Type(Type),
    /// What has variables.
    Holder,
    Family,
    /// Members of a set that are all like the first.
    Alike(Type),
    Answer,
    Vision,
}

impl From<Type> for Expected {
    fn from(wanted: Type) -> Expected {
        Expected::Type(wanted)
    }
}

impl fmt::Display for Expected {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Expected::Type(wanted) => wanted.fmt(f),
            Expected::Holder => f.write_str("an agent or a group before the dot"),
            Expected::Family => f.write_str("a family, which alone takes `[ ]`"),
            Expected::Alike(first) => write!(f, "only members that are {first}"),
            Expected::Answer => f.write_str("a formula or a number"),
            Expected::Vision => f.write_str("a vision that is a value, or a set of constants"),
        }
    }
}
