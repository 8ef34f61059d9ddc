//! The order in which the commands of a block are tried. It decides which of two runs of one length is shown.

use trust2smv_ir::{Block, CommandId, Domain, ExprId, Model, OrderedMap, VarId};

/// A variable with more values than this is not used to look up commands.
const MAX_DISPATCH: u64 = 1 << 17;

/// Of a guard's conjuncts, the one by which its command is looked up: its position, its variable and its value.
pub fn lookup_test(model: &Model, conjuncts: &[ExprId]) -> Option<(usize, (VarId, i32))> {
    let tests =
        conjuncts.iter().enumerate().filter_map(|(at, &part)| Some((at, model.exprs.as_assignment(part)?)));
    let domain = |variable| &model.variable(variable).domain;
    let usable = tests.filter(|&(_, (variable, _))| domain(variable).size() <= MAX_DISPATCH);
    usable.max_by_key(|&(_, (variable, _))| {
        (matches!(domain(variable), Domain::Names(_)), domain(variable).size())
    })
}

/// Those that one variable looks up stand together, and those that none does come last.
pub fn firing_order(model: &Model, block: &Block) -> Vec<CommandId> {
    let (mut looked_up, mut others) = (OrderedMap::<VarId, Vec<CommandId>>::default(), Vec::new());
    for id in block.command_ids() {
        match lookup_test(model, &model.exprs.conjuncts(model.command(id).guard)) {
            Some((_, (variable, _))) => looked_up.entry(variable).or_default().push(id),
            None => others.push(id),
        }
    }
    looked_up.into_values().flatten().chain(others).collect()
}
