//! The best long-run gain where one side chooses. A run settles in an end component, so once each of those is
//! one node that may stop with its best rate, every way of playing ends.

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, NoAnswer};

use super::board::{Board, Gains, Worth};
use super::rates::Averaging;
use super::recurrence::{Rate, Recurrence};
use super::stopping::Stopping;
use crate::groups::Groups;
use crate::markov::effort::Effort;
use crate::markov::matrix::{EndComponents, Matrix};

/// In place of a row of the board: staying in the end component.
const STAY: u32 = u32::MAX;

pub struct Average<'a, S> {
    board: &'a Board<'a, S>,
    gains: &'a Gains<S>,
    maximise: bool,
    pub ends: EndComponents,
    /// Each end component, and each other node alone.
    pub groups: Groups<u32>,
    positions: Vec<u32>,
}

impl<'a, S: Averaging> Average<'a, S> {
    pub fn new(board: &'a Board<'a, S>, gains: &'a Gains<S>, effort: &mut Effort) -> Answer<Self> {
        let maximise = board.sole_aim().ok_or_else(|| {
            NoAnswer::Unsupported(
                "a long-run average has no method where two opposing sides choose; ask for a discounted sum"
                    .to_owned(),
            )
        })?;
        let ends = board.matrix.end_components(|_| true, effort)?;
        let (groups, mut positions) = (ends.components.members(), vec![0; board.nodes()]);
        for members in groups.iter() {
            members.iter().zip(0..).for_each(|(&node, position)| positions[node as usize] = position);
        }
        Ok(Average { board, gains, maximise, ends, groups, positions })
    }

    /// `None` if the group is no end component.
    pub fn recurrence(&self, group: usize) -> Option<Recurrence<S>> {
        let (members, stays) = (&self.groups[group], |row| self.ends.stays.contains(row));
        let is_end = self.ends.contains(self.board.matrix, members[0] as usize);
        is_end.then(|| {
            Recurrence::new((self.board, self.gains), (members, &self.positions), stays, self.maximise)
        })
    }

    /// `picks` are a guess. `watch` is shown each end component's group, with its best rate and picks.
    pub fn solve(
        &self,
        mut picks: Vec<u32>,
        thorough: bool,
        mut watch: impl FnMut(usize, &Recurrence<S>, &Rate<S>, &mut [usize], &mut Effort) -> Answer<()>,
        effort: &mut Effort,
    ) -> Answer<Worth<S>> {
        let (source, group_of) = (self.board.matrix, &self.ends.components.of);
        // After a node for each group comes one for each rate.
        let (mut quotient, mut sources, mut rates) = (Matrix::default(), Vec::new(), Vec::new());
        for (group, members) in self.groups.iter().enumerate() {
            if let Some(recurrence) = self.recurrence(group) {
                let guess = |(position, &node): (usize, &u32)| {
                    let rows = recurrence.matrix.rows(position);
                    rows.clone()
                        .find(|&row| recurrence.sources[row] == picks[node as usize])
                        .unwrap_or(rows.start)
                };
                let mut within: Vec<usize> = members.iter().enumerate().map(guess).collect();
                let rate = match recurrence.gains.amounts.iter().all(|amount| *amount == S::ZERO) {
                    true if self.gains.doubt == 0.0 => {
                        Rate { gain: S::ZERO, error: 0.0, bias: vec![S::ZERO; members.len()] }
                    }
                    _ => S::rate(&recurrence, &mut within, thorough, effort)?,
                };
                members
                    .iter()
                    .zip(&within)
                    .for_each(|(&node, &row)| picks[node as usize] = recurrence.sources[row]);
                watch(group, &recurrence, &rate, &mut within, effort)?;
                quotient.push_row([(self.groups.count() + rates.len(), S::ONE)]);
                sources.push((STAY, STAY));
                rates.push((rate.gain, rate.error));
            }
            for &node in members {
                for row in source.rows(node as usize).filter(|&row| !self.ends.stays.contains(row)) {
                    quotient.push_row(
                        source.entries(row).map(|(to, weight)| (group_of[to] as usize, weight.clone())),
                    );
                    sources.push((node, row as u32));
                }
            }
            quotient.close_state();
        }
        rates.iter().for_each(|_| quotient.close_state());
        quotient.error = source.error;

        let board = Board::new(&quotient, &[], |_| self.maximise);
        let (mut worth, gains) =
            (Worth::zero(board.first_rows()), Gains::exactly(vec![S::ZERO; sources.len()]));
        for (node, rate) in (self.groups.count()..).zip(rates) {
            (worth.values[node], worth.errors[node]) = rate;
        }
        let open: FixedBitSet = (0..self.groups.count()).collect();
        Stopping::new(&board, &gains, None, thorough).solve(&mut worth, &open, effort)?;

        let exits = (0..self.groups.count())
            .map(|group| sources[worth.picks[group] as usize])
            .filter(|exit| exit.0 != STAY);
        exits.clone().for_each(|(node, row)| picks[node as usize] = row);
        let stays = |_, row| self.ends.stays.contains(row);
        source.force(
            exits.map(|exit| exit.0 as usize),
            [],
            stays,
            |_| false,
            |node, row| picks[node] = row as u32,
        );
        Ok(Worth {
            values: group_of.iter().map(|&group| worth.values[group as usize].clone()).collect(),
            errors: group_of.iter().map(|&group| worth.errors[group as usize]).collect(),
            picks,
        })
    }
}
