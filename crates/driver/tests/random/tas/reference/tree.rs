//! Expressions, processes and action sets as they are written, and the values that they have.

pub type Word = &'static str;
pub type Number = num_rational::Ratio<i128>;
/// For weights and measures, whose products grow.
pub type Fraction = num_rational::BigRational;
/// The kind of a model error.
pub type Fault = Word;
/// The names that binders and calls have bound, the innermost last.
pub type Bindings = Vec<(Word, Value)>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Bool(bool),
    Number(Number),
    Agent(usize),
    Group(usize),
    Enum(Word),
    None,
    Set(Vec<Value>),
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Tree {
    Constant(Value),
    Name(Word),
    /// An operator or a function, applied. `[` indexes, `.` reads a field, and `{` lists a set.
    Form(Word, Vec<Tree>),
    /// An aggregate, or with `{` a set, over binders.
    Over(Word, Box<Tree>, Binders),
    Temporal(Box<Path>),
}

#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct Binders {
    pub each: Vec<(Word, Tree)>,
    pub filter: Option<Box<Tree>>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Path {
    /// `E`, `A`, `P`, `Pmin` or `Pmax`.
    pub head: Word,
    /// `X`, `G` or `U`; `F f` is `true U f`.
    pub shape: Word,
    pub hold: Tree,
    pub steps: Option<Tree>,
    pub last: Option<Tree>,
    pub bound: Option<Tree>,
    pub goal: Tree,
}

impl Value {
    pub fn whole(number: usize) -> Value {
        Value::Number(Number::from(number as i128))
    }

    pub fn truth(&self) -> bool {
        let Value::Bool(truth) = self else { panic!("{self:?} is no truth value") };
        *truth
    }

    pub fn number(&self) -> Number {
        let Value::Number(number) = self else { panic!("{self:?} is no number") };
        *number
    }

    pub fn real(&self) -> f64 {
        *self.number().numer() as f64 / *self.number().denom() as f64
    }

    pub fn fraction(&self) -> Fraction {
        Fraction::new((*self.number().numer()).into(), (*self.number().denom()).into())
    }

    /// Itself, where an agent or a group is needed.
    pub fn present(self) -> Result<Value, Fault> {
        if self == Value::None { Err("through none") } else { Ok(self) }
    }

    pub fn agent(&self) -> usize {
        let Value::Agent(agent) = self else { panic!("{self:?} is no agent") };
        *agent
    }

    pub fn group(&self) -> usize {
        let Value::Group(group) = self else { panic!("{self:?} is no group") };
        *group
    }
}

impl Tree {
    /// The name and the indices of `name` or `name[..]`.
    pub fn indexed(&self) -> (Word, &[Tree]) {
        match self {
            Tree::Name(name) => (name, &[]),
            Tree::Form("[", parts) => (parts[0].indexed().0, &parts[1..]),
            _ => panic!("{self:?} is no name"),
        }
    }

    pub fn mentions(&self, word: Word) -> bool {
        match self {
            Tree::Name(name) => *name == word,
            Tree::Form(_, parts) => parts.iter().any(|part| part.mentions(word)),
            Tree::Over(_, body, Binders { each, filter }) => {
                let mut parts = each.iter().map(|(_, set)| set).chain(filter.as_deref());
                body.mentions(word) || parts.any(|part| part.mentions(word))
            }
            Tree::Constant(_) | Tree::Temporal(_) => false,
        }
    }
}
