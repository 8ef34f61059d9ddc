//! One parameter.

use plotters::prelude::BLACK;

use super::canvas::{Canvas, LEGEND, LINE, floats, legend, picture, roomy, swatch, write};
use super::shades::{Kind, Shades};
use crate::report::plot::svg::Drawn;
use crate::{Region, Tuning};

const WIDTH: u32 = 760;
const STRIP: u32 = 150;
const BAND: u32 = 400;
/// With more regions, only their shares are listed.
const MOST_LISTED: usize = 12;

/// Verdicts. The words below tell the ends, which no picture can.
pub fn strip(tuning: &Tuning, shades: &Shades) -> Drawn<String> {
    let is_listed = tuning.regions.len() <= MOST_LISTED;
    let lines = if is_listed { tuning.regions.len() } else { 4 } as u32;
    picture((WIDTH, STRIP + (lines + 1) * LINE as u32), |root| {
        let (above, below) = root.split_vertically(STRIP);
        let painted = |region: &Region| ([floats(&region.stretches[0]), 0.0..1.0], shades.colour(region));
        Canvas::new(&above, &tuning.subject, &tuning.varied[0], None)?
            .paint(tuning.regions.iter().map(painted))?;
        if !is_listed {
            return legend(&below.margin(0, 0, 20, 0), tuning, LINE / 2).map(drop);
        }
        tuning.regions.iter().zip(0..).try_for_each(|(region, line)| {
            let text = format!(
                "{} for {}",
                Kind::of(&region.answer).name(tuning),
                tuning.condition(&region.stretches)
            );
            swatch(&below, shades.colour(region), &text, (30, LINE / 2 + line * LINE))
        })
    })
}

/// The bounds of a query. Its curve lies within the boxes, and nothing is drawn between them.
pub fn band(tuning: &Tuning, shades: &Shades) -> Drawn<String> {
    let scale = roomy(shades.scale.clone().unwrap_or(0.0..1.0));
    let margin = (scale.end - scale.start) / 25.0;
    let whole = scale.start - margin..scale.end + margin;
    picture((WIDTH - 120 + LEGEND, BAND), |root| {
        let (area, beside) = root.split_horizontally(WIDTH - 120);
        let canvas = Canvas::new(&area, "", &tuning.varied[0], Some((&tuning.subject, whole.clone())))?;
        let painted = |Region { stretches, answer, .. }: &Region| {
            let (kind, ends) =
                (Kind::of(answer), answer.ends().map_or(whole.clone(), |[low, high]| low..high));
            let height = match kind {
                Kind::Number if ends.start > whole.end || ends.end < whole.start => return None,
                Kind::Number => ends,
                Kind::Unbounded => ends.start.min(scale.end)..ends.end.max(scale.start),
                _ => whole.clone(),
            };
            Some(([floats(&stretches[0]), height], kind.colour()))
        };
        canvas.paint(tuning.regions.iter().filter_map(painted))?;
        // White on white would look like a gap in the curve.
        for region in tuning.regions.iter().filter(|region| Kind::of(&region.answer) == Kind::Undecided) {
            let (across, up) = (canvas.cover(0, &floats(&region.stretches[0])), canvas.cover(1, &whole));
            [across.start, across.end]
                .into_iter()
                .try_for_each(|x| canvas.fill(&[x..x + 1, up.clone()], BLACK))?;
        }
        for (optimum, is_greatest) in tuning.best.iter().flatten().zip([false, true]) {
            canvas.mark(is_greatest, [optimum.point[0].to_f64(), optimum.value.to_f64()])?;
        }
        swatch(&beside, Kind::Number.colour(), "proven bounds", (10, 40))?;
        let bottom = legend(&beside, tuning, 40 + LINE)?;
        if shades.is_clipped {
            write(&beside, "Some lie off the scale.", (10, bottom + LINE))
        } else {
            Ok(())
        }
    })
}
