use itertools::Itertools;
use trust2smv_ir::Span;

use super::{Datum, read};
use crate::decode;

const NAMES: [&str; 3] = ["rater", "ratee", "score"];

fn rows_of(bytes: &[u8], names: &[&str]) -> Result<String, String> {
    let table = read("f.csv", &decode(bytes), names, Span::default()).map_err(|error| error.title)?;
    let cell = |row, column| match table.cell(row, column) {
        Datum::Number(number) => number.to_string(),
        Datum::Text(text) => format!("'{}'", text.as_str()),
    };
    Ok((0..table.rows() as u32)
        .map(|row| (0..names.len()).map(|column| cell(row, column)).join(" "))
        .join(" / "))
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let saved: [&[u8]; 15] = [
        "rater,ratee,score\n1,Zoë,0.5\n2,7,-3\n".as_bytes(),
        "1,Zoë,0.5\n2,7,-3".as_bytes(),
        "1,Zoë,.5,1289241911.7\n2,7,−3.0,1289241912.1\n".as_bytes(),
        b"\xEF\xBB\xBFRater;Ratee;SCORE\r\n1;Zo\xC3\xAB;0,5\r\n;;\r\n2;7;-3\r\n\r\n",
        b"score\tnote\tratee\trater\r0,5\ta, b\tZo\xEB\t1\r-3\t\t7\t2\r",
        "Ratings of 2024\n\nrater,ratee,score\n1,Zoë,5e-1\n2,7,-3\n".as_bytes(),
        "Ratings, as of May, 2024\nrater,ratee,score\n1,Zoë,0.5\n2,7,-3\n".as_bytes(),
        "Ratings;;\n1;Zoë;0,5\n2;7;-3\n".as_bytes(),
        "# from \"the\" site, 2 rows\n% more\n1,Zoë,0.5\n# half way\n2,7,-3\n".as_bytes(),
        "# score,rater,ratee\n0.5,1,Zoë\n-3,2,7\n".as_bytes(),
        "\"rater\",\"ratee\",\"score\",\"why\"\n\"1\",\"Zoë\",\"0,5\",\"a\n\"\"b\"\"\"\n\"2\",\"7\",\"-3\",\n".as_bytes(),
        "% sym weighted\n1  Zoë 0.5\n2 7   -3\n".as_bytes(),
        "sep=;\nrater;ratee;score\n1;Zoë;0,5\n2;7;-3\n".as_bytes(),
        " rater , ratee , score \n1, \"Zoë\", +0.5\n2, 7, -3\n".as_bytes(),
        "#,rater,ratee,score\n0,1,Zoë,0.5\n1,2,7,-3\n".as_bytes(),
    ];
    for bytes in saved {
        assert_eq!(rows_of(bytes, &NAMES).as_deref(), Ok("1 'Zoë' 0.5 / 2 7 -3"), "{}", decode(bytes));
    }
}

#[test]
fn what_is_bad_or_ambiguous_names_its_place() {
    for (text, message) in [
        ("rater,ratee,score\n1,2,3\n\n1,,3\n", "f.csv, row 4, column `ratee`: the cell is empty"),
        ("1,2,3\n4,5,6\n7,8\n", "f.csv, row 3, column `score`: the row ends before this cell"),
        ("rater,ratee,score\n1,2,0,5\n", "f.csv, row 2: this row has 4 cells, where 3 are expected"),
        ("1,2,3\n1,2,0,5\n", "f.csv, row 2: this row has 4 cells, where 3 are expected"),
        (
            "source,target,score\n1,2,3\n",
            "f.csv, row 1: the header has no column `rater`; it has `source`, `target`, `score`",
        ),
        ("a,b,c\n1,2,3\n", "f.csv, row 1: the header has no column `rater`; it has `a`, `b`, `c`"),
        ("rater,ratee,score,Score\n", "f.csv, row 1: the header has two columns `score`"),
        (
            "1;2;0,5\n1;3;1.000\n",
            "f.csv, row 1, column `score`: `0,5` has a decimal comma, but `1.000` in row 2 has a point",
        ),
        (
            "1\t2\t1,250\n",
            "f.csv, row 1, column `score`: the comma in `1,250` may be decimal, or stand between thousands",
        ),
        ("1,2,3,\"fine\n4,5,6,ok\n7,8,9\n", "f.csv, row 1: a quote is not closed where its cell ends"),
        ("1,2,3,\"a\n4,5,6,\"b\n7,8,9,c\n", "f.csv, row 1: a quote is not closed where its cell ends"),
        ("1,2,3\nrater,ratee,score\n4,5,6\n", "f.csv, row 2: this header has rows of numbers above it"),
        ("# nothing\n", "f.csv has no header and no rows"),
    ] {
        assert_eq!(rows_of(text.as_bytes(), &NAMES), Err(message.to_owned()), "{text}");
    }
}

#[test]
fn names_stay_names() {
    assert_eq!(
        rows_of(b"Ann Lee\n#bob\n1e2345\n", &["user"]).as_deref(),
        Ok("'Ann Lee' / '#bob' / '1e2345'")
    );
}
