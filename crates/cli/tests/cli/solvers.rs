//! A solver that is missing, hangs, dies or lies gives no verdict, and leaves nothing behind.

mod markov;
mod slurm;
mod text;

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Child, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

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

fn has_ended(folder: &Path) -> std::io::Result<bool> {
    let pid = std::fs::read_to_string(folder.join("pid"))?;
    let state = || {
        std::process::Command::new("ps")
            .args(["-o", "stat=", "-p", pid.trim()])
            .output()
            .map(|output| output.stdout)
    };
    Ok(eventually(|| state().is_ok_and(|state| state.is_empty() || state.starts_with(b"Z"))))
}

fn left_nothing(folder: &Path) -> std::io::Result<bool> {
    Ok(has_ended(folder)? && std::fs::read_dir(folder.join("tmp"))?.next().is_none())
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

/// Starts a check through `sh` after `setting`, and returns once its solver hangs.
fn hanging_check(setting: &str) -> std::io::Result<(tempfile::TempDir, Child)> {
    let folder = stand_in(HANGS)?;
    let child = std::process::Command::new("sh")
        .args(["-c", &format!("{setting} exec \"$0\" \"$@\""), BINARY])
        .args(CHECK)
        .current_dir(repository())
        .env("TRUST2SMV_NUSMV", folder.path().join("NuSMV"))
        .env("TMPDIR", folder.path().join("tmp"))
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()?;
    assert!(eventually(|| folder.path().join("pid").exists()));
    Ok((folder, child))
}

#[test]
fn ctrl_c_leaves_nothing_behind() {
    let (folder, mut child) = hanging_check("").unwrap();
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(left_nothing(folder.path()).unwrap());
}

#[test]
fn sigkill_leaves_no_solver_running() {
    let (folder, mut child) = hanging_check("").unwrap();
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(has_ended(folder.path()).unwrap());
}

/// Only the end of its solver then ends the check, which is exit code 3 and not 130.
#[test]
fn under_nohup_a_hangup_changes_nothing() {
    let (folder, mut child) = hanging_check("trap '' HUP;").unwrap();
    kill_process(Pid::from_child(&child), Signal::HUP).unwrap();
    std::thread::sleep(Duration::from_millis(300));
    command("sh", &["-c", "kill $(cat \"$0\")"]).arg(folder.path().join("pid")).output().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[test]
fn a_solver_s_children_count_towards_the_memory_limit() {
    let folder = stand_in(
        "\"$TRUST2SMV_PYTHON\" -c 'import time; held = b\"x\" * 150_000_000; time.sleep(600)' & echo $! > pid; wait",
    )
    .unwrap();
    let output = check_with(folder.path(), &["--memory", "100M", "--timeout", "100"]);
    assert!(
        output.code == 3 && output.err.contains("while running NuSMV; raise it with --memory"),
        "{}",
        output.err
    );
    assert!(left_nothing(folder.path()).unwrap());
}

/// It keeps the pipe open, and the thread that reads that must end all the same.
#[test]
#[cfg(target_os = "linux")]
fn a_process_that_leaves_the_group_does_not_hold_up_the_end() {
    let folder = stand_in(
        "setsid sh -c 'echo $$ > next; mv next pid; exec sleep 600' & until [ -f pid ]; do sleep 0.1; done",
    )
    .unwrap();
    let output = check_with(folder.path(), &[]);
    command("sh", &["-c", "kill $(cat \"$0\")"]).arg(folder.path().join("pid")).assert().success();
    assert!(output.code == 3 && output.err.contains("stopped without an answer"), "{}", output.err);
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
