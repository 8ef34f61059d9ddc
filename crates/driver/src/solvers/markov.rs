//! PRISM and Storm as sources of probabilities.

use std::time::Duration;

use trust2smv_engine::{Asked, Oracle, Told};
use trust2smv_ir::platform::Stopwatch;
use trust2smv_ir::{Answer, Budget, Chance, Control, Map, Measure, Model, NoAnswer, Quantity};
use trust2smv_prism::output::Results;
use trust2smv_prism::{Asking, Dialect, Query};

use super::agenda::Agenda;
use super::locate::{Storm, locate_prism, locate_storm};
use super::markov_run::{Kind, MarkovRun, Program};
use crate::options::{Engine, Options};

/// What a solver's result is trusted to, relatively and absolutely.
const ERRORS: (f64, f64) = (1e-6, 1e-9);
/// The least time that is kept for turning results into answers.
const WRAPPING_UP: Duration = Duration::from_millis(500);

pub struct MarkovSolver {
    program: Program,
    budget: Budget,
    /// What failed once is not asked again.
    failures: Map<Asked, NoAnswer>,
}

/// The measures of one call, and what is known of each.
struct Batch<'a> {
    model: &'a Model,
    states: u64,
    asked: &'a [Asked],
    asking: Asking,
    agenda: Agenda,
    answers: Vec<Option<Answer<Told>>>,
    /// The time that it may take, if that is less than the budget's.
    allowance: Option<(Stopwatch, Duration)>,
}

impl Batch<'_> {
    fn time_left(&self) -> Option<Duration> {
        self.allowance.map(|(start, allowed)| allowed.saturating_sub(start.elapsed()))
    }

    fn settle(&mut self, position: Option<usize>, answer: Answer<Told>) {
        position
            .into_iter()
            .zip([answer])
            .for_each(|(position, answer)| self.answers[position] = Some(answer));
    }
}

impl MarkovSolver {
    pub fn locate(options: &Options, budget: &Budget) -> Answer<MarkovSolver> {
        let given = options.storm.clone().map(Storm::Program).or(options.python.clone().map(Storm::Python));
        let (path, kind) = match options.engine {
            Engine::Prism => (options.prism.clone().map_or_else(locate_prism, Ok)?, Kind::Prism),
            _ => match given.map_or_else(locate_storm, Ok)? {
                Storm::Program(program) => (program, Kind::Storm),
                Storm::Python(python) => (python, Kind::Stormpy),
            },
        };
        Ok(MarkovSolver { program: Program { path, kind }, budget: budget.clone(), failures: Map::default() })
    }

    fn known_failure(&self, asked: Asked) -> Option<NoAnswer> {
        if asked.everywhere && self.program.kind == Kind::Storm {
            return Some(NoAnswer::Unsupported(format!(
                "a probability within a formula or under `highest` needs Storm's result in every state, which \
                stormpy gives; set TRUST2SMV_PYTHON, or use {}",
                Control::Engine("explicit")
            )));
        }
        let at_the_start = self.failures.get(&Asked { everywhere: false, ..asked });
        self.failures.get(&asked).or(at_the_start).cloned()
    }

    fn wrong(&self, what: &str) -> NoAnswer {
        NoAnswer::Solver(format!("{} {what}", self.program.name()))
    }

    fn too_slow(&self) -> NoAnswer {
        NoAnswer::Limit(format!(
            "the time limit was reached while {} worked on this; raise it with {}",
            self.program.name(),
            Control::Timeout
        ))
    }

    /// Starts the solver on the agenda, and settles measures until one fails or is too slow.
    fn run(&self, batch: &mut Batch) -> Answer<()> {
        let positions = batch.agenda.questions();
        let query = |&at: &usize| Ok((batch.asking.queries[at].as_ref()?, batch.asked[at].everywhere));
        let queries =
            positions.iter().map(query).collect::<Result<Vec<_>, &NoAnswer>>().map_err(Clone::clone)?;
        self.budget.report(|| format!("running {}", self.program.name()));
        let (started, mut run) =
            (Stopwatch::start(), MarkovRun::start(&self.program, &batch.asking, &queries, &self.budget)?);
        let states = run.states(batch.time_left())?.ok_or_else(|| self.too_slow())?;
        let start_up = started.elapsed();
        // Storm's program does not explore beyond the target of a single property.
        let stops_early = self.program.kind == Kind::Storm && positions.len() == 1 && states < batch.states;
        if states != batch.states && !stops_early {
            return Err(self.wrong(&format!("found {states} states where the model has {}", batch.states)));
        }
        for &position in &positions {
            let patience = batch.time_left().map(|left| batch.agenda.patience(left, start_up));
            let (settled, failure) = match run.result(patience, positions.last() == Some(&position)) {
                Ok(Some(results)) => {
                    let (told, settled) = (self.told(batch, position, &results)?, batch.agenda.settle());
                    batch.settle(settled, Ok(told));
                    continue;
                }
                Ok(None) => (batch.agenda.overran(), self.too_slow()),
                Err(NoAnswer::Solver(reason)) if batch.model.properties.len() > 1 => {
                    (batch.agenda.settle(), NoAnswer::Unsupported(reason))
                }
                Err(reason) => (batch.agenda.settle(), reason),
            };
            batch.settle(settled, Err(failure));
            break;
        }
        Ok(())
    }

    fn told(&self, batch: &Batch, position: usize, results: &Results) -> Answer<Told> {
        let (asked, query) = (batch.asked[position], batch.asking.queries[position].clone()?);
        let measure = batch.model.exprs.as_measure(asked.measure).map(|measured| measured.measure);
        let counts_steps = measure == Some(Measure::TimeUntil) && batch.model.chance != Chance::Ctmc;
        let reading = |values, result: f64| {
            match measure {
                Some(Measure::TimeUntil) => {}
                Some(Measure::Expected) if result.is_infinite() => {
                    return Err(self.wrong("gave an infinite mean"));
                }
                Some(Measure::Expected) => {}
                _ if result > 1.0 + ERRORS.0 => return Err(self.wrong("gave a probability above 1")),
                _ => {}
            }
            let state = batch.asking.state(values);
            let state = state.ok_or_else(|| self.wrong("printed a state that is not one of the model"))?;
            Ok((state, quantity(&query, result, counts_steps)))
        };
        match asked.everywhere {
            true => results.by_state.iter().map(|(values, result)| reading(Some(values), *result)).collect(),
            false => reading(None, results.initial).map(|reading| vec![reading]),
        }
    }
}

fn quantity(query: &Query, result: f64, counts_steps: bool) -> Quantity {
    if result.is_infinite() {
        return Quantity::Infinite { negative: false };
    }
    // The probabilities of each step are rounded, and over very many steps that adds up.
    let drift = if counts_steps { 4.0 * f64::EPSILON * result } else { 0.0 };
    let (offset, factor) = (query.offset.to_f64(), query.factor.to_f64());
    let radius = ((ERRORS.0 + drift) * result + ERRORS.1) * factor.abs() + f64::EPSILON * offset.abs();
    let value = offset + factor * result;
    Quantity::within(value, value - radius, value + radius)
}

impl Oracle for MarkovSolver {
    fn measure(
        &mut self,
        model: &Model,
        asked: &[Asked],
        states: usize,
        more_to_come: bool,
    ) -> Answer<Vec<Answer<Told>>> {
        if let Some(failure) = asked.first().and_then(|&first| self.known_failure(first)) {
            return Err(failure);
        }
        let dialect = if self.program.kind == Kind::Prism { Dialect::Prism } else { Dialect::Storm };
        let measures: Vec<_> = asked.iter().map(|asked| asked.measure).collect();
        let asking = trust2smv_prism::for_measures(model, &measures, dialect)?;
        let refusal =
            |(&asked, query): (_, &Answer<Query>)| self.known_failure(asked).or(query.clone().err());
        let answers: Vec<_> = asked.iter().zip(&asking.queries).map(|each| refusal(each).map(Err)).collect();
        let agenda = Agenda::new((0..asked.len()).filter(|&position| answers[position].is_none()));
        // Once the budget's time is up no property is answered, even from results that are in.
        let allowance = self.budget.time_left().filter(|_| model.properties.len() > 1).map(|left| {
            let kept = (left / if more_to_come { 4 } else { 20 }).max(WRAPPING_UP).min(left / 2);
            (Stopwatch::start(), left - kept)
        });
        let mut batch = Batch { model, states: states as u64, asked, asking, agenda, answers, allowance };
        let mut end = Ok(());
        while end.is_ok() && !batch.agenda.questions().is_empty() {
            end = self.budget.check().and_then(|()| self.run(&mut batch));
        }
        let end = match end {
            Err(fatal @ (NoAnswer::Solver(_) | NoAnswer::Interrupted | NoAnswer::Internal(_))) => {
                return Err(fatal);
            }
            end => end.err(),
        };
        let unanswered = || Err(end.clone().unwrap_or_else(|| self.too_slow()));
        let answers: Vec<_> =
            batch.answers.into_iter().map(|answer| answer.unwrap_or_else(unanswered)).collect();
        let failure = |(&asked, answer): (_, &Answer<Told>)| Some((asked, answer.as_ref().err()?.clone()));
        self.failures.extend(asked.iter().zip(&answers).filter_map(failure));
        Ok(answers)
    }
}
