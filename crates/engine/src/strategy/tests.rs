//! The rules against plain lists.
