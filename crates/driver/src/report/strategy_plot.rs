//! How trust and gain move under a strategy.

use super::plot::panel::{Content, Panel};
use super::plot::svg::picture;
use crate::Error;
use crate::strategy::StrategyReport;

/// The means over many runs, and the gain of the typical one. `None` if there is nothing to draw.
pub fn chart(found: &StrategyReport) -> Result<Option<String>, Error> {
    let means = &found.means;
    let gains = found.gains.iter().flat_map(|typical| [("mean", &means.gains), ("typical run", typical)]);
    let gains: Vec<_> = gains.map(|(name, line)| (name.to_owned(), line.clone())).collect();
    let panel = |(title, lines): (&str, &[(String, Vec<f64>)])| {
        let points = |line: &[f64]| {
            line.iter().zip(0..).map(|(&height, step)| Some((f64::from(step), height))).collect()
        };
        (!lines.is_empty()).then(|| Panel {
            title: title.to_owned(),
            across: "step".to_owned(),
            columns: Vec::new(),
            left_out: 0,
            content: Content::Lines(lines.iter().map(|(name, line)| (name.clone(), points(line))).collect()),
        })
    };
    let all = [
        ("mean trust", &means.trusts[..]),
        (&format!("{} so far", found.reward), &gains),
        ("mean of what the rules read", &means.others),
    ];
    let panels: Vec<_> = all.into_iter().filter_map(panel).collect();
    (!panels.is_empty()).then(|| picture(&panels)).transpose()
}
