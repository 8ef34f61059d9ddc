//! What PRISM and Storm print. Anything but one number for each property is an error.

/// A result in the initial state, or in each state.
#[derive(Debug, Default, PartialEq)]
pub struct Results {
    pub initial: f64,
    /// The values of the variables, and the result there.
    pub by_state: Vec<(Vec<i32>, f64)>,
}

#[derive(Debug, Default, PartialEq)]
pub struct Output {
    pub states: u64,
    pub results: Vec<Results>,
}

#[derive(Debug, PartialEq)]
pub enum Unreadable {
    /// The line in which the solver reports an error.
    Error(String),
    /// Completes a sentence that starts with the solver's name.
    Unexpected(String),
}

fn number(text: &str) -> Result<f64, Unreadable> {
    let word = text.split_whitespace().next().unwrap_or_default();
    word.parse()
        .ok()
        .filter(|value: &f64| *value >= 0.0)
        .ok_or_else(|| Unreadable::Unexpected("gave a result that is no number from 0 up".to_owned()))
}

/// A line such as `3:(1,false)=0.25`.
fn state_line(line: &str) -> Option<(Vec<i32>, &str)> {
    let (position, rest) = line.split_once(":(")?;
    let (values, result) = rest.split_once(")=").filter(|_| position.parse::<u64>().is_ok())?;
    let value = |text: &str| text.parse().ok().or(text.parse::<bool>().ok().map(i32::from));
    Some((values.split(',').map(value).collect::<Option<_>>()?, result))
}

/// Reads the output for so many `properties`.
pub fn parse(text: &str, properties: usize) -> Result<Output, Unreadable> {
    let (mut states, mut results, mut by_state) = (None, Vec::new(), Vec::new());
    for line in text.lines() {
        if line.starts_with("Error") || line.starts_with("ERROR") {
            return Err(Unreadable::Error(line.to_owned()));
        } else if let Some(count) = line.strip_prefix("States:") {
            states = states.or(count.split_whitespace().next().and_then(|count| count.parse().ok()));
        } else if let Some(result) =
            line.strip_prefix("Result:").or(line.strip_prefix("Result (for initial states):"))
        {
            results.push(Results { initial: number(result)?, by_state: std::mem::take(&mut by_state) });
        } else if let Some((values, result)) = state_line(line) {
            by_state.push((values, number(result)?));
        }
    }
    match states {
        _ if results.len() != properties => {
            Err(Unreadable::Unexpected(format!("gave {} results for {properties} properties", results.len())))
        }
        Some(states) => Ok(Output { states, results }),
        None => Err(Unreadable::Unexpected("did not say how many states it found".to_owned())),
    }
}
