//! Answering the results that are asked: from the initial state, and from runs where they hold measures.

use itertools::Itertools;
use trust2smv_frontend::census::{Asked, Census};
use trust2smv_frontend::typed::faults::check_answer;
use trust2smv_frontend::typed::{Expected, Type};
use trust2smv_ir::{
    self as ir, Budget, Code, Control, Diagnostic, Estimate, NoAnswer, OrderedSet, Quantity, Sources,
};

use crate::eval::{Evaluator, Wanted, constants};
use crate::moves::{Stages, Walker};
use crate::number::Number;
use crate::program::{Id, NAMED, Node, compile};
use crate::results::{Answers, Failure, Request};
use crate::sampling::{Series, Sightings, Subject, Summary, wanted_by};
use crate::stop::{Outcome, Stop, past_floats};
use crate::value::Value;

/// A set of so many agents is gone through.
const FEW: usize = 8;
/// It is fixed, since what is remembered can change the last digit of a weight.
const MEMO_BYTES_OF_A_RUN: usize = 256 << 20;
/// The runs before the first look at the precision. Each later look comes after half as many again.
const FIRST_LOOK: u64 = 32;
/// The exact work that the results may take together: to settle what doubles leave open, about a second; and to be
/// fractions themselves, some milliseconds.
const SETTLING_WORK: i64 = 5_000_000;
const POLISHING_WORK: i64 = 100_000;

struct Question<'a> {
    asked: &'a Asked,
    body: Id,
    /// Positions among the summaries.
    measures: Outcome<Vec<usize>>,
}

struct Answering<'a> {
    /// In the initial state.
    eval: Evaluator<'a>,
    request: Request,
    wanted: OrderedSet<Wanted>,
    summaries: Vec<Outcome<Summary<'a>>>,
    /// The chance that a result may be wrong.
    risk: f64,
    polishing_work_left: i64,
}

/// Answers those of the census's results that are `selected`.
pub fn answer(
    model: (&Census, &Sources),
    selected: &[usize],
    request: Request,
    budget: &Budget,
) -> Result<Answers, Failure> {
    let program = &compile(model, if request.eager { 0 } else { FEW }, constants)?;
    let (stages, mut eval) = (&Stages::new(program), Evaluator::new(program));
    eval.memo_room = (budget.memory / 3) as usize;
    eval.count_first_opinions()?;
    let (wanted, summaries, risk) = (OrderedSet::default(), Vec::new(), 1.0 - request.sampling.confidence);
    let mut first = Walker::new(eval, stages);
    first.warn_of_first_counts();
    let warnings = first.warnings.into_iter().map(|(key, (warning, _))| (key, warning)).collect();
    let (mut sightings, mut answers) = (Sightings { warnings, unsettled: None }, Answers::default());

    let mut answering =
        Answering { eval: first.eval, request, wanted, summaries, risk, polishing_work_left: POLISHING_WORK };
    let questions =
        selected.iter().map(|&position| answering.question(&model.0.asked[position])).collect_vec();
    if answering.summaries.iter().any(Result::is_ok) {
        let mut series =
            Series { start: warmed_up(answering.eval.clone(), stages)?, request, budget, sightings };
        answers.diagnostics.extend(answering.sample(&mut series, &questions)?);
        answers.diagnostics.extend(stages.dead_actions(program));
        sightings = series.sightings;
    }
    answering.eval.exact_work_left = SETTLING_WORK;
    for question in &questions {
        answering.add_outcome(question, &mut answers)?;
    }
    sightings.add_unsettled(answering.eval.unsettled);
    answers.diagnostics.extend(sightings.warnings.into_values());
    answers.diagnostics.extend(sightings.unsettled.map(|(count, id)| unsettled(count).at(program.spans[id])));
    Ok(answers)
}

fn unsettled(count: u64) -> Diagnostic {
    let (what, they) = if count == 1 {
        ("comparison or rounding was", "its sides were")
    } else {
        ("comparisons or roundings were", "their sides were")
    };
    Diagnostic::of(
        Code::UnsettledRounding,
        format!(
            "{count} {what} too close for doubles and too costly in fractions, so {they} taken to be equal"
        ),
    )
    .advise("that is right for values that are equal by symmetry; the first is here")
}

/// What a few draws leave in the memo, no run has to work out again.
fn warmed_up<'a>(eval: Evaluator<'a>, stages: &'a Stages<'a>) -> Outcome<Walker<'a>> {
    let mut start = Walker::new(eval, stages);
    (start.eval.unsettled, start.eval.memo_room) = (None, MEMO_BYTES_OF_A_RUN);
    start.start()?;
    let mut trial = start.clone();
    if (0..4).all(|_| trial.draw_step().is_ok()) && trial.eval.unsettled.is_none() {
        start.eval = trial.eval;
    }
    Ok(start)
}

impl<'a> Answering<'a> {
    fn enter(&mut self, asked: &Asked) {
        (0..NAMED).for_each(|actor| *self.eval.slot(actor) = Value::Skip);
        self.eval.bind(&Value::all(&asked.indices));
    }

    fn question(&mut self, asked: &'a Asked) -> Question<'a> {
        let (program, mut own) = (self.eval.program, OrderedSet::default());
        let body = program.questions[&asked.question];
        self.enter(asked);
        let has_curve = self.request.curves && matches!(program.nodes[body], Node::Measure(_));
        let measures = wanted_by(&mut self.eval, body, &mut own).map(|()| {
            let position = |wanted: Wanted| {
                self.wanted.get_index_of(&wanted).unwrap_or_else(|| {
                    let subject =
                        Subject::new(&mut self.eval, &wanted, self.request.sampling.runs, has_curve);
                    self.summaries.push(subject.map(|subject| Summary::new(subject, has_curve)));
                    self.wanted.insert_full(wanted).0
                })
            };
            own.into_iter().map(position).collect()
        });
        Question { asked, body, measures }
    }

    /// Returns a warning if the precision is not reached.
    fn sample(&mut self, series: &mut Series, questions: &[Question]) -> Result<Option<Diagnostic>, Failure> {
        let Request { sampling: Estimate { runs: most, confidence, .. }, precision, .. } = self.request;
        let Some(precision) = precision else {
            return self.extend(series, 0..most, &format!("of {most} runs")).map(|()| None);
        };
        let (mut done, mut reached) = (0, "runs".to_owned());
        for look in 1u32.. {
            let next = FIRST_LOOK.max(done + done / 2).min(most);
            self.extend(series, done..next, &reached)?;
            // These add up to the whole risk, so the interval holds at whichever look the runs end.
            self.risk = (1.0 - confidence) / f64::from(look * (look + 1));
            let widest = questions.iter().map(|question| self.half_width(question)).fold(0.0, f64::max);
            if widest <= precision {
                break;
            }
            (done, reached) = (next, format!("runs, within {widest:.2e} so far"));
            if done == most {
                let title = format!("{most} runs do not reach the precision of {precision}");
                return Ok(Some(
                    Diagnostic::of(Code::PrecisionMissed, title).hint(format!("raise {}", Control::Runs)),
                ));
            }
        }
        Ok(None)
    }

    fn extend(
        &mut self,
        series: &mut Series,
        numbers: std::ops::Range<u64>,
        goal: &str,
    ) -> Result<(), Failure> {
        let mut rest = self.summaries.iter_mut().flatten().collect_vec();
        while let Some(seats) = rest.first().map(|summary| summary.subject.seats.clone()) {
            let mut alike = rest.extract_if(.., |summary| summary.subject.seats == seats).collect_vec();
            series.extend(&mut alike, numbers.clone(), goal)?;
        }
        Ok(())
    }

    /// Infinite while a verdict is open, and 0 where more runs cannot help.
    fn half_width(&mut self, question: &Question) -> f64 {
        match question.measures.as_ref().is_ok_and(|it| !it.is_empty()).then(|| self.value(question)) {
            Some(Ok(Value::Estimate(estimate))) if let Quantity::Near { low, high, .. } = *estimate.0 => {
                (high - low) / 2.0
            }
            Some(Err(Stop::Open)) => f64::INFINITY,
            _ => 0.0,
        }
    }

    fn value(&mut self, question: &Question) -> Outcome<Value> {
        let measures = question.measures.as_ref().map_err(Stop::clone)?;
        for &position in measures {
            let summary = self.summaries[position].as_ref().map_err(Stop::clone);
            let estimate = summary.and_then(|it| Ok(it.interval(self.risk / measures.len() as f64)?));
            self.eval.estimates.insert(self.wanted[position].clone(), estimate);
        }
        self.enter(question.asked);
        self.eval.tidy();
        let value = self.eval.eval(question.body)?;
        let Value::Number(Number::Near(near, error)) = value else { return Ok(value) };
        let outcome = if error < 1e-7 * near.abs() {
            self.polished(question.body)
        } else {
            self.eval.exactly(question.body, 0)
        };
        if matches!(outcome, Err(Stop::TooCostly)) { Ok(value) } else { outcome }
    }

    fn polished(&mut self, body: Id) -> Outcome<Value> {
        std::mem::swap(&mut self.eval.exact_work_left, &mut self.polishing_work_left);
        let outcome = self.eval.exactly(body, 0);
        std::mem::swap(&mut self.eval.exact_work_left, &mut self.polishing_work_left);
        outcome
    }

    fn answer(&mut self, question: &Question) -> Outcome<ir::Value> {
        let (program, written) =
            (self.eval.program, &self.eval.program.census.typed.questions[question.asked.question]);
        let (answer, kind) = match self.value(question)? {
            Value::Truth(verdict) => (ir::Value::Verdict(verdict), Type::Truth),
            Value::Estimate(estimate) => {
                (ir::Value::Number(Some(Quantity::clone(&estimate.0))), Type::Number)
            }
            Value::Number(number) if number.quantity().is_some() => {
                (ir::Value::Number(number.quantity()), Type::Number)
            }
            Value::Number(_) => return past_floats("this is too long to work out exactly, and"),
            other => return program.mismatch(&other, Expected::Answer, written.span),
        };
        Ok(check_answer(&written.name.text, written.kind, &kind, written.span).map(|()| answer)?)
    }

    fn add_outcome(&mut self, question: &Question, answers: &mut Answers) -> Result<(), Failure> {
        let (Asked { name, expect, .. }, answer) = (question.asked, self.answer(question));
        let summaries =
            question.measures.iter().flatten().flat_map(|&position| &self.summaries[position]).collect_vec();
        let runs = summaries.iter().map(|summary| summary.runs).max();
        let value = match answer {
            Ok(value) => value,
            Err(Stop::Open) => {
                let (runs, cure) = (runs.unwrap_or(0), Control::Runs);
                ir::Value::Unsupported(format!(
                    "{runs} runs do not settle this at the stated confidence; raise {cure}"
                ))
            }
            Err(Stop::NoAnswer(reason))
                if matches!(*reason, NoAnswer::Unsupported(_) | NoAnswer::Limit(_)) =>
            {
                ir::Value::Unsupported(reason.to_string())
            }
            Err(Stop::Unrollable(what)) => {
                answers.unrollable.push(answers.outcomes.len());
                ir::Value::Unsupported(format!("sampling cannot {what} without unrolling the model"))
            }
            Err(stop) => return Err(stop.into()),
        };
        if let ([only], Node::Measure(_)) = (&summaries[..], &self.eval.program.nodes[question.body]) {
            answers.samples.extend(only.sample(name, self.risk));
        }
        let estimate = runs
            .filter(|_| !matches!(value, ir::Value::Unsupported(_)))
            .map(|runs| Estimate { runs, ..self.request.sampling });
        answers.outcomes.push(ir::Outcome {
            name: name.clone(),
            value,
            expect: *expect,
            trace: None,
            estimate,
        });
        Ok(())
    }
}
