//! All that is decided about a model before any text is written.

use trust2smv_ir::passes::{Integers, best_order};
use trust2smv_ir::platform::{checkpoint, checkpoint_now_and_then};
use trust2smv_ir::{Answer, Command, Control, ExprId, Goal, Model, NoAnswer, OrderedSet, VarId};

use crate::claim::{Claim, refusal, stated_claims};
use crate::defines::Defines;
use crate::duties::duties;
use crate::helpers::{Helpers, TrustEncoding};
use crate::mixed::mixed_variables;
use crate::shape::{Reader, Shape};
use crate::symbols::Symbols;
use crate::tableau::Tableau;

/// The translation of one model. It can put further questions about that model into SMV.
pub struct Encoding {
    pub(crate) shape: Shape,
    pub(crate) integers: Integers,
    pub(crate) symbols: Symbols,
    pub(crate) helpers: Helpers,
    pub(crate) defines: Defines,
    /// Each command's guard and updates, with plain arithmetic only.
    pub(crate) commands: Vec<Command>,
    /// The variables that arithmetic reads through a list of their values.
    pub(crate) listed: OrderedSet<VarId>,
}

impl Encoding {
    /// Prepares for the model's own properties, and for claims about the `extra` expressions.
    pub fn new(
        model: &mut Model,
        extra: &[ExprId],
        trust: TrustEncoding,
        reader: Reader,
    ) -> Answer<Encoding> {
        let claims = if reader == Reader::Session { Vec::new() } else { stated_claims(model) };
        Encoding::for_claims(model, extra, &claims, trust, reader)
    }

    /// The same, with the variables that LTL needs inside or around CTL for these `claims` alone, since they slow
    /// down every other. A claim that needs more gets [`NoAnswer::Limit`].
    pub fn for_claims(
        model: &mut Model,
        extra: &[ExprId],
        claims: &[Claim],
        trust: TrustEncoding,
        reader: Reader,
    ) -> Answer<Encoding> {
        if model.state_fairness().any(|set| model.exprs.is_modal(set)) {
            let reason = format!(
                "NuSMV has no temporal or knowledge operators in fairness conditions; use {}",
                Control::Engine("symbolic")
            );
            return Err(NoAnswer::Unsupported(reason));
        }
        let mut integers = Integers::default();
        let mut commands = model.commands.clone();
        for command in &mut commands {
            checkpoint_now_and_then()?;
            command.guard = integers.convert(model, command.guard)?;
            command.updates.retain(|&(variable, _)| model.variable(variable).domain.size() > 1);
            for (variable, value) in &mut command.updates {
                *value = integers.convert_update(model, *variable, *value)?;
            }
        }
        let mut conditions = vec![integers.convert(model, model.initial)?];
        for id in model.state_fairness().collect::<Vec<_>>() {
            conditions.push(integers.convert(model, id)?);
        }
        // One that is too large is refused later, when it is asked, so that the others are still answered.
        let mut asked: Vec<ExprId> = (asked_of(model).into_iter().chain(extra.iter().copied()))
            .filter_map(|id| match model.exprs.is_boolean(id) {
                true => integers.convert(model, id).ok(),
                false => integers.rank(model, id).ok().map(|ranked| ranked.rank),
            })
            .collect();
        checkpoint()?;

        let mut branching = Vec::new();
        for claim in claims {
            if claim.as_path(model).is_none() {
                branching
                    .extend(claim.formulas().into_iter().filter_map(|id| integers.convert(model, id).ok()));
            }
        }
        let duties = duties(model, &mut integers)?;
        asked.extend(duties.iter().map(|duty| duty.steps));
        conditions.extend(duties.iter().map(|duty| duty.enabled));
        let mut helpers = Helpers::new(model, &asked, &branching, duties, trust, reader)?;
        conditions.extend(helpers.tableaux.values().flat_map(Tableau::conditions));
        let shape = Shape::of(model, best_order(model, &asked), !helpers.is_empty(), reader);
        checkpoint()?;
        let is_piped = reader != Reader::Session;
        let mut symbols = Symbols::new(model, &asked, &shape, helpers.pauses());
        helpers.name(model, &mut symbols.names);
        let defines = Defines::new(model, &commands, &conditions, &asked, &mut symbols.names);
        let seen = helpers.alphas.keys().flat_map(|&(vision, _)| model.exprs.args(vision)).copied();
        let others: Vec<ExprId> = conditions.into_iter().chain(helpers.flags.keys().copied()).collect();
        let listed =
            if is_piped { mixed_variables(model, &commands, &others, seen) } else { OrderedSet::default() };
        checkpoint()?;
        Ok(Encoding { shape, integers, symbols, helpers, defines, commands, listed })
    }

    /// Whether NuSMV's states are the model's own, with no helper variable.
    pub fn counts_states(&self) -> bool {
        self.helpers.is_empty()
            && (self.shape.chooses_by_inputs || self.symbols.choices.iter().all(Option::is_none))
    }
}

/// The expressions behind the properties that NuSMV can work on, and the model errors.
fn asked_of(model: &mut Model) -> Vec<ExprId> {
    let mut asked = vec![model.any_fault()];
    for property in &model.properties {
        let roots = property.roots();
        if model
            .exprs
            .modal_nodes(roots.iter().copied())
            .iter()
            .all(|(_, operator)| refusal(operator).is_none())
        {
            // A value in the initial state is worked out from its formulas, and needs no table.
            let value = if let Goal::Value(value) = property.goal { Some(value) } else { None };
            asked.extend(roots.into_iter().filter(|&root| Some(root) != value));
            asked.extend(model.exprs.modal_leaves(value.as_slice()));
        }
    }
    asked
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::sync::atomic::AtomicBool;

    use trust2smv_ir::{Budget, OnDeadlock, platform};

    use super::*;

    #[test]
    fn a_cancelled_call_encodes_nothing() {
        let cancelled = Budget::default().with_stop_flag(Arc::new(AtomicBool::new(true)));
        let encode = || {
            Encoding::new(&mut Model::new(OnDeadlock::Stutter), &[], TrustEncoding::Walk, Reader::Pipe).err()
        };
        assert_eq!((encode(), platform::within(&cancelled, encode)), (None, Some(NoAnswer::Interrupted)));
    }
}
