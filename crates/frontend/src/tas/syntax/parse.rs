//! Tokens to a syntax tree, going on after an error so that one run reports several.

use lalrpop_util::ParseError;
use trust2smv_ir::{Code, Diagnostic, FileId, Quantifier, Span};

use super::ast::{
    Actions, Declaration, Expr, ExprKind, Indexed, Name, Path, PathHead, PathShape, QuestionBody, Type,
};
use super::{keywords, lexer};
use crate::syntax::{Located, MAX_ERRORS, Phrase, Token, syntax_error};
use crate::term::{PAIR, SEALED};

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::unwrap_used)]
    grammar,
    "/tas/syntax/grammar.rs"
);

const PHRASES: &[Phrase] = &[
    ("a declaration", keywords::DECLARATIONS),
    (
        "an expression",
        &[
            "true", "false", "name", "number", "(", "{", "-", "not", "sum", "enabled", "EX", "AX", "EF",
            "AF", "EG", "AG", "( tuple", "{ sealed",
        ],
    ),
    ("a process", &["sum", "tau", "name", "number", "("]),
    (
        "an operator",
        &[
            "*", "+", "-", "/", "%", "^", "=", "!=", "<", "<=", ">", ">=", "in", "and", "or", "->", "<->",
            "?", "..", ".", "[", "(", ": typed",
        ],
    ),
];

/// The language whose expressions these are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Tas,
    Credentials,
    /// With tuples, `{m}k`, and `x: Type`.
    Messages,
}

pub fn declarations(file: FileId, text: &str) -> Result<Vec<Declaration>, Vec<Diagnostic>> {
    let tokens = lexer::tokenize(file, text)?;
    let (mut rest, mut errors) = (&tokens[..], Vec::new());
    while errors.len() < MAX_ERRORS {
        let mut marked = rest.to_vec();
        keywords::mark(&mut marked, true);
        let (error, at) = match grammar::DeclarationsParser::new().parse(file, marked.into_iter().map(Ok)) {
            Ok(declarations) if errors.is_empty() => return Ok(declarations),
            Ok(_) => break,
            Err(error) => syntax_error(error, file, text, PHRASES),
        };
        errors.push(error);
        // Go on at the next declaration that opens a line.
        let opens = |pair: &[Located]| {
            let [(_, before, _), (start, Token::Name(word), _)] = pair else { return false };
            (before.is(&[";"]) || keywords::DECLARATIONS.contains(&word.as_str()))
                && *start >= at
                && text[..*start].ends_with('\n')
        };
        let Some(skipped) = rest.windows(2).position(opens) else { break };
        rest = &rest[skipped + 1..];
    }
    Err(errors)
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

type Parsed<T> = Result<T, ParseError<usize, Token, Diagnostic>>;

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
        Err(syntax_error(error, self.file, self.text, PHRASES).0)
    }

    pub fn expression(self) -> Result<Expr, Diagnostic> {
        self.parse(false, |file, tokens| grammar::ExprParser::new().parse(file, tokens))
    }

    /// The tokens need no final `;`.
    pub fn declarations(mut self) -> Result<Vec<Declaration>, Diagnostic> {
        self.tokens.push((self.next.0, Token::Key(";"), self.next.1));
        self.parse(true, |file, tokens| grammar::DeclarationsParser::new().parse(file, tokens))
    }
}

pub fn question(file: FileId, text: &str, dialect: Dialect) -> Result<QuestionBody, Vec<Diagnostic>> {
    let excerpt = Excerpt::whole(file, text, dialect)?;
    excerpt
        .parse(false, |file, tokens| grammar::QuestionBodyParser::new().parse(file, tokens))
        .map_err(|error| vec![error])
}

pub fn expression(file: FileId, text: &str, dialect: Dialect) -> Result<Expr, Vec<Diagnostic>> {
    Excerpt::whole(file, text, dialect)?.expression().map_err(|error| vec![error])
}

/// One item is itself.
pub fn tuple(mut items: Vec<Expr>, span: Span) -> ExprKind {
    if items.len() == 1 {
        items.remove(0).kind
    } else {
        ExprKind::Call(Name { text: PAIR.to_owned(), span }, items)
    }
}

pub fn sealed(content: Vec<Expr>, key: Expr, span: Span) -> ExprKind {
    let content =
        Expr { span: if let [only] = &content[..] { only.span } else { span }, kind: tuple(content, span) };
    ExprKind::Call(Name { text: SEALED.to_owned(), span }, vec![content, key])
}

pub fn misplaced(span: Span, expected: &str, hint: &str) -> Diagnostic {
    Diagnostic::of(Code::Syntax, format!("expected {expected}")).at(span).advise(hint)
}

pub fn named_type(word: Expr) -> Result<Type, Diagnostic> {
    match &word.kind {
        ExprKind::Name(name) if name == "bool" => Ok(Type::Bool),
        _ => Err(misplaced(word.span, "a type", "the types are `bool`, `lo..hi` and `lo..hi step s`")),
    }
}

/// An action set that is one name.
pub fn lone_word(word: Indexed) -> Result<Actions, Diagnostic> {
    if word.name.text == "any" && word.indices.is_empty() {
        return Ok(Actions::Any);
    }
    let hint = format!("name who acts, as in `Ann.{0}`, or write `_.{0}` for anyone", word.name.text);
    Err(misplaced(word.span, "`any`, `tau` or `AGENT.ACTION`", &hint))
}

/// `HEAD[path]`.
pub fn temporal(head: &Expr, path: Path) -> Result<ExprKind, Diagnostic> {
    let kind = match &head.kind {
        ExprKind::Name(name) if name == "E" => PathHead::Quantifier(Quantifier::Exists),
        ExprKind::Name(name) if name == "A" => PathHead::Quantifier(Quantifier::All),
        ExprKind::Name(name) if name == "P" => PathHead::Probability(None),
        ExprKind::Name(name) if name == "Pmin" || name == "Pmax" => {
            PathHead::Probability(Some(name == "Pmax"))
        }
        _ => {
            return Err(misplaced(
                head.span,
                "`E`, `A`, `P`, `Pmin` or `Pmax`",
                "only these take a path formula",
            ));
        }
    };
    if let PathShape::Until { steps, last, .. } = &path.shape
        && (steps.is_some() || last.is_some())
        && (path.bound.is_some() || matches!(kind, PathHead::Probability(_)))
    {
        let hint = "action sets go with `E[..]` and `A[..]`, and take no bound";
        return Err(misplaced(head.span, "an until without action sets", hint));
    }
    Ok(ExprKind::Temporal(kind, Box::new(path)))
}
