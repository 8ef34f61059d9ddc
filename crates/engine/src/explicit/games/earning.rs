//! What the rows of an arena earn.

use std::ops::Range;

use trust2smv_ir::platform::checkpoint_now_and_then;
use trust2smv_ir::{Answer, CommandId, ExprId, Exprs, Map, Op, OrderedSet, Reward};

use crate::compiled::Frame;
use crate::explicit::chances::Chances;
use crate::explicit::space::in_chunks;
use crate::groups::Groups;
use crate::markov::{Arena, Signed};

/// A reward as numbers that read only the state.
pub struct Earning {
    /// The first is what a state earns.
    pub amounts: Vec<ExprId>,
    /// For each move, which of them it earns, unless that is 0.
    pub of_move: Vec<Option<u32>>,
}

/// The least and the greatest size of the amounts that are not 0, and whether any is above 0, and below.
#[derive(Clone, Copy)]
pub struct Extent {
    pub sizes: (f64, f64),
    pub signs: [bool; 2],
}

impl Extent {
    const NONE: Extent = Extent { sizes: (f64::INFINITY, 0.0), signs: [false; 2] };

    #[inline]
    fn note<S: Signed>(&mut self, amount: &S) {
        if *amount != S::ZERO {
            let (size, is_gain) = (amount.bulk(), *amount > S::ZERO);
            *self = self.with(Extent { sizes: (size, size), signs: [is_gain, !is_gain] });
        }
    }

    #[inline]
    fn with(self, other: Extent) -> Extent {
        let sizes = (self.sizes.0.min(other.sizes.0), self.sizes.1.max(other.sizes.1));
        Extent { sizes, signs: [0, 1].map(|sign| self.signs[sign] | other.signs[sign]) }
    }
}

impl Earning {
    pub fn new(exprs: &mut Exprs, reward: Reward, fired: &Groups<CommandId>) -> Answer<Earning> {
        let mut read = OrderedSet::default();
        exprs.visit([reward.on_step], |id| {
            if let Op::Fires(command) = exprs.op(id) {
                read.insert(*command);
            }
            true
        });
        let (mut amounts, mut known) = (OrderedSet::from_iter([reward.in_state]), Map::default());
        let mut of_move = Vec::with_capacity(fired.count());
        for commands in fired.iter() {
            checkpoint_now_and_then()?;
            let commands: Vec<CommandId> =
                commands.iter().copied().filter(|command| read.contains(command)).collect();
            of_move.push(*known.entry(commands).or_insert_with_key(|commands| {
                let amount =
                    exprs.replace(reward.on_step, &mut Map::default(), &mut |exprs, id| match exprs.op(id) {
                        Op::Fires(command) => Some(ExprId::of_bool(commands.contains(command))),
                        _ => exprs.last_command(id).is_none().then_some(id),
                    });
                (amount != ExprId::ZERO).then(|| amounts.insert_full(amount).0 as u32)
            }));
        }
        Ok(Earning { amounts: amounts.into_iter().collect(), of_move })
    }

    /// The mean amount of each row, given the `value` of each of [`Earning::amounts`].
    pub fn of_rows<S: Signed>(
        &self,
        chances: &Chances,
        arena: &Arena<S>,
        value: impl Fn(usize, &mut Frame) -> S + Sync,
    ) -> Answer<(Vec<S>, Extent)> {
        let (mut amounts, mut extent) = (Vec::with_capacity(arena.matrix.row_count()), Extent::NONE);
        for found in in_chunks(0..arena.matrix.states(), |nodes| self.of_nodes(chances, arena, nodes, &value))
        {
            let (mut more, wider) = found?;
            amounts.append(&mut more);
            extent = extent.with(wider);
        }
        Ok((amounts, extent))
    }

    fn of_nodes<S: Signed>(
        &self,
        Chances { model, program, space, budget }: &Chances,
        arena: &Arena<S>,
        nodes: Range<usize>,
        value: &impl Fn(usize, &mut Frame) -> S,
    ) -> Answer<(Vec<S>, Extent)> {
        let (matrix, mut amounts, mut extent) = (&arena.matrix, Vec::new(), Extent::NONE);
        program.with_worker_under(budget, |worker| {
            for node in nodes {
                let state = arena.state_of(node);
                let frame = &mut worker.frame(model, space.store.get(state), state);
                let own = if node == state { value(0, frame).times(&matrix.sojourn(state)) } else { S::ZERO };
                extent.note(&own);
                for row in matrix.rows(node) {
                    let mut sum = own.clone();
                    for ((target, chance), &each) in matrix.entries(row).zip(&arena.moves[matrix.span(row)]) {
                        if let Some(amount) = self.of_move[each as usize].filter(|_| target < arena.states) {
                            let amount = value(amount as usize, frame);
                            extent.note(&amount);
                            sum = sum.plus(&chance.times(&amount));
                        }
                    }
                    amounts.push(sum);
                }
                worker.scratch.work += 1;
                worker.scratch.check()?;
            }
            Ok((amounts, extent))
        })
    }
}
