//! The nodes of a tree that keeps every byte of its text.

use std::ops::Range;

use trust2smv_ir::Span;

use super::ast::{Expr, ExprKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NodeKind {
    File,
    Declaration,
    /// A declaration inside a `model`.
    ModelItem,
    /// The braces after `do`.
    Effects,
    Effect,
    /// An item of a `reward`.
    Earning,
    Binders,
    Process,
    Expression,
    /// A set of actions, in a formula.
    Actions,
    /// A declaration, an item or an effect that has a syntax error. It has only leaves.
    Broken,

    // The leaves.
    /// A keyword or a symbol, in its usual spelling. In a broken node, only the reserved words are keywords.
    Key(&'static str),
    Name,
    Number,
    /// With its quotes.
    Text,
    /// White space, line breaks included.
    Blank,
    /// With its `//`, or its `/*` and `*/`.
    Comment,
    /// What is no token at all.
    Stray,
}

/// Its children cover its span, in order and without a gap. Only a file starts or ends with a blank or a comment.
#[derive(Debug)]
#[non_exhaustive]
pub struct Node {
    pub kind: NodeKind,
    pub span: Span,
    pub children: Vec<Node>,
}

impl Node {
    /// Itself and all below it, in the order of the text.
    pub fn descendants(&self) -> impl Iterator<Item = &Node> {
        let mut waiting = vec![self];
        std::iter::from_fn(move || waiting.pop().inspect(|node| waiting.extend(node.children.iter().rev())))
    }

    /// Its tokens, blanks and comments.
    pub fn leaves(&self) -> impl Iterator<Item = &Node> {
        self.descendants().filter(|node| node.children.is_empty() && node.kind != NodeKind::File)
    }
}

/// The bytes that each inner node covers, as the grammar finds them: children before their parents.
pub struct Extents(Option<Vec<(NodeKind, Range<usize>)>>);

impl Extents {
    pub fn ignored() -> Extents {
        Extents(None)
    }

    pub fn kept() -> Extents {
        Extents(Some(Vec::new()))
    }

    pub fn note<T>(&mut self, kind: NodeKind, start: usize, node: T, end: usize) -> T {
        if let Some(extents) = &mut self.0 {
            extents.push((kind, start..end));
        }
        node
    }

    pub fn expression(&mut self, kind: ExprKind, span: Span) -> Expr {
        self.note(NodeKind::Expression, span.start as usize, Expr { kind, span }, span.end as usize)
    }

    pub fn into_list(self) -> Vec<(NodeKind, Range<usize>)> {
        self.0.unwrap_or_default()
    }
}
