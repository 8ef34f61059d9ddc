//! Formulas, on the listed states.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};

use super::evaluate::Scope;
use super::linear::BySteps;
use super::moves::Move;
use super::space::{Space, Step};
use super::state::{Cell, Named, State};
use super::system::System;
use super::tree::{Bindings, Path, Tree, Value, Word};

const DEFINED: &str = "a formula has a value in every state";

pub struct Judge<'a> {
    pub system: &'a System,
    pub space: &'a Space,
    known: RefCell<HashMap<(*const Tree, Bindings), Vec<bool>>>,
    /// What the answers so far have needed.
    pub features: RefCell<BTreeSet<Word>>,
}

/// Applies `round` so many times, or until nothing changes.
pub fn iterate<T: PartialEq>(
    mut values: Vec<T>,
    rounds: Option<usize>,
    round: impl Fn(&[T], usize) -> T,
) -> Vec<T> {
    for _ in 0..rounds.unwrap_or(usize::MAX) {
        let next: Vec<T> = (0..values.len()).map(|state| round(&values, state)).collect();
        if next == values {
            break;
        }
        values = next;
    }
    values
}

/// The part of a state that an agent sees.
fn view(state: &State, agent: usize) -> State {
    let mut seen = State { terms: vec![state.terms[agent].clone()], cells: state.cells.clone() };
    seen.cells.retain(|cell, _| match *cell {
        Cell::Member(owner, _) | Cell::Opinion(owner, ..) | Cell::Pending(owner, _) => owner == agent,
        Cell::Variable(Value::Group(group), ..) => state.groups(agent).contains(&group),
        Cell::Variable(ref owner, ..) => owner.agent() == agent,
    });
    seen
}

impl<'a> Judge<'a> {
    pub fn new(system: &'a System, space: &'a Space) -> Self {
        Judge { system, space, known: RefCell::default(), features: RefCell::default() }
    }

    pub fn note_if(&self, condition: bool, feature: Word) {
        self.features.borrow_mut().extend(condition.then_some(feature));
    }

    pub fn scope(&self, state: usize, bindings: &Bindings) -> Scope<'a> {
        Scope::new(self.system, &self.space.states[state]).with(bindings.clone())
    }

    pub fn constant(&self, tree: &'static Tree, bindings: &Bindings) -> Value {
        self.scope(0, bindings).value(tree).expect(DEFINED)
    }

    /// The value in each state.
    pub fn values(&self, tree: &'static Tree, bindings: &Bindings) -> Vec<Value> {
        self.each(|state| {
            let oracle = |formula: &'static Tree, bindings: &Bindings| {
                let key = (std::ptr::from_ref(formula), bindings.clone());
                if !self.known.borrow().contains_key(&key) {
                    let truths = self.modal(formula, bindings);
                    self.known.borrow_mut().insert(key.clone(), truths);
                }
                Value::Bool(self.known.borrow()[&key][state])
            };
            Scope { oracle: Some(&oracle), ..self.scope(state, bindings) }.value(tree).expect(DEFINED)
        })
    }

    pub fn truths(&self, tree: &'static Tree, bindings: &Bindings) -> Vec<bool> {
        self.values(tree, bindings).iter().map(Value::truth).collect()
    }

    pub fn each<T>(&self, of: impl FnMut(usize) -> T) -> Vec<T> {
        (0..self.space.states.len()).map(of).collect()
    }

    fn modal(&self, formula: &'static Tree, bindings: &Bindings) -> Vec<bool> {
        let Space { states, steps } = self.space;
        match formula {
            Tree::Temporal(path) => self.temporal(path, bindings),
            Tree::Form("enabled", set) => {
                self.steps_in(&set[0], bindings).iter().map(|steps| steps.contains(&true)).collect()
            }
            Tree::Form("LTL", inner) => self
                .is_possible(&self.refutation(&inner[0], bindings))
                .iter()
                .map(|refuted| !refuted)
                .collect(),
            Tree::Form("K", parts) => {
                let (agent, fact) =
                    (self.constant(&parts[0], bindings).agent(), self.truths(&parts[1], bindings));
                let views = self.each(|state| view(&states[state], agent));
                self.each(|state| views.iter().zip(&fact).all(|(view, &fact)| fact || *view != views[state]))
            }
            Tree::Form(operator, parts) => self.trust(*operator == "Tc", parts, bindings),
            _ => self.each(|state| steps[state][0].moves.is_empty()),
        }
    }

    fn trust(&self, is_conditional: bool, parts: &'static [Tree], bindings: &Bindings) -> Vec<bool> {
        let pair = [&parts[0], &parts[1]].map(|agent| self.constant(agent, bindings));
        let vision = if self.system.source.definitions.contains_key("vision") { "vision" } else { "trusts" };
        let visions = self.each(|state| self.scope(state, bindings).call(vision, &pair).expect(DEFINED));
        let (condition, content) = (self.truths(&parts[2], bindings), self.truths(&parts[3], bindings));
        self.each(|state| {
            let ahead = self.space.ahead(state);
            let counted: Vec<_> = (0..ahead.len())
                .filter(|&other| other != state && ahead[other] && visions[other] == visions[state])
                .filter(|&other| !is_conditional || condition[other])
                .collect();
            (is_conditional || condition[state])
                && !content[state]
                && !counted.is_empty()
                && counted.iter().all(|&other| content[other])
        })
    }

    fn temporal(&self, path: &'static Path, bindings: &Bindings) -> Vec<bool> {
        if !self.system.source.fairness.is_empty()
            && let Some(evidence) = self.endless_evidence(path, bindings)
        {
            return self.is_possible(&evidence).iter().map(|&found| found == (path.head == "E")).collect();
        }
        let (hold, goal) = (self.truths(&path.hold, bindings), self.truths(&path.goal, bindings));
        let rounds = path.bound.as_ref().map(|bound| self.constant(bound, bindings).real() as usize);
        let next = |state: usize, is_good: &dyn Fn(&Step) -> bool| {
            let mut steps = self.space.steps[state].iter();
            if path.head == "E" { steps.any(is_good) } else { steps.all(is_good) }
        };
        let goes_on = |state: usize, step: &Step, reached: &[bool]| {
            reached[step.target]
                && path.steps.as_ref().is_none_or(|set| self.matches(set, state, step, bindings))
        };
        match (path.shape, &path.last) {
            ("X", _) => self.each(|state| next(state, &|step| goal[step.target])),
            ("G", _) => iterate(goal.clone(), rounds, |safe, state| {
                goal[state] && next(state, &|step| safe[step.target])
            }),
            (_, None) => iterate(goal.clone(), rounds, |reached, state| {
                goal[state] || hold[state] && next(state, &|step| goes_on(state, step, reached))
            }),
            (_, Some(last)) => iterate(self.each(|_| false), None, |reached, state| {
                let ends = |step: &Step| goal[step.target] && self.matches(last, state, step, bindings);
                hold[state] && next(state, &|step| ends(step) || goes_on(state, step, reached))
            }),
        }
    }

    pub fn steps_in(&self, set: &'static Tree, bindings: &Bindings) -> BySteps<bool> {
        let steps = &self.space.steps;
        self.each(|state| steps[state].iter().map(|step| self.matches(set, state, step, bindings)).collect())
    }

    pub fn matches(&self, set: &'static Tree, state: usize, step: &Step, bindings: &Bindings) -> bool {
        let is_silent = |made: &Move| self.system.has_mode("lockstep") || made.deeds.is_empty();
        step.moves
            .first()
            .is_some_and(|first| is_in(&self.scope(state, bindings), set, &step.moves, is_silent(first)))
    }

    /// The same for one agent's own move, in lockstep too.
    pub fn is_move_in(&self, set: &'static Tree, state: usize, made: &Move) -> bool {
        is_in(&self.scope(state, &Vec::new()), set, std::slice::from_ref(made), made.deeds.is_empty())
    }
}

fn is_in(scope: &Scope, set: &'static Tree, moves: &[Move], is_silent: bool) -> bool {
    let Tree::Form(operator, parts) = set else { panic!("{set:?} is no action set") };
    let (matches, does) =
        (|part| is_in(scope, part, moves, is_silent), |side, deed| is_deed(scope, side, deed));
    match *operator {
        "any" => true,
        "tau" => is_silent,
        "moves" => moves.iter().any(|made| scope.value(&parts[0]) == Ok(Value::Agent(made.agent))),
        "not" => !matches(&parts[0]),
        "and" => parts.iter().all(matches),
        "or" => parts.iter().any(matches),
        "->" => moves[0].deeds.split_first().is_some_and(|(sender, receivers)| {
            does(&parts[0], sender) && receivers.iter().any(|receiver| does(&parts[1], receiver))
        }),
        _ => moves.iter().flat_map(|made| &made.deeds).any(|deed| does(set, deed)),
    }
}

fn is_deed(scope: &Scope, side: &'static Tree, (agent, action): &(usize, Named)) -> bool {
    let Tree::Form(".", parts) = side else { panic!("{side:?} is no side") };
    let (name, indices) = scope.named(&parts[1]).expect(DEFINED);
    (parts[0] == Tree::Name("_") || scope.value(&parts[0]).expect(DEFINED).agent() == *agent)
        && (name == "_" || name == action.0 && (indices.is_empty() || indices == action.1))
}
