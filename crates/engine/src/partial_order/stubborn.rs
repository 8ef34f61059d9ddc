//! Partial-order reduction, by weak stubborn sets (Valmari).
//!
//! Such a set has a command of every run to the goal; with a disabled command, one of every run that enables it; and
//! with an enabled one, all that it could disable or fail to commute with. The first of its commands on a run can then
//! be moved to the front, so its enabled ones are all that need trying, and no run gets longer.

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, Map, VarId};

use super::abstraction::Abstraction;
use super::circuit::{GOAL, Kind, Node};
use super::walker::Walker;

struct Closure<'a> {
    at: &'a Walker<'a>,
    view: &'a Abstraction<'a>,
    members: FixedBitSet,
    pending: Vec<Node>,
    /// The nodes that an enabled member could make false.
    shaken: FixedBitSet,
    /// The variables whose writers are all members.
    taken: FixedBitSet,
    /// For each variable that an enabled member writes, the literals that a write could make false.
    exposed: Map<VarId, Vec<Node>>,
    work: usize,
}

/// The steps that some shortest run to the goal starts with. The walker has looked ahead, and is not at the goal.
pub fn toward_goal(at: &mut Walker, view: &Abstraction) -> Answer<Vec<Node>> {
    let mut closure = Closure::new(at, view, GOAL);
    let steps: Vec<Node> = std::iter::from_fn(|| closure.next_enabled()).collect();
    let work = closure.work;
    at.meter.spend(work).map(|()| steps)
}

/// One of `steps` that can go first on any run to the goal, whether or not that needs it. A process that can only
/// send is such a case: the intruder knowing more disables nothing.
pub fn harmless(at: &mut Walker, view: &Abstraction, steps: &[Node]) -> Answer<Option<Node>> {
    for &step in steps {
        if !is_only_way_on(at, view, step) {
            continue;
        }
        let mut closure = Closure::new(at, view, step);
        let is_alone = closure.next_enabled().is_some() && closure.next_enabled().is_none();
        let (is_harmless, work) = (is_alone && !closure.shaken.contains(GOAL as usize), closure.work);
        at.meter.spend(work)?;
        if is_harmless {
            return Ok(Some(step));
        }
    }
    Ok(None)
}

/// Whether it alone needs a literal that it makes false for good. Such steps cannot put the others off forever.
fn is_only_way_on(at: &Walker, view: &Abstraction, step: Node) -> bool {
    let circuit = at.circuit;
    circuit.inputs[step as usize].iter().any(|&input| {
        let Some(literal) = circuit.kind(input).literal().filter(|literal| view.is_exact(literal)) else {
            return false;
        };
        let mut writes = circuit.writes[step as usize].iter();
        writes.any(|write| literal.may_turn(false, write) && literal.at(write.constant()) == Some(false))
            && circuit.outputs[input as usize].iter().all(|&user| user == step || !at.is_possible(user))
            && circuit.inputs[input as usize].iter().all(|&achiever| !at.is_possible(achiever))
    })
}

impl<'a> Closure<'a> {
    fn new(at: &'a Walker<'a>, view: &'a Abstraction<'a>, root: Node) -> Closure<'a> {
        let (nodes, variables) = (at.circuit.kinds.len(), at.circuit.matter.len());
        let [members, shaken, taken] = [nodes, nodes, variables].map(FixedBitSet::with_capacity);
        let (pending, exposed) = Default::default();
        let mut closure = Closure { at, view, members, pending, shaken, taken, exposed, work: nodes / 64 };
        closure.add(&[root]);
        closure
    }

    /// What can never fire or hold again is on no run.
    fn add(&mut self, nodes: &[Node]) {
        self.work += nodes.len();
        for &node in nodes {
            if self.at.is_possible(node) && !self.members.put(node as usize) {
                self.pending.push(node);
            }
        }
    }

    /// Grows the set up to its next enabled step.
    fn next_enabled(&mut self) -> Option<Node> {
        let (at, circuit) = (self.at, self.at.circuit);
        loop {
            let node = self.pending.pop()?;
            let inputs = &circuit.inputs[node as usize];
            if at.holds(node) {
                // A command that is no step has already done all that it can.
                if self.view.steps.contains(node as usize) {
                    self.add_rivals(node);
                    return Some(node);
                }
            } else if circuit.kind(node).needs_all() {
                self.work += 2 * inputs.len();
                let unmet = inputs.iter().copied().filter(|&input| !at.holds(input));
                self.add(unmet.min_by_key(|&input| self.cost(input)).as_slice());
            } else {
                self.add(inputs);
            }
        }
    }

    /// A guess at how much a false node would add. A process's place leads back to that process alone.
    fn cost(&self, node: Node) -> (u8, usize) {
        let circuit = self.at.circuit;
        let variable = circuit.kind(node).literal().and_then(|literal| literal.range.as_ref());
        let class = match variable.map(|range| range.0.index()) {
            _ if self.members.contains(node as usize) => 0,
            Some(variable) if self.taken.contains(variable) => 0,
            Some(variable) if circuit.contested.contains(variable) => 1,
            _ => 2,
        };
        (class, circuit.inputs[node as usize].len())
    }

    fn add_writers(&mut self, variable: VarId) {
        if !self.taken.put(variable.index()) {
            self.add(&self.at.circuit.writers[variable.index()]);
        }
    }

    fn add_rivals(&mut self, step: Node) {
        let (at, view, circuit) = (self.at, self.view, self.at.circuit);
        for write in circuit.writes[step as usize].iter().filter(|write| view.tracks(write.variable)) {
            let variable = write.variable;
            if circuit.contested.contains(variable.index()) {
                self.add_writers(variable);
            }
            write.reads().iter().for_each(|&read| self.add_writers(read));
            let literal = |node: Node| circuit.kind(node).literal();
            let exposed = self.exposed.remove(&variable).unwrap_or_else(|| {
                self.add(&circuit.copiers[variable.index()]);
                self.work += circuit.literals[variable.index()].len();
                // No command outside the set gives the variable another value, but those may change other variables.
                let is_exposed = |&node: &Node| {
                    literal(node)
                        .is_some_and(|own| (at.holds(node) || own.range.is_none()) && view.is_exact(own))
                };
                circuit.literals[variable.index()].iter().copied().filter(is_exposed).collect()
            });
            self.work += exposed.len();
            for &node in &exposed {
                if literal(node).is_some_and(|literal| literal.may_turn(false, write)) {
                    self.shake(node);
                }
            }
            self.exposed.insert(variable, exposed);
        }
    }

    /// Adds the commands whose guards rest on a literal.
    fn shake(&mut self, literal: Node) {
        let (circuit, mut pending) = (self.at.circuit, vec![literal]);
        while let Some(node) = pending.pop() {
            self.work += 1;
            match circuit.kind(node) {
                Kind::Command(_) => self.add(&[node]),
                _ if !self.at.is_possible(node) || self.shaken.put(node as usize) => {}
                _ => pending.extend(&circuit.outputs[node as usize]),
            }
        }
    }
}
