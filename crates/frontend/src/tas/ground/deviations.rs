//! Which agents depart from their declarations, and how.

use trust2smv_ir::AgentId;

use super::eval::{Evaluator, Stage};
use super::scope::Scope;
use super::terms::ground_act;
use super::value::{Grounded, Value};
use super::world::Conduct;
use crate::tas::typed::{Binder, Change};

/// Works out each agent's conduct, and gives the agents of each deviation with its name.
pub fn assign_conduct(eval: &mut Evaluator) -> Grounded<Vec<(String, AgentId)>> {
    let mut deviants = Vec::new();
    for deviation in &eval.typed.deviations {
        let Binder { symbol, set } = deviation.agents;
        let agents = eval.at_stage(Stage::Constant, |eval| {
            let agents = eval.eval(set, &Scope::default())?;
            eval.members(&agents, set.span)
        })?;
        if agents.is_empty() {
            return Err(deviation.if_nobody.clone());
        }
        for (_, agent) in agents.iter() {
            let agent = agent.agent(set.span)?;
            let known = eval.world.conduct.remove(&agent);
            let mut conduct = known.unwrap_or(Conduct { span: deviation.span, ..Conduct::default() });
            for (binders, change) in &deviation.changes {
                for scope in
                    eval.constant_bindings(binders, &Scope::default().with(symbol, Value::Agent(agent)))?
                {
                    apply(eval, change, &scope, &mut conduct)?;
                }
            }
            eval.world.conduct.insert(agent, conduct);
            deviants.push((deviation.name.to_owned(), agent));
        }
    }
    Ok(deviants)
}

fn apply(eval: &mut Evaluator, change: &Change, scope: &Scope, conduct: &mut Conduct) -> Grounded<()> {
    match change {
        Change::Detour(acts) => {
            let acts = acts.iter().map(|act| ground_act(eval, act, scope));
            conduct.detours.insert(acts.collect::<Grounded<_>>()?);
        }
        Change::Rescore { rated, score } => {
            let (rated, value) =
                (eval.constant(*rated, scope)?.agent(rated.span)?, eval.constant(*score, scope)?);
            conduct.false_scores.entry(rated).or_default().insert(eval.score_position(&value, score.span)?);
        }
        Change::Trusts(trusts) => conduct.trusts = Some(*trusts && conduct.trusts != Some(false)),
        Change::SkipsTrustTests => conduct.skips_trust_tests = true,
    }
    Ok(())
}
