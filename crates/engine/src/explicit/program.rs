//! A model compiled for listing the steps of packed states.

use std::ops::ControlFlow;
use std::sync::Mutex;

use trust2smv_ir::{Domain, ExprId, Model, OrderedMap, VarId, WhenStuck};

use crate::compiled::Real;
use crate::compiled::{Code, Compiler, Frame, STAYS, Scratch};
use crate::compiled::{Field, Layout};

/// A variable with more values than this is not used to look up commands.
const MAX_DISPATCH: u64 = 1 << 17;

struct Command {
    id: u32,
    /// The guard, without the test that the lookup has made.
    guard: Code,
    updates: Vec<(Field, Code)>,
}

struct Block {
    /// For each controlling variable, the commands that need each of its values.
    dispatch: Vec<(Field, Vec<Vec<Command>>)>,
    others: Vec<Command>,
    stays: bool,
}

pub struct Program {
    pub layout: Layout,
    pub compiler: Compiler,
    pub fault: Code,
    blocks: Vec<Block>,
    idle_workers: Mutex<Vec<Worker>>,
}

/// The buffers of one thread.
pub struct Worker {
    scratch: Scratch,
    choices: Vec<u32>,
    /// The successor as each block leaves it.
    levels: Vec<u64>,
}

impl Worker {
    pub fn frame<'a>(&'a mut self, model: &'a Model, words: &'a [u64], index: usize) -> Frame<'a> {
        Frame::new(&model.exprs, words, index, &mut self.choices, &mut self.scratch)
    }
}

impl Program {
    pub fn new(model: &mut Model) -> Program {
        let (layout, mut compiler) = (Layout::of(model), Compiler::default());
        let fault = model.any_fault();
        let fault = compiler.compile(model, &layout, fault);
        let blocks = model
            .blocks
            .clone()
            .iter()
            .map(|block| Block::new(model, block, &layout, &mut compiler))
            .collect();
        Program { layout, compiler, fault, blocks, idle_workers: Mutex::default() }
    }

    pub fn compile(&mut self, model: &Model, id: ExprId) -> Code {
        self.compiler.compile(model, &self.layout, id)
    }

    /// The weight of each command, and the most roundings in one.
    pub fn weights(&mut self, model: &Model) -> (Vec<Real>, u32) {
        let compiled =
            model.commands.iter().map(|command| self.compiler.real(model, &self.layout, command.weight));
        let (weights, roundings): (Vec<_>, Vec<_>) = compiled.unzip();
        (weights, roundings.into_iter().max().unwrap_or(0))
    }

    /// Lends a worker. Workers are kept, because they remember the results of exact arithmetic.
    pub fn with_worker<T>(&self, work: impl FnOnce(&mut Worker) -> T) -> T {
        let idle = self.idle_workers.lock().ok().and_then(|mut idle| idle.pop());
        let mut worker = idle.unwrap_or_else(|| Worker {
            scratch: Scratch::default(),
            choices: vec![STAYS; self.blocks.len()],
            levels: vec![0; (self.blocks.len() + 1) * self.layout.width],
        });
        let result = work(&mut worker);
        if let Ok(mut idle) = self.idle_workers.lock() {
            idle.push(worker);
        }
        result
    }

    /// Shows `visit` each step from `words`: the successor, or `None` where the choices lead nowhere.
    #[inline]
    pub fn steps<B>(
        &self,
        model: &Model,
        words: &[u64],
        worker: &mut Worker,
        visit: &mut impl FnMut(Option<&[u64]>, &mut Frame) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        worker.levels[..words.len()].copy_from_slice(words);
        let mut frame = Frame::new(&model.exprs, words, 0, &mut worker.choices, &mut worker.scratch);
        self.choose(0, &mut frame, &mut worker.levels, visit)
    }

    fn choose<B>(
        &self,
        position: usize,
        frame: &mut Frame,
        levels: &mut [u64],
        visit: &mut impl FnMut(Option<&[u64]>, &mut Frame) -> ControlFlow<B>,
    ) -> ControlFlow<B> {
        let width = self.layout.width;
        let Some(block) = self.blocks.get(position) else { return visit(Some(&levels[..width]), frame) };
        let words = frame.words;
        let looked_up =
            block.dispatch.iter().map(|(field, by_value)| &by_value[field.offset(words) as usize]);
        let mut stuck = true;
        for commands in looked_up.chain([&block.others]) {
            for command in commands {
                if !command.guard.holds(frame) {
                    continue;
                }
                stuck = false;
                let (before, after) = levels.split_at_mut(width);
                after.iter_mut().zip(before).for_each(|(after, before)| *after = *before);
                command.updates.iter().for_each(|(field, value)| field.set(after, value.value(frame)));
                frame.choices[position] = command.id;
                self.choose(position + 1, frame, after, visit)?;
            }
        }
        frame.choices[position] = STAYS;
        match (stuck, block.stays) {
            (false, _) => ControlFlow::Continue(()),
            (true, true) => self.choose(position + 1, frame, levels, visit),
            (true, false) => visit(None, frame),
        }
    }
}

impl Block {
    fn new(
        model: &mut Model,
        block: &trust2smv_ir::Block,
        layout: &Layout,
        compiler: &mut Compiler,
    ) -> Block {
        let mut dispatch: OrderedMap<VarId, Vec<Vec<Command>>> = OrderedMap::default();
        let mut others = Vec::new();
        for id in block.command_ids() {
            let mut conjuncts = model.exprs.conjuncts(model.command(id).guard);
            let tests = conjuncts
                .iter()
                .enumerate()
                .filter_map(|(at, &part)| Some((at, model.exprs.as_assignment(part)?)));
            let domain = |variable| &model.variable(variable).domain;
            let usable = tests.filter(|&(_, (variable, _))| domain(variable).size() <= MAX_DISPATCH);
            let test = usable.max_by_key(|&(_, (variable, _))| {
                (matches!(domain(variable), Domain::Names(_)), domain(variable).size())
            });
            let commands = match test {
                None => &mut others,
                Some((at, (variable, value))) => {
                    conjuncts.remove(at);
                    let by_value = dispatch
                        .entry(variable)
                        .or_insert_with(|| domain(variable).values().map(|_| Vec::new()).collect());
                    &mut by_value[value.abs_diff(domain(variable).bounds().0) as usize]
                }
            };
            let guard = model.exprs.and(conjuncts);
            let updates = model.command(id).updates.iter();
            let updates = updates
                .map(|&(variable, value)| (layout.field(variable), compiler.compile(model, layout, value)))
                .collect();
            commands.push(Command { id: id.0, guard: compiler.compile(model, layout, guard), updates });
        }
        let dispatch =
            dispatch.into_iter().map(|(variable, by_value)| (layout.field(variable), by_value)).collect();
        Block { dispatch, others, stays: block.when_stuck == WhenStuck::Stay }
    }
}
