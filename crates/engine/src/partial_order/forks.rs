//! Telling runs apart by the way on that a process takes, at a place to which it never comes back.

use itertools::Itertools;
use trust2smv_ir::{Answer, Map, Set, VarId};

use super::circuit::{Circuit, Node};
use crate::components::Components;
use crate::groups::Groups;

/// The ways on from each value of one variable, where no run takes more than one of them. Each list is in the order
/// of the model, in which alike commands tend to stand together.
type Exits = Map<i32, Vec<Node>>;

pub struct Forks<'a> {
    circuit: &'a Circuit,
    exits: Map<VarId, Exits>,
}

impl<'a> Forks<'a> {
    pub fn new(circuit: &'a Circuit) -> Forks<'a> {
        Forks { circuit, exits: Map::default() }
    }

    /// Two sets of commands that are not `barred` yet, such that no real run fires one of each. The abstract `run`
    /// does; or else the second set holds the only way that it takes from some value of `variable`.
    pub fn split(
        &mut self,
        variable: VarId,
        run: &[Node],
        barred: &[Node],
    ) -> Answer<Option<[Vec<Node>; 2]>> {
        if !self.exits.contains_key(&variable) {
            self.exits.insert(variable, exits(self.circuit, variable)?);
        }
        let from = |&command: &Node| {
            self.circuit.writes[command as usize].iter().find(|write| write.variable == variable)?.from
        };
        let places =
            run.iter().filter_map(from).unique().filter_map(|value| self.exits[&variable].get(&value));
        let (barred, mut narrowing): (Set<_>, _) = (barred.iter().collect(), None);
        for exits in places {
            let mut open = exits.iter().copied().filter(|exit| !barred.contains(exit)).collect_vec();
            let taken = open.iter().positions(|exit| run.contains(exit)).collect_vec();
            match taken[..] {
                [first, .., last] => {
                    let later = open.split_off((open.len() / 2).clamp(first + 1, last));
                    return Ok(Some([later, open]));
                }
                [only] if open.len() > 1 && narrowing.is_none() => {
                    let only = open.remove(only);
                    narrowing = Some([open, vec![only]]);
                }
                _ => {}
            }
        }
        Ok(narrowing)
    }
}

fn exits(circuit: &Circuit, variable: VarId) -> Answer<Exits> {
    let writes = circuit.writers[variable.index()].iter().flat_map(|&writer| {
        let own = circuit.writes[writer as usize].iter().filter(|write| write.variable == variable);
        own.map(move |write| Some((write.command, writer, write.from?, write.constant()?)))
    });
    // A write that may start or end anywhere could lead back to any place.
    let Some(mut moves) = writes.collect::<Option<Vec<_>>>() else { return Ok(Exits::default()) };
    moves.sort_unstable();
    let values = moves.iter().flat_map(|&(_, _, from, to)| [from, to]).unique();
    let number: Map<i32, usize> = values.zip(0..).collect();
    let edges = Groups::new(number.len(), moves.iter().map(|(_, _, from, to)| (number[from], number[to])));
    let loops =
        Components::in_time(number.len(), |value| edges.range(value), |_, edge| Some(edges.items[edge]))?;
    let mut exits = Exits::default();
    for (_, writer, from, _) in moves {
        if !loops.cyclic[loops.of[number[&from]] as usize] {
            exits.entry(from).or_default().push(writer);
        }
    }
    Ok(exits)
}
