//! The `strategy` command.
