//! The local states of all agents, arranged for drawing.

use itertools::Itertools;
use trust2smv_frontend::census::{Act, LocalState, Transition};
use trust2smv_frontend::typed::{InteractionKind, Level, SymbolId};
use trust2smv_frontend::wording::dead_action;
use trust2smv_ir::{Diagnostic, Map, OrderedMap, OrderedSet};

use crate::eval::running;
use crate::program::{Id, Program, range};
use crate::value::Value;

pub struct Stages<'a> {
    /// By automaton, and by local state.
    pub all: Vec<Vec<Stage<'a>>>,
    /// The names of the inputs. Gate `g` from 1 is open while anyone offers the one at `g - 1`; gate 0 always is.
    pub gates: OrderedSet<SymbolId>,
    /// The interactions that each name opens.
    pub opened_by: Map<SymbolId, Vec<usize>>,
    /// By action.
    pub inputs: Vec<Input>,
    /// For each interaction, the most that its `weight` clause can be, if that is known.
    pub caps: Vec<Option<f64>>,
}

pub struct Stage<'a> {
    pub written: &'a LocalState,
    pub ways: Vec<Way<'a>>,
    pub lots: Vec<Lot>,
    /// Each input, with the ways in which it is offered. By rising action.
    pub offers: Vec<(usize, Vec<usize>)>,
    /// Whether every way that starts a move has a fixed weight.
    pub is_fixed: bool,
}

/// A local transition.
pub struct Way<'a> {
    pub written: &'a Transition,
    pub guards: Vec<Id>,
    pub factors: Vec<Id>,
    /// Their product, if it is a constant.
    pub product: Option<f64>,
    /// Whether the bindings or the clause of a `rule` bear on its weight.
    pub is_weighed_by_rule: bool,
    /// Of an `obs` that reads the state: whom it rates, and the score.
    pub arguments: Option<[Id; 2]>,
}

/// The ways that start a move and wait at one gate.
pub struct Lot {
    pub gate: usize,
    pub ways: Vec<usize>,
    /// For each, its fixed weight and all before it.
    pub sums: Vec<f64>,
}

#[derive(Clone, Copy)]
pub struct Input {
    pub gate: usize,
    /// The most that the offers of one agent weigh together, if that is known.
    pub cap: Option<f64>,
    /// Whether everyone who offers it does so with no guard and a fixed weight above 0.
    pub is_plain: bool,
}

impl<'a> Stages<'a> {
    pub fn new(program: &'a Program) -> Stages<'a> {
        let interactions = &program.interactions;
        let gates: OrderedSet<_> = interactions.iter().filter_map(|it| Some(it.input.as_ref()?.0)).collect();
        let input = |(name, _): &(SymbolId, _)| Input {
            gate: gates.get_index_of(name).map_or(0, |at| at + 1),
            cap: Some(0.0),
            is_plain: true,
        };
        let mut stages = Stages {
            all: Vec::new(),
            inputs: program.actions.iter().map(input).collect(),
            opened_by: (0..interactions.len())
                .into_group_map_by(|&it| interactions[it].action.0)
                .into_iter()
                .collect(),
            caps: interactions
                .iter()
                .map(|it| it.weight.map_or(Some(1.0), |weight| cap(program, weight)))
                .collect(),
            gates,
        };
        for automaton in &program.census.automata {
            let states = automaton.0.iter().map(|state| stages.stage(program, state)).collect();
            stages.all.push(states);
        }
        stages
    }

    pub fn interactions_of(&self, program: &Program, action: usize) -> &[usize] {
        self.opened_by.get(&program.actions[action].0).map_or(&[], Vec::as_slice)
    }

    fn stage(&mut self, program: &Program, written: &'a LocalState) -> Stage<'a> {
        let ways = written.transitions.iter().map(|transition| self.way(program, transition)).collect_vec();
        let (mut lots, mut offers) =
            (OrderedMap::<usize, Vec<usize>>::default(), OrderedMap::<usize, Vec<usize>>::default());
        for (position, way) in ways.iter().enumerate() {
            let Act::Named(action) = way.written.act else {
                lots.entry(0).or_default().push(position);
                continue;
            };
            if self.inputs[action].gate > 0 {
                offers.entry(action).or_default().push(position);
            }
            let inputs = self
                .interactions_of(program, action)
                .iter()
                .map(|&it| program.interactions[it].input.as_ref());
            match inputs.map(|input| self.gates.get_index_of(&input?.0)).all_equal_value() {
                Err(None) => {}
                gate => lots.entry(gate.ok().flatten().map_or(0, |at| at + 1)).or_default().push(position),
            }
        }
        for (&action, own) in &offers {
            let (input, own) = (&mut self.inputs[action], || own.iter().map(|&position| &ways[position]));
            let most =
                |way: &Way| way.factors.iter().map(|&factor| cap(program, factor)).product::<Option<f64>>();
            input.cap = input.cap.zip(own().map(most).sum::<Option<f64>>()).map(|(a, b)| a.max(b));
            input.is_plain &=
                own().all(|way| way.guards.is_empty() && way.product.is_some_and(|it| it > 0.0));
        }
        let is_fixed =
            lots.values().flatten().all(|&it| ways[it].product.is_some() && !ways[it].is_weighed_by_rule);
        let lot = |(gate, own): (usize, Vec<usize>)| Lot {
            gate,
            sums: running(own.iter().map(|&it| ways[it].product.unwrap_or(0.0))),
            ways: own,
        };
        Stage {
            written,
            lots: lots.into_iter().map(lot).collect(),
            offers: offers.into_iter().sorted().collect(),
            is_fixed,
            ways,
        }
    }

    fn way(&self, program: &Program, written: &'a Transition) -> Way<'a> {
        let id = |kind, closure: &_| program.closures[&(kind, Clone::clone(closure))];
        let factors = written.factors.iter().map(|(kind, closure)| id(Some(*kind), closure)).collect_vec();
        let constant = |&factor: &Id| match program.constant(factor)? {
            Value::Number(number) => {
                Some(number.to_f64()).filter(|it| number.is_zero() || (1e-90..1e90).contains(it))
            }
            _ => None,
        };
        let opened =
            if let Act::Named(action) = written.act { self.interactions_of(program, action) } else { &[] };
        let rules = || {
            opened.iter().map(|&it| &program.interactions[it]).filter(|it| it.kind == InteractionKind::Rule)
        };
        Way {
            written,
            guards: written.guards.iter().map(|guard| id(None, guard)).collect(),
            product: factors.iter().map(constant).product(),
            factors,
            is_weighed_by_rule: rules()
                .any(|rule| opened.len() > 1 || !rule.binders.each.is_empty() || rule.weight.is_some()),
            arguments: if let Act::RateAsRead(both) = &written.act {
                Some(both.each_ref().map(|it| id(None, it)))
            } else {
                None
            },
        }
    }

    /// The warnings of actions that can never fire, as far as the text alone shows that.
    pub fn dead_actions(&self, program: &Program) -> Vec<Diagnostic> {
        let (interactions, stages) = (&program.interactions, || self.all.iter().flatten());
        let is_offered = |gate: usize| {
            stages().flat_map(|stage| &stage.offers).any(|offer| self.inputs[offer.0].gate == gate)
        };
        let is_open = (0..=self.gates.len()).map(|gate| gate == 0 || is_offered(gate)).collect_vec();
        let marks = interactions
            .iter()
            .any(|it| !matches!(it.kind, InteractionKind::Rule | InteractionKind::Sync(Level::Neither)));
        let ways = stages().flat_map(|stage| {
            stage.lots.iter().flat_map(|lot| lot.ways.iter().map(|&it| (lot.gate, stage.ways[it].written)))
        });
        let warning = |(gate, written): (usize, &Transition)| match written.act {
            Act::Named(action) if !is_open[gate] => {
                Some(dead_action(&program.show_action(action), false).at(written.span))
            }
            Act::Rate(None, score) if !marks => {
                Some(dead_action(&format!("obs({})", program.census.scores[score]), true).at(written.span))
            }
            _ => None,
        };
        ways.filter_map(warning).unique_by(|warning| warning.labels.clone()).collect()
    }
}

fn cap(program: &Program, weight: Id) -> Option<f64> {
    let is_constant = program.constant(weight).is_some();
    range(program, weight, &[]).map(|(_, high)| if is_constant { high } else { high * (1.0 + 1e-9) })
}
