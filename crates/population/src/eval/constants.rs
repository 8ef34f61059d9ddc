//! Finding the nodes that have the same value in every state.

use super::evaluator::Evaluator;
use crate::program::{Facts, Id, Node, Program};
use crate::value::Value;

/// The exact work that each may take.
const WORK: i64 = 200;

/// One that is an error, or costly, is left to be worked out if it is needed.
pub fn constants(program: &Program) -> Vec<(Id, Value)> {
    let (mut eval, mut found) = (Evaluator::new(program), Vec::new());
    for (id, (node, facts)) in program.nodes.iter().zip(&program.facts).enumerate() {
        let is_closed = matches!(
            facts,
            Facts { slots: 0, reads_state: false, is_fleeting: false, is_recursive: false, .. }
        );
        if is_closed && !matches!(node, Node::Constant(_)) {
            let known = eval.tracking(|eval| eval.exactly(id, WORK));
            found.extend(known.ok().filter(|known| known.reads.is_empty()).map(|known| (id, known.value)));
        }
    }
    found
}
