//! Whether an agent is in a local state, given by its number, its process name or its text.

use itertools::Itertools;
use trust2smv_ir::{AgentId, Code, Diagnostic, ExprId, Span};

use super::evaluator::{Evaluator, Stage};
use crate::suggest::did_you_mean;
use crate::tas::ground::scope::Scope;
use crate::tas::ground::value::{Grounded, Value, not_constant};
use crate::tas::ground::world::Slot;
use crate::tas::typed::{Expr, Type};

impl Evaluator<'_> {
    pub fn in_state(&mut self, agent: AgentId, state: i32, span: Span) -> Grounded<ExprId> {
        let (current, state) = (self.read_slot(Slot::Process(agent), span)?, self.exprs().int(state.into()));
        Ok(self.exprs().eq(current, state))
    }

    /// `None` stands for a state that the agent lacks.
    fn is_in(&mut self, agent: AgentId, state: Option<i32>, span: Span) -> Grounded<ExprId> {
        match state {
            Some(state) if self.stage != Stage::Initial => self.in_state(agent, state, span),
            _ => Ok(ExprId::of_bool(state == Some(0))),
        }
    }

    /// `at(agent, process)`.
    pub fn is_at(&mut self, agent: AgentId, process: &Value, span: Span) -> Grounded<ExprId> {
        let (Value::Process(..), Some(states)) = (process, self.world.local_states.get(agent.index())) else {
            return Err(process.not_a_fixed(Type::Process, span));
        };
        self.is_in(agent, states.named.get(process).copied(), span)
    }

    /// `at(agent, "name")`. Some agent must have such a state, so that a misspelt one is an error.
    pub fn is_at_term(&mut self, agent: Expr, name: &str, span: Span, scope: &Scope) -> Grounded<Value> {
        let all = &self.world.local_states;
        if all.len() < self.world.population.agents.len() || all.is_empty() {
            return Err(not_constant(span));
        }
        let whoever = self.eval(agent, scope)?;
        let whoever = self.present(whoever, false, agent.span)?;
        let mut is_known = false;
        let truth = self.for_each_case(&[whoever], span, &mut |this, whoever| {
            let agent = whoever[0].agent(agent.span)?;
            let state = position_of(name, &this.world.local_states[agent.index()].names);
            is_known |= state.is_some();
            this.is_in(agent, state, span).map(Value::Bool)
        })?;
        let all = &self.world.local_states;
        if is_known || all.iter().any(|states| position_of(name, &states.names).is_some()) {
            return Ok(truth);
        }
        let names = all.iter().flat_map(|states| &states.names).map(String::as_str).unique();
        let hint = did_you_mean(name, names).unwrap_or_else(|| "write it as a trace shows it".to_owned());
        Err(Diagnostic::of(Code::UnknownName, format!("no agent has the local state `{name}`"))
            .at(span)
            .hint(hint))
    }
}

/// Blanks do not count. Nor do the probabilities of `+[p]`, which a `param` may set, unless they tell two apart.
pub fn position_of(name: &str, names: &[String]) -> Option<i32> {
    let only = |key: fn(&str) -> String| {
        let wanted = key(name);
        names.iter().positions(|known| key(known) == wanted).exactly_one().ok()
    };
    only(without_blanks).or_else(|| only(without_probabilities)).map(|position| position as i32)
}

fn without_blanks(name: &str) -> String {
    name.split_whitespace().collect()
}

fn without_probabilities(name: &str) -> String {
    let (mut kept, mut depth) = (String::new(), 0);
    for character in without_blanks(name).chars() {
        match character {
            '[' if depth > 0 || kept.ends_with('+') => depth += 1,
            ']' if depth > 0 => depth -= 1,
            _ => {}
        }
        kept.extend((depth == 0).then_some(character));
    }
    kept
}
