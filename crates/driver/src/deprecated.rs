//! Names that were released and have since been replaced.

use crate::{AttackReport, AttackResult, Error, Input, Options, Relation, Settings};

/// The old name of [`AttackResult`].
#[deprecated(note = "renamed to `AttackResult`")]
pub type Assault = AttackResult;

/// The old name of [`AttackReport`].
#[deprecated(note = "renamed to `AttackReport`")]
pub type Resistance = AttackReport;

impl Input {
    /// The old name of [`Input::try_attacks`].
    #[deprecated(note = "renamed to `try_attacks`")]
    pub fn resistance(
        &self,
        settings: &Settings,
        relation: Relation,
        options: &Options,
    ) -> Result<AttackReport, Error> {
        self.try_attacks(settings, relation, options)
    }
}
