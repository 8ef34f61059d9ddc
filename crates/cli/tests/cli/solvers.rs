//! A solver that is missing, hangs, dies or lies gives no verdict, and leaves nothing behind.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::time::Duration;

use crate::{BINARY, Output, command, repository, run};

const CHECK: [&str; 5] = ["check", "examples/first.tas", "--engine", "nusmv", "--json"];

/// A folder with a stand-in for NuSMV, and an empty `tmp`.
fn stand_in(script: &str) -> std::io::Result<tempfile::TempDir> {
    let folder = tempfile::tempdir()?;
    let program = folder.path().join("NuSMV");
    // Another process writes it: a handle of ours, inherited by a concurrent fork, would keep it from running.
    let mut writer = command("sh", &["-c", "cat > \"$0\""]);
    writer
        .arg(&program)
        .write_stdin(format!("#!/bin/sh\ncd '{}'\n{script}\n", folder.path().display()))
        .output()?;
    std::fs::set_permissions(&program, std::fs::Permissions::from_mode(0o755))?;
    std::fs::create_dir(folder.path().join("tmp"))?;
    Ok(folder)
}

fn check_with(folder: &Path, flags: &[&str]) -> Output {
    Output::of(
        command(BINARY, &CHECK)
            .args(flags)
            .env("TRUST2SMV_NUSMV", folder.join("NuSMV"))
            .env("TMPDIR", folder.join("tmp")),
    )
}

fn eventually(condition: impl Fn() -> bool) -> bool {
    (0..600).any(|_| condition() || (std::thread::sleep(Duration::from_millis(50)), false).1)
}

/// Hangs in a child of its own, whose id it leaves in `pid`.
const HANGS: &str = "sleep 600 & echo $! > next; mv next pid; wait";

fn left_nothing(folder: &Path) -> std::io::Result<bool> {
    let pid = std::fs::read_to_string(folder.join("pid"))?;
    let state = || {
        std::process::Command::new("ps")
            .args(["-o", "stat=", "-p", pid.trim()])
            .output()
            .map(|output| output.stdout)
    };
    let has_ended = eventually(|| state().is_ok_and(|state| state.is_empty() || state.starts_with(b"Z")));
    Ok(has_ended && std::fs::read_dir(folder.join("tmp"))?.next().is_none())
}

#[test]
fn a_missing_solver_says_how_to_get_it() {
    let without =
        |arguments| Output::of(command(BINARY, arguments).env("PATH", "").env_remove("TRUST2SMV_NUSMV"));
    let output = without(&CHECK);
    assert_eq!((output.code, output.json()["error"]["kind"].as_str()), (3, Some("solver")));
    assert!(output.err.contains("nusmv.fbk.eu") && without(&["doctor"]).out.contains("nusmv.fbk.eu"));
    assert_eq!(without(&CHECK[..2]).code, 0);
}

#[test]
fn doctor_finds_the_version() {
    assert!(run(&["doctor", "--json"]).json()["solvers"][0]["version"].as_str().unwrap().starts_with("2."));
}

#[test]
fn a_solver_that_fails_gives_no_verdict() {
    let scripts = [
        "kill -9 $$",
        "echo '-- specification p  is true'",
        "while read -r word rest; do [ \"$word\" = echo ] && echo \"$rest\"; done",
        "NuSMV=$(command -v NuSMV); cd tmp/*; \"$NuSMV\" \"$@\" | while read -r line; do echo \"$line\" | sed 's/>Seller</>Buyer</'; done",
    ];
    for script in scripts {
        let folder = stand_in(script).unwrap();
        let output = check_with(folder.path(), &[]);
        assert_eq!((output.code, output.json()["error"]["kind"].as_str()), (3, Some("solver")), "{script}");
    }
}

#[test]
fn a_timeout_leaves_nothing_behind() {
    let folder = stand_in(HANGS).unwrap();
    let output = check_with(folder.path(), &["--timeout", "3"]);
    assert_eq!((output.code, output.json()["error"]["kind"].as_str()), (3, Some("limit")));
    assert!(left_nothing(folder.path()).unwrap());
}

#[test]
fn ctrl_c_leaves_nothing_behind() {
    let folder = stand_in(HANGS).unwrap();
    let mut check = std::process::Command::new(BINARY);
    check
        .args(CHECK)
        .current_dir(repository())
        .env("TRUST2SMV_NUSMV", folder.path().join("NuSMV"))
        .env("TMPDIR", folder.path().join("tmp"));
    let child =
        check.stdout(std::process::Stdio::piped()).stderr(std::process::Stdio::piped()).spawn().unwrap();
    assert!(eventually(|| folder.path().join("pid").exists()));
    rustix::process::kill_process(rustix::process::Pid::from_child(&child), rustix::process::Signal::INT)
        .unwrap();
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(130));
    assert!(left_nothing(folder.path()).unwrap());
}

#[test]
fn the_built_in_engines_stop_in_time_too() {
    for engine in ["auto", "explicit", "symbolic"] {
        let output = run(&[
            "check",
            "examples/tim.tas",
            "-D",
            "N=2000",
            "-p",
            "deadlock_free",
            "-D",
            "th=0",
            "--no-reduce",
            "--engine",
            engine,
            "--timeout",
            "0.3",
        ]);
        assert!(output.code == 3 && output.err.contains("--timeout"), "{engine}: {}", output.err);
    }
}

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
fn a_least_time_that_prism_refuses_costs_no_other_answer() {
    let folder = stand_in(
        "echo 'States: 2'; if grep -q 'R{' \"$OLDPWD/model.props\"
        then echo 'Error: Interval iteration for Rmin and non-contracting MDP currently not supported.'
        else echo 'Result: 0.25'; fi",
    )
    .unwrap();
    let model = "mode mdp; process Wait = tau . Wait + tau . 0; agent A : Wait;
        query before = Pmax[X deadlock]; query soonest = time_until_min(deadlock);";
    let mut check = command(BINARY, &["check", "-", "--engine", "prism", "--json"]);
    let output = Output::of(check.env("TRUST2SMV_PRISM", folder.path().join("NuSMV")).write_stdin(model));
    let results = &output.json()["results"];
    assert_eq!((output.code, results[0]["value"].as_f64()), (3, Some(0.25)), "{}", output.out);
    assert!(results[1]["unsupported"].as_str().is_some_and(|reason| reason.contains("can loop")));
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
