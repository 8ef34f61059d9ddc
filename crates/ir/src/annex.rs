//! What is known of a model beyond [`Model`](crate::Model), whose fields are fixed by the released interface.

use crate::ids::AgentId;
use crate::model::Gauge;

/// It stands beside a compiled model, and is indexed by that model's ids.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Annex {
    /// The `def`s that traces show, each with the name of the property that reads it.
    pub defs: Vec<(String, Gauge)>,
    /// Who carries out the attack that was applied, each with the kind of its part, such as `lie`.
    pub attackers: Vec<(String, AgentId)>,
}
