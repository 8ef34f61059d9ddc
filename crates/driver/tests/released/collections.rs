//! The types of other crates that `ir` names.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;

use trust2smv_driver::ir::{BigUint, Map, OrderedMap, OrderedSet, Set};

use crate::pins::Plain;

fn maps_and_sets() {
    let _: HashMap<u8, i8, _> = Map::<u8, i8>::default();
    let _: HashSet<u8, _> = Set::<u8>::default();
    let _: Option<(&u8, &i8)> = OrderedMap::<u8, i8>::default().get_index(0);
    let _: Option<&u8> = OrderedSet::<u8>::default().get_index(0);
}

fn big_uint() {
    implements!(BigUint: Plain + Clone + Ord + Display + From<usize>);
    let _: fn(&BigUint) -> u64 = BigUint::bits;
}
