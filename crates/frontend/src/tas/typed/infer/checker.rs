//! What inferring keeps track of: the types so far, the place in the text, and the faults.

use trust2smv_ir::{Diagnostic, Limit, Map, Span};

use crate::syntax::MAX_ERRORS;
use crate::tas::syntax::ast::InteractionKind;
use crate::tas::typed::builtins::Actor;
use crate::tas::typed::doubt::Fault;
use crate::tas::typed::expr::Expr;
use crate::tas::typed::ids::{SymbolId, VariableId};
use crate::tas::typed::model::Typed;
use crate::tas::typed::types::{Expected, Type};

/// Where an expression stands, as far as that decides what it may mention.
#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    /// Outside any agent and any question.
    Constant,
    /// In a process, or the initial value of an agent's variable.
    Agent,
    /// In the initial value of a group's variable.
    Group,
    Clause(InteractionKind),
    Question,
    /// In a `def`, which sees what its caller does.
    Anywhere,
}

impl Place {
    /// `None` if there is no such actor here.
    pub fn actor(self, actor: Actor) -> Option<Type> {
        match (actor, self) {
            (Actor::Me, Place::Agent | Place::Clause(_)) => Some(Type::Agent),
            (Actor::Me, Place::Group) => Some(Type::Group),
            (Actor::Me, Place::Anywhere) => Some(Type::Unknown),
            (Actor::Peer, Place::Anywhere | Place::Clause(InteractionKind::Sync(_))) => Some(Type::Agent),
            (Actor::Peers, Place::Anywhere | Place::Clause(InteractionKind::Broadcast)) => {
                Some(Type::set_of(Type::Agent))
            }
            _ => None,
        }
    }
}

pub struct Context {
    pub place: Place,
    /// The declaration that is being checked, if nothing uses it.
    pub unused: Option<SymbolId>,
    /// The innermost last.
    pub bound: Vec<(SymbolId, Type)>,
    /// The outermost call, while a body is checked again for the types of its arguments.
    pub call: Option<Span>,
    /// Whether this is under a `?:` in such a body. An argument may decide the branch, so as to suit its own type.
    pub is_optional: bool,
    /// How many checks have failed in this declaration.
    pub failures: usize,
}

/// The types of the arguments of a call, and where it stands.
pub type Signature = (Vec<Type>, Place);

/// The types in the declaration of a variable.
#[derive(Clone)]
pub struct Declared {
    /// `None` for an attribute.
    pub value: Option<Type>,
    pub indices: Vec<Type>,
}

pub struct Checker<'a> {
    pub typed: &'a Typed,
    /// Whether a set may have members of several types.
    pub allows_mixed_sets: bool,
    pub is_used: Vec<bool>,
    pub context: Context,
    pub levels_left: usize,
    /// What each symbol has given, or is still working out. The first entry is for unknown arguments.
    pub results: Map<SymbolId, Vec<(Signature, Type)>>,
    pub variables: Map<VariableId, Declared>,
    pub found: Findings,
}

pub struct Findings {
    pub expr_types: Vec<Type>,
    pub symbol_types: Vec<Type>,
    pub faults: Vec<Fault>,
}

impl<'a> Checker<'a> {
    pub fn new(typed: &'a Typed, allows_mixed_sets: bool) -> Self {
        let is_used = typed.symbols.used();
        let (expr_types, symbol_types) = (typed.exprs.types.clone(), vec![Type::Unknown; is_used.len()]);
        Checker {
            typed,
            allows_mixed_sets,
            is_used,
            context: Context::new(Place::Constant, None),
            levels_left: Limit::Nesting.get(),
            results: Map::default(),
            variables: Map::default(),
            found: Findings { expr_types, symbol_types, faults: Vec::new() },
        }
    }

    /// Runs `work` on the declaration of `symbol`, whatever is being checked now.
    pub fn within<T>(&mut self, symbol: SymbolId, place: Place, work: impl FnOnce(&mut Self) -> T) -> T {
        let unused = (!self.is_used[symbol.index()]).then_some(symbol);
        self.in_context(Context::new(place, unused), work)
    }

    pub fn in_context<T>(&mut self, context: Context, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let result = work(self);
        self.context = outer;
        result
    }

    /// Runs one level of a recursion, unless the stack would not hold it.
    pub fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.levels_left = self.levels_left.checked_sub(1)?;
        let result = work(self);
        self.levels_left += 1;
        Some(result)
    }

    pub fn bind(&mut self, symbol: SymbolId, value_type: Type) {
        self.found.symbol_types[symbol.index()].widen(&value_type);
        self.context.bound.push((symbol, value_type));
    }

    pub fn type_of_bound(&self, symbol: SymbolId) -> Type {
        let bound = self.context.bound.iter().rfind(|(bound, _)| *bound == symbol);
        bound.map_or(Type::Unknown, |(_, value_type)| value_type.clone())
    }

    pub fn record(&mut self, expr: Expr, value_type: &Type) {
        self.found.expr_types[expr.index()].widen(value_type);
    }

    /// Notes a fault, unless its place has one.
    pub fn fault(&mut self, mut error: Diagnostic) {
        self.context.failures += 1;
        let (Context { unused, call, is_optional, .. }, faults) = (&self.context, &mut self.found.faults);
        let place = |error: &Diagnostic| error.labels.first().map(|label| label.0).unwrap_or_default();
        if *is_optional
            || faults.len() >= MAX_ERRORS
            || faults.iter().any(|f| place(&f.error) == place(&error))
        {
            return;
        }
        let site = call.unwrap_or(place(&error));
        error.labels.extend(call.map(|call| (call, "when it is used here".to_owned())));
        faults.push(Fault { error, site, unused: unused.map(|symbol| self.typed[symbol].name.clone()) });
    }

    pub fn check(&mut self, outcome: Result<(), Diagnostic>) {
        outcome.unwrap_or_else(|error| self.fault(error));
    }

    /// Notes that `found` is not what was `expected`, and gives the type that hides that from what follows.
    pub fn mismatch(&mut self, found: &Type, expected: impl Into<Expected>, span: Span) -> Type {
        if *found != Type::Unknown {
            self.fault(found.mismatch(expected, span));
        }
        Type::Unknown
    }

    pub fn require(&mut self, found: &Type, wanted: &Type, span: Span) {
        if !wanted.accepts(found) && *wanted != Type::Unknown {
            self.mismatch(found, wanted.clone(), span);
        }
    }

    /// The type of the members of what must be a collection.
    pub fn member_of(&mut self, found: &Type, span: Span) -> Type {
        match found.member() {
            Some(member) => member,
            None if *found == Type::None => Type::Agent,
            None => self.mismatch(found, Type::Set(None), span),
        }
    }
}

impl Context {
    pub fn new(place: Place, unused: Option<SymbolId>) -> Context {
        Context { place, unused, bound: Vec::new(), call: None, is_optional: false, failures: 0 }
    }
}
