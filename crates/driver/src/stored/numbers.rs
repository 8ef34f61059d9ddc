//! The numbers of a result that was stored as JSON, with no more digits than their bounds support.

use serde_json::Value as Json;
use trust2smv_ir::{Quantity, Shown};

use super::values::list;

pub enum StoredNumber<'a> {
    /// Null for none. What is infinite, or past the range of floats, is a string.
    Exact(&'a Json),
    Bounded(Shown),
}

/// With few runs a proven interval is far wider than the mean is uncertain, so the mean gets the digits of its error.
pub fn to_standard_error(mut shown: Shown, error: f64) -> Shown {
    let finer = Quantity::within(shown.value, shown.value - error, shown.value + error).shown(true);
    (shown.text, shown.number) = (finer.text, finer.number);
    shown
}

impl<'a> StoredNumber<'a> {
    pub fn value_of(result: &'a Json) -> StoredNumber<'a> {
        StoredNumber::new(&result["value"], &result["interval"], result)
    }

    /// Each key, with its value.
    pub fn curve_of(result: &'a Json) -> impl Iterator<Item = (&'a Json, StoredNumber<'a>)> {
        let pairs = list(&result["curve"]).iter().enumerate();
        pairs.map(|(position, pair)| {
            (&pair[0], StoredNumber::new(&pair[1], &result["curve_intervals"][position], result))
        })
    }

    fn new(value: &'a Json, interval: &Json, result: &Json) -> StoredNumber<'a> {
        let (Some(value), Json::Array(_)) = (value.as_f64(), interval) else {
            return StoredNumber::Exact(value);
        };
        // JSON has no infinity, so an end that is missing is one.
        let (low, high) = (
            interval[0].as_f64().unwrap_or(f64::NEG_INFINITY),
            interval[1].as_f64().unwrap_or(f64::INFINITY),
        );
        StoredNumber::Bounded(match result.get("estimate") {
            Some(estimate) => {
                let shown = Quantity::within(value, low, high).shown(true);
                estimate["standard_error"]
                    .as_f64()
                    .map_or(shown.clone(), |error| to_standard_error(shown, error))
            }
            None => Quantity::Near { value, low, high }.shown(false),
        })
    }

    /// `None` if there is no finite number, or too few of its digits are known.
    pub fn known(&self) -> Option<f64> {
        match self {
            StoredNumber::Exact(value) => value.as_f64(),
            StoredNumber::Bounded(shown) => shown.number,
        }
    }
}
