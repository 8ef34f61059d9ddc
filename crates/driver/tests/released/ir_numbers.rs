//! Numbers.

use std::cmp::Ordering;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{Add, Mul, Neg, Sub};

use trust2smv_driver::ir::{Num, Op, Quantity};

use crate::pins::{Plain, same};

fn num() {
    implements!(Quantity: From<Num>);
    implements!(&'static Num: Sized + Add<Output = Num> + Sub<Output = Num> + Mul<Output = Num> + Neg<Output = Num>);
    implements!(Num: Plain + Clone + Debug + PartialEq + Eq + Hash + From<bool> + Ord + PartialOrd + Display);
    const _: Num = Num::ZERO;
    const _: Num = Num::ONE;
    let _: fn() -> u64 = Num::max_bits;
    const fn calls_int(value: i64) -> Num {
        Num::int(value)
    }
    let _: fn(i64, i64) -> Num = Num::ratio;
    let _: fn(f64) -> Option<Num> = Num::from_f64;
    let _: fn(&str) -> Option<Num> = Num::parse;
    let _: fn(&Num) -> f64 = Num::to_f64;
    let _: fn(&Num) -> Option<i64> = Num::to_i64;
    let _: fn(&Num) -> bool = Num::is_zero;
    let _: fn(&Num) -> bool = Num::is_negative;
    let _: fn(&Num) -> bool = Num::is_positive;
    let _: fn(&Num) -> bool = Num::is_integer;
    let _: fn(&Num) -> u64 = Num::bits;
    let _: fn(&Num) -> Num = Num::denominator;
    let _: fn(&Num) -> Num = Num::abs;
    let _: fn(&Num) -> Num = Num::floor;
    let _: fn(&Num) -> Num = Num::ceil;
    let _: fn(&Num, &Num) -> Option<Num> = Num::divide;
    let _: fn(&Num, &Num) -> Option<Num> = Num::modulo;
    let _: fn(&Num, &Num) -> Num = Num::gcd;
    let _: fn(&Num, &Num) -> Option<Num> = Num::pow;
    let _: fn(&Num) -> String = Num::rounded;
}

fn quantity() {
    implements!(Quantity: Plain + Clone + Debug + PartialEq + From<Num> + Display);
    let _ = |it: Quantity| match it {
        Quantity::Exact(a) => Quantity::Exact(same::<Num>(a)),
        Quantity::Near { value, low, high } => {
            Quantity::Near { value: same::<f64>(value), low: same::<f64>(low), high: same::<f64>(high) }
        }
        Quantity::Infinite { negative } => Quantity::Infinite { negative: same::<bool>(negative) },
    };
    let _: fn(f64, f64, f64) -> Quantity = Quantity::within;
    let _: fn(&Quantity) -> f64 = Quantity::to_f64;
    let _: fn(&Quantity) -> [f64; 3] = Quantity::ends;
    let _: fn(&Quantity, &Quantity) -> Option<Ordering> = Quantity::compare;
    let _: fn(&Quantity, &Quantity, bool) -> Quantity = Quantity::extreme;
    let _: fn(&Op, &[Quantity]) -> Option<Quantity> = Quantity::apply;
}
