//! The points of a sweep: every combination of one value from each axis.

use trust2smv_ir::{Code, Control, Diagnostic, Num};

use crate::{Error, ErrorKind, Settings};

const MAX_POINTS: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Knob {
    Param,
    Trust,
    Attack,
}

/// One setting that a sweep varies.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Axis {
    /// That of the `param`, or else `trust` or `attack`.
    pub name: String,
    /// Each as [`Settings`] takes it.
    pub values: Vec<String>,
    knob: Knob,
}

/// The last axis changes fastest.
#[derive(Clone, Debug)]
pub struct Grid {
    axes: Vec<Axis>,
    base: Settings,
    warnings: Vec<Diagnostic>,
}

/// A decimal or a fraction, with its sign.
pub fn number(text: &str) -> Option<Num> {
    let text = text.trim();
    match (text.strip_prefix(['-', '−']), text.split_once('/')) {
        (Some(rest), _) => Some(-&number(rest)?),
        (None, Some((numerator, denominator))) => number(numerator)?.divide(&number(denominator)?),
        (None, None) if text.strip_prefix('.').is_some_and(|rest| !rest.is_empty()) => {
            Num::parse(&format!("0{text}"))
        }
        (None, None) => {
            Num::parse(Some(text).filter(|text| text.starts_with(|first: char| first.is_ascii_digit()))?)
        }
    }
}

/// Splits at the commas outside brackets.
fn items(list: &str) -> impl Iterator<Item = &str> {
    let mut depth = 0;
    let is_separator = move |character| {
        depth += i32::from("([{".contains(character)) - i32::from(")]}".contains(character));
        character == ',' && depth == 0
    };
    list.split(is_separator).map(str::trim)
}

/// The values that one item of a list stands for. `warn` hears of a range that seems to lack its step.
fn expand(item: &str, mut warn: impl FnMut(String, String)) -> Result<Vec<String>, String> {
    let numbers =
        |separator| item.split(separator).map(number).collect::<Option<Vec<_>>>().unwrap_or_default();
    let (first, step, last) = match (&numbers("..")[..], &numbers(":")[..]) {
        ([first, last], _) => (first.clone(), Num::ONE, last.clone()),
        (_, [first, step, last]) => (first.clone(), step.clone(), last.clone()),
        (_, [_, _]) => return Err(format!("`{item}` is no range; write FIRST..LAST, or FIRST:STEP:LAST")),
        _ if item.is_empty() => return Err("a value is missing".to_owned()),
        _ => return Ok(vec![item.to_owned()]),
    };
    let steps = (&last - &first).divide(&step).ok_or_else(|| format!("the step of `{item}` is zero"))?;
    match steps.floor().to_i64().filter(|&steps| steps < MAX_POINTS as i64) {
        _ if steps.is_negative() => Err(format!("the range `{item}` is empty")),
        Some(steps) => {
            let value = |count| &first + &(&step * &Num::int(count));
            if value(steps) != last && (steps == 0 || item.contains("..")) {
                let extent = if steps == 0 { "has only the value" } else { "ends at" };
                let finer = &(&last - &first) * &Num::ratio(1, 4);
                warn(
                    format!("`{item}` goes in steps of {step}, so it {extent} {}", value(steps)),
                    format!("give a step, as in `{first}:{finer}:{last}`"),
                );
            }
            Ok((0..=steps).map(|count| value(count).to_string()).collect())
        }
        None => Err(format!("`{item}` has more than {MAX_POINTS} values, which is the limit of a sweep")),
    }
}

impl Axis {
    /// The value as a number, if it is one.
    pub fn number(&self, value: usize) -> Option<Num> {
        number(&self.values[value]).filter(|_| self.knob == Knob::Param)
    }

    fn set(&self, value: usize, settings: &mut Settings) {
        let value = self.values[value].clone();
        match self.knob {
            Knob::Param => settings.defines.push((self.name.clone(), value)),
            Knob::Trust => settings.trust = Some(value),
            Knob::Attack => {
                settings.attack = Some(value).filter(|attack| !attack.is_empty() && attack != "none")
            }
        }
    }
}

impl Grid {
    /// Reads each define, the trust instance and the attack of `lists` as a list. The attack `none` is no attack.
    pub fn new(lists: &Settings) -> Result<Grid, Error> {
        let usage = |message| Error::new(ErrorKind::Usage, message);
        let (mut axes, mut warnings) = (Vec::<Axis>::new(), Vec::new());
        for (name, list) in &lists.defines {
            if axes.iter().any(|axis| axis.name == *name) {
                return Err(usage(format!(
                    "{} is given twice; put its values in one list",
                    Control::Define(name)
                )));
            }
            let mut warn = |title, hint| {
                warnings.push(
                    Diagnostic::of(Code::RangeMissesEnd, format!("{}: {title}", Control::Define(name)))
                        .hint(hint),
                );
            };
            let values = items(list)
                .map(|item| expand(item, &mut warn))
                .collect::<Result<Vec<_>, _>>()
                .map_err(|reason| usage(format!("{}: {reason}", Control::Define(name))))?;
            axes.push(Axis { name: name.clone(), values: values.concat(), knob: Knob::Param });
        }
        for (name, list, knob) in
            [("trust", &lists.trust, Knob::Trust), ("attack", &lists.attack, Knob::Attack)]
        {
            axes.extend(list.as_ref().map(|list| Axis {
                name: name.to_owned(),
                values: items(list).map(String::from).collect(),
                knob,
            }));
        }
        let count: f64 = axes.iter().map(|axis| axis.values.len() as f64).product();
        if count > MAX_POINTS as f64 {
            return Err(usage(format!(
                "the grid has {count} points, and the limit of a sweep is {MAX_POINTS}"
            )));
        }
        let mut base = lists.clone();
        base.defines.clear();
        Ok(Grid { axes, base, warnings })
    }

    /// One for each range that stops short of its last value for want of a finer step.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The last one varies fastest.
    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    /// The number of points.
    pub fn count(&self) -> usize {
        self.axes.iter().map(|axis| axis.values.len()).product()
    }

    /// The position of a point's value on each axis.
    pub fn coordinates(&self, mut point: usize) -> Vec<usize> {
        let digit = |axis: &Axis| {
            let value = point % axis.values.len();
            point /= axis.values.len();
            value
        };
        let mut coordinates: Vec<usize> = self.axes.iter().rev().map(digit).collect();
        coordinates.reverse();
        coordinates
    }

    /// What a point is loaded with.
    pub fn settings(&self, point: usize) -> Settings {
        let mut settings = self.base.clone();
        self.axes
            .iter()
            .zip(self.coordinates(point))
            .for_each(|(axis, value)| axis.set(value, &mut settings));
        settings
    }

    /// The first point, and one for each other value that is no number, and so could be a misspelt name.
    pub(crate) fn samples(&self) -> Vec<usize> {
        let (mut points, mut stride) = (vec![0], self.count());
        for axis in &self.axes {
            stride /= axis.values.len();
            points.extend(
                (1..axis.values.len())
                    .filter(|&value| axis.number(value).is_none())
                    .map(|value| value * stride),
            );
        }
        points
    }
}
