//! What keeps bounds from being closer.

use std::array::from_fn;

use super::numbers::{AXES, Form};

/// Bounds that are closer than this, relative to the numbers that they come from, are mostly rounding.
pub const RESOLUTION: f64 = 1e-10;

/// Of some forms, the shares of their widths that are due to each slope and to the rests.
#[derive(Clone, Copy, Default)]
pub struct Doubt {
    pub slopes: [f64; AXES],
    pub rest: f64,
}

impl Doubt {
    /// Of a form that comes from numbers as large as `scale`.
    pub fn of(form: &Form, scale: f64) -> Doubt {
        let width = 2.0 * form.jet.spread() + form.rest.width();
        match form.range.width() <= RESOLUTION * scale {
            true => Doubt::default(),
            false if width.is_finite() => Doubt {
                slopes: form.jet.slopes.map(|slope| 2.0 * slope.abs() / width),
                rest: form.rest.width() / width,
            },
            false => Doubt { rest: 1.0, ..Doubt::default() },
        }
    }

    pub fn plus(self, other: Doubt) -> Doubt {
        Doubt { slopes: from_fn(|axis| self.slopes[axis] + other.slopes[axis]), rest: self.rest + other.rest }
    }

    /// How many times as much is due to the rests as to the slopes.
    pub fn roughness(&self) -> f64 {
        self.rest / self.slopes.iter().sum::<f64>().max(f64::MIN_POSITIVE)
    }
}
