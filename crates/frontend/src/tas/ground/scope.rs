//! The values of the bound names.

use std::rc::Rc;

use super::hazards::Hazard;
use super::value::Value;
use crate::tas::typed::{SymbolId, Typed};

struct Binding {
    symbol: SymbolId,
    value: Value,
    /// An argument is expanded where it is used, so that is where its hazards arise.
    hazards: Vec<Hazard>,
    outer: Scope,
}

#[derive(Clone, Default)]
pub struct Scope(Option<Rc<Binding>>);

impl Scope {
    pub fn of(symbols: &[SymbolId], values: &[Value]) -> Scope {
        symbols
            .iter()
            .zip(values)
            .fold(Scope::default(), |scope, (&symbol, value)| scope.with(symbol, value.clone()))
    }

    pub fn with(&self, symbol: SymbolId, value: Value) -> Scope {
        self.with_hazards(symbol, value, Vec::new())
    }

    pub fn with_hazards(&self, symbol: SymbolId, value: Value, hazards: Vec<Hazard>) -> Scope {
        Scope(Some(Rc::new(Binding { symbol, value, hazards, outer: self.clone() })))
    }

    fn bindings(&self) -> impl Iterator<Item = &Binding> {
        std::iter::successors(self.0.as_deref(), |binding| binding.outer.0.as_deref())
    }

    pub fn get(&self, symbol: SymbolId) -> Option<(&Value, &[Hazard])> {
        self.bindings()
            .find(|binding| binding.symbol == symbol)
            .map(|found| (&found.value, &found.hazards[..]))
    }

    /// Each bound name with its value, the innermost first.
    pub fn values(&self) -> impl Iterator<Item = (SymbolId, &Value)> {
        self.bindings().map(|binding| (binding.symbol, &binding.value))
    }

    /// The value that a word of the text would have here.
    pub fn named(&self, typed: &Typed, name: &str) -> Option<Value> {
        self.bindings().find(|binding| typed[binding.symbol].name == name).map(|found| found.value.clone())
    }
}
