//! The order and the length of what is printed, and the files that may be written.

use serde_json::json;

use crate::{BINARY, Output, command, run, run_on};

#[test]
fn results_come_first_and_a_warning_is_one_line() {
    let both = Output::of(&mut command("sh", &["-c", "trust2smv check examples/first.tas 2>&1"])).out;
    assert!(both.starts_with("can_be_dropped ") && both.contains("\nCounterexample to "), "{both}");
    let after: Vec<_> = both.lines().skip_while(|line| !line.starts_with("engine: ")).skip(1).collect();
    let notes = run(&["check", "examples/first.tas", "--json"]).json()["notes"].take();
    assert!(after.len() >= 2 && after.iter().all(|line| line.starts_with("warning[")), "{both}");
    assert_eq!(notes.as_array().map(Vec::len), Some(after.len()));
    assert!(run(&["check", "examples/first.tas", "--warnings", "full"]).err.contains("│ bound 3;"));
}

#[test]
fn the_run_behind_a_warning_is_shown_when_asked_for() {
    let model = "import \"std/beta\"; trust t = Beta(); bound 2; high sync ask -> reply;
        agent Ann : ask . ask . obs(1) . 0; agent Bob, Cy : reply . 0; group All = agents;";
    let said = |detail| run_on(model, &["check", "-", "--warnings", detail]).err;
    assert!(said("brief").contains("--warnings full") && !said("brief").contains("Ann.ask"));
    assert!(said("full").contains("1. Ann.ask"));
}

#[test]
fn a_traces_defs_stand_apart_from_its_trust_values() {
    let model = "local n : 0..1 = 0; rule up do { self.n := 1; } agent Ann : up . 0;
        def debt = 5 * Ann.n; property p = AG debt < 5;";
    let trace = run_on(model, &["check", "-", "--json"]).json()["results"][0]["trace"].take();
    assert_eq!(
        json!([trace["trust"], trace["defs"], trace["steps"][0]["trust"], trace["steps"][0]["defs"]]),
        json!([{}, {"debt": 0}, null, {"debt": 5}])
    );
}

#[cfg(target_os = "linux")]
#[test]
fn no_output_overwrites_an_input() {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("m.tas", "mode dtmc; import \"near.tas\"; agent Ann : 0; query q = highest k by 1;"),
        ("near.tas", "import \"deep.tas\";"),
        ("deep.tas", "param k = 1;"),
        ("s.aut", "des (0, 0, 1)"),
    ];
    files.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    for link in ["link.json", "point-0.smv"] {
        std::os::unix::fs::symlink("near.tas", folder.path().join(link)).unwrap();
    }
    for line in [
        "emit m.tas -o m.tas",
        "emit - -o m.tas < m.tas",
        "emit m.tas -o ./near.tas",
        "emit m.tas -o link.json",
        "emit m.tas --to prism --props deep.tas",
        "emit m.tas --to aut -o near.tas",
        "emit s.aut --to dot -o s.aut",
        "check m.tas --report near.tas",
        "check m.tas --plot deep.tas",
        "sweep m.tas --csv near.tas",
        "sweep m.tas --csv m.tas --timeout 1e-9",
        "sweep m.tas --csv near.tas --timeout 1e-9",
        "sweep m.tas --plot near.tas",
        "sweep m.tas --emit .",
        "simulate m.tas -i",
    ] {
        let mut shell = command("sh", &["-c", &format!("\"$0\" {line}"), BINARY]);
        let output = Output::of(shell.current_dir(&folder).write_stdin("save link.json\n"));
        let is_refused =
            ["the model itself", "the model imports it"].iter().any(|reason| output.err.contains(reason));
        assert!(is_refused && (output.code == 2 || line.starts_with("simulate")), "{line}: {}", output.err);
        for (name, text) in files {
            assert_eq!(std::fs::read_to_string(folder.path().join(name)).unwrap(), text, "{line}");
        }
    }
}
