//! Giving the properties that only ask what can be reached to the directed search.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use trust2smv_engine::partial_order::Directed;
use trust2smv_ir::passes::{Selection, Slice};
use trust2smv_ir::{Answer, Budget, Map, NoAnswer, platform};

use super::alike::is_small;
use super::checking::Checking;
use super::explain;
use super::plan::Job;
use super::portfolio::{Portfolio, Work};
use super::questions::Questions;
use crate::{Engine, Error, Options};

impl Checking<'_> {
    /// Returns the properties that are left, as positions in the source; `None` if it settles nothing.
    ///
    /// Where the search is promising it takes what it can, and only gives way to an engine that is done sooner.
    /// Elsewhere `auto` gives it a short turn, if it could answer everything.
    pub fn answer_by_goals(&mut self, whole: &Slice) -> Result<Option<Vec<usize>>, Error> {
        let (model, options) = (&whole.model, self.options);
        if !options.reduce
            || !matches!(options.engine, Engine::Auto | Engine::Explicit)
            || !Directed::suits(model)
        {
            return Ok(None);
        }
        let (properties, left): (Vec<usize>, Vec<usize>) = (0..model.properties.len())
            .partition(|&position| Directed::answers(&model.exprs, &model.properties[position]));
        let is_promising = Directed::is_promising(model);
        let has_a_turn =
            is_promising || (left.is_empty() && options.engine == Engine::Auto && !options.eager);
        if properties.is_empty() || !has_a_turn || is_small(model, options) {
            return Ok(None);
        }
        let job = Job::from(whole.narrow(&Selection { properties, ..Selection::all(model) }));
        let mut work = search(&job, options, &options.budget, true);
        if !work.is_complete() {
            if !is_promising {
                return Ok(None);
            }
            if matches!(work.end, Ok(()) | Err(NoAnswer::Limit(_))) {
                work = work.or(self.race_with_search(&job)?);
            }
            if let (false, Err(reason)) = (work.is_complete(), options.budget.check()) {
                work.blame(reason);
            }
        }
        let basics = self.absorb(&job, work, &mut Vec::new())?;
        self.finish_watches(whole, &[basics]);
        Ok(Some(left.into_iter().map(|position| whole.properties[position]).collect()))
    }

    /// The first to answer everything stops the other. Without threads the search goes last, since nothing ends it.
    fn race_with_search(&self, job: &Job) -> Answer<Work> {
        let (over, mut options) = (Arc::new(AtomicBool::new(false)), self.options.clone());
        options.budget = options.budget.with_stop_flag(over.clone());
        let budget = options.budget.clone().with_memory(options.budget.memory / 4);
        options.budget.memory -= budget.memory;
        let mut portfolio = Portfolio::new(&options, self.loaded.sources.clone());
        portfolio.purpose = self.portfolio.purpose;
        let lane = |position: usize| {
            let work = if position == 0 { portfolio.run(job) } else { search(job, &options, &budget, false) };
            over.fetch_or(work.is_complete(), Ordering::Relaxed);
            work
        };
        let works =
            if platform::has_threads() { platform::side_by_side(2, lane)? } else { vec![lane(0), lane(1)] };
        Ok(works.into_iter().reduce(Work::or).expect("a race has an entrant"))
    }
}

fn search(job: &Job, options: &Options, budget: &Budget, is_turn: bool) -> Work {
    let (mut model, mut findings) = (job.slice.model.clone(), Vec::new());
    let roots = model.formulas().collect();
    explain::prepare(&mut model, roots);
    let end = budget.apply(|| {
        let checker = &mut Directed::new(model, budget, is_turn)?;
        Questions { checker, budget, traces: options.traces }
            .run(&Map::default(), &mut |finding| findings.push(finding))
    });
    Work { engine: Engine::Explicit, findings, end }
}
