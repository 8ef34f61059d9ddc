//! A block's commands as PRISM commands, each of which draws one of its outcomes.

use trust2smv_ir::{Block, Chance, CommandId, ExprId, Model, OrderedMap, Set, VarId};

#[derive(Clone)]
pub struct Draw {
    pub guard: ExprId,
    pub outcomes: Vec<Outcome>,
}

#[derive(Clone)]
pub struct Outcome {
    /// A probability, or a rate.
    pub chance: ExprId,
    pub commands: Vec<CommandId>,
}

impl Draw {
    pub fn certain(guard: ExprId, commands: Vec<CommandId>) -> Draw {
        Draw { guard, outcomes: vec![Outcome { chance: ExprId::ONE, commands }] }
    }
}

/// `totals` gains each divisor, which is positive wherever its draw is enabled.
pub fn draws(model: &mut Model, block: &Block, totals: &mut Set<ExprId>) -> Vec<Draw> {
    let weights = || model.commands_of(block).iter().map(|command| command.weight);
    // PRISM picks among a dtmc's enabled commands uniformly, which is right only for equal weights.
    let is_uniform = model.blocks.len() == 1 && weights().min() == weights().max();
    let mut groups: OrderedMap<usize, Vec<CommandId>> = OrderedMap::default();
    for id in block.command_ids() {
        let group = match model.chance {
            Chance::Mdp => model.command(id).branch as usize,
            Chance::Dtmc if !is_uniform => 0,
            _ => id.index(),
        };
        groups.entry(group).or_default().push(id);
    }
    let groups: Vec<_> = groups.into_values().flat_map(|group| exclusive(model, group)).collect();
    groups.into_iter().map(|group| draw(model, group, totals)).collect()
}

/// Splits commands that all test one variable by the value that they need.
fn exclusive(model: &Model, commands: Vec<CommandId>) -> Vec<Vec<CommandId>> {
    let tests = |id: CommandId| -> Vec<(VarId, i32)> {
        let conjuncts = model.exprs.conjuncts(model.command(id).guard);
        conjuncts.into_iter().filter_map(|part| model.exprs.as_assignment(part)).collect()
    };
    for (variable, _) in tests(commands[0]) {
        let mut by_value: OrderedMap<i32, Vec<CommandId>> = OrderedMap::default();
        let place = |&id: &CommandId| {
            let test = tests(id).into_iter().find(|test| test.0 == variable);
            test.map(|(_, value)| by_value.entry(value).or_default().push(id))
        };
        if commands.iter().map(place).all(|placed| placed.is_some()) && by_value.len() > 1 {
            return by_value.into_values().flat_map(|group| exclusive(model, group)).collect();
        }
    }
    vec![commands]
}

fn draw(model: &mut Model, commands: Vec<CommandId>, totals: &mut Set<ExprId>) -> Draw {
    if let [only] = commands[..] {
        let command = model.command(only);
        let chance = if model.chance == Chance::Ctmc { command.weight } else { ExprId::ONE };
        return Draw { guard: command.guard, outcomes: vec![Outcome { chance, commands }] };
    }
    let conjuncts: Vec<_> =
        commands.iter().map(|&id| model.exprs.conjuncts(model.command(id).guard)).collect();
    let mut common = conjuncts[0].clone();
    common.retain(|part| conjuncts.iter().all(|parts| parts.contains(part)));
    let (mut conditions, mut weights) = (Vec::new(), Vec::new());
    for (&id, parts) in commands.iter().zip(conjuncts) {
        let condition = model.exprs.and(parts.into_iter().filter(|part| !common.contains(part)));
        let weight = model.exprs.ite(condition, model.commands[id.index()].weight, ExprId::ZERO);
        let story =
            model.command(id).label.as_ref().map_or(String::new(), |label| model.describe(label, |_| true));
        model.quotes.entry(weight).or_insert_with(|| format!("weight of {story}"));
        weights.push(weight);
        conditions.push(condition);
    }
    let exprs = &mut model.exprs;
    let (any, total) = (exprs.or(conditions), exprs.sum(weights.iter().copied()));
    totals.insert(total);
    let guard = exprs.and(common.into_iter().chain([any]));
    let outcome = |(id, weight)| Outcome { chance: exprs.div(weight, total), commands: vec![id] };
    Draw { guard, outcomes: commands.into_iter().zip(weights).map(outcome).collect() }
}
