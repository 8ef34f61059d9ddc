//! The image of an expression under a swap: what holds in the swapped state if the expression held before.

use std::sync::Arc;

use trust2smv_ir::{AgentId, CommandId, ExprId, Exprs, Map, Model, Num, Op, VarId};

use super::names::Names;
use super::swap::Swap;

/// A bit for each agent that something may be about. Agents share bits, so it can only rule them out.
pub type Mask = u128;

pub fn mask_of<'a>(agents: impl IntoIterator<Item = &'a AgentId>) -> Mask {
    agents.into_iter().fold(0, |mask, agent| mask | 1 << (agent.0 % Mask::BITS))
}

/// A model to which images are added.
pub struct Mirror {
    pub model: Model,
    pub names: Arc<Names>,
    /// The node that reads each variable, and the agents of its name and its values.
    variables: Vec<(ExprId, Mask)>,
    /// The images of each command and node are themselves unless these meet the swap's.
    command_masks: Vec<Option<Mask>>,
    masks: Vec<Option<Mask>>,
    normal: Images,
}

/// The images under one swap that are known.
#[derive(Default)]
pub struct Images {
    pub nodes: Map<ExprId, ExprId>,
    seats: Map<ExprId, ExprId>,
}

impl Mirror {
    pub fn new(mut model: Model, names: Arc<Names>) -> Mirror {
        let mut variables: Vec<_> = model.variable_ids().map(|id| (model.read(id), 0)).collect();
        for (agent, touching) in names.touching.iter().enumerate() {
            touching.iter().for_each(|id| variables[id.index()].1 |= mask_of(&[AgentId::new(agent)]));
        }
        let command_masks = vec![None; model.commands.len()];
        Mirror { model, names, variables, command_masks, masks: Vec::new(), normal: Images::default() }
    }

    pub fn command_mask(&mut self, id: CommandId) -> Mask {
        if let Some(mask) = self.command_masks[id.index()] {
            return mask;
        }
        let (command, names) = (self.model.command(id), &self.names);
        let receivers =
            command.label.iter().flat_map(|label| &label.partners).flat_map(|partners| &partners.agents);
        let mut mask = mask_of(&names.blocks[self.model.block_of(id).index()].agents)
            | mask_of(names.actions[id.index()].iter().flat_map(|action| &action.agents))
            | mask_of(receivers.clone().flat_map(|(agent, _)| &names.agents[agent.index()].agents));
        for &(variable, value) in &command.updates {
            mask |= self.mask_with_value(variable, value);
        }
        let read: Vec<_> =
            command.reads().chain([command.weight]).chain(receivers.map(|each| each.1)).collect();
        mask = read.into_iter().fold(mask, |mask, id| mask | self.mask(id));
        *self.command_masks[id.index()].insert(mask)
    }

    fn mask_with_value(&self, variable: VarId, value: ExprId) -> Mask {
        match whole(&self.model.exprs, value) {
            Some(value) => mask_of(
                self.names.variables[variable.index()]
                    .agents
                    .iter()
                    .chain(self.names.agents_in(variable, value)),
            ),
            None => self.variables[variable.index()].1,
        }
    }

    fn mask(&mut self, id: ExprId) -> Mask {
        if let Some(&Some(mask)) = self.masks.get(id.index()) {
            return mask;
        }
        let exprs = &self.model.exprs;
        let mask = match (exprs.view(id), exprs.as_assignment(id)) {
            ((Op::Eq, &[_, value]), Some((variable, _))) => self.mask_with_value(variable, value),
            ((Op::Var(variable), _), _) => self.variables[variable.index()].1,
            ((&Op::Fires(command), _), _) => self.command_mask(command),
            _ if has_seats(exprs, id) => Mask::MAX,
            ((_, args), _) => {
                let args = args.to_vec();
                args.into_iter().fold(0, |mask, arg| mask | self.mask(arg))
            }
        };
        self.masks.resize(self.masks.len().max(id.index() + 1), None);
        *self.masks[id.index()].insert(mask)
    }

    /// `id` with its seats in the order that images have them in. It is only for comparing with those.
    pub fn normal(&mut self, id: ExprId) -> ExprId {
        let mut known = std::mem::take(&mut self.normal);
        let normal = self.image(&Swap::none([AgentId(0); 2]), &mut known, id);
        self.normal = known;
        normal
    }

    /// The swap must know where each command that `id` asks about goes.
    pub fn image(&mut self, swap: &Swap, known: &mut Images, id: ExprId) -> ExprId {
        if self.mask(id) & mask_of(&swap.agents) == 0 {
            return id;
        }
        if let Some(&image) = known.nodes.get(&id) {
            return image;
        }
        let exprs = &mut self.model.exprs;
        let image = match (exprs.view(id), exprs.as_assignment(id)) {
            ((Op::Eq, _), Some((variable, value))) => {
                let value = exprs.int(swap.value(variable, value).into());
                exprs.eq(self.variables[swap.variable(variable).index()].0, value)
            }
            ((&Op::Var(variable), _), _) => {
                let back = swap.moved_values(variable).iter().map(|&(from, to)| (to, from));
                relabel(exprs, self.variables[swap.variable(variable).index()].0, back)
            }
            ((&Op::Fires(command), _), _) => exprs.fires(swap.command(command)),
            ((_, args), _) => {
                let (mut args, has_seats) = (args.to_vec(), has_seats(exprs, id));
                let seats = args.pop_if(|_| has_seats).map(|seats| self.seats(swap, known, seats));
                args.iter_mut().for_each(|arg| *arg = self.image(swap, known, *arg));
                args.extend(seats);
                self.model.exprs.with_args(id, &args)
            }
        };
        known.nodes.insert(id, image);
        image
    }

    /// What the image of `variable` is set to, where `variable` is set to `value`.
    pub fn stored(&mut self, swap: &Swap, known: &mut Images, variable: VarId, value: ExprId) -> ExprId {
        /// Larger choices are not taken apart, since that does not share their branches.
        const MOST_NODES: u32 = 1 << 14;
        let moved = swap.moved_values(variable);
        match self.model.exprs.view(value) {
            (Op::Ite, &[condition, a, b])
                if !moved.is_empty() && self.model.exprs.size(value) < MOST_NODES =>
            {
                let condition = self.image(swap, known, condition);
                let [a, b] = [a, b].map(|branch| self.stored(swap, known, variable, branch));
                self.model.exprs.ite(condition, a, b)
            }
            (&Op::Var(read), _) if swap.moved_values(read) == moved => {
                self.variables[swap.variable(read).index()].0
            }
            _ => {
                let image = self.image(swap, known, value);
                relabel(&mut self.model.exprs, image, moved.iter().copied())
            }
        }
    }

    /// The seats are a set, as are the branches of each and the commands of those. `Exprs::objective` lays them out.
    fn seats(&mut self, swap: &Swap, known: &mut Images, seats: ExprId) -> ExprId {
        let mut seats = self.model.exprs.args(seats).to_vec();
        for seat in &mut seats {
            let image = known.seats.get(seat).copied().unwrap_or_else(|| self.seat(swap, known, *seat));
            known.seats.insert(std::mem::replace(seat, image), image);
        }
        seats.sort_unstable();
        self.model.exprs.tuple(&seats)
    }

    fn seat(&mut self, swap: &Swap, known: &mut Images, seat: ExprId) -> ExprId {
        let mut parts = self.model.exprs.args(seat).to_vec();
        let agent = AgentId(whole(&self.model.exprs, parts[0]).unwrap_or(0) as u32);
        parts[0] = self.model.exprs.int(swap.agent(agent).0.into());
        for branch in &mut parts[2..] {
            let mut operands = self.model.exprs.args(*branch).to_vec();
            operands.iter_mut().for_each(|operand| *operand = self.image(swap, known, *operand));
            operands[1..].sort_unstable();
            *branch = self.model.exprs.tuple(&operands);
        }
        parts[2..].sort_unstable();
        self.model.exprs.tuple(&parts)
    }
}

fn has_seats(exprs: &Exprs, id: ExprId) -> bool {
    exprs.is_objective(id) && exprs.as_measure(id).is_none()
}

fn whole(exprs: &Exprs, id: ExprId) -> Option<i32> {
    exprs.as_number(id).and_then(Num::to_i64)?.try_into().ok()
}

/// `number`, except that the first of each pair becomes the second.
fn relabel(exprs: &mut Exprs, number: ExprId, pairs: impl Iterator<Item = (i32, i32)>) -> ExprId {
    pairs.fold(number, |otherwise, (from, to)| {
        let [from, to] = [from, to].map(|value| exprs.int(value.into()));
        let is_from = exprs.eq(number, from);
        exprs.ite(is_from, to, otherwise)
    })
}
