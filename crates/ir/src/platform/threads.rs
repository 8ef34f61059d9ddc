//! Threads with stacks deep enough for any model that the front ends accept.

use std::cell::Cell;
use std::panic::resume_unwind;
use std::thread::{Builder, JoinHandle, Scope, ScopedJoinHandle};

use super::current::{Context, has_threads, stack_bytes};
use crate::budget::{Answer, NoAnswer};

thread_local! {
    /// The size of this thread's stack, if it was made here.
    static STACK: Cell<usize> = const { Cell::new(0) };
}

fn no_thread(reason: impl std::fmt::Display) -> NoAnswer {
    NoAnswer::Limit(format!("cannot start a thread: {reason}"))
}

/// The builder of a deep thread, and `work` as that thread must run it.
fn prepared<T>(work: impl FnOnce() -> T + Send) -> (Builder, impl FnOnce() -> T + Send) {
    let (bytes, context) = (stack_bytes(), Context::current());
    let marked = move || {
        STACK.set(bytes);
        context.enter(work)
    };
    (Builder::new().stack_size(bytes), marked)
}

fn spawn_in<'scope, T: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> T + Send + 'scope,
) -> Answer<ScopedJoinHandle<'scope, T>> {
    let (builder, work) = prepared(work);
    builder.spawn_scoped(scope, work).map_err(no_thread)
}

fn joined<T>(thread: ScopedJoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| resume_unwind(panic))
}

/// Does `work` on a deep stack: this one if it will do, since mapping one takes as long as checking a small model.
pub fn deep<T: Send>(work: impl FnOnce() -> T + Send) -> Answer<T> {
    if STACK.get() >= stack_bytes() || !has_threads() {
        return Ok(work());
    }
    std::thread::scope(|scope| spawn_in(scope, work).map(joined))
}

/// Does `work` for each of `lanes` at once, on deep stacks. Those that get no thread follow the first in turn.
pub fn side_by_side<T: Send>(lanes: usize, work: impl Fn(usize) -> T + Sync) -> Answer<Vec<T>> {
    let work = &work;
    deep(|| {
        std::thread::scope(|scope| {
            let start = |lane| spawn_in(scope, move || work(lane)).ok();
            let threads: Vec<_> =
                (0..lanes).map(|lane| if lane > 0 && has_threads() { start(lane) } else { None }).collect();
            let finish = |(lane, thread): (usize, Option<_>)| thread.map_or_else(|| work(lane), joined);
            threads.into_iter().enumerate().map(finish).collect()
        })
    })
}

/// A thread that is joined when this is dropped, so its owner must first make it end.
pub struct Task(Option<JoinHandle<()>>);

impl Drop for Task {
    fn drop(&mut self) {
        self.0.take().map(JoinHandle::join);
    }
}

/// Starts work that needs no deep stack.
pub fn spawn(work: impl FnOnce() + Send + 'static) -> Answer<Task> {
    if !has_threads() {
        return Err(no_thread("the budget allows none"));
    }
    let context = Context::current();
    Ok(Task(Some(Builder::new().spawn(move || context.enter(work)).map_err(no_thread)?)))
}

pub fn spawn_deep(work: impl FnOnce() + Send + 'static) -> std::io::Result<Task> {
    let (builder, work) = prepared(work);
    Ok(Task(Some(builder.spawn(work)?)))
}
