//! What stays the same in every state.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};

use super::declarations::{Source, Variable};
use super::state::{Named, State};
use super::tree::{Number, Word};

pub struct System {
    pub source: &'static Source,
    /// The trust model in use.
    pub model: &'static Source,
    pub agents: Vec<Named>,
    pub groups: Vec<Named>,
    pub scores: Vec<Number>,
    pub initial: State,
    /// How each attacker misbehaves.
    pub conduct: BTreeMap<usize, Conduct>,
    /// What the steps so far have needed, so that a test can tell that its models are varied.
    pub features: RefCell<BTreeSet<Word>>,
    /// Set by whatever reads the state, which tells constants from the rest.
    pub has_read_state: Cell<bool>,
}

#[derive(Default)]
pub struct Conduct {
    /// The attack, a target and a score.
    pub lies: Vec<(Word, usize, Number)>,
    /// Whether it enters one of the target's first groups before each lie.
    pub is_literal: bool,
    pub is_outsider: bool,
    /// What its `trusts` always is.
    pub trusts: Option<bool>,
    pub is_on_off: bool,
    pub whitewashes: bool,
}

impl System {
    pub fn note(&self, feature: Word) {
        self.features.borrow_mut().insert(feature);
    }

    pub fn note_if(&self, condition: bool, feature: Word) {
        self.features.borrow_mut().extend(condition.then_some(feature));
    }

    pub fn has_mode(&self, word: Word) -> bool {
        self.source.mode.contains(&word)
    }

    pub fn variable(&self, name: Word) -> (&'static Variable, bool) {
        self.variables().find(|(known, _)| known.name == name).expect("a variable")
    }

    /// Each variable, and whether the trust model declares it.
    pub fn variables(&self) -> impl Iterator<Item = (&'static Variable, bool)> + use<> {
        let of_model = self.model.variables.iter().map(|variable| (variable, true));
        self.source.variables.iter().map(|variable| (variable, false)).chain(of_model)
    }
}
