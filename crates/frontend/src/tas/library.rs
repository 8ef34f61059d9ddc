//! The trust models that `import "std/..."` finds. They are ordinary `.tas` text.

pub const LIBRARY: &[(&str, &str)] = &[
    ("std/beta", include_str!("../../std/beta.tas")),
    ("std/eigentrust", include_str!("../../std/eigentrust.tas")),
    ("std/rfsn", include_str!("../../std/rfsn.tas")),
    ("std/rrs", include_str!("../../std/rrs.tas")),
    ("std/tim", include_str!("../../std/tim.tas")),
];
