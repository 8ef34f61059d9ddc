//! Binary decision diagrams on `oxidd`, with operators that do not fail.
//!
//! When the nodes run out, an operation gives some diagram and marks the thread as exhausted. Nothing that
//! was computed may be believed or kept before [`Manager::is_exhausted`] has been asked.

use std::cell::Cell;
use std::ops::{BitAnd, BitOr, BitXor, Not, Sub};

use oxidd::bcdd::{BCDDFunction, BCDDManagerRef};
use oxidd::util::{AllocResult, OptBool};
use oxidd::{
    BooleanFunction, BooleanFunctionQuant, BooleanOperator, Function, FunctionSubst, Manager as _,
    ManagerRef, Subst,
};
use trust2smv_ir::{BigUint, Map};

thread_local! {
    static EXHAUSTED: Cell<bool> = const { Cell::new(false) };
}

/// A variable of the diagrams. A lower one is nearer the root.
pub type Level = u32;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Bdd(BCDDFunction);

/// Replaces some variables by others.
pub struct Renaming(Subst<BCDDFunction>);

pub struct Manager {
    inner: BCDDManagerRef,
    capacity: usize,
    /// The number of nodes, live or dead, at which to collect the dead ones.
    collect_at: Cell<usize>,
    pub yes: Bdd,
    pub no: Bdd,
}

/// A diagram this small is not worth weighing against another.
const SMALL_NODES: usize = 200;

/// Collecting also empties the cache of results, so it is not worth it for fewer nodes than this.
const FIRST_COLLECTION: usize = 1 << 20;

impl Manager {
    pub fn new(levels: Level, capacity: usize, cache: usize) -> Manager {
        EXHAUSTED.set(false);
        let inner = oxidd::bcdd::new_manager(capacity, cache, 1);
        let (yes, no) = inner.with_manager_exclusive(|manager| {
            manager.add_vars(levels);
            (Bdd(BCDDFunction::t(manager)), Bdd(BCDDFunction::f(manager)))
        });
        Manager { inner, capacity, collect_at: Cell::new(FIRST_COLLECTION.min(capacity / 4 * 3)), yes, no }
    }

    /// Operations are quicker inside, where the thread keeps its share of the free nodes.
    pub fn handle(&self) -> impl Fn(&mut dyn FnMut()) + use<> {
        let inner = self.inner.clone();
        move |work| inner.with_manager_shared(|_| work())
    }

    pub fn is_exhausted(&self) -> bool {
        EXHAUSTED.get()
    }

    /// Frees dead nodes if there are many. With `grow_above`, more live nodes than that count as exhaustion.
    pub fn tidy(&self, grow_above: Option<usize>) {
        self.inner.with_manager_shared(|manager| {
            if manager.approx_num_inner_nodes() < self.collect_at.get() {
                return;
            }
            if grow_above != Some(0) {
                manager.gc();
            }
            let live = manager.num_inner_nodes();
            self.collect_at.set((3 * live).max(FIRST_COLLECTION).min(self.capacity / 8 * 7));
            EXHAUSTED.set(EXHAUSTED.get() || live > grow_above.unwrap_or(self.capacity / 4 * 3));
        });
    }

    pub fn constant(&self, value: bool) -> Bdd {
        if value { self.yes.clone() } else { self.no.clone() }
    }

    pub fn variable(&self, level: Level) -> Bdd {
        self.no.or_exhausted(|| self.inner.with_manager_shared(|manager| BCDDFunction::var(manager, level)))
    }

    /// The conjunction of literals.
    pub fn cube(&self, literals: impl IntoIterator<Item = (Level, bool)>) -> Bdd {
        let mut literals: Vec<_> = literals.into_iter().collect();
        literals.sort_unstable();
        literals.into_iter().rfold(self.yes.clone(), |below, (level, value)| {
            if value { &below & &self.variable(level) } else { &below - &self.variable(level) }
        })
    }

    /// A set of variables, to quantify over.
    pub fn set(&self, levels: impl IntoIterator<Item = Level>) -> Bdd {
        self.cube(levels.into_iter().map(|level| (level, true)))
    }

    pub fn renaming(&self, pairs: impl IntoIterator<Item = (Level, Level)>) -> Renaming {
        let (from, to): (Vec<_>, Vec<_>) =
            pairs.into_iter().map(|(from, to)| (from, self.variable(to).0)).unzip();
        Renaming(Subst::new(from, to))
    }

    /// In a balanced tree, which keeps a long list near linear.
    pub fn all(&self, parts: impl IntoIterator<Item = Bdd>) -> Bdd {
        itertools::Itertools::tree_reduce(parts.into_iter(), |a, b| &a & &b)
            .unwrap_or_else(|| self.yes.clone())
    }

    pub fn any(&self, parts: impl IntoIterator<Item = Bdd>) -> Bdd {
        itertools::Itertools::tree_reduce(parts.into_iter(), |a, b| &a | &b)
            .unwrap_or_else(|| self.no.clone())
    }
}

impl Bdd {
    fn or_exhausted(&self, operation: impl Fn() -> AllocResult<BCDDFunction>) -> Bdd {
        let after_collecting = || {
            self.0.with_manager_shared(|manager, _| manager.gc());
            operation().inspect_err(|_| EXHAUSTED.set(true)).ok()
        };
        let result = if EXHAUSTED.get() { None } else { operation().ok().or_else(after_collecting) };
        result.map_or_else(|| self.clone(), Bdd)
    }

    pub fn is_empty(&self) -> bool {
        !self.0.satisfiable()
    }

    pub fn meets(&self, other: &Bdd) -> bool {
        !(self & other).is_empty()
    }

    /// Adds `found` to this set, and returns what to go on from: the new states, or the whole set if that is
    /// the smaller diagram, as it often is where agents move at once. `None` if nothing is new.
    pub fn absorb(&mut self, found: &Bdd) -> Option<Bdd> {
        let new = Some(found - self).filter(|new| !new.is_empty())?;
        *self = &*self | &new;
        let size = new.nodes();
        Some(if size > SMALL_NODES && self.nodes() < size { self.clone() } else { new })
    }

    pub fn nodes(&self) -> usize {
        self.0.node_count()
    }

    pub fn iff(&self, other: &Bdd) -> Bdd {
        self.or_exhausted(|| self.0.equiv(&other.0))
    }

    pub fn ite(&self, then: &Bdd, otherwise: &Bdd) -> Bdd {
        self.or_exhausted(|| self.0.ite(&then.0, &otherwise.0))
    }

    pub fn exists(&self, set: &Bdd) -> Bdd {
        self.or_exhausted(|| self.0.exists(&set.0))
    }

    pub fn and_exists(&self, other: &Bdd, set: &Bdd) -> Bdd {
        self.or_exhausted(|| self.0.apply_exists(BooleanOperator::And, &other.0, &set.0))
    }

    /// With the variables of `cube` fixed as it says.
    pub fn restrict(&self, cube: &Bdd) -> Bdd {
        self.or_exhausted(|| self.0.restrict(&cube.0))
    }

    pub fn rename(&self, renaming: &Renaming) -> Bdd {
        self.or_exhausted(|| self.0.substitute(&renaming.0))
    }

    /// A satisfying value for each level, false wherever there is a choice.
    pub fn pick(&self) -> Option<Vec<bool>> {
        Some(self.0.pick_cube(|_, _, _| false)?.into_iter().map(|value| value == OptBool::True).collect())
    }

    /// The satisfying values of `levels` variables, which must include all that it depends on.
    pub fn count(&self, levels: usize) -> BigUint {
        #[expect(clippy::mutable_key_type, reason = "a function is hashed by its node, which never changes")]
        fn models(node: BCDDFunction, all: &BigUint, known: &mut Map<BCDDFunction, BigUint>) -> BigUint {
            if let Some(count) = known.get(&node) {
                return count.clone();
            }
            let count = match node.cofactors() {
                Some((high, low)) => (models(high, all, known) + models(low, all, known)) >> 1,
                None if node.satisfiable() => all.clone(),
                None => BigUint::ZERO,
            };
            known.insert(node, count.clone());
            count
        }
        models(self.0.clone(), &(BigUint::from(1u8) << levels), &mut Map::default())
    }
}

impl BitAnd for &Bdd {
    type Output = Bdd;
    fn bitand(self, other: &Bdd) -> Bdd {
        self.or_exhausted(|| self.0.and(&other.0))
    }
}

impl BitOr for &Bdd {
    type Output = Bdd;
    fn bitor(self, other: &Bdd) -> Bdd {
        self.or_exhausted(|| self.0.or(&other.0))
    }
}

impl BitXor for &Bdd {
    type Output = Bdd;
    fn bitxor(self, other: &Bdd) -> Bdd {
        self.or_exhausted(|| self.0.xor(&other.0))
    }
}

impl Sub for &Bdd {
    type Output = Bdd;
    fn sub(self, other: &Bdd) -> Bdd {
        self.or_exhausted(|| other.0.imp_strict(&self.0))
    }
}

impl Not for &Bdd {
    type Output = Bdd;
    fn not(self) -> Bdd {
        self.or_exhausted(|| self.0.not())
    }
}
