//! Why a protocol may be safe only by the way it is written down.

mod forwarding;
mod opaque;
mod unlisted;
mod wildcards;

pub use forwarding::narrow_forwarding;
pub use opaque::sealed_for_good;
pub use unlisted::unlisted_knowledge;
pub use wildcards::independent_wildcards;
