//! A stretch of real numbers with exact ends. One for each parameter makes a box.

use std::cmp::Ordering;

use trust2smv_ir::Num;

/// The real numbers between two exact ends, each of which is included or not. It may be a single point.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Stretch {
    /// The lower end.
    pub from: Num,
    /// The upper end.
    pub to: Num,
    /// Whether the lower end belongs to it.
    pub includes_from: bool,
    /// Whether the upper end does.
    pub includes_to: bool,
}

impl Stretch {
    /// With both ends included.
    pub fn closed(from: Num, to: Num) -> Stretch {
        Stretch { from, to, includes_from: true, includes_to: true }
    }

    /// One number alone.
    pub fn point(value: Num) -> Stretch {
        Stretch::closed(value.clone(), value)
    }

    /// Whether both ends are the same.
    pub fn is_point(&self) -> bool {
        self.from == self.to
    }

    /// Whether it holds no number.
    pub fn is_empty(&self) -> bool {
        match self.from.cmp(&self.to) {
            Ordering::Less => false,
            Ordering::Equal => !(self.includes_from && self.includes_to),
            Ordering::Greater => true,
        }
    }

    /// Whether it holds this number.
    pub fn contains(&self, value: &Num) -> bool {
        (self.from < *value || (self.includes_from && self.from == *value))
            && (*value < self.to || (self.includes_to && self.to == *value))
    }

    /// The distance between its ends.
    pub fn width(&self) -> Num {
        &self.to - &self.from
    }

    /// The number halfway between its ends.
    pub fn middle(&self) -> Num {
        &(&self.from + &self.to) * &Num::ratio(1, 2)
    }

    /// The part below `cut` and the part above, of which one has `cut` itself. Either may be empty.
    pub fn split(&self, cut: &Num, lower_has_cut: bool) -> [Stretch; 2] {
        let (mut lower, mut upper) = (self.clone(), self.clone());
        if *cut < self.to || (*cut == self.to && !lower_has_cut) {
            (lower.to, lower.includes_to) = (cut.clone(), lower_has_cut);
        }
        if *cut > self.from || (*cut == self.from && lower_has_cut) {
            (upper.from, upper.includes_from) = (cut.clone(), !lower_has_cut);
        }
        [lower, upper]
    }

    /// Both as one, if `next` starts just where this ends.
    pub fn joined(&self, next: &Stretch) -> Option<Stretch> {
        (self.to == next.from && self.includes_to != next.includes_from).then(|| Stretch {
            to: next.to.clone(),
            includes_to: next.includes_to,
            ..self.clone()
        })
    }
}
