//! The integer variables that meet another one in arithmetic.
//!
//! Without an order file NuSMV moves such variables together and interleaves their bits, which spoils the
//! order and makes each counter's carry cross all the others. It does not if they are read through a `case`
//! over their values.

use trust2smv_ir::{Command, Domain, ExprId, Map, Model, Op, OrderedSet, VarId};

/// A longer `case` costs more than it saves.
const MOST_VALUES: u64 = 256;

/// The integer variables that a number is computed from, leaving out those in its conditions.
#[derive(Clone, Copy, PartialEq)]
enum Reads {
    None,
    One(VarId),
    Many,
}

impl Reads {
    fn and(self, other: Reads) -> Reads {
        match (self, other) {
            (Reads::None, reads) | (reads, Reads::None) => reads,
            _ if self == other => self,
            _ => Reads::Many,
        }
    }
}

fn is_integer(model: &Model, variable: VarId) -> bool {
    matches!(model.variable(variable).domain, Domain::Range { .. } | Domain::Grid { .. })
}

fn reads(model: &Model, id: ExprId, known: &mut Map<ExprId, Reads>) -> Reads {
    match model.exprs.view(id) {
        (&Op::Var(variable), _) if is_integer(model, variable) => Reads::One(variable),
        (_, args) if args.is_empty() || model.exprs.is_boolean(id) => Reads::None,
        (_, args) => known.get(&id).copied().unwrap_or_else(|| {
            let all = args.iter().fold(Reads::None, |all, &arg| all.and(reads(model, arg, known)));
            known.insert(id, all);
            all
        }),
    }
}

/// `conditions` are the other constraints of the model. Each number that is `copied` goes to a helper variable.
pub fn mixed_variables(
    model: &Model,
    commands: &[Command],
    conditions: &[ExprId],
    copied: impl Iterator<Item = ExprId>,
) -> OrderedSet<VarId> {
    let mut mixed = OrderedSet::default();
    if !model.variable_ids().any(|variable| is_integer(model, variable)) {
        return mixed;
    }
    let (exprs, mut known) = (&model.exprs, Map::default());
    let mut mixing: Vec<ExprId> = copied.collect();
    let roots =
        commands.iter().flat_map(Command::reads).chain(conditions.iter().copied()).chain(mixing.clone());
    for &(variable, value) in commands.iter().flat_map(|command| &command.updates) {
        mixing.extend(
            (reads(model, value, &mut known).and(Reads::One(variable)) == Reads::Many).then_some(value),
        );
    }
    let mut divisions = Vec::new();
    exprs.visit(roots, |id| {
        mixing.extend((reads(model, id, &mut known) == Reads::Many).then_some(id));
        if let (Op::Quotient | Op::Mod, &[_, divisor]) = exprs.view(id) {
            divisions.extend(exprs.as_number(divisor).is_none().then_some(id));
        }
        true
    });
    // NuSMV works out every pairing of the listed values, and would stop at a divisor that a guard rules out.
    let divided: OrderedSet<VarId> = exprs.support(divisions).into_iter().collect();
    exprs.visit(mixing, |id| {
        if let Op::Var(variable) = *exprs.op(id)
            && is_integer(model, variable)
            && (2..=MOST_VALUES).contains(&model.variable(variable).domain.size())
            && !divided.contains(&variable)
        {
            mixed.insert(variable);
        }
        !exprs.is_boolean(id)
    });
    mixed
}
