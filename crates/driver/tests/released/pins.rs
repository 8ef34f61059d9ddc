//! Ways to state a fact about a type, so that the compiler checks it.

use std::panic::{RefUnwindSafe, UnwindSafe};

/// Every auto trait.
pub trait Plain: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe {}

impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe> Plain for T {}

pub fn same<T>(value: T) -> T {
    value
}

macro_rules! implements {
    ($type:ty: $($bounds:tt)+) => {{
        fn bounded<T: ?Sized + $($bounds)+>() {}
        bounded::<$type>();
    }};
}

/// The first variants of an enum, whose positions a client can see with `as`. Without `, ..` it has no others.
macro_rules! in_order {
    ($type:ident, ..: $($variant:ident)+) => {
        const _: () = {
            let (values, mut position) = ([$($type::$variant as usize),+], 0);
            while position < values.len() {
                assert!(values[position] == position);
                position += 1;
            }
        };
    };
    ($type:ident: $($variant:ident)+) => {
        in_order!($type, ..: $($variant)+);
        let _ = |it: $type| match it {
            $($type::$variant)|+ => (),
        };
    };
}
