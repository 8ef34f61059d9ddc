//! A model compiled for stepping packed states. The explicit engine lists all steps, and the sampler draws one.

use std::ops::ControlFlow;
use std::sync::Mutex;

use trust2smv_ir::{Answer, Budget, CommandId, ExprId, Model, Op, VarId, WhenStuck};

use super::code::Code;
use super::comparison::Comparison;
use super::compiler::Compiler;
use super::frame::{Frame, STAYS, Scratch};
use super::layout::{Field, Layout};
use super::order::{Lookups, Test};
use super::real::Float;
use super::sorter::Sorter;

pub struct Command {
    pub id: u32,
    /// The guard, without the test that the lookup has made.
    pub guard: Code,
    pub updates: Vec<(VarId, Field, Code)>,
}

/// The commands that need each value of one variable, from `first` on.
struct Dispatch {
    field: Field,
    first: i64,
    by_value: Vec<Vec<Command>>,
}

struct Block {
    dispatch: Vec<Dispatch>,
    others: Vec<Command>,
    stays: bool,
}

pub struct Program {
    pub layout: Layout,
    pub compiler: Compiler,
    /// The alternatives that make a model error.
    pub faults: Vec<(ExprId, Code)>,
    /// If set, each successor has its interchangeable agents put in order.
    pub sorter: Option<Sorter>,
    blocks: Vec<Block>,
    idle_workers: Mutex<Vec<Worker>>,
}

/// The buffers of one thread.
pub struct Worker {
    pub scratch: Scratch,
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
    pub fn new(model: &mut Model, budget: &Budget) -> Answer<Program> {
        let (layout, mut compiler, fault) = (Layout::of(model), Compiler::default(), model.any_fault());
        let mut faults = model.exprs.outermost(&[fault], |id| *model.exprs.op(id) != Op::Or);
        faults.retain(|&fault| fault != ExprId::FALSE);
        let (faults, blocks) = compiler.under(budget, |compiler| {
            let faults = faults.into_iter().map(|id| (id, compiler.compile(model, &layout, id))).collect();
            let blocks = model.blocks.clone();
            (faults, blocks.iter().map(|block| Block::new(model, block, &layout, compiler)).collect())
        })?;
        Ok(Program { layout, compiler, faults, sorter: None, blocks, idle_workers: Mutex::default() })
    }

    pub fn compile(&mut self, model: &Model, id: ExprId) -> Code {
        self.compiler.compile(model, &self.layout, id)
    }

    /// The weight of each command.
    pub fn weights(&mut self, model: &Model, budget: &Budget) -> Answer<Vec<Float>> {
        self.compiler.under(budget, |compiler| {
            model.commands.iter().map(|command| compiler.float(model, &self.layout, command.weight)).collect()
        })
    }

    /// In the model's order, each with the test that its guard lacks.
    pub fn commands(&self) -> Vec<(Option<Comparison>, &Command)> {
        let mut commands = Vec::new();
        for block in &self.blocks {
            for Dispatch { field, first, by_value } in &block.dispatch {
                for (value, needing) in (*first..).zip(by_value) {
                    commands
                        .extend(needing.iter().map(|command| (Some(Comparison::is(*field, value)), command)));
                }
            }
            commands.extend(block.others.iter().map(|command| (None, command)));
        }
        commands.sort_by_key(|(_, command)| command.id);
        commands
    }

    #[inline]
    pub fn has_fault(&self, frame: &mut Frame) -> bool {
        self.faults.iter().any(|(_, fault)| fault.holds(frame))
    }

    /// As [`Program::with_worker`], but evaluating gives up with the budget. See [`Scratch::set_budget`].
    pub fn with_worker_under<T>(
        &self,
        budget: &Budget,
        work: impl FnOnce(&mut Worker) -> Answer<T>,
    ) -> Answer<T> {
        self.with_worker(|worker| {
            worker.scratch.set_budget(Some(budget));
            let result = work(worker);
            let result = worker.scratch.check().and(result);
            worker.scratch.set_budget(None);
            result
        })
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
        let Some(block) = self.blocks.get(position) else {
            // No block reads this level again.
            if let Some(sorter) = &self.sorter {
                sorter.sort(&mut levels[..width], &mut frame.scratch.sorting);
            }
            return visit(Some(&levels[..width]), frame);
        };
        let words = frame.words;
        let looked_up = block
            .dispatch
            .iter()
            .filter_map(|each| each.by_value.get((each.field.get(words) - each.first) as usize));
        let mut stuck = true;
        for commands in looked_up.chain([&block.others]) {
            for command in commands {
                if !command.guard.holds(frame) {
                    continue;
                }
                stuck = false;
                let (before, after) = levels.split_at_mut(width);
                after.iter_mut().zip(before).for_each(|(after, before)| *after = *before);
                command.updates.iter().for_each(|(_, field, value)| field.set(after, value.value(frame)));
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
        let Lookups { tested, others } = Lookups::of(model, block);
        let mut dispatch = Vec::new();
        for (variable, commands) in tested {
            let values = || commands.iter().map(|(_, test)| test.value);
            let (first, last) = (values().min().unwrap_or(0), values().max().unwrap_or(0));
            let count = last.abs_diff(first) as usize + 1;
            if compiler.must_stop(count, count * size_of::<Vec<Command>>()) {
                break;
            }
            let mut by_value: Vec<Vec<Command>> = (first..=last).map(|_| Vec::new()).collect();
            for (id, test) in commands {
                let command = Command::new(model, id, Some(test), layout, compiler);
                by_value[test.value.abs_diff(first) as usize].push(command);
            }
            dispatch.push(Dispatch { field: layout.field(variable), first: first.into(), by_value });
        }
        let others = others.into_iter().map(|id| Command::new(model, id, None, layout, compiler)).collect();
        Block { dispatch, others, stays: block.when_stuck == WhenStuck::Stay }
    }
}

impl Command {
    fn new(
        model: &mut Model,
        id: CommandId,
        test: Option<Test>,
        layout: &Layout,
        compiler: &mut Compiler,
    ) -> Command {
        let mut guard = model.command(id).guard;
        if let Some(test) = test {
            let conjuncts = model.exprs.conjuncts(guard);
            guard = model.exprs.and(conjuncts.into_iter().filter(|&part| part != test.conjunct));
        }
        let update =
            |&(variable, value)| (variable, layout.field(variable), compiler.compile(model, layout, value));
        let updates = model.command(id).updates.iter().map(update).collect();
        Command { id: id.0, guard: compiler.compile(model, layout, guard), updates }
    }
}
