//! What expanding an expression depends on, and the ways to change that for a while.

use std::rc::Rc;

use trust2smv_ir::{Chance, Diagnostic, ExprId, Exprs, Gauge, Map, Model, OnDeadlock, Set, Sources, Span};

use crate::tas::ground::builder::Builder;
use crate::tas::ground::hazards::{Cause, Hazard};
use crate::tas::ground::shown_defs::ShownDefs;
use crate::tas::ground::value::{Actors, Grounded, Value};
use crate::tas::ground::world::World;
use crate::tas::lending::{Language, State};
use crate::tas::typed::{DefId, Loaned, ParamId, Typed};

/// What an expression may read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    /// No state. A group stands for its first members.
    Constant,
    /// The initial state.
    Initial,
    /// The current state.
    Step,
    /// The current state, and through modal operators others.
    Formula,
}

pub struct Evaluator<'a> {
    pub typed: &'a Typed,
    pub sources: &'a Sources,
    pub stage: Stage,
    pub actors: Actors,
    pub memory: Memory,
    pub world: World,
    pub out: Builder,
    /// Set if the expressions are those of another language.
    pub hosting: Option<Hosting<'a>>,
}

/// A `def`, its arguments, the stage, and the actors if it read them.
pub type CallKey = (DefId, Vec<Value>, Stage, Option<Actors>);

/// The value of a call, what it can run into, and the `def`s that it reads.
pub type Expansion = (Value, Vec<Hazard>, Vec<Gauge>);

/// What has been expanded.
#[derive(Default)]
pub struct Memory {
    pub calls: Map<CallKey, Rc<Expansion>>,
    pub params: Map<ParamId, Value>,
    /// What is being worked out now: a place in the source, and for whom.
    pub in_progress: Set<(Span, Option<Value>)>,
    /// How often `self`, `peer` or `peers` has been asked for.
    pub actor_reads: usize,
    /// For each expression, whether it has ever had a value.
    pub evaluated: Vec<bool>,
    pub shown: ShownDefs,
}

pub struct Hosting<'a> {
    pub language: &'a dyn Language,
    pub loaned: &'a Loaned,
    /// There while questions are grounded, unless it is answering.
    pub state: Option<Box<dyn State<'a> + 'a>>,
    /// The guest's names that have a fixed value.
    pub names: Map<String, Value>,
}

impl<'a> Evaluator<'a> {
    pub fn new(typed: &'a Typed, sources: &'a Sources, hosting: Option<Hosting<'a>>) -> Self {
        let (chance, steps_are_silent) = (typed.chance.unwrap_or(Chance::None), typed.lockstep);
        Evaluator {
            typed,
            sources,
            stage: Stage::Constant,
            actors: Actors::default(),
            memory: Memory { evaluated: vec![false; typed.exprs.iter().len()], ..Memory::default() },
            world: World::default(),
            out: Builder::new(Model { chance, steps_are_silent, ..Model::new(OnDeadlock::Stutter) }),
            hosting,
        }
    }

    pub fn exprs(&mut self) -> &mut Exprs {
        &mut self.out.model.exprs
    }

    pub fn has_current_state(&self) -> bool {
        matches!(self.stage, Stage::Step | Stage::Formula)
    }

    /// Runs one level of a recursive expansion.
    pub fn deeper<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> Grounded<T>) -> Grounded<T> {
        self.out.descend(span)?;
        let outcome = work(self);
        self.out.ascend();
        outcome
    }

    pub fn acting<T>(&mut self, actors: Actors, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.actors, actors);
        let result = work(self);
        self.actors = outer;
        result
    }

    /// Runs `work` at a stage without a current state, where any hazard is an error at once.
    pub fn at_stage<T>(&mut self, stage: Stage, work: impl FnOnce(&mut Self) -> Grounded<T>) -> Grounded<T> {
        let outer = std::mem::replace(&mut self.stage, stage);
        let outcome = self.catch(work);
        self.stage = outer;
        let (result, hazards) = outcome?;
        let mut errors = hazards.iter().filter(|hazard| hazard.cause != Cause::Premise);
        match errors.find(|hazard| self.out.pinned(hazard.condition) != ExprId::FALSE) {
            Some(hazard) => Err(Diagnostic { hint: None, ..self.describe_hazard(hazard) }),
            None => Ok(result),
        }
    }

    /// Runs `work`, and returns the hazards that it raised in place of passing them on.
    pub fn catch<T>(&mut self, work: impl FnOnce(&mut Self) -> Grounded<T>) -> Grounded<(T, Vec<Hazard>)> {
        let mark = self.out.hazards.len();
        let outcome = work(self);
        if self.out.hazards.len() == mark {
            return Ok((outcome?, Vec::new()));
        }
        let hazards = self.out.hazards.split_off(mark);
        Ok((outcome?, self.out.merged(hazards)))
    }

    /// Runs `work`, whose result is needed only where `condition` holds.
    pub fn provided<T>(
        &mut self,
        condition: ExprId,
        work: impl FnOnce(&mut Self) -> Grounded<T>,
    ) -> Grounded<T> {
        let (result, hazards) = self.catch(work)?;
        self.out.raise_where(condition, &hazards);
        Ok(result)
    }
}
