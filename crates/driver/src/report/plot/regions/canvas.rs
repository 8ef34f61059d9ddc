//! Axes, boxes and legends.

use std::ops::Range;

use itertools::Itertools;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::shades::{Kind, Shades, shares};
use crate::report::plot::svg::{Area, Drawn, FONT, label, shortened, tick};
use crate::{Stretch, Tuning, Varied};

pub const LINE: i32 = 22;
pub const LEGEND: u32 = 270;
/// Nothing is drawn narrower.
const THINNEST: i32 = 2;
const MOST_CHARACTERS: usize = 100;

pub fn picture(size: (u32, u32), draw: impl FnOnce(&Area) -> Drawn) -> Drawn<String> {
    let mut text = String::new();
    {
        let root = SVGBackend::with_string(&mut text, size).into_drawing_area();
        root.fill(&WHITE)?;
        draw(&root)?;
        root.present()?;
    }
    // Smoothing would show a seam between any two boxes.
    Ok(text.replacen("<svg ", "<svg shape-rendering=\"crispEdges\" ", 1))
}

pub fn write(area: &Area, text: &str, at: (i32, i32)) -> Drawn {
    let style = TextStyle::from(FONT).pos(Pos::new(HPos::Left, VPos::Center));
    area.draw_text(&shortened(text, MOST_CHARACTERS), &style, at)
}

pub fn swatch(area: &Area, colour: RGBColor, text: &str, (x, y): (i32, i32)) -> Drawn {
    for style in [colour.filled(), BLACK.into()] {
        area.draw(&Rectangle::new([(x, y - 7), (x + 22, y + 7)], style))?;
    }
    write(area, text, (x + 30, y))
}

/// A ring for the least value, and a disc for the greatest.
pub fn mark(area: &Area, is_greatest: bool, at: (i32, i32)) -> Drawn {
    area.draw(&Circle::new(at, 7, WHITE.filled()))?;
    area.draw(&Circle::new(at, 5, if is_greatest { BLACK.filled() } else { BLACK.stroke_width(2) }))
}

/// Lists the kinds of answer from the height `top` down, and then the best values. Returns where that ends.
pub fn legend(area: &Area, tuning: &Tuning, mut top: i32) -> Drawn<i32> {
    for (kind, share) in shares(tuning).into_iter().filter(|(kind, _)| *kind != Kind::Number) {
        swatch(area, kind.colour(), &format!("{}: {share}", kind.name(tuning)), (10, top))?;
        top += LINE;
    }
    for (optimum, is_greatest) in tuning.best.iter().flatten().zip([false, true]) {
        if tuning.varied.len() < 3 {
            mark(area, is_greatest, (21, top))?;
        }
        write(
            area,
            &format!("{}: {}", if is_greatest { "greatest" } else { "least" }, optimum.value),
            (40, top),
        )?;
        top += LINE;
    }
    Ok(top)
}

/// The colours of a query's values, from the height `top` down.
pub fn colour_bar(area: &Area, shades: &Shades, top: i32) -> Drawn {
    const HEIGHT: i32 = 160;
    let Some(scale) = &shades.scale else { return Ok(()) };
    for step in (0..HEIGHT).step_by(2) {
        let colour = Shades::ramp(1.0 - f64::from(step) / f64::from(HEIGHT));
        area.draw(&Rectangle::new([(10, top + step), (32, top + step + 2)], colour.filled()))?;
    }
    for (quarter, beyond) in (0..=4).zip([" or more", "", "", "", " or less"]) {
        let value = scale.end - (scale.end - scale.start) * f64::from(quarter) / 4.0;
        let digits = 3 + (value.abs() / (scale.end - scale.start)).log10().clamp(0.0, 3.0) as usize;
        let text = tick(format!("{value:.0$e}", digits - 1).parse().unwrap_or(value), scale);
        write(area, &(text + if shades.is_clipped { beyond } else { "" }), (40, top + HEIGHT * quarter / 4))?;
    }
    write(area, "A box has the colour of", (10, top + HEIGHT + 30))?;
    write(area, "the middle of its bounds.", (10, top + HEIGHT + 30 + LINE))
}

/// With some room if it is one number.
pub fn roomy(Range { start, end }: Range<f64>) -> Range<f64> {
    let room = if end - start > 1e-12 * end.abs() { 0.0 } else { (end.abs() / 10.0).max(1e-3) };
    start - room..end + room
}

pub fn floats(stretch: &Stretch) -> Range<f64> {
    stretch.from.to_f64()..stretch.to.to_f64()
}

/// The inside of a pair of axes.
pub struct Canvas<'a> {
    area: Area<'a>,
    ranges: [Range<f64>; 2],
    /// The pixels of the lower and the upper end of each range.
    pub pixels: [[i32; 2]; 2],
}

impl<'a> Canvas<'a> {
    /// Without `up`, it has no vertical axis.
    pub fn new(
        area: &Area<'a>,
        title: &str,
        across: &Varied,
        up: Option<(&str, Range<f64>)>,
    ) -> Drawn<Canvas<'a>> {
        let (name, height) = up.clone().unwrap_or(("", 0.0..1.0));
        let (ranges, mut builder) = ([roomy(floats(&across.range)), roomy(height)], ChartBuilder::on(area));
        builder.margin(14).margin_right(30).caption(label(title), FONT).x_label_area_size(46);
        builder.y_label_area_size(if up.is_some() { 84 } else { 0 }).margin_left(if up.is_some() {
            6
        } else {
            30
        });
        let mut chart = builder.build_cartesian_2d(ranges[0].clone(), ranges[1].clone())?;
        let [column, row] = ranges.each_ref().map(|range| move |value: &f64| tick(*value, range));
        let mut mesh = chart.configure_mesh();
        mesh.disable_mesh().x_desc(label(&across.name)).y_desc(label(name)).label_style(FONT);
        mesh.x_labels(area.dim_in_pixel().0 as usize / 75 + 1).y_labels(7);
        mesh.x_label_formatter(&column).y_label_formatter(&row).draw()?;
        let (origin, [across, up]) = (area.get_base_pixel(), &ranges);
        let [low, high] =
            [(across.start, up.start), (across.end, up.end)].map(|point| chart.backend_coord(&point));
        let pixels = [[low.0 - origin.0, high.0 - origin.0], [low.1 - origin.1, high.1 - origin.1]];
        Ok(Canvas { area: area.clone(), ranges, pixels })
    }

    pub fn pixel(&self, axis: usize, value: f64) -> i32 {
        let (range, [first, last]) = (&self.ranges[axis], self.pixels[axis]);
        let position = ((value - range.start) / (range.end - range.start)).clamp(0.0, 1.0);
        first + (position * f64::from(last - first)).round() as i32
    }

    /// The first pixel of a range, and the one after the last.
    pub fn cover(&self, axis: usize, range: &Range<f64>) -> Range<i32> {
        let [one, two] = [range.start, range.end].map(|value| self.pixel(axis, value));
        let (start, end) = (one.min(two), one.max(two));
        if end - start >= THINNEST { start..end } else { start - THINNEST / 2..start + THINNEST / 2 }
    }

    pub fn fill(&self, [across, up]: &[Range<i32>; 2], colour: RGBColor) -> Drawn {
        self.area.draw(&Rectangle::new([(across.start, up.start), (across.end, up.end)], colour.filled()))
    }

    /// The narrowest go on top. Then comes the frame.
    pub fn paint(&self, boxes: impl Iterator<Item = ([Range<f64>; 2], RGBColor)>) -> Drawn {
        let narrowness = |sides: &[Range<f64>; 2]| {
            let share = |axis: usize| {
                (sides[axis].end - sides[axis].start) / (self.ranges[axis].end - self.ranges[axis].start)
            };
            share(0).min(share(1))
        };
        let sorted = boxes.sorted_by(|a, b| narrowness(&a.0).total_cmp(&narrowness(&b.0)));
        let placed =
            sorted.map(|(sides, colour)| ([0, 1].map(|axis| self.cover(axis, &sides[axis])), colour));
        let seen = placed.unique_by(|(sides, _)| sides.clone()).collect_vec();
        seen.into_iter().rev().try_for_each(|(sides, colour)| self.fill(&sides, colour))?;
        let [[left, right], [bottom, top]] = self.pixels;
        self.area.draw(&Rectangle::new([(left - 1, top - 1), (right + 1, bottom + 1)], BLACK))
    }

    pub fn mark(&self, is_greatest: bool, [across, up]: [f64; 2]) -> Drawn {
        mark(&self.area, is_greatest, (self.pixel(0, across), self.pixel(1, up)))
    }
}
