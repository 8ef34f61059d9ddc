//! Answers that come before the last state, against those from every state.

use trust2smv_driver::ir::passes::Unreachable;
use trust2smv_driver::ir::{Checker, ExprId};
use trust2smv_driver::{Budget, Code, Diagnostic, Engine, ErrorKind, Options, ReductionKind, Report, Value};
use trust2smv_engine::Explicit;

use super::comparison::load;
use super::{crowds, model};
use crate::dice::Dice;
use crate::seeds;
use crate::support::options;

const CONDITIONS: &[&str] = &[
    "(sum(b.x for b in B) >= $k)",
    "(count(b for b in B if at(b, Buyer)) < 2)",
    "(count(b for b in B if b.on) < 2)",
    "at(B[1], Buyer)",
    "(not at(B[2], Buyer))",
    "(B[1].on or S[1].mate = B[1])",
    "trusts(B[1], S[1])",
    "(2 / (2 - B[1].x) > 1 or B[2].on)",
];

const FORMULAS: &[&str] = &[
    "$c",
    "$c",
    "$c",
    "$c",
    "$c",
    "(not $f)",
    "($f and $f)",
    "($f or $f)",
    "($c -> $f)",
    "AG $f",
    "AG $f",
    "EF $f",
    "EX $f",
    "AX $f",
    "AG<=$k $f",
    "EF<=$k $f",
    "EG<=$k $f",
    "AF<=$k $f",
    "A[$c U<=$k $f]",
    "E[$f U $c]",
    "A[$c U $c]",
    "EG $c",
    "AF $c",
    "LTL[$p]",
    "LTL[G $p]",
    "E[$c {_.work} U $f]",
];

const PATHS: &[&str] =
    &["$c", "$c", "$c", "(X $p)", "(G $p)", "(F $c)", "($c U $p)", "(not $p)", "($p or $p)", "($p and $p)"];

const MEASURES: &[&str] = &[
    "P$M[X $c]",
    "P$M[F<=$k $c]",
    "P$M[G<=$k $c]",
    "P$M[$c U $c]",
    "P$M[G $c]",
    "P$M[F<=$k EX $c]",
    "P$M[X P$M[F<=$k $c] > 0.37]",
    "P$M[F<=$k $c] - P$M[F $c]",
    "time_until_$M($c)",
    "expected_$M(sum(b.x for b in B), $k)",
    "total_$M(gain, $k)",
    "total_until_$M(gain, $c)",
    "<<B[1]>> P$M[F $c]",
    "<<B>> P$M[X $c]",
];

fn fill(dice: &mut Dice, kind: char) -> String {
    let patterns = match kind {
        'k' => &["1", "2", "3", "5"],
        'M' => &["min", "max"][..],
        // Most conditions have a value everywhere.
        'c' if !dice.one_in(8) => &CONDITIONS[..CONDITIONS.len() - 1],
        'c' => CONDITIONS,
        'f' if dice.one_in(2) => &["$c"],
        'f' => FORMULAS,
        'p' => PATHS,
        _ => MEASURES,
    };
    dice.expand(patterns, fill)
}

fn agree(early: &Value, listed: &Value) -> bool {
    match (early, listed) {
        (Value::Number(Some(early)), Value::Number(Some(listed))) => {
            early.ends()[0] <= listed.ends()[2] && listed.ends()[0] <= early.ends()[2]
        }
        _ => matches!(listed, Value::Unsupported(_)) || early == listed,
    }
}

fn warnings(report: &Report) -> Vec<&str> {
    // These doubt only the answers that read the counts.
    let counts =
        |warning: &&Diagnostic| !warning.is(Code::BothCountsAtBound) && warning.code.starts_with('W');
    report.diagnostics.iter().filter(counts).map(|warning| &warning.title[..]).collect()
}

fn has(report: &Report, code: Code) -> bool {
    report.diagnostics.iter().any(|diagnostic| diagnostic.is(code))
}

fn uses(report: &Report, kind: ReductionKind) -> bool {
    report.reductions.iter().any(|reduction| reduction.kind == kind && reduction.is_used)
}

#[test]
fn early_answers_errors_and_warnings_are_those_of_the_full_listing() {
    let (mut by_horizon, mut on_the_fly, mut errors) = (0, 0, 0);
    for seed in seeds(60) {
        let (dice, has_chance) = (&mut Dice::new(seed), seed % 2 == 1);
        let pattern = |number| match has_chance && number > 0 {
            true => format!("query e{number} = $m;\n"),
            false => format!("property e{number} = {};\n", Dice::new(8 * seed + number).pick(&FORMULAS[5..])),
        };
        let text =
            crowds::model(seed, has_chance) + &dice.expand(&[&(0..6).map(pattern).collect::<String>()], fill);
        let loaded = match load(&text) {
            Err(error) if error.diagnostics[0].code == "E0414" => continue,
            loaded => loaded.unwrap_or_else(|error| panic!("{error}\n{text}")),
        };
        let names: Vec<String> = (0..6).map(|number| format!("e{number}")).collect();
        for properties in names.chunks(1).chain(names.chunks(3)) {
            let (mut full, mut early) = (options(Engine::Explicit, false), options(Engine::Explicit, true));
            (full.properties, early.properties) = (properties.to_vec(), properties.to_vec());
            (full.budget.memory, early.eager) = (1 << 20, true);
            let context = format!("seed {seed}, {properties:?}\n{text}");
            let listed = match loaded.check(&full) {
                Err(error) if error.kind == ErrorKind::Limit => break,
                Err(error) => {
                    assert_eq!(
                        loaded.check(&early).err().map(|error| error.kind),
                        Some(error.kind),
                        "{context}"
                    );
                    errors += 1;
                    continue;
                }
                Ok(listed) => listed,
            };
            let report = loaded.check(&early).unwrap_or_else(|error| panic!("{error}, {context}"));
            for (early, listed) in report.outcomes.iter().zip(&listed.outcomes) {
                assert!(
                    agree(&early.value, &listed.value),
                    "{:?}, not {:?}, {context}",
                    early.value,
                    listed.value
                );
            }
            let is_refused =
                listed.outcomes.iter().any(|outcome| matches!(outcome.value, Value::Unsupported(_)));
            if !has(&report, Code::WarningsIncomplete) && !is_refused {
                assert_eq!(warnings(&report), warnings(&listed), "{context}");
            }
            by_horizon += usize::from(uses(&report, ReductionKind::Horizon));
            on_the_fly += usize::from(uses(&report, ReductionKind::OnTheFly));
        }
    }
    assert!(by_horizon >= 60 && on_the_fly >= 20 && errors >= 5, "{by_horizon}, {on_the_fly}, {errors}");
}

#[test]
fn no_state_meets_a_condition_that_is_proven_unreachable() {
    let (mut proven, mut reached) = (0, 0);
    for seed in seeds(60) {
        let Ok(loaded) = load(&if seed % 2 == 0 { model(seed, false) } else { crowds::model(seed, false) })
        else {
            continue;
        };
        let Ok(mut listed) = Explicit::new(loaded.model.clone(), &Budget::default(), Some(20_000), None)
        else {
            continue;
        };
        let (source, mut unreachable) = (&loaded.model, Unreachable::new(&loaded.model));
        if let Some(run) = listed.run_to_fault().unwrap() {
            let mut there = source.exprs.in_state(run.last());
            let mut met = source.faults.iter().filter(|fault| there.holds(fault.condition));
            assert!(met.all(|fault| !unreachable.proves(fault.condition)), "seed {seed}");
            continue;
        }
        let watched = source.watches.iter().flat_map(|watch| watch.conditions.iter().copied());
        for condition in source.faults.iter().map(|fault| fault.condition).chain(watched) {
            let (is_proven, is_reached) = (unreachable.proves(condition), listed.reaches(condition).unwrap());
            assert!(!(is_proven && is_reached), "seed {seed}");
            proven += usize::from(is_proven && condition != ExprId::FALSE);
            reached += usize::from(is_reached);
        }
    }
    assert!(proven >= 50 && reached >= 50, "{proven}, {reached}");
}

/// Each agent counts at a pace of its own, so that there are far too many states for any reduction to list.
fn counters(rule: &str, questions: &str) -> String {
    format!(
        "mode dtmc; local x : 0..300 = 0; agent A[i in 1..8] : Count; process Count = up . Count;
         rule up {rule} {questions}"
    )
}

const WRAPPING: &str = "do { self.x := self.x >= 290 + id(self) ? 0 : self.x + 1; }";

fn within(memory: u64, engine: Engine) -> Options {
    let mut options = options(engine, true);
    options.budget.memory = memory;
    options
}

#[test]
fn bounds_and_first_runs_need_few_of_very_many_states() {
    let questions = "query once = P[F<=3 A[1].x = 1]; query mean = expected(sum(a.x * id(a) for a in A), 4);
        query race = P[sum(a.x * id(a) for a in A) < 8 U A[8].x = 1 and A[1].x = 0];
        property safe = AG sum(a.x * id(a) for a in A) < 24;";
    let loaded = load(&counters(WRAPPING, questions)).unwrap();
    let report = loaded.check(&within(1 << 24, Engine::Explicit)).unwrap();
    let is_near = |position: usize, expected: f64| matches!(&report.outcomes[position].value, Value::Number(Some(value)) if (value.ends()[1] - expected).abs() < 1e-9);
    // The race is won by A[8] after no move, one of A[2..7], or two or three that add up to less than 8.
    let race = (1.0 + 6.0 / 8.0 + 10.0 / 64.0 + 4.0 / 512.0) / 8.0;
    assert!(
        is_near(0, 1.0 - 0.875f64.powi(3)) && is_near(1, 18.0) && is_near(2, race),
        "{:?}",
        report.outcomes
    );
    assert_eq!(report.outcomes[3].trace.as_ref().map(|trace| trace.steps.len()), Some(3));
    assert!(
        report.reduced && uses(&report, ReductionKind::Horizon) && uses(&report, ReductionKind::OnTheFly)
    );
    // `up` is always enabled and stays in its range, so nothing is left to look for.
    assert!(report.diagnostics.is_empty(), "{:?}", report.diagnostics);
}

#[test]
fn an_error_past_the_answers_is_found_or_named() {
    let text = counters("do { self.x := self.x + id(self); }", "query q = P[X A[2].x > 0];");
    // Only diagrams get as far as the 38th move of `A[8]`.
    let error = load(&text).unwrap().check(&within(1 << 26, Engine::Auto)).unwrap_err();
    assert_eq!((error.kind, error.trace.map(|trace| trace.steps.len())), (ErrorKind::Model, Some(37)));

    let report = load(&text).unwrap().check(&within(1 << 22, Engine::Explicit)).unwrap();
    let note = report.diagnostics.iter().find(|note| note.is(Code::ErrorsIncomplete)).expect("a note");
    assert!(note.title.contains("lies outside its range"), "{}", note.title);
    assert!(
        matches!(&report.outcomes[0].value, Value::Number(Some(value)) if (value.ends()[1] - 0.125).abs() < 1e-9)
    );
}

#[test]
fn the_shortest_way_to_an_error_may_lead_past_a_goal() {
    let text = "mode dtmc; local x : 0..5 = 0; local done : bool = false;
        rule jump do { self.x := 4; self.done := true; } rule up do { self.x := self.x + 1; }
        process Up = up . Up; agent A : jump . Up + up . Up; query q = P[F A.done];";
    let mut options = options(Engine::Explicit, true);
    options.eager = true;
    let error = load(text).unwrap().check(&options).unwrap_err();
    assert_eq!(error.trace.map(|trace| trace.steps.len()), Some(2));
}

#[test]
fn at_the_wall_the_early_answers_stand_and_a_note_names_the_variables() {
    let loaded = load(&counters(
        WRAPPING,
        "query soon = P[X A[1].x = 1]; query often = steady(sum(a.x * id(a) for a in A) = 1);",
    ))
    .unwrap();
    let mut options = within(1 << 22, Engine::Auto);
    let report = loaded.check(&options).unwrap();
    assert!(
        matches!(report.outcomes[0].value, Value::Number(_))
            && matches!(report.outcomes[1].value, Value::Unsupported(_))
    );
    options.properties = vec!["often".to_owned()];
    let error = loaded.check(&options).unwrap_err();
    for diagnostics in [report.diagnostics, error.diagnostics] {
        let note = diagnostics.iter().find(|note| note.is(Code::TooManyStates)).expect("a note");
        let text = note.in_one_line(&loaded.sources);
        assert!(
            ["`A[..].x` (8 of", "fewer than 8 agents `A`", "sample"].iter().all(|part| text.contains(part)),
            "{text}"
        );
    }
}
