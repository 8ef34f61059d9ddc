//! What a step earns. PRISM pays for a state or for a command, and not for one outcome of it, so the text pays
//! the mean.

use trust2smv_ir::{Chance, CommandId, ExprId, Exprs, Map, Model, Num, Op, OrderedMap, Reward};

use crate::rewards::RANGE_WORK;

/// `id` in a step in which `fires` says which commands do. It leaves those of which it knows nothing.
pub fn given(exprs: &mut Exprs, id: ExprId, fires: impl Fn(CommandId) -> Option<bool>) -> ExprId {
    exprs.replace(id, &mut Map::default(), &mut |exprs, id| match exprs.op(id) {
        Op::Fires(command) => Some(fires(*command).map_or(id, ExprId::of_bool)),
        _ => exprs.last_command(id).is_none().then_some(id),
    })
}

/// The sum of the weights of those `commands` that are enabled, and where any is.
pub fn weight_of(model: &mut Model, commands: impl IntoIterator<Item = CommandId>) -> (ExprId, ExprId) {
    let Model { exprs, commands: all, .. } = model;
    let (weights, guards): (Vec<_>, Vec<_>) = commands
        .into_iter()
        .map(|id| &all[id.index()])
        .map(|command| (exprs.ite(command.guard, command.weight, ExprId::ZERO), command.guard))
        .unzip();
    (exprs.sum(weights), exprs.or(guards))
}

/// An amount, by what the last block that it reads does.
struct Cases {
    block: usize,
    by_commands: OrderedMap<ExprId, Vec<CommandId>>,
    otherwise: ExprId,
}

impl Cases {
    fn of(model: &mut Model, amount: ExprId) -> Option<Cases> {
        let block = model.block_of(model.exprs.last_command(amount)?).index();
        let (own, mut read) = (model.blocks[block].commands.clone(), Vec::new());
        model.exprs.visit([amount], |id| {
            if let Op::Fires(command) = model.exprs.op(id) {
                read.extend(own.contains(&command.index()).then_some(*command));
            }
            true
        });
        read.sort_unstable();
        let mut when = |fired| {
            given(&mut model.exprs, amount, |id| own.contains(&id.index()).then_some(Some(id) == fired))
        };
        let (otherwise, mut by_commands) = (when(None), OrderedMap::<_, Vec<_>>::default());
        read.into_iter()
            .for_each(|command| by_commands.entry(when(Some(command))).or_default().push(command));
        by_commands.shift_remove(&otherwise);
        Some(Cases { block, by_commands, otherwise })
    }
}

/// The mean of `amount` if each block draws among all its commands; in a `ctmc`, for each unit of time.
pub fn mean(model: &mut Model, amount: ExprId, known: &mut Map<ExprId, ExprId>) -> ExprId {
    if let Some(&known) = known.get(&amount) {
        return known;
    }
    let result = if model.blocks.len() > 1 && matches!(model.exprs.op(amount), Op::Sum(_)) {
        let terms = model.exprs.args(amount).to_vec();
        let terms: Vec<_> = terms.into_iter().map(|term| mean(model, term, known)).collect();
        model.exprs.with_args(amount, &terms)
    } else {
        Cases::of(model, amount).map_or(amount, |cases| mean_of_cases(model, cases, known))
    };
    *known.entry(amount).or_insert(result)
}

fn mean_of_cases(model: &mut Model, cases: Cases, known: &mut Map<ExprId, ExprId>) -> ExprId {
    let (total, moves) = weight_of(model, model.blocks[cases.block].command_ids());
    let mover = model.blocks[cases.block].owner.map_or("all", |agent| model.agent_name(agent)).to_owned();
    model.quotes.entry(total).or_insert_with(|| format!("weight of {mover}"));
    model.quotes.entry(moves).or_insert_with(|| format!("a move of {mover}"));
    let others = model.blocks[cases.block].command_ids();
    let others =
        others.filter(|id| !cases.by_commands.values().any(|commands| commands.contains(id))).collect();
    let mut terms = Vec::new();
    for (amount, commands) in cases.by_commands.into_iter().chain([(cases.otherwise, others)]) {
        let (weight, amount) = (weight_of(model, commands).0, mean(model, amount, known));
        terms.push(model.exprs.mul(weight, amount));
    }
    let sum = model.exprs.sum(terms);
    if model.chance == Chance::Ctmc {
        return sum;
    }
    let (drawn, idle) = (model.exprs.div(sum, total), mean(model, cases.otherwise, known));
    model.exprs.ite(moves, drawn, idle)
}

/// No step earns less, if a bound is known.
pub fn least(model: &mut Model, Reward { in_state, on_step }: Reward) -> Option<Num> {
    let cases = if model.blocks.len() == 1 { Cases::of(model, on_step) } else { None };
    let amounts =
        cases.map_or(vec![on_step], |cases| cases.by_commands.into_keys().chain([cases.otherwise]).collect());
    let work = RANGE_WORK / amounts.len() as u64;
    let low = |amount| {
        let whole = model.exprs.sum([in_state, amount]);
        let range = model.exprs.interval(whole);
        if range.at_least(&Num::ZERO) { range.low.clone() } else { model.exprs.range(whole, work).low }
    };
    amounts.into_iter().map(low).min().flatten()
}

pub fn scaled(exprs: &mut Exprs, reward: Reward, factor: &Num) -> Reward {
    let [in_state, on_step] = [reward.in_state, reward.on_step].map(|part| exprs.scale(factor.clone(), part));
    Reward { in_state, on_step }
}

/// As far as the ranges of the variables tell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Signs {
    Gains,
    Losses,
    Mixed,
}

impl Signs {
    /// `chance` is that of the source.
    pub fn of(model: &mut Model, chance: Chance, reward: Reward) -> Signs {
        let mut never_negative = |factor| {
            let reward = scaled(&mut model.exprs, reward, &Num::int(factor));
            // An amount for time and one for a move do not make up for each other.
            let parts = match chance {
                Chance::Ctmc => {
                    vec![
                        Reward { in_state: ExprId::ZERO, ..reward },
                        Reward { on_step: ExprId::ZERO, ..reward },
                    ]
                }
                _ => vec![reward],
            };
            parts.into_iter().all(|part| least(model, part).is_some_and(|low| !low.is_negative()))
        };
        match never_negative(1) {
            true => Signs::Gains,
            false if never_negative(-1) => Signs::Losses,
            false => Signs::Mixed,
        }
    }
}
