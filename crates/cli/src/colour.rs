//! Words in colour.

use std::io::Result;

use codespan_reporting::term::termcolor::{Color, ColorSpec, WriteColor};

pub fn coloured(out: &mut dyn WriteColor, colour: Color, text: &str) -> Result<()> {
    out.set_color(ColorSpec::new().set_fg(Some(colour)).set_bold(true))?;
    write!(out, "{text}")?;
    out.reset()
}
