//! The limits of one run, and the ways in which it can end without an answer.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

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

pub type Answer<T> = Result<T, NoAnswer>;

/// Receives one line about the work in hand, now and then.
pub type Progress = Arc<dyn Fn(&str) + Send + Sync>;

/// What a run may use. Engines call [`Budget::check`] between pieces of work.
#[derive(Clone)]
pub struct Budget {
    timeout: Option<(Instant, Duration)>,
    stop_flags: Vec<Arc<AtomicBool>>,
    progress: Option<Progress>,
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
        Budget { timeout: None, stop_flags: Vec::new(), progress: None, memory: 4 << 30 }
    }
}

impl Budget {
    /// The time counts from this call.
    pub fn with_timeout(mut self, timeout: Duration) -> Budget {
        self.timeout = Some((Instant::now(), timeout));
        self
    }

    /// The same with its time counted from now, and with `default` as the time limit if it has none.
    pub fn restarted(&self, default: Option<Duration>) -> Budget {
        let limit = self.timeout.map(|(_, limit)| limit).or(default);
        Budget { timeout: limit.map(|limit| (Instant::now(), limit)), ..self.clone() }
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

    pub fn check(&self) -> Answer<()> {
        if self.stop_flags.iter().any(|flag| flag.load(Ordering::Relaxed)) {
            return Err(NoAnswer::Interrupted);
        }
        match self.timeout {
            Some((start, limit)) if start.elapsed() >= limit => Err(NoAnswer::Limit(format!(
                "the time limit of {} s was reached; raise it with --timeout",
                limit.as_secs_f64()
            ))),
            _ => Ok(()),
        }
    }

    pub fn out_of_memory(&self, doing: &str) -> NoAnswer {
        NoAnswer::Limit(format!(
            "the memory limit of {} MiB was reached while {doing}; raise it with --memory",
            self.memory >> 20
        ))
    }

    pub fn report(&self, line: impl FnOnce() -> String) {
        if let Some(progress) = &self.progress {
            progress(&line());
        }
    }
}
