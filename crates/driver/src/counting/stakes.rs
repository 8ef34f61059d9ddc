//! The rewards and the seats of a lockstep model over counters.

use itertools::Itertools;
use trust2smv_ir::{Answer, ExprId, NoAnswer, Num, Reward, Role, Seat, SeatBranch};

use super::conduct::regime;
use super::lockstep::{Counted, Lockstep};
use super::questions::Steps;
use super::repertoire::first_terms;
use super::translator::Translator;
use super::ways::first;

impl Lockstep {
    /// The position of the regime of a measure, and its crowds.
    fn regime(&self, translator: &Translator, seats: &[Seat]) -> Answer<(usize, &[Counted])> {
        let regime = regime(&translator.source, &translator.census.crowds, seats, self.is_weighted)?;
        let found = self.regimes.get_full(&regime).map(|(position, _, crowds)| (position, &crowds[..]));
        found.ok_or_else(|| NoAnswer::Internal("a measure's way of moving was not counted".to_owned()))
    }

    /// What the moves of a crowd add on average, where `share` is the part of a reward that reads the first member's.
    fn mean(
        &self,
        translator: &mut Translator,
        (crowd, counted): (usize, &Counted),
        share: ExprId,
    ) -> ExprId {
        let mut terms = Vec::new();
        for (state, (ways, counts)) in counted.ways.iter().zip(&counted.counts.ways).enumerate() {
            let idle = translator.in_state(&first(crowd, state, None), share);
            for (way, &members) in ways.iter().zip(counts) {
                let weighed = |&(position, weight): &(usize, ExprId)| {
                    let amount = translator.in_state(&first(crowd, state, Some(position)), share);
                    let extra = translator.target.exprs.sub(amount, idle);
                    translator.target.exprs.mul(weight, extra)
                };
                let weighed = way.moves.iter().map(weighed).collect_vec();
                let exprs = &mut translator.target.exprs;
                let (sum, total) = (exprs.sum(weighed), exprs.sum(way.moves.iter().map(|each| each.1)));
                let mean = exprs.div(sum, total);
                terms.push(exprs.mul(members, mean));
            }
        }
        translator.target.exprs.sum(terms)
    }
}

impl Steps for Lockstep {
    fn of_step(&mut self, translator: &mut Translator, id: ExprId) -> ExprId {
        translator.read(&mut self.step, id)
    }

    fn reward(&mut self, translator: &mut Translator, reward: Reward, seats: &[Seat]) -> Answer<Reward> {
        let in_state = translator.in_state(&[], reward.in_state);
        let Some(firsts) = first_terms(&translator.source.exprs, &self.movers, reward.on_step) else {
            return Ok(Reward { in_state, on_step: self.of_step(translator, reward.on_step) });
        };
        let (mut in_state, mut on_step) = (vec![in_state], vec![translator.in_state(&[], reward.on_step)]);
        for (crowd, counted) in self.regime(translator, seats)?.1.iter().enumerate() {
            let terms = firsts.iter().filter(|term| term.0 == crowd).map(|term| (term.1.clone(), term.2));
            let share = translator.source.exprs.linear(Num::ZERO, terms);
            let mean = self.mean(translator, (crowd, counted), share);
            if translator.target.exprs.last_command(mean).is_some() { &mut on_step } else { &mut in_state }
                .push(mean);
        }
        let exprs = &mut translator.target.exprs;
        Ok(Reward { in_state: exprs.sum(in_state), on_step: exprs.sum(on_step) })
    }

    fn seats(&mut self, translator: &mut Translator, seats: &[Seat]) -> Answer<Vec<Seat>> {
        let ((regime, crowds), members) = (self.regime(translator, seats)?, translator.census.members());
        let free = |commands| SeatBranch { commands, barred: ExprId::FALSE };
        let mut copies = Vec::new();
        for seat in seats {
            let copy = |branch: &SeatBranch| SeatBranch {
                commands: branch.commands.iter().filter_map(|id| self.copies.get(id)).copied().collect(),
                barred: translator.in_state(&[], branch.barred),
            };
            match members.get(&seat.agent) {
                None => copies.push(Seat { branches: seat.branches.iter().map(copy).collect(), ..*seat }),
                Some(member) if member.rank == 0 && seat.role != Role::Bystander => {
                    let branches = crowds[member.crowd].counts.picks.iter().cloned().map(free).collect();
                    copies.push(Seat {
                        agent: translator.census.stand_in(member.crowd, None),
                        role: seat.role,
                        branches,
                    });
                }
                Some(_) => {}
            }
        }
        if self.openings.len() > 1 {
            let opening = |(position, &id)| SeatBranch {
                commands: vec![id],
                barred: ExprId::of_bool(position != regime),
            };
            let branches = self.openings.iter().enumerate().map(opening).collect();
            copies.push(Seat {
                agent: translator.census.stand_in(0, Some(0)),
                role: Role::Bystander,
                branches,
            });
        }
        Ok(copies)
    }
}
