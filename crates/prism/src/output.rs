//! What PRISM and Storm print, line by line.

/// A result in the initial state, or in each state.
#[derive(Debug, Default, PartialEq)]
pub struct Results {
    pub initial: f64,
    /// The values of the variables, and the result there.
    pub by_state: Vec<(Vec<i32>, f64)>,
}

#[derive(Debug, PartialEq)]
pub enum Line {
    /// The size of the model.
    States(u64),
    /// The solver turns to the next property.
    Checking,
    /// The values of the variables, and the result there.
    State(Vec<i32>, f64),
    /// The result in the initial state, which comes last.
    Result(f64),
    /// A result that is neither a number nor a truth value, which counts as 0 or 1.
    NoNumber,
    OutOfMemory,
    /// PRISM goes on after most errors, and then exits with 0.
    Error,
    /// From Storm's log, as is a warning.
    LoggedError,
    Warning,
    Other,
}

const OUT_OF_MEMORY: [&str; 3] = ["OutOfMemoryError", "Out of memory", "bad_alloc"];

fn number(text: &str) -> Option<f64> {
    let word = text.split_whitespace().next()?;
    word.parse().ok().or(word.parse::<bool>().ok().map(f64::from)).filter(|value: &f64| !value.is_nan())
}

/// A line such as `3:(1,false)=0.25`.
fn state_line(line: &str) -> Option<(Vec<i32>, &str)> {
    let (position, rest) = line.split_once(":(")?;
    let (values, result) = rest.split_once(")=").filter(|_| position.parse::<u64>().is_ok())?;
    let value = |text: &str| text.parse().ok().or(text.parse::<bool>().ok().map(i32::from));
    Some((values.split(',').map(value).collect::<Option<_>>()?, result))
}

pub fn read(line: &str) -> Line {
    if let Some((values, result)) = state_line(line) {
        return number(result).map_or(Line::NoNumber, |result| Line::State(values, result));
    }
    if let Some(result) = line.strip_prefix("Result:").or(line.strip_prefix("Result (for initial states):")) {
        return number(result).map_or(Line::NoNumber, Line::Result);
    }
    let states = line.strip_prefix("States:").and_then(|rest| rest.split_whitespace().next()?.parse().ok());
    match states {
        Some(states) => Line::States(states),
        _ if line.starts_with("Model checking:") || line.starts_with("Model checking property") => {
            Line::Checking
        }
        _ if OUT_OF_MEMORY.iter().any(|words| line.contains(words)) => Line::OutOfMemory,
        _ if line.starts_with("Error") => Line::Error,
        _ if line.starts_with("ERROR") => Line::LoggedError,
        _ if line.trim_start().starts_with("WARN") => Line::Warning,
        _ => Line::Other,
    }
}
