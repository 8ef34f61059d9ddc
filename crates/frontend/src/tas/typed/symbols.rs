//! The index of all that a model declares or binds.

use std::ops::Index;

use trust2smv_ir::{Map, Span};

use super::ids::{
    AttackId, DefId, EnumId, FamilyId, ModelId, ParamId, ProcessId, RewardId, SymbolId, TableId, TrustId,
    VariableId,
};
use super::types::Type;
use crate::syntax::Name;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Symbol {
    pub name: String,
    /// Of the name in its declaration.
    pub span: Span,
    pub kind: SymbolKind,
    /// Of its value; for a `def`, of its result.
    pub value_type: Type,
    /// Every other place that names it, in the order of the text.
    pub references: Vec<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SymbolKind {
    /// Of the file, or of a trust model.
    Param(ParamId),
    Def(DefId),
    Enum(EnumId),
    /// With its position.
    EnumValue(EnumId, usize),
    Process(ProcessId),
    /// An agent, a group, or a family of them.
    Family(FamilyId),
    Variable(VariableId),
    /// The first `sync`, `broadcast` or `rule` that has it declares it.
    Action,
    TrustModel(ModelId),
    Trust(TrustId),
    Attack(AttackId),
    Reward(RewardId),
    Table(TableId),
    Question,
    /// The name of a binder, or a parameter of a `def`, a process or a handler.
    Bound,
}

#[derive(Clone, Debug, Default)]
pub struct Symbols {
    all: Vec<Symbol>,
    /// What each symbol's declaration needs. Under `None` is what the model needs in any case.
    needs: Map<Option<SymbolId>, Vec<SymbolId>>,
}

impl Symbols {
    pub fn iter(&self) -> impl Iterator<Item = (SymbolId, &Symbol)> {
        self.all.iter().enumerate().map(|(index, symbol)| (SymbolId::new(index), symbol))
    }

    /// The symbol that is declared or named at a byte of a file. It looks at every reference.
    pub fn at(&self, file: u32, offset: u32) -> Option<SymbolId> {
        let covers = |span: &Span| span.file == file && (span.start..span.end).contains(&offset);
        let is_there = |symbol: &Symbol| covers(&symbol.span) || symbol.references.iter().any(covers);
        self.iter().find(|(_, symbol)| is_there(symbol)).map(|(id, _)| id)
    }

    pub(super) fn add(&mut self, name: &Name, kind: SymbolKind) -> SymbolId {
        let (name, span) = (name.text.clone(), name.span);
        self.all.push(Symbol { name, span, kind, value_type: Type::Unknown, references: Vec::new() });
        SymbolId::new(self.all.len() - 1)
    }

    pub(super) fn refer(&mut self, symbol: SymbolId, span: Span) {
        let symbol = &mut self.all[symbol.index()];
        symbol.references.extend((symbol.span != span).then_some(span));
    }

    pub(super) fn need(&mut self, user: Option<SymbolId>, used: SymbolId) {
        self.needs.entry(user).or_default().push(used);
    }

    /// For each symbol, whether the model needs it, however indirectly.
    pub(super) fn used(&self) -> Vec<bool> {
        let (mut used, mut pending) = (vec![false; self.all.len()], vec![None]);
        while let Some(user) = pending.pop() {
            let needed = self.needs.get(&user).into_iter().flatten();
            let new = needed.filter(|symbol| !std::mem::replace(&mut used[symbol.index()], true));
            pending.extend(new.copied().map(Some));
        }
        used
    }

    /// Sets the type of each, and puts its references in order.
    pub(super) fn complete(&mut self, types: Vec<Type>) {
        for (symbol, value_type) in self.all.iter_mut().zip(types) {
            symbol.value_type = value_type;
            symbol.references.sort_unstable();
            symbol.references.dedup();
        }
    }
}

impl Index<SymbolId> for Symbols {
    type Output = Symbol;

    fn index(&self, id: SymbolId) -> &Symbol {
        &self.all[id.index()]
    }
}
