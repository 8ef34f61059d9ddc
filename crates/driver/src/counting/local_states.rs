//! The local states that a member can have, whatever the rest of the system does.

use itertools::Itertools;
use trust2smv_ir::{
    Answer, Block, Command, CommandId, ExprId, Exprs, Map, Model, NoAnswer, Op, Set, VarId, platform,
};

use super::crowd::{Crowd, Slot, refuse};

/// One way in which a step changes the first member.
pub struct Change {
    pub guard: ExprId,
    /// The value of each slot afterwards.
    pub next: Vec<ExprId>,
}

/// The value that `command` leaves in a variable, if it writes it.
fn written(command: &Command, variable: VarId) -> Option<ExprId> {
    command.updates.iter().find(|update| update.0 == variable).map(|update| update.1)
}

/// The values of `slots` after a command of an interleaving model, unless it writes none of them.
pub fn after(model: &mut Model, slots: &[Slot], command: CommandId) -> Option<Vec<ExprId>> {
    let values = slots.iter().map(|slot| written(model.command(command), slot.variable)).collect_vec();
    values.iter().find(|value| value.is_some())?;
    let next = |(slot, value): (&Slot, Option<ExprId>)| match value {
        Some(value) => slot.given(&mut model.exprs, value),
        None => slot.read(model),
    };
    Some(slots.iter().zip(values).map(next).collect())
}

/// In lockstep, the block in which the first member moves.
pub fn own_block(model: &Model, crowd: &Crowd) -> Answer<Block> {
    let block = model.blocks.iter().find(|block| block.owner == Some(crowd.agents[0]));
    block.cloned().ok_or_else(|| NoAnswer::Unsupported(format!("{} make no moves of their own", crowd.name)))
}

/// In lockstep, the guard of `on step`.
pub fn anyone_moves(model: &mut Model) -> ExprId {
    let moves = model.blocks.iter().filter(|block| block.owner.is_some()).flat_map(Block::command_ids);
    let fired = moves.map(|command| model.exprs.fires(command)).collect_vec();
    model.exprs.or(fired)
}

/// In lockstep, one for each command of the first member's block, and a last for a step that it sits out. They may
/// ask what other blocks fire.
pub fn changes_in_lockstep(model: &mut Model, crowd: &Crowd) -> Answer<Vec<Change>> {
    let (block, anyone) = (own_block(model, crowd)?, anyone_moves(model));
    let mut next = Vec::new();
    for slot in &crowd.slots[0] {
        let mut result = model.read(slot.variable);
        for id in (0..model.commands.len()).map(CommandId::new) {
            let Some(value) = written(model.command(id), slot.variable) else { continue };
            let is_alone = model.blocks[model.block_of(id).index()].commands.len() == 1;
            let is_always = is_alone && model.command(id).guard == anyone;
            let fires = if is_always { ExprId::TRUE } else { model.exprs.fires(id) };
            result = model.exprs.ite(fires, value, result);
        }
        next.push(slot.given(&mut model.exprs, result));
    }
    let any = model.exprs.or(block.command_ids().map(|id| model.commands[id.index()].guard));
    let stuck = model.exprs.not(any);
    let change = |fired: Option<CommandId>| {
        let (guard, mut done) = (fired.map_or(stuck, |id| model.command(id).guard), Map::default());
        let mut given = |exprs: &mut Exprs, id| match exprs.op(id) {
            Op::Fires(own) if block.commands.contains(&own.index()) => {
                Some(ExprId::of_bool(fired == Some(*own)))
            }
            _ => exprs.last_command(id).is_none().then_some(id),
        };
        Change {
            guard,
            next: next.iter().map(|&id| model.exprs.replace(id, &mut done, &mut given)).collect(),
        }
    };
    Ok(block.command_ids().map(Some).chain([None]).map(change).collect())
}

fn changes(model: &mut Model, crowd: &Crowd) -> Answer<Vec<Change>> {
    if model.steps_are_silent {
        return changes_in_lockstep(model, crowd);
    }
    let commands = (0..model.commands.len()).map(CommandId::new);
    let change =
        |id| Some(Change { next: after(model, &crowd.slots[0], id)?, guard: model.command(id).guard });
    Ok(commands.filter_map(change).collect())
}

impl Crowd {
    /// Fills [`Crowd::states`], and drops the slots for variables that never hold a member.
    pub fn list_states(&mut self, model: &mut Model, start: &[i32], most: usize) -> Answer<()> {
        let changes = changes(model, self)?;
        let (slots, mut expanded) = (self.slots[0].clone(), 0);
        let starts = self.slots.iter().map(|slots| slots.iter().map(|slot| slot.value_in(start)).collect());
        self.states = starts.collect();
        while let Some(state) = self.states.get_index(expanded).cloned() {
            platform::checkpoint()?;
            let known = |(slot, &value): (&Slot, _)| (slot.read(model), slot.constant(model, value));
            let mut known: Map<ExprId, ExprId> = slots.iter().zip(&state).map(known).collect();
            for change in &changes {
                let mut here = |id| model.exprs.replace(id, &mut known, &mut |_, _| None);
                if here(change.guard) == ExprId::FALSE {
                    continue;
                }
                let next = change.next.iter().map(|&id| here(id)).collect_vec();
                let cases = slots.iter().zip(next).map(|(slot, id)| possible(model, *slot, id, most + 1));
                for next in cases.multi_cartesian_product().take(most + 1) {
                    self.add_state(model, next, most)?;
                }
            }
            expanded += 1;
        }
        let is_used = |(position, slot): (usize, &Slot)| {
            slot.holding.is_none() || self.states.iter().any(|state| state[position] != 0)
        };
        let used = slots.iter().enumerate().positions(is_used).collect_vec();
        self.states =
            self.states.iter().map(|state| used.iter().map(|&slot| state[slot]).collect()).collect();
        self.slots.iter_mut().for_each(|slots| *slots = used.iter().map(|&slot| slots[slot]).collect());
        Ok(())
    }

    fn add_state(&mut self, model: &Model, state: Vec<i32>, most: usize) -> Answer<()> {
        if self.states.contains(&state) {
            return Ok(());
        }
        let names_a_member = |&position: &usize| {
            self.swaps.iter().enumerate().any(|(rank, swap)| {
                let (owners, value) = ([0, rank].map(|rank| self.slots[rank][position]), state[position]);
                owners.iter().any(|slot| slot.holding.is_none() && swap.value(slot.variable, value) != value)
            })
        };
        if let Some(position) = (0..state.len()).find(names_a_member) {
            let variable = &model.variable(self.slots[0][position].variable).name;
            return refuse(format!(
                "`{variable}` can hold one of {}, and so is about two of them",
                self.name
            ));
        }
        self.states.insert(state);
        if self.states.len() > most {
            return refuse(format!("each of {} may have more than {most} local states", self.name));
        }
        Ok(())
    }
}

/// Up to `most` of the values that `id` may give a slot. One outside the domain is a model error.
fn possible(model: &Model, slot: Slot, id: ExprId, most: usize) -> Vec<i32> {
    let exprs = &model.exprs;
    let (low, high) = slot.holding.map_or(model.variable(slot.variable).domain.bounds(), |_| (0, 1));
    let (mut cases, mut values) = (vec![id], Vec::new());
    let mut seen = Set::default();
    while let Some(case) = cases.pop() {
        match exprs.view(case) {
            _ if !seen.insert(case) => {}
            (Op::Ite, &[_, a, b]) => cases.extend([a, b]),
            _ => {
                let (least, greatest) = exprs.interval(case).ends().unwrap_or((i64::MIN, i64::MAX));
                values.extend(
                    (least.max(low.into())..=greatest.min(high.into())).take(most).map(|value| value as i32),
                );
            }
        }
    }
    values.into_iter().sorted().dedup().collect()
}
