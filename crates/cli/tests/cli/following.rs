//! Saved strategies, and keeping to them.
