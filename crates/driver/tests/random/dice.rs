//! Seeded choices for the generators.

pub struct Dice(fastrand::Rng);

impl Dice {
    pub fn new(seed: u64) -> Dice {
        Dice(fastrand::Rng::with_seed(seed))
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.0.usize(..count)
    }

    pub fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    /// One of `patterns`, with each `$x` in it replaced by what `fill` gives for `x`.
    pub fn expand(&mut self, patterns: &[&str], mut fill: impl FnMut(&mut Dice, char) -> String) -> String {
        let mut pieces = self.pick(patterns).split('$');
        let first = pieces.next().unwrap_or_default().to_owned();
        pieces.fold(first, |text, piece| {
            text + &fill(self, piece.chars().next().unwrap_or_default()) + &piece[1..]
        })
    }
}
