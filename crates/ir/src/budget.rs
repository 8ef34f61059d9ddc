//! The limits of one run, and the ways in which it can end without an answer.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::control::{Control, Spelling};
use crate::limits::{Limit, Limits};
use crate::platform::clock::Stopwatch;

/// Why a question has no answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NoAnswer {
    /// The engine lacks an operator. Other questions may still be answered.
    #[error("{0}")]
    Unsupported(String),
    /// Time, memory or a stated size ran out.
    #[error("{0}")]
    Limit(String),
    /// An external solver is missing, or failed.
    #[error("{0}")]
    Solver(String),
    /// The user, or the caller, asked to stop.
    #[error("interrupted")]
    Interrupted,
    /// A check of our own work failed.
    #[error("internal error: {0}. This is a fault of trust2smv, not of the model; please report it")]
    Internal(String),
}

fn memory_limit(bytes: u64, when: &str) -> NoAnswer {
    NoAnswer::Limit(format!(
        "the memory limit of {} MiB was reached{when}; raise it with {}",
        bytes >> 20,
        Control::Memory
    ))
}

pub type Answer<T> = Result<T, NoAnswer>;

/// Receives one line about the work in hand, now and then.
pub type Progress = Arc<dyn Fn(&str) + Send + Sync>;

/// What a run may use. Engines call [`Budget::check`] between pieces of work.
#[derive(Clone)]
pub struct Budget {
    timeout: Option<(Stopwatch, Duration)>,
    stop_flags: Vec<Arc<AtomicBool>>,
    progress: Option<Progress>,
    /// Tells the bytes that the process holds, and comes with the most that it may.
    gauge: Option<(Arc<dyn Fn() -> u64 + Send + Sync>, u64)>,
    pub(crate) limits: Limits,
    pub(crate) spelling: Option<Spelling>,
    pub(crate) has_threads: bool,
    /// The bytes that a built-in engine may hold.
    pub memory: u64,
}

impl std::fmt::Debug for Budget {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Budget")
            .field("timeout", &self.timeout)
            .field("memory", &self.memory)
            .finish_non_exhaustive()
    }
}

impl Default for Budget {
    fn default() -> Budget {
        Budget {
            timeout: None,
            stop_flags: Vec::new(),
            progress: None,
            gauge: None,
            limits: Limits::UNSET,
            spelling: None,
            has_threads: true,
            memory: 4 << 30,
        }
    }
}

impl Budget {
    /// The time counts from this call.
    pub fn with_timeout(mut self, timeout: Duration) -> Budget {
        self.timeout = Some((Stopwatch::start(), timeout));
        self
    }

    /// The same with its time counted from now, and with `default` as the time limit if it has none.
    pub fn restarted(&self, default: Option<Duration>) -> Budget {
        let limit = self.timeout.map(|(_, limit)| limit).or(default);
        Budget { timeout: limit.map(|limit| (Stopwatch::start(), limit)), ..self.clone() }
    }

    /// `None` if there is no time limit.
    pub fn time_left(&self) -> Option<Duration> {
        self.timeout.map(|(start, limit)| limit.saturating_sub(start.elapsed()))
    }

    pub fn without_timeout(mut self) -> Budget {
        self.timeout = None;
        self
    }

    /// The run stops soon after `flag` is set.
    pub fn with_stop_flag(mut self, flag: Arc<AtomicBool>) -> Budget {
        self.stop_flags.push(flag);
        self
    }

    pub fn with_progress(mut self, progress: Progress) -> Budget {
        self.progress = Some(progress);
        self
    }

    pub fn without_progress(mut self) -> Budget {
        self.progress = None;
        self
    }

    pub fn with_memory(mut self, bytes: u64) -> Budget {
        self.memory = bytes;
        self
    }

    /// 0 takes the choice back.
    pub fn with_limit(mut self, limit: Limit, value: usize) -> Budget {
        self.limits.set(limit, value);
        self
    }

    /// Engines count their own memory, and compiling cannot. It stops once `bytes_in_use` tells more than `most`.
    pub fn with_memory_gauge(
        mut self,
        most: u64,
        bytes_in_use: impl Fn() -> u64 + Send + Sync + 'static,
    ) -> Budget {
        self.gauge = Some((Arc::new(bytes_in_use), most));
        self
    }

    /// Messages then call each [`Control`] what `spelling` does, where it gives a name.
    pub fn with_spelling(mut self, spelling: fn(Control) -> Option<String>) -> Budget {
        self.spelling = Some(Spelling(spelling));
        self
    }

    /// All work then runs on the caller's thread, whose stack must hold [`stack_bytes`](crate::stack_bytes) for
    /// the deepest models. External solvers are refused.
    pub fn without_threads(mut self) -> Budget {
        self.has_threads = false;
        self
    }

    pub(crate) fn check_memory(&self) -> Answer<()> {
        match &self.gauge {
            Some((bytes_in_use, most)) if bytes_in_use() > *most => Err(memory_limit(*most, "")),
            _ => Ok(()),
        }
    }

    pub fn check(&self) -> Answer<()> {
        if self.stop_flags.iter().any(|flag| flag.load(Ordering::Relaxed)) {
            return Err(NoAnswer::Interrupted);
        }
        match self.timeout {
            Some((start, limit)) if start.elapsed() >= limit => Err(NoAnswer::Limit(format!(
                "the time limit of {} s was reached; raise it with {}",
                limit.as_secs_f64(),
                Control::Timeout
            ))),
            _ => Ok(()),
        }
    }

    pub fn out_of_memory(&self, doing: &str) -> NoAnswer {
        memory_limit(self.memory, &format!(" while {doing}"))
    }

    pub fn report(&self, line: impl FnOnce() -> String) {
        if let Some(progress) = &self.progress {
            progress(&line());
        }
    }
}
