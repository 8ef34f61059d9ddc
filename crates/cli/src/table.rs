//! Columns of text.

use std::io::Result;

use codespan_reporting::term::termcolor::{Color, WriteColor};

use crate::colour::coloured;

pub struct Cell(String, Option<Color>);

impl Cell {
    pub fn plain(text: impl Into<String>) -> Cell {
        Cell(text.into(), None)
    }

    pub fn coloured(text: impl Into<String>, colour: Color) -> Cell {
        Cell(text.into(), Some(colour))
    }

    fn width(&self) -> usize {
        self.0.chars().count()
    }
}

pub fn write(out: &mut dyn WriteColor, rows: &[Vec<Cell>]) -> Result<()> {
    let width = |column| {
        rows.iter().filter_map(|row: &Vec<Cell>| row.get(column)).map(Cell::width).max().unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    for row in rows {
        let mut gap = 0;
        for (cell, width) in row.iter().zip(&widths) {
            write!(out, "{}", " ".repeat(gap))?;
            match cell {
                Cell(text, Some(colour)) => coloured(out, *colour, text)?,
                Cell(text, None) => write!(out, "{text}")?,
            }
            gap = width - cell.width() + 2;
        }
        writeln!(out)?;
    }
    Ok(())
}
