//! Giving jobs the classes of agents that their properties cannot tell apart.

use itertools::Itertools;
use trust2smv_engine::Explicit;
use trust2smv_engine::symmetry::{Aims, Division, divide};
use trust2smv_ir::passes::Slice;
use trust2smv_ir::{Answer, Model};

use super::checking::Checking;
use super::plan::Job;
use super::portfolio::QUICK_STEPS;
use super::questions::Basics;
use crate::{Engine, Error, ErrorKind, Options};

impl Checking<'_> {
    /// Runs a job that settles all its properties.
    pub fn run(&mut self, job: &Job) -> Result<Basics, Error> {
        let Some(jobs) = jobs(job, self.options)? else { return self.run_undivided(job) };
        let (mut basics, mut stopped) = (None, Vec::new());
        for job in &jobs {
            match self.run_undivided(job) {
                Err(error) if error.kind == ErrorKind::Limit => stopped.push((job, error)),
                found => basics = basics.or(Some(found?)),
            }
        }
        let Some(basics) = basics else { return Err(stopped.remove(0).1) };
        stopped
            .into_iter()
            .for_each(|(job, error)| self.refuse(job.slice.properties.clone(), &error.message));
        Ok(Basics { states: basics.states.filter(|_| jobs.len() == 1), ..basics })
    }

    /// The jobs on the independent `parts` of a model, each divided in the same way.
    pub fn divided(&self, parts: Vec<Job>) -> Answer<Vec<Job>> {
        parts
            .into_iter()
            .map(|part| Ok(jobs(&part, self.options)?.unwrap_or_else(|| vec![part])))
            .flatten_ok()
            .collect()
    }
}

/// Jobs that together settle the properties of `job`, the most symmetric first. `None` if it is best left whole.
fn jobs(job: &Job, options: &Options) -> Answer<Option<Vec<Job>>> {
    let Slice { model, variables, blocks, commands, properties: sources } = &job.slice;
    let lists = matches!(options.engine, Engine::Auto | Engine::Explicit);
    let is_alone = model.variables.iter().filter_map(|variable| variable.owner).all_equal()
        && model.commands.iter().filter_map(|command| Some(command.label.as_ref()?.actor)).all_equal();
    if !options.reduce || !lists || !job.lower_bounds.is_empty() || is_alone {
        return Ok(None);
    }
    // Diagrams gain nothing from symmetry, and each job would cost them the reachable states again.
    let apart = options.engine == Engine::Explicit || model.exprs.has_measure(model.formulas());
    let divisions = divide(model, Aims { weighted: false, apart })?;
    let has_news = |division: &Division| division.symmetry.reduction(model).is_some();
    if !divisions.iter().any(has_news) || is_small(model, options) {
        return Ok(None);
    }
    let with_classes = |Division { model, properties, symmetry }| {
        let properties = properties.into_iter().map(|position: usize| sources[position]).collect();
        let (variables, blocks, commands) = (variables.clone(), blocks.clone(), commands.clone());
        let mut divided = Job::from(Slice { model, variables, blocks, commands, properties });
        (divided.reductions, divided.symmetry) = (job.reductions.clone(), Some(symmetry));
        divided
    };
    Ok(Some(divisions.into_iter().map(with_classes).collect()))
}

/// Such a model is listed as it is, so that its runs and its number of states are the source's.
pub fn is_small(model: &Model, options: &Options) -> bool {
    !options.eager
        && Explicit::new(model.clone(), &options.budget, Some(QUICK_STEPS), options.shared.as_deref()).is_ok()
}
