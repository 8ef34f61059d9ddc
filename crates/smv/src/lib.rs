//! The NuSMV back end: a model to SMV text, and NuSMV's output back to states. It does no I/O.
//!
//! The text keeps to what NuSMV 2.5.4, 2.6 and 2.7 share. `docs/smv.md` describes the encoding.

mod blocks;
mod defines;
mod document;
mod expression;
mod formula;
mod helpers;
mod names;
mod output;
mod paper;
mod symbols;
mod text;
mod walk;

pub use document::Unasked;
pub use formula::{Claim, Logic, Spec, refusal};
pub use output::{Moment, parse_state_count, parse_verdict};
pub use paper::{Listing, MAX_LISTED_STATES};
use trust2smv_ir::passes::Integers;
use trust2smv_ir::{Answer, Control, ExprId, Goal, Model, NoAnswer};

/// How `Tp` and `Tc` become CTL.
#[derive(Clone, Debug, Default)]
pub enum TrustEncoding {
    /// χ is a walk through the model.
    #[default]
    Walk,
    /// A χ state for each accessible pair of the listed states.
    Paper(Listing),
}

/// The translation of one model. It can put further questions about that model into SMV.
pub struct Encoding {
    integers: Integers,
    symbols: symbols::Symbols,
    helpers: helpers::Helpers,
    defines: defines::Defines,
    /// Each command's guard and updates, with plain arithmetic only.
    commands: Vec<trust2smv_ir::Command>,
}

impl Encoding {
    /// Prepares for the model's own properties, and for claims about the `extra` expressions.
    pub fn new(model: &mut Model, extra: &[ExprId], trust: TrustEncoding) -> Answer<Encoding> {
        if model.fairness.iter().any(|&set| model.exprs.is_modal(set)) {
            let reason = format!(
                "NuSMV has no temporal or knowledge operators in fairness conditions; use {}",
                Control::Engine("symbolic")
            );
            return Err(NoAnswer::Unsupported(reason));
        }
        let mut integers = Integers::default();
        let mut commands = model.commands.clone();
        for command in &mut commands {
            command.guard = integers.convert(model, command.guard)?;
            command.updates.retain(|&(variable, _)| model.variable(variable).domain.size() > 1);
            for (variable, value) in &mut command.updates {
                *value = integers.convert_update(model, *variable, *value)?;
            }
        }
        let mut conditions = vec![integers.convert(model, model.initial)?];
        for id in model.fairness.clone() {
            conditions.push(integers.convert(model, id)?);
        }
        // One that is too large is refused later, when it is asked, so that the others are still answered.
        let asked: Vec<ExprId> = (asked_of(model).into_iter().chain(extra.iter().copied()))
            .filter_map(|id| match model.exprs.is_boolean(id) {
                true => integers.convert(model, id).ok(),
                false => integers.rank(model, id).ok().map(|ranked| ranked.rank),
            })
            .collect();

        let mut helpers = helpers::Helpers::new(model, &asked, trust)?;
        let mut symbols = symbols::Symbols::new(model, &asked, helpers.pauses());
        helpers.name(model, &mut symbols.names);
        let defines = defines::Defines::new(model, &commands, &conditions, &asked, &mut symbols.names);
        Ok(Encoding { integers, symbols, helpers, defines, commands })
    }

    /// Whether NuSMV's states are the model's own, with no helper variable.
    pub fn counts_states(&self) -> bool {
        self.helpers.is_empty() && !self.symbols.has_choice_variables()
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
