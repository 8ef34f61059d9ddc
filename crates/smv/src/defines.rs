//! Which expressions become a `DEFINE`: those that are used twice, are large, or have a name in the source.

use itertools::Itertools;
use trust2smv_ir::{Command, Domain, ExprId, Map, Model, Op, OrderedMap};

use crate::names::Names;

/// NuSMV leaves a name with this prefix out of its traces.
pub const HIDDEN: &str = "__";

pub fn hidden(name: &str) -> String {
    // NuSMV looks for the prefix after the last dot.
    format!("{HIDDEN}{}", name.replace('.', "$"))
}

/// The nodes that have a name.
pub struct Defines {
    pub named: OrderedMap<ExprId, String>,
    /// Each comparison whose negation has a name, with that negation.
    pub opposites: Map<ExprId, ExprId>,
}

impl Defines {
    pub fn new(
        model: &Model,
        commands: &[Command],
        conditions: &[ExprId],
        asked: &[ExprId],
        names: &mut Names,
    ) -> Defines {
        let exprs = &model.exprs;
        // A guard is printed twice: to allow its command, and to say when the block is stuck.
        let mut roots: Vec<ExprId> = commands.iter().flat_map(|command| [command.guard; 2]).collect();
        for &(variable, value) in commands.iter().flat_map(|command| &command.updates) {
            let by_name = matches!(model.variable(variable).domain, Domain::Names(_));
            exprs.visit([value], |id| {
                let chooses = by_name && *exprs.op(id) == Op::Ite;
                roots.extend((!chooses).then_some(id));
                chooses
            });
        }
        roots.extend(conditions.iter().chain(asked));
        let mut uses: Map<ExprId, usize> = Map::default();
        roots.iter().for_each(|&root| *uses.entry(root).or_default() += 1);
        exprs.visit(roots, |id| {
            let repeats = matches!(exprs.op(id), Op::Min | Op::Max | Op::Abs | Op::Quotient | Op::Mod)
                || exprs.is_modal(id);
            exprs.args(id).iter().for_each(|&arg| *uses.entry(arg).or_default() += 1 + usize::from(repeats));
            true
        });
        let worthwhile = |&(id, uses): &(ExprId, usize)| {
            let smallest = if model.quotes.contains_key(&id) {
                4
            } else if uses > 1 {
                16
            } else {
                200
            };
            exprs.size(id) >= smallest && exprs.is_plain(id) && *exprs.op(id) != Op::Tuple
        };
        let chosen = uses.into_iter().filter(worthwhile).map(|(id, _)| id).sorted();
        let name = |(position, id)| {
            let unnamed = |names: &mut Names| hidden(&names.fresh(&format!("term{}", position + 1)));
            (id, model.quotes.get(&id).map(|quote| names.fresh(quote)).unwrap_or_else(|| unnamed(names)))
        };
        let named: OrderedMap<ExprId, String> = chosen.enumerate().map(name).collect();
        let opposite = |&id: &ExprId| match exprs.view(id) {
            (Op::Not, &[inner])
                if matches!(exprs.op(inner), Op::Eq | Op::Le) && !named.contains_key(&inner) =>
            {
                Some((inner, id))
            }
            _ => None,
        };
        Defines { opposites: named.keys().filter_map(opposite).collect(), named }
    }
}
