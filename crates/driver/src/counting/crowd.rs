//! A class of interchangeable agents, as the values that each member has to itself.

use std::hash::Hash;
use std::sync::Arc;

use itertools::Itertools;
use trust2smv_engine::symmetry::{Class, Swap, Symmetry};
use trust2smv_ir::{AgentId, Answer, CommandId, ExprId, Exprs, Model, NoAnswer, Op, OrderedSet, Set, VarId};

/// A choice among values that is larger than this is compared as a whole.
const MAX_CASES_SIZE: u32 = 2000;

/// One part of a member's local state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Slot {
    pub variable: VarId,
    /// For another's variable that can hold the member, the value that does so. The slot is whether it does.
    pub holding: Option<i32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Member {
    pub crowd: usize,
    pub rank: usize,
}

pub struct Crowd {
    pub name: String,
    pub agents: Vec<AgentId>,
    /// Each exchanges a member and the next.
    pub swaps: Vec<Arc<Swap>>,
    /// Of each member, in one order.
    pub slots: Vec<Vec<Slot>>,
    /// The values of the slots: all that a member can have, and perhaps more.
    pub states: OrderedSet<Vec<i32>>,
}

pub fn refuse<T>(reason: String) -> Answer<T> {
    Err(NoAnswer::Unsupported(reason))
}

/// Holds where `value`, a truth value or a number, is `constant`.
pub fn is_constant(exprs: &mut Exprs, value: ExprId, constant: i32) -> ExprId {
    match exprs.view(value) {
        _ if exprs.is_boolean(value) => exprs.iff(value, ExprId::of_bool(constant != 0)),
        (Op::Ite, &[condition, a, b]) if exprs.size(value) <= MAX_CASES_SIZE => {
            let [a, b] = [a, b].map(|case| is_constant(exprs, case, constant));
            exprs.ite(condition, a, b)
        }
        _ => {
            let constant = exprs.int(constant.into());
            exprs.eq(value, constant)
        }
    }
}

impl Slot {
    pub fn value_in(self, state: &[i32]) -> i32 {
        let value = state[self.variable.index()];
        self.holding.map_or(value, |held| (value == held).into())
    }

    pub fn read(self, model: &mut Model) -> ExprId {
        let value = model.read(self.variable);
        self.given(&mut model.exprs, value)
    }

    /// The slot's value, where its variable has `value`.
    pub fn given(self, exprs: &mut Exprs, value: ExprId) -> ExprId {
        self.holding.map_or(value, |held| is_constant(exprs, value, held))
    }

    pub fn constant(self, model: &mut Model, value: i32) -> ExprId {
        if self.holding.is_some() {
            ExprId::of_bool(value != 0)
        } else {
            model.constant(self.variable, value)
        }
    }
}

impl Crowd {
    /// Without its local states.
    pub fn new(model: &Model, symmetry: &Symmetry, class: &Class) -> Answer<Crowd> {
        let (name, swaps) = (class.describe(model), class.swaps.clone());
        let actor = |id| model.command(id).label.as_ref().map(|label| label.actor);
        let commands = (0..model.commands.len()).map(CommandId::new);
        let mut moved = commands.filter(|&id| actor(swaps[0].command(id)) != actor(id)).filter_map(actor);
        if let Some(companion) = moved.find(|agent| !class.members.contains(agent)) {
            return refuse(format!(
                "{} goes with one of {name}, and moves on its own",
                model.agent_name(companion)
            ));
        }
        let own = share_out(&swaps, model.variable_ids().collect(), |swap, variable| swap.variable(variable));
        let own = own.or_else(|variable| {
            refuse(format!("`{}` is about two of {name}", model.variable(variable).name))
        })?;
        let owned: Set<VarId> = own.iter().flatten().copied().collect();
        let holders = model.variable_ids().filter(|id| !owned.contains(id) && symmetry.holds_agents(*id));
        let values = holders.flat_map(|id| model.variable(id).domain.values().map(move |value| (id, value)));
        let held = share_out(&swaps, values.collect(), |swap, (id, value)| (id, swap.value(id, value)));
        let held = held.or_else(|(variable, _)| {
            refuse(format!("`{}` can hold two of {name} at once", model.variable(variable).name))
        })?;
        let slots = own.into_iter().zip(held).map(|(own, held)| {
            let own = own.into_iter().map(|variable| Slot { variable, holding: None });
            own.chain(held.into_iter().map(|(variable, value)| Slot { variable, holding: Some(value) }))
                .collect()
        });
        let (agents, states) = (class.members.clone(), OrderedSet::default());
        Ok(Crowd { slots: slots.collect(), name, agents, swaps, states })
    }

    pub fn size(&self) -> usize {
        self.agents.len()
    }

    /// The position among [`Crowd::states`] of a member's local state.
    pub fn state_of(&self, rank: usize, state: &[i32]) -> Option<usize> {
        self.states.get_index_of(&self.slots[rank].iter().map(|slot| slot.value_in(state)).collect_vec())
    }

    /// The variables that hold a member which is in this local state.
    pub fn holders(&self, state: usize) -> impl Iterator<Item = VarId> + Clone + '_ {
        let slots = self.slots[0].iter().zip(&self.states[state]);
        slots.filter(|(slot, value)| slot.holding.is_some() && **value != 0).map(|(slot, _)| slot.variable)
    }

    /// How many members can be in this local state at once.
    pub fn most_in(&self, state: usize) -> usize {
        if self.holders(state).next().is_some() { 1 } else { self.size() }
    }

    /// A variable that is about a member of each.
    pub fn shared_with(&self, other: &Crowd) -> Option<VarId> {
        let theirs: Set<Slot> = other.slots.iter().flatten().copied().collect();
        let touched: Set<VarId> = theirs.iter().map(|slot| slot.variable).collect();
        let is_shared = |slot: &&Slot| match slot.holding {
            None => touched.contains(&slot.variable),
            Some(_) => theirs.contains(slot) || theirs.contains(&Slot { holding: None, ..**slot }),
        };
        self.slots.iter().flatten().find(is_shared).map(|slot| slot.variable)
    }

    /// A local state in the first member's names, by the slots that can differ.
    pub fn describe(&self, model: &Model, state: usize) -> String {
        let values = &self.states[state];
        let differs = |&slot: &usize| self.states.iter().any(|other| other[slot] != values[slot]);
        let tell = |position: usize| {
            let Slot { variable, holding } = self.slots[0][position];
            let variable = model.variable(variable);
            let relation = if holding.is_some() && values[position] == 0 { "!=" } else { "=" };
            format!(
                "{} {relation} {}",
                variable.name,
                variable.domain.reading(holding.unwrap_or(values[position]))
            )
        };
        (0..values.len()).filter(differs).map(tell).join(", ")
    }
}

/// For each member, those of `things` that go with it alone. The error is one that goes with several.
fn share_out<T: Copy + Ord + Hash>(
    swaps: &[Arc<Swap>],
    things: Vec<T>,
    image: impl Fn(&Swap, T) -> T,
) -> Result<Vec<Vec<T>>, T> {
    let moves = |swaps: &[Arc<Swap>], thing| swaps.iter().any(|swap| image(swap, thing) != thing);
    // Of two members, either may have what their swap exchanges.
    let is_first = |&thing: &T| match swaps {
        [only] => thing < image(only, thing),
        _ => moves(&swaps[..1], thing) && !moves(&swaps[1..], thing),
    };
    let mut shares = vec![things.iter().copied().filter(is_first).collect_vec()];
    for (rank, swap) in swaps.iter().enumerate() {
        shares.push(shares[rank].iter().map(|&thing| image(swap, thing)).collect());
    }
    let shared_out: Set<T> = shares.iter().flatten().copied().collect();
    let left = things.into_iter().find(|thing| !shared_out.contains(thing) && moves(swaps, *thing));
    left.map_or(Ok(shares), Err)
}
