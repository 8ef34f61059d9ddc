//! Probabilities and means in the initial state. They are few, since any of them shows a wrong weight.

use std::collections::BTreeMap;

use super::formulas::{Judge, iterate};
use super::space::Step;
use super::tree::{Tree, Value};

/// `None` if the tree is no measure.
pub fn measure(judge: &Judge, tree: &'static Tree) -> Option<f64> {
    let none = &Vec::new();
    let (name, operand, horizon, shape, hold) = match tree {
        Tree::Temporal(path) if path.head.starts_with('P') => {
            (path.head, &path.goal, path.bound.as_ref(), path.shape, judge.truths(&path.hold, none))
        }
        Tree::Form(name, parts) if name.starts_with("expected") => {
            (*name, &parts[0], parts.get(1), "", Vec::new())
        }
        _ => return None,
    };
    let real = |value: &Value| {
        if let Value::Bool(truth) = *value { f64::from(u8::from(truth)) } else { value.real() }
    };
    let start: Vec<f64> = judge.values(operand, none).iter().map(real).collect();
    // Whether the outcome still depends on what comes next.
    let is_open = |state: usize| match shape {
        "U" => hold[state] && start[state] == 0.0,
        "G" => start[state] == 1.0,
        _ => true,
    };
    let steps = &judge.space.steps;
    let round = |values: &[f64], state: usize| {
        if is_open(state) { best_mean(&steps[state], values, name.ends_with("max")) } else { start[state] }
    };
    Some(match horizon.map(|horizon| judge.constant(horizon, none).real()) {
        _ if shape == "X" => round(&start, 0),
        Some(time) if judge.system.has_mode("ctmc") => after_time(steps, start.clone(), time, is_open),
        horizon => iterate(start.clone(), Some(horizon.map_or(100_000, |steps| steps as usize)), round)[0],
    })
}

/// The mean after one step, under the scheduler's best or worst choice.
fn best_mean(steps: &[Step], values: &[f64], maximise: bool) -> f64 {
    let mut choices = BTreeMap::<_, (f64, f64)>::new();
    for step in steps {
        let (sum, total) = choices.entry(&step.choice).or_default();
        (*sum, *total) = (*sum + step.weight * values[step.target], *total + step.weight);
    }
    let means = choices.values().map(|(sum, total)| sum / total);
    means.reduce(if maximise { f64::max } else { f64::min }).expect("every state has a step")
}

/// Taylor's series for the backward equation, on slices of time so short that few terms are enough.
fn after_time(steps: &[Vec<Step>], mut values: Vec<f64>, time: f64, is_open: impl Fn(usize) -> bool) -> f64 {
    let fastest = steps.iter().map(|steps| steps.iter().map(|step| step.weight).sum()).fold(1.0, f64::max);
    let slices = (time * fastest).ceil();
    for _ in 0..slices as usize {
        let mut term = values.clone();
        for order in 1..20 {
            term = iterate(term, Some(1), |term, state| {
                let flows = steps[state].iter().map(|step| step.weight * (term[step.target] - term[state]));
                if is_open(state) { flows.sum::<f64>() * time / slices / f64::from(order) } else { 0.0 }
            });
            values.iter_mut().zip(&term).for_each(|(value, term)| *value += term);
        }
    }
    values[0]
}
