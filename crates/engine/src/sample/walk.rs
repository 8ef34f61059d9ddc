//! One random run. After a step only the guards, weights and conditions that read a changed variable are worked
//! out again, so in a large population a step costs about what it does in a small one.

use trust2smv_ir::{Answer, Budget, Choices, CommandId, Model, NoAnswer, State};

use super::rules::Rules;
use super::seating::Seating;
use crate::compiled::{Command, Comparison, Field, Float, Frame, Layout, STAYS, Scratch};

/// Among weights whose sum lies outside this range, floats cannot draw fairly.
const TOTALS: std::ops::RangeInclusive<f64> = 1e-280..=1e280;

struct Move<'a> {
    test: Option<Comparison>,
    command: &'a Command,
    weight: &'a Float,
    block: usize,
    /// Its position in the block.
    leaf: usize,
}

impl Move<'_> {
    /// 0 if it is not enabled.
    #[inline]
    fn weight_now(&self, layout: &Layout, frame: &mut Frame) -> f64 {
        let passes = self.test.as_ref().is_none_or(|test| test.holds(frame.words));
        if passes && self.command.guard.holds(frame) { self.weight.value(layout, frame) } else { 0.0 }
    }
}

/// All that a run changes.
#[derive(Clone)]
pub struct Position {
    words: Vec<u64>,
    /// For each block, a binary tree of sums over the weights of its moves, which are 0 if not enabled.
    trees: Vec<Vec<f64>>,
    pub steps: u64,
    pub has_fault: bool,
}

pub struct Walk<'a> {
    model: &'a Model,
    rules: &'a Rules,
    moves: Vec<Move<'a>>,
    pub position: Position,
    /// The variables that the last step changed.
    pub changed: Vec<usize>,
    /// The watches that are still looked for.
    wanted: Vec<bool>,
    /// Those that were then met, each with the steps that its run had made.
    pub sightings: Vec<(usize, u64)>,
    choices: Vec<u32>,
    pub scratch: Scratch,
    writes: Vec<(usize, Field, i64)>,
    stale: Stale,
}

/// The readers to work out again.
struct Stale {
    readers: Vec<usize>,
    marks: Vec<bool>,
}

impl Stale {
    #[inline]
    fn add(&mut self, readers: &[u32]) {
        let readers = readers.iter().map(|&reader| reader as usize);
        self.readers.extend(readers.filter(|&reader| !std::mem::replace(&mut self.marks[reader], true)));
    }
}

impl<'a> Walk<'a> {
    pub fn new(
        model: &'a Model,
        rules: &'a Rules,
        state: &[i32],
        wanted: Vec<bool>,
        budget: &Budget,
    ) -> Answer<Self> {
        let trees = model
            .blocks
            .iter()
            .map(|block| vec![0.0; 2 * block.commands.len().next_power_of_two()])
            .collect();
        let each = |(test, command): (_, &'a Command)| {
            let (id, block) = (command.id as usize, rules.blocks[command.id as usize]);
            Move {
                test,
                command,
                weight: &rules.weights[id],
                block,
                leaf: id - model.blocks[block].commands.start,
            }
        };
        let mut walk = Walk {
            model,
            rules,
            moves: rules.program.commands().into_iter().map(each).collect(),
            position: Position { words: rules.program.layout.pack(state), trees, steps: 0, has_fault: false },
            changed: Vec::new(),
            wanted,
            sightings: Vec::new(),
            choices: vec![STAYS; model.blocks.len()],
            scratch: Scratch::default(),
            writes: Vec::new(),
            stale: Stale {
                readers: (0..rules.readers.first_node).collect(),
                marks: vec![false; rules.readers.count()],
            },
        };
        walk.scratch.set_budget(Some(budget));
        walk.refresh().map(|()| walk)
    }

    pub fn frame(&mut self) -> Frame<'_> {
        Frame::new(&self.model.exprs, &self.position.words, 0, &mut self.choices, &mut self.scratch)
    }

    pub fn value(&mut self, number: &Float) -> f64 {
        let layout = &self.rules.program.layout;
        number.value(layout, &mut self.frame())
    }

    /// The sum of the weights of the enabled moves; 0 in a deadlock.
    pub fn total(&self) -> f64 {
        let trees = self.position.trees.iter().zip(&self.rules.follows);
        trees.filter(|(_, follows)| !**follows).map(|(tree, _)| tree[1]).sum()
    }

    /// The last step, and the state that it led to.
    pub fn last_step(&self) -> (Choices, State) {
        let choices = self.choices.iter().map(|&command| (command != STAYS).then_some(CommandId(command)));
        (choices.collect(), self.rules.program.layout.unpack(&self.position.words))
    }

    /// Makes a step, and returns the `amount` that it earns.
    pub fn step(
        &mut self,
        random: &mut fastrand::Rng,
        seating: &Seating,
        amount: Option<&Float>,
    ) -> Answer<f64> {
        let Position { words, trees, steps, .. } = &mut self.position;
        *steps += 1;
        let mut frame = Frame::new(&self.model.exprs, words, 0, &mut self.choices, &mut self.scratch);
        for (position, (tree, block)) in trees.iter_mut().zip(&self.model.blocks).enumerate() {
            if self.rules.follows[position] {
                for each in &self.moves[block.commands.clone()] {
                    set_weight(tree, each.leaf, each.weight_now(&self.rules.program.layout, &mut frame));
                }
            }
            if !TOTALS.contains(&tree[1]) && tree[1] != 0.0 {
                return Err(past_floats("the weights of the moves are"));
            }
            let share = if block.commands.len() > 1 { random.f64() } else { 0.0 };
            let mut fired = draw(tree, share).map(|leaf| block.commands.start + leaf);
            if let Some(drawn) = fired.filter(|_| !seating.is_idle()) {
                let weight = |command: usize| tree[tree.len() / 2 + command - block.commands.start];
                fired = Some(seating.settle(
                    (self.model, block.commands.clone()),
                    drawn,
                    &weight,
                    &mut frame,
                    random,
                )?);
            }
            frame.choices[position] = fired.map_or(STAYS, |command| command as u32);
        }
        let earned = amount.map_or(0.0, |amount| amount.value(&self.rules.program.layout, &mut frame));
        for block in 0..frame.choices.len() {
            let Some(chosen) = self.moves.get(frame.choices[block] as usize) else { continue };
            let updates = chosen.command.updates.iter();
            self.writes.extend(
                updates.map(|(variable, field, value)| (variable.index(), *field, value.value(&mut frame))),
            );
        }
        self.scratch.work += self.choices.len() as u64;
        self.scratch.check()?;
        self.changed.clear();
        let readers = &self.rules.readers;
        for (variable, field, value) in self.writes.drain(..) {
            if field.get(&self.position.words) != value {
                field.set(&mut self.position.words, value);
                self.changed.push(variable);
                self.stale.add(readers.of_variable(variable));
            }
        }
        let mut done = if readers.count() > readers.first_node { 0 } else { self.stale.readers.len() };
        while let Some(&reader) = self.stale.readers.get(done) {
            self.stale.add(readers.of_reader(reader));
            done += 1;
        }
        self.refresh().map(|()| earned)
    }

    fn refresh(&mut self) -> Answer<()> {
        let (Position { words, trees, steps, has_fault }, Rules { program, watched, .. }) =
            (&mut self.position, self.rules);
        self.scratch.work += self.stale.readers.len() as u64;
        let mut frame = Frame::new(&self.model.exprs, words, 0, &mut self.choices, &mut self.scratch);
        for reader in self.stale.readers.drain(..) {
            self.stale.marks[reader] = false;
            if let Some(each) = self.moves.get(reader) {
                set_weight(&mut trees[each.block], each.leaf, each.weight_now(&program.layout, &mut frame));
            } else if let Some((_, fault)) = program.faults.get(reader - self.moves.len()) {
                *has_fault |= fault.holds(&mut frame);
            } else if let Some((watch, condition)) =
                watched.get(reader - self.moves.len() - program.faults.len())
                && self.wanted[*watch]
                && condition.holds(&mut frame)
            {
                self.wanted[*watch] = false;
                self.sightings.push((*watch, *steps));
            }
        }
        self.scratch.check()
    }
}

#[cold]
pub fn past_floats(what: &str) -> NoAnswer {
    NoAnswer::Limit(format!("{what} too large or too small for the floats that sampling uses"))
}

#[inline]
fn set_weight(tree: &mut [f64], leaf: usize, weight: f64) {
    let mut node = tree.len() / 2 + leaf;
    if std::mem::replace(&mut tree[node], weight) != weight {
        while node > 1 {
            node /= 2;
            tree[node] = tree[2 * node] + tree[2 * node + 1];
        }
    }
}

/// The leaf at that `share` of the total weight, if there is any weight.
#[inline]
fn draw(tree: &[f64], share: f64) -> Option<usize> {
    let (leaves, mut node, mut rest) = (tree.len() / 2, 1, share * tree[1]);
    (tree[1] > 0.0).then(|| {
        while node < leaves {
            node *= 2;
            // Rounding must not lead into a part with no move.
            if rest >= tree[node] && tree[node + 1] > 0.0 {
                rest -= tree[node];
                node += 1;
            }
        }
        node - leaves
    })
}
