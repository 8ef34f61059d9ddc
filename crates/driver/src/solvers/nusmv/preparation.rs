//! What is done to a model before it is encoded for NuSMV.

use trust2smv_engine::Explicit;
use trust2smv_ir::passes::narrow_ranges;
use trust2smv_ir::{Answer, Budget, Checker, Code, Control, Diagnostic, Model, NoAnswer};
use trust2smv_smv::{Listing, MAX_LISTED_STATES};

use crate::options::{Options, TrustEncoding};

/// NuSMV takes time quadratic in the values of a variable. Up to this many, that is not noticed.
const WORTH_NARROWING: u64 = 128;
/// With this many it takes seconds.
const SLOW: u64 = 2_000;

/// Returns whether any range changed.
pub fn narrow(model: &mut Model) -> Answer<bool> {
    narrow_ranges(model, WORTH_NARROWING)
}

/// A warning for each declaration that is still too wide in a model that was [narrowed](narrow).
pub fn warnings_of_width(model: &Model) -> Vec<Diagnostic> {
    let mut wide: Vec<_> = model.variables.iter().filter(|variable| variable.domain.size() > SLOW).collect();
    wide.sort_by_key(|variable| (variable.span.file, variable.span.start));
    wide.dedup_by_key(|variable| variable.span);
    let warning = |variable: &trust2smv_ir::Variable| {
        let (name, size) = (&variable.name, variable.domain.size());
        Diagnostic::of(Code::WideRange, format!("`{name}` has {size} values, so NuSMV may take very long"))
            .at(variable.span)
            .hint(format!("narrow its range, or check the model with {}", Control::Engine("auto")))
    };
    wide.into_iter().map(warning).collect()
}

/// The same for a model as it was loaded.
pub fn wide_ranges(model: &Model) -> Answer<Vec<Diagnostic>> {
    if model.variables.iter().all(|variable| variable.domain.size() <= SLOW) {
        return Ok(Vec::new());
    }
    let mut narrowed = model.clone();
    narrow(&mut narrowed)?;
    Ok(warnings_of_width(&narrowed))
}

/// The encoding that `options` ask for, with the listing of the states if it needs one.
pub fn trust_encoding(
    model: &Model,
    options: &Options,
    budget: &Budget,
) -> Answer<trust2smv_smv::TrustEncoding> {
    if options.trust_encoding == TrustEncoding::Symbolic
        || !model.exprs.has_trust(model.properties.iter().flat_map(|p| p.roots()))
    {
        return Ok(trust2smv_smv::TrustEncoding::Walk);
    }
    let max_steps = (MAX_LISTED_STATES * MAX_LISTED_STATES) as u64;
    let mut explicit = match Explicit::new(model.clone(), budget, Some(max_steps), None) {
        Err(NoAnswer::Limit(_)) => return budget.check().and(Err(Listing::too_large("states"))),
        explicit => explicit?,
    };
    // A model with an error has no pairs to list, and its text need only show the error.
    if explicit.run_to_fault()?.is_some() {
        return Ok(trust2smv_smv::TrustEncoding::Walk);
    }
    let (states, successors) = explicit.listing()?;
    Ok(trust2smv_smv::TrustEncoding::Paper(Listing { states, successors }))
}
