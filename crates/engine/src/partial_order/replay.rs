//! Trying an abstract run on the real variables.

use std::cmp::Reverse;

use trust2smv_ir::{Answer, OrderedSet, Set};

use super::abstraction::Abstraction;
use super::circuit::{GOAL, Node};
use super::literal::Literal;
use super::walker::Walker;

/// A command or the goal, with the literals that made it hold in an abstract run.
struct Deed {
    node: Node,
    literals: Vec<Node>,
}

pub struct Replay<'a> {
    /// Those that the goal rests on.
    pub commands: Vec<Node>,
    /// The literals that were false where the run needed them. With none, the run is real.
    pub flaws: Vec<&'a Literal>,
}

/// `steps` lead to the goal in `view`, and `real` tracks everything.
pub fn replay<'a>(
    at: &mut Walker<'a>,
    [view, real]: [&Abstraction; 2],
    steps: &[Node],
) -> Answer<Replay<'a>> {
    let (circuit, mut state) = (at.circuit, at.start.to_vec());
    let mut replay = Replay { commands: Vec::new(), flaws: Vec::new() };
    for Deed { node, literals } in deeds(at, view, steps)? {
        let literals = literals.iter().filter_map(|&literal| circuit.kind(literal).literal());
        replay.flaws.extend(literals.filter(|literal| !at.is_true_in(literal, &state)));
        if node != GOAL {
            state = at.after(real, &state, node);
            replay.commands.push(node);
        }
    }
    Ok(replay)
}

/// What the goal rests on, among `steps` and the commands that fired between them. The goal comes last.
fn deeds(at: &mut Walker, view: &Abstraction, steps: &[Node]) -> Answer<Vec<Deed>> {
    let (circuit, mut states) = (at.circuit, vec![at.first_state(view)]);
    for (position, &step) in steps.iter().enumerate() {
        let mut state = states[position].clone();
        at.enter(view, &mut state)?;
        states.push(at.after(view, &state, step));
    }
    let (mut deeds, mut wanted) = (Vec::new(), OrderedSet::default());
    for (state, &next) in states.iter_mut().rev().zip([&GOAL].into_iter().chain(steps.iter().rev())) {
        at.enter(view, state)?;
        let mut written = circuit.writes[next as usize].iter().map(|write| write.variable);
        let counts = written.any(|own| view.tracks(own) && circuit.in_arithmetic.contains(own.index()));
        if next == GOAL || counts || wanted.iter().any(|&literal| !at.holds(literal)) {
            wanted.retain(|&literal| at.holds(literal));
            let deed = Deed::of(at, next);
            wanted.extend(&deed.literals);
            deeds.push(deed);
        }
        let (first, mut fired, mut done) = (deeds.len(), Set::default(), 0);
        while let Some(&literal) = wanted.get_index(done) {
            done += 1;
            if let Some(command) = at.spread.cause(literal).filter(|&command| fired.insert(command)) {
                let deed = Deed::of(at, command);
                wanted.extend(&deed.literals);
                deeds.push(deed);
            }
        }
        wanted.retain(|&literal| at.spread.cause(literal).is_none());
        deeds[first..].sort_by_key(|deed| Reverse(at.spread.position(deed.node)));
    }
    deeds.reverse();
    Ok(deeds)
}

impl Deed {
    fn of(at: &Walker, node: Node) -> Deed {
        let (mut literals, mut pending, mut seen) = (Vec::new(), vec![node], Set::default());
        while let Some(part) = pending.pop() {
            match at.circuit.kind(part).literal() {
                _ if !seen.insert(part) => {}
                Some(_) => literals.push(part),
                None => pending.extend(at.spread.grounds(part)),
            }
        }
        Deed { node, literals }
    }
}
