//! The expressions inside a declaration, which its grammar delimits and that of `.tas` reads.

use super::ast::Expr;
use crate::cursor::{Cursor, Parsed};

pub struct Expressions<'a> {
    cursor: Cursor<'a>,
    /// The first byte of the one that the parser is in.
    start: Option<usize>,
}

impl<'a> Expressions<'a> {
    pub fn new(cursor: Cursor<'a>) -> Self {
        Expressions { cursor, start: None }
    }

    pub fn open(&mut self, start: usize) {
        self.start = Some(start);
    }

    pub fn is_open(&self) -> bool {
        self.start.is_some()
    }

    /// Reads the open one, up to the byte `end`.
    pub fn close(&mut self, end: usize) -> Parsed<Expr> {
        self.cursor.go_to(self.start.take().unwrap_or(end));
        self.cursor.expression_until(|cursor| cursor.here().start as usize >= end)
    }
}
