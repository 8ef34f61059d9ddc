//! Families of results, means over time with their bands, and histograms.

use itertools::Itertools;
use trust2smv_frontend::family_of;
use trust2smv_ir::{OrderedMap, Outcome, Value};

use super::panel::{Content, Panel};
use crate::report::families::{height, index_of, is_same_family};
use crate::{Bin, Moment, Report, Sample};

/// A larger family is drawn by rank, without names.
const MOST_NAMED: usize = 10;
const MOST_POINTS: usize = 600;
/// Of a family's curves.
const MOST_LINES: usize = 14;

pub fn panels(report: &Report, is_timed: bool) -> Vec<Panel> {
    let (all, across) =
        (report.outcomes_with_samples().collect_vec(), if is_timed { "time" } else { "step" });
    let mut panels = Vec::new();
    for members in all.chunk_by(|a, b| is_same_family(a.0, b.0)) {
        let (outcomes, samples): (Vec<_>, Vec<_>) = members.iter().copied().unzip();
        let curves = samples.iter().flatten().filter(|sample| !sample.over_time.is_empty()).collect_vec();
        panels.extend(outcomes[0].name.contains('[').then(|| family(&outcomes)).flatten());
        match &curves[..] {
            [] => {}
            [only] => panels.push(band(only, across, outcomes[0].estimate.map_or(0.0, |it| it.confidence))),
            _ => {
                let lines =
                    curves.iter().take(MOST_LINES).map(|it| (it.name.clone(), line(&it.over_time))).collect();
                let cut = if curves.len() > MOST_LINES {
                    format!(", the first {MOST_LINES}")
                } else {
                    String::new()
                };
                panels.push(panel(
                    format!("{}{cut}", family_of(&curves[0].name)),
                    across,
                    Content::Lines(lines),
                ));
            }
        }
        if let [Some(only)] = &samples[..] {
            panels.extend((!only.histogram.is_empty()).then(|| histogram(only)));
        }
    }
    panels
}

fn panel(title: String, across: &str, content: Content) -> Panel {
    Panel { title, across: across.to_owned(), columns: Vec::new(), left_out: 0, content }
}

/// Evenly spread, with the last.
fn thinned<T>(all: &[T]) -> impl DoubleEndedIterator<Item = &T> + Clone {
    let (last, others) = all.split_last().map_or((None, &[][..]), |(last, others)| (Some(last), others));
    others.iter().step_by(all.len().div_ceil(MOST_POINTS).max(1)).chain(last)
}

fn line(moments: &[Moment]) -> Vec<Option<(f64, f64)>> {
    thinned(moments).map(|it| Some((it.at, it.mean))).collect()
}

fn family(members: &[&Outcome]) -> Option<Panel> {
    let name = family_of(&members[0].name);
    let columns = || members.iter().map(|member| index_of(&member.name).to_owned()).collect();
    if members.iter().any(|member| matches!(member.value, Value::Verdict(_))) {
        let verdicts = members.iter().map(|member| height(member).map(|height| height == 1.0)).collect();
        let content = Content::Verdicts(String::new(), [(String::new(), verdicts)].into_iter().collect());
        return Some(Panel { columns: columns(), ..panel(name.to_owned(), "", content) });
    }
    let heights =
        members.iter().map(|member| height(member).filter(|height| height.is_finite())).collect_vec();
    let (is_named, left_out) =
        (members.len() <= MOST_NAMED, heights.iter().filter(|height| height.is_none()).count());
    let points = match is_named {
        true => (0..).zip(heights).map(|(place, height)| Some((f64::from(place), height?))).collect(),
        false => {
            let ranked = heights.into_iter().flatten().sorted_by(|a, b| b.total_cmp(a));
            let ranked =
                (1..).zip(ranked).map(|(rank, height)| Some((f64::from(rank), height))).collect_vec();
            thinned(&ranked).copied().collect()
        }
    };
    let title = format!("{name}{}", if members[0].estimate.is_some() { " (estimates)" } else { "" });
    let plain = panel(
        title,
        if is_named { "" } else { "rank" },
        Content::Lines([(String::new(), points)].into_iter().collect()),
    );
    (left_out < members.len()).then(|| Panel {
        columns: if is_named { columns() } else { Vec::new() },
        left_out,
        ..plain
    })
}

fn band(sample: &Sample, across: &str, confidence: f64) -> Panel {
    let shade = |name: String, ends: fn(&Moment) -> [f64; 2]| {
        let side = |side: usize| thinned(&sample.over_time).map(move |it| (it.at, ends(it)[side]));
        (name, side(0).chain(side(1).rev()).collect())
    };
    let shades = vec![
        shade(format!("confidence {confidence}"), |it| it.interval),
        shade("two standard errors".to_owned(), |it| {
            [it.mean - 2.0 * it.standard_error, it.mean + 2.0 * it.standard_error]
        }),
    ];
    let mean = [("mean".to_owned(), line(&sample.over_time))].into_iter().collect();
    panel(sample.name.clone(), across, Content::Shaded(mean, shades))
}

fn histogram(Sample { name, histogram, .. }: &Sample) -> Panel {
    let nearest =
        histogram.iter().tuple_windows().map(|(a, b)| b.from - a.from).reduce(f64::min).unwrap_or(1.0);
    let bar = |bin: &Bin| {
        let margin = if bin.from == bin.to { 0.4 * nearest } else { -0.04 * nearest };
        let (from, to, runs) = (bin.from - margin, bin.to + margin, bin.runs as f64);
        [(from, 0.0), (from, runs), (to, runs), (to, 0.0)]
    };
    let bars = (String::new(), histogram.iter().flat_map(bar).collect());
    panel(
        "runs".to_owned(),
        &format!("{name}, as each run ended"),
        Content::Shaded(OrderedMap::default(), vec![bars]),
    )
}
