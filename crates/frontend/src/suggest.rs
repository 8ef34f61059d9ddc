//! Guessing what a misspelt name was meant to be.

use trust2smv_ir::{Code, Diagnostic, Span};

pub fn unknown<'a>(
    what: &str,
    name: &str,
    span: Span,
    known: impl IntoIterator<Item = &'a str>,
) -> Diagnostic {
    Diagnostic::of(Code::UnknownName, format!("unknown {what} `{name}`"))
        .at(span)
        .hint(did_you_mean(name, known))
}

/// A hint that names the closest of `candidates`, if one is close.
pub fn did_you_mean<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let lower = name.to_lowercase();
    let scored = candidates.into_iter().filter(|&candidate| candidate != name);
    let (distance, best) =
        scored.map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate)).min()?;
    let length = name.chars().count();
    (distance <= length.div_ceil(3) && distance < length).then(|| format!("did you mean `{best}`?"))
}
