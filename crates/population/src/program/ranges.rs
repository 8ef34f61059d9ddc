//! Bounds on an expression that hold in every state.
//!
//! Sums keep apart the things that they add, so a ratio such as `(good + 1) / (good + bad + 2)` gets its true range.

use std::hash::{BuildHasher, Hash};

use itertools::Itertools;
use trust2smv_frontend::typed::{Function, InteractionKind, Operator};
use trust2smv_ir::Set;

use super::layout::Kind;
use super::nodes::{Aggregate, Gather, Id, NAMED, Node, SLOTS, Side, Steps};
use super::whole::Program;
use crate::value::Value;

type Ends = (f64, f64);
const ANY: Ends = (f64::NEG_INFINITY, f64::INFINITY);
const MOST_NODES: usize = 20_000;
/// The corners of a ratio are tried for so many unknowns.
const MOST_UNKNOWNS: usize = 6;

/// A constant plus multiples of unknowns, each with its name and its range.
#[derive(Clone, Default)]
struct Form {
    constant: f64,
    terms: Vec<(u64, f64, Ends)>,
}

struct Ranges<'a> {
    program: &'a Program<'a>,
    slots: Vec<Form>,
    visits: usize,
}

/// The least and the greatest value, where the `known` slots have these values. True counts as 1.
pub fn range(program: &Program, id: Id, known: &[(usize, Value)]) -> Option<Ends> {
    let slots = (0..SLOTS).map(|slot| Form::unknown(("slot", slot), ANY)).collect();
    let mut ranges = Ranges { program, slots, visits: 0 };
    known.iter().for_each(|(slot, value)| ranges.slots[*slot] = Form::of(value));
    let (low, high) = ranges.form(id).ends();
    (high - low).is_finite().then_some((low, high))
}

fn hull(values: impl IntoIterator<Item = f64>) -> Ends {
    let widen =
        |(low, high): Ends, value: f64| if value.is_nan() { ANY } else { (low.min(value), high.max(value)) };
    values.into_iter().fold((ANY.1, ANY.0), widen)
}

fn corners(a: Ends, b: Ends, operation: fn(f64, f64) -> f64) -> Ends {
    hull([(a.0, b.0), (a.0, b.1), (a.1, b.0), (a.1, b.1)].map(|(a, b)| operation(a, b)))
}

impl Form {
    fn unknown(name: impl Hash, ends: Ends) -> Form {
        Form { constant: 0.0, terms: vec![(Set::<u8>::default().hasher().hash_one(name), 1.0, ends)] }
    }

    fn of(value: &Value) -> Form {
        match value {
            Value::Number(number) => Form { constant: number.to_f64(), terms: Vec::new() },
            Value::Truth(truth) => Form { constant: f64::from(u8::from(*truth)), terms: Vec::new() },
            Value::Skip => Form::default(),
            _ => Form::unknown(value, ANY),
        }
    }

    fn name(&self) -> Vec<u64> {
        self.terms
            .iter()
            .flat_map(|term| [term.0, term.1.to_bits()])
            .chain([self.constant.to_bits()])
            .collect()
    }

    fn ends(&self) -> Ends {
        let (low, high) =
            self.terms.iter().fold((self.constant, self.constant), |(low, high), &(_, factor, ends)| {
                let (least, greatest) = hull([factor * ends.0, factor * ends.1]);
                (low + least, high + greatest)
            });
        hull([low, high])
    }

    fn plus(mut self, factor: f64, other: &Form) -> Form {
        self.constant += factor * other.constant;
        for &(name, its_factor, ends) in &other.terms {
            match self.terms.iter_mut().find(|term| term.0 == name) {
                Some(term) => term.1 += factor * its_factor,
                None => self.terms.push((name, factor * its_factor, ends)),
            }
        }
        self
    }

    /// A ratio of two linear forms is monotone in each unknown, so its extremes are at corners.
    fn ratio(&self, divisor: &Form) -> Ends {
        let unknowns = self.terms.iter().chain(&divisor.terms).unique_by(|term| term.0).collect_vec();
        match divisor.ends() {
            (low, high) if low <= 0.0 && high >= 0.0 => ANY,
            ends if unknowns.len() > MOST_UNKNOWNS => corners(self.ends(), ends, |a, b| a / b),
            _ => hull((0..1 << unknowns.len()).map(|corner: usize| {
                let at = |&(name, factor, (low, high)): &(u64, f64, Ends)| {
                    let bit = unknowns.iter().position(|term| term.0 == name).unwrap_or(0);
                    factor * if corner >> bit & 1 == 1 { high } else { low }
                };
                let value = |form: &Form| form.constant + form.terms.iter().map(at).sum::<f64>();
                value(self) / value(divisor)
            })),
        }
    }
}

impl Ranges<'_> {
    fn ends(&mut self, id: Id) -> Ends {
        self.form(id).ends()
    }

    fn names(&mut self, ids: Vec<Id>) -> Vec<Vec<u64>> {
        ids.into_iter().map(|id| self.form(id).name()).collect()
    }

    fn form(&mut self, id: Id) -> Form {
        self.visits += 1;
        let (program, fresh) = (self.program, self.visits);
        let node = &program.nodes[id];
        let ends = match *node {
            _ if fresh > MOST_NODES => ANY,
            Node::Constant(ref value) => return Form::of(value),
            Node::Slot(slot) => return self.slots[slot].clone(),
            Node::Remembered(inner) | Node::Agent(inner) | Node::Weight(inner, _) | Node::OrZero(inner) => {
                return self.form(inner);
            }
            Node::Call(function, ref arguments)
                if !program.facts[program.functions[function]].is_recursive =>
            {
                let mut slots = self.slots.clone();
                slots[NAMED..]
                    .iter_mut()
                    .zip(arguments)
                    .for_each(|(slot, &argument)| *slot = self.form(argument));
                let outer = std::mem::replace(&mut self.slots, slots);
                let form = self.form(program.functions[function]);
                self.slots = outer;
                return form;
            }
            Node::Binary(operator, a, b) => return self.binary(operator, a, b),
            Node::Opinions(_) => {
                let bound = program.census.bound.as_ref().map_or(0, |&bound| bound);
                return Form::unknown(("opinions", self.names(node.operands())), (0.0, bound.into()));
            }
            Node::Score(..) => return Form::unknown(("score", self.names(node.operands())), ANY),
            Node::Access(ref access) => {
                let meant = access
                    .field
                    .local
                    .into_iter()
                    .chain(access.field.shared)
                    .flat_map(|id| &program.layouts[id.index()]);
                let ends = meant.flat_map(|layout| match &layout.kind {
                    Kind::Grid { low, high, .. } => vec![low.to_f64(), high.to_f64()],
                    Kind::Truth => vec![0.0, 1.0],
                    Kind::Attribute { values, .. } => {
                        values.iter().flat_map(|it| <[f64; 2]>::from(Form::of(it).ends())).collect()
                    }
                    Kind::OneOf(_) => vec![f64::NAN],
                });
                let ends = if access.field.columns.is_empty() { hull(ends) } else { ANY };
                return Form::unknown(
                    (
                        access.field.local,
                        access.field.shared,
                        &access.field.name,
                        self.names(node.operands()),
                    ),
                    ends,
                );
            }
            Node::Choice(_, a, b) => {
                hull([self.ends(a), self.ends(b)].into_iter().flat_map(<[f64; 2]>::from))
            }
            Node::Extreme(greatest, a, b) => {
                corners(self.ends(a), self.ends(b), if greatest { f64::max } else { f64::min })
            }
            Node::Numeric(function, operand) => match (function, self.ends(operand)) {
                (Function::Abs, (low, high)) => (0f64.max(low).max(-high), high.max(-low)),
                // A bound that is rounded in floats may lie just on the wrong side of a whole number.
                (Function::Floor | Function::Ceil, (low, high)) => (low.floor(), high.ceil()),
                (Function::Sqrt, (low, high)) => (low.max(0.0).sqrt(), high.sqrt()),
                (Function::Exp, (low, high)) => (low.exp(), high.exp()),
                (_, (low, high)) => hull([low.ln(), high.ln()]),
            },
            Node::About(Function::Id, _) => (
                1.0,
                program
                    .agents()
                    .max(program.census.typed.symbols.iter().count())
                    .max(program.census.groups.len()) as f64,
            ),
            Node::Aggregate(aggregate) => self.aggregate(aggregate),
            Node::Not(_) | Node::And(..) | Node::Or(..) | Node::Trusts(..) | Node::Pending(_) => (0.0, 1.0),
            Node::At(..) | Node::AtSpelt(..) | Node::Deadlock => (0.0, 1.0),
            _ => ANY,
        };
        Form::unknown(fresh, ends)
    }

    fn binary(&mut self, operator: Operator, a: Id, b: Id) -> Form {
        let (fresh, a, b) = (self.visits, self.form(a), self.form(b));
        let ends = match operator {
            Operator::Plus => return a.plus(1.0, &b),
            Operator::Minus => return a.plus(-1.0, &b),
            Operator::Times if a.terms.is_empty() => return Form::default().plus(a.constant, &b),
            Operator::Times if b.terms.is_empty() => return Form::default().plus(b.constant, &a),
            Operator::Times => corners(a.ends(), b.ends(), |a, b| a * b),
            Operator::Over => a.ratio(&b),
            Operator::Modulo => hull([0.0, b.ends().0, b.ends().1]),
            Operator::Power if a.ends().0 >= 0.0 => corners(a.ends(), b.ends(), f64::powf),
            Operator::Power | Operator::Range => ANY,
            _ => (0.0, 1.0),
        };
        Form::unknown(fresh, ends)
    }

    fn aggregate(&mut self, Aggregate { gather, slot, set, term }: Aggregate) -> Ends {
        let (program, everyone) = (self.program, self.program.agents() as f64);
        let set = if let Node::Remembered(inner) = program.nodes[set] { inner } else { set };
        let (most, member) = match &program.nodes[set] {
            Node::Constant(Value::Range(low, high)) => {
                ((*high as f64 - *low as f64 + 1.0).max(0.0), (*low as f64, *high as f64))
            }
            Node::Constant(Value::Set(it)) => (
                it.all.len() as f64,
                hull(it.all.iter().flat_map(|it| <[f64; 2]>::from(Form::of(it).ends()))),
            ),
            Node::Constant(Value::Family(family)) => {
                (program.census.families[family.index()].members.len() as f64, ANY)
            }
            Node::Constant(Value::Table(table)) => (program.census.typed[*table].rows() as f64, ANY),
            Node::Constant(Value::Group(group)) if !program.is_mobile => {
                (program.census.groups[*group as usize].members.len() as f64, ANY)
            }
            Node::About(Function::Groups, _) => (program.census.groups.len() as f64, ANY),
            Node::Constant(_) | Node::About(..) => (everyone, ANY),
            _ => (f64::INFINITY, ANY),
        };
        let outer = std::mem::replace(&mut self.slots[slot], Form::unknown(("member", self.visits), member));
        let (low, high) = self.ends(term);
        self.slots[slot] = outer;
        let has_crowds = program.census.typed.lockstep
            || program.interactions.iter().any(|it| it.kind == InteractionKind::Broadcast);
        let most = if !has_crowds && self.needs_a_deed(term, slot) { most.min(2.0) } else { most };
        let times = |end: f64| if end == 0.0 { 0.0 } else { end * most };
        match gather {
            Gather::Sum => hull([0.0, times(low), times(high)]),
            Gather::Min | Gather::Max => hull([0.0, low, high]),
            Gather::Product if low >= 0.0 && high <= 1.0 => (0.0, 1.0),
            Gather::Any | Gather::All => (0.0, 1.0),
            _ => ANY,
        }
    }

    /// Whether it is 0 or false unless the agent in `slot` takes part in the step.
    fn needs_a_deed(&self, id: Id, slot: usize) -> bool {
        let (nodes, needs) = (&self.program.nodes, |id| self.needs_a_deed(id, slot));
        let is_named = |agent: Id| matches!(nodes[agent], Node::Slot(named) if named == slot);
        let names = |side: &Side| side.agent.is_some_and(is_named);
        match &nodes[id] {
            Node::Did(steps) => match &**steps {
                Steps::Tau => false,
                Steps::Moves(agent) => is_named(*agent),
                Steps::Side(side) => names(side),
                Steps::Pair(sender, receiver) => names(sender) || names(receiver),
            },
            Node::Constant(value) => value.is_zero() || *value == Value::Skip,
            &Node::And(a, b) => needs(a) || needs(b),
            &Node::Or(a, b) => needs(a) && needs(b),
            &Node::Choice(condition, then, otherwise) => {
                (needs(condition) || needs(then)) && needs(otherwise)
            }
            _ => false,
        }
    }
}
