//! Checking single points of the regions: for their warnings, for a run that explains a border, and as a test of
//! the regions themselves.

use std::sync::Arc;

use itertools::Itertools;
use trust2smv_ir::{Code, Diagnostic, NoAnswer, Num, Severity, Sources};

use super::boxes::{self, Point};
use super::results::{Asking, Crossing, Region, RegionAnswer};
use super::subject::{Examined, Subject};
use crate::{Error, ErrorKind, Options};

/// The largest regions, whose middles are checked.
const MAX_CHECKED: usize = 4;

pub struct Evidence {
    pub crossing: Option<Crossing>,
    pub diagnostics: Vec<Diagnostic>,
    pub sources: Arc<Sources>,
}

pub fn gather(subject: &Subject, regions: &[Region], wants_trace: bool) -> Result<Evidence, Error> {
    let bulk = |region: &Region| boxes::bulk(&region.stretches, &subject.range);
    let decided = regions.iter().filter(|region| region.answer != RegionAnswer::Undecided);
    let by_size = decided.sorted_by(|a, b| bulk(b).total_cmp(&bulk(a))).collect_vec();
    let is_alike = |a: &Region, b: &Region| {
        a.answer == b.answer || [a, b].iter().all(|it| matches!(it.answer, RegionAnswer::Interval(..)))
    };
    let mut chosen: Vec<&Region> = Vec::new();
    for &region in &by_size {
        let is_new = chosen.len() < MAX_CHECKED && !chosen.iter().any(|other| is_alike(region, other));
        chosen.extend(is_new.then_some(region));
    }
    let checked = subject.side_by_side(&chosen, |region, options| {
        let point = boxes::middle(&region.stretches);
        Ok(confirm(subject, region, &point, options)?.map(|examined| (point, examined)))
    });
    let checked: Vec<_> = checked.into_iter().flatten_ok().collect::<Result<_, Error>>()?;
    Ok(Evidence {
        crossing: if wants_trace { crossing(subject, &by_size)? } else { None },
        diagnostics: warnings(subject, &checked),
        sources: checked.first().map_or(&subject.sources, |(_, examined)| &examined.sources).clone(),
    })
}

/// What `check` says at a point of a region; `None` if it reaches a limit.
pub fn confirm(
    subject: &Subject,
    region: &Region,
    point: &[Num],
    options: &Options,
) -> Result<Option<Examined>, Error> {
    let examined = match subject.examine(point, options) {
        Err(error) if error.kind == ErrorKind::Limit => return Ok(None),
        examined => examined?,
    };
    let agrees = match (&region.answer, &examined.answer) {
        (RegionAnswer::Error(_), RegionAnswer::Error(_)) => true,
        (claimed, found) if let Some((claimed, found)) = claimed.ends().zip(found.ends()) => {
            claimed[0] <= found[1] && found[0] <= claimed[1]
        }
        (claimed, found) => claimed == found,
    };
    let fault = || format!("the region of {} does not have the answer of that point", subject.place(point));
    if agrees { Ok(Some(examined)) } else { Err(NoAnswer::Internal(fault()).into()) }
}

/// Each with the first point that has it. That an action never fires is no news where a threshold rules it out.
fn warnings(subject: &Subject, checked: &[(Point, Examined)]) -> Vec<Diagnostic> {
    let is_everywhere = |warning: &Diagnostic| {
        checked.iter().all(|(_, it)| it.diagnostics.iter().any(|other| other.title == warning.title))
    };
    let all =
        checked.iter().flat_map(|(point, examined)| examined.diagnostics.iter().map(move |it| (point, it)));
    all.filter(|(_, it)| {
        (it.severity() == Severity::Warning || it.is(Code::ErrorsIncomplete))
            && (!it.is(Code::DeadAction) || is_everywhere(it))
    })
    .unique_by(|(_, warning)| (&warning.title, warning.labels.first().map(|label| label.0)))
    .map(|(point, warning)| Diagnostic {
        title: format!("at {}, {}", subject.place(point), warning.title),
        ..warning.clone()
    })
    .collect()
}

/// A run from where the answer is not the one hoped for, as near as can be to where it is. If that side has no run
/// to show, one from the other.
fn crossing(subject: &Subject, by_size: &[&Region]) -> Result<Option<Crossing>, Error> {
    let those = |wanted: &dyn Fn(&RegionAnswer) -> bool| {
        by_size.iter().copied().filter(|region| wanted(&region.answer)).collect_vec()
    };
    let errors = those(&|answer| matches!(answer, RegionAnswer::Error(_)));
    let bad = those(&|answer| *answer == RegionAnswer::Verdict(!subject.hoped));
    let good = those(&|answer| *answer == RegionAnswer::Verdict(subject.hoped) || answer.ends().is_some());
    let has_witness = subject.asking == Asking::Property && !bad.is_empty();
    let witnesses = if has_witness { &good[..] } else { &[] };
    for (inside, outside) in [(&bad[..], &good), (witnesses, &bad), (&errors, &good)] {
        let Some(largest) = outside.first().or(inside.first()) else { continue };
        let target = boxes::middle(&largest.stretches);
        let Some((region, point)) = nearest(subject, inside, &target) else { continue };
        let options = Options { traces: true, ..subject.options.clone() };
        if let Some(Examined { answer, trace: Some(trace), .. }) = confirm(subject, region, &point, &options)?
        {
            return Ok(Some(Crossing { point, answer, trace }));
        }
    }
    Ok(None)
}

fn nearest<'a>(subject: &Subject, regions: &[&'a Region], target: &[Num]) -> Option<(&'a Region, Point)> {
    let distance = |region: &Region| -> f64 {
        let along = |axis: usize| {
            let (stretch, value) = (&region.stretches[axis], &target[axis]);
            let gap = value - value.clamp(&stretch.from, &stretch.to);
            gap.divide(&subject.range[axis].width()).map_or(0.0, |gap| gap.to_f64().powi(2))
        };
        (0..target.len()).map(along).sum()
    };
    let (_, region) = regions.iter().map(|&it| (distance(it), it)).min_by(|a, b| a.0.total_cmp(&b.0))?;
    let value = |axis: usize| boxes::nearest(&region.stretches[axis], &target[axis], &subject.range[axis]);
    Some((region, (0..target.len()).map(value).collect()))
}
