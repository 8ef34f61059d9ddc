//! Listing a model in which the moves that no formula sees go first.

use trust2smv_engine::partial_order::prioritise;
use trust2smv_ir::{Answer, Budget, NoAnswer, Reduction, ReductionKind};

use super::plan::Job;
use super::questions::{Answered, Finding};

/// The steps that may be listed for runs as short as the source has: some seconds' worth.
const RETRACING: u64 = 1 << 25;

/// Lists a job for at most so many steps.
pub type Listing<'a> = dyn Fn(Job, Option<u64>, &mut dyn FnMut(Finding)) -> Answer<()> + 'a;

/// Does what `list` does, on fewer states if it can. A job with no more than `few` steps is listed as it is.
pub fn list_in_priority(
    (job, list): (Job, &Listing),
    (few, effort): (Option<u64>, Option<u64>),
    budget: &Budget,
    tell: &mut dyn FnMut(Finding),
) -> Answer<()> {
    // Putting one agent before another would tell them apart, and symmetry gains more.
    let is_sorted = job.symmetry.as_ref().is_some_and(|symmetry| symmetry.merges_states());
    let is_free = !is_sorted && job.lower_bounds.is_empty();
    let Some((model, urgent)) = is_free.then(|| prioritise(&job.slice.model, budget)).transpose()?.flatten()
    else {
        return list(job, effort, tell);
    };
    let listed = |job: Job, effort: Option<u64>| {
        let mut findings = Vec::new();
        let end = list(job, effort, &mut |finding| findings.push(finding));
        (findings, end)
    };
    if let Some((findings, Ok(()))) = few.map(|few| listed(job.clone(), Some(few))) {
        findings.into_iter().for_each(tell);
        return Ok(());
    }
    let (mut reduced, commands) = (job.clone(), model.commands.len());
    reduced.slice.model = model;
    let (mut findings, end) = listed(reduced, effort);
    // A run of the reduced model has every move that could go first, needed or not.
    let mut has_long_runs = findings.iter().any(shows_a_run);
    if has_long_runs && end.is_ok() {
        let (again, end) = listed(job, Some(RETRACING));
        end.or_else(|stop| if matches!(stop, NoAnswer::Limit(_)) { Ok(()) } else { Err(stop) })?;
        has_long_runs = !take_runs(&mut findings, again);
    }
    let text = format!(
        "{urgent} of {commands} moves go first, since no formula sees them and they hinder no other{}",
        if has_long_runs { "; a run that is shown may have some that it does not need" } else { "" }
    );
    let reduction = Reduction::used(ReductionKind::PartialOrder, text);
    for mut finding in findings {
        match &mut finding {
            Finding::Basics(basics) => basics.reductions.push(reduction.clone()),
            Finding::Reductions(all) => all.push(reduction.clone()),
            _ => {}
        }
        tell(finding);
    }
    end
}

fn shows_a_run(finding: &Finding) -> bool {
    match finding {
        Finding::Fault(..) => true,
        Finding::Answer(Some(Answered { explanation: Some(story), .. })) => !story.run.steps.is_empty(),
        Finding::Watches(reached) => reached.iter().any(|(_, run)| run.is_some()),
        _ => false,
    }
}

/// Replaces the runs among `findings` by those of the `others`, and says whether these had them all.
fn take_runs(findings: &mut Vec<Finding>, others: Vec<Finding>) -> bool {
    if others.iter().any(|other| matches!(other, Finding::Fault(..))) {
        *findings = others;
        return true;
    }
    let (answers, rest): (Vec<_>, Vec<_>) = others.into_iter().partition(Finding::is_of_a_property);
    let watches =
        rest.into_iter().find_map(|other| if let Finding::Watches(all) = other { Some(all) } else { None });
    let (mut answers, mut watches, mut has_all) = (answers.into_iter(), watches.into_iter().flatten(), true);
    for finding in findings {
        let answer = if finding.is_of_a_property() { answers.next() } else { None };
        match (finding, answer) {
            (Finding::Answer(Some(own)), Some(Finding::Answer(Some(other)))) => {
                own.explanation = other.explanation
            }
            (Finding::Watches(reached), _) => {
                for (_, run) in reached {
                    let shorter = watches.next().and_then(|(_, run)| run);
                    has_all &= run.is_none() || shorter.is_some();
                    *run = run.take().map(|run| shorter.unwrap_or(run));
                }
            }
            (finding, _) => has_all &= !shows_a_run(finding),
        }
    }
    has_all
}
