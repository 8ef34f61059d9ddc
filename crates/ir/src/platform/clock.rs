//! Time. Only a time limit or an external solver makes anyone read it.

use std::time::{Duration, Instant};

const HAS_CLOCK: bool = !cfg!(target_family = "wasm");

/// Where there is no clock, it stands still.
#[derive(Clone, Copy, Debug)]
pub struct Stopwatch(Option<Instant>);

impl Stopwatch {
    pub fn start() -> Stopwatch {
        Stopwatch(HAS_CLOCK.then(Instant::now))
    }

    pub fn elapsed(self) -> Duration {
        self.0.map_or(Duration::ZERO, |start| start.elapsed())
    }
}

pub fn pause(duration: Duration) {
    if HAS_CLOCK {
        std::thread::sleep(duration);
    }
}
