//! Tokens to a syntax tree.

use trust2smv_ir::{Diagnostic, Limit};

use super::ast::*;
use super::library::LIBRARY;
use crate::cursor::{BORROWED, Cursor, Parsed};
use crate::imports::Shelf;
use crate::syntax::{MAX_ERRORS, Token};
use crate::tas::ast::Declaration;
use crate::tas::lexer;
use crate::tas::parse::Dialect;
use crate::tas::program::Reader;
use crate::{File, did_you_mean};

const SHELF: Shelf = Shelf { extension: "ccs", library: LIBRARY };
const OWN: &[&str] =
    &["name", "function", "event", "type", "rule", "private", "process", "intruder", "system"];

pub fn include(protocol: &mut Protocol, reader: &mut Reader, file: File) {
    let importer = file.name.clone();
    let Some(file) = reader.open(file) else { return };
    let text = reader.sources.text(file).to_owned();
    let tokens =
        lexer::tokenize(file, &text).map_err(|errors| reader.errors.extend(errors)).unwrap_or_default();
    let mut cursor = Cursor { file, text: &text, dialect: Dialect::Messages, tokens: &tokens, at: 0 };
    while cursor.peek(0).is_some() && reader.errors.len() < MAX_ERRORS {
        let start = cursor.at;
        let outcome = declaration(protocol, &mut cursor).and_then(|borrowed| {
            let missing = |error: Diagnostic| {
                error.hint(starts_declaration(&cursor, 0).then(|| "is a `;` missing before this?".to_owned()))
            };
            if cursor.is(0, &[";"]) { Ok(borrowed) } else { Err(missing(cursor.expected("`;`"))) }
        });
        match outcome {
            Ok(borrowed) => {
                cursor.at += 1;
                for declaration in borrowed {
                    match declaration {
                        Declaration::Import(path) => match SHELF.find(reader.loader, &importer, &path) {
                            Ok(imported) => include(protocol, reader, imported),
                            Err(error) => reader.errors.push(error),
                        },
                        other => reader.declarations.push(other),
                    }
                }
            }
            Err(error) => {
                reader.errors.push(error);
                cursor.at = cursor.at.max(start + 1);
                while cursor.peek(0).is_some()
                    && !(tokens[cursor.at - 1].1.is(&[";"]) && starts_declaration(&cursor, 0))
                {
                    cursor.at += 1;
                }
            }
        }
    }
}

/// A process never has a word, or a number, directly after a word.
fn starts_declaration(cursor: &Cursor, ahead: usize) -> bool {
    let goes_on = !matches!(cursor.peek(ahead + 1), None | Some(Token::Key(_)))
        && cursor.word(ahead + 1) != Some("else");
    cursor.word(ahead).is_some_and(|word| word == "system" || goes_on)
}

fn declaration(protocol: &mut Protocol, cursor: &mut Cursor) -> Parsed<Vec<Declaration>> {
    let (start, word) = (cursor.here(), cursor.word(0).unwrap_or_default().to_owned());
    if BORROWED.contains(&word.as_str()) {
        return cursor.borrowed();
    }
    if !OWN.contains(&word.as_str()) {
        return Err(cursor
            .expected("a declaration")
            .hint(did_you_mean(&word, OWN.iter().chain(BORROWED).copied())));
    }
    cursor.at += 1;
    let parameters =
        |cursor: &mut Cursor| cursor.parenthesised(|cursor| cursor.name("the name of a parameter"));
    let signature = |cursor: &mut Cursor| Ok((cursor.name("a name")?, parameters(cursor)?.len()));
    let members = |cursor: &mut Cursor| cursor.list(|cursor| cursor.expression_before(&[","]));
    match word.as_str() {
        "name" | "function" => protocol.constructors.extend(cursor.list(signature)?),
        "event" => protocol.events.extend(cursor.list(signature)?),
        "type" => {
            let name = cursor.name("the name of the type")?;
            cursor.expect("=")?;
            protocol.types.push((name, members(cursor)?));
        }
        "intruder" => {
            let name = cursor.name("the name of the intruder")?;
            protocol
                .intruders
                .push((name, if cursor.eat_word("knows") { members(cursor)? } else { Vec::new() }));
        }
        "process" => {
            let (name, parameters) = (cursor.name("the name of the process")?, parameters(cursor)?);
            cursor.expect("=")?;
            protocol.definitions.push(Definition { name, parameters, body: process(cursor, 0)? });
        }
        "system" => {
            cursor.eat("=");
            protocol.systems.push(process(cursor, 0)?);
        }
        _ if word == "private" && !cursor.eat_word("rule") => return Err(cursor.expected("`rule`")),
        _ => protocol.rules.push(rule(cursor, word == "private", start)?),
    }
    Ok(Vec::new())
}

fn is_turnstile(cursor: &Cursor) -> bool {
    cursor.is_joint("⊢", ["or", "-"])
}

/// Up to and with the `|-`.
fn premises(cursor: &mut Cursor) -> Parsed<Vec<Expr>> {
    let premise =
        |cursor: &mut Cursor| cursor.expression_until(|cursor| cursor.is(0, &[","]) || is_turnstile(cursor));
    let premises = if is_turnstile(cursor) { Vec::new() } else { cursor.list(premise)? };
    if cursor.eat_joint("⊢", ["or", "-"]) { Ok(premises) } else { Err(cursor.expected("`|-`")) }
}

fn rule(cursor: &mut Cursor, is_private: bool, start: trust2smv_ir::Span) -> Parsed<RuleDef> {
    let name = cursor.name("the name of the rule")?;
    let variables = cursor.parenthesised(|cursor| {
        Ok((
            cursor.name("a variable")?,
            cursor.eat(":").then(|| cursor.expression_before(&[","])).transpose()?,
        ))
    })?;
    cursor.expect(":")?;
    let premises = premises(cursor)?;
    let conclusion = cursor.expression_until(|cursor| cursor.word(0) == Some("when"))?;
    let condition = cursor.eat_word("when").then(|| cursor.expression_before(&[])).transpose()?;
    Ok(RuleDef { name, is_private, variables, premises, conclusion, condition, span: cursor.since(start) })
}

fn process(cursor: &mut Cursor, depth: usize) -> Parsed<Process> {
    several(cursor, true, |cursor| several(cursor, false, |cursor| restricted(cursor, depth)))
}

fn several(
    cursor: &mut Cursor,
    in_parallel: bool,
    part: impl Fn(&mut Cursor) -> Parsed<Process>,
) -> Parsed<Process> {
    let (start, mut parts) = (cursor.here(), vec![part(cursor)?]);
    while cursor.eat(if in_parallel { "or" } else { "+" }) {
        parts.push(part(cursor)?);
    }
    Ok(if parts.len() == 1 {
        parts.remove(0)
    } else {
        Process { kind: ProcessKind::Several { in_parallel, parts }, span: cursor.since(start) }
    })
}

fn restricted(cursor: &mut Cursor, depth: usize) -> Parsed<Process> {
    let (start, inner, mut channels) = (cursor.here(), sequence(cursor, depth + 1)?, Vec::new());
    while cursor.eat("\\") {
        let is_set = cursor.eat("{");
        let channel = |cursor: &mut Cursor| cursor.name("the name of a channel");
        channels.extend(if is_set { cursor.list(channel)? } else { vec![channel(cursor)?] });
        if is_set {
            cursor.expect("}")?;
        }
    }
    Ok(if channels.is_empty() {
        inner
    } else {
        Process { kind: ProcessKind::Restricted(Box::new(inner), channels), span: cursor.since(start) }
    })
}

fn sequence(cursor: &mut Cursor, depth: usize) -> Parsed<Process> {
    let start = cursor.here();
    Limit::Nesting.allow(depth, start, "levels of nesting")?;
    let kind = if matches!(cursor.peek(0), Some(Token::Number(number)) if number.is_zero()) {
        cursor.at += 1;
        ProcessKind::Nil
    } else if cursor.eat("(") {
        let inner = process(cursor, depth)?;
        cursor.expect(")")?;
        inner.kind
    } else if cursor.eat("[") {
        test(cursor, depth)?
    } else if cursor.eat("tau") {
        prefix(cursor, Action::Tau, depth)?
    } else if matches!(cursor.word(0), Some("sum" | "par")) && cursor.is(1, &["("]) {
        each(cursor, depth)?
    } else {
        named(cursor, depth)?
    };
    Ok(Process { kind, span: cursor.since(start) })
}

/// A call, an event, an input or an output.
fn named(cursor: &mut Cursor, depth: usize) -> Parsed<ProcessKind> {
    let head = Applied {
        name: cursor.name("a process")?,
        arguments: cursor.parenthesised(|cursor| cursor.expression_before(&[","]))?,
    };
    let message = |cursor: &mut Cursor| cursor.expression_before(&[".", "or"]);
    let action = if cursor.eat("not") {
        Action::Output(head, message(cursor)?)
    } else if cursor.eat("?") {
        Action::Input(head, message(cursor)?)
    } else if cursor.is(0, &["."]) {
        Action::Event(head)
    } else {
        return Ok(ProcessKind::Call(head));
    };
    prefix(cursor, action, depth)
}

fn prefix(cursor: &mut Cursor, action: Action, depth: usize) -> Parsed<ProcessKind> {
    cursor.expect(".").map_err(|error| {
        error.advise("an action needs a process after it, as in `c!1 . 0`; `1.0` is one number")
    })?;
    Ok(ProcessKind::Prefix(action, Box::new(sequence(cursor, depth + 1)?)))
}

fn each(cursor: &mut Cursor, depth: usize) -> Parsed<ProcessKind> {
    let in_parallel = cursor.word(0) == Some("par");
    cursor.at += 2;
    let body = Box::new(process(cursor, depth)?);
    cursor.expect("for")?;
    let binders = cursor.list(|cursor| {
        let name = cursor.name("a variable")?;
        cursor.expect("in")?;
        Ok((name, cursor.expression_before(&[",", "if"])?))
    })?;
    let filter = cursor.eat("if").then(|| cursor.expression_before(&[])).transpose()?;
    cursor.expect(")")?;
    Ok(ProcessKind::Each { in_parallel, body, binders, filter })
}

/// After the `[`.
fn test(cursor: &mut Cursor, depth: usize) -> Parsed<ProcessKind> {
    let start = cursor.at;
    while cursor.peek(0).is_some() && !cursor.is(0, &["]", ";"]) && !is_turnstile(cursor) {
        cursor.at += 1;
    }
    let is_inference = is_turnstile(cursor);
    cursor.at = start;
    let test = match is_inference {
        true => Test::Inference {
            premises: premises(cursor)?,
            rule: cursor.name("the name of a rule")?,
            result: cursor.name("a variable for the conclusion")?,
        },
        false => Test::Condition(cursor.expression_before(&[])?),
    };
    cursor.expect("]")?;
    cursor.eat(".");
    let then = Box::new(sequence(cursor, depth + 1)?);
    let has_else = cursor.word(0) == Some("else")
        || (cursor.is(0, &[";"]) && cursor.peek(1).is_some() && !starts_declaration(cursor, 1));
    cursor.at += usize::from(has_else);
    Ok(ProcessKind::Test(
        test,
        then,
        has_else.then(|| sequence(cursor, depth + 1).map(Box::new)).transpose()?,
    ))
}
