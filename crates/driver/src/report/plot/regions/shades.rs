//! The colour of each answer. They differ in lightness, so a print in grey loses little.

use std::ops::Range;

use itertools::Itertools;
use plotters::style::RGBColor;

use crate::report::plot::svg::VERDICTS;
use crate::{Region, RegionAnswer, Tuning};

/// From the least value to the greatest.
const RAMP: [[f64; 3]; 5] =
    [[68.0, 1.0, 84.0], [59.0, 82.0, 139.0], [33.0, 145.0, 140.0], [94.0, 201.0, 98.0], [253.0, 231.0, 37.0]];
/// Near a pole, this share of the volume at either end may be left off the scale,
const OUTLIERS: f64 = 0.03;
/// if it would make the scale so many times as long.
const STRETCH: f64 = 4.0;

/// What a region is painted as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Holds,
    Fails,
    Number,
    Infinite,
    /// One end of its interval is.
    Unbounded,
    NoValue,
    Error,
    Undecided,
    /// Of a column of boxes with different answers.
    Mixed,
}

impl Kind {
    pub fn of(answer: &RegionAnswer) -> Kind {
        match (answer, answer.ends()) {
            (RegionAnswer::Verdict(true), _) => Kind::Holds,
            (RegionAnswer::Verdict(false), _) => Kind::Fails,
            (_, Some([low, high])) if low.is_finite() && high.is_finite() => Kind::Number,
            (_, Some([low, high])) if low == high => Kind::Infinite,
            (_, Some(_)) => Kind::Unbounded,
            (RegionAnswer::Value(_), _) => Kind::NoValue,
            (RegionAnswer::Error(_), _) => Kind::Error,
            _ => Kind::Undecided,
        }
    }

    pub fn name(self, tuning: &Tuning) -> String {
        match self {
            Kind::Holds | Kind::Fails => tuning.label(&RegionAnswer::Verdict(self == Kind::Holds)),
            Kind::Mixed => format!("depends on {}", tuning.varied.last().map_or("", |varied| &varied.name)),
            Kind::Number => "bounded".to_owned(),
            Kind::Infinite => "infinite".to_owned(),
            Kind::Unbounded => "unbounded".to_owned(),
            Kind::NoValue => "no value".to_owned(),
            Kind::Error => "model error".to_owned(),
            Kind::Undecided => "undecided".to_owned(),
        }
    }

    pub fn colour(self) -> RGBColor {
        match self {
            Kind::Holds => VERDICTS[0].2,
            Kind::Fails => VERDICTS[1].2,
            Kind::Number => RGBColor(0, 114, 178),
            Kind::Infinite => RGBColor(213, 94, 0),
            Kind::Unbounded => RGBColor(244, 190, 214),
            Kind::NoValue => RGBColor(200, 200, 200),
            Kind::Error => RGBColor(0, 0, 0),
            Kind::Undecided => VERDICTS[2].2,
            Kind::Mixed => RGBColor(230, 159, 0),
        }
    }
}

/// Each kind of answer that occurs, with its share of the volume in words.
pub fn shares(tuning: &Tuning) -> Vec<(Kind, String)> {
    let all = tuning.regions.iter().map(|region| (Kind::of(&region.answer), tuning.share(&region.stretches)));
    let totals = all.into_grouping_map().sum();
    let words = |share: f64| match 100.0 * share {
        0.0 => "no volume".to_owned(),
        ..0.01 => "under 0.01%".to_owned(),
        percent @ 99.99.. if percent < 100.0 - 1e-10 => "over 99.99%".to_owned(),
        percent => format!("{}%", (100.0 * percent).round() / 100.0),
    };
    totals.into_iter().map(|(kind, share)| (kind, words(share))).sorted().collect()
}

pub struct Shades {
    /// The values of a query that the colours, or the heights, stand for.
    pub scale: Option<Range<f64>>,
    /// Whether some lie beyond.
    pub is_clipped: bool,
}

impl Shades {
    pub fn new(tuning: &Tuning) -> Shades {
        let numbers = tuning.regions.iter().filter(|region| Kind::of(&region.answer) == Kind::Number);
        let numbers =
            numbers.filter_map(|it| Some((it.answer.ends()?, tuning.share(&it.stretches)))).collect_vec();
        let total: f64 = numbers.iter().map(|number| number.1).sum();
        // The value beyond which so much of the volume lies, on one side.
        let reach = |end: usize, left_out: f64| {
            let sign = if end == 0 { 1.0 } else { -1.0 };
            let mut passed = 0.0;
            let mut sorted = numbers.iter().sorted_by(|a, b| (sign * a.0[end]).total_cmp(&(sign * b.0[end])));
            let found = sorted.find(|(_, share)| {
                passed += share;
                passed >= left_out * total
            });
            found.map(|(ends, _)| ends[end])
        };
        let [whole, most] = [0.0, OUTLIERS].map(|left_out| Some(reach(0, left_out)?..reach(1, left_out)?));
        let length = |range: &Option<Range<f64>>| range.as_ref().map_or(0.0, |range| range.end - range.start);
        let is_clipped = length(&most) > 0.0 && length(&whole) > STRETCH * length(&most);
        Shades { scale: if is_clipped { most } else { whole }, is_clipped }
    }

    /// From 0 to 1 along the scale.
    pub fn ramp(position: f64) -> RGBColor {
        let place = position.clamp(0.0, 1.0) * (RAMP.len() - 1) as f64;
        let below = (place as usize).min(RAMP.len() - 2);
        let mixed =
            |at: usize| RAMP[below][at] + (place - below as f64) * (RAMP[below + 1][at] - RAMP[below][at]);
        RGBColor(mixed(0) as u8, mixed(1) as u8, mixed(2) as u8)
    }

    pub fn colour(&self, Region { answer, .. }: &Region) -> RGBColor {
        match (Kind::of(answer), answer.ends(), &self.scale) {
            (Kind::Number, Some([low, high]), Some(Range { start, end })) => {
                Shades::ramp(if start < end { (low / 2.0 + high / 2.0 - start) / (end - start) } else { 0.5 })
            }
            (kind, ..) => kind.colour(),
        }
    }
}
