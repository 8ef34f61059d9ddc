//! The play that reaches a query's `min` or `max` value, as rules in the model's own words.

mod census;
mod choosers;
mod json;
mod results;
mod search;
mod subject;
mod telling;
mod vocabulary;

pub use results::{RuleGroup, ShortStrategy, StrategyOptions, StrategyReport};
