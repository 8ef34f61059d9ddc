//! Properties and their outcomes.

use std::fmt::Debug;
use std::sync::Arc;

use trust2smv_driver::ir::{
    Curve, Diagnostic, Estimate, ExprId, Extreme, Fault, Goal, Outcome, Property, Quantity, Span, Trace,
    Value,
};

use crate::pins::{Plain, same};

fn estimate() {
    implements!(Estimate: Plain + Clone + Copy + Debug + PartialEq + Default);
    let _ = |it: Estimate| Estimate {
        confidence: same::<f64>(it.confidence),
        runs: same::<u64>(it.runs),
        seed: same::<u64>(it.seed),
    };
}

fn extreme() {
    implements!(Extreme: Plain + Clone + Copy + Debug + PartialEq + Eq);
    let _ = |it: Extreme| Extreme {
        highest: same::<bool>(it.highest),
        value: same::<ExprId>(it.value),
        filter: same::<ExprId>(it.filter),
        key: same::<Option<ExprId>>(it.key),
    };
}

fn goal() {
    implements!(Goal: Plain + Clone + Copy + Debug + PartialEq + Eq);
    let _ = |it: Goal| match it {
        Goal::Holds(a) => Goal::Holds(same::<ExprId>(a)),
        Goal::Value(a) => Goal::Value(same::<ExprId>(a)),
        Goal::Extreme(a) => Goal::Extreme(same::<Extreme>(a)),
    };
    let _: fn(&Goal) -> Vec<ExprId> = Goal::roots;
    fn calls_map(this: Goal, map: impl FnMut(ExprId) -> Option<ExprId>) -> Option<Goal> {
        Goal::map(this, map)
    }
}

fn outcome() {
    implements!(Outcome: Plain + Clone + Debug);
    let _ = |it: Outcome| Outcome {
        name: same::<String>(it.name),
        value: same::<Value>(it.value),
        expect: same::<Option<bool>>(it.expect),
        trace: same::<Option<Trace>>(it.trace),
        estimate: same::<Option<Estimate>>(it.estimate),
    };
    let _: fn(&Outcome) -> bool = Outcome::fails;
}

fn property() {
    implements!(Property: Plain + Clone + Debug);
    let _ = |it: Property| Property {
        name: same::<String>(it.name),
        text: same::<String>(it.text),
        span: same::<Span>(it.span),
        goal: same::<Goal>(it.goal),
        expect: same::<Option<bool>>(it.expect),
        faults: same::<Vec<Fault>>(it.faults),
        premises: same::<Vec<(ExprId, Arc<Diagnostic>)>>(it.premises),
    };
    let _: fn(&Property) -> Vec<ExprId> = Property::roots;
}

fn value() {
    implements!(Value: Plain + Clone + Debug + PartialEq);
    let _ = |it: Value| match it {
        Value::Verdict(a) => Value::Verdict(same::<bool>(a)),
        Value::Number(a) => Value::Number(same::<Option<Quantity>>(a)),
        Value::Curve(a) => Value::Curve(same::<Curve>(a)),
        Value::Unsupported(a) => Value::Unsupported(same::<String>(a)),
    };
}
