//! The agents, the groups and the initial state.

use std::rc::Rc;

use super::attacks;
use super::declarations::{Family, Source};
use super::effects::stored;
use super::evaluate::Scope;
use super::moves::product;
use super::processes::close;
use super::state::{Cell, Named, State, Term};
use super::system::System;
use super::tree::{Bindings, Fault, Tree, Value};

/// An agent or a group, with the values of its family's binders.
type Member = (&'static Family, Bindings);

pub fn start(source: &'static Source) -> System {
    let mut system = System {
        source,
        model: &source.models[source.trusts[0].0],
        agents: Vec::new(),
        groups: Vec::new(),
        scores: Vec::new(),
        initial: State::default(),
        conduct: Default::default(),
        features: Default::default(),
        has_read_state: Default::default(),
    };
    populate(&mut system).expect("a valid model");
    system.features.take();
    system
}

fn constants(system: &System) -> Scope<'_> {
    Scope::new(system, &system.initial)
}

fn members(system: &System, families: &'static [Family]) -> Result<(Vec<Member>, Vec<Named>), Fault> {
    let mut members = (Vec::new(), Vec::new());
    for family in families {
        for Scope { bindings, .. } in constants(system).each(&family.binders)? {
            members.1.push((family.name, bindings.iter().map(|binding| binding.1.clone()).collect()));
            members.0.push((family, bindings));
        }
    }
    Ok(members)
}

fn populate(system: &mut System) -> Result<(), Fault> {
    let source = system.source;
    let (agents, groups);
    (agents, system.agents) = members(system, &source.agents)?;
    (groups, system.groups) = members(system, &source.groups)?;
    system.scores = constants(system).values(&system.model.scores)?.iter().map(Value::number).collect();
    // Before the outsiders come, for they are in no group.
    for (group, (family, bindings)) in groups.into_iter().enumerate() {
        let scope = constants(system).with(bindings);
        for agent in scope.items(&scope.value(&family.body)?) {
            system.initial.set(Cell::Member(agent.agent(), group), Value::Bool(true));
        }
    }
    let outsiders = attacks::outsiders(&constants(system))?;
    system.agents.extend(outsiders);
    let adversary = Rc::new(Term::Call(("MGA", Vec::new())));
    system.initial.terms = vec![adversary; system.agents.len()];
    system.conduct = attacks::conduct(&constants(system))?;
    for (cell, value) in [variables(system, &agents)?, opinions(system)?].concat() {
        system.initial.set(cell, value);
    }
    for (agent, (family, bindings)) in agents.into_iter().enumerate() {
        let scope = constants(system).with(bindings).with([("self", Value::Agent(agent))]);
        system.initial.terms[agent] = Rc::new(close(&scope, &family.body)?);
    }
    Ok(())
}

fn variables(system: &System, agents: &[Member]) -> Result<Vec<(Cell, Value)>, Fault> {
    let (scope, mut cells) = (constants(system), Vec::new());
    for (variable, in_model) in system.variables() {
        let owners = scope.items(&scope.call(if variable.is_shared { "groups" } else { "agents" }, &[])?);
        let sets = Scope { in_model, ..scope.clone() }.values(&variable.dimensions)?;
        let dimensions: Vec<_> = sets.iter().map(|set| scope.items(set)).collect();
        for (position, owner) in owners.into_iter().enumerate() {
            let own = scope.with([("self", owner.clone())]);
            let given = agents.get(position).and_then(|(family, bindings)| {
                Some((&family.with.iter().find(|given| given.0 == variable.name)?.1, bindings))
            });
            let value = match given {
                Some((tree, bindings)) => own.with(bindings.clone()).value(tree)?,
                None => Scope { in_model, ..own }.value(&variable.initial)?,
            };
            for cell in
                product(&dimensions).into_iter().map(|at| Cell::Variable(owner.clone(), variable.name, at))
            {
                cells.push((cell.clone(), stored(&scope, &cell, value.clone())?));
            }
        }
    }
    Ok(cells)
}

fn opinions(system: &System) -> Result<Vec<(Cell, Value)>, Fault> {
    let mut cells = Vec::new();
    for (equation, binders) in &system.source.opinions {
        let Tree::Form("=", sides) = equation else { panic!("{equation:?} is no equation") };
        let Tree::Form("opinions", arguments) = &sides[0] else { panic!("{equation:?} sets no count") };
        for scope in constants(system).each(binders)? {
            let at = scope.values(arguments)?;
            cells
                .push((Cell::Opinion(at[0].agent(), at[1].agent(), at[2].number()), scope.value(&sides[1])?));
        }
    }
    Ok(cells)
}
