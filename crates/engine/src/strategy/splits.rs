//! Every test that parts some samples, with what lies on either side of it.

use super::table::{Comparison, Sample, Table, Test};

/// A number with more values among the samples is tested only for order.
const MOST_EQUALITIES: usize = 6;

pub struct Splitter<'a> {
    pub table: &'a Table,
    /// In about one addition.
    pub work: usize,
    /// For each rank that is met, one more than its position among `met`.
    slots: Vec<u32>,
    met: Vec<u32>,
    sums: Vec<f64>,
}

impl<'a> Splitter<'a> {
    pub fn new(table: &'a Table) -> Splitter<'a> {
        Splitter { table, work: 0, slots: Vec::new(), met: Vec::new(), sums: Vec::new() }
    }

    /// `add` adds the share of the sample at a position to `width` sums. `visit` is shown two tests that part the
    /// samples in the same way, with the sums of those that pass each. A sample that is cut counts for both.
    pub fn sweep(
        &mut self,
        samples: &[Sample],
        (width, add): (usize, impl Fn(usize, &mut [f64])),
        mut visit: impl FnMut([Test; 2], [&[f64]; 2]),
    ) {
        let table = self.table;
        let (mut total, mut upper, mut lower) = (vec![0.0; width], vec![0.0; width], vec![0.0; width]);
        (0..samples.len()).for_each(|position| add(position, &mut total));
        for term in 0..=table.width() {
            let is_steps = term == table.width();
            // The steps left have sums for the samples that start at a rank, and for those that end below it.
            let stride = if is_steps { 2 * width } else { width };
            for (position, sample) in samples.iter().enumerate() {
                let rank = if is_steps { sample.low } else { table.row(sample.state)[term] };
                add(position, &mut self.sums_of(rank, stride)[..width]);
                if is_steps {
                    add(position, &mut self.sums_of(sample.high + 1, stride)[width..]);
                }
            }
            self.work += samples.len() + 4 * width * self.met.len();
            self.met.sort_unstable();
            let (met, is_ordered) = (&self.met[..], is_steps || table.is_ordered[term]);
            let sums = |rank: u32| &self.sums[(self.slots[rank as usize] as usize - 1) * stride..][..stride];
            let test = |comparison, rank| Test { term, comparison, rank };
            upper.copy_from_slice(&total);
            lower.fill(0.0);
            for pair in met[..met.len().saturating_sub(is_steps.into())].windows(2).filter(|_| is_ordered) {
                let gone = if is_steps { &sums(pair[1])[width..] } else { sums(pair[0]) };
                upper.iter_mut().zip(gone).for_each(|(sum, part)| *sum -= part);
                lower.iter_mut().zip(sums(pair[0])).for_each(|(sum, part)| *sum += part);
                let below = if is_steps { pair[1] - 1 } else { pair[0] };
                visit(
                    [test(Comparison::AtLeast, pair[1]), test(Comparison::AtMost, below)],
                    [&upper, &lower],
                );
            }
            let singled = match met {
                [one, other] if !is_ordered => {
                    visit(
                        [test(Comparison::Is, *one), test(Comparison::Is, *other)],
                        [sums(*one), sums(*other)],
                    );
                    &[]
                }
                [_, _, _, ..] if !is_ordered => met,
                [_, inner @ .., _] if !is_steps && met.len() <= MOST_EQUALITIES => inner,
                _ => &[],
            };
            for &rank in singled {
                upper
                    .iter_mut()
                    .zip(&total)
                    .zip(sums(rank))
                    .for_each(|((rest, all), part)| *rest = all - part);
                visit([test(Comparison::Is, rank), test(Comparison::IsNot, rank)], [sums(rank), &upper]);
            }
            self.met.drain(..).for_each(|rank| self.slots[rank as usize] = 0);
            self.sums.clear();
        }
    }

    #[inline]
    fn sums_of(&mut self, rank: u32, stride: usize) -> &mut [f64] {
        if self.slots.len() <= rank as usize {
            self.slots.resize(rank as usize + 1, 0);
        }
        let slot = &mut self.slots[rank as usize];
        if *slot == 0 {
            self.met.push(rank);
            *slot = self.met.len() as u32;
            self.sums.resize(self.met.len() * stride, 0.0);
        }
        &mut self.sums[(*slot as usize - 1) * stride..][..stride]
    }
}

/// The first of the best of what it is offered. Sums differ by their rounding, which must not decide.
pub struct Best<T> {
    pub score: f64,
    pub found: Option<T>,
}

impl<T> Best<T> {
    pub fn above(score: f64) -> Best<T> {
        Best { score, found: None }
    }

    #[inline]
    pub fn offer(&mut self, score: f64, candidate: T) {
        if score > self.score + 1e-9 * self.score.abs() {
            *self = Best { score, found: Some(candidate) };
        }
    }
}

/// So `many` of `items`, evenly spread, or all.
pub fn thinned<T: Copy>(items: &[T], many: usize) -> Vec<T> {
    let count = items.len().min(many);
    (0..count).map(|position| items[position * items.len() / count]).collect()
}
