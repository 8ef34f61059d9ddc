//! A state: each agent's closed term, and a value for each cell.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::tree::{Bindings, Number, Tree, Value, Word};

/// A name with the values of its indices.
pub type Named = (Word, Vec<Value>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Act {
    Tau,
    Named(Named),
    /// `ent` with true, `esc` with false.
    Membership(usize, bool),
    /// Without an agent it needs a mark.
    Rate(Option<usize>, Number),
    /// An `obs` whose subject or score is read from the state.
    RateAsRead(Deferred, Deferred),
    Whitewash,
}

/// An expression that waits for a state, with the bindings that it mentions.
pub type Deferred = (&'static Tree, Bindings);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Call(Named),
    Prefix(Act, Deferred, Rc<Term>),
    /// `0` has no summand.
    Choice(Vec<Term>),
    Chance(Deferred, Rc<Term>, Rc<Term>),
    When(Deferred, Rc<Term>),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Cell {
    /// An agent, and a group that it may be in.
    Member(usize, usize),
    Opinion(usize, usize, Number),
    Pending(usize, usize),
    /// The owner, the name, and for an array the indices.
    Variable(Value, Word, Vec<Value>),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct State {
    pub terms: Vec<Rc<Term>>,
    /// Only variables, and the other cells that are neither false nor 0.
    pub cells: BTreeMap<Cell, Value>,
}

impl Cell {
    fn blank(&self) -> Option<Value> {
        match self {
            Cell::Member(..) | Cell::Pending(..) => Some(Value::Bool(false)),
            Cell::Opinion(..) => Some(Value::whole(0)),
            Cell::Variable(..) => None,
        }
    }
}

impl State {
    pub fn get(&self, cell: &Cell) -> Value {
        self.cells.get(cell).cloned().or(cell.blank()).unwrap_or_else(|| panic!("there is no {cell:?}"))
    }

    pub fn set(&mut self, cell: Cell, value: Value) {
        if cell.blank().as_ref() == Some(&value) {
            self.cells.remove(&cell);
        } else {
            self.cells.insert(cell, value);
        }
    }

    fn memberships(&self) -> impl Iterator<Item = (usize, usize)> {
        self.cells.keys().map_while(|cell| {
            if let Cell::Member(agent, group) = *cell { Some((agent, group)) } else { None }
        })
    }

    pub fn members(&self, group: usize) -> Vec<usize> {
        self.memberships().filter(|pair| pair.1 == group).map(|pair| pair.0).collect()
    }

    pub fn groups(&self, agent: usize) -> Vec<usize> {
        self.memberships().filter(|pair| pair.0 == agent).map(|pair| pair.1).collect()
    }

    /// Those whom an agent meets.
    pub fn neighbours(&self, agent: usize) -> Vec<usize> {
        let others: Vec<_> = self.groups(agent).into_iter().flat_map(|group| self.members(group)).collect();
        (0..self.terms.len()).filter(|other| *other != agent && others.contains(other)).collect()
    }
}
