//! The moves of `obs`, and what they and a whitewash do to opinions.

use itertools::Itertools;
use trust2smv_frontend::census::Act;
use trust2smv_frontend::counts::add_opinions;
use trust2smv_frontend::typed::Type;
use trust2smv_frontend::wording::{ambiguous_mark, both_counts_at_bound, count_at_bound, no_score};
use trust2smv_ir::{Code, Span};

use super::stages::Way;
use super::walker::{Walker, Write};
use crate::state::{MARKS, OPINIONS, Place, Source, VARIABLES};
use crate::stop::{Outcome, error};
use crate::value::Value;

impl Walker<'_> {
    /// Whom it rates, and the position of the score.
    pub(super) fn draw_rating(&mut self, agent: u32, way: &Way) -> Outcome<Option<(u32, usize)>> {
        match (&way.written.act, way.arguments) {
            (&Act::Rate(Some(rated), score), _) => {
                Ok(self.eval.meets(agent, rated).then_some((rated, score)))
            }
            (&Act::Rate(None, score), _) => self.draw_marked(agent, score, way.written.span),
            (_, Some([rated, score])) => {
                let rated = match self.eval.eval(rated)? {
                    Value::Agent(rated) if self.eval.meets(agent, rated) => rated,
                    Value::Agent(_) | Value::None => return Ok(None),
                    other => return self.eval.not_a(Type::Agent, &other, rated),
                };
                let (program, number) =
                    (self.program, Some(self.eval.number(score)?).filter(|it| it.is_exact()));
                let number = number.map_or_else(|| self.eval.as_exact_as_can_be(score), Ok)?;
                match program.scores.iter().position(|known| *known == number) {
                    Some(position) => Ok(Some((rated, position))),
                    None => error(no_score(None, &program.census.scores), program.spans[score]),
                }
            }
            _ => Ok(None),
        }
    }

    /// `obs(v)`, in which a liar gives its targets other scores.
    fn draw_marked(&mut self, agent: u32, score: usize, span: Span) -> Outcome<Option<(u32, usize)>> {
        self.eval.reads.note(Source::of(MARKS, false).line(agent));
        let mut marked =
            self.eval.state.sheets[MARKS].rows[agent as usize].iter().map(|entry| entry.0).collect_vec();
        self.eval.spend(marked.len())?;
        marked.retain(|&rated| self.eval.meets(agent, rated));
        if marked.len() > 1 {
            self.warn(Code::AmbiguousMark, span, ambiguous_mark);
        }
        let (conduct, honest) = (self.program.census.conduct.get(&agent), [score]);
        let scores = |rated| {
            conduct
                .and_then(|it| it.false_scores.get(&rated))
                .filter(|it| !it.is_empty())
                .map_or(&honest[..], |it| it)
        };
        let all = marked
            .iter()
            .flat_map(|&rated| scores(rated).iter().map(move |&score| (rated, score)))
            .collect_vec();
        Ok(self.random.choice(all))
    }

    pub(super) fn write_rating(&mut self, agent: u32, (rated, score): (u32, usize), span: Span) {
        let (census, first) = (self.program.census, rated * self.program.scores.len() as u32);
        let places =
            (first..).take(census.scores.len()).map(|column| Place { sheet: OPINIONS, row: agent, column });
        let mut counts = places.clone().map(|place| self.eval.state.get(place)).collect_vec();
        add_opinions(
            &mut counts,
            score,
            1,
            census.bound.as_ref().map_or(0, |&bound| bound),
            census.typed.halves,
        );
        self.warn_of_bound(counts.iter().copied());
        let changed = places.zip(counts).filter(|&(place, count)| self.eval.state.get(place) != count);
        self.writes.extend(changed.map(|(place, value)| Write { place, value, agent, span }));
    }

    /// For the counts of one pair.
    fn warn_of_bound(&mut self, counts: impl Iterator<Item = i32>) {
        let (program, typed) = (self.program, &self.program.census.typed);
        let (Some(written), &Ok(bound @ 1..), false) = (typed.bound, &program.census.bound, typed.halves)
        else {
            return;
        };
        let (full, text) =
            (counts.filter(|&count| count == bound).count(), || program.sources.brief_quote(written.span));
        if full > 0 {
            self.warn(Code::CountAtBound, written.span, || count_at_bound(bound, &text()));
        }
        if full > 1 {
            self.warn(Code::BothCountsAtBound, written.span, || both_counts_at_bound(bound, &text()));
        }
    }

    pub fn warn_of_first_counts(&mut self) {
        let sheet = std::mem::take(&mut self.eval.state.sheets[OPINIONS]);
        let pairs =
            sheet.rows.iter().flat_map(|row| row.chunk_by(|a, b| a.0 / sheet.stride == b.0 / sheet.stride));
        pairs.for_each(|pair| self.warn_of_bound(pair.iter().map(|entry| entry.1)));
        self.eval.state.sheets[OPINIONS] = sheet;
    }

    /// Erases all that anyone holds about `agent`.
    pub(super) fn write_whitewash(&mut self, agent: u32, span: Span) {
        let (sheets, me) = (&self.eval.state.sheets, Value::Agent(agent));
        let mut erase = |sheet: usize, row: u32, column| {
            self.writes.push(Write {
                place: Place { sheet, row, column },
                value: sheets[sheet].plain[row as usize],
                agent,
                span,
            })
        };
        let mut mirrored = vec![OPINIONS, MARKS];
        for (layout, sheet) in
            self.program.layouts.iter().zip(VARIABLES..).filter_map(|(it, sheet)| Some((it.as_ref()?, sheet)))
        {
            match layout.dimensions.iter().rposition(|dimension| dimension.contains(&me)) {
                None => {}
                Some(0) if layout.is_pairwise => mirrored.push(sheet),
                Some(_) => {
                    let entries = sheets[sheet]
                        .rows
                        .iter()
                        .zip(0..)
                        .flat_map(|(entries, row)| entries.iter().map(move |it| (row, it.0)));
                    entries
                        .filter(|it| layout.indices_at(it.1).contains(&me))
                        .for_each(|(row, column)| erase(sheet, row, column));
                }
            }
        }
        for (sheet, stride) in mirrored.into_iter().map(|sheet| (sheet, sheets[sheet].stride)) {
            sheets[sheet].mirror[agent as usize]
                .iter()
                .for_each(|it| erase(sheet, it.0 / stride, agent * stride + it.0 % stride));
        }
    }
}
