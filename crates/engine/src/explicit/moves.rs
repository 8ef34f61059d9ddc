//! The steps between the states, forwards, each with what it does for fairness and for tests on steps.

use fixedbitset::FixedBitSet;
use trust2smv_ir::{ExprId, Map, OrderedSet};

use crate::compiled::{Code, Frame};
use crate::groups::Groups;

/// A cycle is fair if it pays each debt that one of its steps owes. That says every kind of fairness, and what an
/// until promises.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Debts {
    pub owes: FixedBitSet,
    pub pays: FixedBitSet,
}

/// What tells the steps between two states apart.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Kind {
    /// Which of [`Moves::tests`] the step passes.
    pub passed: FixedBitSet,
    pub debts: Debts,
}

/// An edge of a graph: where it leads, and its position in a table of labels.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub target: u32,
    pub label: u32,
}

pub struct Moves {
    /// Conditions on steps: first those of the step fairness, in order.
    pub tests: Vec<ExprId>,
    pub edges: Groups<Edge>,
    pub kinds: OrderedSet<Kind>,
    /// The number of fairness conditions, each of which is a debt.
    pub debts: usize,
}

impl Moves {
    pub fn bytes(&self) -> usize {
        let kind = size_of::<Kind>() + (self.tests.len() + 2 * self.debts) / 8 + 64;
        4 * self.edges.count() + size_of::<Edge>() * self.edges.items.len() + kind * self.kinds.len()
    }

    pub fn position(&self, test: ExprId) -> Option<usize> {
        self.tests.iter().position(|&known| known == test)
    }
}

/// Compiled tests on steps, each with its position.
pub struct Tests {
    pub count: usize,
    pub on_choices: Vec<(usize, Code)>,
    pub on_state_too: Vec<(usize, Code)>,
}

/// Numbers the sets of tests that steps pass. Most tests ask only who fires, and are run once for each answer.
pub struct Tester<'a> {
    tests: &'a Tests,
    pub sets: OrderedSet<FixedBitSet>,
    by_choices: Map<Vec<u32>, usize>,
}

impl<'a> Tester<'a> {
    /// In lockstep there may be as many choices as steps.
    const MAX_REMEMBERED: usize = 1 << 14;

    pub fn new(tests: &'a Tests) -> Tester<'a> {
        Tester { tests, sets: OrderedSet::default(), by_choices: Map::default() }
    }

    /// The position in `sets` of the tests that the step under way passes.
    pub fn test(&mut self, frame: &mut Frame) -> usize {
        let Tests { count, on_choices, on_state_too } = self.tests;
        let with = |sets: &mut OrderedSet<FixedBitSet>,
                    mut set: FixedBitSet,
                    tests: &[(usize, Code)],
                    frame: &mut Frame| {
            set.extend(tests.iter().filter(|(_, test)| test.holds(frame)).map(|&(bit, _)| bit));
            sets.insert_full(set).0
        };
        let choices = if on_choices.is_empty() { &[] } else { &*frame.choices };
        let known = match self.by_choices.get(choices) {
            Some(&known) => known,
            None => {
                let choices = choices.to_vec();
                let found = with(&mut self.sets, FixedBitSet::with_capacity(*count), on_choices, frame);
                if self.by_choices.len() < Self::MAX_REMEMBERED {
                    self.by_choices.insert(choices, found);
                }
                found
            }
        };
        if on_state_too.is_empty() {
            return known;
        }
        let set = self.sets[known].clone();
        with(&mut self.sets, set, on_state_too, frame)
    }
}

impl Kind {
    /// A step pays weak fairness if it is of the set or none of the set is enabled, and always owes it. It owes
    /// strong fairness only where one of the set is enabled.
    pub fn new(passed: &FixedBitSet, situation: &FixedBitSet, strong: &[bool]) -> Kind {
        let of_steps = strong.iter().enumerate().map(|(bit, &strong)| {
            if strong { (situation[bit], passed[bit]) } else { (true, passed[bit] || !situation[bit]) }
        });
        let of_states = (passed.len()..situation.len()).map(|bit| (true, situation[bit]));
        let count = strong.len() + of_states.len();
        let (mut owes, mut pays) = (FixedBitSet::with_capacity(count), FixedBitSet::with_capacity(count));
        for (debt, (is_owed, is_paid)) in of_steps.chain(of_states).enumerate() {
            owes.set(debt, is_owed);
            pays.set(debt, is_paid);
        }
        Kind { passed: passed.clone(), debts: Debts { owes, pays } }
    }
}
