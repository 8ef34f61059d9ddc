//! Choosing the classes to count, and making the counted model.

use std::cmp::Reverse;

use itertools::Itertools;
use trust2smv_engine::symmetry::{Class, Symmetry};
use trust2smv_ir::{Answer, Chance, ExprId, Model, NoAnswer, OnDeadlock, Run, State, WhenStuck};

use super::census::Census;
use super::conduct::sole_regime;
use super::crowd::{Crowd, refuse};
use super::interleaving::Interleaving;
use super::lifting::{Lifter, Origins};
use super::lockstep::Lockstep;
use super::questions::{Steps, check_operators, step_tests};
use super::translator::Translator;

const MOST_LOCAL_STATES: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// For the explicit engine, and only where that gains on listing one order of the members.
    Listing,
    Text,
}

pub struct CountedForm {
    pub model: Model,
    /// The properties that it lacks, since their prefix makes the members move in another way. Only a text has such.
    pub left_out: Vec<usize>,
    /// Why each other class was not counted.
    pub obstacles: Vec<String>,
    origins: Origins,
}

impl CountedForm {
    /// Fails as unsupported, with the cause, if no class can be counted.
    pub fn new(model: &Model, symmetry: &Symmetry, purpose: Purpose) -> Answer<CountedForm> {
        let stays = model.blocks.iter().all(|block| block.when_stuck == WhenStuck::Stay);
        let is_usual = model.on_deadlock == OnDeadlock::Stutter
            && stays
            && (model.steps_are_silent || model.blocks.len() == 1);
        let Some(start) = model.sole_initial_state().filter(|_| is_usual) else {
            return refuse(
                "only agents that interleave or move in lockstep, from one initial state, are counted"
                    .to_owned(),
            );
        };
        check_operators(model)?;
        let mut source = model.clone();
        let (crowds, obstacles) = crowds(&mut source, symmetry, &start, purpose)?;
        let is_text = purpose == Purpose::Text;
        let is_weighted =
            model.chance != Chance::None && (is_text || model.exprs.has_measure(model.formulas()));
        let sole = (is_text && model.steps_are_silent)
            .then(|| sole_regime(model, &crowds, is_weighted))
            .transpose()?;
        let left_out =
            sole.iter().flat_map(|sole| sole.1.iter().positions(|is_served| !is_served)).collect_vec();
        left_out.iter().rev().for_each(|&position| drop(source.properties.remove(position)));

        let (census, target) = Census::new(&source, crowds, &start);
        let mut translator = Translator::new(source, target, census);
        let (tests, joint) = if model.steps_are_silent {
            let mut steps = Lockstep::new(&mut translator, is_weighted, sole.map(|sole| sole.0))?;
            (ask(&mut translator, &mut steps)?, Some(steps.into()))
        } else {
            let mut steps = Interleaving::new(&mut translator, is_weighted)?;
            (ask(&mut translator, &mut steps)?, None)
        };
        let origins = Origins { census: translator.census, tests, joint };
        Ok(CountedForm { model: translator.target, left_out, obstacles, origins })
    }

    /// What is counted, and what stood in the way of more.
    pub fn summary(&self) -> String {
        let tell = |crowd: &Crowd| match crowd.states.len() {
            1 => format!("{} are counted in 1 local state", crowd.name),
            states => format!("{} are counted in {states} local states", crowd.name),
        };
        self.origins.census.crowds.iter().map(tell).chain(self.obstacles.iter().cloned()).join("; ")
    }

    /// A sentence for each counter.
    pub fn legend(&self, source: &Model) -> Vec<String> {
        self.origins.census.legend(source, &self.model)
    }

    /// The run of `source` that `run` stands for: from `start`, or else from the initial state.
    pub fn lift(&self, source: &Model, run: &Run, start: Option<&State>) -> Answer<Run> {
        Lifter { source, counted: &self.model, origins: &self.origins }.run(run, start)
    }
}

/// Completes the target, and returns each condition on steps with its translation.
fn ask(translator: &mut Translator, steps: &mut impl Steps) -> Answer<Vec<(ExprId, ExprId)>> {
    translator.ask(steps)?;
    Ok(step_tests(&translator.source)
        .into_iter()
        .map(|test| (test, steps.of_step(translator, test)))
        .collect())
}

/// The classes to count, the largest first, and why the others are not.
fn crowds(
    model: &mut Model,
    symmetry: &Symmetry,
    start: &[i32],
    purpose: Purpose,
) -> Answer<(Vec<Crowd>, Vec<String>)> {
    let (mut crowds, mut obstacles) = (Vec::<Crowd>::new(), Vec::new());
    // Between interleaving agents, counters save no state that sorting them does not. They save steps in a crowd.
    let rivals_sorting = purpose == Purpose::Listing && !model.steps_are_silent;
    for class in symmetry.classes.iter().sorted_by_key(|class| Reverse(class.members.len())) {
        let most =
            if rivals_sorting { class.members.len().min(MOST_LOCAL_STATES) } else { MOST_LOCAL_STATES };
        match crowd(model, (symmetry, class), (start, most), &crowds) {
            Ok(crowd) => crowds.push(crowd),
            Err(NoAnswer::Unsupported(reason))
                if purpose == Purpose::Text || !(rivals_sorting || crowds.is_empty()) =>
            {
                obstacles.push(reason);
            }
            Err(stop) => return Err(stop),
        }
    }
    if crowds.is_empty() {
        return refuse(
            obstacles.into_iter().next().unwrap_or_else(|| "no two agents are interchangeable".to_owned()),
        );
    }
    Ok((crowds, obstacles))
}

fn crowd(
    model: &mut Model,
    (symmetry, class): (&Symmetry, &Class),
    (start, most): (&[i32], usize),
    counted: &[Crowd],
) -> Answer<Crowd> {
    let mut crowd = Crowd::new(model, symmetry, class)?;
    crowd.list_states(model, start, most)?;
    match counted.iter().find_map(|other| Some((other, crowd.shared_with(other)?))) {
        Some((other, id)) => refuse(format!(
            "`{}` is about one of {} and one of {}",
            model.variable(id).name,
            other.name,
            crowd.name
        )),
        None => Ok(crowd),
    }
}
