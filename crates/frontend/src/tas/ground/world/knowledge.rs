//! The parts together. The phases fill them in this order.

use trust2smv_ir::{AgentId, Branch, Map, OrderedMap, OrderedSet};

use super::actions::Participation;
use super::conduct::Conduct;
use super::membership::Membership;
use super::opinions::Opinions;
use super::population::Population;
use super::variables::Variables;
use crate::tas::ground::value::Value;
use crate::tas::typed::SymbolId;

#[derive(Default)]
pub struct World {
    pub population: Population,
    pub opinions: Opinions,
    /// Of the agents that deviate.
    pub conduct: Map<AgentId, Conduct>,
    /// Each named action with its indices.
    pub actions: OrderedSet<(SymbolId, Vec<Value>)>,
    /// What processes read from the state: its words, and its text with the values of the bound names.
    pub phrases: OrderedMap<Vec<Word>, String>,
    /// By agent.
    pub local_states: Vec<LocalStates>,
    pub membership: Membership,
    pub variables: Variables,
    /// Who does what in each labelled command, in the order of the commands.
    pub steps: Vec<Participation>,
}

impl World {
    pub fn branch_name(&self, Branch { owner, local_state, position, .. }: Branch) -> &str {
        &self.local_states[owner.index()].branch_names[local_state as usize][position as usize]
    }
}

#[derive(PartialEq, Eq, Hash)]
pub enum Word {
    Text(String),
    Value(Value),
}

/// State 0 is the initial one.
#[derive(Default)]
pub struct LocalStates {
    pub names: Vec<String>,
    /// Those that are a process name.
    pub named: Map<Value, i32>,
    /// Those of each state's branches, if a strategy is found or followed.
    pub branch_names: Vec<Vec<String>>,
}
