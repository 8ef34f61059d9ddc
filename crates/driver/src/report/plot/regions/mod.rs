//! Regions as a picture: a strip or a band for one parameter, a map for two, and slices for three.

mod canvas;
mod line;
mod map;
pub mod shades;

use crate::{Error, ErrorKind, Tuning};

impl Tuning {
    /// The regions as SVG. A region that is too narrow to see is drawn wider, so that none is hidden.
    pub fn plot(&self) -> Result<String, Error> {
        let shades = shades::Shades::new(self);
        let drawn = match self.varied.len() {
            1 if shades.scale.is_some() => line::band(self, &shades),
            1 => line::strip(self, &shades),
            2 => map::map(self, &shades),
            _ => map::slices(self, &shades),
        };
        drawn.map_err(|error| Error::new(ErrorKind::Limit, format!("cannot draw the plot: {error}")))
    }
}
