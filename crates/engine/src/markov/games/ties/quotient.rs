//! Solving in fractions only what best play reaches, with one state for all that behave alike.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, Map, Num};

use super::contest::Contest;
use super::forms::Name;
use super::lumps::{Lumps, Part, Seed};
use crate::markov::effort::Effort;
use crate::markov::games::arena::Arena;
use crate::markov::games::board::Gains;
use crate::markov::games::game::{Game, Outcome, Span, Task};
use crate::markov::matrix::Matrix;
use crate::markov::question::Question;
use crate::markov::values::{Numbers, Solution, Values};

/// Lumping only saves work here, so it is given up after so many rounds.
const MAX_ROUNDS: u32 = 48;

impl Contest {
    /// The values are right only in `states`. It must not be timed.
    pub fn in_fractions(&self, states: &[usize], effort: &mut Effort) -> Answer<Outcome> {
        let mut lumps =
            Lumps { parts: [Part::new(self, states, |state| self.settled(state).map(Name::Known))] };
        let mut rounds = 0..MAX_ROUNDS;
        if !lumps.refine(Seed::Values, |_| rounds.next().is_none(), effort)? {
            lumps.sow(Seed::Places);
        }
        let Lumps { parts: [Part { reached, names, .. }] } = lumps;
        let (mut places, mut leaders, mut firsts) = (vec![0; names.len()], Vec::new(), Map::default());
        for state in reached.nodes.ones().take_while(|&node| node < names.len()) {
            places[state] = *firsts.entry(&names[state]).or_insert_with(|| {
                leaders.push(state);
                leaders.len() - 1
            });
        }
        let (quotient, guess) = self.quotient(leaders, &places);
        Ok(quotient.in_fractions(guess, effort)?.values.spread(&places).into())
    }

    /// A sum up to some time, if all that `states` reach earn at one rate.
    pub fn at_one_rate(&self, states: &[usize]) -> Option<Outcome> {
        let Task::Earned(gains, Span::Time(time)) = &self.game.task else { return None };
        let earning = |state: usize| &gains.amounts[state] * &self.game.arena.matrix.rates[state];
        let (rate, reached) = (earning(*states.first()?), self.reached(states, |_| false).nodes);
        reached.ones().all(|state| earning(state) == rate).then(|| {
            let sums = Solution::uniform(0.0, vec![&rate * time; reached.len()]);
            Values { numbers: Numbers::Fractions(sums), ends: None }.into()
        })
    }

    /// The game among the `leaders`, where each state has one of their `places`, and what floats picked in it.
    fn quotient(&self, leaders: Vec<usize>, places: &[usize]) -> (Game<Num>, Option<Vec<u32>>) {
        let (Game { arena, maximise, task }, states) = (&self.game, leaders.len());
        let (mut matrix, mut nodes, mut parents) = (Matrix::default(), leaders, Vec::new());
        let (mut sources, mut guess) = (Vec::new(), Vec::new());
        while let Some(&node) = nodes.get(matrix.states()) {
            let (place, first) = (matrix.states(), sources.len());
            if self.game.is_settled(node) {
                matrix.push_row([(place, Num::ONE)]);
                sources.push(arena.matrix.rows(node).start);
            } else {
                for row in arena.matrix.rows(node).filter(|&row| self.contenders.rows.contains(row)) {
                    matrix.push_row(arena.matrix.entries(row).map(|(to, chance)| {
                        let target = places.get(to).copied().unwrap_or_else(|| {
                            nodes.push(to);
                            parents.push(place as u32);
                            nodes.len() - 1
                        });
                        (target, chance.clone())
                    }));
                    sources.push(row);
                }
            }
            matrix.close_state();
            matrix.rates.extend(arena.matrix.rates.get(node).cloned());
            let pick = self.rough.picks.as_ref().map(|picks| picks[node] as usize);
            guess
                .push((first..sources.len()).find(|&row| Some(sources[row]) == pick).unwrap_or(first) as u32);
        }
        matrix.instants = parents.len();
        let among = |set: &FixedBitSet| {
            let mut image = FixedBitSet::with_capacity(nodes.len());
            image.extend((0..nodes.len()).filter(|&place| set.contains(nodes[place])));
            image
        };
        let task = match task {
            Task::Plain(question) => {
                let leading = |members: &[u32]| {
                    let leaders =
                        members.iter().filter(|&&state| nodes[places[state as usize]] == state as usize);
                    leaders.map(|&state| places[state as usize] as u32).collect()
                };
                Task::Plain(Question {
                    hold: Arc::new(among(&question.hold)),
                    goal: Arc::new(among(&question.goal)),
                    levels: question
                        .levels
                        .iter()
                        .map(|(level, members)| (level.clone(), leading(members)))
                        .collect(),
                    horizon: question.horizon.clone(),
                    ..*question
                })
            }
            Task::Earned(gains, span) => {
                let gains: Gains<Num> = gains.of_rows(sources.into_iter());
                let span = if let Span::Until(goal) = span {
                    Span::Until(Arc::new(among(goal)))
                } else {
                    span.clone()
                };
                Task::Earned(Arc::new(gains), span)
            }
        };
        let (opposed, matrix) = (among(&arena.opposed), Arc::new(matrix));
        let arena = Arena { matrix, states, parents, opposed, moves: Vec::new(), fired: Arc::default() };
        (
            Game { arena: Arc::new(arena), maximise: *maximise, task },
            self.rough.picks.is_some().then_some(guess),
        )
    }
}
