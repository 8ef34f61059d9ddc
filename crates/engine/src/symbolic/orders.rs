//! The orders of the variables to start from.

use itertools::Itertools;
use trust2smv_ir::passes::{Item, variable_orders};
use trust2smv_ir::{BlockId, Command, Map, Model, Set, VarId};

/// From so many commands, and variables that their guards read, a choice is a selector.
const SELECTOR: usize = 5;

/// There is at least one, and the most promising comes first.
pub fn candidates(model: &Model) -> Vec<Vec<Item>> {
    let mut orders = variable_orders(model, &model.formulas().collect_vec());
    for order in &mut orders {
        if model.blocks.len() == 1 { fit_to_saturation(model, order) } else { raise_choices(model, order) }
    }
    orders
}

/// Puts each choice above its agent's variables that allow it. A selector goes above all that allow it: below them,
/// the diagram would have a node for each set of actions that they can allow.
fn raise_choices(model: &Model, order: &mut [Item]) {
    let mut places: Map<Item, usize> = order.iter().copied().zip(0..).collect();
    for (id, block) in (0..).map(BlockId).zip(&model.blocks) {
        let Some(&place) = places.get(&Item::Choice(id)) else { continue };
        let read = model.exprs.support(model.commands_of(block).iter().map(|command| command.guard));
        let selects = block.commands.len().min(read.len()) >= SELECTOR;
        let passed =
            read.into_iter().filter(|&variable| selects || model.variable(variable).owner == block.owner);
        let top = passed.map(|variable| places[&Item::Variable(variable)]).fold(place, usize::min);
        places.insert(Item::Choice(id), top);
    }
    order.sort_by_key(|item| (places[item], matches!(item, Item::Variable(_))));
}

/// Saturation fires a command at the first variable that it writes, and gains the more, the lower that is. So the
/// few variables that most agents write go to the bottom, and the rest are turned the better way up.
fn fit_to_saturation(model: &Model, order: &mut [Item]) {
    let shared = widely_written(model);
    let is_shared = |item: &Item| matches!(item, Item::Variable(variable) if shared.contains(variable));
    let heights = |order: &[Item]| {
        let heights: Map<Item, usize> = order.iter().rev().copied().zip(1..).collect();
        let top =
            |command: &Command| command.updates.iter().map(|update| heights[&Item::Variable(update.0)]).max();
        model.commands.iter().filter_map(top).sum::<usize>()
    };
    let mut turned = order.iter().rev().copied().collect_vec();
    order.sort_by_key(is_shared);
    turned.sort_by_key(is_shared);
    if 10 * heights(&turned) < 9 * heights(order) {
        order.copy_from_slice(&turned);
    }
}

/// The variables that change together with those of most agents, if they are few.
fn widely_written(model: &Model) -> Set<VarId> {
    let mut partners = vec![Set::default(); model.variables.len()];
    for command in &model.commands {
        let written = || command.updates.iter().map(|update| update.0);
        let owners = written().filter_map(|variable| model.variable(variable).owner).unique().collect_vec();
        written().for_each(|variable| partners[variable.index()].extend(owners.iter().copied()));
    }
    let most = (model.agents.len() / 2).max(3);
    let shared: Set<VarId> = model.variable_ids().filter(|id| partners[id.index()].len() > most).collect();
    if shared.len() > model.variables.len() / 4 { Set::default() } else { shared }
}
