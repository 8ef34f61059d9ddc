//! Naming actions, so that a player can own them and a reward can pay for them.

use itertools::Itertools;
use trust2smv_ir::{Answer, ExprId, Identifiers, Map, Model, Reward};

use crate::amounts::given;
use crate::arithmetic::Arithmetic;
use crate::commands::{Action, Command, Module, Side};

/// The action of a step in which several modules take part.
pub const STEP: &str = "step";

/// One line of a reward structure.
pub struct Item {
    pub action: Option<String>,
    pub guard: ExprId,
    pub amount: ExprId,
}

/// Gives the actions their identifiers. With `each`, every command of the first module gets an action of its
/// own, that of its branch if `known`, and the other modules take part in all that complete a step.
pub fn name(model: &Model, modules: &mut [Module], each: Option<&Map<u32, Action>>, names: &mut Identifiers) {
    let mut identifiers = Map::default();
    for action in
        modules.iter_mut().flat_map(|module| &mut module.commands).flat_map(|command| &mut command.action)
    {
        action.name =
            identifiers.entry(action.name.clone()).or_insert_with_key(|name| names.fresh(name)).clone();
    }
    let (Some(known), [first, others @ ..]) = (each, modules) else { return };
    let mut steps = Vec::new();
    for command in &mut first.commands {
        let fired = &command.branches[0].fired;
        let action = fired.first().and_then(|&id| known.get(&model.command(id).branch)).cloned();
        let action = action.unwrap_or_else(|| Action::of_moves(model, fired, Side::Players));
        let action = command.action.insert(Action { name: names.fresh(&action.name), ..action });
        steps.extend(action.is_step.then(|| action.clone()));
    }
    for module in others {
        let copies = |command: &Command| match command.action {
            Some(_) => vec![command.clone()],
            None => {
                steps.iter().map(|step| Command { action: Some(step.clone()), ..command.clone() }).collect()
            }
        };
        module.commands = module.commands.iter().flat_map(copies).collect();
    }
}

/// The actions that a side owns. Where only chance is left, it does not matter which side does.
pub fn owned(modules: &[Module], side: Side) -> Vec<String> {
    let commands = modules.iter().flat_map(|module| &module.commands);
    let owners = commands.map(|command| {
        command.action.as_ref().map_or((STEP, Side::Opponents), |action| (&action.name, action.side))
    });
    owners.filter(|owner| owner.1 == side).map(|owner| owner.0.to_owned()).unique().collect()
}

/// A reward with no amount for a step is paid in states, and any other for the commands of the first module.
pub fn items(
    model: &mut Model,
    arithmetic: &mut Arithmetic,
    first: &Module,
    reward: Reward,
) -> Answer<Vec<Item>> {
    if reward.on_step == ExprId::ZERO {
        let amount = arithmetic.convert(model, reward.in_state)?;
        return Ok(vec![Item { action: None, guard: ExprId::TRUE, amount }]);
    }
    let mut items = Vec::new();
    for command in &first.commands {
        let Some(action) = command.action.as_ref().filter(|action| action.is_step) else { continue };
        let exprs = &mut model.exprs;
        let amount = |fired: &[_]| given(exprs, reward.on_step, |id| Some(fired.contains(&id)));
        let amounts = command.branches.iter().map(|branch| &branch.fired[..]).map(amount).collect_vec();
        let (mean, guard) = match amounts.iter().all_equal_value() {
            Ok(&amount) => (amount, ExprId::TRUE),
            // The chances have no value where the command is disabled.
            Err(_) => {
                let weighted = command.branches.iter().zip(amounts);
                let terms = weighted.map(|(branch, amount)| exprs.mul(branch.chance, amount)).collect_vec();
                let is_fixed = command.branches.iter().all(|branch| exprs.as_number(branch.chance).is_some());
                (exprs.sum(terms), if is_fixed { ExprId::TRUE } else { command.guard })
            }
        };
        let amount = exprs.sum([reward.in_state, mean]);
        if amount != ExprId::ZERO {
            items.push(Item {
                action: Some(action.name.clone()),
                guard,
                amount: arithmetic.convert(model, amount)?,
            });
        }
    }
    items.extend(items.is_empty().then_some(Item {
        action: None,
        guard: ExprId::TRUE,
        amount: ExprId::ZERO,
    }));
    Ok(items)
}
