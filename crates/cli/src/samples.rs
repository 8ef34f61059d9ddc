//! Curves over time and histograms, for a terminal.

use std::io::Result;

use codespan_reporting::term::termcolor::{Color, WriteColor};
use trust2smv_driver::phrases::short;
use trust2smv_driver::{Bin, Moment, Quantity, Sample};

use crate::colour::coloured;
use crate::table::{self, Cell};

const MOST_MOMENTS: usize = 10;
const LONGEST_BAR: u64 = 40;

/// Returns whether there was anything to write.
pub fn write(out: &mut dyn WriteColor, Sample { name, over_time, histogram, .. }: &Sample) -> Result<bool> {
    if let Some((last, earlier)) = over_time.split_last() {
        coloured(out, Color::Cyan, &format!("\n{name} over time:\n"))?;
        let row = |it: &Moment| {
            let shown = Quantity::within(it.mean, it.interval[0], it.interval[1]).shown(true);
            [
                format!("  {}", short(it.at, 7)),
                short(it.mean, 4),
                shown.range.unwrap_or_default(),
                short(it.standard_error, 2),
            ]
        };
        let moments = earlier.iter().step_by(earlier.len().div_ceil(MOST_MOMENTS).max(1)).chain([last]);
        let rows = [["  at", "mean", "interval", "standard error"].map(String::from)]
            .into_iter()
            .chain(moments.map(row));
        table::write(out, &rows.map(|row| row.map(Cell::plain).into()).collect::<Vec<_>>())?;
    }
    let Some(most) = histogram.iter().map(|bin| bin.runs).max() else { return Ok(false) };
    coloured(out, Color::Cyan, &format!("\n{name}, as each run ended:\n"))?;
    let row = |bin: &Bin| {
        let end = if bin.to > bin.from { format!(" to {}", short(bin.to, 7)) } else { String::new() };
        let bar = (bin.runs > 0).then(|| "#".repeat((bin.runs * LONGEST_BAR).div_ceil(most) as usize));
        [format!("  {}{end}", short(bin.from, 7)), bin.runs.to_string()]
            .into_iter()
            .chain(bar)
            .map(Cell::plain)
            .collect()
    };
    table::write(out, &histogram.iter().map(row).collect::<Vec<_>>()).map(|()| true)
}
