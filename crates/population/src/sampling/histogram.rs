//! Values in bins.

use itertools::Itertools;

use crate::results::Bin;

const MOST_BINS: usize = 20;

/// A bin for each value, if those are few. Otherwise all have one width, which is a round number.
pub fn histogram(values: &[f64]) -> Vec<Bin> {
    let sorted = values.iter().copied().sorted_by(f64::total_cmp).collect_vec();
    // Sums in floats that should be equal differ in their last digits.
    let alike = sorted.chunk_by(|a, b| (a - b).abs() <= 1e-12 * a.abs()).take(MOST_BINS + 1).collect_vec();
    if alike.len() <= MOST_BINS {
        return alike
            .into_iter()
            .map(|all| Bin { from: all[0], to: all[0], runs: all.len() as u64 })
            .collect();
    }
    let (low, high) = (sorted[0], sorted[sorted.len() - 1]);
    let least = (high - low) / MOST_BINS as f64;
    let tens = least.log10().floor() as i32;
    let digit = [1.0, 2.0, 5.0].into_iter().find(|digit| digit * 10f64.powi(tens) >= least).unwrap_or(10.0);
    // Dividing by a power of ten gives the float nearest to a short decimal; multiplying by its inverse does not.
    let edge =
        |nth: f64| if tens < 0 { nth * digit / 10f64.powi(-tens) } else { nth * digit * 10f64.powi(tens) };
    let first = (low / edge(1.0)).floor() - 1.0;
    let edges = (0..).map(|nth| edge(first + f64::from(nth))).take(MOST_BINS + 5).tuple_windows();
    let below = |edge: f64| sorted.partition_point(|&value| value < edge) as u64;
    let bins = edges.filter(|&(from, to)| to > low && from <= high);
    bins.map(|(from, to)| Bin { from, to, runs: below(to) - below(from) }).collect()
}

#[cfg(test)]
mod tests {
    use super::histogram;

    #[test]
    fn each_value_is_in_one_bin() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let (scale, shift) = (10f64.powi(random.i32(-6..6)), f64::from(random.i32(-300..300)));
            let kinds = random.i32(1..400);
            let values: Vec<f64> =
                (0..200).map(|_| (shift + f64::from(random.i32(0..kinds))) * scale).collect();
            let bins = histogram(&values);
            assert!(bins.len() <= 22 && bins.iter().map(|bin| bin.runs).sum::<u64>() == 200, "{bins:?}");
            for bin in bins {
                let inside =
                    values.iter().filter(|&&value| value == bin.from || (bin.from..bin.to).contains(&value));
                assert_eq!(inside.count() as u64, bin.runs);
            }
        }
    }
}
