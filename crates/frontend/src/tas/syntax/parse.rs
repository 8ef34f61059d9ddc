//! Text to declarations and expressions, as the compiler needs them.

use lalrpop_util::ParseError;
use trust2smv_ir::{Diagnostic, FileId};

use super::ast::{Declaration, Expr, QuestionBody};
use super::errors::{Failure, explain};
pub use super::keywords::Dialect;
use super::node::Extents;
use super::recovery::{Recovered, recover};
use super::{grammar, keywords, lexer};
use crate::syntax::{Located, MAX_ERRORS, Token};

/// A sound file costs one pass and no tree of its layout. Any other is read again, to find all its errors.
pub fn declarations(file: FileId, text: &str) -> Result<Vec<Declaration>, Vec<Diagnostic>> {
    let sound = lexer::tokenize(file, text).ok().and_then(|mut tokens| {
        keywords::mark(&mut tokens, true);
        grammar::DeclarationsParser::new()
            .parse(file, &mut Extents::ignored(), tokens.into_iter().map(Ok))
            .ok()
    });
    sound.map(Ok).unwrap_or_else(|| {
        let Recovered { declarations, errors, .. } = recover(file, text, MAX_ERRORS);
        if errors.is_empty() { Ok(declarations) } else { Err(errors) }
    })
}

/// Some tokens of a file, which are to be one thing.
pub struct Excerpt<'a> {
    pub file: FileId,
    pub text: &'a str,
    pub dialect: Dialect,
    pub tokens: Vec<Located>,
    /// The bytes of the token that follows them.
    pub next: (usize, usize),
}

type Parsed<T> = Result<T, Failure>;

impl<'a> Excerpt<'a> {
    fn whole(file: FileId, text: &'a str, dialect: Dialect) -> Result<Self, Vec<Diagnostic>> {
        let mut tokens = lexer::tokenize(file, text)?;
        tokens.pop_if(|(_, token, _)| token.is(&[";"]));
        let end = tokens.last().map_or(0, |last| last.2);
        Ok(Excerpt { file, text, dialect, tokens, next: (end, end) })
    }

    fn parse<T>(
        mut self,
        declarations: bool,
        parse: impl FnOnce(FileId, &mut dyn Iterator<Item = Result<Located, Diagnostic>>) -> Parsed<T>,
    ) -> Result<T, Diagnostic> {
        keywords::mark(&mut self.tokens, declarations);
        keywords::mark_dialect(&mut self.tokens, self.dialect);
        let error = match parse(self.file, &mut self.tokens.into_iter().map(Ok)) {
            Ok(parsed) => return Ok(parsed),
            Err(ParseError::UnrecognizedEof { expected, .. }) => {
                ParseError::UnrecognizedToken { token: (self.next.0, Token::Key(""), self.next.1), expected }
            }
            Err(error) => error,
        };
        Err(explain(error, self.file, self.text))
    }

    pub fn expression(self) -> Result<Expr, Diagnostic> {
        self.parse(false, |file, tokens| {
            grammar::ExprParser::new().parse(file, &mut Extents::ignored(), tokens)
        })
    }

    /// The tokens need no final `;`.
    pub fn declarations(mut self) -> Result<Vec<Declaration>, Diagnostic> {
        self.tokens.push((self.next.0, Token::Key(";"), self.next.1));
        self.parse(true, |file, tokens| {
            grammar::DeclarationsParser::new().parse(file, &mut Extents::ignored(), tokens)
        })
    }
}

pub fn question(file: FileId, text: &str, dialect: Dialect) -> Result<QuestionBody, Vec<Diagnostic>> {
    let excerpt = Excerpt::whole(file, text, dialect)?;
    excerpt
        .parse(false, |file, tokens| {
            grammar::QuestionBodyParser::new().parse(file, &mut Extents::ignored(), tokens)
        })
        .map_err(|error| vec![error])
}

pub fn expression(file: FileId, text: &str, dialect: Dialect) -> Result<Expr, Vec<Diagnostic>> {
    Excerpt::whole(file, text, dialect)?.expression().map_err(|error| vec![error])
}
