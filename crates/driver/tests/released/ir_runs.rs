//! Budgets, diagnostics, runs and traces.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::ops::{ControlFlow, Range};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use trust2smv_driver::ir::{
    Answer, BlockId, Budget, Choices, CommandId, Deed, Diagnostic, Evaluator, ExprId, FileId, Limit, Model,
    NoAnswer, Num, Op, Progress, Reading, Run, Severity, Sources, Span, State, Stepper, Trace, TraceStep,
    stack_bytes,
};

use crate::pins::{Plain, same};

fn budget() {
    implements!(Budget: Send + Sync + Unpin + Clone + Debug + Default);
    let _ = |it: Budget| same::<u64>(it.memory);
    let _: fn(Budget, Duration) -> Budget = Budget::with_timeout;
    let _: fn(&Budget, Option<Duration>) -> Budget = Budget::restarted;
    let _: fn(Budget) -> Budget = Budget::without_timeout;
    let _: fn(Budget, Arc<AtomicBool>) -> Budget = Budget::with_stop_flag;
    let _: fn(Budget, Progress) -> Budget = Budget::with_progress;
    let _: fn(Budget) -> Budget = Budget::without_progress;
    let _: fn(Budget, u64) -> Budget = Budget::with_memory;
    let _: fn(&Budget) -> Answer<()> = Budget::check;
    let _: fn(&Budget, &str) -> NoAnswer = Budget::out_of_memory;
    fn calls_report(this: &Budget, line: impl FnOnce() -> String) {
        Budget::report(this, line)
    }
}

fn deed() {
    implements!(Deed: Plain + Clone + Debug + Default + PartialEq + Eq);
    let _ = |it: Deed| Deed {
        agent: same::<String>(it.agent),
        receivers: same::<Vec<String>>(it.receivers),
        action: same::<String>(it.action),
        text: same::<String>(it.text),
        silent: same::<bool>(it.silent),
    };
}

fn diagnostic() {
    implements!(Diagnostic: Plain + Clone + Debug + PartialEq + Eq);
    let _ = |it: Diagnostic| Diagnostic {
        code: same::<&'static str>(it.code),
        title: same::<String>(it.title),
        labels: same::<Vec<(Span, String)>>(it.labels),
        hint: same::<Option<String>>(it.hint),
        trace: same::<Option<Box<Trace>>>(it.trace),
    };
    fn calls_new(code: &'static str, title: impl Into<String>) -> Diagnostic {
        Diagnostic::new(code, title)
    }
    let _: fn(Diagnostic, Span) -> Diagnostic = Diagnostic::at;
    fn calls_label(this: Diagnostic, span: Span, text: impl Into<String>) -> Diagnostic {
        Diagnostic::label(this, span, text)
    }
    fn calls_hint(this: Diagnostic, hint: impl Into<Option<String>>) -> Diagnostic {
        Diagnostic::hint(this, hint)
    }
    let _: fn(Diagnostic, &str) -> Diagnostic = Diagnostic::advise;
    let _: fn(&Diagnostic, &Sources) -> String = Diagnostic::in_one_line;
    let _: fn(&Diagnostic) -> Severity = Diagnostic::severity;
}

fn limit() {
    implements!(Limit: Plain + Clone + Copy + Debug + PartialEq + Eq);
    in_order!(Limit, ..: FileBytes Tokens Nesting Expansion Subexpressions Members Agents LocalStates Moves Digits Table Credentials Memberships Derivations Conditions MessageSize Messages);
    const _: usize = Limit::HIGHEST;
    fn calls_all() -> impl Iterator<Item = Limit> {
        Limit::all()
    }
    let _: fn(Limit) -> &'static str = Limit::name;
    let _: fn(Limit) -> usize = Limit::get;
    let _: fn(Limit, usize) = Limit::set;
    let _: fn(Limit) -> String = Limit::cure;
    let _: fn(Limit, Span, &str) -> Diagnostic = Limit::exceeded;
    let _: fn(Limit, usize, Span, &str) -> Result<(), Diagnostic> = Limit::allow;
}

fn no_answer() {
    implements!(NoAnswer: Plain + Clone + Debug + PartialEq + Eq + std::error::Error + Display);
    let _ = |it: NoAnswer| match it {
        NoAnswer::Unsupported(a) => NoAnswer::Unsupported(same::<String>(a)),
        NoAnswer::Limit(a) => NoAnswer::Limit(same::<String>(a)),
        NoAnswer::Solver(a) => NoAnswer::Solver(same::<String>(a)),
        NoAnswer::Internal(a) => NoAnswer::Internal(same::<String>(a)),
        NoAnswer::Interrupted => it,
    };
}

fn reading() {
    implements!(Reading: Plain + Clone + Debug + PartialEq + Eq + Display);
    let _ = |it: Reading| match it {
        Reading::Bool(a) => Reading::Bool(same::<bool>(a)),
        Reading::Number(a) => Reading::Number(same::<Num>(a)),
        Reading::Name(a) => Reading::Name(same::<String>(a)),
        Reading::Undefined => it,
    };
}

fn run() {
    implements!(Run: Plain + Clone + Debug + Default + PartialEq + Eq);
    let _ = |it: Run| Run {
        states: same::<Vec<State>>(it.states),
        steps: same::<Vec<Choices>>(it.steps),
        loop_start: same::<Option<usize>>(it.loop_start),
    };
    let _: fn(State) -> Run = Run::at;
    let _: fn(&Run) -> &State = Run::last;
    let _: fn(&mut Run, Choices, State) = Run::push;
    let _: fn(&mut Run, Run) = Run::append;
}

fn severity() {
    implements!(Severity: Plain + Clone + Copy + Debug + PartialEq + Eq);
    in_order!(Severity: Error Warning Note);
}

fn sources() {
    implements!(Sources: Plain + Clone + Debug + Default);
    fn calls_add(this: &mut Sources, name: impl Into<String>, text: impl Into<String>) -> FileId {
        Sources::add(this, name, text)
    }
    fn calls_files(this: &Sources) -> impl Iterator<Item = (&str, &str)> {
        Sources::files(this)
    }
    let _: fn(&Sources, FileId) -> &str = Sources::name;
    let _: fn(&Sources, FileId) -> &str = Sources::text;
    let _: fn(&Sources, Span) -> String = Sources::quote;
    let _: fn(&Sources, Span) -> usize = Sources::line;
}

fn span() {
    implements!(Span: Plain + Clone + Copy + Debug + Default + PartialEq + Eq + PartialOrd + Ord + Hash);
    let _ = |it: Span| Span {
        file: same::<u32>(it.file),
        start: same::<u32>(it.start),
        end: same::<u32>(it.end),
    };
    let _: fn(FileId, usize, usize) -> Span = Span::new;
    let _: fn(Span) -> Range<usize> = Span::range;
}

fn stepper() {
    implements!(Stepper<'static>: Send + Sync + Unpin + Clone + Copy);
    fn calls_new<'a>(model: &'a Model) -> Stepper<'a> {
        Stepper::new(model)
    }
    fn calls_during<'a, 'b>(
        this: Stepper<'a>,
        state: &'b [i32],
        choices: &'b [Option<CommandId>],
    ) -> Evaluator<'b, impl FnMut(ExprId, &Op) -> Option<Num> + 'b>
    where
        'a: 'b,
    {
        Stepper::during(this, state, choices)
    }
    fn calls_is_initial<'a>(this: Stepper<'a>, state: &[i32]) -> bool {
        Stepper::is_initial(this, state)
    }
    fn calls_options<'a>(
        this: Stepper<'a>,
        block: BlockId,
        state: &[i32],
        choices: &[Option<CommandId>],
    ) -> Vec<Option<CommandId>> {
        Stepper::options(this, block, state, choices)
    }
    fn calls_search<'a>(
        this: Stepper<'a>,
        blocks: &[BlockId],
        state: &[i32],
        choices: &mut Choices,
        arrange: &mut impl FnMut(BlockId, &Choices, &mut Vec<Option<CommandId>>),
        found: &mut impl FnMut(&Choices) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        Stepper::search(this, blocks, state, choices, arrange, found)
    }
    fn calls_steps<'a>(this: Stepper<'a>, state: &[i32]) -> Vec<Choices> {
        Stepper::steps(this, state)
    }
    fn calls_is_step<'a>(this: Stepper<'a>, state: &[i32], choices: &Choices) -> bool {
        Stepper::is_step(this, state, choices)
    }
    fn calls_apply<'a>(this: Stepper<'a>, state: &[i32], choices: &[Option<CommandId>]) -> State {
        Stepper::apply(this, state, choices)
    }
    fn calls_find_step<'a>(
        this: Stepper<'a>,
        from: &[i32],
        to: &[i32],
        known: impl Fn(BlockId) -> Option<Option<CommandId>>,
    ) -> Option<Choices> {
        Stepper::find_step(this, from, to, known)
    }
    fn calls_replays<'a>(this: Stepper<'a>, run: &Run) -> bool {
        Stepper::replays(this, run)
    }
}

fn trace() {
    implements!(Trace: Plain + Clone + Debug + Default + PartialEq + Eq);
    let _ = |it: Trace| Trace {
        initial: same::<Vec<(String, Reading)>>(it.initial),
        initial_gauges: same::<Vec<(String, Reading)>>(it.initial_gauges),
        steps: same::<Vec<TraceStep>>(it.steps),
        steps_are_silent: same::<bool>(it.steps_are_silent),
        is_narration: same::<bool>(it.is_narration),
        loop_start: same::<Option<usize>>(it.loop_start),
        remarks: same::<Vec<(usize, String)>>(it.remarks),
        detour: same::<Option<Box<Trace>>>(it.detour),
    };
    let _: fn(&Model, &Run) -> Trace = Trace::of;
}

fn trace_step() {
    implements!(TraceStep: Plain + Clone + Debug + Default + PartialEq + Eq);
    let _ = |it: TraceStep| TraceStep {
        deeds: same::<Vec<Deed>>(it.deeds),
        changes: same::<Vec<(String, Reading)>>(it.changes),
        gauges: same::<Vec<(String, Reading, Reading)>>(it.gauges),
        notes: same::<Vec<String>>(it.notes),
    };
}

fn functions_and_aliases() {
    fn alias_answer<T>(it: Answer<T>) -> Result<T, NoAnswer> {
        it
    }
    fn alias_choices(it: Choices) -> Vec<Option<CommandId>> {
        it
    }
    fn alias_file_id(it: FileId) -> usize {
        it
    }
    fn alias_progress(it: Progress) -> Arc<dyn Fn(&str) + Send + Sync> {
        it
    }
    fn alias_state(it: State) -> Vec<i32> {
        it
    }
    let _: fn() -> usize = stack_bytes;
}
