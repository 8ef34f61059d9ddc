//! Files as people save them give the clean file's result, and a failed write loses nothing.

use crate::{BINARY, Output, command, repository, run};

const SAMPLES: [&str; 4] =
    ["first.tas", "three_states.vispl", "credentials/shop.rt", "protocols/needham_schroeder.ccs"];

fn savings(text: &str, comment: &str) -> Vec<(&'static str, Vec<u8>)> {
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{FEFF}{}", text.replace('\n', "\r\n")).encode_utf16().flat_map(bytes).collect()
    };
    let pasted = [
        ("->", "→"),
        ("<-", "←"),
        ("!=", "≠"),
        ("<=", "≤"),
        (">=", "≥"),
        (" and ", " ∧ "),
        ("-1", "−1"),
        ("fi", "ﬁ"),
        ("\"std", "“std"),
        ("\";", "”;"),
    ];
    vec![
        ("byte-order mark", format!("\u{FEFF}{text}").into()),
        ("UTF-16 LE", utf16(u16::to_le_bytes)),
        ("UTF-16 BE", utf16(u16::to_be_bytes)),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no final newline", text.trim_end().into()),
        ("Latin-1", [text.as_bytes(), comment.as_bytes(), b" J\xF8sang"].concat()),
        ("no-break spaces", text.replace(' ', "\u{A0}").into()),
        (
            "pasted symbols",
            pasted.iter().fold(text.to_owned(), |text, (plain, typeset)| text.replace(plain, typeset)).into(),
        ),
        ("pasted minus signs", text.replace('-', "−").into()),
    ]
}

#[test]
fn every_way_of_saving_gives_the_same_result() {
    let folder = tempfile::Builder::new().prefix("mes modèles ").tempdir().unwrap();
    for sample in SAMPLES {
        let (path, extension) =
            (repository().join("examples").join(sample), sample.rsplit('.').next().unwrap());
        let results = |path: &std::path::Path| {
            run(&["check", path.to_str().unwrap(), "--json"]).json()["results"].take()
        };
        let (clean, saved) =
            (results(&path), folder.path().join(format!("Été 1.{}", extension.to_uppercase())));
        assert!(clean.is_array());
        for (how, bytes) in
            savings(&std::fs::read_to_string(path).unwrap(), if extension == "vispl" { "--" } else { "//" })
        {
            std::fs::write(&saved, bytes).unwrap();
            assert_eq!(results(&saved), clean, "{sample}, {how}");
        }
    }
}

#[test]
fn an_accent_is_the_same_composed_or_not() {
    let output =
        crate::run_on("Caf\u{E9}.r <- Zoe\u{308}\nproperty p = Zo\u{EB} in Cafe\u{301}.r", &["check", "-"]);
    assert_eq!((output.code, output.err.as_str()), (0, ""));
}

#[test]
fn a_decimal_comma_names_its_cause() {
    for (sample, define) in [
        ("first.tas", "th=0,5"),
        ("credentials/shop.rt", "enrolled=0,5"),
        ("protocols/employer.ccs", "threshold=0,5"),
    ] {
        let output = run(&["check", &format!("examples/{sample}"), "-D", define]);
        assert!(output.code == 2 && output.err.contains("with a point for decimals"), "{}", output.err);
    }
}

/// A limit on the size of files makes writing fail as a full disk does.
#[cfg(unix)]
#[test]
fn a_full_disk_keeps_the_earlier_output() {
    let folder = tempfile::tempdir().unwrap();
    let target = folder.path().join("earlier");
    for line in [
        "emit examples/tim.tas -o",
        "check examples/first.tas --report",
        "check examples/tim.tas -DN=2 --plot",
        "sweep examples/first.tas -Dth=0:0.01:1 --csv",
    ] {
        std::fs::write(&target, "earlier").unwrap();
        let script = format!("trap '' XFSZ; ulimit -f 1; exec \"$0\" {line} \"$1\"");
        let output = Output::of(&mut command("sh", &["-c", &script, BINARY, target.to_str().unwrap()]));
        assert!(output.code >= 2 && output.err.contains("cannot write"), "{line}: {}", output.err);
        assert_eq!(std::fs::read_to_string(&target).unwrap(), "earlier", "{line}");
    }
}
