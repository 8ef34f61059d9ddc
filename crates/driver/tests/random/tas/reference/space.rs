//! The reachable states, and the steps between them.

use std::collections::HashMap;

use super::effects::{Writes, handle, outcomes};
use super::linear::visit;
use super::moves::{Move, Situation, product};
use super::state::State;
use super::system::System;
use super::tree::{Fault, Fraction};

const MAX_STATES: usize = 150;

pub struct Step {
    pub target: usize,
    /// A deadlock stutters with no move.
    pub moves: Vec<Move>,
    /// The product of their weights.
    pub weight: Fraction,
}

pub struct Space {
    /// The initial one is first.
    pub states: Vec<State>,
    pub steps: Vec<Vec<Step>>,
}

pub enum Halt {
    TooLarge,
    /// A model error, and the steps to the nearest state that has one.
    Fault(Fault, usize),
}

/// The sets of moves that make a step.
fn joint_moves(system: &System, state: &State) -> Result<Vec<Vec<Move>>, Fault> {
    let situation = Situation::new(system, state)?;
    let mut by_agent =
        (0..state.terms.len()).map(|agent| situation.moves(agent)).collect::<Result<Vec<_>, _>>()?;
    by_agent.retain(|moves| !moves.is_empty());
    system.note_if(by_agent.is_empty(), "deadlock");
    if by_agent.is_empty() || system.has_mode("lockstep") {
        system.note_if(by_agent.len() > 1, "lockstep");
        return Ok(product(&by_agent));
    }
    Ok(by_agent.concat().into_iter().map(|only| vec![only]).collect())
}

/// What a move writes, and after it `on obs`. In lockstep that handler sees no other agent's move.
fn with_reaction(system: &System, state: &State, made: &Move) -> Result<Writes, Fault> {
    let mut writes = made.writes.clone();
    if let Some(rating) = &made.rating {
        let rated = outcomes(state.clone(), [&writes]).remove(0);
        writes.extend(handle(system, &rated, "obs", rating)?);
    }
    Ok(writes)
}

fn targets(system: &System, state: &State, moves: &[Move]) -> Result<Vec<State>, Fault> {
    let (mut advanced, mut targets) = (state.clone(), Vec::new());
    if moves.is_empty() {
        return Ok(vec![advanced]);
    }
    for (agent, term) in moves.iter().flat_map(|made| &made.terms) {
        advanced.terms[*agent] = term.clone();
    }
    let writers =
        moves.iter().map(|made| with_reaction(system, state, made)).collect::<Result<Vec<_>, _>>()?;
    for moved in outcomes(advanced, &writers) {
        let ageing = handle(system, &moved, "step", &[])?;
        targets.extend(outcomes(moved, [&ageing]));
    }
    system.note_if(targets.len() > 1, "several writers");
    Ok(targets)
}

impl Space {
    /// Breadth first.
    pub fn explore(system: &System) -> Result<Space, Halt> {
        let mut space = Space { states: vec![system.initial.clone()], steps: Vec::new() };
        let (mut numbers, mut depths) = (HashMap::from([(system.initial.clone(), 0)]), vec![0]);
        while let Some(state) = space.states.get(space.steps.len()).cloned() {
            let (depth, mut steps) = (depths[space.steps.len()], Vec::new());
            let halt = |fault| Halt::Fault(fault, depth);
            for moves in joint_moves(system, &state).map_err(halt)? {
                for target in targets(system, &state, &moves).map_err(halt)? {
                    let target = *numbers.entry(target).or_insert_with_key(|target| {
                        space.states.push(target.clone());
                        depths.push(depth + 1);
                        space.states.len() - 1
                    });
                    let weight = moves.iter().map(|made| &made.weight).product();
                    steps.push(Step { target, moves: moves.clone(), weight });
                }
            }
            space.steps.push(steps);
            if space.states.len() > MAX_STATES {
                return Err(Halt::TooLarge);
            }
        }
        Ok(space)
    }

    /// Whether each state can be reached from `start`.
    pub fn ahead(&self, start: usize) -> Vec<bool> {
        let targets = |steps: &Vec<Step>| steps.iter().map(|step| step.target).collect();
        let mut seen = vec![false; self.states.len()];
        visit(&self.steps.iter().map(targets).collect::<Vec<_>>(), start, &mut seen);
        seen
    }
}
