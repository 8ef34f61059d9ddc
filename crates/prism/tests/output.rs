//! The reader on recordings of PRISM 4.10.

use trust2smv_prism::output::{Line, read};

fn telling_lines(text: &str) -> Vec<Line> {
    text.lines().map(read).filter(|line| *line != Line::Other).collect()
}

#[test]
fn the_size_comes_first_and_each_result_follows_its_property() {
    let mut lines = telling_lines(include_str!("recorded/dtmc.txt"));
    // PRISM builds the model once it has turned to the first property.
    assert_eq!(lines.remove(1), Line::States(7));
    let results = [0.4999988067626005, 0.125, 0.1666660700479669];
    let expected: Vec<_> =
        results.into_iter().flat_map(|result| [Line::Checking, Line::Result(result)]).collect();
    assert_eq!(lines, expected);
}

#[test]
fn errors_are_seen() {
    for (text, said) in [
        (include_str!("recorded/ctmc.txt"), "did not converge"),
        (include_str!("recorded/mdp.txt"), "Pmin=?"),
        (include_str!("recorded/out-of-range.txt"), "sum to less than one"),
        (include_str!("recorded/syntax-error.txt"), "Syntax error"),
    ] {
        assert!(text.lines().find(|line| read(line) == Line::Error).unwrap().contains(said), "{said}");
    }
}

#[test]
fn only_a_number_or_a_truth_value_is_a_result() {
    let mixed = include_str!("recorded/boolean-infinity-nan.txt");
    let results: Vec<_> = mixed.lines().filter(|line| line.starts_with("Result")).map(read).collect();
    assert_eq!(
        results,
        [Line::Result(1.0), Line::Result(0.0), Line::Result(f64::INFINITY), Line::NoNumber, Line::NoNumber]
    );
}

#[test]
fn each_state_has_its_result() {
    let lines = telling_lines("0:(-1,false)=0.25\n1:(2,true)=1.0E-4\n2:(3,true)=NaN");
    assert_eq!(lines, [Line::State(vec![-1, 0], 0.25), Line::State(vec![2, 1], 1e-4), Line::NoNumber]);
}
