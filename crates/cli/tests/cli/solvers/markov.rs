//! PRISM and Storm: what one measure costs the others, and how each is installed.

use super::stand_in;
use crate::{BINARY, Output, command, run_on};

/// The stand-in plays PRISM, or Storm's own program, on the blockchain's 664 states.
fn markov_check(variable: &str, script: &str) -> std::io::Result<Output> {
    let folder = stand_in(script)?;
    let engine = variable.trim_start_matches("TRUST2SMV_").to_lowercase();
    let arguments =
        ["check", "examples/blockchain.tas", "-p", "fork", "--json", "--timeout", "20", "--engine", &engine];
    Ok(Output::of(command(BINARY, &arguments).env(variable, folder.path().join("NuSMV"))))
}

#[test]
fn prism_and_storm_get_sound_options() {
    for (variable, option, result) in [
        ("TRUST2SMV_PRISM", "-nossdetect", "Result"),
        ("TRUST2SMV_STORM", "--sound", "Result (for initial states)"),
    ] {
        let script = format!("case \"$*\" in *{option}*) printf 'States: \\t664\\n{result}: 0.25\\n'; esac");
        let output = markov_check(variable, &script).unwrap();
        assert_eq!(
            (output.code, output.json()["results"][0]["value"].as_f64()),
            (0, Some(0.25)),
            "{}",
            output.err
        );
    }
}

#[test]
fn a_markov_solver_that_fails_gives_no_number() {
    let scripts = [
        "echo 'States: 664'; echo 'Result: 0.25'; kill -9 $$",
        "echo 'States: 664'; echo 'Error: did not converge'; echo 'Result: 0.25'",
        "echo 'States: 665'; echo 'Result: 0.25'",
        "echo 'States: 664'; echo 'Result: NaN'",
        "echo 'States: 664'; echo 'Result: 7'",
        "echo 'States: 664'",
    ];
    for (variable, script) in ["TRUST2SMV_PRISM", "TRUST2SMV_STORM"]
        .into_iter()
        .flat_map(|variable| scripts.map(|script| (variable, script)))
    {
        let output = markov_check(variable, script).unwrap();
        assert_eq!((output.code, output.json()["error"]["kind"].as_str()), (3, Some("solver")), "{script}");
    }
}

/// A stand-in that runs `on_time` for a mean time, and gives 0.25 for any other property.
fn three_measures(variable: &str, on_time: &str, flags: &[&str]) -> std::io::Result<Output> {
    let folder = stand_in(&format!(
        "echo 'States: 2'; while read -r line; do echo \"Model checking: $line\"; case $line in
            R*) {on_time};; *) echo 'Result: 0.25'; esac; done < \"$OLDPWD/model.props\""
    ))?;
    let model = "mode mdp; process Wait = tau . Wait + tau . 0; agent A : Wait;
        query soonest = time_until_min(deadlock); query next = Pmax[X deadlock]; query ever = Pmax[F deadlock];";
    let engine = variable.trim_start_matches("TRUST2SMV_").to_lowercase();
    let mut check = command(BINARY, &["check", "-", "--json", "--engine", &engine]);
    Ok(Output::of(check.args(flags).env(variable, folder.path().join("NuSMV")).write_stdin(model)))
}

#[test]
fn a_measure_that_fails_or_is_slow_costs_no_other_answer() {
    let refusal = "echo ' WARN (model-handling.h:1): Cannot handle property'; echo 'ERROR (x.h:2): Property is unsupported'";
    for (variable, on_time, flags, said) in [
        ("TRUST2SMV_PRISM", "echo 'Error: Rmin and non-contracting MDP not supported.'", &[][..], "can loop"),
        ("TRUST2SMV_PRISM", "echo 'Error: Overflow in Fox-Glynn computation'", &[], "Fox-Glynn"),
        ("TRUST2SMV_PRISM", "echo 'java.lang.OutOfMemoryError: Java heap space'", &[], "--memory"),
        ("TRUST2SMV_PRISM", "sleep 600", &["--timeout", "8"], "--timeout"),
        ("TRUST2SMV_STORM", "kill -9 $$", &[], "stopped without an answer"),
        ("TRUST2SMV_STORM", refusal, &[], "Cannot handle property"),
        ("TRUST2SMV_STORM", "echo ' WARN (a.h:1): Skipped'", &[], "Skipped"),
    ] {
        let output = three_measures(variable, on_time, flags).unwrap();
        let results = &output.json()["results"];
        let values = [1, 2].map(|position| results[position]["value"].as_f64());
        assert_eq!((output.code, values), (3, [Some(0.25); 2]), "{on_time}: {}", output.out);
        assert!(results[0]["unsupported"].as_str().unwrap().contains(said), "{on_time}: {}", output.out);
    }
}

/// The stock script of Windows finds PRISM only in the folder above the current one.
#[test]
fn prism_bat_runs_from_its_own_folder() {
    let folder = stand_in(
        "[ \"$OLDPWD\" -ef . ] || exit 1; [ \"$1\" = -version ] && echo 'PRISM version 4.9' && exit
        [ -f \"$1\" ] && [ -f \"$2\" ] && printf 'States: 664\\nResult: 0.25\\n'",
    )
    .unwrap();
    let program = folder.path().join("prism.bat");
    std::fs::rename(folder.path().join("NuSMV"), &program).unwrap();
    let run = |arguments| Output::of(command(BINARY, arguments).env("TRUST2SMV_PRISM", &program)).json();
    assert_eq!(run(&["doctor", "--json"])["solvers"][1]["version"], "4.9");
    let report = run(&["check", "examples/blockchain.tas", "-p", "fork", "--json", "--engine", "prism"]);
    assert_eq!(report["results"][0]["value"], 0.25);
}

#[test]
fn an_old_stormpy_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("stormpy.py"), "__version__ = '1.11.3'").unwrap();
    let run = |arguments| Output::of(command(BINARY, arguments).env("PYTHONPATH", folder.path()));
    let storm = &run(&["doctor", "--json"]).json()["solvers"][2];
    assert!(
        storm["found"] == false && storm["message"].as_str().unwrap().contains("1.11.3 is too old"),
        "{storm}"
    );
    let check = run(&["check", "examples/blockchain.tas", "-p", "fork", "--engine", "storm"]);
    assert!(check.code == 3 && check.err.contains("1.11.3 is too old"), "{}", check.err);
}

const DUEL: &str = "mode dtmc; enum Mood = {calm, wary}; local mood : Mood = calm;
    process P = trade . P + cheat . P; rule trade; rule cheat do { self.mood := wary; } agent Sly, Cop : P;
    reward gain { on Sly.cheat earn 3; on Cop.cheat earn -1; }
    query alone = <<Sly>> total_max(gain, 2); query opposed = <<Sly against Cop>> total_max(gain, 2);";

#[test]
fn a_solver_that_lacks_games_says_so_and_answers_the_rest() {
    let folder = stand_in(
        "[ \"$1\" = -version ] && echo 'PRISM version 4.9' && exit; printf 'States: 12\\nResult: 4.5\\n'",
    )
    .unwrap();
    for (engine, said) in [("prism", "needs PRISM-games"), ("storm", "Storm solves no game")] {
        let mut check = command(BINARY, &["check", "-", "--json", "--engine", engine]);
        let output = Output::of(check.env("TRUST2SMV_PRISM", folder.path().join("NuSMV")).write_stdin(DUEL));
        let results = &output.json()["results"];
        assert!((results[0]["value"].as_f64().unwrap() - 2.5).abs() < 1e-6, "{}", output.out);
        assert!(
            output.code == 3 && results[1]["unsupported"].as_str().unwrap().contains(said),
            "{}",
            output.out
        );
    }
}

#[test]
fn each_set_of_players_has_a_text_of_its_own() {
    let emit =
        |flags: &[&str]| run_on(DUEL, &[&["emit", "-", "--to", "prism", "--json"], flags].concat()).json();
    let (first, game) = (emit(&[]), emit(&["-p", "opposed"]));
    assert!(first["text"].as_str().unwrap().contains("\nmdp\n"), "{first}");
    assert!(first["notes"].to_string().contains("write that with -p opposed"), "{first}");
    for part in
        ["\nsmg\n", "player Sly\n  [Sly_trade], [Sly_cheat]", "player Cop\n  [Cop_trade], [Cop_cheat]"]
    {
        assert!(game["text"].as_str().unwrap().contains(part), "{part}: {game}");
    }
    let property = r#""opposed": (<<Sly>> R{"gain_shifted"}max=? [ C<=4 ]) - 2;"#;
    assert!(game["properties"].as_str().unwrap().contains(property), "{game}");
    assert!(emit(&["--no-reduce"])["text"].as_str().unwrap().contains("(Sly_mood' = wary)"));
}

/// The measure ignores fairness, and the verdict needs it.
#[test]
fn fairness_bears_on_verdicts_alone() {
    let model = "mode mdp; local done : bool = false; process P = finish . P + tau . P; agent A : P;
        rule finish do { self.done := true; } fair A.finish;
        property ends = AF A.done; property again = LTL[F A.done]; query least = Pmin[F A.done];";
    let report = run_on(model, &["check", "-", "--json", "--engine", "storm"]).json();
    let results = &report["results"];
    assert!(results[0]["verdict"] == true && results[1]["verdict"] == true, "{report}");
    assert!(results[2]["value"].as_f64().unwrap() < 1e-8, "{report}");
    let emitted = run_on(model, &["emit", "-", "--to", "prism", "--json"]).json();
    let asked: Vec<_> =
        emitted["properties"].as_str().unwrap().lines().filter(|line| line.starts_with('"')).collect();
    assert!(matches!(asked[..], [only] if only.starts_with("\"least\"")), "{emitted}");
    assert_eq!(
        emitted["notes"].to_string().matches("is not in the PRISM properties").count(),
        2,
        "{emitted}"
    );
}
