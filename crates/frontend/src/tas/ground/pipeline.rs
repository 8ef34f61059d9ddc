//! The phases of grounding in their order, for a `.tas` model and for a guest's.

use trust2smv_ir::{Annex, Diagnostic, Sources};

use super::blocks::build_blocks;
use super::candidates::Mover;
use super::deviations::assign_conduct;
use super::errors::Errors;
use super::eval::{Evaluator, Hosting, Stage};
use super::fairness::add_fairness;
use super::finishing::{add_gauges, finish};
use super::following::follow;
use super::interactions::Interactions;
use super::mobility::find_mobility;
use super::questions::add_questions;
use super::rule_words::add_rule_words;
use super::unfolding::unfold_agents;
use super::value::Grounded;
use super::watches::add_watches;
use crate::compiled::Compiled;
use crate::settings::Parameters;
use crate::tas::lending::{Host, Language, State};
use crate::tas::typed::{Loaned, ParamId, Typed};

type Outcome<T> = Result<T, Vec<Diagnostic>>;

/// With open `parameters`, each `param` that can be is left open. Trying is the only way to tell.
pub fn ground(typed: &Typed, sources: &Sources, parameters: Parameters) -> Outcome<Compiled> {
    let (mut compiled, mut open) = (ground_with(typed, sources, &[])?, Vec::new());
    for param in typed.file_params().filter(|_| parameters == Parameters::Open && typed.chance.is_some()) {
        open.push(param);
        match ground_with(typed, sources, &open) {
            Ok(opened) => compiled = opened,
            Err(_) => _ = open.pop(),
        }
    }
    Ok(compiled)
}

fn ground_with(typed: &Typed, sources: &Sources, open: &[ParamId]) -> Outcome<Compiled> {
    let (mut eval, mut errors, mut annex) =
        (Evaluator::new(typed, sources, None), Errors::default(), Annex::default());
    eval.out.open.params = open.to_vec();
    let outcome = run_phases(&mut eval, &mut errors, &mut annex);
    errors.attempt(outcome);
    let mut diagnostics = errors.with_faults(typed, &eval.memory.evaluated)?;
    diagnostics.append(&mut eval.out.remarks);
    if !open.is_empty() && eval.out.open.leak(&eval.out.model) {
        return Err(Vec::new());
    }
    let model = finish(eval, &mut annex);
    Ok(Compiled { model, annex, diagnostics, attacks: Vec::new(), trusts: Vec::new() })
}

/// With these `param`s open everywhere. The initial condition tells for which of their values the model is right.
pub fn ground_varied(typed: &Typed, sources: &Sources, names: &[String]) -> Outcome<Compiled> {
    let (mut eval, mut errors, mut annex) =
        (Evaluator::new(typed, sources, None), Errors::default(), Annex::default());
    eval.out.vary(typed, names);
    let outcome = run_phases(&mut eval, &mut errors, &mut annex);
    errors.attempt(outcome);
    let model = match errors.with_faults(typed, &eval.memory.evaluated) {
        Err(errors) => eval.out.failing_model(&errors).ok_or(errors)?,
        Ok(_) => {
            eval.out.state_pins();
            finish(eval, &mut annex)
        }
    };
    Ok(Compiled { model, annex, diagnostics: Vec::new(), attacks: Vec::new(), trusts: Vec::new() })
}

fn run_phases(eval: &mut Evaluator, errors: &mut Errors, annex: &mut Annex) -> Grounded<()> {
    eval.populate()?;
    check_params(eval, errors);
    eval.prepare_trust()?;
    eval.count_first_opinions()?;
    annex.attackers = assign_conduct(eval)?;
    let automata = &unfold_agents(eval)?;
    find_mobility(eval, automata)?;
    eval.declare_variables()?;
    eval.stage = Stage::Step;
    let interactions = Interactions::new(eval, automata, errors)?;
    build_blocks(eval, Mover { automata, interactions }, errors)?;
    eval.stage = Stage::Formula;
    add_questions(eval, errors);
    add_rule_words(eval);
    if let Some(following) = &eval.typed.following {
        annex.apart = errors.attempt(follow(eval, following)).unwrap_or_default();
    }
    eval.stage = Stage::Step;
    add_fairness(eval, errors);
    add_gauges(eval);
    add_watches(eval, automata);
    Ok(())
}

pub fn check_params(eval: &mut Evaluator, errors: &mut Errors) {
    for param in eval.typed.file_params() {
        if errors.has_given_up() {
            break;
        }
        errors.attempt(eval.param(param));
    }
}

/// Grounds the expressions and the questions of a language that builds its own model.
pub struct Session<'a>(Evaluator<'a>);

impl<'a> Session<'a> {
    pub fn new(
        typed: &'a Typed,
        loaned: &'a Loaned,
        language: &'a dyn Language,
        sources: &'a Sources,
    ) -> Self {
        let hosting = Hosting { language, loaned, state: None, names: Default::default() };
        Session(Evaluator::new(typed, sources, Some(hosting)))
    }

    /// Leaves these `param`s open. Only a session that `compiles` may decide on them, since no other has a model
    /// to tell of it.
    pub fn varying(mut self, names: &[String], compiles: bool) -> Self {
        if !names.is_empty() {
            self.0.out.vary(self.0.typed, names);
            self.0.out.pins.take_if(|_| !compiles);
        }
        self
    }

    /// Works out every `param` now, and not when it is first needed.
    pub fn with_params(mut self) -> Outcome<Self> {
        let mut errors = Errors::default();
        check_params(&mut self.0, &mut errors);
        errors.with_faults(self.0.typed, &self.0.memory.evaluated).map(|_| self)
    }

    pub fn into_host(self) -> Box<dyn Host + 'a> {
        Box::new(self.0)
    }

    /// Grounds the questions, on the model that `build` starts and its state completes.
    pub fn compile(
        self,
        build: impl FnOnce(&mut (dyn Host + 'a)) -> Grounded<Box<dyn State<'a> + 'a>>,
    ) -> Outcome<Compiled> {
        let (Session(mut eval), mut errors) = (self, Errors::default());
        let swap =
            |eval: &mut Evaluator<'a>, state| std::mem::replace(&mut eval.hosting.as_mut()?.state, state);
        if let Some(state) = errors.attempt(build(&mut eval)) {
            check_params(&mut eval, &mut errors);
            swap(&mut eval, Some(state));
            eval.stage = Stage::Formula;
            add_questions(&mut eval, &mut errors);
            errors.attempt(swap(&mut eval, None).map_or(Ok(()), |state| state.finish(&mut eval)));
        }
        eval.out.state_pins();
        let diagnostics =
            [errors.with_faults(eval.typed, &eval.memory.evaluated)?, eval.out.remarks].concat();
        let (model, annex) = (eval.out.model, Annex::default());
        Ok(Compiled { model, annex, diagnostics, attacks: Vec::new(), trusts: Vec::new() })
    }
}
