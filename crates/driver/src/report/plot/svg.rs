//! Panels as SVG. Lines differ in dashes and markers as well as in colour, and verdicts in lightness, so a
//! print in grey loses nothing.

use std::ops::Range;

use itertools::Itertools;
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use trust2smv_ir::OrderedMap;

use super::panel::{Content, Panel, Shade};
use crate::{Error, ErrorKind};

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn<T = ()> = Result<T, DrawingAreaErrorKind<std::io::Error>>;

const PANEL: (u32, u32) = (600, 340);
pub(super) const FONT: (&str, u32) = ("sans-serif", 16);
/// About the width of a character, and the height of a line.
const CHARACTER: (u32, u32) = (8, 20);
const MAX_LEGEND_LINES: usize = 14;
const MAX_LABEL: usize = 44;
/// The picture grows to fit its legend, so that may be wider.
const MAX_LEGEND_LABEL: usize = 120;
/// A line with more points has no markers.
const MAX_MARKERS: usize = 40;
const COLOURS: [RGBColor; 5] = [
    RGBColor(0, 0, 0),
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(170, 51, 119),
];
const ZERO_LINE: RGBColor = RGBColor(110, 110, 110);
/// The length of a dash, and of a gap.
const DASHES: [(i32, i32); 3] = [(1000, 0), (9, 5), (3, 4)];
const MARKERS: [&[(i32, i32)]; 4] = [
    &[(-3, -3), (3, -3), (3, 3), (-3, 3)],
    &[(0, -5), (5, 4), (-5, 4)],
    &[(0, -5), (5, 0), (0, 5), (-5, 0)],
    &[(0, 5), (5, -4), (-5, -4)],
];
pub(super) const VERDICTS: [(Option<bool>, &str, RGBColor); 3] = [
    (Some(true), "true", RGBColor(166, 217, 200)),
    (Some(false), "false", RGBColor(122, 31, 43)),
    (None, "no answer", RGBColor(255, 255, 255)),
];

/// XML has no control characters. The middle goes, since the labels of one picture mostly differ at an end.
pub(super) fn shortened(text: &str, most: usize) -> String {
    let mut kept = text.chars().filter(|character| !character.is_control()).collect_vec();
    if kept.len() > most {
        kept.splice(most / 2..kept.len() - most / 2, ['…']);
    }
    kept.into_iter().collect()
}

pub(super) fn label(text: &str) -> String {
    shortened(text, MAX_LABEL)
}

fn width<'a>(texts: impl Iterator<Item = &'a String>, most: usize) -> u32 {
    texts.map(|text| shortened(text, most).chars().count() as u32).max().unwrap_or(0) * CHARACTER.0
}

/// `range` tells a true value near 0 from the noise of adding up steps.
pub(super) fn tick(value: f64, range: &Range<f64>) -> String {
    let value = if value.abs() < 1e-9 * (range.end - range.start) { 0.0 } else { value };
    let short: f64 = format!("{value:.5e}").parse().unwrap_or(0.0);
    if short == 0.0 || (1e-4..1e7).contains(&short.abs()) {
        (short + 0.0).to_string()
    } else {
        format!("{short:e}")
    }
}

fn named(names: &[String], position: f64) -> String {
    names
        .get(position.round() as usize)
        .filter(|_| (position - position.round()).abs() < 1e-6 && position > -0.5)
        .map_or(String::new(), |name| label(name))
}

/// From the least value to the greatest, with a margin.
fn span(values: impl Iterator<Item = f64>) -> Range<f64> {
    let (low, high) = values.minmax().into_option().unwrap_or((0.0, 1.0));
    let margin = if high - low > 1e-9 * high.abs() {
        (high - low) / 25.0
    } else if high == 0.0 {
        1.0
    } else {
        high.abs() / 10.0
    };
    low - margin..high + margin
}

pub fn picture(panels: &[Panel]) -> Result<String, Error> {
    let failure = |reason| Error::new(ErrorKind::Limit, format!("cannot draw the plot: {reason}"));
    if panels.is_empty() {
        Err(failure("there is no result".to_owned()))
    } else {
        svg(panels).map_err(|error| failure(error.to_string()))
    }
}

fn svg(panels: &[Panel]) -> Drawn<String> {
    let names = |panel: &Panel| match &panel.content {
        Content::Lines(lines) => width(lines.keys(), MAX_LEGEND_LABEL),
        Content::Shaded(lines, shades) => {
            width(lines.keys().chain(shades.iter().map(|it| &it.0)), MAX_LEGEND_LABEL)
        }
        Content::Verdicts(..) => 9 * CHARACTER.0,
    };
    let legend = panels.iter().map(names).max().filter(|&width| width > 0).map_or(0, |width| width + 60);
    let mut text = String::new();
    {
        let root = SVGBackend::with_string(&mut text, (PANEL.0 + legend, PANEL.1 * panels.len() as u32))
            .into_drawing_area();
        root.fill(&WHITE)?;
        for (panel, area) in panels.iter().zip(root.split_evenly((panels.len().max(1), 1))) {
            let (area, legend) = area.split_horizontally(PANEL.0);
            match &panel.content {
                Content::Lines(lines) => draw_lines(&area, &legend, panel, lines, &[])?,
                Content::Shaded(lines, shades) => draw_lines(&area, &legend, panel, lines, shades)?,
                Content::Verdicts(name, rows) => draw_verdicts(&area, &legend, panel, name, rows)?,
            }
        }
        root.present()?;
    }
    Ok(text)
}

/// Writes one line of a legend, and returns its height on the page.
fn legend_line(legend: &Area, position: usize, text: &str) -> Drawn<i32> {
    let height = 24 + position as i32 * CHARACTER.1 as i32;
    legend.draw_text(
        &shortened(text, MAX_LEGEND_LABEL),
        &TextStyle::from(FONT).pos(Pos::new(HPos::Left, VPos::Center)),
        (50, height),
    )?;
    Ok(height)
}

/// Draws the line in this `position` through `pixels`.
fn stroke(area: &Area, position: usize, pixels: &[(i32, i32)], marked: &[(i32, i32)]) -> Drawn {
    let (colour, (dash, gap)) = (COLOURS[position % COLOURS.len()], DASHES[position % DASHES.len()]);
    match gap {
        0 => area.draw(&PathElement::new(pixels, colour.stroke_width(2)))?,
        _ => area.draw(&plotters::element::DashedPathElement::new(
            pixels.to_vec(),
            dash,
            gap,
            colour.stroke_width(2),
        ))?,
    }
    let corners = |&(x, y): &(i32, i32)| {
        MARKERS[position % MARKERS.len()].iter().map(|corner| (x + corner.0, y + corner.1)).collect_vec()
    };
    marked.iter().try_for_each(|pixel| area.draw(&Polygon::new(corners(pixel), colour.filled())))
}

fn draw_lines(
    area: &Area,
    legend: &Area,
    panel: &Panel,
    lines: &OrderedMap<String, Vec<Option<(f64, f64)>>>,
    shades: &[Shade],
) -> Drawn {
    let points = || lines.values().flatten().flatten().chain(shades.iter().flat_map(|shade| &shade.1));
    let (across, are_whole) =
        (span(points().map(|point| point.0)), points().all(|point| point.0.fract() == 0.0));
    let up = span(points().map(|point| point.1));
    let ticks = if are_whole { ((across.end - across.start) as usize + 1).clamp(2, 10) } else { 10 };
    let mut builder = ChartBuilder::on(area);
    if panel.left_out > 0 {
        builder.caption(format!("{} not drawn: infinite, or only bounds are known", panel.left_out), FONT);
    }
    let mut chart = builder
        .margin(14)
        .x_label_area_size(46)
        .y_label_area_size(84)
        .build_cartesian_2d(across.clone(), up.clone())?;
    let column = |value: &f64| match &panel.columns[..] {
        [] if are_whole && (value - value.round()).abs() > 1e-6 => String::new(),
        [] => tick(*value, &across),
        names => named(names, *value),
    };
    let height = |value: &f64| tick(*value, &up);
    let mut mesh = chart.configure_mesh();
    mesh.x_desc(label(&panel.across))
        .y_desc(label(&panel.title))
        .label_style(FONT)
        .x_labels(ticks)
        .y_labels(7);
    mesh.x_label_formatter(&column)
        .y_label_formatter(&height)
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.12))
        .draw()?;
    if points().any(|point| point.1 < 0.0) && up.contains(&0.0) {
        // It parts gains from losses.
        chart.draw_series([PathElement::new([(across.start, 0.0), (across.end, 0.0)], ZERO_LINE)])?;
    }
    for (position, (name, corners)) in shades.iter().enumerate() {
        let colour = COLOURS[1].mix(0.5 / (shades.len() - position).pow(2) as f64).filled();
        chart.draw_series([Polygon::new(corners.clone(), colour)])?;
        if !name.is_empty() {
            let height = legend_line(legend, lines.len() + position, name)?;
            legend.draw(&Rectangle::new([(2, height - 7), (42, height + 7)], colour))?;
        }
    }
    let origin = area.get_base_pixel();
    for (position, (name, line)) in lines.iter().enumerate() {
        for stretch in line.split(Option::is_none) {
            let pixels = stretch
                .iter()
                .flatten()
                .map(|point| chart.backend_coord(point))
                .map(|(x, y)| (x - origin.0, y - origin.1))
                .collect_vec();
            let joined = if panel.columns.is_empty() { &pixels[..] } else { &[] };
            stroke(
                area,
                position,
                joined,
                if line.len() <= MAX_MARKERS || joined.len() < 2 { &pixels } else { &[] },
            )?;
        }
        if !name.is_empty() && position < MAX_LEGEND_LINES {
            let height = legend_line(legend, position, name)?;
            stroke(legend, position, &[(2, height), (42, height)], &[(22, height)])?;
        }
    }
    if lines.len() > MAX_LEGEND_LINES {
        legend_line(legend, MAX_LEGEND_LINES, &format!("and {} more", lines.len() - MAX_LEGEND_LINES))?;
    }
    Ok(())
}

fn draw_verdicts(
    area: &Area,
    legend: &Area,
    panel: &Panel,
    name: &str,
    rows: &OrderedMap<String, Vec<Option<bool>>>,
) -> Drawn {
    let (names, cells) = (rows.keys().cloned().collect_vec(), |count: usize| -0.5..count as f64 - 0.5);
    let mut builder = ChartBuilder::on(area);
    builder
        .margin(14)
        .caption(label(&panel.title), FONT)
        .x_label_area_size(46)
        .y_label_area_size(84.max(36 + width(names.iter(), MAX_LABEL)));
    let mut chart = builder.build_cartesian_2d(cells(panel.columns.len()), cells(rows.len()))?;
    let (column, row) = (|value: &f64| named(&panel.columns, *value), |value: &f64| named(&names, *value));
    let room = (480 / (16 + width(panel.columns.iter(), MAX_LABEL)) as usize).max(2);
    let mut mesh = chart.configure_mesh();
    mesh.disable_mesh().x_desc(label(&panel.across)).y_desc(label(name)).label_style(FONT);
    mesh.x_labels((panel.columns.len() + 1).min(room))
        .y_labels((rows.len() + 1).min(12))
        .x_label_formatter(&column)
        .y_label_formatter(&row)
        .draw()?;
    for (position, (verdict, text, colour)) in VERDICTS.into_iter().enumerate() {
        let all = rows.values().zip(0..).flat_map(|(verdicts, y)| {
            verdicts.iter().zip(0..).map(move |(found, x)| (*found, f64::from(x), f64::from(y)))
        });
        let corners =
            all.filter(|cell| cell.0 == verdict).map(|(_, x, y)| [(x - 0.5, y - 0.5), (x + 0.5, y + 0.5)]);
        let edge = if panel.columns.len().max(rows.len()) <= 60 { BLACK.mix(0.3) } else { TRANSPARENT };
        chart.draw_series(corners.flat_map(|corners| {
            [colour.filled(), edge.into()].map(|style| Rectangle::new(corners, style))
        }))?;
        let height = legend_line(legend, position, text)?;
        [colour.filled(), BLACK.into()].into_iter().try_for_each(|style| {
            legend.draw(&Rectangle::new([(20, height - 7), (42, height + 7)], style))
        })?;
    }
    Ok(())
}
