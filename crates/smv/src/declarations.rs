//! Declaring the variables, so that NuSMV takes them in a good order even without an order file.
//!
//! NuSMV keeps the order of the declarations, but with all inputs first, which is ruinous for agents that move
//! at once. It does move a variable up to an input that it is compared with. So each variable that belongs before
//! some input gets an input of its own there, which nothing else reads.

use std::cmp::Reverse;

use itertools::Itertools;
use trust2smv_ir::passes::Item;
use trust2smv_ir::{Domain, Map, VarId};

use crate::body::{Body, Line};
use crate::defines::{HIDDEN, hidden};
use crate::duties::Duty;
use crate::encoding::Encoding;
use crate::expression::Printer;
use crate::symbols::{Choice, Symbol};

const BOOLEAN: &str = "boolean";

enum Declared {
    Input(Line),
    Variable(Line),
}

fn enumeration(symbol: &Symbol) -> String {
    let width: usize = symbol.constants.iter().map(|constant| constant.len() + 2).sum();
    format!("{{{}}}", symbol.constants.join(if width > 90 { ",\n    " } else { ", " }))
}

impl Printer<'_> {
    /// `body` holds the helper variables already.
    pub fn declare_variables(self, body: &mut Body) {
        let Encoding { symbols, shape, .. } = self.encoding;
        let is_lone = self.model.blocks.len() == 1;
        // A flag sums up the step of every agent, so it is cheapest after all their inputs.
        let is_last = |line: &Line| line.text == BOOLEAN && shape.chooses_by_inputs && !is_lone;
        let (flags, helpers): (Vec<_>, Vec<_>) =
            std::mem::take(&mut body.variables).into_iter().partition(is_last);
        let mut declared = Vec::from_iter(
            symbols.choices.iter().flatten().filter(|_| is_lone).map(|lone| self.choice(lone, body)),
        );
        declared.extend(helpers.into_iter().map(Declared::Variable));
        let mut guesses = self.duty_variables();
        declared.extend(guesses.remove(&None).into_iter().flatten());
        for (position, &item) in shape.order.iter().enumerate() {
            declared.extend(match item {
                Item::Choice(block) => {
                    body.of(self.model.blocks[block.index()].owner);
                    symbols.choices[block.index()].as_ref().map(|choice| self.choice(choice, body))
                }
                Item::Variable(id) => self.declaration(id, body).map(Declared::Variable),
            });
            declared.extend(guesses.remove(&Some(position)).into_iter().flatten());
        }
        declared.extend(
            flags.into_iter().chain(std::mem::take(&mut body.last_variables)).map(Declared::Variable),
        );

        let placed = declared.iter().rposition(|each| matches!(each, Declared::Input(_))).unwrap_or(0);
        for (position, each) in declared.into_iter().enumerate() {
            let (Declared::Input(line) | Declared::Variable(line)) = &each;
            body.order.push(line.name.clone());
            if position < placed && matches!(each, Declared::Variable(_)) {
                let place = hidden(&(body.places.len() + 1).to_string());
                // A number and a symbol, so that it can be compared with a variable of either kind.
                body.inputs.push(Line::new(&place, format!("{{0, {HIDDEN}}}"), ""));
                body.places.push(Line::new(&place, line.name.clone(), ""));
            }
            match each {
                Declared::Input(line) => body.inputs.push(line),
                Declared::Variable(line) => body.variables.push(line),
            }
        }
    }

    /// By the position in the order that each follows. Together they would need a diagram that doubles with each,
    /// so each goes after what its duty reads and the fewest others do.
    fn duty_variables(self) -> Map<Option<usize>, Vec<Declared>> {
        let positions: Map<Item, usize> = self.encoding.shape.order.iter().copied().zip(0..).collect();
        let with_reads =
            |duty: &Duty| Some((self.duty_variable(duty)?, self.model.exprs.support([duty.enabled])));
        let guesses: Vec<_> = self.encoding.helpers.duties.iter().filter_map(with_reads).collect();
        let readers = guesses.iter().flat_map(|(_, read)| read).copied().counts();
        let mut placed: Map<_, Vec<_>> = Map::default();
        for (line, read) in guesses {
            let rank = |id: &VarId| Some((Reverse(readers[id]), *positions.get(&Item::Variable(*id))?));
            let last = read.iter().filter_map(rank).max().map(|(_, position)| position);
            placed.entry(last).or_default().push(Declared::Variable(line));
        }
        placed
    }

    fn choice(self, Choice { symbol, .. }: &Choice, body: &mut Body) -> Declared {
        if self.encoding.shape.chooses_by_inputs {
            return Declared::Input(Line::new(&symbol.name, enumeration(symbol), ""));
        }
        body.initial.extend(symbol.constants.last().map(|first| format!("{} = {first}", symbol.name)));
        Declared::Variable(Line::new(&symbol.name, enumeration(symbol), "the choice made in the last step"))
    }

    /// Also states the variable's initial value, and gives its owner's constraints their turn.
    fn declaration(self, id: VarId, body: &mut Body) -> Option<Line> {
        let (variable, symbol) =
            (self.model.variable(id), self.encoding.symbols.variables[id.index()].as_ref()?);
        body.of(variable.owner);
        body.initial.extend(variable.initial.and_then(|value| self.has_value(id, value)).map(|text| text.0));
        let (low, high) = variable.domain.bounds();
        let kind = match &variable.domain {
            _ if !symbol.constants.is_empty() => enumeration(symbol),
            Domain::Bool => BOOLEAN.to_owned(),
            _ => format!("{low}..{high}"),
        };
        let remark = match &variable.domain {
            Domain::Grid { low, step, .. } => format!("{} = {low} + {step} * this", variable.name),
            Domain::Names(values) => {
                let renamed =
                    symbol.constants.iter().zip(&values[..]).filter(|(_, value)| value.contains(' '));
                renamed.map(|(constant, value)| format!("{constant} is {value}")).join("; ")
            }
            _ if symbol.name == variable.name => String::new(),
            _ => variable.name.clone(),
        };
        Some(Line::new(&symbol.name, kind, &remark))
    }
}
