//! Which levels of the diagrams stand for which variable, choice and tableau bit.

use std::ops::Range;

use trust2smv_ir::passes::Item;
use trust2smv_ir::{BlockId, CommandId, ExprId, Map, Modal, Model, Op, Set, State, VarId, WhenStuck};

use super::diagram::Level;

/// Each bit of the state has its next value on the level just below it.
pub struct Levels {
    /// The bits of each variable, lowest first.
    variables: Vec<Vec<Level>>,
    /// The bits of each block's choice; `None` if nothing reads it.
    choices: Vec<Option<Vec<Level>>>,
    /// Bits for the temporal operators of one path formula.
    pub tableau: Vec<Level>,
    pub count: Level,
    /// From the top down, each with its levels.
    pub items: Vec<(Item, Range<Level>)>,
    lows: Vec<i32>,
}

/// The temporal operators that belong to one path formula, and not to a quantifier inside it.
pub fn path_operators(model: &Model, path: ExprId) -> Vec<ExprId> {
    let mut found = Vec::new();
    model.exprs.visit([path], |id| match model.exprs.op(id) {
        Op::Modal(Modal::PathNext | Modal::PathUntil) => {
            found.push(id);
            true
        }
        Op::Modal(_) => false,
        _ => model.exprs.is_modal(id),
    });
    found
}

impl Levels {
    pub fn new(model: &Model, order: &[Item]) -> Levels {
        let operators = model.exprs.modal_nodes(model.formulas());
        let paths = operators.into_iter().filter(|(_, op)| matches!(op, Modal::Path(_) | Modal::Ltl));
        let tableau = paths.map(|(id, _)| path_operators(model, model.exprs.args(id)[0]).len()).max();
        let mut count = 0;
        let mut take = |bits: u32, stride: u32| {
            let start = count;
            count += bits * stride;
            ((1..=bits).map(|bit| count - bit * stride).collect::<Vec<Level>>(), start..count)
        };
        let (tableau, _) = take(tableau.unwrap_or(0) as u32, 2);
        let (mut variables, mut choices) =
            (vec![Vec::new(); model.variables.len()], vec![None; model.blocks.len()]);
        let place = |&item: &Item| {
            let (bits, (taken, levels)) = match item {
                Item::Variable(id) => (&mut variables[id.index()], take(model.variable(id).domain.bits(), 2)),
                Item::Choice(id) => {
                    let block = &model.blocks[id.index()];
                    let options = block.commands.len() + usize::from(block.when_stuck == WhenStuck::Stay);
                    (
                        choices[id.index()].insert(Vec::new()),
                        take(options.next_power_of_two().trailing_zeros(), 1),
                    )
                }
            };
            *bits = taken;
            (item, levels)
        };
        let items = order.iter().map(place).collect();
        let lows = model.variables.iter().map(|variable| variable.domain.bounds().0).collect();
        Levels { variables, choices, tableau, count, items, lows }
    }

    /// The level that each of these has in another order.
    pub fn places_in(&self, other: &Levels) -> Vec<Level> {
        let starts: Map<Item, Level> =
            other.items.iter().map(|(item, levels)| (*item, levels.start)).collect();
        let moved = self.items.iter().flat_map(|(item, levels)| (starts[item]..).take(levels.len()));
        (0..2 * self.tableau.len() as Level).chain(moved).collect()
    }

    /// What these levels stand for, without next values and tableau bits.
    pub fn read_at(&self, levels: Vec<Level>) -> Set<Item> {
        let read = |level: Level| {
            let (item, range) = self.items.get(self.items.partition_point(|item| item.1.end <= level))?;
            let is_current = matches!(item, Item::Choice(_)) || level.abs_diff(range.start).is_multiple_of(2);
            (range.contains(&level) && is_current).then_some(*item)
        };
        levels.into_iter().filter_map(read).collect()
    }

    pub fn of_variable(&self, variable: VarId) -> &[Level] {
        &self.variables[variable.index()]
    }

    pub fn of_choice(&self, block: BlockId) -> Option<&[Level]> {
        self.choices[block.index()].as_deref()
    }

    pub fn of_item(&self, item: Item) -> &[Level] {
        match item {
            Item::Variable(variable) => self.of_variable(variable),
            Item::Choice(block) => self.of_choice(block).unwrap_or_default(),
        }
    }

    pub fn state(&self) -> impl Iterator<Item = Level> + '_ {
        self.variables.iter().flatten().copied()
    }

    /// The literals that say that a block fires `command`, or none.
    pub fn choice(&self, model: &Model, block: BlockId, command: Option<CommandId>) -> Vec<(Level, bool)> {
        let commands = &model.blocks[block.index()].commands;
        let position = command.map_or(commands.len(), |command| command.index() - commands.start);
        literals(self.of_choice(block).unwrap_or_default(), position as u64).collect()
    }

    /// The bits of the state, so that lower values of earlier variables come first.
    pub fn by_precedence(&self) -> impl Iterator<Item = Level> + '_ {
        self.variables.iter().flat_map(|bits| bits.iter().rev()).copied()
    }

    /// The value of each level in `state`; false for those that are no part of it.
    pub fn values(&self, state: &[i32]) -> Vec<bool> {
        let mut values = vec![false; self.count as usize];
        self.encode(state).for_each(|(level, bit)| values[level as usize] = bit);
        values
    }

    /// The literals that give a variable its value.
    pub fn assignment(&self, variable: VarId, value: i32) -> impl Iterator<Item = (Level, bool)> + '_ {
        literals(self.of_variable(variable), value.abs_diff(self.lows[variable.index()]).into())
    }

    pub fn encode<'a>(&'a self, state: &'a [i32]) -> impl Iterator<Item = (Level, bool)> + 'a {
        self.variables
            .iter()
            .zip(state.iter().zip(&self.lows))
            .flat_map(|(bits, (value, low))| literals(bits, value.abs_diff(*low).into()))
    }

    pub fn decode(&self, values: &[bool]) -> State {
        self.variables
            .iter()
            .zip(&self.lows)
            .map(|(bits, low)| low.wrapping_add(number(bits, values) as i32))
            .collect()
    }
}

fn literals(bits: &[Level], value: u64) -> impl Iterator<Item = (Level, bool)> + '_ {
    bits.iter().enumerate().map(move |(position, &level)| (level, value >> position & 1 == 1))
}

fn number(bits: &[Level], values: &[bool]) -> u64 {
    bits.iter().rfold(0, |number, &level| number << 1 | u64::from(values[level as usize]))
}
