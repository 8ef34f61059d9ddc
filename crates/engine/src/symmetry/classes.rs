//! Classes of interchangeable agents, and how a report tells them.

use std::mem::discriminant;
use std::sync::Arc;

use itertools::Itertools;
use trust2smv_ir::{AgentId, Model, Reduction, ReductionKind, VarId};

use super::names::Names;
use super::obstacle::Obstacle;
use super::swap::Swap;

/// A report gives no more reasons why agents stand apart.
const MOST_OBSTACLES: usize = 3;

/// The model and its questions stay the same when the members of any class are put in any order.
#[derive(Clone, Debug)]
pub struct Symmetry {
    /// Each has two members or more.
    pub classes: Vec<Class>,
    pub(super) obstacles: Vec<Obstacle>,
    pub(super) names: Arc<Names>,
}

#[derive(Clone, Debug)]
pub struct Class {
    /// Rising.
    pub members: Vec<AgentId>,
    /// Each exchanges the member at its own position with the next.
    pub swaps: Vec<Arc<Swap>>,
}

impl Symmetry {
    /// Whom a variable belongs to or is about. An agent may come twice.
    pub fn agents_of(&self, variable: VarId) -> &[AgentId] {
        &self.names.variables[variable.index()].agents
    }

    pub fn holds_agents(&self, variable: VarId) -> bool {
        self.names.values[variable.index()].is_some()
    }

    /// Whom one value of a variable is about.
    pub fn agents_in(&self, variable: VarId, value: i32) -> &[AgentId] {
        self.names.agents_in(variable, value)
    }

    pub fn swaps(&self) -> impl Iterator<Item = &Arc<Swap>> {
        self.classes.iter().flat_map(|class| &class.swaps)
    }

    /// Whether some states stand for others.
    pub fn merges_states(&self) -> bool {
        self.classes.iter().any(|class| !self.names.touching[class.members[0].index()].is_empty())
    }

    /// The logarithm of the number of orders.
    pub(super) fn gain(&self) -> f64 {
        self.classes.iter().flat_map(|class| 2..=class.members.len()).map(|factor| (factor as f64).ln()).sum()
    }

    pub(super) fn members(&self) -> Vec<Vec<AgentId>> {
        self.classes.iter().map(|class| class.members.clone()).collect()
    }

    /// What is used, and what stood in the way of more. `None` if no two agents came into question.
    pub fn reduction(&self, model: &Model) -> Option<Reduction> {
        let obstacles = self.obstacles.iter().unique_by(|obstacle| discriminant(&obstacle.cause));
        let mut obstacles = obstacles.take(MOST_OBSTACLES).map(|obstacle| obstacle.describe(model));
        if !self.merges_states() {
            let reasons = Some(obstacles.join("; ")).filter(|reasons| !reasons.is_empty())?;
            return Some(Reduction::unused(ReductionKind::Symmetry, reasons));
        }
        let used = self.classes.iter().enumerate().map(|(position, class)| {
            let (members, with) = (class.describe(model), class.describe_companions(model));
            match position {
                0 => format!("{members} are interchangeable{with}"),
                _ => format!("so are {members}{with}"),
            }
        });
        Some(Reduction::used(ReductionKind::Symmetry, used.chain(obstacles).join("; ")))
    }
}

impl Class {
    fn describe_companions(&self, model: &Model) -> String {
        let companions = self.swaps[0].companions.keys().sorted();
        let families =
            companions.filter_map(|&agent| model.agent_name(agent).split('[').next()).dedup().join(" and ");
        if families.is_empty() { families } else { format!(", each with its {families}") }
    }

    /// Such as `Ann, B[1], B[3..9]`.
    pub fn describe(&self, model: &Model) -> String {
        let indexed = |agent: &AgentId| {
            let (family, index) = model.agent_name(*agent).strip_suffix(']')?.split_once('[')?;
            Some((family, index.parse::<i64>().ok()?))
        };
        let follows = |a: &AgentId, b: &AgentId| {
            indexed(a).zip(indexed(b)).is_some_and(|(a, b)| a.0 == b.0 && a.1.checked_add(1) == Some(b.1))
        };
        let stretch = |agents: &[AgentId]| match (indexed(&agents[0]), agents.last().and_then(indexed)) {
            (Some((family, first)), Some((_, last))) if first < last => format!("{family}[{first}..{last}]"),
            _ => model.agent_name(agents[0]).to_owned(),
        };
        self.members.chunk_by(follows).map(stretch).join(", ")
    }
}
