//! The commands that one of two models has and the other lacks. With none, they are related whatever their states.

use itertools::Itertools;
use trust2smv_ir::{Command, Domain, ExprId, Map, Model, OnDeadlock, Op, Set, VarId};

use super::bystanders::is_visible;

/// A label with the condition of each partner, a guard, and updates.
type Step = (Option<(String, Vec<ExprId>)>, ExprId, Vec<(VarId, ExprId)>);

/// The variables and expressions of both models, in which equal ones are one.
struct Common<'a> {
    model: Model,
    variables: Map<Signature<'a>, VarId>,
}

/// A variable's name, bounds, being a truth value, and initial value.
type Signature<'a> = (&'a str, (i32, i32), bool, Option<i32>);

/// Those of each model. `None` unless in both each step is one command, and each variable has its own name and one
/// initial value.
pub fn unshared(models: [&Model; 2]) -> Option<[Vec<&Command>; 2]> {
    let is_simple = |model: &&Model| {
        model.blocks.len() == 1
            && model.sole_initial_state().is_some()
            && model.variables.iter().map(|variable| &variable.name).all_unique()
    };
    if !models.iter().all(is_simple) {
        return None;
    }
    let mut common = Common { model: Model::new(OnDeadlock::Stutter), variables: Map::default() };
    let steps = models.map(|model| common.steps(model));
    Some([0, 1].map(|side| {
        let others: Set<&Step> = steps[1 - side].iter().collect();
        let own = models[side].commands.iter().zip(&steps[side]);
        own.filter(|(_, step)| !others.contains(step)).map(|(command, _)| command).collect()
    }))
}

/// A model error may lie anywhere, so a model that can have one must be listed all the same.
pub fn have_same_steps(models: [&Model; 2]) -> bool {
    models.iter().all(|model| model.faults.is_empty())
        && unshared(models).is_some_and(|commands| commands.iter().all(Vec::is_empty))
}

impl<'a> Common<'a> {
    fn steps(&mut self, model: &'a Model) -> Vec<Step> {
        let mut variables = Vec::new();
        for each in &model.variables {
            let key = (&*each.name, each.domain.bounds(), each.domain == Domain::Bool, each.initial);
            variables
                .push(*self.variables.entry(key).or_insert_with(|| self.model.add_variable(each.clone())));
        }
        let mut copies: Vec<ExprId> = Vec::with_capacity(model.exprs.count());
        for id in (0..model.exprs.count()).map(ExprId::new) {
            copies.push(match model.exprs.view(id) {
                (Op::Var(variable), _) => self.model.read(variables[variable.index()]),
                (op, args) => {
                    self.model.exprs.make(op, &args.iter().map(|arg| copies[arg.index()]).collect_vec())
                }
            });
        }
        let step = |command: &Command| {
            let label = command.label.as_ref().filter(|_| is_visible(model, command)).map(|label| {
                let partners = label.partners.iter().flat_map(|partners| &partners.agents);
                (
                    model.describe(label, |_| true),
                    partners.map(|(_, present)| copies[present.index()]).collect(),
                )
            });
            let updates =
                command.updates.iter().map(|(id, value)| (variables[id.index()], copies[value.index()]));
            (label, copies[command.guard.index()], updates.sorted().collect())
        };
        model.commands.iter().map(step).collect()
    }
}
