//! A property or a query in the form that [`relaxation`](super::relaxation) answers.

use trust2smv_ir::{ExprId, Extreme, Goal, Map, Modal, Model, Op, OrderedSet, Property};

/// An operator that tells more kinds of steps apart is left to the engines.
const MAX_TESTS_OF_ONE: usize = 3;

pub enum Node {
    /// By its position among [`Formula::readings`].
    Atom(usize),
    Not(usize),
    All(Vec<usize>),
    Any(Vec<usize>),
    /// [`Modal::Reach`], or with no `last` [`Modal::Keep`]. The operands are given for each way to pass the `tests`,
    /// which are positions among [`Formula::tests`].
    Along {
        tests: Vec<usize>,
        keep: Vec<usize>,
        last: Option<Vec<usize>>,
        bound: Option<u64>,
    },
}

pub enum Question {
    Holds(usize),
    /// With the reading that has the value.
    Extreme {
        highest: bool,
        filter: usize,
        value: usize,
    },
}

#[derive(Default)]
pub struct Formula {
    pub nodes: Vec<Node>,
    /// What is read in each state, and the condition without which it is not needed.
    pub readings: OrderedSet<(ExprId, ExprId)>,
    /// The conditions on steps.
    pub tests: OrderedSet<ExprId>,
    /// One for each fault of the property.
    pub faults: Vec<usize>,
    done: Map<ExprId, usize>,
}

impl Formula {
    /// `None` for all but CTL and the action untils, and where fairness could bear on them.
    pub fn of(model: &mut Model, property: &Property, start: &[i32]) -> Option<(Formula, Question)> {
        if model.state_fairness().next().is_some() {
            return None;
        }
        let mut formula = Formula::default();
        let faults = property.faults.iter().map(|fault| formula.node(model, fault.condition));
        formula.faults = faults.collect::<Option<_>>()?;
        let Extreme { highest, value, filter, key } = match property.goal {
            Goal::Holds(id) => {
                let question = Question::Holds(formula.node(model, id)?);
                return Some((formula, question));
            }
            Goal::Value(value) => Extreme { highest: true, value, filter: model.is_state(start), key: None },
            Goal::Extreme(extreme) => extreme,
        };
        if key.is_some() || model.exprs.is_modal(value) {
            return None;
        }
        let mut needed = model.exprs.conjuncts(filter);
        needed.retain(|&part| !model.exprs.is_modal(part));
        let value = formula.readings.insert_full((value, model.exprs.and(needed))).0;
        let question = Question::Extreme { highest, filter: formula.node(model, filter)?, value };
        Some((formula, question))
    }

    fn node(&mut self, model: &mut Model, id: ExprId) -> Option<usize> {
        if let Some(&known) = self.done.get(&id) {
            return Some(known);
        }
        if let Some(reduced) = model.exprs.existential(id) {
            return self.node(model, reduced);
        }
        let (op, args) = (model.exprs.op(id).clone(), model.exprs.args(id).to_vec());
        let node = match (&op, &args[..]) {
            _ if !model.exprs.is_modal(id) => Node::Atom(self.readings.insert_full((id, ExprId::TRUE)).0),
            (Op::Not, &[inner]) => Node::Not(self.node(model, inner)?),
            (Op::And | Op::Or, _) => {
                let (modal, plain): (Vec<_>, Vec<_>) =
                    args.iter().partition(|&&arg| model.exprs.is_modal(arg));
                let plain = (!plain.is_empty()).then(|| model.exprs.make(&op, &plain));
                let parts = plain.into_iter().chain(modal).map(|part| self.node(model, part));
                let parts = parts.collect::<Option<_>>()?;
                if op == Op::And { Node::All(parts) } else { Node::Any(parts) }
            }
            (Op::Iff, &[a, b]) => {
                let both_ways = [model.exprs.implies(a, b), model.exprs.implies(b, a)];
                Node::All(vec![self.node(model, both_ways[0])?, self.node(model, both_ways[1])?])
            }
            (Op::Modal(Modal::Keep(None)), _) if !model.fairness.is_empty() => return None,
            (Op::Modal(Modal::Reach(bound) | Modal::Keep(bound)), _) => self.along(model, &args, *bound)?,
            _ => return None,
        };
        self.nodes.push(node);
        self.done.insert(id, self.nodes.len() - 1);
        Some(self.nodes.len() - 1)
    }

    fn along(&mut self, model: &mut Model, operands: &[ExprId], bound: Option<u64>) -> Option<Node> {
        let entries = model.exprs.entry_tests(operands);
        let steps: Vec<ExprId> = entries.iter().map(|&entry| model.exprs.args(entry)[0]).collect();
        let tests: Vec<usize> = steps.iter().map(|&steps| self.tests.insert_full(steps).0).collect();
        if tests.len() > MAX_TESTS_OF_ONE
            || self.tests.len() > u32::BITS as usize
            || steps.iter().any(|&steps| model.exprs.is_modal(steps))
        {
            return None;
        }
        let mut ways = |operand: ExprId| {
            let way = |passed| {
                let after = model.exprs.after_entry(operand, &entries, passed);
                self.node(model, after)
            };
            (0..1 << entries.len()).map(way).collect::<Option<Vec<_>>>()
        };
        let keep = ways(operands[0])?;
        let last = if let Some(&last) = operands.get(1) { Some(ways(last)?) } else { None };
        Some(Node::Along { tests, keep, last, bound })
    }
}
