//! Each kind of measure as a [`Play`].

use std::sync::Mutex;

use fixedbitset::FixedBitSet;
use trust2smv_ir::{
    Answer, Checker, ExprId, Measure, Measured, NoAnswer, OrderedSet, Payoff, Reward, Role, Tally,
};

use super::source::{Seated, Source, locked};
use super::template::Template;
use crate::lifting::algebra::{Term, Terms};
use crate::lifting::numbers::Ends;
use crate::lifting::play::{Play, Span};
use crate::markov::{Effort, no_time_bound};

fn indicator(holds: bool) -> Term {
    if holds { Term::ONE } else { Term::ZERO }
}

/// Lets each row of `state` gain `amount` for each step or unit of time.
fn earn_in(play: &mut Play, state: usize, amount: Term, terms: &mut Terms) {
    let gain = play.course.rates.get(state).map_or(amount, |&rate| terms.over(amount, rate));
    play.gains[play.course.shape.rows(state)].fill(gain);
}

impl Source {
    /// `measure`, as far as it bears on the states that are `asked`.
    pub fn play(
        &mut self,
        measure: ExprId,
        asked: &[usize],
        terms: &Mutex<Terms>,
        effort: &mut Effort,
    ) -> Answer<Play> {
        let mut objective = (self.exprs().as_objective(measure))
            .ok_or_else(|| NoAnswer::Internal("bounds were asked of what is no measure".to_owned()))?;
        for branch in objective.seats.iter_mut().flat_map(|seat| &mut seat.branches) {
            branch.barred = self.closing.closed(&mut self.engine.model().exprs, branch.barred);
        }
        let seated = self.seated(&objective.seats, terms)?;
        let (course, terms) = (seated.course.clone(), &mut *locked(terms));
        let mut maximising = FixedBitSet::with_capacity(course.nodes());
        let maximises = |&node: &usize| seated.opposed.contains(node) != objective.maximise.unwrap_or(true);
        maximising.extend((0..course.nodes()).filter(maximises));
        let mut play = Play {
            span: Span::Average,
            maximising,
            gains: vec![Term::ZERO; course.shape.row_count()],
            settled: vec![None; course.nodes()],
            last: vec![Term::ZERO; course.states],
            infinite: FixedBitSet::new(),
            limits: Ends::ALL,
            course,
        };
        match objective.payoff {
            Payoff::Plain(measured) => self.plain(&mut play, measured, terms, effort)?,
            Payoff::Earned(reward, tally) => {
                self.earn(&mut play, reward, &seated, terms)?;
                self.tally(&mut play, tally, asked, terms)?;
            }
        }
        if matches!(play.span, Span::Time(_)) && objective.has(Role::Player) {
            return Err(no_time_bound());
        }
        play.keep_to(asked);
        Ok(play)
    }

    fn plain(
        &mut self,
        play: &mut Play,
        measured: Measured,
        terms: &mut Terms,
        effort: &mut Effort,
    ) -> Answer<()> {
        let (measure, states) = (measured.measure, 0..play.course.states);
        let horizon = measured.horizon.map(|horizon| self.horizon(play, horizon, terms)).transpose()?;
        if measure == Measure::Expected {
            (play.last, _) = self.read(measured.operand, &states.collect::<Vec<_>>(), terms)?;
            play.span = horizon.unwrap_or(Span::Steps(0));
            return Ok(());
        }
        let (hold, goal) = (self.states(measured.hold)?, self.states(measured.operand)?);
        play.limits = if measure == Measure::TimeUntil { Ends::NATURAL } else { Ends::UNIT };
        for state in states {
            play.last[state] = indicator(goal[state]);
            match measure {
                Measure::Until if goal[state] || !hold[state] => play.settled[state] = Some(play.last[state]),
                Measure::Always if !goal[state] => play.settled[state] = Some(Term::ZERO),
                Measure::TimeUntil if goal[state] => play.settled[state] = Some(Term::ZERO),
                Measure::TimeUntil => earn_in(play, state, Term::ONE, terms),
                Measure::Steady if goal[state] => earn_in(play, state, Term::ONE, terms),
                _ => {}
            }
        }
        play.span = match (measure, horizon) {
            (_, Some(horizon)) => horizon,
            (Measure::Next, _) => Span::Steps(1),
            (Measure::Steady, _) => Span::Average,
            (Measure::TimeUntil, _) => play.settle_infinities(effort).map(|()| Span::Until)?,
            _ => {
                let forever = measure == Measure::Always;
                play.settle_certainties(forever, effort).map(|()| Span::Reach(forever))?
            }
        };
        Ok(())
    }

    fn tally(&mut self, play: &mut Play, tally: Tally, asked: &[usize], terms: &mut Terms) -> Answer<()> {
        play.span = match tally {
            Tally::Total(horizon) => self.horizon(play, horizon, terms)?,
            Tally::Discounted(factor) => Span::Discounted(self.read(factor, &[0], terms)?.0[0]),
            Tally::Average => Span::Average,
            Tally::Until(goal) => {
                self.states(goal)?.ones().for_each(|state| play.settled[state] = Some(Term::ZERO));
                let missed = play.may_miss();
                if asked.iter().any(|&state| missed.contains(state)) {
                    let reason =
                        "a `total_until` has no value, since some way of playing may never reach its goal";
                    return Err(NoAnswer::Unsupported(reason.to_owned()));
                }
                Span::Until
            }
        };
        Ok(())
    }

    fn horizon(&mut self, play: &Play, horizon: ExprId, terms: &mut Terms) -> Answer<Span> {
        let horizon = self.read(horizon, &[0], terms)?.0[0];
        if !play.course.rates.is_empty() && horizon != Term::ZERO {
            return Ok(Span::Time(horizon));
        }
        let steps = terms.exprs.as_number(horizon).and_then(|steps| u64::try_from(steps.to_i64()?).ok());
        steps
            .map(Span::Steps)
            .ok_or_else(|| NoAnswer::Unsupported("a number of steps moves with a parameter".to_owned()))
    }

    fn earn(&mut self, play: &mut Play, reward: Reward, seated: &Seated, terms: &mut Terms) -> Answer<()> {
        let [in_state, on_step] = [reward.in_state, reward.on_step]
            .map(|id| self.closing.smooth(&mut self.engine.model().exprs, id, &mut OrderedSet::default()));
        let (amounts, of_move) = self.engine.amounts_of(Reward { in_state, on_step }, &seated.fired)?;
        let templates = amounts.into_iter().map(|amount| Template::new(&mut self.engine, amount, None));
        let mut templates = templates.collect::<Answer<Vec<_>>>()?;
        let (course, mut node, mut parts) = (&*seated.course, 0, Vec::new());
        self.engine.in_frames((0..course.nodes()).map(|node| course.state_of(node)), |exprs, frame| {
            if node < course.states {
                let amount = templates[0].term((exprs, frame), terms);
                earn_in(play, node, amount, terms);
            }
            for row in course.shape.rows(node) {
                parts.clear();
                parts.push(play.gains[row]);
                for ((to, chance), &each) in course.entries(row).zip(&seated.moves[course.shape.span(row)]) {
                    if let Some(amount) = of_move[each as usize].filter(|_| to < course.states) {
                        let amount = templates[amount as usize].term((exprs, frame), terms);
                        parts.push(terms.times(chance, amount));
                    }
                }
                play.gains[row] = terms.sum(&parts);
            }
            node += 1;
        })
    }
}
