//! The one seam to clocks and threads, and the budget that a thread works under.
//!
//! Every thread that starts here is joined before its call returns, or its handle is dropped. Under
//! [`Budget::without_threads`](crate::Budget::without_threads), and on WebAssembly, all work runs on the caller's.

#![allow(clippy::disallowed_methods, clippy::disallowed_types)]

pub(crate) mod clock;
mod crew;
mod current;
mod threads;

pub use clock::{Stopwatch, pause};
pub use crew::{cores, map, run, threads, with_threads};
pub use current::{checkpoint, checkpoint_now_and_then, has_threads, stack_bytes, within};
pub use threads::{Task, deep, side_by_side, spawn};
