//! The trust models that `import "std/..."` finds. They are ordinary `.tas` text.

pub const LIBRARY: &[(&str, &str)] = &[
    ("std/aging", include_str!("../../std/aging.tas")),
    ("std/beta", include_str!("../../std/beta.tas")),
    ("std/chains", include_str!("../../std/chains.tas")),
    ("std/eigentrust", include_str!("../../std/eigentrust.tas")),
    ("std/eigentrust_pretrusted", include_str!("../../std/eigentrust_pretrusted.tas")),
    ("std/eigentrust_recursive", include_str!("../../std/eigentrust_recursive.tas")),
    ("std/fairness_goodness", include_str!("../../std/fairness_goodness.tas")),
    ("std/peertrust", include_str!("../../std/peertrust.tas")),
    ("std/rfsn", include_str!("../../std/rfsn.tas")),
    ("std/rrs", include_str!("../../std/rrs.tas")),
    ("std/subjective", include_str!("../../std/subjective.tas")),
    ("std/tim", include_str!("../../std/tim.tas")),
    ("std/window", include_str!("../../std/window.tas")),
];
