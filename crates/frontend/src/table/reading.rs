//! From the text of a file to a table.

use trust2smv_ir::{Code, Diagnostic, Limit, Span};

use super::cells::Gathered;
use super::contents::{Place, Table};
use super::layout::{self, Layout};
use super::rows::{Records, is_comment};

/// Reads the columns with these `names`. Errors point to the declaration at `span`, and name the row.
pub fn read(file: &str, text: &str, names: &[&str], span: Span) -> Result<Table, Diagnostic> {
    let bad = |title: String| Diagnostic::of(Code::BadTable, title).at(span);
    let in_row = |(line, reason): (u32, String)| bad(format!("{file}, row {line}: {reason}"));
    let place = |column: usize| Place { file: file.to_owned(), column: names[column].to_owned() };
    if text.bytes().take(4096).any(|byte| byte == 0) || text.starts_with("PK\u{3}") {
        return Err(bad(format!("{file} is no text file")).advise("unpack it, or save it as CSV"));
    }
    let layout = layout::find(text, names).map_err(in_row)?;
    let mut records = Records::new(&text[layout.start.0..], layout.separator, layout.start.1);
    let (mut columns, mut lines) = (Vec::from_iter(names.iter().map(|_| Gathered::default())), Vec::new());
    while records.advance() {
        let (line, width) = (records.line, records.cells().count());
        if records.has_stray_quote() {
            return Err(in_row((line, "a quote is not closed where its cell ends".to_owned())));
        }
        if width < names.len() && records.cells().next().is_some_and(is_comment) {
            continue;
        }
        if width > layout.width && is_shifted(&records, &layout) {
            let reason = format!("this row has {width} cells, where {} are expected", layout.width);
            return Err(
                in_row((line, reason)).advise("a cell with a comma in it, decimal or not, needs quotes")
            );
        }
        for (column, &position) in layout.positions.iter().enumerate() {
            match records.cells().nth(position) {
                Some("") => return Err(bad(format!("{}: the cell is empty", place(column).at(line)))),
                None => {
                    return Err(bad(format!("{}: the row ends before this cell", place(column).at(line))));
                }
                Some(cell) if cell.contains(|letter: char| letter.is_control() && letter != '\t') => {
                    return Err(bad(format!(
                        "{}: the cell has a line break or a control character",
                        place(column).at(line)
                    )));
                }
                Some(cell) => columns[column].push(cell, line),
            }
        }
        lines.push(line);
        Limit::Rows.allow(lines.len(), span, "rows in one table")?;
    }
    if lines.is_empty() && !layout.has_header {
        return Err(bad(format!("{file} has no header and no rows")));
    }
    let finish =
        |(column, gathered): (usize, Gathered)| gathered.finish(place(column), layout.separator).map_err(bad);
    let columns = columns.into_iter().enumerate().map(finish).collect::<Result<_, _>>()?;
    Ok(Table { file: file.to_owned(), columns, lines })
}

/// Whether a comma inside a cell may have split it, and so changed what the declared columns hold.
fn is_shifted(records: &Records, layout: &Layout) -> bool {
    let are_digits = |cell: &str| !cell.is_empty() && cell.bytes().all(|byte| byte.is_ascii_digit());
    let last = layout.positions.iter().max().map_or(0, |&last| last);
    let has_more = records.cells().skip(layout.width).any(|cell| !cell.is_empty());
    // Without a header, a remark may follow on some rows only.
    layout.separator == b','
        && has_more
        && (layout.has_header || records.cells().nth(last + 1).is_some_and(are_digits))
}
