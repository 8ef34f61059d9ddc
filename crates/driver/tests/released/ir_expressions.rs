//! Expressions and formulas.

use std::fmt::Debug;
use std::hash::Hash;
use std::sync::Arc;

use trust2smv_driver::ir::{
    Answer, CommandId, Evaluator, ExprId, Exprs, Interval, Linear, Map, Measure, Measured, Modal, Num, Op,
    Quantifier, Quantity, Trust, TrustKind, VarId,
};

use crate::pins::{Plain, same};

fn evaluator() {
    implements!(Evaluator<'static, fn(ExprId, &Op) -> Option<Num>>: Plain);
    fn calls_new<'a, Known: FnMut(ExprId, &Op) -> Option<Num>>(
        exprs: &'a Exprs,
        known: Known,
    ) -> Evaluator<'a, Known> {
        Evaluator::new(exprs, known)
    }
    fn calls_holds<'a, Known: FnMut(ExprId, &Op) -> Option<Num>>(
        this: &mut Evaluator<'a, Known>,
        id: ExprId,
    ) -> bool {
        Evaluator::holds(this, id)
    }
    fn calls_value<'a, Known: FnMut(ExprId, &Op) -> Option<Num>>(
        this: &mut Evaluator<'a, Known>,
        id: ExprId,
    ) -> Num {
        Evaluator::value(this, id)
    }
}

fn exprs() {
    implements!(Exprs: Plain + Clone + Debug + Default);
    fn calls_linear(
        this: &mut Exprs,
        constant: Num,
        operands: impl IntoIterator<Item = (Num, ExprId)>,
    ) -> ExprId {
        Exprs::linear(this, constant, operands)
    }
    fn calls_sum(this: &mut Exprs, operands: impl IntoIterator<Item = ExprId>) -> ExprId {
        Exprs::sum(this, operands)
    }
    let _: fn(&mut Exprs, ExprId, ExprId) -> ExprId = Exprs::sub;
    let _: fn(&mut Exprs, Num, ExprId) -> ExprId = Exprs::scale;
    let _: fn(&mut Exprs, ExprId) -> ExprId = Exprs::negate;
    let _: fn(&mut Exprs, ExprId, ExprId) -> ExprId = Exprs::mul;
    let _: fn(&mut Exprs, ExprId, ExprId) -> ExprId = Exprs::div;
    let _: fn(&mut Exprs, ExprId, ExprId) -> ExprId = Exprs::pow;
    let _: fn(&mut Exprs, ExprId, ExprId) -> ExprId = Exprs::min;
    let _: fn(&mut Exprs, ExprId, ExprId) -> ExprId = Exprs::max;
    let _: fn(&mut Exprs, ExprId) -> ExprId = Exprs::abs;
    let _: fn(&mut Exprs, ExprId) -> ExprId = Exprs::floor;
    let _: fn(&mut Exprs, ExprId) -> ExprId = Exprs::ceil;
    let _: fn(&mut Exprs, ExprId, ExprId) -> ExprId = Exprs::eq;
    let _: fn(&mut Exprs, ExprId, ExprId) -> ExprId = Exprs::ne;
    let _: fn(&mut Exprs, ExprId, ExprId) -> ExprId = Exprs::le;
    let _: fn(&mut Exprs, ExprId, ExprId) -> ExprId = Exprs::lt;
    fn calls_in_state<'a>(
        this: &'a Exprs,
        state: &'a [i32],
    ) -> Evaluator<'a, impl FnMut(ExprId, &Op) -> Option<Num> + 'a> {
        Exprs::in_state(this, state)
    }
    fn calls_partial_value(this: &Exprs, id: ExprId, known: &impl Fn(VarId) -> Option<i32>) -> Option<Num> {
        Exprs::partial_value(this, id, known)
    }
    let _: fn(&mut Exprs, ExprId) -> ExprId = Exprs::not;
    fn calls_and(this: &mut Exprs, parts: impl IntoIterator<Item = ExprId>) -> ExprId {
        Exprs::and(this, parts)
    }
    fn calls_or(this: &mut Exprs, parts: impl IntoIterator<Item = ExprId>) -> ExprId {
        Exprs::or(this, parts)
    }
    let _: fn(&mut Exprs, ExprId, ExprId) -> ExprId = Exprs::and_not;
    let _: fn(&mut Exprs, ExprId, ExprId) -> ExprId = Exprs::implies;
    let _: fn(&mut Exprs, ExprId, ExprId) -> ExprId = Exprs::iff;
    let _: fn(&mut Exprs, ExprId, ExprId, ExprId) -> ExprId = Exprs::ite;
    let _: fn(&Exprs, ExprId) -> Vec<ExprId> = Exprs::conjuncts;
    let _: fn(&Exprs, ExprId) -> Option<(VarId, i32)> = Exprs::as_assignment;
    let _: fn(&mut Exprs, Modal, &[ExprId]) -> ExprId = Exprs::modal;
    let _: fn(&mut Exprs, Measured) -> ExprId = Exprs::measure;
    let _: fn(&Exprs, ExprId) -> Option<Measured> = Exprs::as_measure;
    let _: fn(&mut Exprs, &[ExprId]) -> ExprId = Exprs::tuple;
    let _: fn(&mut Exprs, ExprId) -> Option<ExprId> = Exprs::existential;
    let _: fn(&Exprs, &[ExprId]) -> Vec<ExprId> = Exprs::entry_tests;
    let _: fn(&mut Exprs, ExprId, &[ExprId], usize) -> ExprId = Exprs::after_entry;
    fn calls_visit(this: &Exprs, roots: impl IntoIterator<Item = ExprId>, enter: impl FnMut(ExprId) -> bool) {
        Exprs::visit(this, roots, enter)
    }
    fn calls_outermost(this: &Exprs, roots: &[ExprId], wanted: impl FnMut(ExprId) -> bool) -> Vec<ExprId> {
        Exprs::outermost(this, roots, wanted)
    }
    fn calls_support(this: &Exprs, roots: impl IntoIterator<Item = ExprId>) -> Vec<VarId> {
        Exprs::support(this, roots)
    }
    let _: fn(&Exprs, &[ExprId]) -> Vec<ExprId> = Exprs::modal_leaves;
    fn calls_modal_nodes(this: &Exprs, roots: impl IntoIterator<Item = ExprId>) -> Vec<(ExprId, &Modal)> {
        Exprs::modal_nodes(this, roots)
    }
    fn calls_has_trust(this: &Exprs, roots: impl IntoIterator<Item = ExprId>) -> bool {
        Exprs::has_trust(this, roots)
    }
    fn calls_has_measure(this: &Exprs, roots: impl IntoIterator<Item = ExprId>) -> bool {
        Exprs::has_measure(this, roots)
    }
    fn calls_replace(
        this: &mut Exprs,
        id: ExprId,
        done: &mut Map<ExprId, ExprId>,
        replacement: &mut impl FnMut(&mut Exprs, ExprId) -> Option<ExprId>,
    ) -> ExprId {
        Exprs::replace(this, id, done, replacement)
    }
    let _: fn(&mut Exprs, ExprId, &[ExprId]) -> ExprId = Exprs::with_args;
    let _: fn(&mut Exprs, ExprId, ExprId, ExprId) -> ExprId = Exprs::substitute;
    let _: fn() -> Exprs = Exprs::new;
    let _: fn(&Exprs) -> usize = Exprs::count;
    let _: fn(&Exprs, ExprId) -> &Op = Exprs::op;
    let _: fn(&Exprs, ExprId) -> &[ExprId] = Exprs::args;
    let _: fn(&Exprs, ExprId) -> (&Op, &[ExprId]) = Exprs::view;
    let _: fn(&Exprs, ExprId) -> &Interval = Exprs::interval;
    let _: fn(&Exprs, ExprId) -> u32 = Exprs::size;
    let _: fn(&Exprs, ExprId) -> bool = Exprs::is_boolean;
    let _: fn(&Exprs, ExprId) -> bool = Exprs::is_modal;
    let _: fn(&Exprs, ExprId) -> bool = Exprs::is_measured;
    let _: fn(&Exprs, ExprId) -> bool = Exprs::compares_measures;
    let _: fn(&Exprs, ExprId) -> bool = Exprs::is_open;
    let _: fn(&Exprs, ExprId) -> bool = Exprs::is_plain;
    let _: fn(&Exprs, ExprId) -> Option<CommandId> = Exprs::last_command;
    let _: fn(&Exprs, ExprId) -> Option<&Num> = Exprs::as_number;
    let _: fn(&Exprs, ExprId) -> Option<bool> = Exprs::as_bool;
    let _: fn(&Exprs, ExprId) -> Option<Num> = Exprs::as_constant;
    let _: fn(&mut Exprs, Num) -> ExprId = Exprs::number;
    let _: fn(&mut Exprs, i64) -> ExprId = Exprs::int;
    let _: fn(&mut Exprs, CommandId) -> ExprId = Exprs::fires;
    let _: fn(&mut Exprs, &Op, &[ExprId]) -> ExprId = Exprs::make;
    let _: fn(&Exprs, ExprId) -> Vec<ExprId> = Exprs::measured_leaves;
    fn calls_enclose(
        this: &Exprs,
        id: ExprId,
        leaf: &mut impl FnMut(ExprId) -> Answer<Quantity>,
    ) -> Answer<Option<Quantity>> {
        Exprs::enclose(this, id, leaf)
    }
}

fn interval() {
    implements!(Interval: Plain + Clone + Debug + PartialEq + Eq);
    let _ = |it: Interval| Interval {
        low: same::<Option<Num>>(it.low),
        high: same::<Option<Num>>(it.high),
        integer: same::<bool>(it.integer),
    };
    let _: fn(&Interval) -> Option<&Num> = Interval::point;
    let _: fn(&Interval) -> Option<Num> = Interval::magnitude;
    let _: fn(&Interval) -> Option<(i64, i64)> = Interval::ends;
    let _: fn(&Interval) -> bool = Interval::is_positive;
    let _: fn(&Interval) -> bool = Interval::is_negative;
    let _: fn(&Interval, &Num) -> bool = Interval::at_least;
    let _: fn(&Interval, &Num) -> bool = Interval::at_most;
    let _: fn(&Interval, &Interval) -> bool = Interval::never_above;
}

fn linear() {
    implements!(Linear: Plain + Clone + Debug + PartialEq + Eq + Hash);
    let _ = |it: Linear| Linear { constant: same::<Num>(it.constant), weights: same::<Vec<Num>>(it.weights) };
}

fn measure() {
    implements!(Measure: Plain + Clone + Copy + Debug + PartialEq + Eq + Hash);
    in_order!(Measure: Next Until Always Steady Expected TimeUntil);
}

fn measured() {
    implements!(Measured: Plain + Clone + Copy + Debug);
    let _ = |it: Measured| Measured {
        measure: same::<Measure>(it.measure),
        maximise: same::<Option<bool>>(it.maximise),
        hold: same::<ExprId>(it.hold),
        operand: same::<ExprId>(it.operand),
        horizon: same::<Option<ExprId>>(it.horizon),
    };
}

fn modal() {
    implements!(Modal: Plain + Clone + Debug + PartialEq + Eq + Hash);
    let _ = |it: Modal| match it {
        Modal::Next(a) => Modal::Next(same::<Quantifier>(a)),
        Modal::Until(a, b) => Modal::Until(same::<Quantifier>(a), same::<Option<u64>>(b)),
        Modal::Always(a, b) => Modal::Always(same::<Quantifier>(a), same::<Option<u64>>(b)),
        Modal::ActionUntil(a) => Modal::ActionUntil(same::<Quantifier>(a)),
        Modal::Reach(a) => Modal::Reach(same::<Option<u64>>(a)),
        Modal::Keep(a) => Modal::Keep(same::<Option<u64>>(a)),
        Modal::Trust(a) => Modal::Trust(same::<Arc<Trust>>(a)),
        Modal::Path(a) => Modal::Path(same::<Quantifier>(a)),
        Modal::Measure(a, b) => Modal::Measure(same::<Measure>(a), same::<Option<bool>>(b)),
        Modal::Entered
        | Modal::Knows
        | Modal::CommonKnowledge
        | Modal::EnforceNext
        | Modal::EnforceUntil
        | Modal::EnforceAlways
        | Modal::Ltl
        | Modal::PathNext
        | Modal::PathUntil => it,
    };
    let _: fn(&Modal) -> &'static str = Modal::name;
    let _: fn(&Modal) -> bool = Modal::is_numeric;
}

fn op() {
    implements!(Op: Plain + Clone + Debug + PartialEq + Eq + Hash);
    let _ = |it: Op| match it {
        Op::Bool(a) => Op::Bool(same::<bool>(a)),
        Op::Number(a) => Op::Number(same::<Num>(a)),
        Op::Var(a) => Op::Var(same::<VarId>(a)),
        Op::Parameter(a) => Op::Parameter(same::<usize>(a)),
        Op::Fires(a) => Op::Fires(same::<CommandId>(a)),
        Op::Sum(a) => Op::Sum(same::<Arc<Linear>>(a)),
        Op::Modal(a) => Op::Modal(same::<Modal>(a)),
        Op::Not
        | Op::And
        | Op::Or
        | Op::Iff
        | Op::Ite
        | Op::Eq
        | Op::Le
        | Op::Mul
        | Op::Div
        | Op::Quotient
        | Op::Mod
        | Op::Pow
        | Op::NoPower
        | Op::Min
        | Op::Max
        | Op::Abs
        | Op::Floor
        | Op::Sqrt
        | Op::Exp
        | Op::Log
        | Op::Tuple => it,
    };
    let _: fn(&Op, &[Num]) -> Num = Op::apply;
}

fn quantifier() {
    implements!(Quantifier: Plain + Clone + Copy + Debug + PartialEq + Eq + Hash);
    in_order!(Quantifier: Exists All);
}

fn trust() {
    implements!(Trust: Plain + Clone + Debug + PartialEq + Eq + Hash);
    let _ = |it: Trust| Trust {
        kind: same::<TrustKind>(it.kind),
        truster: same::<String>(it.truster),
        trustee: same::<String>(it.trustee),
        revisit: same::<bool>(it.revisit),
    };
}

fn trust_kind() {
    implements!(TrustKind: Plain + Clone + Copy + Debug + PartialEq + Eq + Hash);
    in_order!(TrustKind: Preconditional Conditional);
}
