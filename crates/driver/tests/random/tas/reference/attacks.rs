//! Who misbehaves under an attack, and how.

use std::collections::BTreeMap;

use super::declarations::Arguments;
use super::evaluate::Scope;
use super::state::Named;
use super::system::Conduct;
use super::tree::{Fault, Value, Word};

fn argument(scope: &Scope, arguments: &'static Arguments, name: Word) -> Result<Option<Vec<Value>>, Fault> {
    let given = arguments.iter().find(|argument| argument.0 == name);
    given.map(|(_, tree)| Ok(scope.items(&scope.value(tree)?))).transpose()
}

/// The agents that the attack adds.
pub fn outsiders(scope: &Scope) -> Result<Vec<Named>, Fault> {
    let mut added = Vec::new();
    for (kind, arguments) in &scope.system.source.attack {
        added.extend((*kind == "outsider").then_some(("Adv", Vec::new())));
        let identities = argument(scope, arguments, "identities")?.map_or(0.0, |count| count[0].real());
        added.extend((1..=identities as usize).map(|identity| ("Adv", vec![Value::whole(identity)])));
    }
    Ok(added)
}

pub fn conduct(scope: &Scope) -> Result<BTreeMap<usize, Conduct>, Fault> {
    let (system, mut all) = (scope.system, BTreeMap::<usize, Conduct>::new());
    for (kind, arguments) in &system.source.attack {
        let given = |name, default: Word| {
            argument(scope, arguments, name)?
                .map_or_else(|| Ok(scope.items(&scope.call(default, &[])?)), Ok::<_, Fault>)
        };
        let (targets, scores) = (given("target", "agents")?, given("scores", "scores")?);
        let scores: Vec<&Value> = match *kind {
            "bad_mouthing" => scores.iter().min().into_iter().collect(),
            "ballot_stuffing" => scores.iter().max().into_iter().collect(),
            _ => scores.iter().collect(),
        };
        for attacker in given("by", "Adv")? {
            let conduct = all.entry(attacker.agent()).or_default();
            match *kind {
                "selfish" => conduct.trusts = Some(false),
                "on_off" => conduct.is_on_off = true,
                "whitewash" => conduct.whitewashes = true,
                _ => {
                    conduct.is_outsider = ["outsider", "sybil"].contains(kind);
                    conduct.is_literal =
                        argument(scope, arguments, "literal")?.is_some_and(|given| given[0].truth());
                    if !conduct.is_outsider && !conduct.is_literal {
                        conduct.trusts.get_or_insert(true);
                    }
                    for target in targets.iter().filter(|&target| *target != attacker) {
                        conduct
                            .lies
                            .extend(scores.iter().map(|score| (*kind, target.agent(), score.number())));
                    }
                }
            }
        }
    }
    Ok(all)
}
