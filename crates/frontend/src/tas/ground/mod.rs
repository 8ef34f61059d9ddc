//! From checked declarations to a model, by expanding everything at compile time.
//!
//! The phases run in this order: who exists (`population`), what each agent can do (`process`), which
//! memberships can change (`membership`), the moves (`moves`, `effects`, `blocks`), and the properties.

mod action_sets;
mod actions;
mod attacks;
mod blocks;
mod calls;
mod definitions;
mod effects;
mod expression;
mod formula;
mod guests;
mod hazards;
mod measures;
mod membership;
mod moves;
mod parameters;
mod population;
mod process;
mod questions;
mod sets;
mod shown_defs;
mod trust;
mod value;
mod variables;
mod watches;
mod weights;

use trust2smv_ir::passes::{Selection, Slice, fold_constants};
use trust2smv_ir::{AgentId, Annex, Chance, Diagnostic, Exprs, Map, Model, OnDeadlock, Sources};

use super::tables::{Global, Tables};
pub use guests::construct;
use value::Actors;

type Lowered<T> = Result<T, Diagnostic>;

/// What an expression may read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Stage {
    /// No state. A group stands for its first members.
    Constant,
    /// The initial state.
    Initial,
    /// The current state.
    Step,
    /// The current state, and through modal operators others.
    Formula,
}

pub struct Lowering<'a> {
    tables: &'a Tables<'a>,
    sources: &'a Sources,
    model: Model,
    stage: Stage,
    actors: Actors,
    /// What evaluating the expression in hand can run into.
    hazards: Vec<hazards::Hazard>,
    effort: expression::Effort,
    definitions: definitions::Definitions<'a>,
    population: population::Population<'a>,
    membership: membership::Membership,
    automata: Vec<std::rc::Rc<process::Automaton<'a>>>,
    actions: actions::Actions<'a>,
    variables: variables::Variables,
    trust: trust::TrustState,
    misconduct: Map<AgentId, attacks::Misconduct>,
    /// Who does what in each labelled command, in the order of the commands.
    participation: Vec<action_sets::Participation>,
    open: parameters::OpenParameters<'a>,
    hosting: guests::Hosting<'a>,
    shown: shown_defs::ShownDefs,
    attackers: Vec<(String, AgentId)>,
    errors: Vec<Diagnostic>,
}

/// With `open_parameters`, each `param` that can be is left open. Trying is the only way to tell.
pub fn lower<'a>(
    tables: &'a Tables<'a>,
    sources: &'a Sources,
    open_parameters: bool,
) -> Result<(Model, Annex), Vec<Diagnostic>> {
    let (mut model, mut open) = (lower_with(tables, sources, &[])?, Vec::new());
    let params = tables.values.iter().filter(|(_, (_, global))| matches!(global, Global::Param(_)));
    for (name, _) in params.filter(|_| open_parameters && tables.chance.is_some()) {
        open.push(*name);
        match lower_with(tables, sources, &open) {
            Ok(opened) => model = opened,
            Err(_) => _ = open.pop(),
        }
    }
    Ok(model)
}

fn lower_with<'a>(
    tables: &'a Tables<'a>,
    sources: &'a Sources,
    open: &[&'a str],
) -> Result<(Model, Annex), Vec<Diagnostic>> {
    let mut lowering = Lowering::new(tables, sources);
    lowering.open.names = open.to_vec();
    let outcome = lowering.run();
    lowering.attempt(outcome);
    if lowering.errors.is_empty() && (open.is_empty() || !lowering.parameters_leak()) {
        Ok(lowering.finish())
    } else {
        Err(lowering.errors)
    }
}

impl<'a> Lowering<'a> {
    fn new(tables: &'a Tables<'a>, sources: &'a Sources) -> Self {
        Lowering {
            tables,
            sources,
            model: Model {
                chance: tables.chance.unwrap_or(Chance::None),
                steps_are_silent: tables.lockstep,
                ..Model::new(OnDeadlock::Stutter)
            },
            stage: Stage::Constant,
            actors: Actors::default(),
            hazards: Vec::new(),
            effort: Default::default(),
            definitions: Default::default(),
            population: Default::default(),
            membership: Default::default(),
            automata: Vec::new(),
            actions: Default::default(),
            variables: Default::default(),
            trust: Default::default(),
            misconduct: Map::default(),
            participation: Vec::new(),
            open: Default::default(),
            hosting: Default::default(),
            shown: Default::default(),
            attackers: Vec::new(),
            errors: Vec::new(),
        }
    }

    fn run(&mut self) -> Lowered<()> {
        self.populate()?;
        self.check_params();
        self.prepare_trust()?;
        self.prepare_attack()?;
        self.build_automata()?;
        self.find_mobility()?;
        self.declare_variables()?;
        self.stage = Stage::Step;
        self.index_interactions()?;
        self.build_blocks()?;
        self.stage = Stage::Formula;
        self.lower_questions();
        self.stage = Stage::Step;
        self.add_gauges();
        self.add_watches();
        Ok(())
    }

    /// Notes an error and lets the work go on, so that one run reports several.
    fn attempt<T>(&mut self, outcome: Lowered<T>) -> Option<T> {
        let known = |errors: &[Diagnostic], error: &Diagnostic| {
            errors
                .iter()
                .any(|other| other.code == error.code && other.labels.first() == error.labels.first())
        };
        outcome.map_err(|error| self.errors.extend((!known(&self.errors, &error)).then_some(error))).ok()
    }

    /// Whether looking for more errors is a waste of time.
    fn has_given_up(&self) -> bool {
        self.errors.len() >= crate::syntax::MAX_ERRORS
            || self.errors.last().is_some_and(|last| last.is_limit())
    }

    fn exprs(&mut self) -> &mut Exprs {
        &mut self.model.exprs
    }

    /// Sorts the variables by owner, and drops the marks, counts and pairs that were named but never change.
    fn finish(self) -> (Model, Annex) {
        let (variables, shown) = self.variables_in_order();
        let mut annex = Annex::default();
        annex.attackers = self.attackers;
        let (mut model, defs) = self.shown.carry(self.model, |model| {
            let sorted = Slice::new(&model, &Selection { variables, ..Selection::all(&model) });
            fold_constants(&sorted.model, |variable| shown[variable.index()]).model
        });
        annex.defs =
            defs.into_iter().filter(|(_, def)| model.exprs.as_constant(def.value).is_none()).collect();
        model.gauges.retain(|gauge| model.exprs.as_constant(gauge.value).is_none());
        (model, annex)
    }
}
