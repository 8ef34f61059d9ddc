//! A path formula as an automaton, which is built only as far as the steps of the model lead it.
//!
//! A state is a set of formulas that the rest of the path must satisfy. Reading a step unfolds each of them into
//! what the next position must satisfy, and says which untils it puts off. No path may put one off for ever.

use fixedbitset::FixedBitSet;
use trust2smv_ir::platform::checkpoint_now_and_then;
use trust2smv_ir::{Answer, ExprId, Exprs, Map, Modal, Op, OrderedSet};

/// A formula with its negations pushed down to the atoms. Operands are positions in [`Automaton::formulas`].
#[derive(Clone, PartialEq, Eq, Hash)]
enum Formula {
    /// The atom at this position has this value.
    Atom(usize, bool),
    All(Vec<usize>),
    Any(Vec<usize>),
    Next(usize),
    /// With its number among the untils.
    Until(usize, usize, usize),
    /// The second holds up to and where the first does, or for ever.
    Release(usize, usize),
}

/// What a path formula asks of one position.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Atom {
    State(ExprId),
    /// A condition on the step that leaves the state.
    Step(ExprId),
}

/// One way to satisfy some formulas at a position.
#[derive(Clone, PartialEq, Eq)]
struct Way {
    next: FixedBitSet,
    put_off: FixedBitSet,
}

#[derive(Default)]
pub struct Automaton {
    pub atoms: OrderedSet<Atom>,
    pub untils: usize,
    formulas: OrderedSet<Formula>,
    translated: Map<(ExprId, bool), usize>,
    /// The first is the start.
    states: OrderedSet<FixedBitSet>,
}

impl Automaton {
    pub fn new(exprs: &Exprs, path: ExprId) -> Automaton {
        let mut automaton = Automaton::default();
        let root = automaton.translate(exprs, path, true);
        let mut start = automaton.nothing().next;
        start.insert(root);
        automaton.states.insert(start);
        automaton
    }

    pub fn bytes(&self) -> usize {
        self.states.len() * (64 + self.formulas.len() / 8)
    }

    /// The states that a step with these true atoms leads to, each with the untils that it puts off.
    pub fn read(&mut self, state: usize, letter: &FixedBitSet) -> Answer<Vec<(usize, FixedBitSet)>> {
        let asked: Vec<usize> = self.states[state].ones().collect();
        let ways = self.ways_of_all(&asked, letter, &mut Map::default())?;
        let enter = |Way { mut next, put_off }| {
            // What another formula asks for anyway would only multiply the states.
            for formula in next.clone().ones() {
                self.drop_implied(formula, &mut next);
            }
            (self.states.insert_full(next).0, put_off)
        };
        Ok(ways.into_iter().map(enter).collect())
    }

    fn drop_implied(&self, formula: usize, set: &mut FixedBitSet) {
        let implied = match &self.formulas[formula] {
            Formula::Release(_, held) => std::slice::from_ref(held),
            Formula::All(parts) => parts,
            _ => &[],
        };
        for &part in implied {
            set.remove(part);
            self.drop_implied(part, set);
        }
    }

    fn add(&mut self, formula: Formula) -> usize {
        self.formulas.insert_full(formula).0
    }

    /// The formula which says that `id` has `value`.
    fn translate(&mut self, exprs: &Exprs, id: ExprId, value: bool) -> usize {
        if let Some(&known) = self.translated.get(&(id, value)) {
            return known;
        }
        let state = || (!exprs.is_path_formula(id)).then_some(Atom::State(id));
        let atom = exprs.as_does(id).map(Atom::Step).or_else(state);
        let mut part = |id, value| self.translate(exprs, id, value);
        let formula = match (atom, exprs.view(id)) {
            (Some(atom), _) => Formula::Atom(self.atoms.insert_full(atom).0, value),
            (_, (Op::Not, &[inner])) => return part(inner, !value),
            (_, (Op::Modal(Modal::PathNext), &[inner])) => Formula::Next(part(inner, value)),
            (_, (Op::Modal(_), &[hold, goal])) if value => {
                let (hold, goal) = (part(hold, true), part(goal, true));
                self.untils += 1;
                Formula::Until(hold, goal, self.untils - 1)
            }
            (_, (Op::Modal(_), &[hold, goal])) => Formula::Release(part(hold, false), part(goal, false)),
            (_, (Op::Iff, &[a, b])) => {
                let cases = [true, false].map(|first| vec![part(a, first), part(b, first == value)]);
                Formula::Any(cases.into_iter().map(|case| self.add(Formula::All(case))).collect())
            }
            (_, (op, args)) => {
                let parts = args.iter().map(|&arg| part(arg, value)).collect();
                if (*op == Op::And) == value { Formula::All(parts) } else { Formula::Any(parts) }
            }
        };
        let position = self.add(formula);
        self.translated.insert((id, value), position);
        position
    }

    fn nothing(&self) -> Way {
        Way {
            next: FixedBitSet::with_capacity(self.formulas.len()),
            put_off: FixedBitSet::with_capacity(self.untils),
        }
    }

    fn later(&self, formula: usize, until: Option<usize>) -> Vec<Way> {
        let mut way = self.nothing();
        way.next.insert(formula);
        way.put_off.extend(until);
        vec![way]
    }

    fn ways(
        &self,
        formula: usize,
        letter: &FixedBitSet,
        known: &mut Map<usize, Vec<Way>>,
    ) -> Answer<Vec<Way>> {
        if let Some(ways) = known.get(&formula) {
            return Ok(ways.clone());
        }
        let mut of = |part| self.ways(part, letter, known);
        let ways = match self.formulas[formula] {
            Formula::Atom(atom, value) => {
                (letter[atom] == value).then(|| self.nothing()).into_iter().collect()
            }
            Formula::All(ref parts) => self.ways_of_all(parts, letter, known)?,
            Formula::Any(ref parts) => {
                parts.iter().try_fold(Vec::new(), |ways, &part| either(ways, of(part)?))?
            }
            Formula::Next(inner) => self.later(inner, None),
            Formula::Until(hold, goal, until) => {
                either(of(goal)?, both(&of(hold)?, &self.later(formula, Some(until)))?)?
            }
            Formula::Release(end, held) => both(&of(held)?, &either(of(end)?, self.later(formula, None))?)?,
        };
        known.insert(formula, ways.clone());
        Ok(ways)
    }

    fn ways_of_all(
        &self,
        formulas: &[usize],
        letter: &FixedBitSet,
        known: &mut Map<usize, Vec<Way>>,
    ) -> Answer<Vec<Way>> {
        formulas
            .iter()
            .try_fold(vec![self.nothing()], |ways, &part| both(&ways, &self.ways(part, letter, known)?))
    }
}

/// The ways of both lists, without those that ask for more than another.
fn either(mut ways: Vec<Way>, more: impl IntoIterator<Item = Way>) -> Answer<Vec<Way>> {
    let asks_less = |a: &Way, b: &Way| a.next.is_subset(&b.next) && a.put_off.is_subset(&b.put_off);
    for way in more {
        checkpoint_now_and_then()?;
        if !ways.iter().any(|known| asks_less(known, &way)) {
            ways.retain(|known| !asks_less(&way, known));
            ways.push(way);
        }
    }
    Ok(ways)
}

fn both(first: &[Way], second: &[Way]) -> Answer<Vec<Way>> {
    let join = |a: &Way, b: &Way| Way { next: &a.next | &b.next, put_off: &a.put_off | &b.put_off };
    either(Vec::new(), first.iter().flat_map(|a| second.iter().map(move |b| join(a, b))))
}
