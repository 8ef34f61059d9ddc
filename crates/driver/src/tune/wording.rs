//! Regions in words.

use itertools::Itertools;
use trust2smv_engine::Stretch;
use trust2smv_ir::Num;

use super::boxes;
use super::results::{Asking, Region, RegionAnswer, Tuning};

impl Tuning {
    /// A box as conditions, such as `2/5 < th <= 1/2 and price = 3`. A whole range is left out, unless all are.
    pub fn condition(&self, stretches: &[Stretch]) -> String {
        let is_all = self.varied.iter().map(|varied| &varied.range).eq(stretches);
        let below = |included| if included { "<=" } else { "<" };
        let narrowed = self.varied.iter().zip(stretches).filter(|(all, part)| is_all || all.range != **part);
        let words = narrowed.map(|(varied, part)| {
            let (name, from, to) = (&varied.name, Tuning::fraction(&part.from), Tuning::fraction(&part.to));
            match part.is_point() {
                true => format!("{name} = {from}"),
                false => {
                    format!("{from} {} {name} {} {to}", below(part.includes_from), below(part.includes_to))
                }
            }
        });
        words.format(" and ").to_string()
    }

    /// A point, such as `th = 2/5, price = 3`.
    pub fn place(&self, point: &[Num]) -> String {
        let each = self.varied.iter().zip(point);
        each.map(|(varied, value)| format!("{} = {}", varied.name, Tuning::fraction(value))).join(", ")
    }

    /// An answer in a word or two, such as `holds` or `0.25 to 0.3`.
    pub fn label(&self, answer: &RegionAnswer) -> String {
        match (answer, self.asking) {
            (RegionAnswer::Verdict(true), Asking::Resistance) => "resists".to_owned(),
            (RegionAnswer::Verdict(false), Asking::Resistance) => "does not resist".to_owned(),
            (RegionAnswer::Verdict(verdict), _) => if *verdict { "holds" } else { "fails" }.to_owned(),
            (RegionAnswer::Value(None), _) => "none".to_owned(),
            (RegionAnswer::Value(Some(value)), _) => value.to_string(),
            (RegionAnswer::Interval(low, high), _) => {
                format!("{} to {}", outward(*low, false), outward(*high, true))
            }
            (RegionAnswer::Error(_), _) => "error".to_owned(),
            (RegionAnswer::Undecided, _) => "undecided".to_owned(),
        }
    }

    /// The share of the volume that a box has.
    pub fn share(&self, stretches: &[Stretch]) -> f64 {
        boxes::share(stretches, &self.varied.iter().map(|varied| varied.range.clone()).collect_vec())
    }

    /// The same knowledge in at most so many regions, if that can be had: along one parameter, neighbouring
    /// intervals are joined into wider ones.
    pub fn outline(&self, most: usize) -> Option<Vec<Region>> {
        let mut regions = self.regions.clone();
        if regions.len() > most && self.varied.len() == 1 {
            let widest = &self.varied[0].range.width() * &Num::ratio(3, most as i64);
            regions.dedup_by(|later, earlier| {
                let joined =
                    earlier.stretches[0].joined(&later.stretches[0]).filter(|it| it.width() <= widest);
                let (
                    Some(joined),
                    &RegionAnswer::Interval(low, high),
                    &RegionAnswer::Interval(least, greatest),
                ) = (joined, &later.answer, &earlier.answer)
                else {
                    return false;
                };
                let answer = RegionAnswer::Interval(low.min(least), high.max(greatest));
                *earlier = Region { stretches: vec![joined], answer };
                true
            });
        }
        (regions.len() <= most).then_some(regions)
    }

    /// An end as `2/5` or `3`, never as a decimal.
    pub fn fraction(value: &Num) -> String {
        let denominator = value.denominator();
        if value.is_integer() { value.to_string() } else { format!("{}/{denominator}", value * &denominator) }
    }
}

/// A bound to four significant digits, rounded so that it stays one, but for the noise of floats.
fn outward(bound: f64, upward: bool) -> String {
    if bound.is_infinite() {
        return if bound < 0.0 { "-infinity" } else { "infinity" }.to_owned();
    }
    if bound.abs() < 1e-300 {
        return "0".to_owned();
    }
    let unit = 10f64.powi(bound.abs().log10().floor() as i32 - 3);
    let digits = if upward { (bound / unit - 1e-9).ceil() } else { (bound / unit + 1e-9).floor() };
    let rounded: f64 = format!("{:.3e}", digits * unit).parse().unwrap_or(bound);
    if (1e-6..1e15).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}
