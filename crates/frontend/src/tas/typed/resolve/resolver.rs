//! What resolving keeps track of: the model so far, the place in the text, and the errors.

use trust2smv_ir::{Diagnostic, Limit};

use super::name_spaces::{ModelNames, NameSpaces};
use crate::suggest::unknown;
use crate::syntax::{MAX_ERRORS, Name};
use crate::tas::typed::faults::check_arity;
use crate::tas::typed::ids::{ModelId, SymbolId};
use crate::tas::typed::model::Typed;
use crate::tas::typed::symbols::SymbolKind;
use crate::tas::typed::vocabulary::{Loaned, Vocabulary};

pub struct Resolver<'a> {
    pub names: &'a NameSpaces<'a>,
    pub vocabulary: Option<&'a dyn Vocabulary>,
    pub typed: Typed,
    /// Set while the uses of another language are resolved.
    pub loaned: Option<Loaned>,
    pub place: Place<'a>,
    /// The trust model in use.
    pub in_use: Option<ModelId>,
    pub errors: Vec<Diagnostic>,
}

pub struct Place<'a> {
    /// The declaration that needs what is named here. `None` if the model needs it in any case.
    pub user: Option<SymbolId>,
    /// The trust model whose inside this is.
    pub model: Option<ModelId>,
    /// The innermost last.
    pub bound: Vec<(&'a str, SymbolId)>,
    levels_left: usize,
}

impl Place<'_> {
    pub fn top_level() -> Self {
        // A little more than grounding allows, which then reports the limit if the text is ever evaluated.
        Place { user: None, model: None, bound: Vec::new(), levels_left: Limit::Nesting.get() + 2 }
    }
}

impl<'a> Resolver<'a> {
    /// The error is worked out only if there is room for it, since guessing a name takes long.
    pub fn check(&mut self, check: impl FnOnce(&Self) -> Result<(), Diagnostic>) {
        if self.errors.len() < MAX_ERRORS
            && let Err(error) = check(self)
            && !self.errors.iter().any(|other| (&other.title, &other.labels) == (&error.title, &error.labels))
        {
            self.errors.push(error);
        }
    }

    pub fn report(&mut self, error: impl FnOnce(&Self) -> Diagnostic) {
        self.check(|this| Err(error(this)));
    }

    pub fn report_unknown<'b>(&mut self, what: &str, name: &Name, known: impl IntoIterator<Item = &'b str>) {
        self.report(|_| unknown(what, &name.text, name.span, known));
    }

    pub fn has_arity(&mut self, name: &Name, what: &str, allowed: &[usize], given: usize) -> bool {
        self.check(|_| check_arity(name, what, allowed, given));
        allowed.contains(&given)
    }

    /// The symbol that `name` itself declares.
    pub fn declared(&self, name: &Name) -> SymbolId {
        self.names.declared[&name.span]
    }

    /// Notes that `symbol` is named at `span`.
    pub fn mention(&mut self, symbol: SymbolId, span: trust2smv_ir::Span) -> SymbolKind {
        self.typed.symbols.refer(symbol, span);
        let kind = self.typed[symbol].kind;
        if kind != SymbolKind::Bound {
            self.typed.symbols.need(self.place.user, symbol);
        }
        kind
    }

    pub fn inside(&self, model: Option<ModelId>) -> Option<&'a ModelNames<'a>> {
        model.map(|model| &self.names.insides[model.index()])
    }

    pub fn bound(&self, name: &str) -> Option<SymbolId> {
        self.place.bound.iter().rfind(|(bound, _)| *bound == name).map(|&(_, symbol)| symbol)
    }

    pub fn bind(&mut self, name: &'a Name) -> SymbolId {
        let symbol = self.typed.symbols.add(name, SymbolKind::Bound);
        self.place.bound.push((&name.text, symbol));
        symbol
    }

    /// Runs `work`, and forgets the names that it binds.
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.place.bound.len();
        let result = work(self);
        self.place.bound.truncate(outer);
        result
    }

    /// Runs `work` on the declaration of `user`, whose `parameters` it binds.
    pub fn within<T>(
        &mut self,
        user: SymbolId,
        parameters: &'a [Name],
        work: impl FnOnce(&mut Self, Vec<SymbolId>) -> T,
    ) -> T {
        let outer = self.place.user.replace(user);
        let result = self.scoped(|this| {
            let parameters = parameters.iter().map(|name| this.bind(name)).collect();
            work(this, parameters)
        });
        self.place.user = outer;
        result
    }

    /// Runs one level of a recursion over the text, unless the stack would not hold it.
    pub fn deeper<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.place.levels_left = self.place.levels_left.checked_sub(1)?;
        let result = work(self);
        self.place.levels_left += 1;
        Some(result)
    }
}
