//! A run as the credentials that are issued and withdrawn.

use trust2smv_ir::{ExprId, Model, Narrator, OrderedMap, Run, Trace};

#[derive(Debug, Default)]
pub struct Narration {
    /// The first members and roles that formulas ask about, each with the condition for that membership.
    pub asked: OrderedMap<(String, String), ExprId>,
}

impl Narrator for Narration {
    fn retell(&self, model: &Model, run: &Run, trace: &mut Trace) {
        trace.is_narration = true;
        for (step, states) in trace.steps.iter_mut().zip(run.states.windows(2)) {
            let verb = if states[1] > states[0] { "issues" } else { "withdraws" };
            for deed in &mut step.deeds {
                deed.action = format!("{verb} {}", deed.action);
                deed.text = format!("{} {}", deed.agent, deed.action);
            }
        }
        // A run without a step would tell nothing.
        let mut start = model.exprs.in_state(&run.states[0]);
        for ((member, role), &condition) in self.asked.iter().filter(|_| run.steps.is_empty()) {
            let not = if start.holds(condition) { "" } else { "not " };
            trace.remarks.push((0, format!("At the start, {member} is {not}in {role}.")));
        }
    }
}
