//! The errors and warnings of a run, which read the same whether the model was unrolled or is sampled as it is.

use std::fmt::Display;

use itertools::Itertools;
use trust2smv_ir::{Code, Diagnostic, Num};

use crate::strategy::Strategy;

/// A message lists no more values of a set.
const MOST_LISTED: usize = 8;
const LAZINESS: &str = "`and`, `or`, `->` and `?:` evaluate only what they need";

/// The first few of so many values, and the last. `name` tells each by its position.
pub fn listing(count: usize, name: impl Fn(usize) -> String) -> String {
    let listed = (0..count.min(MOST_LISTED)).map(&name).join(", ");
    match count {
        0 => "nothing".to_owned(),
        _ if count > MOST_LISTED => format!("{listed} and so on to {}", name(count - 1)),
        _ => listed,
    }
}

pub fn division_by_zero() -> Diagnostic {
    Diagnostic::of(Code::DivisionByZero, "division by zero")
        .hint(format!("test the divisor first; {LAZINESS}"))
}

pub fn no_real_value() -> Diagnostic {
    Diagnostic::of(
        Code::NoRealValue,
        format!("this has no real value of at most {} binary digits", Num::max_bits()),
    )
}

pub fn negative_weight() -> Diagnostic {
    Diagnostic::of(Code::BadWeight, "a weight is negative")
        .advise("guard the move with `when`, or keep the weight at 0 or above with `max`")
}

pub fn bad_probability() -> Diagnostic {
    Diagnostic::of(Code::BadWeight, "a probability lies outside 0..1, so a weight is negative")
        .advise("keep it in range with `min` and `max`")
}

pub fn out_of_range(variable: &str, range: &str) -> Diagnostic {
    Diagnostic::of(Code::OutOfRange, format!("the value for `{variable}` lies outside its range {range}"))
        .advise("guard the move with `when`, use `min` or `max`, or widen the range")
}

pub fn conflict(variable: &str, is_truth: bool) -> Diagnostic {
    let title = match is_truth {
        true => format!("one move makes `{variable}` both true and false"),
        false => format!("one move gives `{variable}` two different values"),
    };
    Diagnostic::of(Code::ConflictingEffects, title)
}

pub fn two_writers(variable: &str) -> Diagnostic {
    Diagnostic::of(Code::TwoWriters, format!("two agents may write `{variable}` in one step"))
        .advise("with `dtmc` or `mdp`, nothing says who would win; give each agent its own variable")
}

/// `text` is the expression that is `none`.
pub fn uses_none(text: &str) -> Diagnostic {
    match text {
        "none" => Diagnostic::of(Code::UsesNone, "`none` is no agent and no group"),
        _ => {
            Diagnostic::of(Code::UsesNone, format!("`{text}` is `none` here, which is no agent and no group"))
                .hint(format!("test `{text} != none` first; {LAZINESS}"))
        }
    }
}

/// With no `value` for `none`. `listed` is what its type has.
pub fn cannot_hold(variable: &str, value: Option<&str>, listed: &str) -> Diagnostic {
    let hint = value.map_or("add `or none` to its type".to_owned(), |_| format!("its type has {listed}"));
    Diagnostic::of(Code::OutsideType, format!("`{variable}` cannot hold `{}`", value.unwrap_or("none")))
        .hint(hint)
}

pub fn no_such_index(array: &str, index: Option<&str>, listed: &str) -> Diagnostic {
    let title =
        index.map_or(format!("`{array}` has no such index"), |it| format!("`{array}` has no index `{it}`"));
    Diagnostic::of(Code::NoSuchIndex, title).hint(format!("the indices are {listed}"))
}

/// With the `ends` of the family, if it has members.
pub fn no_such_member(family: &str, member: &str, ends: Option<[String; 2]>) -> Diagnostic {
    let hint = ends
        .map_or("it has no members".to_owned(), |[first, last]| format!("it runs from {first} to {last}"));
    Diagnostic::of(Code::NoSuchMember, format!("the family `{family}` has no member {member}")).hint(hint)
}

/// With the `score` if that is a constant.
pub fn no_score<'a>(score: Option<&Num>, scores: impl IntoIterator<Item = &'a Num>) -> Diagnostic {
    let error = match score {
        Some(score) => {
            Diagnostic::of(Code::UnknownScore, format!("{score} is not a score of the trust model"))
        }
        None => Diagnostic::of(Code::OutsideType, "this is not a score of the trust model"),
    };
    error.hint(format!("its scores are {}", itertools::join(scores, ", ")))
}

/// Fails unless it is a number of steps, or a time where the model `is_timed`.
pub fn check_horizon(value: &Num, is_timed: bool) -> Result<(), Diagnostic> {
    if !value.is_negative() && (is_timed || value.to_i64().is_some()) {
        return Ok(());
    }
    let wanted = if is_timed { "a time from 0 up" } else { "a whole number of steps from 0 up" };
    Err(Diagnostic::of(Code::BadTemporalBound, format!("a bound must be {wanted}, not {value}")))
}

pub fn discount_in_time() -> Diagnostic {
    Diagnostic::of(Code::UndefinedMeasure, "`discounted` counts steps, so a `ctmc` has none")
        .advise("use `total(R, time)` or `average(R)`")
}

pub fn check_discount(value: &Num) -> Result<(), Diagnostic> {
    if Num::ZERO < *value && *value < Num::ONE {
        return Ok(());
    }
    Err(Diagnostic::of(
        Code::UndefinedMeasure,
        format!("a discount must be above 0 and below 1, not {value}"),
    ))
}

pub fn frozen_decay(variable: &str) -> Diagnostic {
    let title =
        format!("rounding undoes this change of `{variable}`, so it stops short of where the formula leads");
    Diagnostic::of(Code::FrozenDecay, title)
        .advise("a change of less than half a step is lost; give the variable a finer `step`")
}

pub fn ambiguous_mark() -> Diagnostic {
    let title = "the system is not well defined: this `obs` can have two pending marks to choose from";
    Diagnostic::of(Code::AmbiguousMark, title)
        .advise("rate each interaction before the next, or say whom to rate with `obs(J, v)`")
}

/// `written` is the text of the bound.
pub fn count_at_bound(bound: i32, written: &str) -> Diagnostic {
    let title =
        format!("an opinion count reaches the bound of {bound}, so the results speak of the bounded system");
    Diagnostic::of(Code::CountAtBound, title).hint(format!(
        "raise the bound to see whether they change, or keep the ratio of the counts with `bound {written} halving;`"
    ))
}

pub fn both_counts_at_bound(bound: i32, written: &str) -> Diagnostic {
    let title = format!(
        "two counts of one opinion both reach the bound of {bound}, so in the long run trust tells the bound and not the behaviour"
    );
    Diagnostic::of(Code::BothCountsAtBound, title).hint(format!(
        "a higher bound only puts this off; write `bound {written} halving;`, which keeps the ratio of the counts, or use a model that forgets, such as std/aging or std/window",
    ))
}

pub fn dead_action(action: &str, needs_mark: bool) -> Diagnostic {
    let hint = "it is never reached, or it needs a pending mark, which only a `high sync`, a `low sync` or a `broadcast` leaves";
    Diagnostic::of(Code::DeadAction, format!("`{action}` can never fire"))
        .hint(needs_mark.then(|| hint.to_owned()))
}

pub fn spare_rule(chooser: impl Display) -> Diagnostic {
    let title = format!(
        "{chooser} reaches a choice that the strategy was not made for, and takes the first branch that it lists"
    );
    Diagnostic::of(Code::NoRuleFits, title)
        .advise("that is harmless after its query's goal or horizon; elsewhere, find the strategy anew")
}

pub fn followed(strategy: &Strategy) -> Diagnostic {
    let subject = match &strategy.players[..] {
        [] => "the scheduler keeps".to_owned(),
        [only] => format!("{only} keeps"),
        players => format!("{} keep", players.iter().join(", ")),
    };
    Diagnostic::of(Code::Followed, format!("{subject} to the rules of {}", strategy.source))
}

/// Why a strategy is of no use in some state.
pub fn no_rule_fits<'a>(chooser: impl Display, branches: impl Iterator<Item = &'a str>) -> Diagnostic {
    let reason = format!("no rule fits where {chooser} chooses among {}", quoted(branches));
    Diagnostic::of(Code::UnfitStrategy, format!("{}: {reason}", super::followed::UNFIT))
}

/// The first few of `names`, in quotes.
pub fn quoted<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let mut names = names.unique();
    let first = names.by_ref().take(MOST_LISTED).map(|name| format!("`{name}`")).join(", ");
    if names.next().is_some() { first + ", ..." } else { first }
}
