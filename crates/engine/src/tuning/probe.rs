//! Expressions compiled as far as they do not read a parameter.

use std::rc::Rc;

use trust2smv_ir::passes::atoms;
use trust2smv_ir::{ExprId, Map, Model, Op, OrderedMap};

use crate::compiled::{Code, Compiler, Frame, Layout};

/// Logic that would be larger as a tree becomes a site, where shared parts are worked out once.
const MAX_NODES: usize = 1 << 14;

/// A comparison, a rounding or a number that may read parameters. The values of its atoms make it a function of
/// those alone: an instance.
pub struct Site {
    pub id: ExprId,
    pub atoms: Vec<ExprId>,
    /// One for each atom; none if the site is never read in a state.
    pub codes: Vec<Code>,
}

/// A truth value or a whole number.
pub enum Probe {
    Closed(Code),
    Not(Rc<Probe>),
    All(Vec<Rc<Probe>>),
    Any(Vec<Rc<Probe>>),
    Ite([Rc<Probe>; 3]),
    /// The value of a site.
    Whole(usize),
    /// The number of a site's outcome, which may be any number or none.
    Reading(usize),
}

/// Knows how each site comes out.
pub trait Outcomes {
    /// The number of the outcome, and its value if that is whole.
    fn of(&mut self, site: usize, frame: &mut Frame) -> (u32, i64);
}

pub struct Probes<'a> {
    pub model: &'a mut Model,
    pub layout: Layout,
    pub sites: OrderedMap<ExprId, Site>,
    compiler: &'a mut Compiler,
    /// Each with its nodes as a tree.
    done: Map<ExprId, (Rc<Probe>, usize)>,
}

impl Probe {
    pub fn holds(&self, frame: &mut Frame, outcomes: &mut impl Outcomes) -> bool {
        match self {
            Probe::Closed(code) => code.holds(frame),
            Probe::All(parts) => parts.iter().all(|part| part.holds(frame, outcomes)),
            _ => self.value(frame, outcomes) != 0,
        }
    }

    pub fn value(&self, frame: &mut Frame, outcomes: &mut impl Outcomes) -> i64 {
        match self {
            Probe::Closed(code) => code.value(frame),
            Probe::Not(inner) => (!inner.holds(frame, outcomes)).into(),
            Probe::All(_) => self.holds(frame, outcomes).into(),
            Probe::Any(parts) => parts.iter().any(|part| part.holds(frame, outcomes)).into(),
            Probe::Ite(parts) => {
                parts[if parts[0].holds(frame, outcomes) { 1 } else { 2 }].value(frame, outcomes)
            }
            Probe::Whole(site) => outcomes.of(*site, frame).1,
            Probe::Reading(site) => outcomes.of(*site, frame).0.into(),
        }
    }
}

impl<'a> Probes<'a> {
    pub fn new(model: &'a mut Model, compiler: &'a mut Compiler) -> Probes<'a> {
        let layout = Layout::of(model);
        Probes { model, layout, sites: OrderedMap::default(), compiler, done: Map::default() }
    }

    /// `id` must be a truth value or a whole number, with no modal operator.
    pub fn whole(&mut self, id: ExprId) -> Rc<Probe> {
        self.sized(id).0
    }

    /// For any value with no modal operator.
    pub fn reading(&mut self, id: ExprId) -> Rc<Probe> {
        match self.model.exprs.is_boolean(id) {
            true => self.whole(id),
            false => Rc::new(Probe::Reading(self.site(id))),
        }
    }

    /// Its atoms are compiled unless one is modal.
    pub fn site(&mut self, id: ExprId) -> usize {
        self.sites.get_index_of(&id).unwrap_or_else(|| {
            let mut atoms = atoms(&self.model.exprs, id);
            atoms.retain(|&atom| !matches!(self.model.exprs.op(atom), Op::Parameter(_)));
            let compiled = atoms.iter().filter(|_| !self.model.exprs.is_modal(id));
            let codes = compiled.map(|&atom| self.compiler.compile(self.model, &self.layout, atom)).collect();
            self.sites.insert_full(id, Site { id, atoms, codes }).0
        })
    }

    fn sized(&mut self, id: ExprId) -> (Rc<Probe>, usize) {
        if let Some(known) = self.done.get(&id) {
            return known.clone();
        }
        let (op, mut args) = (self.model.exprs.op(id).clone(), self.model.exprs.args(id).to_vec());
        let (probe, nodes) = match op {
            _ if !self.model.exprs.is_open(id) => {
                (Probe::Closed(self.compiler.compile(self.model, &self.layout, id)), 1)
            }
            Op::Not | Op::And | Op::Or | Op::Ite => {
                if matches!(op, Op::And | Op::Or) {
                    // What the state settles comes first, so that a site is read only where it matters.
                    let exprs = &mut self.model.exprs;
                    let (open, closed): (Vec<_>, Vec<_>) = args.iter().partition(|&&arg| exprs.is_open(arg));
                    let settled = (!closed.is_empty()).then(|| exprs.make(&op, &closed));
                    args = settled.into_iter().chain(open).collect();
                }
                let (parts, sizes): (Vec<_>, Vec<usize>) =
                    args.into_iter().map(|arg| self.sized(arg)).unzip();
                let nodes = 1 + sizes.iter().sum::<usize>();
                match (op, &parts[..]) {
                    _ if nodes > MAX_NODES => (Probe::Whole(self.site(id)), 1),
                    (Op::Not, [inner]) => (Probe::Not(inner.clone()), nodes),
                    (Op::Ite, [condition, a, b]) => (Probe::Ite([condition, a, b].map(Rc::clone)), nodes),
                    (Op::And, _) => (Probe::All(parts), nodes),
                    _ => (Probe::Any(parts), nodes),
                }
            }
            _ => (Probe::Whole(self.site(id)), 1),
        };
        self.done.entry(id).or_insert((Rc::new(probe), nodes)).clone()
    }
}
