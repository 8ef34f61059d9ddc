//! How the text is laid out for NuSMV's diagrams.

use trust2smv_ir::Model;
use trust2smv_ir::passes::{Item, Order};

/// How NuSMV is run on a text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reader {
    /// With no flags, so that the text itself must steer its variable order and its partitioning.
    Pipe,
    /// The same, with the text laid out as for a large model. This lets small models test that layout.
    PipeAsIfLarge,
    /// By the driver, which gives it both.
    Session,
}

/// In an interleaving system each command holds every bit still that it does not write.
const MOST_COMMANDS_TIMES_BITS: u64 = 30_000;
/// Where agents move at once, the relation can double with each bit that crosses a cut of the order.
const WIDE_CUT: f64 = 13.0;
const MOST_COMMANDS: usize = 3_000;

pub struct Shape {
    /// Whether NuSMV is kept from splitting the transition relation. Its own partition takes no care that a step
    /// backwards stays small, so one diagram is far better, as long as it can be built.
    pub is_one_constraint: bool,
    /// Else each choice is a state variable that holds the last one made. That makes every set of states larger,
    /// but with inputs NuSMV needs the steps of all agents in one diagram, from unreachable states too.
    pub chooses_by_inputs: bool,
    /// Without the choice of a lone block, which comes first.
    pub order: Vec<Item>,
    /// The items before the last input, which NuSMV would put after it.
    pub placed: usize,
}

impl Shape {
    /// `has_helpers` says whether there is a variable that follows the steps of all agents.
    pub fn of(model: &Model, order: Order, has_helpers: bool, reader: Reader) -> Shape {
        let is_steered = reader == Reader::Pipe && model.commands.len() <= MOST_COMMANDS;
        if model.blocks.len() == 1 {
            let bits: u64 = model.variables.iter().map(|variable| u64::from(variable.domain.bits())).sum();
            let is_one_constraint =
                is_steered && model.commands.len() as u64 * bits <= MOST_COMMANDS_TIMES_BITS;
            return Shape { is_one_constraint, chooses_by_inputs: true, order: order.items, placed: 0 };
        }
        if !is_steered || order.widest_cut >= WIDE_CUT {
            return Shape {
                is_one_constraint: false,
                chooses_by_inputs: false,
                order: order.items,
                placed: 0,
            };
        }
        let placed = order.by_agent.iter().rposition(|item| matches!(item, Item::Choice(_))).unwrap_or(0);
        // NuSMV's partition does well while each constraint concerns a few neighbours only.
        Shape { is_one_constraint: has_helpers, chooses_by_inputs: true, order: order.by_agent, placed }
    }
}
