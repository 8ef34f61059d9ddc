//! The tableau of a path formula, for an `LTL[..]` that `LTLSPEC` cannot say: one inside CTL, or with CTL inside.

use trust2smv_ir::{ExprId, Exprs, Modal, Op, OrderedMap, OrderedSet, Quantifier};

use crate::names::Names;

/// The text has a case for each way in which the nested formulas can hold in a path's first state.
pub const MOST_NESTED_AT_START: usize = 8;

/// A path formula that is no negation, and whether the path that is sought satisfies it.
pub type Sought = (ExprId, bool);

/// What a path quantifier seeks, and whether it holds if there is such a path.
pub fn sought(exprs: &Exprs, operator: &Modal, args: &[ExprId]) -> Option<(Sought, bool)> {
    let (is_existential, &[path]) = (*operator == Modal::Path(Quantifier::Exists), args) else { return None };
    let sought = match exprs.view(path) {
        (Op::Not, &[inner]) => (inner, !is_existential),
        _ => (path, is_existential),
    };
    matches!(operator, Modal::Path(_) | Modal::Ltl).then_some((sought, is_existential))
}

/// A path formula, as a condition on the path's first step.
#[derive(Clone)]
pub enum Now {
    /// A condition on the state, and on what fires.
    Plain(ExprId),
    /// By position in [`Tableau::nested`].
    Nested(usize),
    /// The path from the next state on keeps this one of [`Tableau::promises`].
    Promised(usize),
    Not(Box<Now>),
    And(Vec<Now>),
    Or(Vec<Now>),
    Iff(Box<[Now; 2]>),
}

/// How a state tells that the goal of an until is met.
pub enum Met {
    /// A condition on the state alone.
    Here(Now),
    Promise(usize),
}

/// A guess in each state of whether the path from there satisfies a formula.
pub struct Promise {
    pub meaning: Now,
    /// For an until, which must not be put off forever.
    pub goal: Option<Met>,
}

#[derive(Default)]
pub struct Tableau {
    /// The state formulas with a modal operator. Each state guesses their values.
    pub nested: OrderedSet<ExprId>,
    /// `None` only while it is being made.
    pub promises: OrderedMap<ExprId, Option<Promise>>,
    /// What the first step must meet.
    pub start: Option<Now>,
    /// The nested formulas that `start` reads.
    pub at_start: Vec<usize>,
    /// For each way in which those can hold, by bits, what a step is called that meets `start`.
    pub starts: Vec<String>,
    /// What a step is called that bears out the promises.
    pub name: String,
}

impl Tableau {
    /// `None` if it would have too many cases.
    pub fn new(exprs: &mut Exprs, (path, holds): Sought) -> Option<Tableau> {
        let mut tableau = Tableau::default();
        let now = tableau.now(exprs, path);
        let mut at_start = OrderedSet::default();
        now.each_leaf(&mut |leaf| {
            if let Now::Nested(position) = leaf {
                at_start.insert(*position);
            }
        });
        tableau.at_start = at_start.into_iter().collect();
        tableau.start = Some(if holds { now } else { Now::Not(Box::new(now)) });
        (tableau.at_start.len() <= MOST_NESTED_AT_START).then_some(tableau)
    }

    fn now(&mut self, exprs: &mut Exprs, id: ExprId) -> Now {
        if !exprs.is_modal(id) {
            return Now::Plain(id);
        }
        if let Some(steps) = exprs.as_does(id) {
            return Now::Plain(steps);
        }
        if !exprs.is_path_formula(id) {
            return Now::Nested(self.nested.insert_full(id).0);
        }
        let (op, args) = exprs.view(id);
        match (op.clone(), &args.to_vec()[..]) {
            (Op::Modal(Modal::PathNext), &[next]) => Now::Promised(self.promise(exprs, next)),
            (Op::Modal(_), &[hold, goal]) => {
                let later = Now::And(vec![self.now(exprs, hold), Now::Promised(self.promise(exprs, id))]);
                Now::Or(vec![self.now(exprs, goal), later])
            }
            (Op::Not, &[inner]) => Now::Not(Box::new(self.now(exprs, inner))),
            (Op::Iff, &[a, b]) => Now::Iff(Box::new([self.now(exprs, a), self.now(exprs, b)])),
            (op, parts) => {
                // The state formulas among the parts need one guess between them.
                let (mut parts, states): (Vec<_>, Vec<_>) =
                    parts.iter().partition(|&&part| exprs.is_path_formula(part));
                parts.push(exprs.make(&op, &states));
                let parts = parts.into_iter().map(|part| self.now(exprs, part)).collect();
                if op == Op::And { Now::And(parts) } else { Now::Or(parts) }
            }
        }
    }

    fn promise(&mut self, exprs: &mut Exprs, id: ExprId) -> usize {
        if let Some(position) = self.promises.get_index_of(&id) {
            return position;
        }
        let position = self.promises.insert_full(id, None).0;
        let goal = match exprs.view(id) {
            (Op::Modal(Modal::PathUntil), &[_, goal]) if exprs.is_path_formula(goal) => {
                Some(Met::Promise(self.promise(exprs, goal)))
            }
            (Op::Modal(Modal::PathUntil), &[_, goal]) => Some(Met::Here(self.now(exprs, goal))),
            _ => None,
        };
        self.promises[position] = Some(Promise { meaning: self.now(exprs, id), goal });
        position
    }

    pub fn name(&mut self, stem: &str, names: &mut Names) {
        let case = |number: usize| if self.at_start.is_empty() { String::new() } else { number.to_string() };
        self.name = names.fresh(stem);
        self.starts = (0..1 << self.at_start.len())
            .map(|number| names.fresh(&format!("{stem} start{}", case(number))))
            .collect();
    }

    /// Each of `at_start`, with its value in one of the cases of `starts`.
    pub fn in_case(&self, case: usize) -> impl Iterator<Item = (usize, bool)> {
        self.at_start.iter().enumerate().map(move |(bit, &position)| (position, case >> bit & 1 == 1))
    }

    /// The conditions that the tableau's constraints read.
    pub fn conditions(&self) -> Vec<ExprId> {
        let mut found = Vec::new();
        for now in self.promises.values().flatten().map(|promise| &promise.meaning).chain(&self.start) {
            now.each_leaf(&mut |leaf| {
                if let Now::Plain(id) = leaf {
                    found.push(*id);
                }
            });
        }
        found
    }
}

impl Now {
    fn each_leaf(&self, visit: &mut dyn FnMut(&Now)) {
        match self {
            Now::Not(inner) => inner.each_leaf(visit),
            Now::And(parts) | Now::Or(parts) => parts.iter().for_each(|part| part.each_leaf(visit)),
            Now::Iff(both) => both.iter().for_each(|part| part.each_leaf(visit)),
            leaf => visit(leaf),
        }
    }
}
