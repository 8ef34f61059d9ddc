//! From what PRISM or Storm printed to the value of a measure.

use trust2smv_engine::{Asked, Told};
use trust2smv_ir::{Answer, Chance, Measure, Model, NoAnswer, Payoff, Quantity, State, Tally};
use trust2smv_prism::output::Results;
use trust2smv_prism::{Asking, Query, View};

/// What a solver's result is trusted to, relatively and absolutely.
const ERRORS: (f64, f64) = (1e-6, 1e-9);

/// The relative error of a sum over a few thousand steps, which waits for nothing to converge.
const ROUNDING_ALONE: f64 = 1e-10;

/// What a solver did that cannot be right.
type Blunder = &'static str;

/// `results` has those of each of [`Query::properties`].
pub fn told(
    (model, asking, view): (&Model, &Asking, &View),
    asked: Asked,
    query: &Query,
    results: &[Results],
) -> Result<Answer<Told>, Blunder> {
    let payoff = model.exprs.as_objective(asked.measure).ok_or("was asked what is no measure")?.payoff;
    let relative = if view.is_cut_off() { ROUNDING_ALONE } else { ERRORS.0 };
    let mut told = Vec::new();
    for (state, results) in by_state(asking, asked.everywhere, results)? {
        let (provisos, results) = results.split_at(query.provisos.len());
        if let Some((proviso, _)) = query.provisos.iter().zip(provisos).find(|(_, holds)| **holds == 0.0) {
            let place = if asked.everywhere { " in some reachable state" } else { "" };
            let reason = format!("this `total_until` has no value{place}, since {}", proviso.failure);
            return Ok(Err(NoAnswer::Unsupported(reason)));
        }
        results.iter().try_for_each(|&result| check(payoff, view, result))?;
        let counts_steps = model.chance != Chance::Ctmc
            && matches!(payoff, Payoff::Plain(measured) if measured.measure == Measure::TimeUntil);
        told.push((state, quantity(query, results, relative, counts_steps)));
    }
    Ok(Ok(told))
}

/// The states of the source, each with its result for each property.
fn by_state(
    asking: &Asking,
    everywhere: bool,
    results: &[Results],
) -> Result<Vec<(State, Vec<f64>)>, Blunder> {
    if !everywhere {
        return Ok(vec![(asking.start(), results.iter().map(|results| results.initial).collect())]);
    }
    let mut found = Vec::new();
    for (position, (values, _)) in results[0].by_state.iter().enumerate() {
        let Some(state) = asking.state(values).ok_or("printed a state that is not one of the model")? else {
            continue;
        };
        let result = |results: &Results| {
            results.by_state.get(position).filter(|row| row.0 == *values).map(|row| row.1)
        };
        let results = results.iter().map(result).collect::<Option<_>>();
        found.push((state, results.ok_or("printed other states for one property than for the next")?));
    }
    Ok(found)
}

fn check(payoff: Payoff, view: &View, result: f64) -> Result<(), Blunder> {
    let measure = match payoff {
        Payoff::Plain(measured) => measured.measure,
        Payoff::Earned(_, Tally::Until(_)) if view.is_signed() && result.is_finite() => return Ok(()),
        Payoff::Earned(..) => Measure::Expected,
    };
    match measure {
        _ if result < 0.0 => Err("gave a result that is no number from 0 up"),
        Measure::Expected if result.is_infinite() => Err("gave an infinite mean"),
        Measure::TimeUntil | Measure::Expected => Ok(()),
        _ if result > 1.0 + ERRORS.0 => Err("gave a probability above 1"),
        _ => Ok(()),
    }
}

fn quantity(query: &Query, results: &[f64], relative: f64, counts_steps: bool) -> Quantity {
    let mut value = query.offset.to_f64();
    let mut radius = f64::EPSILON * value.abs();
    for (term, &result) in query.terms.iter().zip(results) {
        if result.is_infinite() {
            return Quantity::Infinite { negative: false };
        }
        // The probabilities of each step are rounded, and over very many steps that adds up.
        let drift = if counts_steps { 4.0 * f64::EPSILON * result } else { 0.0 };
        let factor = term.factor.to_f64();
        radius += ((relative + drift) * result.abs() + ERRORS.1) * factor.abs();
        value += factor * result;
    }
    Quantity::within(value, value - radius, value + radius)
}
