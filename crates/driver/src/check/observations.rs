//! What the jobs of one check have seen, from which its warnings are made.

use std::sync::Arc;

use trust2smv_ir::{Diagnostic, Model, Reduction, Trace};

pub struct Observations {
    /// For each watch of the source, whether one of its conditions was reached.
    pub reached: Vec<bool>,
    /// The watch that shows its run, with the shortest such run.
    pub shown: Option<(usize, Trace)>,
    /// Whether every job got as far as its watches.
    pub is_complete: bool,
    /// Whether a job ended before it had every state, and a model error that it could not rule out.
    pub ended_early: bool,
    pub doubted_error: Option<Arc<Diagnostic>>,
    pub diagnostics: Vec<Diagnostic>,
    /// Each once, by kind.
    pub reductions: Vec<Reduction>,
}

impl Observations {
    pub fn new(model: &Model) -> Observations {
        Observations {
            reached: vec![false; model.watches.len()],
            shown: None,
            is_complete: true,
            ended_early: false,
            doubted_error: None,
            diagnostics: Vec::new(),
            reductions: Vec::new(),
        }
    }

    pub fn note_reductions(&mut self, reductions: &[Reduction]) {
        for reduction in reductions {
            if !self.reductions.contains(reduction) {
                self.reductions.push(reduction.clone());
            }
        }
        self.reductions.sort_by_key(|reduction| (reduction.kind, !reduction.is_used));
    }

    /// Whether the states that were explored may be fewer than the source's.
    pub fn is_reduced(&self) -> bool {
        self.reductions.iter().any(|reduction| reduction.is_used)
    }

    pub fn note(&mut self, watch: usize, is_reached: bool, trace: Option<Trace>) {
        self.reached[watch] |= is_reached;
        let candidates = self.shown.take().into_iter().chain(trace.map(|trace| (watch, trace)));
        self.shown = candidates.min_by_key(|(_, trace)| trace.steps.len());
    }
}
