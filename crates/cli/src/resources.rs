//! The time and memory of a run, and Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use sysinfo::System;
use trust2smv_driver::Budget;

use crate::args::Common;
use crate::console::Console;
use crate::status::Status;

/// After Ctrl-C, how long the run gets to stop its solver and remove its files.
const CLEAN_UP: Duration = Duration::from_secs(1);

pub fn budget(common: &Common, console: &Console) -> Budget {
    let interrupted = Arc::new(AtomicBool::new(false));
    let budget = Budget::default().with_stop_flag(interrupted.clone());
    // Without a handler the signal ends the process as usual.
    let _ = ctrlc::set_handler(move || {
        interrupted.store(true, Ordering::Relaxed);
        std::thread::sleep(CLEAN_UP);
        std::process::exit(Status::Interrupted as i32);
    });
    let memory = common.memory.or_else(default_memory).unwrap_or(budget.memory);
    let budget = common.timeout.into_iter().fold(budget.with_memory(memory), Budget::with_timeout);
    console.progress().into_iter().fold(budget, Budget::with_progress)
}

/// Half of the machine, or of what a container or `ulimit -v` allows.
fn default_memory() -> Option<u64> {
    let mut system = System::new();
    system.refresh_memory();
    let limits = [
        Some(system.total_memory()),
        system.cgroup_limits().map(|limits| limits.total_memory),
        address_space(),
    ];
    limits.into_iter().flatten().filter(|&bytes| bytes > 0).min().map(|bytes| bytes / 2)
}

#[cfg(unix)]
fn address_space() -> Option<u64> {
    // Stacks and the allocator's arenas take address space without using it.
    rustix::process::getrlimit(rustix::process::Resource::As).current.map(|bytes| bytes / 2)
}

#[cfg(not(unix))]
fn address_space() -> Option<u64> {
    None
}
