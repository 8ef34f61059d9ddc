//! Text as people type and paste it: odd line breaks, short numbers, and nothing at all.

use serde_json::Value;

use crate::{repository, run, run_on};

const BREAKS: [&str; 6] = ["\r", "\u{B}", "\u{C}", "\u{85}", "\u{2028}", "\u{2029}"];

fn results(text: impl Into<Vec<u8>>, arguments: &[&str]) -> Value {
    let results = run_on(text, &[&["check", "-", "--json"], arguments].concat()).json()["results"].take();
    assert!(results.as_array().is_some_and(|results| !results.is_empty()), "{results}");
    results
}

/// The number or the verdict of each result.
fn values(text: impl Into<Vec<u8>>, arguments: &[&str]) -> Vec<String> {
    let value = |result: &Value| result.get("verdict").or(result.get("value")).map(Value::to_string);
    results(text, arguments).as_array().into_iter().flatten().filter_map(value).collect()
}

#[test]
fn every_line_break_ends_a_comment_in_every_language() {
    for (sample, comment) in [
        ("first.tas", "//"),
        ("three_states.vispl", "--"),
        ("credentials/shop.rt", "//"),
        ("protocols/needham_schroeder.ccs", "//"),
    ] {
        let text = std::fs::read_to_string(repository().join("examples").join(sample)).unwrap();
        let lines = text.lines().zip(BREAKS.iter().cycle());
        let odd: String = lines.map(|(line, end)| format!("{line} {comment} note{end}")).collect();
        assert_eq!(results(odd, &[]), results(text, &[]), "{sample}");
    }
}

#[test]
fn every_line_break_counts_in_a_message_and_in_a_string_for_the_library() {
    use trust2smv_driver::{Input, Language, Settings};
    for end in BREAKS {
        let text = format!("// one{end}// two{end}query q = absent;");
        let error = Input::text("m.tas", &text, Language::Tas).load(&Settings::default()).unwrap_err();
        let span = error.diagnostics[0].labels[0].0;
        assert_eq!((error.sources.line(span), &text[span.range()]), (3, "absent"), "{end:?}");
    }
    assert_eq!(values("agent A : 0;", &["-f", "true // so far\u{2028}and false"]), ["false"]);
}

#[test]
fn windows_1252_has_dashes_and_quotes_and_its_ellipsis_breaks_no_line() {
    assert_eq!(
        values(&b"import \x93std/beta\x94; // and so on\x85 and on\nproperty p = \x961 = 0 - 1;"[..], &[]),
        ["true"]
    );
}

#[test]
fn a_number_may_start_with_its_point() {
    let text = "mode dtmc; param th = 1; local x : .0...5 step .25 = .25;
        rule a weight .5 do { self.x := .5; }
        agent A : (a, .5).0 +[.25] tau .0;
        property p = th = 1 / 2 and .05e1 = th and A.x = 1 / 4 and count(k for k in 1..5) = 5;
        property q = abs(P[X A.x = .5] - 1 / 13) < .0001;";
    assert_eq!(values(text, &["-D", "th=.5"]), ["true", "true"]);
    assert_eq!(
        values("param w = 1\nA.r <- B with .5\nproperty p = weight(A.r, B) = w", &["-Dw=.5"]),
        ["true"]
    );
    assert!(run_on("agent A : tau.1;", &["check", "-"]).err.contains("the only number that is a process"));
    assert_eq!(
        run(&["sweep", "examples/first.tas", "-D", "th=.25:.25:.5"]).out,
        run(&["sweep", "examples/first.tas", "-D", "th=0.25:0.25:0.5"]).out
    );
}

#[test]
fn a_bound_may_be_a_power_and_other_arithmetic_gets_its_right_form() {
    let model = "mode dtmc; param n = 2; agent A : tau . tau . tau . tau . 0;";
    let formulas = ["-f", "P[F<=10^6 deadlock] = 1", "-f", "EF<=n^2 deadlock", "-f", "EF<=3^1 deadlock"];
    assert_eq!(values(model, &formulas), ["true", "true", "false"]);
    for (formula, bound) in [
        ("P[F<=2*10^6 deadlock]", "2*10^6"),
        ("AF<=n - 1 deadlock", "n - 1"),
        ("E[true U<=n+1 deadlock]", "n+1"),
    ] {
        let in_file = run_on(format!("{model}\nquery q = {formula};"), &["check", "-"]);
        for output in [in_file, run_on(model, &["check", "-", "-f", formula])] {
            assert!(
                output.code == 2 && output.err.contains(&format!("write `<=({bound})`")),
                "{}",
                output.err
            );
        }
    }
}

#[test]
fn an_empty_input_is_called_empty() {
    // ISPL needs an agent, and a protocol a `system`.
    for (language, comment, code) in
        [("tas", "/* a */", 0), ("rt", "// a", 0), ("ispl", "-- a", 2), ("ccs", "// a", 2)]
    {
        for (text, words) in [("", "is empty"), ("\u{FEFF} \n", "is empty"), (comment, "holds only comments")]
        {
            let output = run_on(text, &["check", "-", "--from", language]);
            assert!(output.code == code && output.err.contains(words), "{language}: {}", output.err);
            assert_eq!(output.err.contains("W0111"), code == 0);
        }
    }
    assert!(!run_on("// a\nagent A : 0;", &["check", "-"]).err.contains("W0111"));
}

#[test]
fn text_copied_with_its_colours_names_the_cause() {
    for language in ["tas", "ispl", "rt", "ccs"] {
        let output = run_on("\u{1B}[32mAgent\u{1B}[0m", &["check", "-", "--from", language]);
        assert!(output.code == 2 && output.err.contains("colour code"), "{language}: {}", output.err);
    }
}
