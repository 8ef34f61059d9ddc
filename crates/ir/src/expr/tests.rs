//! The simplifying constructors, against the operators applied as written.

use fastrand::Rng;

use crate::{Domain, ExprId, Interval, Model, Num, OnDeadlock, Op, Span, VarId, Variable};

/// A random expression, with its value in each of [`states`] worked out without simplification.
pub(crate) struct Sample {
    pub id: ExprId,
    pub values: Vec<Num>,
}

pub(crate) fn model() -> Model {
    let mut model = Model::new(OnDeadlock::Stutter);
    for (low, high) in [(0, 3), (-2, 2), (1, 2)] {
        model.add_variable(Variable {
            name: String::new(),
            local_name: String::new(),
            owner: None,
            domain: Domain::Range { low, high },
            initial: None,
            span: Span::default(),
        });
    }
    model
}

pub(crate) fn states() -> Vec<[i32; 3]> {
    (0..=3).flat_map(|a| (-2..=2).flat_map(move |b| [[a, b, 1], [a, b, 2]])).collect()
}

fn combine(model: &mut Model, op: Op, operands: &[Sample]) -> Sample {
    let ids: Vec<_> = operands.iter().map(|operand| operand.id).collect();
    let value =
        |state: usize| op.apply(&operands.iter().map(|o| o.values[state].clone()).collect::<Vec<_>>());
    Sample { id: model.exprs.make(&op, &ids), values: (0..states().len()).map(value).collect() }
}

pub(crate) fn number(model: &mut Model, random: &mut Rng, depth: u32) -> Sample {
    let fraction = |random: &mut Rng| Num::ratio(random.i64(-3..=4), random.i64(1..=3));
    if depth == 0 || random.u8(..8) == 0 {
        if random.u8(..3) == 0 {
            return combine(model, Op::Number(fraction(random)), &[]);
        }
        let variable = random.usize(..3);
        let values = states().iter().map(|state| Num::int(state[variable].into())).collect();
        return Sample { id: model.read(VarId::new(variable)), values };
    }
    let mut operands = vec![number(model, random, depth - 1), number(model, random, depth - 1)];
    let op = match random.u8(..14) {
        0..4 => {
            let weights = vec![fraction(random), fraction(random)];
            Op::Sum(crate::Linear { constant: fraction(random), weights }.into())
        }
        4 => {
            operands.insert(0, condition(model, random, depth - 1));
            Op::Ite
        }
        5..8 => {
            operands.pop();
            [Op::Abs, Op::Floor, Op::Floor, Op::Sqrt][random.usize(..4)].clone()
        }
        8 if depth < 3 => Op::Pow,
        _ => [Op::Mul, Op::Div, Op::Mod, Op::Min, Op::Max][random.usize(..5)].clone(),
    };
    combine(model, op, &operands)
}

pub(crate) fn condition(model: &mut Model, random: &mut Rng, depth: u32) -> Sample {
    if depth == 0 || random.bool() {
        let operands = [number(model, random, depth), number(model, random, depth.min(1))];
        let op = [Op::Eq, Op::Le, Op::Le, Op::NoPower][random.usize(..4)].clone();
        return combine(model, op, &operands);
    }
    let operands = [condition(model, random, depth - 1), condition(model, random, depth - 1)];
    match random.u8(..4) {
        0 => combine(model, Op::Not, &operands[..1]),
        choice => combine(model, [Op::And, Op::Or, Op::Iff][usize::from(choice) - 1].clone(), &operands),
    }
}

#[test]
fn simplification_keeps_values_and_intervals_hold_them() {
    for seed in 0..4000 {
        let (mut model, mut random) = (model(), Rng::with_seed(seed));
        let make = if seed % 2 == 0 { number } else { condition };
        let sample = make(&mut model, &mut random, 3);
        let (interval, range) =
            (model.exprs.interval(sample.id), model.exprs.range(sample.id, seed % 8 * 20));
        for (state, value) in states().iter().zip(&sample.values) {
            assert_eq!(&model.exprs.in_state(state).value(sample.id), value, "seed {seed}, state {state:?}");
            for Interval { low, high, .. } in [interval, &range] {
                assert!(low.as_ref().is_none_or(|low| low <= value), "seed {seed}");
                assert!(high.as_ref().is_none_or(|high| high >= value), "seed {seed}");
            }
            assert!(!interval.integer || value.is_integer(), "seed {seed}");
        }
    }
}

#[test]
fn a_guard_against_zero_cancels_the_zero() {
    let mut model = model();
    let x = model.read(VarId(0));
    let parts = [model.exprs.lt(ExprId::ZERO, x), model.exprs.eq(x, ExprId::ZERO)];
    assert_eq!(model.exprs.and(parts), ExprId::FALSE);
}

#[test]
fn a_share_ranges_from_zero_to_one() {
    let mut model = model();
    let [part, rest] = [0, 2].map(|variable| model.read(VarId(variable)));
    let whole = model.exprs.sum([part, rest]);
    let share = model.exprs.div(part, whole);
    assert_eq!(model.exprs.interval(share).high, Some(Num::int(3)));
    assert_eq!(model.exprs.range(share, 0).high, Some(Num::ONE));
    assert_eq!(model.exprs.range(share, 1000).high, Some(Num::ratio(3, 4)));
}
