//! Reading a text that has errors. Each round mends or drops one statement, until the grammar takes the rest.

use std::ops::Range;

use lalrpop_util::ParseError;
use trust2smv_ir::{Diagnostic, FileId, Span, platform};

use super::ast::Declaration;
use super::errors::{Failure, explain};
use super::grammar::DeclarationsParser;
use super::keywords::{self, Statement};
use super::lexer::{self, Piece};
use super::node::{Extents, NodeKind};
use super::reductions::misplaced;
use super::statements::Layout;
use crate::syntax::{Located, Token, all_or_errors};

/// Stands for what the lexer refused. The grammar has no such token.
const FAULT: &str = "fault";

#[derive(Default)]
pub struct Recovered {
    pub declarations: Vec<Declaration>,
    /// In the order of the text.
    pub errors: Vec<Diagnostic>,
    /// Those that the grammar took, with their keywords marked. One that it lacked has no bytes.
    pub tokens: Vec<Located>,
    pub extents: Vec<(NodeKind, Range<usize>)>,
}

struct Recovery<'a> {
    file: FileId,
    text: &'a str,
    tokens: Vec<Located>,
    errors: Vec<Diagnostic>,
    dropped: Vec<Range<usize>>,
}

/// Costs one pass for each error. All from the last of `most_errors` on is dropped.
pub fn recover(file: FileId, text: &str, most_errors: usize) -> Recovered {
    let mut recovery = Recovery::new(file, text, most_errors);
    let mut rounds = 0;
    loop {
        let (mut tokens, mut statements) = (recovery.tokens.clone(), vec![Statement::default()]);
        keywords::mark_and_tell(&mut tokens, true, |statement| statements.push(statement));
        let mut extents = Extents::kept();
        match DeclarationsParser::new().parse(file, &mut extents, tokens.iter().cloned().map(Ok)) {
            Ok(declarations) => {
                let (mut errors, mut extents) = (recovery.errors, extents.into_list());
                errors.sort_by_key(start_of);
                errors.truncate(most_errors);
                extents.extend(recovery.dropped.into_iter().map(|bytes| (NodeKind::Broken, bytes)));
                return Recovered { declarations, errors, tokens, extents };
            }
            Err(failure) => {
                rounds += 1;
                recovery.mend(failure, &statements, rounds >= most_errors || platform::checkpoint().is_err());
            }
        }
    }
}

fn start_of(error: &Diagnostic) -> usize {
    error.labels.first().map_or(0, |(span, _)| span.start as usize)
}

impl<'a> Recovery<'a> {
    fn new(file: FileId, text: &'a str, most_errors: usize) -> Self {
        let mut errors = Vec::new();
        let tokens = lexer::pieces(file, text).filter_map(|(piece, bytes)| match piece {
            Piece::Token(token) => Some(Ok((bytes.start, token, bytes.end))),
            Piece::Fault(error) => {
                errors.extend((errors.len() < most_errors).then_some(*error));
                Some(Ok((bytes.start, Token::Key(FAULT), bytes.end)))
            }
            Piece::Blank | Piece::Comment => None,
        });
        match all_or_errors(file, tokens) {
            Ok(tokens) => Recovery { file, text, tokens, errors, dropped: Vec::new() },
            Err(limits) => {
                errors.extend(limits);
                let dropped = std::iter::once(0..text.len()).collect();
                Recovery { file, text, tokens: Vec::new(), errors, dropped }
            }
        }
    }

    fn mend(&mut self, failure: Failure, statements: &[Statement], gives_up: bool) {
        let count = self.tokens.len();
        let position = |byte: usize| self.tokens.partition_point(|token| token.2 <= byte);
        let (at, expected) = match &failure {
            ParseError::UnrecognizedToken { token, expected } => (position(token.0), &expected[..]),
            ParseError::UnrecognizedEof { expected, .. } => (count, &expected[..]),
            ParseError::User { error } => (position(start_of(error)), &[][..]),
            _ => (count, &[][..]),
        };
        let may_end = expected.iter().any(|token| token == "\";\"");
        let mut earlier = statements.iter().rev().copied().filter(|statement| statement.start <= at);
        let mut error = explain(failure, self.file, self.text);
        if gives_up {
            let outer = earlier.find(|outer| !outer.in_model && !outer.in_effects && outer.start < count);
            return self.drop(outer.unwrap_or_default().start..count, error);
        }
        let (statement, layout) =
            (earlier.next().unwrap_or_default(), Layout { text: self.text, tokens: &self.tokens });
        let mut end = statement.start;
        if layout.unclosed(statement, end) == 0 {
            end = layout.end(statement, at);
        } else if let Some(&(start, _, stop)) = self.tokens.get(end) {
            error = misplaced(
                Span::new(self.file, start, stop),
                "`}` before this",
                "a `{` above is never closed",
            );
        }
        let lacks_semicolon = may_end && end == at && end > statement.start;
        let closers = std::iter::repeat_n("}", layout.unclosed(statement, end));
        let place = self.tokens[end - 1].2;
        let missing = lacks_semicolon.then_some(";").into_iter().chain(closers);
        self.tokens.splice(end..end, missing.map(|key| (place, Token::Key(key), place)));
        self.drop(if lacks_semicolon { end..end } else { statement.start..end }, error);
    }

    /// The error is not told if it follows from one that the lexer found in those tokens.
    fn drop(&mut self, tokens: Range<usize>, error: Diagnostic) {
        let dropped: Vec<Located> = self.tokens.drain(tokens).collect();
        self.dropped.extend(dropped.first().zip(dropped.last()).map(|(first, last)| first.0..last.2));
        if !dropped.iter().any(|(start, token, _)| token.is(&[FAULT]) && *start <= start_of(&error)) {
            self.errors.push(error);
        }
    }
}
