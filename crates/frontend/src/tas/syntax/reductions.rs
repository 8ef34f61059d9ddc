//! The nodes that take the grammar more than a line to build.

use trust2smv_ir::{Code, Diagnostic, Quantifier, Span};

use super::ast::{
    Actions, Declaration, Expr, ExprKind, Indexed, Member, Name, PAIR, Path, PathHead, PathShape, Players,
    Question, QuestionBody, QuestionKind, SEALED, Side, Type,
};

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

pub fn named_type(written: Expr) -> Type {
    match &written.kind {
        ExprKind::Name(name) if name == "bool" => Type::Bool,
        _ => Type::Set { members: Box::new(written), or_none: false },
    }
}

/// `TYPE or word`.
pub fn or_none(plain: Type, word: Name) -> Result<Type, Diagnostic> {
    match plain {
        _ if word.text != "none" => Err(misplaced(word.span, "`none`", "the union of two sets is `S + T`")),
        Type::Set { members, .. } => Ok(Type::Set { members, or_none: true }),
        _ => Err(misplaced(
            word.span,
            "a type without `none`",
            "only a set of agents, of groups or of an enum's values takes `or none`",
        )),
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

/// `agent.action`, where the agent may be read through `fields`.
pub fn side(agent: Indexed, fields: Vec<Indexed>, action: Indexed) -> Side {
    let read = |owner: Expr, Indexed { name, indices, span }| {
        let start = owner.span.start;
        let field = Expr { span: Span { start, ..name.span }, kind: ExprKind::Field(Box::new(owner), name) };
        if indices.is_empty() {
            return field;
        }
        Expr { span: Span { start, ..span }, kind: ExprKind::Index(Box::new(field), indices) }
    };
    let is_anyone = agent.name.text == "_" && fields.is_empty();
    Side {
        agent: (!is_anyone).then(|| fields.into_iter().fold(agent.into_expr(), read)),
        action: (action.name.text != "_").then_some(action),
    }
}

/// `moves(agent)`.
pub fn moves(word: Name, agent: Expr) -> Result<Actions, Diagnostic> {
    if word.text == "moves" {
        return Ok(Actions::Moves(agent));
    }
    Err(misplaced(word.span, "a set of steps", "such as `moves(Ann)`, `Ann.send` or `_.send`"))
}

/// `<<players against opponents without steps>>`.
pub fn players(
    sides: Option<(Vec<Expr>, Option<Vec<Expr>>)>,
    without: Option<Box<Actions>>,
    span: Span,
) -> Result<Players, Diagnostic> {
    if sides.is_none() && without.is_none() {
        return Err(misplaced(
            span,
            "players",
            "as in `<<Ann>>`, `<<Ann against Bob>>` or `<<without _.cheat>>`",
        ));
    }
    let (players, opponents) = sides.unwrap_or_default();
    Ok(Players { players, opponents: opponents.unwrap_or_default(), without, span })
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

pub fn question(
    Member { name, binders }: Member,
    kind: QuestionKind,
    (body, span): (QuestionBody, Span),
    expect: Option<Expr>,
) -> Declaration {
    Declaration::Question(Question { name, binders, kind, body, expect, span })
}
