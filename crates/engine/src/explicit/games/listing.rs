//! The steps of every state, listed once for all arenas and rewards.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;

use trust2smv_ir::{Answer, CommandId, OrderedSet};

use crate::compiled::{Frame, STAYS};
use crate::explicit::chances::{Chances, LOOKUPS_AT_ONCE};
use crate::explicit::space::{BATCH, in_chunks};
use crate::explicit::store::StateId;
use crate::groups::Groups;

/// A move is a choice of one command, or of none, in each block.
pub struct Listing {
    /// For each state, the target and the move of each step.
    pub steps: Groups<(StateId, u32)>,
    choices: OrderedSet<Vec<u32>>,
    /// The commands of each move.
    pub fired: Arc<Groups<CommandId>>,
}

type Found = (Groups<(StateId, u32)>, OrderedSet<Vec<u32>>);

impl Listing {
    pub fn new(chances: &Chances) -> Answer<Listing> {
        let (mut steps, mut choices, states) =
            (Groups::default(), OrderedSet::default(), chances.space.count());
        if chances.model.blocks.len() == 1 {
            choices.extend(
                [STAYS]
                    .into_iter()
                    .chain(0..chances.model.commands.len() as u32)
                    .map(|command| vec![command]),
            );
        }
        for start in (0..states).step_by(BATCH) {
            for found in in_chunks(start..states.min(start + BATCH), |chunk| list(chances, chunk)) {
                let (mut found, moves) = found?;
                if !moves.is_empty() {
                    let numbers: Vec<u32> =
                        moves.into_iter().map(|each| choices.insert_full(each).0 as u32).collect();
                    found.items.iter_mut().for_each(|step| step.1 = numbers[step.1 as usize]);
                }
                steps.append(found);
            }
            chances.afford(steps.items.len() + choices.len() * chances.model.blocks.len().div_ceil(4))?;
        }
        let mut fired = Groups::default();
        for each in &choices {
            fired
                .items
                .extend(each.iter().filter(|&&command| command != STAYS).map(|&command| CommandId(command)));
            fired.close();
        }
        Ok(Listing { steps, choices, fired: Arc::new(fired) })
    }

    /// Lets what is evaluated in `frame` see which commands fire.
    #[inline]
    pub fn make(&self, each: u32, frame: &mut Frame) {
        match frame.choices {
            [only] => *only = each.wrapping_sub(1),
            _ => frame.choices.copy_from_slice(&self.choices[each as usize]),
        }
    }
}

/// With one block a move is numbered by its command, and otherwise by its place among those returned.
fn list(Chances { model, program, space, budget }: &Chances, states: Range<usize>) -> Answer<Found> {
    let (mut steps, mut moves) = Found::default();
    let (mut successors, width) = (Vec::new(), program.layout.width);
    program.with_worker_under(budget, |worker| {
        for state in states.clone() {
            let _: ControlFlow<()> = space.steps((model, program), state, worker, &mut |next, frame| {
                let Some(next) = next else { return ControlFlow::Continue(()) };
                let each = match &*frame.choices {
                    [only] => only.wrapping_add(1),
                    choices => {
                        moves.get_index_of(choices).unwrap_or_else(|| moves.insert_full(choices.to_vec()).0)
                            as u32
                    }
                };
                steps.items.push((0, each));
                successors.extend(next.iter().copied());
                ControlFlow::Continue(())
            });
            steps.close();
            let waiting = successors.len() / width;
            if waiting >= LOOKUPS_AT_ONCE || state + 1 == states.end {
                worker.scratch.work += waiting as u64;
                worker.scratch.check()?;
                let first = steps.items.len() - waiting;
                for (step, next) in steps.items[first..].iter_mut().zip(successors.chunks(width)) {
                    step.0 = space.store.find(next).expect("the space holds every successor");
                }
                successors.clear();
            }
        }
        Ok(())
    })?;
    Ok((steps, moves))
}
