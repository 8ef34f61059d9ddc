//! How a file is laid out: its separator, its header, and the lines above its data.

use itertools::Itertools;

use super::cells::number;
use super::contents::excerpt;
use super::rows::{SEPARATORS, is_comment, split};

/// So many lines that are no comment decide on the layout.
const SAMPLE: usize = 200;

pub struct Layout {
    pub separator: u8,
    /// Of each declared column among the cells.
    pub positions: Vec<usize>,
    /// How many cells a row has.
    pub width: usize,
    pub has_header: bool,
    /// Where the data start: the byte, and the line.
    pub start: (usize, u32),
}

#[derive(Clone, Copy)]
struct Line<'a> {
    text: &'a str,
    byte: usize,
    number: u32,
}

/// The error is a line of the file, and what is wrong with it.
pub type Found<T> = Result<T, (u32, String)>;

fn first_lines(text: &str) -> Vec<Line<'_>> {
    let (mut byte, mut room) = (0, SAMPLE);
    let lines = text.split_inclusive('\n').zip(1..).map(|(text, number)| {
        byte += text.len();
        Line { text: text.trim_end_matches('\n'), byte: byte - text.len(), number }
    });
    let is_filled =
        |line: &Line| line.text.contains(|letter: char| !letter.is_whitespace() && !",;|\"".contains(letter));
    let fits =
        |line: &Line| room.checked_sub(usize::from(!is_comment(line.text))).map(|left| room = left).is_some();
    lines.filter(is_filled).take_while(fits).collect()
}

/// Letter case, and the marks between words, do not count.
fn is_called(cell: &str, name: &str) -> bool {
    let plain = |text: &str| text.to_lowercase().replace([' ', '_', '-'], "");
    plain(cell) == plain(name)
}

pub fn find(text: &str, names: &[&str]) -> Found<Layout> {
    let mut lines = first_lines(text);
    // Spreadsheets obey such a first line.
    let stated = lines.first().and_then(|line| match line.text.trim_matches('"').as_bytes() {
        &[b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator] if separator.is_ascii() => Some(separator),
        _ => None,
    });
    lines.drain(..usize::from(stated.is_some()));
    let plain = lines.iter().copied().filter(|line| !is_comment(line.text)).collect_vec();
    let separator = stated.unwrap_or_else(|| separator_of(&plain, names.len()));
    // A comment above a header may name the columns too.
    let comments = lines.iter().take_while(|line| is_comment(line.text));
    for line in plain.iter().chain(comments) {
        if let Some(layout) = as_header(line, separator, names)? {
            let has_data_above = plain.iter().take_while(|above| above.number < line.number).any(|above| {
                let cells = split(above.text, separator);
                cells.len() == layout.width && cells.iter().all(|cell| number(cell).is_some())
            });
            if has_data_above {
                return Err((line.number, "this header has rows of numbers above it".to_owned()));
            }
            let start = (text.len().min(line.byte + line.text.len() + 1), line.number + 1);
            return Ok(Layout { start, ..layout });
        }
    }
    by_position(&plain, separator, names, text.len())
}

/// The first that gives most lines enough cells; else the first that splits most lines at all.
fn separator_of(lines: &[Line], columns: usize) -> u8 {
    let gives = |separator: u8, cells: usize| {
        let enough = lines.iter().filter(|line| split(line.text, separator).len() >= cells).count();
        let last_has = lines.last().is_some_and(|line| split(line.text, separator).len() >= cells);
        2 * enough > lines.len() || (lines.len() <= 4 && last_has)
    };
    // The blanks in a lone column are part of its text.
    let candidates = || SEPARATORS.into_iter().filter(|&separator| separator != b' ' || columns > 1);
    let with = |cells| candidates().find(|&separator| gives(separator, cells));
    with(columns.max(2)).or_else(|| with(2)).unwrap_or(b',')
}

fn as_header(line: &Line, separator: u8, names: &[&str]) -> Found<Option<Layout>> {
    let written =
        if is_comment(line.text) { line.text.trim_start_matches(['#', '%', ' ']) } else { line.text };
    let mut cells = split(written, separator);
    // In `#,rater,score` the mark is the name of a column; in `# rater,score` and `#<tab>rater` it is not.
    if written.len() < line.text.len() && separator == b'\t' && cells.first().is_some_and(String::is_empty) {
        cells.remove(0);
    }
    let places = names
        .iter()
        .map(|name| cells.iter().positions(|cell| is_called(cell, name)).collect_vec())
        .collect_vec();
    // Prose that happens to have all the names is no header.
    let is_prose = separator == b' ' && cells.first().is_some_and(|first| first.ends_with(':'));
    if places.iter().any(Vec::is_empty) || is_prose {
        return Ok(None);
    }
    if let Some(twice) = places.iter().position(|places| places.len() > 1) {
        return Err((line.number, format!("the header has two columns `{}`", names[twice])));
    }
    Ok(Some(Layout {
        separator,
        positions: places.concat(),
        width: cells.len(),
        has_header: true,
        start: (0, 0),
    }))
}

fn by_position(lines: &[Line], separator: u8, names: &[&str], end: usize) -> Found<Layout> {
    let rows = lines.iter().map(|line| split(line.text, separator)).collect_vec();
    let is_title = |cells: &&Vec<String>| match &cells[..] {
        [only] => number(only).is_none() && names.len() > 1,
        [first, ..] => {
            separator == b' '
                && number(first).is_none()
                && rows.iter().filter(|row| row.len() == cells.len()).count() == 1
        }
        [] => true,
    };
    let titles = rows.iter().take_while(is_title).count().min(rows.len().saturating_sub(1));
    let (positions, data) = ((0..names.len()).collect_vec(), &rows[titles..]);
    let (Some(line), [first, others @ ..]) = (lines.get(titles), data) else {
        return Ok(Layout { separator, positions, width: names.len(), has_header: false, start: (end, 1) });
    };
    let is_number =
        |row: &Vec<String>, column: usize| row.get(column).is_some_and(|cell| number(cell).is_some());
    let heads_numbers = |column| !others.is_empty() && others.iter().all(|row| is_number(row, column));
    let is_named = |name: &str| first.iter().any(|cell| is_called(cell, name));
    let is_header = first.iter().all(|cell| number(cell).is_none())
        && ((0..first.len()).any(heads_numbers) || names.iter().any(|name| is_named(name)));
    if let Some(missing) = names.iter().find(|name| is_header && !is_named(name)) {
        let found = first.iter().take(12).map(|cell| format!("`{}`", excerpt(cell))).join(", ");
        return Err((line.number, format!("the header has no column `{missing}`; it has {found}")));
    }
    let width = data.iter().map(Vec::len).min().unwrap_or(0).max(names.len());
    Ok(Layout { separator, positions, width, has_header: false, start: (line.byte, line.number) })
}
