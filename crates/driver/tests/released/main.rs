//! A client of the first release, 0.1.0. All that it uses must keep compiling, and keep its meaning.
//!
//! A change that needs an edit here breaks someone's program. Only [`meaning`] runs; the compiler checks the rest.

#![allow(deprecated, dead_code, clippy::all)]

#[macro_use]
mod pins;

mod collections;
mod driver_models;
mod driver_tasks;
mod ir_expressions;
mod ir_model;
mod ir_numbers;
mod ir_properties;
mod ir_runs;
mod ir_traits;
mod meaning;
mod passes;
