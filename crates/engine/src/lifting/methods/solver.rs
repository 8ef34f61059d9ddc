//! Which method bounds a play.

use std::array::from_fn;
use std::sync::{Arc, Mutex};

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, Map, Measure, NoAnswer};

use super::average::Average;
use super::bounds::{Aim, Bounds, Wanted};
use super::reduction::{Merged, Reduced};
use super::stepping::Stepping;
use super::writer::{Pace, Writer};
use crate::lifting::algebra::{Slot, TICK, Tape, Term, Terms};
use crate::lifting::numbers::{AXES, Axes, Form};
use crate::lifting::play::{Play, Span};
use crate::lifting::reading::locked;
use crate::markov::{Arena, Effort, Game, Matrix, Question, Task};

/// In a box that is wider than this, relative to its numbers, lifting without planes may give the closer bounds.
const WIDE: f64 = 0.1;
/// So many plays with one side's strategy fixed are kept.
const MOST_FIXED: usize = 64;

enum Method {
    Stepping(Stepping),
    Sum(Reduced),
    Average(Average),
    /// A probability for which both sides choose within a circle, so that no bound is strict. With the strategy of
    /// either fixed there is no such circle. These are the chances, and the plays by the rows that they keep.
    Circling(Vec<Slot>, Mutex<Map<FixedBitSet, Arc<Solver>>>),
}

pub struct Solver {
    pub play: Play,
    /// Which parameters it depends on.
    pub reads: [bool; AXES],
    asked: Vec<usize>,
    pub has_choices: bool,
    method: Method,
    tape: Tape,
    pace: Pace,
}

impl Solver {
    pub fn new(play: Play, asked: &[usize], terms: &Mutex<Terms>, effort: &mut Effort) -> Answer<Solver> {
        let (terms, has_choices) = (&mut *locked(terms), play.has_choices());
        let mut writer = Writer::new(&play, terms);
        let method = match play.span {
            Span::Steps(_) | Span::Time(_) => Method::Stepping(Stepping::new(&mut writer, asked)),
            Span::Average => Method::Average(Average::new(&mut writer, asked, effort)?),
            Span::Reach(forever) if has_choices => {
                let is_free = |node| play.maximising.contains(node) != forever || !play.chooses(node);
                let merged = Merged::new(&play, !forever, is_free, effort)?;
                let is_opposed = !(0..play.course.nodes()).all(is_free);
                if is_opposed && Merged::new(&play, !forever, |_| true, effort)?.stays != merged.stays {
                    let chances =
                        play.course.chances.iter().map(|&chance| writer.tape.chance(writer.terms, chance));
                    Method::Circling(chances.collect(), Mutex::default())
                } else {
                    Method::Sum(Reduced::new(&mut writer, &merged, asked)?)
                }
            }
            _ => Method::Sum(Reduced::new(&mut writer, &Merged::default(), asked)?),
        };
        let Writer { tape, pace, .. } = writer;
        Ok(Solver {
            reads: from_fn(|axis| tape.reads(axis)),
            play,
            asked: asked.to_vec(),
            has_choices,
            method,
            tape,
            pace,
        })
    }

    /// Whether both sides choose within some circle of a probability.
    pub fn circles(&self) -> bool {
        matches!(self.method, Method::Circling(..))
    }

    /// Its gains may read an `offset`.
    pub fn bounds(
        &self,
        axes: &Axes,
        (wanted, offset): (Wanted, Form),
        terms: &Mutex<Terms>,
        effort: &mut Effort,
    ) -> Answer<Bounds> {
        let jumps = self.pace.fastest(axes);
        let tick = 1.0 / jumps;
        let forms = self.tape.run(|input| match input {
            ..AXES => axes.parameter(input),
            TICK => Form::exactly(tick),
            _ => offset,
        });
        let sloped = from_fn(|axis| self.reads[axis] && axes.wobble(axis) > 8.0 * f64::EPSILON);
        let wobbles = || (0..AXES).filter(|&axis| sloped[axis]).map(|axis| axes.wobble(axis));
        let tolerance = (1e-5 * wobbles().reduce(f64::min).unwrap_or(0.0).powi(2)).clamp(1e-13, 1e-7);
        let wanted = if wanted == Wanted::Pruning && !self.has_choices { Wanted::Bounds } else { wanted };
        let aim = Aim { sloped, tolerance, wanted, limits: self.play.limits };
        let mut solve = |aim| match (&self.method, self.play.span) {
            (Method::Stepping(stepping), Span::Steps(steps)) => {
                stepping.after_steps(steps, &forms, aim, effort)
            }
            (Method::Stepping(stepping), _) => stepping.after_time(jumps, &forms, aim, effort),
            (Method::Sum(reduced), _) => reduced.bounds(&forms, aim, effort),
            (Method::Average(average), _) => average.bounds(&forms, tick, aim, effort),
            (Method::Circling(chances, fixed), _) => {
                let picks = self.picks(chances.iter().map(|&slot| forms[slot as usize].jet.value), effort)?;
                let [low, high] = [true, false].map(|maximiser| {
                    self.fixed(maximiser, &picks, fixed, terms, effort)?.bounds(
                        axes,
                        (Wanted::Bounds, offset),
                        terms,
                        effort,
                    )
                });
                let forms =
                    high?.forms.iter().zip(&low?.forms).map(|(high, low)| high.down_to(low)).collect();
                Ok(Bounds { forms, ..Bounds::default() })
            }
        };
        let mut bounds = solve(aim)?;
        if !self.circles() && wobbles().any(|wobble| wobble > WIDE) && bounds.forms.iter().any(Form::is_rough)
        {
            let level = solve(Aim { sloped: [false; AXES], wanted: Wanted::Bounds, ..aim })?;
            bounds
                .forms
                .iter_mut()
                .zip(level.forms)
                .for_each(|(form, level)| *form = form.inside(level.range));
        }
        let infinite = bounds
            .forms
            .iter_mut()
            .zip(&self.asked)
            .filter(|(_, state)| self.play.infinite.contains(**state));
        infinite.for_each(|(form, _)| *form = Form::exactly(f64::INFINITY));
        Ok(bounds)
    }

    /// A best row of each node for a probability, with these `chances`.
    fn picks(&self, mut chances: impl Iterator<Item = f64>, effort: &mut Effort) -> Answer<Vec<u32>> {
        let (play, mut matrix) = (&self.play, Matrix::default());
        let (shape, is_always) = (&play.course.shape, play.span == Span::Reach(true));
        for node in 0..shape.states() {
            for row in shape.rows(node) {
                matrix.push_row(
                    shape.entries(row).zip(&mut chances).map(|((to, _), chance)| (to, chance.max(1e-80))),
                );
            }
            matrix.close_state();
        }
        (matrix.error, matrix.instants) = (16.0 * f64::EPSILON, play.course.parents.len());
        let nodes_where = |holds: &dyn Fn(usize) -> bool| {
            let mut nodes = FixedBitSet::with_capacity(shape.states());
            nodes.extend((0..shape.states()).filter(|&node| holds(node)));
            nodes
        };
        let [lost, won] = if is_always { [Term::ONE, Term::ZERO] } else { [Term::ZERO, Term::ONE] };
        let hold = Arc::new(nodes_where(&|node| play.settled[node] != Some(lost)));
        let goal = Arc::new(nodes_where(&|node| play.settled[node] == Some(won)));
        let question = Question {
            measure: Measure::Until,
            maximise: true,
            hold,
            goal,
            levels: Vec::new(),
            horizon: None,
            as_complement: false,
        };
        let arena = Arena {
            matrix: Arc::new(matrix),
            states: play.course.states,
            parents: play.course.parents.clone(),
            opposed: nodes_where(&|node| play.maximising.contains(node) == is_always),
            moves: Vec::new(),
            fired: Arc::default(),
        };
        let outcome = Game { arena: Arc::new(arena), maximise: true, task: Task::Plain(question) }
            .in_floats(false, effort)?;
        outcome.picks.ok_or_else(|| NoAnswer::Internal("a game of two sides gave no strategy".to_owned()))
    }

    /// The play in which one side keeps to its `picks`.
    fn fixed(
        &self,
        maximiser: bool,
        picks: &[u32],
        known: &Mutex<Map<FixedBitSet, Arc<Solver>>>,
        terms: &Mutex<Terms>,
        effort: &mut Effort,
    ) -> Answer<Arc<Solver>> {
        let (play, mut kept) = (&self.play, FixedBitSet::with_capacity(self.play.gains.len()));
        for (node, &pick) in picks.iter().enumerate() {
            let is_fixed = play.is_open(node) && play.maximising.contains(node) == maximiser;
            kept.insert_range(if is_fixed {
                pick as usize..pick as usize + 1
            } else {
                play.course.shape.rows(node)
            });
        }
        if let Some(solver) = locked(known).get(&kept) {
            return Ok(solver.clone());
        }
        let mut restricted = play.restricted(&kept);
        restricted.settle_certainties(play.span == Span::Reach(true), effort)?;
        let (solver, mut known) =
            (Arc::new(Solver::new(restricted, &self.asked, terms, effort)?), locked(known));
        if known.len() >= MOST_FIXED {
            known.clear();
        }
        Ok(known.entry(kept).or_insert(solver).clone())
    }
}
