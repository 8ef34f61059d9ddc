//! In an interleaving model, the members that a command singles out. Only the commands that single out the first
//! members are kept: each stands for as many as there are members in the same local states.

use itertools::Itertools;
use trust2smv_ir::{AgentId, Answer, Command, CommandId, Map, Model, OrderedMap, VarId, platform};

use super::census::Census;
use super::crowd::{Member, refuse};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Focus {
    pub actor: Option<Member>,
    /// The partner, or else the only other member that it changes.
    pub other: Option<Member>,
    /// Whether the other is the same in all of the command's branch, so that who picks the branch picks it too.
    pub is_picked: bool,
}

struct Finder<'a> {
    model: &'a Model,
    census: &'a Census,
    members: Map<AgentId, Member>,
    owners: Map<VarId, Member>,
}

/// The commands to keep. `has_choices` says whether anyone picks among branches.
pub fn representatives(model: &Model, census: &Census, has_choices: bool) -> Answer<Vec<(CommandId, Focus)>> {
    let mut owners = Map::default();
    for (crowd, each) in census.crowds.iter().enumerate() {
        for (rank, slots) in each.slots.iter().enumerate() {
            let own = slots.iter().filter(|slot| slot.holding.is_none());
            owners.extend(own.map(|slot| (slot.variable, Member { crowd, rank })));
        }
    }
    let finder = Finder { model, census, members: census.members(), owners };
    let mut all = model.commands.iter().map(|command| finder.focus(command)).collect_vec();
    finder.check(&all)?;
    let mut branches = OrderedMap::<u32, Vec<usize>>::default();
    for position in
        (0..all.len()).filter(|&id| has_choices && all[id].actor.is_none_or(|actor| actor.rank == 0))
    {
        branches.entry(model.commands[position].branch).or_default().push(position);
    }
    for commands in branches.into_values() {
        let is_picked = commands.iter().map(|&id| all[id].other).all_equal();
        let keeps_other = is_picked || finder.treats_all_alike(commands[0], all[commands[0]].actor);
        for id in commands {
            (all[id].is_picked, all[id].other) = (is_picked, all[id].other.filter(|_| keeps_other));
        }
    }
    let is_first = |Focus { actor, other, .. }: &Focus| {
        let follows_actor = |other: Member| actor.is_some_and(|actor| actor.crowd == other.crowd);
        actor.is_none_or(|actor| actor.rank == 0)
            && other.is_none_or(|other| other.rank == usize::from(follows_actor(other)))
    };
    Ok((0..).map(CommandId).zip(all).filter(|(_, focus)| is_first(focus)).collect())
}

impl Finder<'_> {
    fn focus(&self, command: &Command) -> Focus {
        let label = command.label.as_ref();
        let actor = label.and_then(|label| self.members.get(&label.actor)).copied();
        let partners = label.and_then(|label| label.partners.as_ref()).filter(|partners| !partners.broadcast);
        let partners = partners.iter().flat_map(|partners| &partners.agents);
        let partners = partners.filter_map(|partner| self.members.get(&partner.0)).copied();
        let changed = command.updates.iter().filter_map(|&(variable, value)| {
            let value = self.model.exprs.as_number(value).and_then(|value| value.to_i64());
            let held = value.and_then(|value| self.census.held.get(&(variable, value as i32)));
            self.owners.get(&variable).copied().or(held.map(|held| held.0))
        });
        let only = |members: Vec<Member>| {
            members.into_iter().filter(|&member| Some(member) != actor).all_equal_value().ok()
        };
        Focus { actor, other: only(partners.collect()).or_else(|| only(changed.collect())), is_picked: false }
    }

    /// Interchangeable commands may be written differently, and then the first would not stand for all.
    fn check(&self, all: &[Focus]) -> Answer<()> {
        for (crowd, each) in self.census.crowds.iter().enumerate() {
            for (rank, swap) in each.swaps.iter().enumerate() {
                platform::checkpoint()?;
                let image = |member: Member| match member.rank.wrapping_sub(rank) {
                    place @ (0 | 1) if member.crowd == crowd => Member { crowd, rank: rank + 1 - place },
                    _ => member,
                };
                let fits = |(focus, id): (&Focus, u32)| {
                    let swapped =
                        Focus { actor: focus.actor.map(image), other: focus.other.map(image), ..*focus };
                    all[swap.command(CommandId(id)).index()] == swapped
                };
                if !all.iter().zip(0..).all(fits) {
                    return refuse(format!(
                        "the moves of {} are alike in effect, but not in form",
                        each.name
                    ));
                }
            }
        }
        Ok(())
    }

    /// Whether the branch of a command stays the same branch when any members but its actor are exchanged.
    fn treats_all_alike(&self, command: usize, actor: Option<Member>) -> bool {
        let crowds = self.census.crowds.iter().enumerate();
        let mut swaps = crowds
            .flat_map(|(crowd, each)| &each.swaps[usize::from(actor == Some(Member { crowd, rank: 0 }))..]);
        let branch = |id| self.model.command(id).branch;
        swaps.all(|swap| branch(swap.command(CommandId::new(command))) == branch(CommandId::new(command)))
    }
}
