//! Closed terms, and the local transitions that they offer.

use std::rc::Rc;
use std::sync::LazyLock;

use num_traits::{One, Signed};

use super::evaluate::Scope;
use super::state::{Act, Deferred, Term};
use super::system::System;
use super::tree::{Fault, Fraction, Tree, Value, Word};

#[derive(Clone)]
pub struct Offer {
    pub act: Act,
    weight: Deferred,
    /// The conditions of the `when`s above it, the outermost first.
    guards: Vec<Deferred>,
    /// The `p` of each `+[p]` above it, and whether it stands to the left.
    chances: Vec<(Deferred, bool)>,
    pub next: Rc<Term>,
    /// The attack that added it.
    pub attack: Option<Word>,
}

fn defer(scope: &Scope, tree: &'static Tree) -> Deferred {
    (tree, scope.bindings.iter().filter(|binding| tree.mentions(binding.0)).cloned().collect())
}

/// The value of a deferred expression in the state of `scope`, for the agent whose term has it.
pub fn resume(scope: &Scope, agent: usize, (tree, bindings): &Deferred) -> Result<Value, Fault> {
    Scope::new(scope.system, scope.state)
        .with([("self", Value::Agent(agent))])
        .with(bindings.clone())
        .value(tree)
}

/// Evaluates indices, writes out `sum` and flattens `+`.
pub fn close(scope: &Scope, tree: &'static Tree) -> Result<Term, Fault> {
    let defer = |tree| defer(scope, tree);
    let inner = |tree| close(scope, tree).map(Rc::new);
    let summands: Result<Vec<Term>, Fault> = match tree {
        Tree::Constant(_) => Ok(Vec::new()),
        Tree::Form("+", parts) => parts.iter().map(|part| close(scope, part)).collect(),
        Tree::Over(_, body, binders) => scope.each(binders)?.iter().map(|scope| close(scope, body)).collect(),
        Tree::Form(".", parts) => {
            return Ok(Term::Prefix(act(scope, &parts[0])?, defer(&parts[1]), inner(&parts[2])?));
        }
        Tree::Form("chance", parts) => {
            return Ok(Term::Chance(defer(&parts[0]), inner(&parts[1])?, inner(&parts[2])?));
        }
        Tree::Form("when", parts) => {
            let Some(constant) = scope.if_constant(&parts[0]) else {
                return Ok(Term::When(defer(&parts[0]), inner(&parts[1])?));
            };
            scope.system.note("constant guard");
            if constant.truth() { return close(scope, &parts[1]) } else { Ok(Vec::new()) }
        }
        _ => return Ok(Term::Call(scope.named(tree)?)),
    };
    Ok(choice(summands?))
}

fn choice(summands: Vec<Term>) -> Term {
    let flatten = |summand| match summand {
        Term::Choice(inner) if !inner.is_empty() => inner,
        other => vec![other],
    };
    let mut summands: Vec<Term> = summands.into_iter().flat_map(flatten).collect();
    if summands.len() == 1 { summands.remove(0) } else { Term::Choice(summands) }
}

fn act(scope: &Scope, tree: &'static Tree) -> Result<Act, Fault> {
    Ok(match tree {
        Tree::Name("tau") => Act::Tau,
        Tree::Form(name @ ("ent" | "esc"), group) => {
            Act::Membership(scope.value(&group[0])?.group(), *name == "ent")
        }
        Tree::Form("obs", score) if score.len() == 1 => Act::Rate(None, scope.value(&score[0])?.number()),
        Tree::Form("obs" | "fake_obs", both) => {
            match (scope.if_constant(&both[0]), scope.if_constant(&both[1])) {
                (Some(Value::Agent(other)), Some(score)) => Act::Rate(Some(other), score.number()),
                _ => Act::RateAsRead(defer(scope, &both[0]), defer(scope, &both[1])),
            }
        }
        _ => Act::Named(scope.named(tree)?),
    })
}

fn unit() -> Deferred {
    static ONE: LazyLock<Tree> = LazyLock::new(|| Tree::Constant(Value::whole(1)));
    (&ONE, Vec::new())
}

/// The offers of each `+` branch of an agent's term, with names unfolded.
pub fn branches(system: &System, agent: usize, term: &Term) -> Vec<Vec<Offer>> {
    match term {
        Term::Prefix(act, weight, next) => {
            let (act, weight, next) = (act.clone(), weight.clone(), next.clone());
            vec![vec![Offer { act, weight, guards: Vec::new(), chances: Vec::new(), next, attack: None }]]
        }
        Term::Choice(summands) => summands.iter().flat_map(|term| branches(system, agent, term)).collect(),
        Term::Chance(chance, left, right) => {
            let side = |term: &Term, is_left| {
                let mut offers = branches(system, agent, term).concat();
                offers.iter_mut().for_each(|offer| offer.chances.push((chance.clone(), is_left)));
                offers
            };
            vec![[side(left, true), side(right, false)].concat()]
        }
        Term::When(guard, body) => {
            let mut branches = branches(system, agent, body);
            branches.iter_mut().flatten().for_each(|offer| offer.guards.insert(0, guard.clone()));
            branches
        }
        Term::Call((name, indices)) => {
            // An outsider's process has only what its attack adds.
            let body =
                system.source.processes.get(name).map_or(Term::Choice(Vec::new()), |(parameters, body)| {
                    let bindings = parameters
                        .iter()
                        .copied()
                        .zip(indices.iter().cloned())
                        .chain([("self", Value::Agent(agent))]);
                    close(&Scope::new(system, &system.initial).with(bindings), body)
                        .expect("constant indices")
                });
            let added = misdeeds(system, agent, &Rc::new(term.clone())).into_iter().map(|offer| vec![offer]);
            branches(system, agent, &body).into_iter().chain(added).collect()
        }
    }
}

/// What an attack adds to each named process of an agent.
fn misdeeds(system: &System, agent: usize, back: &Rc<Term>) -> Vec<Offer> {
    let Some(conduct) = system.conduct.get(&agent) else { return Vec::new() };
    let offer = |attack, act, next| Offer {
        act,
        weight: unit(),
        guards: Vec::new(),
        chances: Vec::new(),
        next,
        attack: Some(attack),
    };
    let mut offers = Vec::new();
    for &(attack, target, score) in &conduct.lies {
        let lie = Act::Rate(Some(target), score);
        if conduct.is_literal || conduct.is_outsider {
            let attack = if conduct.is_literal { "literal" } else { attack };
            let then = Rc::new(Term::Prefix(lie, unit(), back.clone()));
            let groups = system.initial.groups(target).into_iter();
            offers.extend(groups.map(|group| offer(attack, Act::Membership(group, true), then.clone())));
        } else {
            offers.push(offer(attack, lie, back.clone()));
        }
    }
    offers.extend(conduct.whitewashes.then(|| offer("whitewash", Act::Whitewash, back.clone())));
    offers
}

pub fn weight(value: Value) -> Result<Fraction, Fault> {
    Some(value.fraction()).filter(|weight| !weight.is_negative()).ok_or("negative weight")
}

impl Offer {
    /// Whether its guards hold in the state of `scope`, when `agent` offers it.
    pub fn is_open(&self, scope: &Scope, agent: usize) -> Result<bool, Fault> {
        for guard in &self.guards {
            if !resume(scope, agent, guard)?.truth() {
                scope.system.note("closed guard");
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Its weight there.
    pub fn weight(&self, scope: &Scope, agent: usize) -> Result<Fraction, Fault> {
        scope.system.note_if(!self.guards.is_empty(), "open guard");
        let (factor, one) = (|deferred| weight(resume(scope, agent, deferred)?), Fraction::one());
        let mut product = factor(&self.weight)?;
        for (chance, is_left) in &self.chances {
            scope.system.note("+[p]");
            let chance = Some(factor(chance)?).filter(|chance| *chance <= one).ok_or("negative weight")?;
            product *= if *is_left { chance } else { &one - chance };
        }
        Ok(product)
    }
}
