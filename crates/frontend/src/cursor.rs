//! Reading the statements of `.rt` and `.ccs`. Their expressions are handed to the grammar of `.tas`.

use trust2smv_ir::{Code, Diagnostic, FileId, Span};

use crate::syntax::{Located, Name, Token};
use crate::tas::syntax::ast::{Declaration, Expr};
use crate::tas::syntax::parse::{Dialect, Excerpt};

pub type Parsed<T> = Result<T, Diagnostic>;

/// The declarations that mean the same as in `.tas`.
pub const BORROWED: &[&str] = &["import", "param", "def", "property", "query"];

#[derive(Clone)]
pub struct Cursor<'a> {
    pub file: FileId,
    pub text: &'a str,
    pub dialect: Dialect,
    pub tokens: &'a [Located],
    pub at: usize,
}

impl Cursor<'_> {
    pub fn peek(&self, ahead: usize) -> Option<&Token> {
        self.tokens.get(self.at + ahead).map(|located| &located.1)
    }

    pub fn is(&self, ahead: usize, keys: &[&str]) -> bool {
        self.peek(ahead).is_some_and(|token| token.is(keys))
    }

    pub fn word(&self, ahead: usize) -> Option<&str> {
        if let Some(Token::Name(word)) = self.peek(ahead) { Some(word) } else { None }
    }

    /// To the first token that starts at this byte or later.
    pub fn go_to(&mut self, byte: usize) {
        self.at = self.tokens.partition_point(|token| token.0 < byte);
    }

    /// Moves on by one token, if `wanted`.
    fn pass_if(&mut self, wanted: bool) -> bool {
        self.at += usize::from(wanted);
        wanted
    }

    pub fn eat(&mut self, key: &str) -> bool {
        self.pass_if(self.is(0, &[key]))
    }

    pub fn eat_word(&mut self, word: &str) -> bool {
        self.pass_if(self.word(0) == Some(word))
    }

    /// A symbol that the lexer has as one token, or as two that touch.
    pub fn is_joint(&self, one: &str, [first, second]: [&str; 2]) -> bool {
        self.is(0, &[one])
            || (self.is(0, &[first])
                && self.is(1, &[second])
                && self.tokens[self.at].2 == self.tokens[self.at + 1].0)
    }

    pub fn eat_joint(&mut self, one: &str, two: [&str; 2]) -> bool {
        let found = self.is_joint(one, two);
        self.at += usize::from(found && !self.is(0, &[one]));
        self.pass_if(found)
    }

    /// The next token, or else the place after the last.
    pub fn here(&self) -> Span {
        let end = self.tokens.last().map_or(0, |last| last.2);
        let (start, end) = self.tokens.get(self.at).map_or((end, end), |next| (next.0, next.2));
        Span::new(self.file, start, end)
    }

    /// From the start of `first` to the end of what has been read.
    pub fn since(&self, first: Span) -> Span {
        Span { end: self.tokens[..self.at].last().map_or(first.end, |last| last.2 as u32), ..first }
    }

    pub fn expected(&self, wanted: &str) -> Diagnostic {
        let found = match &self.text[self.here().range()] {
            "" => "nothing".to_owned(),
            word => format!("`{word}`"),
        };
        Diagnostic::of(Code::Syntax, format!("expected {wanted}, found {found}"))
            .label(self.here(), format!("expected {wanted}"))
    }

    pub fn expect(&mut self, key: &str) -> Parsed<()> {
        if self.eat(key) { Ok(()) } else { Err(self.expected(&format!("`{key}`"))) }
    }

    pub fn name(&mut self, what: &str) -> Parsed<Name> {
        let name =
            Name { text: self.word(0).ok_or_else(|| self.expected(what))?.to_owned(), span: self.here() };
        self.at += 1;
        Ok(name)
    }

    /// The tokens up to a `;`, an unmatched bracket, or one outside all brackets at which it `stops`.
    fn excerpt(&mut self, stops: impl Fn(&Self) -> bool) -> Excerpt<'_> {
        let (start, mut depth) = (self.at, 0usize);
        while let Some(token) = self.peek(0) {
            let closes = token.is(&[")", "]", "}"]);
            if token.is(&[";"]) || (depth == 0 && (closes || stops(self))) {
                break;
            }
            depth = depth + usize::from(token.is(&["(", "[", "{"])) - usize::from(closes);
            self.at += 1;
        }
        let next = (self.here().start as usize, self.here().end as usize);
        Excerpt {
            file: self.file,
            text: self.text,
            dialect: self.dialect,
            tokens: self.tokens[start..self.at].to_vec(),
            next,
        }
    }

    pub fn expression_until(&mut self, stops: impl Fn(&Self) -> bool) -> Parsed<Expr> {
        self.excerpt(stops).expression()
    }

    pub fn expression_before(&mut self, keys: &[&str]) -> Parsed<Expr> {
        self.expression_until(|cursor| cursor.is(0, keys))
    }

    /// One of [`BORROWED`], without its `;`.
    pub fn borrowed(&mut self) -> Parsed<Vec<Declaration>> {
        self.excerpt(|_| false).declarations()
    }
}
