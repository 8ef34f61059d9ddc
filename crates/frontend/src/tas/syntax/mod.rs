//! The first stage: text to a syntax tree.
//!
//! The compiler takes only the [`ast`], from [`parse`]. A [`SyntaxTree`] has the layout too, and any text has one.

pub mod ast;
mod errors;
mod hints;
mod keywords;
pub mod lexer;
mod node;
pub mod parse;
mod places;
mod recovery;
mod reductions;
mod regions;
mod statements;
mod tree;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::unwrap_used)]
    grammar,
    "/tas/syntax/grammar.rs"
);

pub use node::{Node, NodeKind};
pub use tree::SyntaxTree;
