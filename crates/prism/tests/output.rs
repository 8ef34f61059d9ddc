//! The parser on recordings of PRISM 4.10.

use trust2smv_prism::output::{Unreadable, parse};

const DTMC: &str = include_str!("recorded/dtmc.txt");

#[test]
fn results_come_in_order() {
    let output = parse(DTMC, 3).unwrap();
    let results: Vec<f64> = output.results.iter().map(|results| results.initial).collect();
    assert_eq!((output.states, &results[..]), (7, &[0.4999988067626005, 0.125, 0.1666660700479669][..]));
}

/// PRISM goes on after most errors, and then exits with 0.
#[test]
fn an_error_is_never_a_result() {
    for (text, said) in [
        (include_str!("recorded/ctmc.txt"), "did not converge"),
        (include_str!("recorded/mdp.txt"), "Pmin=?"),
        (include_str!("recorded/out-of-range.txt"), "sum to less than one"),
        (include_str!("recorded/syntax-error.txt"), "Syntax error"),
    ] {
        for properties in 0..4 {
            assert!(
                matches!(parse(text, properties), Err(Unreadable::Error(line)) if line.contains(said)),
                "{said}"
            );
        }
    }
}

#[test]
fn only_one_number_for_each_property_will_do() {
    let mixed = include_str!("recorded/boolean-infinity-nan.txt");
    let read = |line| parse(&format!("States: 3\n{line}"), 1).ok().map(|output| output.results[0].initial);
    let results: Vec<_> = mixed.lines().filter(|line| line.starts_with("Result")).map(read).collect();
    assert_eq!(results, [None, None, Some(f64::INFINITY), None, None]);
    assert!(parse(DTMC, 2).is_err() && parse(DTMC, 4).is_err() && parse("Result: 1", 1).is_err());
}

#[test]
fn each_state_has_its_result() {
    let output = parse("States: 2\n0:(-1,false)=0.25\n1:(2,true)=1.0E-4\nResult: 0.25", 1).unwrap();
    assert_eq!(output.results[0].by_state, [(vec![-1, 0], 0.25), (vec![2, 1], 1e-4)]);
}
