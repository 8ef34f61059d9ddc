//! How the commands of a block are looked up, and so in which order they are tried.

use trust2smv_ir::{Block, CommandId, Domain, ExprId, Model, OrderedMap, VarId};

/// A variable with more values than this is not used to look up commands.
const MAX_DISPATCH: u64 = 1 << 17;

/// The conjunct of a guard that says which value a variable has.
#[derive(Clone, Copy)]
pub struct Test {
    pub conjunct: ExprId,
    pub value: i32,
}

pub struct Lookups {
    /// By the variable that they test, as first met.
    pub tested: OrderedMap<VarId, Vec<(CommandId, Test)>>,
    pub others: Vec<CommandId>,
}

impl Lookups {
    pub fn of(model: &Model, block: &Block) -> Lookups {
        let mut lookups = Lookups { tested: OrderedMap::default(), others: Vec::new() };
        let domain = |variable| &model.variable(variable).domain;
        for id in block.command_ids() {
            let conjuncts = model.exprs.conjuncts(model.command(id).guard).into_iter();
            let tests = conjuncts.filter_map(|part| Some((part, model.exprs.as_assignment(part)?)));
            let usable = tests.filter(|&(_, (variable, _))| domain(variable).size() <= MAX_DISPATCH);
            let best = usable.max_by_key(|&(_, (variable, _))| {
                (matches!(domain(variable), Domain::Names(_)), domain(variable).size())
            });
            match best {
                Some((conjunct, (variable, value))) => {
                    lookups.tested.entry(variable).or_default().push((id, Test { conjunct, value }))
                }
                None => lookups.others.push(id),
            }
        }
        lookups
    }
}
