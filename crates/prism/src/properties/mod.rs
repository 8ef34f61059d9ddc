//! Questions as PRISM properties, with the labels and rewards that they need.

mod cutoff;
mod formulas;
mod measures;
mod sums;

use trust2smv_ir::{
    Answer, Chance, Control, ExprId, Extreme, Goal, Identifiers, Model, NoAnswer, Num, Op, OrderedMap, Reward,
};

use crate::arithmetic::Arithmetic;
use crate::expression::number;
use crate::query::{Proviso, Query, Term};
use crate::reserved::identifiers;
use crate::staging::Staging;
use crate::steps::fits_prism;
use crate::view::Dialect;

fn beyond_prism<T>(reason: &str) -> Answer<T> {
    Err(NoAnswer::Unsupported(format!("{reason}; use {}", Control::Engine("explicit"))))
}

fn unsupported<T>(what: &str) -> Answer<T> {
    Err(NoAnswer::Unsupported(format!("PRISM and Storm share no way to ask {what}")))
}

/// What the properties need the model's text to declare, each with its name.
#[derive(Default)]
pub struct Declared {
    pub labels: OrderedMap<ExprId, String>,
    pub rewards: OrderedMap<Reward, String>,
    /// A horizon that is worked out from parameters becomes a constant.
    pub horizons: OrderedMap<ExprId, String>,
    /// Whether a reward is read in deadlocks too.
    pub has_means: bool,
}

/// The names that the model's text has already.
pub struct Vocabulary<'a> {
    pub taken: &'a mut Identifiers,
    pub parameters: &'a [String],
    pub undefined: &'a [String],
    /// In a game, the players and their opponents.
    pub sides: &'a [String],
}

pub struct Properties<'a> {
    model: &'a mut Model,
    arithmetic: &'a mut Arithmetic,
    staging: &'a Staging,
    vocabulary: Vocabulary<'a>,
    dialect: Dialect,
    /// Of labels, rewards and properties: PRISM keeps the first and the last apart.
    pub names: Identifiers,
    /// What the labels and rewards of the property in hand are named after.
    pub stem: String,
    pub declared: Declared,
    /// Those of the property in hand.
    provisos: Vec<Proviso>,
    /// Whether the formula in hand is read in later states too.
    is_nested: bool,
    /// Whether the property in hand is `highest` or `lowest`.
    is_everywhere: bool,
    is_for_user: bool,
}

impl<'a> Properties<'a> {
    pub fn new(
        (model, staging): (&'a mut Model, &'a Staging),
        arithmetic: &'a mut Arithmetic,
        vocabulary: Vocabulary<'a>,
        dialect: Dialect,
    ) -> Self {
        Properties {
            model,
            arithmetic,
            staging,
            vocabulary,
            dialect: match dialect {
                _ if staging.is_game() => Dialect::Prism,
                Dialect::Both if staging.view.is_signed => Dialect::Storm,
                dialect => dialect,
            },
            names: identifiers(staging.is_game()),
            stem: String::new(),
            declared: Declared::default(),
            provisos: Vec::new(),
            is_nested: false,
            is_everywhere: false,
            is_for_user: dialect == Dialect::Both,
        }
    }

    pub fn is_game(&self) -> bool {
        self.staging.is_game()
    }

    /// That no state has this label, however the sides play.
    pub fn never(&self, label: &str) -> String {
        match self.is_game() {
            true => format!("(!({}P>0 [ F \"{label}\" ]))", self.coalition(true)),
            false => format!("P<=0 [ F \"{label}\" ]"),
        }
    }

    /// What stands before an operator: the players of a game, or both its sides.
    fn coalition(&self, is_everyone: bool) -> String {
        match self.vocabulary.sides {
            [players, opponents] if is_everyone => format!("<<{players}, {opponents}>> "),
            [players, _] => format!("<<{players}>> "),
            _ => String::new(),
        }
    }

    pub fn goal(&mut self, goal: Goal) -> Answer<Query> {
        self.provisos.clear();
        self.is_everywhere = matches!(goal, Goal::Extreme(_));
        let view = &self.staging.view;
        let query = match goal {
            Goal::Extreme(Extreme { key: Some(_), .. }) => return unsupported("for a curve"),
            Goal::Extreme(_) if view.loses_states() => return self.needs_another_text(),
            Goal::Extreme(extreme) => self.extreme(extreme)?,
            _ if view.roams => return self.needs_another_text(),
            Goal::Holds(formula) => Query::direct(self.formula(formula)?),
            Goal::Value(value) => self.query(value)?,
        };
        Ok(Query { provisos: std::mem::take(&mut self.provisos), ..query })
    }

    /// The driver picks the states itself.
    pub fn measure(&mut self, measure: ExprId) -> Answer<Query> {
        self.provisos.clear();
        let query = self.query(measure)?;
        Ok(Query { provisos: std::mem::take(&mut self.provisos), ..query })
    }

    fn extreme(&mut self, Extreme { highest, value, filter, .. }: Extreme) -> Answer<Query> {
        let query = self.query(value)?;
        let [Term { text, factor }] = &query.terms[..] else {
            return unsupported("for the highest or lowest sum of gains and losses");
        };
        let at_rest = self.staging.at_rest.iter().map(|&variable| self.model.has_value(variable, 0));
        let at_rest: Vec<_> = at_rest.collect();
        let at_rest = self.model.exprs.and(at_rest);
        let filter = self.model.exprs.and([filter, at_rest]);
        let states = self.formula(filter)?;
        self.provisos
            .iter_mut()
            .for_each(|proviso| proviso.text = format!("filter(forall, {}, {states})", proviso.text));
        let kind = if highest != factor.is_negative() { "max" } else { "min" };
        let term = Term { text: format!("filter({kind}, {text}, {states})"), factor: factor.clone() };
        Ok(Query { terms: vec![term], ..query })
    }

    /// Where `condition` held earlier, if the text remembers that and the property counts from the start.
    fn has_held(&self, condition: ExprId) -> Option<ExprId> {
        self.staging.has_held.get(&condition).copied().filter(|_| !self.is_everywhere && !self.is_nested)
    }

    fn needs_another_text<T>(&self) -> Answer<T> {
        Err(NoAnswer::Unsupported(format!(
            "it needs a PRISM model of its own, as each set of players does; write that with {}",
            Control::Property(&self.stem)
        )))
    }

    /// A time, or so many steps of the source.
    fn horizon(&mut self, horizon: ExprId) -> Answer<String> {
        let horizon = self.model.exprs.scale(Num::int(self.staging.stride), horizon);
        if self.model.chance != Chance::Ctmc && !fits_prism(self.model, horizon, self.vocabulary.undefined) {
            let most = i64::from(i32::MAX) / self.staging.stride;
            return beyond_prism(&format!("a bound of more than {most} steps is beyond PRISM's integers"));
        }
        Ok(self.constant(horizon))
    }

    fn constant(&mut self, value: ExprId) -> String {
        match self.model.exprs.as_number(value).map(number) {
            Some((text, _)) if text.contains('/') => format!("({text})"),
            Some((text, _)) => text,
            None if let Op::Parameter(position) = self.model.exprs.op(value) => {
                self.vocabulary.parameters[*position].clone()
            }
            None => {
                let name = || self.vocabulary.taken.fresh(&format!("{}_bound", self.stem));
                self.declared.horizons.entry(value).or_insert_with(name).clone()
            }
        }
    }

    /// The operator that reads a reward.
    fn reward(&mut self, reward: Reward, stem: &str) -> Answer<String> {
        let reward = Reward { in_state: self.arithmetic.convert(self.model, reward.in_state)?, ..reward };
        Ok(format!(
            "R{{\"{}\"}}",
            self.declared.rewards.entry(reward).or_insert_with(|| self.names.fresh(stem))
        ))
    }

    fn label(&mut self, condition: ExprId) -> Answer<String> {
        let plain = self.arithmetic.convert(self.model, condition)?;
        let numbered = || format!("{}_{}", self.stem, self.declared.labels.len() + 1);
        let stem = self.model.quotes.get(&condition).cloned().unwrap_or_else(numbered);
        Ok(format!("\"{}\"", self.declared.labels.entry(plain).or_insert_with(|| self.names.fresh(&stem))))
    }
}
