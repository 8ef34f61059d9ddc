//! The budget of the call that this thread works for. Arithmetic and passes meet limits too deep down to be handed one.

use std::cell::{Cell, RefCell};

use crate::budget::{Answer, Budget, NoAnswer};
use crate::code::Code;
use crate::control::Spelling;
use crate::diagnostic::Diagnostic;
use crate::limits::{Limit, Limits};
use crate::source::Span;

/// Reading the clock costs as much as the cheapest work between two calls.
const CALLS_PER_CHECK: u32 = 256;

thread_local! {
    static BUDGET: RefCell<Option<Budget>> = const { RefCell::new(None) };
    static LIMITS: RefCell<Limits> = const { RefCell::new(Limits::UNSET) };
    static HAS_THREADS: Cell<bool> = const { Cell::new(!cfg!(target_family = "wasm")) };
    static CALLS: Cell<u32> = const { Cell::new(0) };
}

/// What a new thread takes over from the one that starts it.
#[derive(Clone)]
pub struct Context {
    budget: Option<Budget>,
    limits: Limits,
    spelling: Option<Spelling>,
    has_threads: bool,
}

struct Restore(Option<Context>);

impl Drop for Restore {
    fn drop(&mut self) {
        self.0.take().map(Context::install);
    }
}

impl Context {
    pub fn current() -> Context {
        Context {
            budget: BUDGET.with_borrow(Clone::clone),
            limits: limits(),
            spelling: Spelling::current(),
            has_threads: HAS_THREADS.get(),
        }
    }

    /// Returns the one that it replaces.
    fn install(self) -> Context {
        Context {
            budget: BUDGET.replace(self.budget),
            limits: LIMITS.replace(self.limits),
            spelling: Spelling::replace(self.spelling),
            has_threads: HAS_THREADS.replace(self.has_threads),
        }
    }

    pub fn enter<T>(self, work: impl FnOnce() -> T) -> T {
        let _restore = Restore(Some(self.install()));
        work()
    }
}

fn limits() -> Limits {
    LIMITS.with_borrow(|limits| *limits)
}

/// Does `work` under `budget`. The sizes and spellings that it does not set stay as they are.
pub fn within<T>(budget: &Budget, work: impl FnOnce() -> T) -> T {
    let context = Context {
        budget: Some(budget.clone()),
        limits: budget.limits.or(limits()),
        spelling: budget.spelling.or(Spelling::current()),
        has_threads: budget.has_threads && HAS_THREADS.get(),
    };
    context.enter(work)
}

pub fn has_threads() -> bool {
    HAS_THREADS.get()
}

/// Fails once the current call is cancelled, or out of time or memory. For work that does not count its own memory.
pub fn checkpoint() -> Answer<()> {
    BUDGET.with_borrow(|budget| {
        budget.as_ref().map_or(Ok(()), |budget| budget.check().and_then(|()| budget.check_memory()))
    })
}

/// The same, cheap enough for an inner loop.
#[inline]
pub fn checkpoint_now_and_then() -> Answer<()> {
    let calls = CALLS.get().wrapping_add(1);
    CALLS.set(calls);
    if calls.is_multiple_of(CALLS_PER_CHECK) { due_checkpoint() } else { Ok(()) }
}

#[cold]
#[inline(never)]
fn due_checkpoint() -> Answer<()> {
    checkpoint()
}

/// The stack that a thread needs to recurse over the deepest expression that the front ends accept.
pub fn stack_bytes() -> usize {
    const BYTES_PER_LEVEL: usize = 13_500;
    BYTES_PER_LEVEL.saturating_mul(Limit::Nesting.get().max(Limit::Nesting.default_value()))
}

impl Budget {
    /// Does `work` on this thread under this budget, for calls that take none, such as reading a file.
    pub fn apply<T>(&self, work: impl FnOnce() -> T) -> T {
        within(self, work)
    }

    /// The sizes, spellings and use of threads that hold on this thread now; no time limit and no stop flag.
    #[doc(hidden)]
    pub fn lasting() -> Budget {
        let mut budget = Budget::default();
        (budget.limits, budget.spelling) = (limits(), Spelling::current());
        budget.has_threads = HAS_THREADS.get();
        budget
    }
}

impl Limit {
    /// Its value for the current call.
    #[inline]
    pub fn get(self) -> usize {
        LIMITS.with_borrow(|limits| limits.value(self))
    }

    /// `what` completes "more than 1000 ...".
    #[cold]
    pub fn exceeded(self, span: Span, what: &str) -> Diagnostic {
        Diagnostic::of(Code::SizeLimit, format!("limit reached: more than {} {what}", self.get()))
            .at(span)
            .hint(self.cure())
    }

    /// Fails if there are more than this allows, or if the current call must stop.
    #[inline]
    pub fn allow(self, count: usize, span: Span, what: &str) -> Result<(), Diagnostic> {
        if count > self.get() {
            return Err(self.exceeded(span, what));
        }
        Diagnostic::checkpoint(span)
    }
}

impl Diagnostic {
    /// [`checkpoint_now_and_then`], for a front end that is at work on `span`.
    #[doc(hidden)]
    #[inline]
    pub fn checkpoint(span: Span) -> Result<(), Diagnostic> {
        checkpoint_now_and_then().map_err(|reason| stopped(&reason, span))
    }

    /// The same with [`checkpoint`], around work that may take long by itself.
    #[doc(hidden)]
    pub fn checkpoint_now(span: Span) -> Result<(), Diagnostic> {
        checkpoint().map_err(|reason| stopped(&reason, span))
    }
}

#[cold]
fn stopped(reason: &NoAnswer, span: Span) -> Diagnostic {
    Diagnostic::of(Code::Stopped, reason.to_string()).at(span)
}
