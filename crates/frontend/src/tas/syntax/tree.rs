//! The tree of a whole text, for tools that must keep its layout or work while it is being written.

use std::cmp::Reverse;
use std::ops::Range;

use trust2smv_ir::{Diagnostic, FileId, Span};

use super::ast::Declaration;
use super::lexer::{self, Piece};
use super::node::{Node, NodeKind};
use super::recovery::{Recovered, recover};
use crate::syntax::{Located, Token};

/// Each error costs a pass over the text, so after so many the rest is one broken node.
const MOST_ERRORS: usize = 100;

/// A `.tas` text with every comment and blank, and all that can be understood of it.
#[derive(Debug)]
#[non_exhaustive]
pub struct SyntaxTree {
    /// The spans of its leaves, in order, are the whole text.
    pub root: Node,
    /// One for each [`NodeKind::Declaration`]. A broken item or effect is missing from the one that holds it.
    pub declarations: Vec<Declaration>,
    /// In the order of the text.
    pub errors: Vec<Diagnostic>,
}

impl SyntaxTree {
    /// Needs as much stack as compiling does.
    pub fn parse(file: FileId, text: &str) -> SyntaxTree {
        let Recovered { declarations, errors, tokens, extents } = recover(file, text, MOST_ERRORS);
        let leaves = lexer::pieces(file, text).map(|(piece, bytes)| Node {
            kind: leaf_kind(&piece, &bytes, &tokens),
            span: Span::new(file, bytes.start, bytes.end),
            children: Vec::new(),
        });
        SyntaxTree { root: nest(Span::new(file, 0, text.len()), leaves, extents), declarations, errors }
    }
}

fn leaf_kind(piece: &Piece, bytes: &Range<usize>, marked: &[Located]) -> NodeKind {
    let token = match piece {
        Piece::Blank => return NodeKind::Blank,
        Piece::Comment => return NodeKind::Comment,
        Piece::Fault(_) => return NodeKind::Stray,
        Piece::Token(token) => token,
    };
    let position = marked.binary_search_by_key(&(bytes.start, bytes.end), |token| (token.0, token.2));
    match position.map_or(token, |position| &marked[position].1) {
        Token::Key(key) => NodeKind::Key(key.split(' ').next().unwrap_or(key)),
        Token::Name(_) => NodeKind::Name,
        Token::Number(_) => NodeKind::Number,
        Token::Text(_) => NodeKind::Text,
    }
}

/// Puts each token in the innermost extent that holds it, and what lies between two tokens in the innermost
/// that holds both.
fn nest(whole: Span, leaves: impl Iterator<Item = Node>, mut extents: Vec<(NodeKind, Range<usize>)>) -> Node {
    // The next to open is last. Of two with the same bytes, the one that was found later is the parent.
    extents.sort_by_key(|(_, bytes)| (Reverse(bytes.start), bytes.end));
    let mut open =
        Open { root: Node { kind: NodeKind::File, span: whole, children: Vec::new() }, inner: Vec::new() };
    let mut between = Vec::new();
    for leaf in leaves {
        if matches!(leaf.kind, NodeKind::Blank | NodeKind::Comment) {
            between.push(leaf);
            continue;
        }
        let start = leaf.span.start as usize;
        open.close_before(start);
        open.innermost().children.append(&mut between);
        while let Some((kind, bytes)) = extents.pop_if(|(_, bytes)| bytes.start <= start) {
            if open.innermost().kind != NodeKind::Broken && start < bytes.end {
                open.inner.push((Node { kind, span: leaf.span, children: Vec::new() }, bytes.end));
            }
        }
        open.innermost().children.push(leaf);
    }
    open.close_before(usize::MAX);
    open.root.children.append(&mut between);
    open.root
}

/// The nodes that may still get children, each inner one with the end of its extent.
struct Open {
    root: Node,
    inner: Vec<(Node, usize)>,
}

impl Open {
    fn innermost(&mut self) -> &mut Node {
        self.inner.last_mut().map_or(&mut self.root, |(node, _)| node)
    }

    fn close_before(&mut self, byte: usize) {
        while let Some((mut node, _)) = self.inner.pop_if(|(_, end)| *end <= byte) {
            node.span.end = node.children.last().map_or(node.span.end, |last| last.span.end);
            self.innermost().children.push(node);
        }
    }
}
