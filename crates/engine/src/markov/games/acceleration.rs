//! Anderson acceleration (Anderson 1965): the next guess is the mixture of the last few whose change is least.
//! Nothing rests on it, since errors are proven from the result alone.

/// So many differences between guesses are mixed.
const DEPTH: usize = 4;
/// A mixture is made after so many sweeps, in which the quick parts of the error die down.
const STRIDE: u32 = 4;
/// After so many mixtures that made things worse, sweeps go on alone, which surely converges.
const MAX_FAILURES: u32 = 8;

#[derive(Default)]
pub struct Accelerator {
    sweeps: u32,
    failures: u32,
    /// Where the current stride started.
    start: Vec<f64>,
    /// For each of the last strides, where it ended and how far it moved.
    history: Vec<(Vec<f64>, Vec<f64>)>,
    last_change: f64,
}

impl Accelerator {
    /// To be called after each sweep, with the greatest `change` in it.
    pub fn advance(&mut self, values: &mut [f64], change: f64) {
        self.sweeps += 1;
        if !self.sweeps.is_multiple_of(STRIDE) || self.failures >= MAX_FAILURES {
            return;
        }
        if let Some((unmixed, _)) = self.history.last().filter(|_| change > 4.0 * self.last_change) {
            values.copy_from_slice(unmixed);
            self.failures += 1;
            self.history.clear();
        } else if !self.start.is_empty() {
            let (mut end, mut moved) =
                if self.history.len() > DEPTH { self.history.remove(0) } else { Default::default() };
            end.clear();
            end.extend_from_slice(values);
            moved.clear();
            moved.extend(values.iter().zip(&self.start).map(|(value, start)| value - start));
            self.history.push((end, moved));
            self.mix(values);
            self.last_change = change;
        }
        self.start.clear();
        self.start.extend_from_slice(values);
    }

    fn mix(&self, values: &mut [f64]) {
        let Some(((end, moved), earlier)) = self.history.split_last() else { return };
        // The normal equations for the least `moved - Σ share * (moved - earlier moved)`.
        let mut normal = [[0.0; DEPTH + 1]; DEPTH];
        let columns: [&[f64]; DEPTH] =
            std::array::from_fn(|position| &earlier.get(position).map_or(moved, |past| &past.1)[..]);
        for (node, &last) in moved.iter().enumerate() {
            let terms: [f64; DEPTH + 1] = std::array::from_fn(|position| {
                last - columns.get(position).map_or(0.0, |column| column[node])
            });
            for (row, factor) in normal.iter_mut().zip(terms) {
                row.iter_mut().zip(terms).for_each(|(sum, term)| *sum += factor * term);
            }
        }
        for (share, (past, _)) in
            solved(normal).into_iter().zip(earlier).filter(|(share, _)| share.is_finite())
        {
            values
                .iter_mut()
                .zip(end.iter().zip(past))
                .for_each(|(value, (end, past))| *value -= share * (end - past));
        }
    }
}

/// Gauss-Jordan elimination on a symmetric system. An unknown that adds nothing to the others is 0.
fn solved(mut rows: [[f64; DEPTH + 1]; DEPTH]) -> [f64; DEPTH] {
    let sizes: [f64; DEPTH] = std::array::from_fn(|position| rows[position][position]);
    // The latest guesses come first.
    for pivot in (0..DEPTH).rev() {
        let divisor = rows[pivot][pivot];
        let scaled =
            rows[pivot].map(|entry| if divisor > 1e-12 * sizes[pivot] { entry / divisor } else { 0.0 });
        for row in &mut rows {
            let factor = row[pivot];
            row.iter_mut().zip(scaled).for_each(|(entry, scaled)| *entry -= factor * scaled);
        }
        rows[pivot] = scaled;
    }
    rows.map(|row| row[DEPTH])
}
