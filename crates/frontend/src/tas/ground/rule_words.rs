//! The `def`s that a strategy's rules may read, whether or not a query does.

use itertools::Itertools;

use super::eval::Evaluator;
use super::value::Value;
use crate::tas::typed::DefId;

/// A `def` is tried on every tuple of agents, if there are no more than this.
const MOST_CALLS: usize = 12;

/// Adds them to the shown `def`s, under no property's name.
pub fn add_rule_words(eval: &mut Evaluator) {
    if !eval.typed.names_branches {
        return;
    }
    let (typed, agents) = (eval.typed, eval.world.population.agent_ids().map(Value::Agent).collect_vec());
    let defs = typed.defs.iter().enumerate().filter(|(_, def)| def.model.is_none());
    // Only the last are kept, and those with few arguments say most.
    for (position, def) in defs.sorted_by_key(|(_, def)| std::cmp::Reverse(def.parameters.len())) {
        let calls = def.parameters.iter().map(|_| agents.iter().cloned()).multi_cartesian_product();
        for arguments in calls.take(MOST_CALLS) {
            // Most are not meant for agents, or need a `self`. What fails is only left out.
            _ = eval.catch(|eval| eval.expand(DefId::new(position), arguments, Vec::new()));
        }
    }
    eval.memory.shown.finish_property("");
}
