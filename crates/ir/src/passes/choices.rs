//! Turning conditions on a step into conditions on the state before it.

use crate::{BlockId, CommandId, ExprId, Map, Model, OnDeadlock, Op, WhenStuck};

/// How many nodes one elimination may add before it gives up.
const MAX_NEW_NODES: usize = 500_000;

/// Holds where the blocks can choose so that `condition` is met. Blocks that it does not depend on are
/// taken to have a choice. `None` if the result is too large.
pub fn some_step(model: &mut Model, mut condition: ExprId) -> Option<ExprId> {
    let limit = model.exprs.count() + MAX_NEW_NODES;
    // Guards read earlier blocks only, so eliminating from the last block backwards ends.
    while let Some(command) = model.exprs.last_command(condition) {
        let block = model.block_of(command);
        condition =
            Eliminator { model, block, limit, done: Map::default(), stuck: None }.eliminate(condition)?;
    }
    Some(condition)
}

/// Holds in the deadlocks. `None` if the result is too large.
pub fn deadlock(model: &mut Model) -> Option<ExprId> {
    let mut live = Vec::new();
    for block in &model.blocks {
        if model.on_deadlock == OnDeadlock::Stutter || block.when_stuck == WhenStuck::NoStep {
            live.push(
                model.exprs.or(model.commands[block.commands.clone()].iter().map(|command| command.guard)),
            );
        }
    }
    let moves = match model.on_deadlock {
        // The first block to fire does so after all before it have stayed.
        OnDeadlock::Stutter if model.blocks.iter().all(|block| block.when_stuck == WhenStuck::Stay) => {
            let any = model.exprs.or(live);
            model.exprs.replace(any, &mut Map::default(), &mut |exprs, id| match exprs.op(id) {
                Op::Fires(_) => Some(ExprId::FALSE),
                _ => exprs.last_command(id).is_none().then_some(id),
            })
        }
        OnDeadlock::Stutter => model.exprs.or(live),
        OnDeadlock::Stop => model.exprs.and(live),
    };
    let possible = some_step(model, moves)?;
    Some(model.exprs.not(possible))
}

/// For each block, whether a command or one of `formulas` asks what it chose.
pub fn read_blocks(model: &Model, formulas: &[ExprId]) -> Vec<bool> {
    let mut read = vec![false; model.blocks.len()];
    let roots = model.commands.iter().flat_map(|command| command.reads()).chain(formulas.iter().copied());
    model.exprs.visit(roots, |id| {
        if let Op::Fires(command) = model.exprs.op(id) {
            read[model.block_of(*command).index()] = true;
        }
        model.exprs.last_command(id).is_some()
    });
    read
}

struct Eliminator<'a> {
    model: &'a mut Model,
    block: BlockId,
    limit: usize,
    done: Map<ExprId, ExprId>,
    stuck: Option<ExprId>,
}

impl Eliminator<'_> {
    fn first_command(&self) -> CommandId {
        CommandId::new(self.model.blocks[self.block.index()].commands.start)
    }

    fn reads_block(&self, id: ExprId) -> bool {
        self.model.exprs.last_command(id) >= Some(self.first_command())
    }

    fn eliminate(&mut self, id: ExprId) -> Option<ExprId> {
        if !self.reads_block(id) {
            return Some(id);
        }
        if let Some(&result) = self.done.get(&id) {
            return Some(result);
        }
        let (op, args) = self.model.exprs.view(id);
        let (reading, others): (Vec<_>, Vec<_>) = args.iter().partition(|&&arg| self.reads_block(arg));
        let result = match op {
            Op::Fires(command) => self.model.command(*command).guard,
            Op::Or => {
                let parts =
                    reading.into_iter().map(|part| self.eliminate(part)).collect::<Option<Vec<_>>>()?;
                self.model.exprs.or(parts.into_iter().chain(others))
            }
            Op::And if !others.is_empty() => {
                let inner = self.model.exprs.and(reading);
                let inner = self.eliminate(inner)?;
                self.model.exprs.and(others.into_iter().chain([inner]))
            }
            _ => self.try_each_choice(id)?,
        };
        self.done.insert(id, result);
        Some(result)
    }

    fn try_each_choice(&mut self, id: ExprId) -> Option<ExprId> {
        let first = self.first_command();
        let block = &self.model.blocks[self.block.index()];
        let stays = (block.when_stuck == WhenStuck::Stay).then_some(None);
        let mut cases = Vec::new();
        for choice in block.command_ids().map(Some).chain(stays) {
            let enabled = match choice {
                Some(command) => self.model.command(command).guard,
                None => self.stuck(),
            };
            let met =
                self.model.exprs.replace(id, &mut Map::default(), &mut |exprs, id| match exprs.op(id) {
                    _ if exprs.last_command(id) < Some(first) => Some(id),
                    Op::Fires(command) => Some(ExprId::of_bool(Some(*command) == choice)),
                    _ => None,
                });
            cases.push((enabled, met));
            if self.model.exprs.count() > self.limit {
                return None;
            }
        }
        let cases: Vec<_> =
            cases.into_iter().map(|(enabled, met)| self.model.exprs.and([enabled, met])).collect();
        Some(self.model.exprs.or(cases))
    }

    fn stuck(&mut self) -> ExprId {
        *self.stuck.get_or_insert_with(|| {
            let commands = &self.model.commands[self.model.blocks[self.block.index()].commands.clone()];
            let live = self.model.exprs.or(commands.iter().map(|command| command.guard));
            self.model.exprs.not(live)
        })
    }
}
