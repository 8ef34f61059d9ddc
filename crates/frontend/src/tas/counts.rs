//! What an `init` does to the counts of one pair of agents.

use trust2smv_ir::{Code, Diagnostic, Num, Span};

/// The number after `=`, or with no `bound` after `+=`.
pub fn whole_count(count: &Num, bound: Option<i32>, span: Span) -> Result<i64, Diagnostic> {
    count.to_i64().filter(|&count| count >= 0 && bound.is_none_or(|bound| count <= bound.into())).ok_or_else(
        || {
            let end = bound.map_or("up".to_owned(), |bound| format!("to the bound, {bound}"));
            let title = format!("a count must be a whole number from 0 {end}; this is {count}");
            Diagnostic::of(Code::BadInitialOpinions, title).at(span)
        },
    )
}

pub fn set_twice(span: Span) -> Diagnostic {
    Diagnostic::of(Code::BadInitialOpinions, "this count already has another initial value").at(span)
}

/// Adds so many opinions with one `score`, as if one at a time. `counts` has one for each score.
pub fn add_opinions(counts: &mut [i32], score: usize, number: i64, bound: i32, halves: bool) {
    let (room, half) = (i64::from(bound - counts[score]), i64::from(bound / 2));
    if number <= room || !halves || bound == 0 {
        counts[score] += number.min(room) as i32;
        return;
    }
    // From the bound, the count goes round: each halving is followed by as many opinions as fill it up again.
    let (beyond, round) = (number - room - 1, i64::from(bound) - half);
    let halvings = (beyond / round + 1).min(31);
    counts.iter_mut().for_each(|count| *count >>= halvings);
    counts[score] = (half + 1 + beyond % round) as i32;
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;

    use super::add_opinions;

    #[test]
    fn many_at_once_are_one_at_a_time() {
        for (bound, halves, number) in iproduct!(0..7, [false, true], 0..120) {
            for first in iproduct!(0..=bound, 0..=bound).map(<[i32; 2]>::from) {
                let (mut fast, mut slow) = (first, first);
                add_opinions(&mut fast, 1, number, bound, halves);
                for _ in 0..number {
                    if halves && slow[1] == bound {
                        slow = slow.map(|count| count / 2);
                    }
                    slow[1] = bound.min(slow[1] + 1);
                }
                assert_eq!(fast, slow, "{first:?} + {number} under {bound}");
            }
        }
    }
}
