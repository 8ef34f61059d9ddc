//! The SMV text: how it reads, and that NuSMV alone gives the right verdicts from it.

use serde_json::Value;

use crate::{Output, command, repository, run};

#[test]
fn how_the_text_reads() {
    insta::assert_snapshot!("first", run(&["examples/first.tas"]).out);
    insta::assert_snapshot!(
        "lockstep",
        run(&["tests/models/lockstep.tas", "-p", "either_wins", "-p", "without_waking"]).out
    );
    insta::assert_snapshot!(
        "table",
        run(&["examples/tim.tas", "-D", "N=1", "-f", "EF reputation > 0.05"]).out
    );
    insta::assert_snapshot!("walk", run(&["examples/three_states.vispl"]).out);
    insta::assert_snapshot!("paper", run(&["examples/three_states.vispl", "--trust-encoding", "paper"]).out);
}

/// NuSMV prints no names and may reorder its specifications, so each is asked for by name.
fn verdicts_of_nusmv(text: &str) -> Vec<bool> {
    let names = text.lines().filter_map(|line| line.split_once("SPEC NAME ")?.1.split(' ').next());
    let script: String = names
        .filter(|name| !name.starts_with("no_model_error"))
        .map(|name| format!("check_property -P {name}\n"))
        .collect();
    let model = tempfile::NamedTempFile::new().expect("a temporary file");
    std::fs::write(&model, text).expect("a writable file");
    let mut nusmv =
        command(&std::env::var("TRUST2SMV_NUSMV").unwrap_or("NuSMV".to_owned()), &["-s", "-dcx", "-int"]);
    let output = Output::of(nusmv.arg(model.path()).write_stdin(format!("go\n{script}quit\n")));
    output.out.lines().filter_map(|line| line.rsplit_once("  is ")?.1.trim().parse().ok()).collect()
}

#[test]
fn nusmv_alone_agrees_with_check() {
    let folders =
        ["tests/models", "examples"].map(|folder| std::fs::read_dir(repository().join(folder)).unwrap());
    for path in
        folders.into_iter().flatten().flatten().map(|entry| entry.path()).filter(|path| path.is_file())
    {
        let path = path.to_str().unwrap();
        let report = run(&["check", path, "--json"]).json();
        for encoding in ["symbolic", "paper"] {
            let emitted = run(&[path, "--trust-encoding", encoding]);
            let is_asked = |result: &&Value| {
                !emitted
                    .err
                    .contains(&format!("`{}` is not in the SMV text", result["name"].as_str().unwrap()))
            };
            let expected: Vec<_> = report["results"]
                .as_array()
                .unwrap()
                .iter()
                .filter(is_asked)
                .map(|result| result["verdict"].as_bool())
                .collect();
            assert_eq!(
                verdicts_of_nusmv(&emitted.out).into_iter().map(Some).collect::<Vec<_>>(),
                expected,
                "{path}, {encoding}"
            );
        }
    }
}

#[test]
fn the_text_checks_for_model_errors() {
    let output = Output::of(&mut command(
        "sh",
        &["-c", "trust2smv tests/models/errors/division_in_guard.tas | NuSMV /dev/stdin"],
    ));
    assert!(
        output.out.lines().any(|line| line.starts_with("-- invariant") && line.ends_with("is false")),
        "{}",
        output.out
    );
}

#[test]
fn nesting_trust_operators_does_not_double_the_text() {
    for encoding in ["symbolic", "paper"] {
        let length = |depth: usize| {
            let nest = |inner: String, level| {
                if level % 2 == 0 {
                    format!("Tp(I, J, true, {inner})")
                } else {
                    format!("Tc(I, J, {inner}, I.n > 1)")
                }
            };
            let formula = (0..depth).fold("I.n = 2".to_owned(), nest);
            run(&["tests/models/tctl.tas", "--trust-encoding", encoding, "-f", &formula]).out.len()
        };
        assert_eq!(length(30) - length(20), length(20) - length(10), "{encoding}");
    }
}

#[test]
fn the_papers_encoding_refuses_a_large_model() {
    let output =
        run(&["examples/tim.tas", "--trust-encoding", "paper", "-f", "Tp(C[1], P[1], true, deadlock)"]);
    assert!(
        output.code == 3 && output.out.is_empty() && output.err.contains("--trust-encoding symbolic"),
        "{}",
        output.err
    );
}

#[test]
fn a_formula_too_long_for_nusmvs_shell_is_still_answered() {
    let formula = "any(EF<=k (Ann.x = 2 and AX Ann.x = k % 2) for k in 1..2000)";
    assert_eq!(
        run(&["check", "tests/models/no_error.tas", "--engine", "nusmv", "--json", "-f", formula]).json()["results"]
            [0]["verdict"],
        true
    );
}
