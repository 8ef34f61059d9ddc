//! A number as the properties that give it.

use itertools::Itertools;
use trust2smv_ir::Num;

use crate::expression::number;

/// The answer is `offset` plus the sum of the terms.
#[derive(Clone, Debug)]
pub struct Query {
    pub terms: Vec<Term>,
    pub offset: Num,
    /// A constant of the text by which `offset` is multiplied. A text for the driver has none.
    pub(crate) offset_times: Option<String>,
    /// Unless each of these properties is true, there is no answer.
    pub provisos: Vec<Proviso>,
}

#[derive(Clone, Debug)]
pub struct Proviso {
    pub text: String,
    /// What to add to the name of the answer, for its own.
    pub(crate) suffix: &'static str,
    /// What it means that it is false.
    pub failure: String,
}

/// `factor` times the result of a property.
#[derive(Clone, Debug)]
pub struct Term {
    pub text: String,
    pub factor: Num,
}

impl Query {
    pub(crate) fn direct(text: String) -> Query {
        let terms = vec![Term { text, factor: Num::ONE }];
        Query { terms, offset: Num::ZERO, offset_times: None, provisos: Vec::new() }
    }

    /// The properties in the order in which they are asked.
    pub fn properties(&self) -> impl Iterator<Item = &str> {
        self.provisos
            .iter()
            .map(|proviso| &proviso.text)
            .chain(self.terms.iter().map(|term| &term.text))
            .map(String::as_str)
    }

    /// Whether one property gives the answer as it is.
    pub fn is_direct(&self) -> bool {
        self.offset.is_zero() && matches!(&self.terms[..], [only] if only.factor == Num::ONE)
    }

    /// What to add to the name of the answer, for that of a term.
    pub(crate) fn suffix(&self, term: &Term) -> &'static str {
        match (self.terms.len(), term.factor.is_negative()) {
            (2.., false) => "gains",
            (2.., true) => "losses",
            (_, true) if self.offset == Num::ONE => "fails",
            (_, true) => "negated",
            _ if term.factor == Num::ONE => "shifted",
            _ => "scaled",
        }
    }

    /// How to get the answer from terms of these names, in words.
    pub(crate) fn recipe(&self, names: &[String]) -> String {
        let term = |(term, name): (&Term, &String)| match &term.factor {
            factor if *factor == Num::ONE => format!("plus \"{name}\""),
            factor if *factor == Num::int(-1) => format!("minus \"{name}\""),
            factor => format!("plus {factor} times \"{name}\""),
        };
        let terms = self.terms.iter().zip(names).map(term).join(" ");
        match (&self.offset_times, terms.strip_prefix("plus ")) {
            (_, Some(terms)) if self.offset.is_zero() => terms.to_owned(),
            (Some(times), _) => format!("{} times {times} {terms}", self.offset),
            (None, _) => format!("{} {terms}", self.offset),
        }
    }

    /// The answer as one property, which PRISM reads and Storm does not.
    pub(crate) fn as_arithmetic(&self) -> String {
        let signed = |factor: &Num, rest: Option<String>| {
            let size = (factor.abs() != Num::ONE || rest.is_none()).then(|| number(&factor.abs()).0);
            format!(
                "{} {}",
                if factor.is_negative() { '-' } else { '+' },
                size.into_iter().chain(rest).join(" * ")
            )
        };
        let terms = self.terms.iter().map(|term| signed(&term.factor, Some(format!("({})", term.text))));
        let offset = (!self.offset.is_zero()).then(|| signed(&self.offset, self.offset_times.clone()));
        let text = terms.chain(offset).join(" ");
        text.strip_prefix("+ ").map_or_else(|| format!("0 {text}"), str::to_owned)
    }
}
