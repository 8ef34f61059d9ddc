//! Why a model does not compile with its parameters open.

use trust2smv_ir::{Code, Control, Diagnostic};

use crate::{Error, Input, Settings};

/// Tells an error that the model has anyway at this `place` from one that comes of leaving a parameter open.
pub fn refusal(input: &Input, open: &Settings, place: &str, error: Error) -> Error {
    let with_open = |names: &[String]| {
        let mut settings = open.clone();
        settings.varied = names.to_vec();
        input.load(&settings).err()
    };
    let code = |error: &Error| error.diagnostics.first().map(|first| first.code);
    if let Some(own) = with_open(&[]).filter(|own| code(own) == code(&error)) {
        return in_own_words(own, &open.varied, place);
    }
    let blamed = open.varied.iter().find(|&name| with_open(std::slice::from_ref(name)).is_some());
    let name = blamed.unwrap_or(&open.varied[0]);
    let title =
        format!("`{name}` cannot be varied: it sizes or shapes the model, so this needs one fixed value");
    let mut refusal = Diagnostic::of(Code::BadSetting, title)
        .hint(format!("`sweep` checks it at each value of a list, such as {}=1..5", Control::Define(name)));
    refusal.labels.extend(error.diagnostics.iter().flat_map(|it| &it.labels).next().cloned());
    Error::diagnosed(vec![refusal], error.sources)
}

/// The values of the varied parameters were given as definitions, which the user never wrote.
fn in_own_words(mut error: Error, names: &[String], place: &str) -> Error {
    if error.diagnostics.is_empty() {
        return error;
    }
    for diagnostic in &mut error.diagnostics {
        diagnostic.title = match diagnostic.is(Code::UnknownSetting) {
            true => names.iter().fold(diagnostic.title.clone(), |title, name| {
                title.replace(&format!("{}:", Control::Define(name)), &format!("`{name}` cannot be varied:"))
            }),
            false => format!("at {place}, {}", diagnostic.title),
        };
    }
    Error::diagnosed(error.diagnostics, error.sources)
}
