//! One diagram, and the operators on it.

use std::cell::RefCell;
use std::ops::{BitAnd, BitOr, BitXor, Not, Sub};
use std::rc::Rc;

use trust2smv_ir::{BigUint, Map};

use super::nodes::{Edge, FALSE, Level, Nodes, TRUE};
use super::store::Store;

/// A diagram this small is not worth weighing against another.
const SMALL_NODES: usize = 200;

pub struct Bdd {
    pub(super) root: Edge,
    pub(super) store: Rc<RefCell<Store>>,
}

/// Replaces some variables by those one level away.
#[derive(Clone)]
pub struct Renaming {
    pub(super) set: Bdd,
    pub(super) downwards: bool,
}

impl Bdd {
    pub(super) fn new(root: Edge, store: &Rc<RefCell<Store>>) -> Bdd {
        *store.borrow_mut().nodes.holders(root) += 1;
        Bdd { root, store: store.clone() }
    }

    pub(super) fn ask<T>(&self, operation: impl Fn(&mut Store) -> Option<T>) -> Option<T> {
        self.store.borrow_mut().run(operation)
    }

    pub(super) fn derive(&self, operation: impl Fn(&mut Store) -> Option<Edge>) -> Bdd {
        Bdd::new(self.ask(operation).unwrap_or(FALSE), &self.store)
    }

    /// Whether the path ends in true on which `choose` gives each variable a value, given its branches.
    pub(super) fn descend(&self, mut choose: impl FnMut(Level, Edge, Edge) -> Option<bool>) -> bool {
        let (nodes, mut edge) = (&self.store.borrow().nodes, self.root);
        while edge > FALSE {
            let level = nodes.level(edge);
            let (low, high) = nodes.branches(edge, level);
            edge = choose(level, low, high).map_or(FALSE, |value| if value { high } else { low });
        }
        edge == TRUE
    }

    pub(super) fn is_cube(&self) -> bool {
        self.descend(|_, low, high| (low == FALSE || high == FALSE).then_some(low == FALSE))
    }

    pub fn is_empty(&self) -> bool {
        self.root == FALSE
    }

    /// The first level that it depends on.
    pub fn top(&self) -> Option<Level> {
        (self.root > FALSE).then(|| self.store.borrow().nodes.level(self.root))
    }

    /// Whether it holds for these values of the levels.
    pub fn contains(&self, values: &[bool]) -> bool {
        self.descend(|level, _, _| Some(values[level as usize]))
    }

    pub fn meets(&self, other: &Bdd) -> bool {
        self.ask(|store| store.meets(self.root, other.root)).unwrap_or(false)
    }

    /// Adds `found` to this set, and returns what to go on from: the new states, or the whole set if that is
    /// the smaller diagram, as it often is where agents move at once. `None` if nothing is new.
    pub fn absorb(&mut self, found: &Bdd) -> Option<Bdd> {
        let new = Some(found - self).filter(|new| !new.is_empty())?;
        *self = &*self | &new;
        let size = new.nodes(usize::MAX);
        Some(if size > SMALL_NODES && self.nodes(size) < size { self.clone() } else { new })
    }

    /// How many nodes it has, or some number above `most`.
    pub fn nodes(&self, most: usize) -> usize {
        self.ask(|store| store.nodes.size([self.root], most)).unwrap_or(0)
    }

    /// The levels that it depends on, from the top down.
    pub fn support(&self) -> Vec<Level> {
        self.ask(|store| store.nodes.support(self.root)).unwrap_or_default()
    }

    /// The same function of other variables: `levels` gives the new level for each old one.
    pub fn moved(&self, levels: &[Level]) -> Bdd {
        self.derive(|store| store.moved(self.root, levels, &mut Map::default()))
    }

    pub fn iff(&self, other: &Bdd) -> Bdd {
        self.derive(|store| store.xor(self.root, other.root ^ 1))
    }

    pub fn ite(&self, then: &Bdd, otherwise: &Bdd) -> Bdd {
        self.derive(|store| store.ite(self.root, then.root, otherwise.root))
    }

    pub fn exists(&self, set: &Bdd) -> Bdd {
        self.derive(|store| store.and_exists(self.root, TRUE, set.root))
    }

    pub fn and_exists(&self, other: &Bdd, set: &Bdd) -> Bdd {
        self.derive(|store| store.and_exists(self.root, other.root, set.root))
    }

    /// The states after a step of `relation`, or else before one, in one pass. It writes the variables of `written`.
    pub fn image(&self, relation: &Bdd, written: &Bdd, forwards: bool) -> Bdd {
        self.derive(|store| store.image(self.root, relation.root, written.root, forwards))
    }

    /// A diagram that agrees with this one on `care`, and tells apart no more than the points of `care`. Where
    /// that is a cube, this fixes its variables as it says.
    pub fn constrain(&self, care: &Bdd) -> Bdd {
        self.derive(|store| store.constrain(self.root, care.root))
    }

    pub fn rename(&self, renaming: &Renaming) -> Bdd {
        self.derive(|store| store.shift(self.root, renaming.set.root, renaming.downwards))
    }

    /// The satisfying values of `levels` variables, which must include all that it depends on.
    pub fn count(&self, levels: usize) -> BigUint {
        fn models(nodes: &mut Nodes, edge: Edge, known: &mut Map<Edge, BigUint>) -> Option<BigUint> {
            if let Some(count) = known.get(&edge) {
                return Some(count.clone());
            }
            nodes.meter.step()?;
            let (low, high) = nodes.branches(edge, nodes.level(edge));
            let count = (models(nodes, low, known)? + models(nodes, high, known)?) >> 1;
            Some(known.entry(edge).or_insert(count).clone())
        }
        let ends = || [(TRUE, BigUint::from(1u8) << levels), (FALSE, BigUint::ZERO)].into_iter().collect();
        self.ask(|store| models(&mut store.nodes, self.root, &mut ends())).unwrap_or_default()
    }
}

impl Clone for Bdd {
    fn clone(&self) -> Bdd {
        Bdd::new(self.root, &self.store)
    }
}

impl Drop for Bdd {
    fn drop(&mut self) {
        *self.store.borrow_mut().nodes.holders(self.root) -= 1;
    }
}

impl PartialEq for Bdd {
    fn eq(&self, other: &Bdd) -> bool {
        self.root == other.root
    }
}

impl BitAnd for &Bdd {
    type Output = Bdd;
    fn bitand(self, other: &Bdd) -> Bdd {
        self.derive(|store| store.and(self.root, other.root))
    }
}

impl BitOr for &Bdd {
    type Output = Bdd;
    fn bitor(self, other: &Bdd) -> Bdd {
        self.derive(|store| store.or(self.root, other.root))
    }
}

impl BitXor for &Bdd {
    type Output = Bdd;
    fn bitxor(self, other: &Bdd) -> Bdd {
        self.derive(|store| store.xor(self.root, other.root))
    }
}

impl Sub for &Bdd {
    type Output = Bdd;
    fn sub(self, other: &Bdd) -> Bdd {
        self & &!other
    }
}

impl Not for &Bdd {
    type Output = Bdd;
    fn not(self) -> Bdd {
        Bdd::new(self.root ^ 1, &self.store)
    }
}
