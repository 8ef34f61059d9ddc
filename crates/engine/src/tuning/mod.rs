//! Models whose steps depend on real parameters.
//!
//! `decision` turns a comparison or a rounding into tests on the signs of polynomials, which `view` answers for a
//! whole box. An `Atlas` lists the states with every way in which each can behave, and tells which tests the
//! reachable ones rest on. `relaxation` answers CTL for a box in which the tests come out either way.

mod algebra;
mod atlas;
mod bounds;
mod decision;
mod forest;
mod formula;
mod graph;
mod instances;
mod polynomial;
mod probe;
mod relaxation;
mod simplest;
mod steps;
mod view;

pub use algebra::{Algebra, Literal, Signs};
pub use atlas::{Atlas, Settled, Survey};
pub use simplest::simplest_between;
pub use view::View;
