//! The first stage: text to a syntax tree.

pub mod ast;
mod keywords;
pub mod lexer;
pub mod parse;
