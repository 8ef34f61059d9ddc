//! The declarations of a model, with the settings applied.

use std::ops::Index;
use std::sync::Arc;

use trust2smv_ir::{Chance, Span};

use super::builtins::AttackKind;
use super::doubt::Fault;
use super::expr::{Action, Actions, Binders, Expr, ExprKind, Expressions, Field};
use super::ids::{
    AttackId, BehaviourId, DefId, EnumId, FamilyId, ModelId, ParamId, ProcessId, RewardId, SymbolId, TableId,
    TrustId, VariableId,
};
use super::process::{Behaviour, Deviation, Process};
use super::symbols::{Symbol, Symbols};
use crate::strategy::Strategy;
use crate::table::Table;
use crate::tas::syntax::ast::{InteractionKind, Name, QuestionKind};

/// Each table is in the order of the text, and has what is not in use too. Index it by any id.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Typed {
    pub symbols: Symbols,
    pub exprs: Expressions,
    pub behaviours: Vec<Behaviour>,
    pub lockstep: bool,
    pub chance: Option<Chance>,
    pub params: Vec<Param>,
    pub defs: Vec<Def>,
    pub enums: Vec<Enum>,
    pub processes: Vec<Process>,
    pub families: Vec<Family>,
    pub variables: Vec<Variable>,
    pub interactions: Vec<Interaction>,
    pub models: Vec<TrustModel>,
    pub trusts: Vec<Trust>,
    pub bound: Option<Expr>,
    /// Whether the bound has `halving`.
    pub halves: bool,
    pub inits: Vec<Init>,
    pub attacks: Vec<Attack>,
    pub fairness: Vec<Fairness>,
    pub rewards: Vec<Reward>,
    pub questions: Vec<Question>,
    pub tables: Vec<Arc<Table>>,
    /// The trust instance in use.
    pub trust: Option<TrustId>,
    /// What `trusts` compares with, unless the trust model defines it.
    pub threshold: Field,
    /// What `Tp` and `Tc` compare, if not `trusts`.
    pub vision: Option<DefId>,
    /// The attack to apply, and the family of each of its parts that brings outsiders.
    pub attack: Option<(AttackId, Vec<FamilyId>)>,
    /// What applying it has changed.
    pub deviations: Vec<Deviation>,
    pub following: Option<Following>,
    /// Whether a strategy is to be found, so that the branches need names.
    pub names_branches: bool,
    pub faults: Vec<Fault>,
}

/// The strategy that the model keeps to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Following {
    pub strategy: Arc<Strategy>,
    /// Of each of its rules, the spare ones last.
    pub conditions: Vec<Expr>,
    /// What they call the steps that are left, if it has a horizon.
    pub counter: Option<SymbolId>,
    /// How the settings that it was found under differ from those in force.
    pub differences: Option<String>,
    /// Whether the model is for one result alone, whose `without` overrules the strategy.
    pub is_apart: bool,
    pub span: Span,
}

/// A `param`, or a parameter of a trust model.
#[derive(Clone, Debug)]
pub struct Param {
    pub name: Name,
    pub symbol: SymbolId,
    pub model: Option<ModelId>,
    pub default: Option<Expr>,
    /// By the settings, or by the trust instance in use.
    pub given: Option<Expr>,
}

impl Param {
    pub fn value(&self) -> Option<Expr> {
        self.given.or(self.default)
    }
}

#[derive(Clone, Debug)]
pub struct Def {
    pub name: Name,
    pub symbol: SymbolId,
    /// The trust model that it is private to.
    pub model: Option<ModelId>,
    pub parameters: Vec<SymbolId>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Enum {
    pub name: Arc<str>,
    pub symbol: SymbolId,
    pub values: Vec<SymbolId>,
}

/// An agent or a group, or with binders a family of them.
#[derive(Clone, Debug)]
pub struct Family {
    pub name: Name,
    pub symbol: SymbolId,
    pub binders: Binders,
    pub kind: FamilyKind,
}

#[derive(Clone, Debug)]
pub enum FamilyKind {
    /// An outsider is among the first members of no group.
    Agents { start: BehaviourId, with: Vec<(Option<VariableId>, Expr)>, is_outsider: bool },
    /// With the first members.
    Groups(Expr),
}

impl Family {
    pub fn has_agents(&self) -> bool {
        matches!(self.kind, FamilyKind::Agents { .. })
    }

    /// The first value that its `with` gives a variable.
    pub fn given(&self, variable: VariableId) -> Option<Expr> {
        let FamilyKind::Agents { with, .. } = &self.kind else { return None };
        with.iter().rfind(|(set, _)| *set == Some(variable)).map(|&(_, value)| value)
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Name,
    pub symbol: SymbolId,
    /// The trust model that declares it.
    pub model: Option<ModelId>,
    /// One for each group, not for each agent.
    pub shared: bool,
    /// The set of each index, if it is an array.
    pub indices: Vec<Expr>,
    /// `None` for a constant attribute.
    pub domain: Option<Domain>,
    pub initial: Expr,
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Domain {
    Bool,
    Grid { low: Expr, high: Expr, step: Option<Expr> },
    Set { members: Expr, or_none: bool },
}

/// A `sync`, a `broadcast` or a `rule`.
#[derive(Clone, Debug)]
pub struct Interaction {
    pub kind: InteractionKind,
    pub action: Action,
    pub input: Option<Action>,
    pub binders: Binders,
    pub when: Option<Expr>,
    pub weight: Option<Expr>,
    pub prefer: Option<Expr>,
    pub effects: Vec<Effect>,
}

#[derive(Clone, Debug)]
pub struct Effect {
    pub kind: EffectKind,
    pub binders: Binders,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum EffectKind {
    Assign(Expr, Expr),
    /// `join` with true, `leave` with false.
    Membership(Expr, bool),
}

#[derive(Clone, Debug)]
pub struct TrustModel {
    pub symbol: SymbolId,
    pub scores: Vec<Expr>,
    pub trust: Option<DefId>,
    pub trusts: Option<DefId>,
    pub on_obs: Option<Handler>,
    pub on_step: Option<Handler>,
}

#[derive(Clone, Debug)]
pub struct Handler {
    pub parameters: Vec<SymbolId>,
    pub effects: Vec<Effect>,
    /// Of the name of its event.
    pub span: Span,
}

/// An instance of a trust model.
#[derive(Clone, Debug)]
pub struct Trust {
    pub symbol: SymbolId,
    pub model: Option<ModelId>,
    pub arguments: Vec<(Option<ParamId>, Expr)>,
    /// Of the name of the model.
    pub span: Span,
}

/// `init opinions(rater, rated, score) = count`.
#[derive(Clone, Debug)]
pub struct Init {
    pub rater: Expr,
    pub rated: Expr,
    pub score: Expr,
    pub count: Expr,
    /// Whether it has `+=`.
    pub adds: bool,
    pub binders: Binders,
}

#[derive(Clone, Debug)]
pub struct Attack {
    pub symbol: SymbolId,
    pub parts: Vec<AttackPart>,
}

#[derive(Clone, Debug)]
pub struct AttackPart {
    pub kind: AttackKind,
    pub by: Option<Expr>,
    pub target: Option<Expr>,
    pub scores: Option<Expr>,
    pub literal: Option<Expr>,
    pub identities: Option<Expr>,
    pub span: Span,
}

/// A `fair` declaration.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fairness {
    pub strong: bool,
    pub steps: Actions,
    pub binders: Binders,
    pub span: Span,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reward {
    pub name: Name,
    pub symbol: SymbolId,
    pub parameters: Vec<SymbolId>,
    pub earnings: Vec<Earning>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Earning {
    /// `None` if it is earned in every step, or for each unit of time.
    pub steps: Option<Actions>,
    pub amount: Expr,
    pub binders: Binders,
}

#[derive(Clone, Debug)]
pub struct Question {
    pub name: Name,
    pub symbol: SymbolId,
    /// There is a result for each binding.
    pub binders: Binders,
    pub kind: QuestionKind,
    pub body: QuestionBody,
    pub expect: Option<Expr>,
    /// Of the body.
    pub span: Span,
    /// Whether the settings select it.
    pub is_asked: bool,
    /// The results that they select, if they do not select all of its family.
    pub only: Vec<String>,
}

impl Question {
    /// Whether its result of this name is selected, or a part of that result.
    pub fn selects(&self, result: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|name| name.starts_with(result))
    }
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum QuestionBody {
    Formula(Expr),
    Extreme { highest: bool, value: Expr, filter: Option<Expr>, key: Option<Expr> },
}

impl Typed {
    /// The trust model in use.
    pub fn trust_model(&self) -> Option<&TrustModel> {
        Some(&self[self[self.trust?].model?])
    }

    /// The variables and attributes of each group or of each agent: the file's, then the trust model's.
    pub fn variables_of(&self, groups: bool) -> Vec<VariableId> {
        let in_use = self.trust.and_then(|trust| self[trust].model);
        let mut all: Vec<_> = (0..self.variables.len()).map(VariableId::new).collect();
        all.retain(|&id| self[id].shared == groups && [None, in_use].contains(&self[id].model));
        all.sort_by_key(|&id| self[id].model.is_some());
        all
    }

    pub fn family_ids(&self) -> impl Iterator<Item = FamilyId> + use<> {
        (0..self.families.len()).map(FamilyId::new)
    }

    /// The `param`s outside trust models.
    pub fn file_params(&self) -> impl Iterator<Item = ParamId> {
        (0..self.params.len()).map(ParamId::new).filter(|&id| self[id].model.is_none())
    }
}

macro_rules! tables {
    ($($id:ty => $table:ident: $item:ty,)*) => {$(
        impl Index<$id> for Typed {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$table[id.index()]
            }
        }
    )*};
}

tables! {
    AttackId => attacks: Attack,
    BehaviourId => behaviours: Behaviour,
    DefId => defs: Def,
    EnumId => enums: Enum,
    FamilyId => families: Family,
    ModelId => models: TrustModel,
    ParamId => params: Param,
    ProcessId => processes: Process,
    RewardId => rewards: Reward,
    TableId => tables: Arc<Table>,
    TrustId => trusts: Trust,
    VariableId => variables: Variable,
}

impl Index<SymbolId> for Typed {
    type Output = Symbol;

    fn index(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id]
    }
}

impl Index<Expr> for Typed {
    type Output = ExprKind;

    fn index(&self, expr: Expr) -> &ExprKind {
        self.exprs.kind(expr)
    }
}
