//! The order of a solver's questions, and the time that each gets, so that a slow one costs no quick one.

use std::collections::VecDeque;
use std::time::Duration;

/// Each question first gets a short try. Those that overrun it follow the others, and get most of what is left.
pub struct Agenda {
    /// Each with whether it has had its short try.
    waiting: VecDeque<(usize, bool)>,
}

impl Agenda {
    pub fn new(questions: impl IntoIterator<Item = usize>) -> Agenda {
        Agenda { waiting: questions.into_iter().map(|question| (question, false)).collect() }
    }

    pub fn questions(&self) -> Vec<usize> {
        self.waiting.iter().map(|&(question, _)| question).collect()
    }

    /// The time for the first question. To stop it costs another `start_up`, so it gets at least that.
    pub fn patience(&self, left: Duration, start_up: Duration) -> Duration {
        match self.waiting.front() {
            _ if self.waiting.len() == 1 => left,
            Some((_, false)) => (left / (4 * self.waiting.len() as u32)).max(start_up).min(left / 2),
            _ => left / 4 * 3,
        }
    }

    /// Takes the first question off.
    pub fn settle(&mut self) -> Option<usize> {
        self.waiting.pop_front().map(|(question, _)| question)
    }

    /// The first question overran its time. Returns it if that was its last try.
    pub fn overran(&mut self) -> Option<usize> {
        let (question, was_tried) = self.waiting.pop_front()?;
        if was_tried || self.waiting.is_empty() {
            return Some(question);
        }
        self.waiting.push_back((question, true));
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The questions that get an answer, if each takes so many seconds and a start takes one.
    fn answered(seconds: &[u64], limit: u64) -> Vec<usize> {
        let (mut agenda, mut found) = (Agenda::new(0..seconds.len()), Vec::new());
        let start_up = Duration::from_secs(1);
        let mut left = Duration::from_secs(limit) - start_up;
        while let Some(&next) = agenda.questions().first() {
            let (needed, patience) = (Duration::from_secs(seconds[next]), agenda.patience(left, start_up));
            if needed <= patience {
                found.extend(agenda.settle());
                left -= needed;
            } else {
                agenda.overran();
                left = left.saturating_sub(patience + start_up);
            }
        }
        found.sort_unstable();
        found
    }

    #[test]
    fn slow_questions_cost_no_quick_one() {
        assert_eq!(answered(&[999, 1, 999, 999, 1], 30), [1, 4]);
        assert_eq!(answered(&[999, 9], 60), [1]);
    }

    #[test]
    fn questions_that_fit_with_some_room_are_all_answered() {
        assert_eq!(answered(&[59], 60), [0]);
        assert_eq!(answered(&[20, 20, 1], 60), [0, 1, 2]);
        assert_eq!(answered(&[45, 1, 1, 1], 60), [0, 1, 2, 3]);
    }
}
