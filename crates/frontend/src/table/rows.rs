//! The records of a text, each with its line.

use csv::{ReaderBuilder, StringRecord};

/// Between cells. A blank stands for any run of blanks.
pub const SEPARATORS: [u8; 5] = [b'\t', b';', b',', b'|', b' '];

pub struct Records<'a> {
    text: &'a str,
    reader: csv::Reader<&'a [u8]>,
    separator: u8,
    record: StringRecord,
    /// Where the last record starts: the byte, and the line.
    start: usize,
    pub line: u32,
}

/// Without the blanks around it, and without quotes that follow such a blank.
fn trimmed(cell: &str) -> &str {
    let inner = cell.trim();
    let quoted = || inner.strip_prefix('"')?.strip_suffix('"');
    if cell.starts_with(char::is_whitespace) { quoted().map_or(inner, str::trim) } else { inner }
}

impl<'a> Records<'a> {
    /// `text` starts on the line `first_line` of its file.
    pub fn new(text: &'a str, separator: u8, first_line: u32) -> Records<'a> {
        let reader = ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(separator)
            .from_reader(text.as_bytes());
        Records { text, reader, separator, record: StringRecord::new(), start: 0, line: first_line }
    }

    /// Goes to the next record that has anything in it.
    pub fn advance(&mut self) -> bool {
        loop {
            let from = self.reader.position().byte() as usize;
            // The text is UTF-8 and in memory, so reading cannot fail.
            if !self.reader.read_record(&mut self.record).unwrap_or(false) {
                return false;
            }
            let start = self.text.len() - self.text[from..].trim_start_matches('\n').len();
            self.line +=
                self.text.as_bytes()[self.start..start].iter().filter(|&&byte| byte == b'\n').count() as u32;
            self.start = start;
            if self.cells().any(|cell| !cell.is_empty()) {
                return true;
            }
        }
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        self.record.iter().filter(|cell| self.separator != b' ' || !cell.is_empty()).map(trimmed)
    }

    /// Whether a stray quote has made one record of several lines, which would lose rows.
    pub fn has_stray_quote(&self) -> bool {
        let written = self.text[self.start..self.reader.position().byte() as usize].trim_end_matches('\n');
        if !written.contains('\n') {
            return false;
        }
        let (mut bytes, mut is_quoted, mut starts_cell) = (written.bytes().peekable(), false, true);
        while let Some(byte) = bytes.next() {
            match (byte, is_quoted) {
                (b'"', false) => is_quoted = starts_cell,
                (b'"', true) if bytes.next_if_eq(&b'"').is_some() => {}
                (b'"', true) if bytes.peek().is_some_and(|&next| next != self.separator) => return true,
                (b'"', true) => is_quoted = false,
                _ => {}
            }
            starts_cell = byte == self.separator;
        }
        is_quoted
    }
}

/// The cells of one line.
pub fn split(line: &str, separator: u8) -> Vec<String> {
    let mut records = Records::new(line, separator, 1);
    let mut cells: Vec<String> =
        if records.advance() { records.cells().map(String::from).collect() } else { Vec::new() };
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}

pub fn is_comment(line: &str) -> bool {
    line.trim_start_matches([' ', '"']).starts_with(['#', '%'])
}
