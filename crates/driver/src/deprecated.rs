//! Names that were released and have since been replaced.

/// The old name of [`AttackResult`](crate::AttackResult).
#[deprecated(note = "renamed to `AttackResult`")]
pub type Assault = crate::attacks::AttackResult;
