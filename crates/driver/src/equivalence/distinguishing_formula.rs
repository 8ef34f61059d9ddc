//! A distinguishing formula as `.tas` text.

use trust2smv_engine::lts::Formula;
use trust2smv_ir::OrderedSet;

/// The sender with its action, the receivers, and their action, of a label such as `I.a -> {J,K}.b`.
fn broadcast(label: &str) -> Option<(&str, Vec<&str>, &str)> {
    let (sender, rest) = label.split_once(" -> {")?;
    let (receivers, input) = rest.rsplit_once("}.")?;
    let mut depth = 0;
    let is_separator = |character| {
        depth += i32::from(character == '[') - i32::from(character == ']');
        character == ',' && depth == 0
    };
    Some((sender, receivers.split(is_separator).collect(), input))
}

/// The action set of the steps with this label and no other of `labels`.
fn action_set(label: u32, labels: &OrderedSet<String>) -> String {
    let label = &labels[label as usize];
    let Some((sender, receivers, input)) = broadcast(label) else { return label.clone() };
    let alike = labels
        .iter()
        .filter_map(|other| broadcast(other))
        .filter(|other| (other.0, other.2) == (sender, input));
    let possible: OrderedSet<&str> = alike.flat_map(|other| other.1).collect();
    let part = |agent| {
        format!("{}{sender} -> {agent}.{input}", if receivers.contains(&agent) { "" } else { "not " })
    };
    possible.into_iter().map(part).collect::<Vec<_>>().join(" and ")
}

pub fn text(formula: &Formula, labels: &OrderedSet<String>) -> String {
    let (inner, set) = (|formula| text(formula, labels), |label: &u32| action_set(*label, labels));
    match formula {
        Formula::Not(negated) if **negated == Formula::TRUE => "false".to_owned(),
        Formula::Not(negated) => format!("not {}", inner(negated)),
        Formula::And(parts) if parts.is_empty() => "true".to_owned(),
        Formula::And(parts) => format!("({})", parts.iter().map(inner).collect::<Vec<_>>().join(" and ")),
        Formula::Step(label, then) if **then == Formula::TRUE => format!("enabled({})", set(label)),
        Formula::Step(label, then) => format!("E[true {{not any}} U {{{}}} {}]", set(label), inner(then)),
        Formula::Until(hold, None, goal) => format!("E[{} {{tau}} U {}]", inner(hold), inner(goal)),
        Formula::Until(hold, Some(label), goal) => {
            format!("E[{} {{tau}} U {{{}}} {}]", inner(hold), set(label), inner(goal))
        }
    }
}
