//! What a walk needs besides the program: weights, watches, and who reads which variable.

use trust2smv_ir::{Answer, Budget, CommandId, ExprId, Model, Op, OrderedSet, WatchKind};

use crate::compiled::{Code, Float, Program, SHARE_ABOVE};
use crate::groups::Groups;

pub struct Rules {
    pub program: Program,
    pub weights: Vec<Float>,
    /// The block of each command.
    pub blocks: Vec<usize>,
    /// Whether a block's guards ask what earlier blocks fired, as that of `on step` does. It is weighed within
    /// the step, and makes none by itself.
    pub follows: Vec<bool>,
    /// Each condition that one state decides, with the position of its watch.
    pub watched: Vec<(usize, Code)>,
    pub readers: Readers,
}

/// Readers are numbered: the commands, the program's faults, the watched conditions, and last the large nodes
/// of all these. Going by way of those keeps the lists short where every weight reads every variable.
pub struct Readers {
    /// For each variable, and after those for each large node.
    lists: Groups<u32>,
    variables: usize,
    pub first_node: usize,
}

impl Rules {
    pub fn new(model: &mut Model, budget: &Budget) -> Answer<Rules> {
        let mut program = Program::new(model, budget)?;
        let (model, weights) = (&*model, program.weights(model, budget)?);
        let exprs = &model.exprs;
        let watches =
            model.watches.iter().enumerate().filter(|(_, watch)| watch.kind != WatchKind::IfNeverReached);
        let conditions: Vec<(usize, ExprId)> = watches
            .flat_map(|(position, watch)| {
                watch.conditions.iter().map(move |&condition| (position, condition))
            })
            .filter(|&(_, condition)| !exprs.is_modal(condition) && exprs.last_command(condition).is_none())
            .collect();
        let watched = program.compiler.under(budget, |compiler| {
            conditions
                .iter()
                .map(|&(watch, id)| (watch, compiler.compile(model, &program.layout, id)))
                .collect()
        })?;
        let tests =
            program.faults.iter().map(|fault| fault.0).chain(conditions.iter().map(|condition| condition.1));
        let roots = model.commands.iter().map(|command| [command.guard, command.weight]);
        let asks = |command: &trust2smv_ir::Command| exprs.last_command(command.guard).is_some();
        Ok(Rules {
            readers: Readers::new(
                model,
                &roots.chain(tests.map(|test| [test; 2])).collect::<Vec<_>>(),
                budget,
            )?,
            blocks: (0..weights.len())
                .map(|command| model.block_of(CommandId::new(command)).index())
                .collect(),
            follows: model.blocks.iter().map(|block| model.commands_of(block).iter().any(asks)).collect(),
            program,
            weights,
            watched,
        })
    }
}

impl Readers {
    /// Linear in the size of the expressions, as a graph.
    fn new(model: &Model, roots: &[[ExprId; 2]], budget: &Budget) -> Answer<Readers> {
        let (exprs, variables) = (&model.exprs, model.variables.len());
        let (mut nodes, mut pairs) = (OrderedSet::<ExprId>::default(), Vec::new());
        for reader in 0usize.. {
            let parts = match roots.get(reader) {
                Some(roots) => &roots[..],
                None if reader < roots.len() + nodes.len() => exprs.args(nodes[reader - roots.len()]),
                None => break,
            };
            exprs.visit(parts.iter().copied(), |id| {
                let read = match exprs.op(id) {
                    Op::Var(variable) => Some(variable.index()),
                    _ => (exprs.size(id) > SHARE_ABOVE).then(|| variables + nodes.insert_full(id).0),
                };
                pairs.extend(read.map(|read| (read, reader as u32)));
                read.is_none()
            });
            if reader.is_multiple_of(1024) {
                budget.check()?;
            }
        }
        let lists = Groups::new(variables + nodes.len(), pairs.into_iter());
        Ok(Readers { lists, variables, first_node: roots.len() })
    }

    pub fn count(&self) -> usize {
        self.first_node + self.lists.count() - self.variables
    }

    #[inline]
    pub fn of_variable(&self, variable: usize) -> &[u32] {
        &self.lists[variable]
    }

    /// None, unless `reader` is a large node.
    #[inline]
    pub fn of_reader(&self, reader: usize) -> &[u32] {
        reader.checked_sub(self.first_node).map_or(&[], |node| &self.lists[self.variables + node])
    }
}
