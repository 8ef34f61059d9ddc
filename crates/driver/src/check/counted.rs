//! Listing a job's alike agents as counters, and telling what is found in the job's own terms.

use trust2smv_ir::passes::Slice;
use trust2smv_ir::{Answer, Model, NoAnswer, Reduction, ReductionKind, State};

use super::explain::Explanation;
use super::plan::Job;
use super::questions::{Answered, Basics, Finding};
use crate::counting::{CountedForm, Purpose};

pub type Tell<'a> = &'a mut dyn FnMut(Finding);

/// Has the explicit engine `list` the job, with counters in the place of its classes where they serve.
pub fn list(job: Job, tell: Tell, list: impl FnOnce(Job, Tell) -> Answer<()>) -> Answer<()> {
    let Some(symmetry) = job.symmetry.clone().filter(|symmetry| !symmetry.classes.is_empty()) else {
        return list(job, tell);
    };
    let form = match CountedForm::new(&job.slice.model, &symmetry, Purpose::Listing) {
        Err(NoAnswer::Unsupported(why)) => {
            let reductions = [Reduction::unused(ReductionKind::Counting, why)];
            return list(job, &mut |finding| tell(reporting(finding, &reductions)));
        }
        form => form?,
    };
    let Slice { model: source, properties, .. } = job.slice;
    let mut reductions = vec![Reduction::used(ReductionKind::Counting, form.summary())];
    reductions
        .extend(symmetry.reduction(&source).filter(|sorting| sorting.is_used && form.obstacles.is_empty()));
    let (variables, blocks, commands) = Default::default();
    let counted = Job::from(Slice { model: form.model.clone(), variables, blocks, commands, properties });
    let (teller, mut stopped) = (Teller { form: &form, source: &source }, None);
    let end = list(counted, &mut |finding| {
        if stopped.is_none() {
            stopped = teller.finding(finding).map(|finding| tell(reporting(finding, &reductions))).err();
        }
    });
    stopped.map_or(end, Err)
}

fn reporting(mut finding: Finding, reductions: &[Reduction]) -> Finding {
    if let Finding::Basics(Basics { reductions: own, .. }) | Finding::Reductions(own) = &mut finding {
        own.extend_from_slice(reductions);
    }
    finding
}

struct Teller<'a> {
    form: &'a CountedForm,
    source: &'a Model,
}

impl Teller<'_> {
    fn finding(&self, mut finding: Finding) -> Answer<Finding> {
        match &mut finding {
            Finding::Fault(run, _) => *run = self.form.lift(self.source, run, None)?,
            Finding::Answer(Some(Answered { explanation: Some(story), .. })) => {
                self.explanation(story, None)?
            }
            Finding::Watches(reached) => {
                for run in reached.iter_mut().filter_map(|watch| watch.1.as_mut()) {
                    *run = self.form.lift(self.source, run, None)?;
                }
            }
            Finding::Basics(_) | Finding::Answer(_) | Finding::Limit(_) => {}
            Finding::Reductions(_) | Finding::Unsearched(_) => {}
        }
        Ok(finding)
    }

    fn explanation(&self, story: &mut Explanation, start: Option<&State>) -> Answer<()> {
        let is_lasso = story.run.loop_start.is_some();
        story.run = self.form.lift(self.source, &story.run, start)?;
        if is_lasso && story.run.loop_start.is_none() {
            story.remark("The run goes on like this forever.".to_owned());
        }
        story.detour.iter_mut().try_for_each(|detour| self.explanation(detour, Some(story.run.last())))
    }
}
