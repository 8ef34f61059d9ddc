//! What typing finds wrong, and grounding judges.

use trust2smv_ir::{Code, Diagnostic, Span};

/// An expression that can have no value. That is an error only if its value is needed, which may depend on the
/// values of constants, so grounding has the last word.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fault {
    pub error: Diagnostic,
    /// What cannot be evaluated: the place of the error, or the call whose arguments lead to it.
    pub site: Span,
    /// The name of the declaration that it is in, if nothing uses that.
    pub unused: Option<String>,
}

impl Fault {
    /// What to say of it if its value is not needed.
    pub fn as_warning(&self) -> Diagnostic {
        let reason = match &self.unused {
            Some(name) => format!("this would be an error if `{name}` were used"),
            None => {
                "this would be an error if it were evaluated; with these constants it is skipped".to_owned()
            }
        };
        let hint = self.error.hint.as_ref().map_or(reason.clone(), |hint| format!("{hint}; {reason}"));
        Diagnostic { code: Code::FaultInUnusedDef.text(), ..self.error.clone() }.hint(hint)
    }
}
