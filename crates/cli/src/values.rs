//! Reading the value of a flag.

use std::time::Duration;

use itertools::Itertools;
use trust2smv_driver::Limit;

pub fn shard(text: &str) -> Result<(usize, usize), String> {
    let numbers = text.split_once('/').and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
    numbers
        .filter(|&(index, count)| (1..=count).contains(&index))
        .ok_or_else(|| "write it as I/N, with I from 1 to N".to_owned())
}

pub fn definition(text: &str) -> Result<(String, String), String> {
    let (key, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    Ok((key.trim().to_owned(), value.to_owned()))
}

pub fn limit(text: &str) -> Result<(Limit, usize), String> {
    let (name, value) = definition(text)?;
    let limit = Limit::all()
        .find(|limit| limit.name() == name)
        .ok_or_else(|| format!("the limits are {}", Limit::all().map(Limit::name).join(", ")))?;
    let value = value
        .trim()
        .parse::<f64>()
        .ok()
        .filter(|value| value.fract() == 0.0 && (1.0..=Limit::HIGHEST as f64).contains(value));
    Ok((limit, value.ok_or_else(|| format!("give a whole number from 1 to {}", Limit::HIGHEST))? as usize))
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration
        .filter(|duration| !duration.is_zero())
        .ok_or_else(|| "give a number of seconds above 0".to_owned())
}

/// A bare number is in MiB.
pub fn size(text: &str) -> Result<u64, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let shift = match unit.to_uppercase().trim_end_matches('B').trim_end_matches('I') {
        "K" => 10,
        "M" => 20,
        "" if unit.is_empty() => 20,
        "G" => 30,
        "T" => 40,
        _ => return Err("the units are K, M, G and T".to_owned()),
    };
    let bytes = number.trim().parse::<f64>().map(|number| number * (1u64 << shift) as f64);
    bytes
        .ok()
        .filter(|&bytes| bytes >= (1 << 20) as f64)
        .map(|bytes| bytes as u64)
        .ok_or_else(|| "give a size of 1M or more, such as 4G".to_owned())
}
