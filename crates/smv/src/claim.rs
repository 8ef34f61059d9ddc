//! What NuSMV can be asked.

use trust2smv_ir::{Answer, Control, ExprId, Goal, Modal, Model, NoAnswer, Property};

/// Something for NuSMV to prove or refute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Claim {
    /// The formula holds in every initial state.
    Initially(ExprId),
    /// The same, with a counterexample of one state.
    InitiallyUnexplained(ExprId),
    /// No run leads to a state in which the formula holds. A counterexample ends there.
    Never(ExprId),
    /// Wherever the first formula holds, the second does not.
    NeverWhere(ExprId, ExprId),
    /// The same, or without the first that the second fails initially. A counterexample goes on to show
    /// the second's outermost operator, and no more.
    Shows(Option<ExprId>, ExprId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Logic {
    Ctl,
    Ltl,
    Invariant,
}

#[derive(Clone, Debug)]
pub struct Spec {
    pub logic: Logic,
    pub text: String,
}

/// Why NuSMV cannot check an operator, if it cannot.
pub fn refusal(operator: &Modal) -> Option<String> {
    match operator {
        _ if operator.is_numeric() => Some("NuSMV has no probabilities".to_owned()),
        Modal::Knows
        | Modal::CommonKnowledge
        | Modal::EnforceNext
        | Modal::EnforceUntil
        | Modal::EnforceAlways
        | Modal::Path(_) => {
            Some(format!("NuSMV has no {}; use {}", operator.name(), Control::Engine("symbolic")))
        }
        _ => None,
    }
}

impl Claim {
    pub fn formulas(self) -> Vec<ExprId> {
        match self {
            Claim::Initially(formula) | Claim::InitiallyUnexplained(formula) | Claim::Never(formula) => {
                vec![formula]
            }
            Claim::NeverWhere(place, formula) => vec![place, formula],
            Claim::Shows(place, formula) => place.into_iter().chain([formula]).collect(),
        }
    }
}

pub fn claim_of(model: &Model, property: &Property) -> Answer<Claim> {
    let operators = model.exprs.modal_nodes(property.roots());
    match (operators.into_iter().find_map(|(_, operator)| refusal(operator)), property.goal) {
        (Some(reason), _) => Err(NoAnswer::Unsupported(reason)),
        (None, Goal::Holds(formula)) => Ok(Claim::Initially(formula)),
        (None, _) => Err(NoAnswer::Unsupported(
            "NuSMV alone gives verdicts, not numbers; use `trust2smv check`".to_owned(),
        )),
    }
}

/// Holds if the property's formula has no meaning.
pub fn fault_of(model: &mut Model, property: &Property) -> ExprId {
    model.exprs.or(property.faults.iter().map(|fault| fault.condition))
}

/// The claims that the text for NuSMV alone makes for the properties.
pub fn stated_claims(model: &mut Model) -> Vec<Claim> {
    let mut claims = Vec::new();
    for property in model.properties.clone() {
        if let Ok(claim) = claim_of(model, &property) {
            let fault = fault_of(model, &property);
            claims.extend([claim, Claim::Initially(model.exprs.not(fault))]);
        }
    }
    claims
}
