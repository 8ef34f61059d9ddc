//! Who reads and who writes each variable of a model.

use itertools::Itertools;
use trust2smv_ir::{Command, CommandId, ExprId, Map, Model, Op, Set, VarId};

use super::effort::Effort;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reader {
    /// By its guard, or by what it evaluates when it fires.
    Command(CommandId),
    /// A fault, or a part of a formula that one state or one step decides.
    Always(ExprId),
    /// A condition of the watch at this position.
    Watch(usize, ExprId),
}

pub struct Readers {
    weighted: bool,
    /// For each node, those that have it as an operand.
    users: Vec<Vec<ExprId>>,
    of_root: Map<ExprId, Vec<Reader>>,
    leaves: Map<VarId, ExprId>,
    /// Every node that some reader evaluates, in rising order.
    pub nodes: Vec<ExprId>,
    /// For each variable, the commands that write it.
    pub writers: Vec<Vec<CommandId>>,
}

impl Readers {
    /// Weights are read only if the model is `weighted`.
    pub fn of(model: &Model, weighted: bool) -> Readers {
        let exprs = &model.exprs;
        let mut readers = Readers {
            weighted,
            users: vec![Vec::new(); exprs.count()],
            of_root: Map::default(),
            leaves: Map::default(),
            nodes: Vec::new(),
            writers: vec![Vec::new(); model.variables.len()],
        };
        let mut roots = Vec::new();
        for (id, command) in (0..).map(CommandId::new).zip(&model.commands) {
            roots.extend(
                command.reads().chain(readers.shown(command)).map(|root| (root, Reader::Command(id))),
            );
            command.updates.iter().for_each(|(variable, _)| readers.writers[variable.index()].push(id));
        }
        let asked = model.formulas().chain(model.faults.iter().map(|fault| fault.condition)).collect_vec();
        let parts = exprs.outermost(&asked, |id| !exprs.is_modal(id) && *exprs.op(id) != Op::Tuple);
        roots.extend(parts.into_iter().map(|part| (part, Reader::Always(part))));
        for (position, watch) in model.watches.iter().enumerate() {
            roots.extend(watch.conditions.iter().map(|&id| (id, Reader::Watch(position, id))));
        }
        exprs.visit(roots.iter().map(|&(root, _)| root), |id| {
            readers.nodes.push(id);
            exprs.args(id).iter().for_each(|arg| readers.users[arg.index()].push(id));
            if let Op::Var(variable) = exprs.op(id) {
                readers.leaves.insert(*variable, id);
            }
            true
        });
        readers.nodes.sort_unstable();
        roots.into_iter().for_each(|(root, reader)| readers.of_root.entry(root).or_default().push(reader));
        readers
    }

    /// What a step shows of the state before it: its weight, and who takes part.
    pub fn shown<'a>(&self, command: &'a Command) -> impl Iterator<Item = ExprId> + use<'a> {
        let partners = command.label.iter().flat_map(|label| &label.partners).flat_map(|side| &side.agents);
        partners.map(|&(_, takes_part)| takes_part).chain(self.weighted.then_some(command.weight))
    }

    /// The nodes that read one of `variables`.
    pub fn dependents(&self, variables: &[VarId], effort: &mut Effort) -> Option<Set<ExprId>> {
        let mut pending = variables.iter().filter_map(|id| self.leaves.get(id)).copied().collect_vec();
        let mut found = Set::default();
        while let Some(id) = pending.pop() {
            if found.insert(id) {
                effort.spend(self.users[id.index()].len())?;
                pending.extend(&self.users[id.index()]);
            }
        }
        Some(found)
    }

    /// Those that evaluate one of `nodes` as a whole, each once and in order.
    pub fn among(&self, nodes: &Set<ExprId>) -> Vec<Reader> {
        nodes.iter().filter_map(|id| self.of_root.get(id)).flatten().copied().sorted().dedup().collect()
    }
}
