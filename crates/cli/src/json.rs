//! The objects that `--json` prints. `docs/cli.md` describes them; fields may be added, and never changed.

use itertools::Itertools;
use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::{Value as Json, json};
use trust2smv_driver::{
    Diagnostic, Error, ErrorKind, Num, Outcome, Quantity, Reading, Report, Size, Solver, Sources, Trace,
    TraceStep, Value,
};

pub const SCHEMA: u32 = 1;
/// The version of a trace, which users may store apart from its report.
pub const TRACE_FORMAT: u32 = 1;

pub fn number(value: &Num) -> Json {
    // Past the range of a float, the digits go as text.
    let float = || {
        serde_json::Number::from_f64(value.to_f64()).map_or_else(|| value.to_string().into(), Json::Number)
    };
    value.to_i64().map_or_else(float, Json::from)
}

fn quantity(value: &Quantity) -> Json {
    match value {
        Quantity::Exact(value) => number(value),
        Quantity::Near { .. } => value.to_f64().into(),
        Quantity::Infinite { negative } => if *negative { "-Infinity" } else { "Infinity" }.into(),
    }
}

fn reading(value: &Reading) -> Json {
    match value {
        Reading::Bool(value) => (*value).into(),
        Reading::Number(value) => number(value),
        Reading::Name(name) => name.as_str().into(),
        Reading::Undefined => Json::Null,
    }
}

fn readings<'a>(values: impl IntoIterator<Item = (&'a String, &'a Reading)>) -> Json {
    values.into_iter().map(|(name, value)| (name.clone(), reading(value))).collect()
}

fn step(step: &TraceStep, is_lockstep: bool) -> Json {
    let story = || step.deeds.iter().map(|deed| &deed.text).join(", ");
    let label = match &step.deeds[..] {
        [] => "deadlock".to_owned(),
        deeds if is_lockstep || deeds.iter().any(|deed| deed.silent) => "tau".to_owned(),
        _ => story(),
    };
    let mut object =
        json!({"label": label, "changes": readings(step.changes.iter().map(|(name, value)| (name, value)))});
    if label == "tau" {
        object["story"] = story().into();
    }
    if !step.notes.is_empty() {
        object["notes"] = step.notes.clone().into();
    }
    if !step.gauges.is_empty() {
        object["trust"] = readings(step.gauges.iter().map(|(name, _, value)| (name, value)));
    }
    object
}

pub fn trace(told: &Trace) -> Json {
    let remarks = told.remarks.iter().map(|(steps, text)| json!({"after": steps, "text": text}));
    let mut object = json!({
        "format": TRACE_FORMAT,
        "initial": readings(told.initial.iter().map(|(name, value)| (name, value))),
        "trust": readings(told.initial_gauges.iter().map(|(name, value)| (name, value))),
        "steps": told.steps.iter().map(|each| step(each, told.steps_are_silent)).collect::<Json>(),
        "loop": told.loop_start,
        "remarks": remarks.collect::<Json>(),
    });
    if let Some(detour) = &told.detour {
        object["detour"] = trace(detour);
    }
    object
}

pub fn outcome(outcome: &Outcome) -> Json {
    let mut object = json!({"name": outcome.name});
    match &outcome.value {
        Value::Verdict(verdict) => object["verdict"] = (*verdict).into(),
        Value::Number(value) => object["value"] = value.as_ref().map_or(Json::Null, quantity),
        Value::Curve(curve) => {
            object["curve"] = curve.iter().map(|(key, value)| json!([number(key), quantity(value)])).collect()
        }
        Value::Unsupported(reason) => object["unsupported"] = reason.as_str().into(),
    }
    if let Value::Number(Some(Quantity::Near { low, high, .. })) = outcome.value {
        // The ends of an estimate are open only for the sake of comparisons.
        let is_closed = outcome.estimate.is_some();
        object["interval"] =
            if is_closed { json!([low.next_up() + 0.0, high.next_down()]) } else { json!([low, high]) };
    }
    if let Some(estimate) = outcome.estimate {
        object["estimate"] =
            json!({"confidence": estimate.confidence, "runs": estimate.runs, "seed": estimate.seed});
    }
    if let Some(expect) = outcome.expect {
        object["expect"] = expect.into();
    }
    if let Some(told) = &outcome.trace {
        object["trace"] = trace(told);
    }
    object
}

pub fn notes(diagnostics: &[Diagnostic], sources: &Sources) -> Json {
    diagnostics.iter().map(|diagnostic| diagnostic.in_one_line(sources)).collect()
}

/// Each result becomes JSON only as it is written, since the traces of a large system are many.
struct Results<'a>(&'a [Outcome]);

impl Serialize for Results<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().map(outcome))
    }
}

struct WholeReport<'a>(&'a Report, &'a Sources);

impl Serialize for WholeReport<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let WholeReport(report, sources) = self;
        let mut object = serializer.serialize_map(None)?;
        object.serialize_entry("schema", &SCHEMA)?;
        object.serialize_entry("engine", report.engine.name())?;
        object.serialize_entry("states", &report.states.as_ref().map(ToString::to_string))?;
        object.serialize_entry("notes", &notes(&report.diagnostics, sources))?;
        let shown = report.diagnostics.iter().filter_map(|diagnostic| Some(json!({"code": diagnostic.code, "message": diagnostic.in_one_line(sources), "trace": trace(diagnostic.trace.as_ref()?)})));
        let shown: Vec<Json> = shown.collect();
        if !shown.is_empty() {
            object.serialize_entry("warning_traces", &shown)?;
        }
        object.serialize_entry("results", &Results(&report.outcomes))?;
        object.end()
    }
}

pub fn report<'a>(report: &'a Report, sources: &'a Sources) -> impl Serialize + 'a {
    WholeReport(report, sources)
}

pub fn size(size: Size) -> Json {
    json!({"states": size.states.to_string(), "steps": size.steps.to_string()})
}

pub fn doctor(solvers: &[(&str, Result<Solver, Error>)]) -> Json {
    let solvers = solvers.iter().map(|(name, found)| match found {
Ok(Solver { path, version, .. }) => json!({"name": name.to_lowercase(), "found": true, "path": path.display().to_string(), "version": version}),
Err(error) => json!({"name": name.to_lowercase(), "found": false, "message": error.message}),
});
    json!({"schema": SCHEMA, "version": env!("CARGO_PKG_VERSION"), "solvers": solvers.collect::<Json>()})
}

pub fn error(error: &Error) -> Json {
    let kind = match error.kind {
        ErrorKind::Usage => "usage",
        ErrorKind::Input => "input",
        ErrorKind::Model => "model",
        ErrorKind::Solver => "solver",
        _ => "limit",
    };
    let mut object = json!({"kind": kind, "message": error.message});
    if !error.diagnostics.is_empty() {
        object["codes"] = error.diagnostics.iter().map(|diagnostic| diagnostic.code).collect();
    }
    if let Some(told) = &error.trace {
        object["trace"] = trace(told);
    }
    json!({"schema": SCHEMA, "error": object})
}
