//! The measures that a result needs, and what is known of each before any run.

use trust2smv_frontend::typed::{Function, Type};
use trust2smv_frontend::wording::{check_discount, check_horizon};
use trust2smv_ir::{Chance, Code, Diagnostic, Num, OrderedSet};

use crate::eval::{Evaluator, Wanted};
use crate::moves::Seats;
use crate::program::{Binder, Id, Measure, MeasureKind, Node, Program, Steps, range};
use crate::stop::{Outcome, Stop, error, unsupported};
use crate::value::Value;

/// A curve has every step up to so many, and a `ctmc` has so many times.
const MOST_MOMENTS: f64 = 100_000.0;
const TIMES: f64 = 200.0;

pub struct Subject<'a> {
    pub measure: &'a Measure,
    pub slots: Vec<(usize, Value)>,
    pub seats: Seats,
    /// In steps or in time; infinite without one.
    pub horizon: f64,
    /// The factor for each step; 1 without a discount.
    pub discount: f64,
    /// The ends of what is averaged, or of what a reward earns in a step or a unit of time.
    pub amounts: Option<(f64, f64)>,
    /// The steps or times of its curve.
    pub moments: Vec<f64>,
}

/// Adds the measures that `id` may read.
pub fn wanted_by(eval: &mut Evaluator, id: Id, found: &mut OrderedSet<Wanted>) -> Outcome<()> {
    let program = eval.program;
    let is_known = |id: Id| !program.facts[id].has_measure;
    match program.nodes[id] {
        _ if is_known(id) => Ok(()),
        Node::Measure(_) => eval.wanted(id).map(|wanted| _ = found.insert(wanted)),
        Node::Choice(condition, then, otherwise) if is_known(condition) => {
            let chosen = if eval.truth(condition)? { then } else { otherwise };
            wanted_by(eval, chosen, found)
        }
        Node::And(a, b) | Node::Or(a, b) if is_known(a) => {
            match eval.truth(a)? == matches!(program.nodes[id], Node::And(..)) {
                true => wanted_by(eval, b, found),
                false => Ok(()),
            }
        }
        Node::Aggregate(it) => {
            // A member that is read from the state would be read again in later ones.
            let set = if let Node::Remembered(inner) = program.nodes[it.set] { inner } else { it.set };
            let is_about = matches!(program.nodes[set], Node::About(function, _) if function != Function::Id);
            if !is_known(set) || (program.facts[set].reads_state && !is_about) {
                return Err(Stop::Unrollable("bind a name outside a measure to what the state holds"));
            }
            eval.each(&[Binder { slot: it.slot, set: it.set }], None, &mut |eval| {
                wanted_by(eval, it.term, found)
            })
        }
        ref node => node.operands().into_iter().try_for_each(|operand| wanted_by(eval, operand, found)),
    }
}

/// Whether a set of steps names the agent of an input.
fn tells_receivers(program: &Program, id: Id) -> bool {
    let is_input =
        |name| program.interactions.iter().any(|it| it.input.as_ref().is_some_and(|input| input.0 == name));
    match &program.nodes[id] {
        Node::Did(steps) => {
            matches!(&**steps, Steps::Side(it) | Steps::Pair(_, it) if it.agent.is_some() && it.action.is_none_or(is_input))
        }
        node => node.operands().into_iter().any(|operand| tells_receivers(program, operand)),
    }
}

impl<'a> Subject<'a> {
    /// `eval` is in the initial state.
    pub fn new(
        eval: &mut Evaluator<'a>,
        (id, slots): &Wanted,
        runs: u64,
        has_curve: bool,
    ) -> Outcome<Subject<'a>> {
        let program = eval.program;
        let Node::Measure(measure) = &program.nodes[*id] else { return unsupported("estimate this") };
        let is_timed = match program.census.typed.chance {
            Some(Chance::Dtmc) => false,
            Some(Chance::Ctmc) => true,
            Some(_) => return unsupported("find the best scheduler of an `mdp`"),
            None => {
                let missing = Diagnostic::of(
                    Code::UndefinedMeasure,
                    "a measure needs probabilities, and this model has none",
                );
                return error(
                    missing.advise("declare `mode dtmc;`, `mode mdp;` or `mode ctmc;`"),
                    program.spans[*id],
                );
            }
        };
        slots.iter().for_each(|(slot, value)| *eval.slot(*slot) = value.clone());
        let mut subject = Subject {
            measure,
            slots: slots.clone(),
            seats: seats(eval, measure, slots)?,
            horizon: f64::INFINITY,
            discount: 1.0,
            amounts: amounts(program, measure, slots, is_timed),
            moments: Vec::new(),
        };
        let Some(limit) = measure.limit else { return Ok(subject) };
        let (value, span) = (constant(eval, limit)?, program.spans[limit]);
        if measure.kind == MeasureKind::Discounted {
            check_discount(&value).map_err(|error| error.at(span))?;
            subject.discount = value.to_f64();
            if subject.amounts.is_none() || subject.discount >= 1.0 {
                return Err(Stop::Unrollable("bound what the late steps of this reward add"));
            }
            // What is cut off is small beside the width that so many runs leave an interval.
            subject.horizon = (0.01 / runs as f64).log(subject.discount).ceil().max(1.0);
            return Ok(subject);
        }
        check_horizon(&value, is_timed).map_err(|error| error.at(span))?;
        subject.horizon = value.to_f64();
        if has_curve {
            let gap =
                if is_timed { subject.horizon / TIMES } else { (subject.horizon / MOST_MOMENTS).ceil() };
            let earlier =
                (0..).map(|nth| f64::from(nth) * gap).take_while(|&at| at < subject.horizon - gap / 1e6);
            subject.moments = earlier.chain([subject.horizon]).collect();
        }
        Ok(subject)
    }
}

fn constant(eval: &mut Evaluator, id: Id) -> Outcome<Num> {
    match eval.as_exact_as_can_be(id)?.exact().filter(|_| !eval.program.facts[id].reads_state) {
        Some(value) => Ok(value),
        None => error(
            Diagnostic::of(Code::NotConstant, "this must be a constant, but it depends on the state"),
            eval.program.spans[id],
        ),
    }
}

fn seats(eval: &mut Evaluator, measure: &Measure, slots: &[(usize, Value)]) -> Outcome<Seats> {
    let program = eval.program;
    let own = |id: Id| slots.iter().filter(|(slot, _)| program.facts[id].reads(*slot)).cloned().collect();
    let mut seats = Seats {
        without: measure.without.map(|id| (id, own(id), tells_receivers(program, id))),
        ..Seats::default()
    };
    for &id in &measure.choosers {
        let set = eval.eval(id)?;
        for member in eval.list((&set, id))?.iter() {
            let Value::Agent(agent) = member else { return eval.not_a(Type::Agent, &member, id) };
            seats.choosers.insert(agent);
        }
    }
    Ok(seats)
}

fn amounts(
    program: &Program,
    measure: &Measure,
    slots: &[(usize, Value)],
    is_timed: bool,
) -> Option<(f64, f64)> {
    match measure.kind {
        MeasureKind::Next | MeasureKind::Until | MeasureKind::Always => Some((0.0, 1.0)),
        MeasureKind::Expected => range(program, measure.operand, slots),
        MeasureKind::Total | MeasureKind::Discounted => {
            let (in_state, on_step) =
                (range(program, measure.in_state, slots)?, range(program, measure.on_step, slots)?);
            // Any number of steps can fall within a time, and a deadlock makes none.
            (!is_timed || on_step == (0.0, 0.0))
                .then(|| (in_state.0 + on_step.0.min(0.0), in_state.1 + on_step.1.max(0.0)))
        }
        MeasureKind::TimeUntil | MeasureKind::TotalUntil => None,
    }
}
