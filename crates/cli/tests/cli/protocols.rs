//! Protocols under other parameters, rule sets, and may testing.

use crate::{run, run_on};

#[test]
fn the_examples_meet_their_expectations_under_every_switch() {
    for (name, switches) in [
        ("needham_schroeder", "sessions=2"),
        ("lowe", "sessions=2"),
        ("needham_schroeder_symmetric", "broken=false"),
        ("denning_sacco", "named=true"),
        ("employer", "replay=false"),
        ("employer", "replay=false stolen=true"),
        ("employer", "replay=false reference=0.8"),
        ("negotiation", "charity=true"),
    ] {
        let path = format!("examples/protocols/{name}.ccs");
        let defines = switches.split(' ').flat_map(|switch| ["-D", switch]);
        for engine in if switches == "sessions=2" { ["explicit", "symbolic"] } else { ["auto", "nusmv"] } {
            let output = run(&["check", &path, "--engine", engine]
                .into_iter()
                .chain(defines.clone())
                .collect::<Vec<_>>());
            assert_eq!(output.code, 0, "{name}, {switches}, {engine}\n{}{}", output.out, output.err);
        }
    }
}

#[test]
fn a_rule_is_used_only_in_a_shape_whose_closure_ends() {
    for (rule, code) in [
        ("rule wrap(x): x |- h(h(x));", 0),
        ("rule peel(x): h(x) |- x;", 0),
        ("rule first(x, y, k): {x, y}k, k |- x;", 0),
        ("rule swap(x: T, y: T): (x, y) |- (y, x);", 0),
        ("private rule grow(x): h(x) |- h((x, x));", 0),
        ("rule grow(x): h(x) |- h((x, x));", 2),
        ("rule count(n): n |- n + 1;", 2),
        ("rule signer(m, a): {m}sk(a) |- a;", 2),
    ] {
        let output = run_on(
            format!("import \"std/dolev_yao\"; function h(x); type T = a;\n{rule}\nsystem 0;"),
            &["check", "-"],
        );
        assert_eq!((output.code, output.err.contains("E0431")), (code, code == 2), "{rule}\n{}", output.err);
    }
}

fn equiv(known: &str, first: &str, second: &str) -> i32 {
    let text = format!(
        "import \"std/dolev_yao\"; name A, B, k, n, m; type Vote = yes, no; param side = 1;
        intruder I knows Vote, {known};
        system [side = 1] ({first}) else ({second});"
    );
    run_on(text, &["equiv", "-", "--vs-define", "side=2"]).code
}

#[test]
fn what_a_tester_can_tell() {
    for (known, first, second, code) in [
        ("A", "c!yes . 0", "c!no . 0", 1),
        ("A", "c!n . 0", "c!m . 0", 0),
        ("A", "c!n . c!n . 0", "c!n . c!m . 0", 1),
        ("A", "c!{yes}k . 0", "c!{no}k . 0", 0),
        ("k", "c!{yes}k . 0", "c!{no}k . 0", 1),
        ("A", "c!{yes}k . c!k . 0", "c!{no}k . c!k . 0", 1),
        ("pk(A)", "c!{yes}pk(A) . 0", "c!{no}pk(A) . 0", 1),
        ("pk(A)", "c!{yes, n}pk(A) . 0", "c!{no, n}pk(A) . 0", 0),
        ("A", "c!hash((yes, n)) . 0", "c!hash((no, n)) . 0", 0),
        ("A", "c!n . c?n . d!yes . 0", "c!m . c?m . d!yes . 0", 0),
        ("A", "c!n . c!m . c?n . 0", "c!n . c!m . c?m . 0", 1),
        ("A", "tau . c!yes . 0 + tau . c!no . 0", "c!yes . 0 + c!no . 0", 0),
        ("A", "c!pk(A) . 0", "c!pk(B) . 0", 3),
        ("(side = 1 ? A : B)", "0", "0", 2),
    ] {
        assert_eq!(equiv(known, first, second), code, "{known}: {first} against {second}");
    }
}

#[test]
fn the_negotiation_leaks_until_it_is_repaired() {
    let code = |defines: &[&str]| {
        run(&[&["equiv", "examples/protocols/negotiation.ccs", "--vs-define", "holds=false"], defines]
            .concat())
        .code
    };
    assert_eq!(
        [code(&[]), code(&["-Drepaired=true"]), code(&["-Drepaired=true", "-Dcharity=true"])],
        [1, 0, 1]
    );
}
