//! A box in floats.

use std::array::from_fn;

use super::ends::Ends;
use super::form::{AXES, Form, Jet, NOISE};
use crate::stretch::Stretch;

/// A parameter is `middle` plus `radius` times a number from -1 to 1.
#[derive(Clone, Copy)]
struct Axis {
    middle: f64,
    radius: f64,
    range: Ends,
}

#[derive(Clone, Copy)]
pub struct Axes([Axis; AXES]);

impl Axes {
    pub fn new(stretches: &[Stretch]) -> Axes {
        Axes(from_fn(|axis| {
            let range =
                stretches.get(axis).map_or(Ends::ZERO, |all| Ends::of(&all.from).hull(Ends::of(&all.to)));
            let middle = range.low / 2.0 + range.high / 2.0;
            Axis { middle, radius: range.plus(Ends::point(-middle)).size(), range }
        }))
    }

    /// Its middle alone.
    pub fn middle(&self) -> Axes {
        Axes(self.0.map(|Axis { middle, .. }| Axis { middle, radius: 0.0, range: Ends::point(middle) }))
    }

    pub fn parameter(&self, axis: usize) -> Form {
        let Axis { middle, radius, range } = self.0[axis];
        let slopes = from_fn(|other| if other == axis { radius } else { 0.0 });
        Form::new(Jet { value: middle, slopes }, Ends::ZERO, range)
    }

    /// Its radius, relative to the size of its numbers.
    pub fn wobble(&self, axis: usize) -> f64 {
        self.0[axis].radius / self.0[axis].range.size().max(f64::MIN_POSITIVE)
    }

    /// What share of the width of `outer` it has.
    pub fn share_of(&self, outer: &Axes, axis: usize) -> f64 {
        if outer.0[axis].radius > 0.0 { self.0[axis].radius / outer.0[axis].radius } else { 0.0 }
    }

    /// A `form` over the box `outer`, which holds this one, as a form over this one.
    pub fn narrowed(&self, form: &Form, outer: &Axes) -> Form {
        let (mut jet, mut size) = (form.jet, form.jet.value.abs());
        for axis in (0..AXES).filter(|&axis| outer.0[axis].radius > 0.0) {
            let shift =
                jet.slopes[axis] * ((self.0[axis].middle - outer.0[axis].middle) / outer.0[axis].radius);
            jet.value += shift;
            jet.slopes[axis] *= self.share_of(outer, axis);
            size += shift.abs() + jet.slopes[axis].abs();
        }
        Form::new(jet, form.rest.plus(Ends::within(NOISE * size)), form.range)
    }
}
