//! One random run. After a step only the guards, weights and faults that read a changed variable are worked
//! out again, so in a large population a step costs about what it does in a small one.

use trust2smv_ir::{Choices, CommandId, ExprId, Model, Op, State};

use crate::compiled::{Code, Compiler, Field, Frame, Layout, Real, STAYS, Scratch};
use crate::groups::Groups;

struct Move {
    guard: Code,
    weight: Real,
    updates: Vec<(usize, Field, Code)>,
    block: usize,
}

impl Move {
    /// 0 if it is not enabled.
    #[inline]
    fn weight_now(&self, frame: &mut Frame) -> f64 {
        if self.guard.holds(frame) { self.weight.value(frame) } else { 0.0 }
    }
}

/// A model compiled for walking.
pub struct Rules {
    pub layout: Layout,
    pub compiler: Compiler,
    moves: Vec<Move>,
    /// Whether a block's guards ask what earlier blocks fired, as that of `on step` does. It is weighed within
    /// the step, and makes none by itself.
    follows: Vec<bool>,
    faults: Vec<Code>,
    /// For each variable, the moves that read it, and after their numbers those of the faults.
    readers: Groups<u32>,
}

impl Rules {
    pub fn new(model: &Model) -> Rules {
        let (layout, mut compiler, exprs) = (Layout::of(model), Compiler::default(), &model.exprs);
        let compile = |(position, command): (usize, &trust2smv_ir::Command)| Move {
            guard: compiler.compile(model, &layout, command.guard),
            weight: compiler.real(model, &layout, command.weight).0,
            updates: (command.updates.iter())
                .map(|&(variable, value)| {
                    (variable.index(), layout.field(variable), compiler.compile(model, &layout, value))
                })
                .collect(),
            block: model.block_of(CommandId::new(position)).index(),
        };
        let moves = model.commands.iter().enumerate().map(compile).collect();
        let asks = |command: &trust2smv_ir::Command| exprs.last_command(command.guard).is_some();
        let follows = model.blocks.iter().map(|block| model.commands_of(block).iter().any(asks)).collect();
        let conditions: Vec<ExprId> = model.faults.iter().map(|fault| fault.condition).collect();
        let faults = exprs.outermost(&conditions, |id| *exprs.op(id) != Op::Or);
        let reads = model
            .commands
            .iter()
            .map(|command| [command.guard, command.weight])
            .chain(faults.iter().map(|&fault| [fault; 2]));
        let readers: Vec<(usize, u32)> = reads
            .zip(0..)
            .flat_map(|(roots, reader)| {
                exprs.support(roots).into_iter().map(move |variable| (variable.index(), reader))
            })
            .collect();
        let faults = faults.into_iter().map(|fault| compiler.compile(model, &layout, fault)).collect();
        Rules {
            readers: Groups::new(model.variables.len(), readers.into_iter()),
            layout,
            compiler,
            moves,
            follows,
            faults,
        }
    }
}

/// All that a run changes.
#[derive(Clone)]
pub struct Position {
    words: Vec<u64>,
    /// For each block, a binary tree of sums over the weights of its moves, which are 0 if not enabled.
    trees: Vec<Vec<f64>>,
    pub has_fault: bool,
}

pub struct Walk<'a> {
    model: &'a Model,
    rules: &'a Rules,
    pub position: Position,
    /// The variables that the last step changed.
    pub changed: Vec<usize>,
    choices: Vec<u32>,
    scratch: Scratch,
    writes: Vec<(usize, Field, i64)>,
    /// The readers to work out again, and a mark for each.
    stale: (Vec<usize>, Vec<bool>),
}

impl<'a> Walk<'a> {
    pub fn new(model: &'a Model, rules: &'a Rules, state: &[i32]) -> Self {
        let trees = model
            .blocks
            .iter()
            .map(|block| vec![0.0; 2 * block.commands.len().next_power_of_two()])
            .collect();
        let readers = rules.moves.len() + rules.faults.len();
        let mut walk = Walk {
            model,
            rules,
            position: Position { words: rules.layout.pack(state), trees, has_fault: false },
            changed: Vec::new(),
            choices: vec![STAYS; model.blocks.len()],
            scratch: Scratch::default(),
            writes: Vec::new(),
            stale: ((0..readers).collect(), vec![true; readers]),
        };
        walk.refresh();
        walk
    }

    pub fn frame(&mut self) -> Frame<'_> {
        Frame::new(&self.model.exprs, &self.position.words, 0, &mut self.choices, &mut self.scratch)
    }

    /// The sum of the weights of the enabled moves; 0 in a deadlock.
    pub fn total(&self) -> f64 {
        let trees = self.position.trees.iter().zip(&self.rules.follows);
        trees.filter(|(_, follows)| !**follows).map(|(tree, _)| tree[1]).sum()
    }

    /// The last step, and the state that it led to.
    pub fn last_step(&self) -> (Choices, State) {
        let choices = self.choices.iter().map(|&command| (command != STAYS).then_some(CommandId(command)));
        (choices.collect(), self.rules.layout.unpack(&self.position.words))
    }

    pub fn step(&mut self, random: &mut fastrand::Rng) {
        let Position { words, trees, .. } = &mut self.position;
        let mut frame = Frame::new(&self.model.exprs, words, 0, &mut self.choices, &mut self.scratch);
        for (position, (tree, block)) in trees.iter_mut().zip(&self.model.blocks).enumerate() {
            if self.rules.follows[position] {
                for (leaf, each) in self.rules.moves[block.commands.clone()].iter().enumerate() {
                    set_weight(tree, leaf, each.weight_now(&mut frame));
                }
            }
            let share = if block.commands.len() > 1 { random.f64() } else { 0.0 };
            frame.choices[position] =
                draw(tree, share).map_or(STAYS, |leaf| (block.commands.start + leaf) as u32);
        }
        for block in 0..frame.choices.len() {
            let Some(chosen) = self.rules.moves.get(frame.choices[block] as usize) else { continue };
            self.writes.extend(
                chosen
                    .updates
                    .iter()
                    .map(|(variable, field, value)| (*variable, *field, value.value(&mut frame))),
            );
        }
        self.changed.clear();
        let (stale, is_stale) = &mut self.stale;
        for (variable, field, value) in self.writes.drain(..) {
            if field.get(&self.position.words) != value {
                field.set(&mut self.position.words, value);
                self.changed.push(variable);
                let readers = self.rules.readers[variable].iter().map(|&reader| reader as usize);
                stale.extend(readers.filter(|&reader| !std::mem::replace(&mut is_stale[reader], true)));
            }
        }
        self.refresh();
    }

    fn refresh(&mut self) {
        let Position { words, trees, has_fault } = &mut self.position;
        let mut frame = Frame::new(&self.model.exprs, words, 0, &mut self.choices, &mut self.scratch);
        for reader in self.stale.0.drain(..) {
            self.stale.1[reader] = false;
            let Some(each) = self.rules.moves.get(reader) else {
                *has_fault |= self.rules.faults[reader - self.rules.moves.len()].holds(&mut frame);
                continue;
            };
            let leaf = reader - self.model.blocks[each.block].commands.start;
            set_weight(&mut trees[each.block], leaf, each.weight_now(&mut frame));
        }
    }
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
