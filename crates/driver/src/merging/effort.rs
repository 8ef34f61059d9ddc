//! A bound on the work of an analysis. It counts, and reads no clock, so results are the same from run to run.

#[derive(Clone, Copy)]
pub struct Effort(pub u64);

impl Effort {
    /// `None` once it is used up.
    pub fn spend(&mut self, amount: usize) -> Option<()> {
        self.0 = self.0.checked_sub(amount as u64)?;
        Some(())
    }
}
