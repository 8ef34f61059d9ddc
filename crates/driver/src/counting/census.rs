//! The variables of the counted model, and the state of it that stands for each state of the source.

use trust2smv_ir::{Agent, AgentId, Domain, Identifiers, Map, Model, Span, State, VarId, Variable};

use super::crowd::{Crowd, Member};

/// Short enough that PRISM's name for a counter is the counter's own.
const LONGEST_STEM: usize = 24;

pub struct Census {
    pub crowds: Vec<Crowd>,
    /// For each crowd and local state, the variable that counts its members in that state.
    pub counters: Vec<Vec<VarId>>,
    /// For each variable of the source, its copy, unless it is a member's.
    pub kept: Vec<Option<VarId>>,
    /// For a value that holds a member: which, and the value that holds the first. A copy has only the latter.
    pub held: Map<(VarId, i32), (Member, i32)>,
    /// For each crowd, the agent that stands for it. One for each local state follows.
    stand_ins: Vec<usize>,
}

impl Census {
    /// With the counted model, which has only its variables and agents so far.
    pub fn new(source: &Model, crowds: Vec<Crowd>, start: &[i32]) -> (Census, Model) {
        let mut target = Model {
            chance: source.chance,
            steps_are_silent: source.steps_are_silent,
            deadlock_is_usual: source.deadlock_is_usual,
            ..Model::new(source.on_deadlock)
        };
        let (mut is_kept, mut held) = (vec![true; source.variables.len()], Map::default());
        for (crowd, Crowd { slots, .. }) in crowds.iter().enumerate() {
            for (rank, own) in slots.iter().enumerate() {
                for (slot, first) in own.iter().zip(&slots[0]) {
                    is_kept[slot.variable.index()] = slot.holding.is_some();
                    let values = slot.holding.zip(first.holding);
                    held.extend(
                        values.map(|(own, first)| ((slot.variable, own), (Member { crowd, rank }, first))),
                    );
                }
            }
        }
        let copy =
            |(variable, is_kept): (&Variable, bool)| is_kept.then(|| target.add_variable(variable.clone()));
        let kept = source.variables.iter().zip(is_kept).map(copy).collect();
        let mut census = Census { crowds, counters: Vec::new(), kept, held, stand_ins: Vec::new() };
        census.add_counters(source, &mut target);
        let start = census.take(start).unwrap_or_default();
        target.variables.iter_mut().zip(start).for_each(|(variable, value)| variable.initial = Some(value));
        (census, target)
    }

    fn add_counters(&mut self, source: &Model, target: &mut Model) {
        let (mut agents, span) = (source.agents.to_vec(), Span::default());
        let mut stems = Identifiers::reserving("").cut_at(LONGEST_STEM);
        let first = |crowd: &Crowd| source.agent_name(crowd.agents[0]);
        let family = |crowd: &Crowd| first(crowd).split_once('[').map_or(first(crowd), |parts| parts.0);
        for crowd in &self.crowds {
            let is_split = self.crowds.iter().filter(|other| family(other) == family(crowd)).count() > 1;
            let stem = stems.fresh(if is_split { first(crowd) } else { family(crowd) });
            self.stand_ins.push(agents.len());
            agents.push(Agent { name: crowd.name.clone(), span });
            let counter = |state| {
                let name = format!("{stem}_in_{state}");
                agents.push(Agent { name: name.clone(), span });
                let domain = Domain::Range { low: 0, high: crowd.most_in(state) as i32 };
                target.add_variable(Variable {
                    local_name: name.clone(),
                    name,
                    owner: None,
                    domain,
                    initial: None,
                    span,
                })
            };
            self.counters.push((0..crowd.states.len()).map(counter).collect());
        }
        target.agents = agents.into();
    }

    /// The counted state. `None` if a member has a local state that was not foreseen.
    pub fn take(&self, state: &[i32]) -> Option<State> {
        let copies = (0..state.len()).map(VarId::new).filter(|id| self.kept[id.index()].is_some());
        let copy =
            |id: VarId| self.held.get(&(id, state[id.index()])).map_or(state[id.index()], |held| held.1);
        let mut counted: State = copies.map(copy).collect();
        for crowd in &self.crowds {
            let first = counted.len();
            counted.resize(first + crowd.states.len(), 0);
            for rank in 0..crowd.size() {
                counted[first + crowd.state_of(rank, state)?] += 1;
            }
        }
        Some(counted)
    }

    /// The agent that stands for a crowd, or for its members in one local state.
    pub fn stand_in(&self, crowd: usize, state: Option<usize>) -> AgentId {
        AgentId::new(self.stand_ins[crowd] + state.map_or(0, |state| state + 1))
    }

    pub fn members(&self) -> Map<AgentId, Member> {
        let crowds = self.crowds.iter().enumerate();
        let members = crowds.flat_map(|(crowd, Crowd { agents, .. })| {
            agents.iter().enumerate().map(move |(rank, &agent)| (agent, Member { crowd, rank }))
        });
        members.collect()
    }

    /// A sentence for each counter.
    pub fn legend(&self, source: &Model, target: &Model) -> Vec<String> {
        let mut lines = Vec::new();
        for (crowd, counters) in self.crowds.iter().zip(&self.counters) {
            for (state, &counter) in counters.iter().enumerate() {
                let (counter, first) = (&target.variable(counter).name, source.agent_name(crowd.agents[0]));
                lines.push(match crowd.describe(source, state) {
                    values if values.is_empty() => format!("{counter} counts {}.", crowd.name),
                    values => {
                        format!("{counter} counts those of {} that are as {first} with {values}.", crowd.name)
                    }
                });
            }
        }
        lines
    }
}
