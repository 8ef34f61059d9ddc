//! Text to tokens. Only the reserved words become keywords here; `keywords` finds the others.

use logos::Logos;
use trust2smv_ir::{Diagnostic, FileId, Span};

use crate::syntax::{Located, Token, all_or_errors, number, stray_character};

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"[\s\u{FEFF}\u{200B}]+")]
#[logos(skip(r"//[^\n]*", allow_greedy = true))]
enum Lexeme {
    #[token("/*")]
    CommentStart,
    #[regex(r"[\p{L}_][\p{L}\p{N}\p{M}_]*['’′]*")]
    Word,
    #[regex(r"[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?")]
    Number,
    #[regex(r#"["“][^"”\n]*["”]"#)]
    Text,
    #[regex(r"<->|->|:=|\.\.|==|!=|<=|>=|&&|\|\||[-+*/%^=<>!&|?:;,.()\[\]{}∧∨¬→↔≠≤≥−–∈×]")]
    Symbol,
}

/// Each symbol and reserved word, followed by its other spellings.
const SPELLINGS: &[&[&str]] = &[
    &["and", "&", "&&", "∧"],
    &["or", "|", "||", "∨"],
    &["not", "!", "¬"],
    &["->", "→"],
    &["<->", "↔"],
    &["=", "=="],
    &["!=", "≠"],
    &["<=", "≤"],
    &[">=", "≥"],
    &["-", "−", "–"],
    &["*", "×"],
    &["tau", "τ"],
    &["in", "∈"],
];

const ONE_SPELLING: &[&str] = &[
    "(", ")", ".", ";", ",", "[", "]", "{", "}", "+", ":", ":=", "..", "<", ">", "/", "%", "^", "?", "for",
    "if", "true", "false", "EX", "AX", "EF", "AF", "EG", "AG",
];

fn key(text: &str) -> Option<Token> {
    let key = ONE_SPELLING.iter().find(|&&key| key == text);
    key.or_else(|| SPELLINGS.iter().find(|row| row.contains(&text))?.first()).copied().map(Token::Key)
}

pub fn tokenize(file: FileId, text: &str) -> Result<Vec<Located>, Vec<Diagnostic>> {
    let mut tokens = Vec::new();
    let mut lexer = Lexeme::lexer(text);
    while let Some(lexeme) = lexer.next() {
        let (slice, range) = (lexer.slice(), lexer.span());
        let span = Span::new(file, range.start, range.end);
        let token = match lexeme {
            Ok(Lexeme::CommentStart) => match lexer.remainder().find("*/") {
                Some(length) => {
                    lexer.bump(length + 2);
                    continue;
                }
                None => {
                    lexer.bump(lexer.remainder().len());
                    Err(Diagnostic::new("E0103", "this comment is never closed with `*/`").at(span))
                }
            },
            Ok(Lexeme::Word) => Ok(key(slice).unwrap_or_else(|| Token::Name(slice.replace(['’', '′'], "'")))),
            Ok(Lexeme::Number) => number(slice, span),
            Ok(Lexeme::Text) => Ok(Token::Text(slice.trim_matches(['"', '“', '”']).to_owned())),
            Ok(Lexeme::Symbol) => key(slice).ok_or_else(|| stray_character(slice, span)),
            Err(()) if slice.starts_with(['"', '“']) => {
                Err(Diagnostic::new("E0103", "this path is never closed with `\"`").at(span))
            }
            Err(()) => Err(stray_character(slice, span)),
        };
        tokens.push(token.map(|token| (range.start, token, range.end)));
    }
    all_or_errors(file, tokens)
}
