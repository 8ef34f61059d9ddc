//! What `fair` declares, ready to be printed.

use trust2smv_ir::passes::Integers;
use trust2smv_ir::{Answer, ExprId, Model, StepFairness};

/// A [`StepFairness`] with plain arithmetic only.
pub struct Duty {
    pub steps: ExprId,
    pub enabled: ExprId,
    /// For a strong one, the variable that says whether it is waived.
    pub guess: Option<String>,
}

pub fn duties(model: &mut Model, integers: &mut Integers) -> Answer<Vec<Duty>> {
    let declared: Vec<StepFairness> = model.step_fairness().collect();
    let duty = |StepFairness { steps, enabled, strong, .. }| {
        let (steps, enabled) = (integers.convert(model, steps)?, integers.convert(model, enabled)?);
        Ok(Duty { steps, enabled, guess: (strong && enabled != ExprId::TRUE).then(String::new) })
    };
    declared.into_iter().map(duty).collect()
}

/// Whether some states may start no fair path. Fairness for steps rules out none.
pub fn has_fair_sets(model: &Model) -> bool {
    model.state_fairness().next().is_some()
}
