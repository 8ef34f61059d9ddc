//! The memory that a process and its descendants hold.
//!
//! It is watched, not capped: Java and Storm reserve far more address space than they use.

use std::time::Duration;

use sysinfo::{Pid, ProcessRefreshKind, ProcessesToUpdate, System};
use trust2smv_ir::platform::Stopwatch;

const BETWEEN_LOOKS: Duration = Duration::from_millis(50);
/// Finding the descendants reads every process of the machine, so it gets this small a share of the time.
const WAIT_PER_SEARCH_TIME: u32 = 50;
const LONGEST_WAIT: Duration = Duration::from_secs(2);

pub struct Footprint {
    /// The root comes first.
    members: Vec<Pid>,
    last_look: Stopwatch,
    last_search: Stopwatch,
    between_searches: Duration,
}

impl Footprint {
    pub fn of(root: u32) -> Footprint {
        let now = Stopwatch::start();
        let members = vec![Pid::from_u32(root)];
        Footprint { members, last_look: now, last_search: now, between_searches: 4 * BETWEEN_LOOKS }
    }

    /// The resident bytes; `None` if it is too soon to look again.
    pub fn look(&mut self) -> Option<u64> {
        if self.last_look.elapsed() < BETWEEN_LOOKS {
            return None;
        }
        if self.last_search.elapsed() >= self.between_searches {
            self.search();
        }
        self.last_look = Stopwatch::start();
        let system = read(ProcessesToUpdate::Some(&self.members));
        Some(system.processes().values().map(|process| process.memory()).sum())
    }

    fn search(&mut self) {
        self.last_search = Stopwatch::start();
        let system = read(ProcessesToUpdate::All);
        self.members.truncate(1);
        let mut next = 0;
        while let Some(&parent) = self.members.get(next) {
            for (&id, process) in system.processes() {
                if process.parent() == Some(parent) && !self.members.contains(&id) {
                    self.members.push(id);
                }
            }
            next += 1;
        }
        self.between_searches = (self.last_search.elapsed() * WAIT_PER_SEARCH_TIME).min(LONGEST_WAIT);
    }
}

/// A `System` that is kept would keep a file open for each process.
fn read(processes: ProcessesToUpdate) -> System {
    let mut system = System::new();
    system.refresh_processes_specifics(
        processes,
        false,
        ProcessRefreshKind::nothing().without_tasks().with_memory(),
    );
    system
}
