//! Proving that a swap maps the steps of a model onto themselves.

use itertools::Itertools;
use trust2smv_ir::{AgentId, BlockId, Chance, CommandId, ExprId, Map, OrderedMap, VarId, WatchKind};

use super::mirror::{Images, mask_of};
use super::obstacle::Cause;
use super::proofs::Proofs;
use super::reader::Name;
use super::swap::Swap;

/// What a command does, or what its image must.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Deed {
    guard: ExprId,
    /// By rising variable.
    updates: Vec<(VarId, ExprId)>,
}

struct Described {
    id: CommandId,
    deed: Deed,
    weight: ExprId,
    /// With the receivers, in order.
    label: Option<(Name, Vec<AgentId>)>,
}

struct Matching<'a> {
    proofs: &'a mut Proofs,
    swap: Swap,
    known: Images,
}

impl Described {
    fn actor(&self) -> Option<AgentId> {
        self.label.as_ref().and_then(|(action, _)| action.agents.first().copied())
    }

    /// Labels and weights need not agree, but they tell which of several commands is meant.
    fn distance(&self, other: &Described) -> (bool, bool) {
        (self.label != other.label, self.weight != other.weight)
    }
}

impl Proofs {
    /// The swap of two agents, if it keeps the initial states, the steps, the model errors, each condition of
    /// fairness, and each warning that comes with a run.
    pub fn swap(&mut self, agents: [AgentId; 2]) -> Result<Swap, Cause> {
        let swap = Swap::by_names(&self.mirror.model, &self.mirror.names, agents)?;
        let mut matching = Matching { proofs: self, swap, known: Images::default() };
        // Commands ask only about earlier blocks, whose images are then known.
        for block in 0..matching.proofs.mirror.model.blocks.len() {
            matching.block(BlockId::new(block))?;
        }
        let (swap, model) = (matching.swap, &mut self.mirror.model);
        let shown = model.watches.iter().filter(|watch| watch.kind == WatchKind::ShowIfReached);
        let shown = shown.map(|watch| model.exprs.or(watch.conditions.iter().copied())).collect();
        let duties = [
            (vec![model.initial], Cause::Starts),
            (vec![model.any_fault()], Cause::Fault),
            (model.fairness.clone(), Cause::Fairness),
            (shown, Cause::Warning),
        ];
        let broken = duties.into_iter().find(|(roots, _)| !self.leaves_alone(&swap, roots));
        broken.map_or(Ok(swap), |(_, cause)| Err(cause))
    }

    /// A command that an observer tells from its image, if there is one.
    pub fn telltale(&mut self, swap: &Swap) -> Option<CommandId> {
        let (mut known, mask) = (Images::default(), mask_of(&swap.agents));
        let ids = (0..self.mirror.model.commands.len()).map(CommandId::new);
        ids.into_iter().find(|&id| {
            let is_moved = self.mirror.command_mask(id) & mask != 0;
            let (model, actions, image) = (&self.mirror.model, &self.mirror.names.actions, swap.command(id));
            let seen = |id: CommandId| {
                let label = model.command(id).label.as_ref().filter(|label| !label.silent)?;
                let receivers =
                    label.partners.as_ref().map(|partners| (partners.broadcast, partners.agents.clone()));
                Some((actions[id.index()].clone(), model.block_of(id), receivers))
            };
            let guard = model.command(image).guard;
            let Some([mut seen, wanted]) =
                (is_moved && !model.steps_are_silent).then(|| [seen(id), seen(image)])
            else {
                return false;
            };
            let present = seen.iter_mut().flat_map(|seen| &mut seen.2).flat_map(|receivers| &mut receivers.1);
            let present_there = wanted.iter().flat_map(|seen| &seen.2).flat_map(|receivers| &receivers.1);
            for ((_, here), &(_, there)) in present.zip(present_there) {
                let image = self.mirror.image(swap, &mut known, *here);
                *here = if self.same_in_step(swap, guard, image, there) { there } else { image };
            }
            seen != wanted
        })
    }
}

impl Matching<'_> {
    fn block(&mut self, block: BlockId) -> Result<(), Cause> {
        let (mirror, mask) = (&mut self.proofs.mirror, mask_of(&self.swap.agents));
        let [sources, targets] = [block, self.swap.block(block)].map(|block| {
            let commands = mirror.model.blocks[block.index()].command_ids();
            commands.filter(|&id| mirror.command_mask(id) & mask != 0).collect_vec()
        });
        let mut by_actor: OrderedMap<Option<AgentId>, [Vec<Described>; 2]> = OrderedMap::default();
        for (side, ids) in [&sources, &targets].into_iter().enumerate() {
            for &id in ids {
                let described = if side == 0 { self.image(id) } else { self.describe(id) };
                by_actor.entry(described.actor()).or_default()[side].push(described);
            }
        }
        // A difference is easiest to follow in a step of one of the two.
        by_actor.sort_by_cached_key(|actor, _| !actor.is_some_and(|actor| self.swap.agents.contains(&actor)));
        by_actor.into_values().try_for_each(|[images, targets]| self.pair(images, targets))?;
        self.compare_branches(block);
        Ok(())
    }

    fn describe(&self, id: CommandId) -> Described {
        let (command, names) = (self.proofs.mirror.model.command(id), &self.proofs.mirror.names);
        let receivers =
            command.label.iter().flat_map(|label| &label.partners).flat_map(|partners| &partners.agents);
        let receivers = receivers.map(|&(agent, _)| agent).sorted_unstable().collect();
        let updates = command.updates.iter().copied().sorted_unstable().collect();
        let label = names.actions[id.index()].clone().map(|action| (action, receivers));
        Described { id, deed: Deed { guard: command.guard, updates }, weight: command.weight, label }
    }

    fn image(&mut self, id: CommandId) -> Described {
        let Described { deed, weight, label, .. } = self.describe(id);
        let (mirror, swap, known) = (&mut self.proofs.mirror, &self.swap, &mut self.known);
        let update =
            |(variable, value)| (swap.variable(variable), mirror.stored(swap, known, variable, value));
        let updates = deed.updates.into_iter().map(update).sorted_unstable().collect();
        let [guard, weight] = [deed.guard, weight].map(|id| mirror.image(swap, known, id));
        let label = label.map(|(action, receivers)| {
            (
                swap.name(&action),
                receivers.into_iter().map(|agent| swap.agent(agent)).sorted_unstable().collect(),
            )
        });
        Described { id, deed: Deed { guard, updates }, weight, label }
    }

    /// Gives each image a target of its own: one that is written the same, or else one that is proven equal.
    fn pair(&mut self, images: Vec<Described>, targets: Vec<Described>) -> Result<(), Cause> {
        let (mut by_deed, mut unmatched) = (OrderedMap::<Deed, Vec<Described>>::default(), Vec::new());
        targets.into_iter().for_each(|target| by_deed.entry(target.deed.clone()).or_default().push(target));
        for image in images {
            let equals = by_deed.entry(image.deed.clone()).or_default();
            match equals.iter().position_min_by_key(|target| target.distance(&image)) {
                Some(best) => self.assign(&image, &equals.remove(best)),
                None => unmatched.push(image),
            }
        }
        let mut left = by_deed.into_values().flatten().sorted_by_key(|target| target.id).collect_vec();
        for image in unmatched {
            let mut likeliest = (0..left.len()).sorted_by_key(|&position| left[position].distance(&image));
            let found = likeliest.find(|&position| self.does_the_same(&image.deed, &left[position].deed));
            self.assign(&image, &left.remove(found.ok_or(Cause::Step(image.id))?));
        }
        left.first().map_or(Ok(()), |spare| Err(Cause::Step(spare.id)))
    }

    fn does_the_same(&mut self, image: &Deed, target: &Deed) -> bool {
        let mut values = image.updates.iter().zip(&target.updates);
        image.updates.iter().map(|update| update.0).eq(target.updates.iter().map(|update| update.0))
            && self.proofs.same_in_step(&self.swap, ExprId::TRUE, image.guard, target.guard)
            && values.all(|(a, b)| self.proofs.same_in_step(&self.swap, target.guard, a.1, b.1))
    }

    fn assign(&mut self, image: &Described, target: &Described) {
        self.swap.commands.extend((image.id != target.id).then_some((image.id, target.id)));
        if self.swap.uneven.is_none()
            && !self.proofs.same_in_step(&self.swap, target.deed.guard, image.weight, target.weight)
        {
            self.swap.uneven = Some(image.id);
        }
    }

    /// A scheduler must have the same choices on both sides.
    fn compare_branches(&mut self, block: BlockId) {
        let (model, swap) = (&self.proofs.mirror.model, &mut self.swap);
        let (mut forth, mut back) = (Map::default(), Map::default());
        let mut commands = model.blocks[block.index()].command_ids().filter(|_| model.chance == Chance::Mdp);
        let torn = commands.find(|&id| {
            let [from, to] = [id, swap.command(id)].map(|id| model.command(id).branch);
            *forth.entry(from).or_insert(to) != to || *back.entry(to).or_insert(from) != from
        });
        swap.uneven = swap.uneven.or(torn);
    }
}
