//! Text to tokens. Only the reserved words become keywords here; `keywords` finds the others.

use std::ops::Range;
use std::sync::LazyLock;

use logos::Logos;
use trust2smv_ir::{Code, Diagnostic, FileId, Map, Span};

use super::places::ends_operand;
use crate::syntax::{Located, Token, all_or_errors, number, plain_name, stray_character};

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
enum Lexeme {
    #[regex(r"[\s\u{FEFF}\u{200B}-\u{200D}\u{2060}\u{AD}]+")]
    Blank,
    #[regex(r"//[^\n-\r\u{85}\u{2028}\u{2029}]*", allow_greedy = true)]
    LineComment,
    #[token("/*")]
    CommentStart,
    #[regex(r"[\p{L}_][\p{L}\p{N}\p{M}_]*['’′]*")]
    Word,
    #[regex(r"[0-9]+(\.[0-9]+)?([eE][+-]?[0-9]+)?")]
    Number,
    #[regex(r#"["“][^"”\n]*["”]"#)]
    Text,
    #[regex(r"<[-−]>|[-−]>|:=|\.\.|==|!=|<=|>=|<<|>>|⟨⟨|⟩⟩|[⟪⟫]|&&|\|\||[-+*/%^=<>!&|?:;,.()\[\]{}∧∨¬→↔≠≤≥−–‐‑∈×∗·⋅⇒⩽⩾←∩⊢\\]")]
    Symbol,
}

/// Each symbol and reserved word, followed by its other spellings.
const SPELLINGS: &[&[&str]] = &[
    &["and", "&", "&&", "∧", "∩"],
    &["or", "|", "||", "∨"],
    &["not", "!", "¬"],
    &["->", "−>", "→", "⇒"],
    &["<->", "<−>", "↔"],
    &["=", "=="],
    &["!=", "≠"],
    &["<=", "≤", "⩽"],
    &[">=", "≥", "⩾"],
    &["-", "−", "–", "‐", "‑"],
    &["*", "×", "∗", "·", "⋅"],
    &["<<", "⟨⟨", "⟪"],
    &[">>", "⟩⟩", "⟫"],
    &["tau", "τ"],
    &["in", "∈"],
];

const ONE_SPELLING: &[&str] = &[
    "(", ")", ".", ";", ",", "[", "]", "{", "}", "+", ":", ":=", "..", "<", ">", "/", "%", "^", "?", "←",
    "⊢", "\\", "for", "if", "true", "false", "EX", "AX", "EF", "AF", "EG", "AG",
];

fn key(text: &str) -> Option<Token> {
    static KEYS: LazyLock<Map<&str, &str>> = LazyLock::new(|| {
        let rows = SPELLINGS.iter().copied().chain(ONE_SPELLING.chunks(1));
        rows.flat_map(|row| row.iter().map(|&spelling| (spelling, row[0]))).collect()
    });
    KEYS.get(text).copied().map(Token::Key)
}

pub fn tokenize(file: FileId, text: &str) -> Result<Vec<Located>, Vec<Diagnostic>> {
    all_or_errors(file, tokens(file, text))
}

/// One at a time, for a file that is too long to hold them all.
pub fn tokens(file: FileId, text: &str) -> impl Iterator<Item = Result<Located, Diagnostic>> {
    pieces(file, text).filter_map(|(piece, bytes)| match piece {
        Piece::Token(token) => Some(Ok((bytes.start, token, bytes.end))),
        Piece::Fault(error) => Some(Err(*error)),
        Piece::Blank | Piece::Comment => None,
    })
}

pub enum Piece {
    Blank,
    Comment,
    Token(Token),
    Fault(Box<Diagnostic>),
}

/// Every byte of the text is in one piece.
pub fn pieces(file: FileId, text: &str) -> impl Iterator<Item = (Piece, Range<usize>)> {
    let (mut lexer, mut may_follow_action) = (Lexeme::lexer(text), false);
    std::iter::from_fn(move || {
        let mut lexeme = lexer.next()?;
        if lexer.slice() == "."
            && let Some(length) = decimals(text, lexer.span().start, may_follow_action)
        {
            lexer.bump(length);
            lexeme = Ok(Lexeme::Number);
        }
        let (slice, range) = (lexer.slice(), lexer.span());
        let span = Span::new(file, range.start, range.end);
        let never_closed = |title| Err(Diagnostic::of(Code::NeverClosed, title).at(span));
        let token = match lexeme {
            Ok(Lexeme::Blank) => return Some((Piece::Blank, range)),
            Ok(Lexeme::LineComment) => return Some((Piece::Comment, range)),
            Ok(Lexeme::CommentStart) => match lexer.remainder().find("*/") {
                Some(length) => {
                    lexer.bump(length + 2);
                    return Some((Piece::Comment, lexer.span()));
                }
                None => {
                    lexer.bump(lexer.remainder().len());
                    never_closed("this comment is never closed with `*/`")
                }
            },
            Ok(Lexeme::Word) => Ok(key(slice).unwrap_or_else(|| Token::Name(plain_name(slice)))),
            Ok(Lexeme::Number) => number(slice, span),
            Ok(Lexeme::Text) => Ok(Token::Text(slice.trim_matches(['"', '“', '”']).to_owned())),
            Ok(Lexeme::Symbol) => key(slice).ok_or_else(|| stray_character(slice, span)),
            Err(()) if slice.starts_with(['"', '“']) => never_closed("this text is never closed with `\"`"),
            Err(()) => Err(stray_character(slice, span)),
        };
        may_follow_action = token.as_ref().is_ok_and(ends_operand);
        Some((token.map_or_else(|error| Piece::Fault(Box::new(error)), Piece::Token), lexer.span()))
    })
}

/// The length of the digits after the byte `dot`, if the two are a number such as `.5`. After an action,
/// the dot of `a.0`, `a .0` or a mistaken `a.1` is that of a prefix.
fn decimals(text: &str, dot: usize, may_follow_action: bool) -> Option<usize> {
    let rest =
        Some(&text[dot + 1..]).filter(|rest| rest.starts_with(|first: char| first.is_ascii_digit()))?;
    let digits = &rest[Lexeme::lexer(rest).spanned().next()?.1];
    let is_zero = digits.bytes().take_while(u8::is_ascii_digit).all(|digit| digit == b'0');
    let is_prefix = may_follow_action && (is_zero || !text[..dot].ends_with(char::is_whitespace));
    (!is_prefix && !digits.contains('.')).then_some(digits.len())
}
