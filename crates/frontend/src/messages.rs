//! What several languages say in the same words.

use trust2smv_ir::{Code, Diagnostic, Span};

pub fn vacuous_premise(property: &str, premise: Span) -> Diagnostic {
    let title =
        format!("`{property}` holds, but this premise is never true, so its implication says nothing");
    Diagnostic::of(Code::VacuousPremise, title).at(premise)
}

/// The name of a formula that has none of its own, from its position.
pub fn formula_name(position: usize) -> String {
    format!("formula{}", position + 1)
}

pub fn too_many_values(span: Span, what: &str) -> Diagnostic {
    Diagnostic::of(Code::SizeLimit, format!("limit reached: more than {} {what}", trust2smv_ir::Domain::LARGEST))
        .at(span)
        .advise("this limit cannot be raised, since the solvers count in 32 bits; use a smaller range or a coarser step")
}
