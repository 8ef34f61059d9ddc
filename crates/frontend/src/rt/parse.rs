//! Text to credentials, a statement at a time.
//!
//! This reader is not generated from a grammar, because a file may hold millions of credentials. It interns each name
//! as it passes, and keeps no tokens and no tree. Also, whether a line ends a statement depends on the next line.

use trust2smv_ir::{Code, Diagnostic, FileId, Limit, Map, Span};

use super::policy::{Body, Credential, NameId, Policy, RoleId, Semiring, Standing};
use crate::File;
use crate::cursor::{BORROWED, Cursor, Parsed};
use crate::guest::{Reader, twice};
use crate::imports::Shelf;
use crate::suggest::unknown;
use crate::syntax::{Located, MAX_ERRORS, Token, check_nesting};
use crate::tas::syntax::ast::{Declaration, Expr};
use crate::tas::syntax::lexer;
use crate::tas::syntax::parse::Dialect;

const SHELF: Shelf = Shelf { extension: "rt", library: &[] };
/// A line that ends or starts with one of these goes on from another.
const JOINING_WORDS: &[&str] = &["with", "expect", "where", "by", "highest", "lowest", "U"];

#[derive(Default)]
pub struct Reading {
    pub policy: Policy,
    /// Each weight that is no plain number, once.
    pub formulas: Vec<Expr>,
    /// The credentials that have one, each with its position there.
    pub computed: Vec<(usize, usize)>,
    formula_at: Map<String, usize>,
    semiring: Option<Span>,
    declarations: Vec<Declaration>,
    /// The tokens of all that is kept as a syntax tree.
    kept_tokens: usize,
}

impl Reading {
    pub fn include(&mut self, reader: &mut Reader, file: File) {
        let importer = file.name.clone();
        let Some(id) = reader.open(file) else { return };
        self.statements(id, reader.sources.text(id), &mut reader.errors);
        for declaration in std::mem::take(&mut self.declarations) {
            match declaration {
                Declaration::Import(path) => match SHELF.find(reader.loader, &importer, &path) {
                    Ok(imported) => self.include(reader, imported),
                    Err(error) => reader.errors.push(error),
                },
                other => reader.declarations.push(other),
            }
        }
    }

    fn statements(&mut self, file: FileId, text: &str, errors: &mut Vec<Diagnostic>) {
        let (mut stream, mut tokens) = (lexer::tokens(file, text).peekable(), Vec::new());
        while stream.peek().is_some()
            && errors.len() < MAX_ERRORS
            && errors.last().is_none_or(|last| !last.is_limit())
        {
            let (mut depth, mut stray) = (0isize, None);
            tokens.clear();
            while let Some(next) = stream.next_if(|next| {
                !(depth <= 0 && next.as_ref().is_ok_and(|next| starts_anew(&tokens, next, text)))
            }) {
                match next {
                    Ok((_, token, _)) if token.is(&[";"]) => break,
                    Ok(located) => {
                        depth += isize::from(located.1.is(&["(", "[", "{"]))
                            - isize::from(located.1.is(&[")", "]", "}"]));
                        tokens.push(located);
                    }
                    Err(error) => stray = stray.or(Some(error)),
                }
                if self.kept_tokens + tokens.len() > Limit::Tokens.get() {
                    let place = tokens.last().map_or(0, |last| last.0);
                    return errors.push(
                        Limit::Tokens
                            .exceeded(Span::new(file, place, place), "words and symbols in expressions"),
                    );
                }
            }
            let mut cursor = Cursor { file, text, dialect: Dialect::NoClauses, tokens: &tokens, at: 0 };
            errors.extend(stray.or_else(|| self.statement(&mut cursor).err()));
        }
    }

    fn statement(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        check_nesting(cursor.file, cursor.tokens)?;
        match cursor.word(0).filter(|_| !cursor.is(1, &["."])) {
            _ if cursor.tokens.is_empty() => {}
            Some(word) if BORROWED.contains(&word) => {
                self.kept_tokens += cursor.tokens.len();
                self.declarations.extend(cursor.borrowed()?);
            }
            Some("semiring") => self.semiring(cursor)?,
            Some("revocable") => self.credential(cursor, Standing::Revocable)?,
            Some("possible") => self.credential(cursor, Standing::Possible)?,
            Some(word) => {
                let words = BORROWED.iter().chain(&["semiring", "revocable", "possible"]).copied();
                let hint = crate::did_you_mean(word, words)
                    .unwrap_or("a credential starts with a role: `Shop.buyer <- Ann`".to_owned());
                return Err(cursor.expected("a credential or a declaration").hint(hint));
            }
            None => self.credential(cursor, Standing::Fixed)?,
        }
        cursor.peek(0).map_or(Ok(()), |_| Err(cursor.expected("`;` or the end of the line")))
    }

    fn semiring(&mut self, cursor: &mut Cursor) -> Parsed<()> {
        cursor.at += 1;
        let name = cursor.name("the name of a semiring")?;
        let Some((_, semiring)) = Semiring::NAMED.into_iter().find(|(known, _)| *known == name.text) else {
            return Err(unknown("semiring", &name.text, name.span, [])
                .advise("there are `max_product`, `max_min` and `min_sum`"));
        };
        match self.semiring.replace(name.span) {
            Some(first) if semiring != self.policy.semiring => {
                return Err(twice("the semiring", name.span, first));
            }
            _ => self.policy.semiring = semiring,
        }
        Ok(())
    }

    fn name(&mut self, cursor: &mut Cursor, what: &str) -> Parsed<NameId> {
        let word = cursor.word(0).ok_or_else(|| cursor.expected(what))?;
        let id = self
            .policy
            .find_name(word)
            .unwrap_or_else(|| self.policy.names.insert_full(word.to_owned()).0 as NameId);
        cursor.at += 1;
        Ok(id)
    }

    fn role(&mut self, cursor: &mut Cursor) -> Parsed<RoleId> {
        let principal = self.name(cursor, "a role, such as `Shop.buyer`")?;
        cursor.expect(".")?;
        let name = self.name(cursor, "the name of a role")?;
        Ok(self.policy.roles.insert_full((principal, name)).0 as RoleId)
    }

    fn body(&mut self, cursor: &mut Cursor) -> Parsed<Body> {
        if !cursor.is(1, &["."]) {
            return self.name(cursor, "a principal or a role").map(Body::Member);
        }
        let mut roles = vec![self.role(cursor)?];
        if cursor.eat(".") {
            return Ok(Body::Linking(roles[0], self.name(cursor, "the name of a role")?));
        }
        while cursor.eat("and") {
            roles.push(self.role(cursor)?);
        }
        Ok(if let [only] = roles[..] { Body::Containment(only) } else { Body::Intersection(roles.into()) })
    }

    fn credential(&mut self, cursor: &mut Cursor, standing: Standing) -> Parsed<()> {
        let start = cursor.here();
        cursor.at += usize::from(standing != Standing::Fixed);
        let head = self.role(cursor)?;
        let early = cursor
            .eat("(")
            .then(|| self.weight(cursor).and_then(|weight| cursor.expect(")").map(|()| weight)))
            .transpose()?;
        if !cursor.eat_joint("←", ["<", "-"]) {
            return Err(cursor.expected("`<-`"));
        }
        let body = self.body(cursor)?;
        if cursor.is(0, &[".", "and"]) {
            return Err(cursor.expected("`with` or the end of the credential").advise(
                "only roles intersect, and a link has three names; give the part a role of its own",
            ));
        }
        let weight = match (early, cursor.eat_word("with")) {
            (Some(_), true) => {
                return Err(
                    Diagnostic::of(Code::Syntax, "this credential has two weights").at(cursor.since(start))
                );
            }
            (None, true) => self.weight(cursor)?,
            (early, false) => early.flatten(),
        };
        self.policy.credentials.push(Credential { head, body, weight, standing, span: cursor.since(start) });
        Limit::Credentials.allow(self.policy.credentials.len(), cursor.since(start), "credentials")
    }

    /// `None` for one that is still to be worked out.
    fn weight(&mut self, cursor: &mut Cursor) -> Parsed<Option<trust2smv_ir::Num>> {
        if let Some(Token::Number(value)) =
            cursor.peek(0).filter(|_| cursor.peek(1).is_none_or(|next| next.is(&[")"]))).cloned()
        {
            cursor.at += 1;
            return Ok(Some(value));
        }
        let first = cursor.at;
        let formula = cursor.expression_before(&[","])?;
        if cursor.is(0, &[","]) {
            return Err(cursor.expected("the end of the weight").advise("write decimals with a point: 0.5"));
        }
        let position = *self
            .formula_at
            .entry(cursor.text[formula.span.range()].to_owned())
            .or_insert(self.formulas.len());
        if position == self.formulas.len() {
            self.formulas.push(formula);
            self.kept_tokens += cursor.at - first;
        }
        self.computed.push((self.policy.credentials.len(), position));
        Ok(None)
    }
}

/// Whether the statement so far ends with its line, and `next` starts another.
fn starts_anew(tokens: &[Located], (start, next, _): &Located, text: &str) -> bool {
    let Some((_, last, _)) = tokens.last().filter(|last| text[last.2..*start].contains('\n')) else {
        return false;
    };
    let joins = |token: &Token| matches!(token, Token::Name(word) if JOINING_WORDS.contains(&word.as_str()));
    let is_operand = tokens.iter().rev().nth(1).is_some_and(|before| before.1.is(&[".", "-", "←"]));
    let is_complete = !matches!(last, Token::Key(_)) || last.is(&[")", "]", "}", "true", "false"]);
    let opens_a_role = text[*start..].trim_start_matches(char::is_alphanumeric).starts_with('.');
    is_complete
        && (is_operand || !joins(last))
        && matches!(next, Token::Name(_))
        && (opens_a_role || !joins(next))
}
