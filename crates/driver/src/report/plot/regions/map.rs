//! Two parameters, or three.

use itertools::Itertools;

use super::canvas::{Canvas, LEGEND, LINE, colour_bar, floats, legend, picture, swatch, write};
use super::shades::{Kind, Shades};
use crate::report::plot::svg::{Area, Drawn};
use crate::{Num, Region, Tuning};

const MAP: (u32, u32) = (640, 560);
const SLICE: (u32, u32) = (360, 320);
/// Rows and columns of panels.
const PANELS: (usize, usize) = (2, 3);

fn canvas<'a>(area: &Area<'a>, title: &str, tuning: &Tuning) -> Drawn<Canvas<'a>> {
    let up = &tuning.varied[1];
    Canvas::new(area, title, &tuning.varied[0], Some((&up.name, floats(&up.range))))
}

fn paint<'a>(canvas: &Canvas, regions: impl Iterator<Item = &'a Region>, shades: &Shades) -> Drawn {
    canvas.paint(
        regions.map(|region| ([0, 1].map(|axis| floats(&region.stretches[axis])), shades.colour(region))),
    )
}

pub fn map(tuning: &Tuning, shades: &Shades) -> Drawn<String> {
    picture((MAP.0 + LEGEND, MAP.1), |root| {
        let (area, beside) = root.split_horizontally(MAP.0);
        let canvas = canvas(&area, &tuning.subject, tuning)?;
        paint(&canvas, tuning.regions.iter(), shades)?;
        for (optimum, is_greatest) in tuning.best.iter().flatten().zip([false, true]) {
            canvas.mark(is_greatest, [0, 1].map(|axis| optimum.point[axis].to_f64()))?;
        }
        colour_bar(&beside, shades, legend(&beside, tuning, 48)? + LINE)
    })
}

/// Maps for some values of the third parameter. Those can miss something, so verdicts also get a map for all values.
pub fn slices(tuning: &Tuning, shades: &Shades) -> Drawn<String> {
    let (third, width) = (&tuning.varied[2], SLICE.0 * PANELS.1 as u32);
    picture((width + LEGEND, SLICE.1 * PANELS.0 as u32), |root| {
        let (area, beside) = root.split_horizontally(width);
        let mut panels = area.split_evenly(PANELS);
        write(&beside, &tuning.subject, (10, 24))?;
        let bottom = legend(&beside, tuning, 32 + LINE)?;
        if let Some(last) = panels.pop_if(|_| shades.scale.is_none()) {
            project(&canvas(&last, &format!("for every {}", third.name), tuning)?, tuning)?;
            swatch(&beside, Kind::Mixed.colour(), &Kind::Mixed.name(tuning), (10, bottom))?;
        }
        for (panel, position) in panels.iter().zip(0..) {
            let value =
                &third.range.from + &(&third.range.width() * &Num::ratio(position, panels.len() as i64 - 1));
            let met = tuning.regions.iter().filter(|region| region.stretches[2].contains(&value));
            paint(&canvas(panel, &format!("{} = {value}", third.name), tuning)?, met, shades)?;
        }
        colour_bar(&beside, shades, bottom + LINE)
    })
}

/// Gives each pixel the answer that all boxes over it share.
fn project(canvas: &Canvas, tuning: &Tuning) -> Drawn {
    let [[_, right], [bottom, _]] = canvas.pixels;
    // The one kind that is decided, and whether some box is not.
    let mut rows = vec![vec![(None, false); right as usize + 2]; bottom as usize + 2];
    for region in &tuning.regions {
        let kind = Kind::of(&region.answer);
        let [across, up] = [0, 1].map(|axis| canvas.cover(axis, &floats(&region.stretches[axis])));
        for row in &mut rows[up.start as usize..up.end as usize] {
            for (decided, is_open) in &mut row[across.start as usize..across.end as usize] {
                match kind {
                    Kind::Undecided => *is_open = true,
                    _ => {
                        *decided =
                            Some(if decided.is_none_or(|known| known == kind) { kind } else { Kind::Mixed })
                    }
                }
            }
        }
    }
    for (row, y) in rows.iter().zip(0..) {
        let kinds =
            row.iter().map(|&(decided, is_open)| decided.filter(|&kind| kind == Kind::Mixed || !is_open));
        let mut x = 0;
        for (length, kind) in kinds.dedup_with_count() {
            let across = x..x + length as i32;
            x = across.end;
            kind.map_or(Ok(()), |kind| canvas.fill(&[across, y..y + 1], kind.colour()))?;
        }
    }
    canvas.paint(std::iter::empty())
}
