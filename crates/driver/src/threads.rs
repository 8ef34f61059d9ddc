//! Threads with stacks deep enough for any model that the front ends accept.
//!
//! Mapping such a stack takes as long as checking a small model, and stalls the other cores, so they are reused.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::thread::{Builder, Scope, ScopedJoinHandle};

use rayon::{ThreadPool, ThreadPoolBuilder};
use trust2smv_ir::{Answer, NoAnswer, stack_bytes};

use crate::{Error, Options};

thread_local! {
    /// The size of this thread's stack, if it was made here.
    static STACK: Cell<usize> = const { Cell::new(0) };
    /// The pool that this thread asked for last, with the number of threads that it asked for.
    static POOL: RefCell<Option<(Option<usize>, Arc<ThreadPool>)>> = const { RefCell::new(None) };
}

pub fn deep_thread() -> Builder {
    Builder::new().stack_size(stack_bytes())
}

/// Whether this thread is known to have such a stack.
pub fn is_deep() -> bool {
    STACK.get() >= stack_bytes()
}

pub fn no_thread(error: impl std::fmt::Display) -> NoAnswer {
    NoAnswer::Limit(format!("cannot start a thread: {error}"))
}

pub fn spawn_deep<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Answer<ScopedJoinHandle<'scope, T>> {
    let bytes = stack_bytes();
    let marked = move || {
        STACK.set(bytes);
        work()
    };
    deep_thread().spawn_scoped(scope, marked).map_err(no_thread)
}

pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    if is_deep() {
        return work();
    }
    std::thread::scope(|scope| {
        spawn_deep(scope, work)?.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// A pool that nobody else holds. Work that may outlive its caller must hold the pool until it ends.
pub fn thread_pool(options: &Options) -> Answer<Arc<ThreadPool>> {
    let is_deep = is_deep();
    let last =
        POOL.take().filter(|(threads, pool)| *threads == options.threads && Arc::strong_count(pool) == 1);
    let pool = match last.filter(|_| is_deep) {
        Some((_, pool)) => pool,
        None => {
            let builder = ThreadPoolBuilder::new().num_threads(options.threads.unwrap_or(0));
            // Whoever waits for the work sees its channel close, and reports that.
            Arc::new(builder.stack_size(stack_bytes()).panic_handler(drop).build().map_err(no_thread)?)
        }
    };
    POOL.set(is_deep.then(|| (options.threads, pool.clone())));
    Ok(pool)
}
