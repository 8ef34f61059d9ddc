//! Attacks that find nothing to bend in a model.

use itertools::Itertools;
use trust2smv_ir::{Command, Domain, ExprId, Map, Model, Op, VarId};

use crate::Loaded;

/// Why the attack has left the model as it is in `control`, if it has.
pub fn why_not(control: &Loaded, attacked: &Loaded) -> Option<String> {
    if control.model.commands.len() != attacked.model.commands.len() {
        return None;
    }
    let mut numbering = Map::default();
    if Shape::of(&control.model, &mut numbering) != Shape::of(&attacked.model, &mut numbering) {
        return None;
    }
    let reason = |(kind, attacker): &(String, _)| {
        let name = attacked.model.agent_name(*attacker);
        match kind.as_str() {
            "on_off" => format!("{name} has no `high` or `low` output that a trust test can stop"),
            "selfish" => format!("no step depends on whom {name} trusts"),
            "whitewash" => format!("{name} has no named process in which to start afresh"),
            _ => format!(
                "{name} can tell no new lie: that needs a named process, and a target that it can meet"
            ),
        }
    };
    Some(attacked.annex.attackers.iter().map(reason).unique().join("; "))
}

/// The variables and the steps of a model. Equal shapes behave alike.
#[derive(PartialEq)]
struct Shape<'a> {
    variables: Vec<(&'a str, &'a Domain, Option<i32>)>,
    steps: Vec<Step>,
}

#[derive(PartialEq)]
struct Step {
    label: Option<String>,
    branch: u32,
    guard_and_weight: [usize; 2],
    updates: Vec<(VarId, usize)>,
}

impl<'a> Shape<'a> {
    /// Through `numbering`, equal expressions of two models get one number.
    fn of(model: &'a Model, numbering: &mut Map<(&'a Op, Vec<usize>), usize>) -> Shape<'a> {
        let mut numbers: Vec<usize> = Vec::with_capacity(model.exprs.count());
        for id in (0..model.exprs.count()).map(ExprId::new) {
            let (op, operands) = model.exprs.view(id);
            let mut operands = operands.iter().map(|operand| numbers[operand.index()]).collect_vec();
            if matches!(op, Op::And | Op::Or | Op::Iff | Op::Eq | Op::Mul | Op::Min | Op::Max) {
                operands.sort_unstable();
            }
            let next = numbering.len();
            numbers.push(*numbering.entry((op, operands)).or_insert(next));
        }
        let number = |id: ExprId| numbers[id.index()];
        let step = |command: &Command| Step {
            label: command.label.as_ref().map(|label| model.describe(label, |_| true)),
            branch: command.branch,
            guard_and_weight: [command.guard, command.weight].map(number),
            updates: command.updates.iter().map(|&(variable, value)| (variable, number(value))).collect(),
        };
        let variables = model
            .variables
            .iter()
            .map(|variable| (variable.name.as_str(), &variable.domain, variable.initial));
        Shape { variables: variables.collect(), steps: model.commands.iter().map(step).collect() }
    }
}
