//! Compiling and evaluating under a budget, and floats past their range.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use trust2smv_ir::{
    Budget, Command, Domain, ExprId, Model, NoAnswer, Num, OnDeadlock, Span, Variable, WhenStuck,
};

use super::Program;

/// With the expression that reads its one variable.
fn model() -> (Model, ExprId) {
    let mut model = Model::new(OnDeadlock::Stutter);
    let variable = model.add_variable(Variable {
        name: "x".to_owned(),
        local_name: "x".to_owned(),
        owner: None,
        domain: Domain::Range { low: 1, high: 9 },
        initial: Some(1),
        span: Span::default(),
    });
    let read = model.read(variable);
    (model, read)
}

#[test]
fn one_long_guard_can_be_cancelled() {
    let (mut model, x) = model();
    let exprs = &mut model.exprs;
    let fraction = |step: i64| {
        let divisor = exprs.linear(Num::int(step % 7), [(Num::ONE, x)]);
        let dividend = exprs.int(step);
        exprs.div(dividend, divisor)
    };
    let terms: Vec<ExprId> = (1..2000).map(fraction).collect();
    let (sum, bound) = (exprs.sum(terms), exprs.int(300_000));
    let guard = exprs.le(sum, bound);
    model.add_block(
        "move",
        None,
        WhenStuck::Stay,
        vec![Command::new(guard, Vec::new(), None, Span::default())],
    );

    let cancelled = Budget::default().with_stop_flag(Arc::new(AtomicBool::new(true)));
    assert_eq!(Program::new(&mut model, &cancelled).err(), Some(NoAnswer::Interrupted));
    for crowded in [Budget::default().with_memory_gauge(0, || 1), Budget::default().with_memory(10)] {
        assert!(matches!(crowded.apply(|| Program::new(&mut model, &crowded)), Err(NoAnswer::Limit(_))));
    }

    let program = Program::new(&mut model, &Budget::default()).unwrap();
    let (words, guard) = (program.layout.pack(&[9]), &program.commands()[0].1.guard);
    let holds = |budget| {
        program.with_worker_under(budget, |worker| Ok(guard.holds(&mut worker.frame(&model, &words, 0))))
    };
    assert_eq!(holds(&cancelled), Err(NoAnswer::Interrupted));
    // What was given up is not remembered.
    assert_eq!(holds(&Budget::default()), Ok(true));
}

#[test]
fn a_part_past_the_range_of_floats_does_not_spoil_a_number() {
    for scale in ["1e-400", "1e-170", "1", "1e170", "1e400"] {
        let (mut model, x) = model();
        let scaled = model.exprs.scale(Num::parse(scale).unwrap(), x);
        let square = model.exprs.mul(scaled, scaled);
        let whole = model
            .exprs
            .linear(&Num::parse(scale).unwrap() * &Num::parse(scale).unwrap(), [(Num::ONE, square)]);
        let share = model.exprs.div(square, whole);
        let mut program = Program::new(&mut model, &Budget::default()).unwrap();
        let (number, words) =
            (program.compiler.float(&model, &program.layout, share), program.layout.pack(&[3]));
        let value =
            program.with_worker(|worker| number.value(&program.layout, &mut worker.frame(&model, &words, 0)));
        assert!((value - 0.9).abs() < 1e-15, "{scale}: {value}");
    }
}
