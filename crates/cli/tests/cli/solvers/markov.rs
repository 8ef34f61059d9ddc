//! PRISM and Storm: what one measure costs the others, and how each is installed.

use super::stand_in;
use crate::{BINARY, Output, command};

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
