//! Confidence intervals for a mean.

use crate::Quantity;

/// The mean of some values, and the sum of their squared distances from it.
#[derive(Clone, Copy, Default)]
pub struct Moments {
    count: f64,
    mean: f64,
    spread: f64,
}

impl Moments {
    pub fn of(value: f64) -> Moments {
        Moments { count: 1.0, mean: value, spread: 0.0 }
    }

    pub fn merge(self, other: Moments) -> Moments {
        let (count, distance) = (self.count + other.count, other.mean - self.mean);
        let share = other.count / count.max(1.0);
        Moments {
            count,
            mean: self.mean + distance * share,
            spread: self.spread + other.spread + distance * distance * self.count * share,
        }
    }

    /// For values from `low` to `high`, by Chernoff's bound with the relative entropy (Hoeffding 1963,
    /// theorem 1). The interval misses the true mean with a chance of at most `risk`.
    pub fn chernoff(self, (low, high): (f64, f64), risk: f64) -> Quantity {
        let share = if high > low { ((self.mean - low) / (high - low)).clamp(0.0, 1.0) } else { 0.0 };
        let term = |a: f64, b: f64| if a > 0.0 { a * (a / b).ln() } else { 0.0 };
        let is_plausible =
            |mean: f64| self.count * (term(share, mean) + term(1.0 - share, 1.0 - mean)) <= (2.0 / risk).ln();
        let [least, greatest] = [0.0, 1.0].map(|end| {
            let halve = |(inside, outside): (f64, f64), _| {
                let middle = inside.midpoint(outside);
                if is_plausible(middle) { (middle, outside) } else { (inside, middle) }
            };
            low + (high - low) * (0..64).fold((share, end), halve).1
        });
        Quantity::within(self.mean, least, greatest)
    }

    /// The same by the empirical Bernstein bound (Maurer and Pontil 2009, theorem 4), which is narrower
    /// where the values use little of their range.
    pub fn bernstein(self, (low, high): (f64, f64), risk: f64) -> Quantity {
        let logarithm = (4.0 / risk).ln();
        let radius = (2.0 * logarithm).sqrt() * self.standard_error()
            + 7.0 * (high - low) * logarithm / (3.0 * (self.count - 1.0));
        Quantity::within(self.mean, (self.mean - radius).max(low), (self.mean + radius).min(high))
    }

    /// What both of those leave, each with half of the risk.
    pub fn bounded(self, range: (f64, f64), risk: f64) -> Quantity {
        let [a, b] =
            [Moments::chernoff, Moments::bernstein].map(|method| method(self, range, risk / 2.0).ends());
        Quantity::Near { value: a[1], low: a[0].max(b[0]), high: a[2].min(b[2]) }
    }

    /// For values without a known range, by the central limit theorem, which holds only for many runs.
    pub fn normal(self, risk: f64) -> Quantity {
        let radius = (2.0 * (2.0 / risk).ln()).sqrt() * self.standard_error();
        Quantity::within(self.mean, self.mean - radius, self.mean + radius)
    }

    pub fn standard_error(self) -> f64 {
        (self.spread / (self.count - 1.0) / self.count).sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_miss_no_more_often_than_stated() {
        let mut random = fastrand::Rng::with_seed(1);
        for chance in [0.001, 0.05, 0.5, 0.99] {
            let (mut misses, mut widths) = ([0; 2], [0.0; 2]);
            for _ in 0..1000 {
                let values = (0..400).map(|_| Moments::of(if random.f64() < chance { 3.0 } else { -1.0 }));
                let moments = values.fold(Moments::default(), Moments::merge);
                for (kind, method) in [Moments::chernoff, Moments::bernstein].into_iter().enumerate() {
                    let [low, _, high] = method(moments, (-1.0, 3.0), 0.1).ends();
                    misses[kind] += usize::from(!(low..=high).contains(&(4.0 * chance - 1.0)));
                    widths[kind] += (high - low) / 1000.0;
                }
            }
            assert!(misses.iter().all(|&misses| misses <= 100), "{chance}: {misses:?}");
            assert!(widths.iter().all(|&width| width < 0.8), "{chance}: {widths:?}");
        }
    }
}
