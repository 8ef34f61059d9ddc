//! The values of a game together with all rows that reach them, in a form that is small enough to learn rules from.

mod countdown;

use trust2smv_ir::{Answer, Measure};

use super::game::{Game, Outcome, Span, Task, no_time_bound};
use crate::markov::effort::Effort;
use crate::ties::{Steps, Ties};
use countdown::Countdown;

/// Under a bound, the regrets of every step are kept until they are so many.
const DENSE_REGRETS: usize = 1 << 21;

pub struct Guidance {
    /// The rows that floats cannot tell from the best. Without a bound, they may still go round for ever.
    pub ties: Ties,
    /// With more steps left than this, nothing changes.
    pub last: Steps,
    /// The regret of each row, with some numbers of steps left. These rise, and end with the last.
    regrets: Vec<(Steps, Vec<f32>)>,
    /// Without a bound, a row for each node. Together they are a best strategy for either side.
    pub picks: Option<Vec<u32>>,
}

impl Guidance {
    /// About how much worse a row is than the best of its node; for an average, in the gain or else in the bias.
    pub fn regret(&self, row: usize, steps: Steps) -> f64 {
        let level = self.regrets.partition_point(|level| level.0 < steps).min(self.regrets.len() - 1);
        self.regrets[level].1[row].into()
    }
}

impl Game<f64> {
    pub fn guidance(&self, effort: &mut Effort) -> Answer<(Outcome, Guidance)> {
        if self.is_timed() {
            return Err(no_time_bound());
        }
        let Some(steps) = self.horizon() else {
            let ((regrets, picks, outcome), matrix) = (self.without_bound(effort)?, &self.arena.matrix);
            let ties =
                Ties::lasting(matrix.states(), |node| matrix.rows(node).map(|row| regrets[row] == 0.0));
            let regrets = vec![(1, regrets.into_iter().map(|regret| regret as f32).collect())];
            let outcome = Outcome { picks: Some(picks.clone()), ..outcome };
            return Ok((outcome, Guidance { ties, last: 1, regrets, picks: Some(picks) }));
        };
        let (board, open) = (self.board(), self.unsettled());
        let mut induction = self.induction(&board, &open);
        let dense = DENSE_REGRETS / board.matrix.row_count();
        let Countdown { ties, regrets } = Countdown::new(&open, &mut induction, (steps, dense), effort)?;
        let last = regrets.last().map_or(1, |level| level.0);
        induction.hasten(steps, effort)?;
        Ok((self.values_after(induction, steps).into(), Guidance { ties, last, regrets, picks: None }))
    }

    /// Where the players would lose by going round for ever, the ties that bring them nearer to what they seek.
    pub fn advancing_ties(&self, guidance: &Guidance, effort: &mut Effort) -> Answer<Option<Ties>> {
        let (matrix, Some(picks)) = (&self.arena.matrix, &guidance.picks) else { return Ok(None) };
        let nodes = 0..matrix.states();
        let sought: Vec<usize> = match &self.task {
            Task::Plain(question)
                if question.measure == [Measure::Always, Measure::Until][usize::from(self.maximise)] =>
            {
                nodes.filter(|&node| question.outcome(node) == Some(self.maximise)).collect()
            }
            Task::Earned(_, Span::Average) => {
                let chain = matrix.restricted(|node, row| picks[node] as usize == row);
                let ends = chain.end_components(|_| true, effort)?;
                nodes.filter(|&node| ends.contains(&chain, node)).collect()
            }
            _ => return Ok(None),
        };
        let is_tie = |node: usize, row: usize| {
            let set = guidance.ties.at(node, 1);
            set.is_none_or(|(set, _)| guidance.ties.flags(set)[row - matrix.rows(node).start])
        };
        let is_opposed = |node| self.arena.opposed.contains(node);
        let (mut ranks, mut found) = (vec![u32::MAX; matrix.states()], 0);
        sought.iter().for_each(|&node| ranks[node] = 0);
        let usable = |node, row| !self.is_settled(node) && (is_opposed(node) || is_tie(node, row));
        matrix.force(sought, [], usable, is_opposed, |node, _| {
            found += 1;
            ranks[node] = found;
        });
        let advances = |node: usize, row| {
            [0, u32::MAX].contains(&ranks[node])
                || is_opposed(node)
                || matrix.entries(row).any(|(to, _)| ranks[to] < ranks[node])
        };
        let flags = |node| matrix.rows(node).map(move |row| is_tie(node, row) && advances(node, row));
        Ok(Some(Ties::lasting(matrix.states(), flags)))
    }
}
