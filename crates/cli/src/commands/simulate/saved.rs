//! Reading the traces that `--json` wrote. Every format that a release has written must stay readable here.

use std::path::Path;

use itertools::Itertools;
use serde_json::Value as Json;
use trust2smv_driver::{Error, ErrorKind, Num, Reading, SavedStep, SavedTrace, read_text_file};

use crate::json::TRACE_FORMAT;

/// The traces in a file, each with the name of its result; of these `names` only, if any is given.
pub fn read(path: &Path, names: &[String]) -> Result<Vec<(String, SavedTrace)>, Error> {
    let failure =
        |reason: String| Error::new(ErrorKind::Input, format!("cannot replay {}: {reason}", path.display()));
    let whole: Json = serde_json::from_str(&read_text_file(path)?)
        .map_err(|error| failure(format!("it is no JSON: {error}")))?;
    let mut found = Vec::new();
    collect(&whole, "trace", &mut found);
    if found.is_empty() {
        return Err(failure(
            "it holds no trace; `check --json` gives one for each counterexample and witness".to_owned(),
        ));
    }
    if let Some(name) = names.iter().find(|name| found.iter().all(|(known, _)| known != name)) {
        return Err(failure(format!(
            "it has no trace for `{name}`, only for {}",
            found.iter().map(|(known, _)| known).join(", ")
        )));
    }
    found.retain(|(name, _)| names.is_empty() || names.iter().any(|wanted| wanted == name));
    let convert = |(name, json): (&str, &Json)| match json.get("format").map_or(Some(1), Json::as_u64) {
        Some(1) => Ok((
            name.to_owned(),
            trace(json).ok_or_else(|| failure(format!("the trace for `{name}` is damaged")))?,
        )),
        _ => Err(failure(format!(
            "its traces have format {}, and this version reads up to {TRACE_FORMAT}",
            json["format"]
        ))),
    };
    found.into_iter().map(convert).collect()
}

fn collect<'a>(json: &'a Json, name: &'a str, found: &mut Vec<(&'a str, &'a Json)>) {
    match json {
        Json::Object(object) if object.get("steps").is_some_and(Json::is_array) => found.push((name, json)),
        Json::Object(object) => {
            let name = ["name", "code"].iter().find_map(|key| object.get(*key)?.as_str()).unwrap_or(name);
            object.values().for_each(|inner| collect(inner, name, found));
        }
        Json::Array(items) => items.iter().for_each(|inner| collect(inner, name, found)),
        _ => {}
    }
}

fn readings(json: &Json) -> Option<Vec<(String, Reading)>> {
    let reading = |value: &Json| match value {
        Json::Bool(value) => Some(Reading::Bool(*value)),
        Json::Number(number) => {
            number.as_i64().map(Num::int).or_else(|| Num::from_f64(number.as_f64()?)).map(Reading::Number)
        }
        _ => value.as_str().map(|name| Reading::Name(name.to_owned())),
    };
    json.as_object()?.iter().map(|(name, value)| Some((name.clone(), reading(value)?))).collect()
}

fn trace(json: &Json) -> Option<SavedTrace> {
    let step = |step: &Json| {
        let deeds = step.get("story").unwrap_or(&step["label"]).as_str()?;
        Some(SavedStep {
            deeds: if deeds == "deadlock" { String::new() } else { deeds.to_owned() },
            changes: readings(&step["changes"])?,
        })
    };
    let remark =
        |remark: &Json| Some((remark["after"].as_u64()? as usize, remark["text"].as_str()?.to_owned()));
    Some(SavedTrace {
        initial: json.get("initial").map_or(Some(Vec::new()), readings)?,
        steps: json["steps"].as_array()?.iter().map(step).collect::<Option<_>>()?,
        loop_start: if json["loop"].is_null() { None } else { Some(json["loop"].as_u64()? as usize) },
        remarks: json["remarks"].as_array().into_iter().flatten().map(remark).collect::<Option<_>>()?,
        detour: json.get("detour").map_or(Some(None), |detour| trace(detour).map(Box::new).map(Some))?,
    })
}
