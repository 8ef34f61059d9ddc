//! Choosing the nodes whose values are worth remembering.

use trust2smv_frontend::typed::Function;
use trust2smv_ir::Set;

use super::nodes::{Id, Node};
use super::whole::Program;

/// A `def` with more nodes than this is.
const LONG: u8 = 100;

/// Aggregates, the sets that are read from the state, and the functions that are long or `recursive`.
pub fn remember(program: &mut Program, recursive: &[usize]) {
    let long = program.functions.iter().copied().filter(|&body| program.facts[body].size > LONG);
    let bodies: Set<Id> = long.chain(recursive.iter().map(|&function| program.functions[function])).collect();
    let mut covered = Set::default();
    for body in recursive.iter().map(|&function| program.functions[function]) {
        // A part that reads all the parameters is worked out only when the whole is.
        let mut parts = program.nodes[body].operands();
        while let Some(part) = parts.pop() {
            if program.facts[part].slots == program.facts[body].slots && covered.insert(part) {
                parts.extend(program.nodes[part].operands());
            }
        }
    }
    for id in 0..program.nodes.len() {
        let is_costly = match &program.nodes[id] {
            Node::Constant(_) | Node::Slot(_) => false,
            _ if bodies.contains(&id) => true,
            Node::Aggregate(_) => !covered.contains(&id),
            Node::About(function, _) => *function != Function::Id,
            _ => false,
        };
        if is_costly && !program.facts[id].is_fleeting {
            program.wrap(id, Node::Remembered);
        }
    }
}
