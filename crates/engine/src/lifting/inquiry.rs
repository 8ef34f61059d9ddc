//! The goal of a property over a box, from the readings of its expressions.

use std::sync::{Arc, Mutex};

use fixedbitset::FixedBitSet;
use trust2smv_ir::{Answer, ExprId, Extreme, Goal, Map, NoAnswer, Quantity};

use super::doubt::Doubt;
use super::lead::Visit;
use super::measures::Shared;
use super::numbers::{AXES, Ends};
use super::reading::{Effect, Source, locked};
use super::statement::Reading;
use super::survey::Survey;

/// So many ways in which nested comparisons came out are kept.
const MOST_CASES: usize = 256;
const STRADDLED: &str = "the bounds on a measure straddle what it is compared with";

/// What holds at every point of a box.
#[derive(Clone, Debug, PartialEq)]
pub enum Finding {
    Verdict(bool),
    /// A query has this value throughout.
    Exactly(Quantity),
    /// `highest` or `lowest` ranges over no state.
    Nothing,
    /// A query lies between these two, both included. They may be infinite.
    Between(f64, f64),
    /// Nothing was proven, and why.
    Open(&'static str),
}

/// A finding, with what a smaller box could improve.
pub(super) struct Conclusion {
    pub finding: Finding,
    pub doubt: Doubt,
    /// The parameters that bear on it.
    pub reads: [bool; AXES],
    pub trouble: Option<&'static str>,
}

enum Kind {
    /// Whether a formula holds in all states of the survey.
    Holds,
    /// The highest value in them, or the lowest.
    Extreme(bool),
    /// The survey is of comparisons within the goal, in all states. For each way that they come out there is an
    /// inquiry, in which they are sets of states.
    Nested(Goal, Vec<(ExprId, Effect)>, Mutex<Map<Vec<FixedBitSet>, Arc<Inquiry>>>),
}

pub(super) struct Inquiry {
    survey: Survey,
    kind: Kind,
}

impl Inquiry {
    pub fn new(goal: Goal, shared: &Shared, source: &mut Source) -> Answer<Inquiry> {
        let nested = source.nested(match goal {
            Goal::Holds(formula) => vec![(formula, Effect::Helps, false)],
            Goal::Value(value) => vec![(value, Effect::Unknown, false)],
            Goal::Extreme(Extreme { key: Some(_), .. }) => {
                return Err(NoAnswer::Unsupported("a curve has no single value to bound".to_owned()));
            }
            Goal::Extreme(Extreme { value, filter, .. }) => {
                vec![(value, Effect::Unknown, false), (filter, Effect::Unknown, true)]
            }
        });
        let (roots, states, kind) = match goal {
            _ if !nested.is_empty() => {
                let comparisons = nested.iter().map(|&(comparison, _)| comparison).collect();
                (
                    comparisons,
                    source.states(ExprId::TRUE)?.ones().collect(),
                    Kind::Nested(goal, nested, Mutex::default()),
                )
            }
            Goal::Holds(formula) => (vec![formula], source.engine.fair_starts()?, Kind::Holds),
            Goal::Value(value) => {
                (vec![value], source.states(ExprId::TRUE)?.ones().take(1).collect(), Kind::Extreme(true))
            }
            Goal::Extreme(Extreme { highest, value, filter, .. }) => {
                (vec![value], source.states(filter)?.ones().collect(), Kind::Extreme(highest))
            }
        };
        Ok(Inquiry { survey: Survey::new(shared, source, &roots, states)?, kind })
    }

    pub fn conclude(&self, visit: &mut Visit, shared: &Shared) -> Answer<Conclusion> {
        let mut solved = visit.solved(&self.survey, shared)?;
        loop {
            let readings = solved.read(visit.axes());
            let (finding, mut doubt) = match self.kind {
                Kind::Holds => verdict(&readings),
                Kind::Extreme(highest) => extreme(&readings, highest),
                Kind::Nested(..) => (Finding::Open(STRADDLED), total(readings.iter())),
            };
            doubt.rest += if solved.may_tie && matches!(finding, Finding::Open(_)) { 1.0 } else { 0.0 };
            let mut conclusion =
                Conclusion { finding, doubt, reads: self.survey.reads, trouble: solved.trouble };
            self.follow_cases(&readings, &mut conclusion, visit, shared)?;
            if doubt.roughness() <= 1.0 || matches!(conclusion.finding, Finding::Verdict(_)) {
                return Ok(conclusion);
            }
            let Some(finer) = visit.finer(&self.survey, doubt.roughness(), shared)? else {
                return Ok(conclusion);
            };
            solved = finer;
        }
    }

    /// A formula holds if it does with each open comparison at its worst, and fails if it does with each at its best.
    fn follow_cases(
        &self,
        readings: &[Reading],
        all: &mut Conclusion,
        visit: &mut Visit,
        shared: &Shared,
    ) -> Answer<()> {
        let Kind::Nested(_, nested, _) = &self.kind else { return Ok(()) };
        let truths =
            |at: usize| readings.iter().skip(at).step_by(nested.len()).map(|reading| reading.form.truth());
        let is_open = |at: usize| truths(at).any(|truth| truth.is_none());
        if (0..nested.len()).any(|at| nested[at].1 == Effect::Unknown && is_open(at)) {
            return Ok(());
        }
        let is_decided = !(0..nested.len()).any(is_open);
        for is_best in [false, true] {
            let states = |(at, &(_, effect)): (usize, &(ExprId, Effect))| {
                let mut states = FixedBitSet::with_capacity(self.survey.states.len());
                truths(at).enumerate().for_each(|(state, truth)| {
                    states.set(state, truth.unwrap_or(is_best == (effect == Effect::Helps)))
                });
                states
            };
            let case = self
                .case(nested.iter().enumerate().map(states).collect(), shared)?
                .conclude(visit, shared)?;
            (all.doubt, all.trouble) = (all.doubt.plus(case.doubt), all.trouble.or(case.trouble));
            all.reads = std::array::from_fn(|axis| all.reads[axis] || case.reads[axis]);
            if is_decided || case.finding == Finding::Verdict(!is_best) {
                all.finding = case.finding;
                break;
            }
        }
        Ok(())
    }

    /// The inquiry in which each nested comparison holds in one of the `sets`.
    fn case(&self, sets: Vec<FixedBitSet>, shared: &Shared) -> Answer<Arc<Inquiry>> {
        let Kind::Nested(goal, nested, cases) = &self.kind else {
            return Err(NoAnswer::Internal(
                "a formula without nested comparisons was split into cases".to_owned(),
            ));
        };
        let mut cases = locked(cases);
        if let Some(case) = cases.get(&sets) {
            return Ok(case.clone());
        }
        let source = &mut *locked(&shared.source);
        let formulas = nested
            .iter()
            .zip(&sets)
            .map(|(&(comparison, _), set)| (comparison, source.engine.formula_for(set.clone())));
        let mut done: Map<ExprId, ExprId> = formulas.collect();
        let goal =
            goal.map(|root| Some(source.exprs().replace(root, &mut done, &mut |_, _| None))).unwrap_or(*goal);
        let case = Arc::new(Inquiry::new(goal, shared, source)?);
        if cases.len() >= MOST_CASES {
            cases.clear();
        }
        Ok(cases.entry(sets).or_insert(case).clone())
    }
}

fn total<'a>(readings: impl Iterator<Item = &'a Reading>) -> Doubt {
    readings.map(|reading| reading.doubt).fold(Doubt::default(), Doubt::plus)
}

fn verdict(readings: &[Reading]) -> (Finding, Doubt) {
    let truths = || readings.iter().map(|reading| reading.form.truth());
    match (truths().any(|truth| truth == Some(false)), truths().all(|truth| truth.is_some())) {
        (false, false) => (Finding::Open(STRADDLED), total(readings.iter())),
        (fails, _) => (Finding::Verdict(!fails), Doubt::default()),
    }
}

fn extreme(readings: &[Reading], highest: bool) -> (Finding, Doubt) {
    let upright = |range: Ends| if highest { range } else { range.negated() };
    let range = |reading: &Reading| upright(reading.form.range);
    let higher = |a: Ends, b: Ends| Ends { low: a.low.max(b.low), high: a.high.max(b.high) };
    let Some(top) = readings.iter().map(range).reduce(higher) else {
        return (Finding::Nothing, Doubt::default());
    };
    let Ends { low, high } = upright(top);
    if top.is_point() && low.is_infinite() {
        return (Finding::Exactly(Quantity::Infinite { negative: low < 0.0 }), Doubt::default());
    }
    let contenders =
        || readings.iter().filter(|&reading| range(reading).high > top.low || range(reading) == top);
    let exact =
        contenders().map(|reading| reading.exact.clone()).collect::<Option<Vec<_>>>().unwrap_or_default();
    match if highest { exact.into_iter().max() } else { exact.into_iter().min() } {
        Some(value) => (Finding::Exactly(value.into()), Doubt::default()),
        None => (Finding::Between(low, high), total(contenders())),
    }
}
