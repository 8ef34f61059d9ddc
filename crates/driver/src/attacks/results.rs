//! What trying attacks comes to.

use trust2smv_ir::{Outcome, Quantity, Value};

use crate::Comparison;

/// One attack on one trust instance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AttackResult {
    /// The name of the instance.
    pub trust: String,
    /// Its name, or what would follow its `=`.
    pub attack: String,
    /// The system without the attack against the one with it, or why there is no answer.
    pub comparison: Result<Comparison, String>,
    /// Each property without the attack, and with it.
    pub outcomes: Vec<[Outcome; 2]>,
    /// Why the attack changes no step of this model, if it changes none. Resisting it then shows nothing.
    pub does_not_apply: Option<String>,
    /// For each query with a probability or an expectation.
    pub leverage: Vec<Leverage>,
}

/// How far the attackers can move a query, choosing together among all their branches.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Leverage {
    /// Their names.
    pub attackers: Vec<String>,
    /// The query with no attack.
    pub without: Outcome,
    /// The least that they can make it.
    pub least: Play,
    /// The greatest.
    pub greatest: Play,
}

/// One end of a [`Leverage`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Play {
    /// It has the name of the query.
    pub outcome: Outcome,
    /// A measure that has this value under the attack, and so a strategy. `None` if there is no value, or the query
    /// is not one measure, written out, or the attackers can be written only as its opponents.
    pub formula: Option<String>,
}

/// What [`Input::try_attacks`](crate::Input::try_attacks) found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct AttackReport {
    /// The instances that were tried.
    pub trusts: Vec<String>,
    /// The attacks that were tried on each.
    pub attacks: Vec<String>,
    /// Whether the model has probabilities or rates, which resisting does not compare.
    pub has_chance: bool,
    /// The old name of [`AttackReport::results`].
    #[deprecated(note = "use `results()`")]
    pub assaults: Vec<AttackResult>,
}

impl Leverage {
    /// Whether one of its ends is known to differ from the value with no attack.
    pub fn is_moved_by(&self, play: &Play) -> bool {
        differ(&self.without.value, &play.outcome.value)
    }
}

impl AttackResult {
    /// The queries that the attackers can move by choosing. Drawing their branches may leave them as they were.
    pub fn movable(&self) -> impl Iterator<Item = &Leverage> {
        self.leverage.iter().filter(|each| each.is_moved_by(&each.least) || each.is_moved_by(&each.greatest))
    }

    /// Whether an observer can see the same actions with and without the attack; `None` if there is no answer.
    /// How likely they are may differ all the same: see [`AttackResult::changes`].
    pub fn is_resisted(&self) -> Option<bool> {
        self.comparison.as_ref().ok().map(|comparison| comparison.difference.is_none())
    }

    /// Those of [`AttackResult::outcomes`] that are known to differ. Two numbers whose bounds overlap are not.
    pub fn changes(&self) -> impl Iterator<Item = &[Outcome; 2]> {
        self.outcomes.iter().filter(|[before, after]| differ(&before.value, &after.value))
    }
}

impl AttackReport {
    /// By trust instance, then by attack.
    #[allow(deprecated)]
    pub fn results(&self) -> &[AttackResult] {
        &self.assaults
    }

    /// False if any attack harms. Otherwise `None` if one has no answer.
    pub fn is_resisted(&self) -> Option<bool> {
        let has = |verdict| self.results().iter().any(|result| result.is_resisted() == verdict);
        if has(Some(false)) { Some(false) } else { (!has(None)).then_some(true) }
    }
}

fn differ(first: &Value, second: &Value) -> bool {
    let apart = |a: &Quantity, b: &Quantity| a.compare(b).is_some_and(|order| order.is_ne());
    match (first, second) {
        (Value::Unsupported(_), _) | (_, Value::Unsupported(_)) => false,
        (Value::Number(Some(a)), Value::Number(Some(b))) => apart(a, b),
        (Value::Curve(a), Value::Curve(b)) => {
            a.len() != b.len() || a.iter().zip(b).any(|(a, b)| a.0 != b.0 || apart(&a.1, &b.1))
        }
        _ => first != second,
    }
}
