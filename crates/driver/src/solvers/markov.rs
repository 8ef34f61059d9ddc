//! PRISM and Storm as sources of probabilities.

use std::time::Duration;

use trust2smv_engine::{Asked, Oracle, Told};
use trust2smv_ir::platform::Stopwatch;
use trust2smv_ir::{Answer, Budget, Control, Map, Model, NoAnswer};
use trust2smv_prism::{Asking, Dialect, Query, View};

use super::agenda::Agenda;
use super::locate::{Storm, locate_prism, locate_storm, plays_games};
use super::markov_readings::told;
use super::markov_run::{Kind, MarkovRun, Program};
use crate::options::{Engine, Options};

/// The least time that is kept for turning results into answers.
const WRAPPING_UP: Duration = Duration::from_millis(500);

pub struct MarkovSolver {
    program: Program,
    budget: Budget,
    /// What failed once is not asked again.
    failures: Map<Asked, NoAnswer>,
    /// Whether PRISM is PRISM-games, once that has mattered.
    plays_games: Option<bool>,
}

/// The measures of one call that share a text, and what is known of each.
struct Batch<'a> {
    model: &'a Model,
    states: u64,
    asked: &'a [Asked],
    view: View,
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
        Ok(MarkovSolver {
            program: Program { path, kind },
            budget: budget.clone(),
            failures: Map::default(),
            plays_games: None,
        })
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

    fn dialect(&self) -> Dialect {
        if self.program.kind == Kind::Prism { Dialect::Prism } else { Dialect::Storm }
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
        let (started, mut run) = (
            Stopwatch::start(),
            MarkovRun::start(&self.program, (&batch.asking, &batch.view), &queries, &self.budget)?,
        );
        let states = run.states(batch.time_left())?.ok_or_else(|| self.too_slow())?;
        let start_up = started.elapsed();
        // Storm's program does not explore beyond the target of a single property.
        let stops_early = self.program.kind == Kind::Storm && positions.len() == 1;
        let may_have_fewer = stops_early || batch.view.loses_states();
        if (states < batch.states && !may_have_fewer) || (states > batch.states && !batch.view.adds_states())
        {
            return Err(self.wrong(&format!("found {states} states where the model has {}", batch.states)));
        }
        for &position in &positions {
            let patience = batch.time_left().map(|left| batch.agenda.patience(left, start_up));
            let query = batch.asking.queries[position].clone()?;
            let (settled, failure) = match run.results(&query, patience, positions.last() == Some(&position))
            {
                Ok(Some(results)) => {
                    let text = (batch.model, &batch.asking, &batch.view);
                    let told = told(text, batch.asked[position], &query, &results)
                        .map_err(|what| self.wrong(what))?;
                    let settled = batch.agenda.settle();
                    batch.settle(settled, told);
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

    /// Fails unless the solver can take a text with this view.
    fn accepts(&mut self, model: &Model, view: &View) -> Answer<()> {
        let lack = match self.program.kind {
            Kind::Storm | Kind::Stormpy if view.is_game(model.chance) => {
                let prism = Control::Engine("prism");
                format!("Storm solves no game of two opposing sides; use {prism} with PRISM-games")
            }
            Kind::Storm if view.is_signed() => {
                "with choices, a `total_until` of gains and losses needs stormpy's fractions; use TRUST2SMV_PYTHON".to_owned()
            }
            Kind::Prism if view.is_game(model.chance) => {
                let known = self.plays_games.map_or_else(|| plays_games(&self.program.path), Ok)?;
                if *self.plays_games.insert(known) {
                    return Ok(());
                }
                "a game of two opposing sides needs PRISM-games, and this is plain PRISM; use TRUST2SMV_PRISM to name it".to_owned()
            }
            _ => return Ok(()),
        };
        Err(NoAnswer::Unsupported(format!("{lack}, or {}", Control::Engine("explicit"))))
    }

    /// Measures that share a text.
    fn measure_in(
        &mut self,
        (model, view): (&Model, View),
        asked: &[Asked],
        states: u64,
        more_to_come: bool,
    ) -> Answer<Vec<Answer<Told>>> {
        self.accepts(model, &view)?;
        let measures: Vec<_> = asked.iter().map(|asked| asked.measure).collect();
        let asking = trust2smv_prism::for_measures(model, &measures, view.clone(), self.dialect())?;
        let refusal =
            |(&asked, query): (_, &Answer<Query>)| self.known_failure(asked).or(query.clone().err());
        let answers: Vec<_> = asked.iter().zip(&asking.queries).map(|each| refusal(each).map(Err)).collect();
        let agenda = Agenda::new((0..asked.len()).filter(|&position| answers[position].is_none()));
        // Once the budget's time is up no property is answered, even from results that are in.
        let allowance = self.budget.time_left().filter(|_| model.properties.len() > 1).map(|left| {
            let kept = (left / if more_to_come { 4 } else { 20 }).max(WRAPPING_UP).min(left / 2);
            (Stopwatch::start(), left - kept)
        });
        let mut batch = Batch { model, states, asked, view, asking, agenda, answers, allowance };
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
        // Each text takes a run of its own. The measures of another get no answer now, and are asked again if needed.
        let model = &mut model.clone();
        let views: Vec<_> = asked
            .iter()
            .map(|asked| View::of(model, asked.measure, asked.everywhere, self.dialect()))
            .collect();
        let shares_text = |view: &View| Some(view) == views.first();
        let now: Vec<_> =
            asked.iter().zip(&views).filter(|each| shares_text(each.1)).map(|each| *each.0).collect();
        let text = (&*model, views.first().cloned().unwrap_or_default());
        let more_to_come = more_to_come || now.len() < asked.len();
        let mut answers = self.measure_in(text, &now, states as u64, more_to_come)?.into_iter();
        let answer = |view| {
            let answer = shares_text(view).then(|| answers.next()).flatten();
            answer.unwrap_or_else(|| Err(NoAnswer::Internal("a measure was put off".to_owned())))
        };
        Ok(views.iter().map(answer).collect())
    }
}
