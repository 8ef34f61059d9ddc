//! The threads that share the loops of one call. They start when a loop first has work for them.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::current::{Context, has_threads, within};
use super::threads::{Task, deep, spawn_deep};
use crate::budget::{Answer, Budget};

thread_local! {
    static CREW: RefCell<Option<Rc<Crew>>> = const { RefCell::new(None) };
}

struct Crew {
    wanted: Option<usize>,
    /// The caller included. Counting the cores reads files, so it waits until someone asks.
    size: OnceCell<usize>,
    /// `None` if the system gives no threads. The pool drops first, which ends the tasks.
    helpers: OnceCell<Option<(ThreadPool, Vec<Task>)>>,
}

impl Crew {
    fn size(&self) -> usize {
        *self.size.get_or_init(|| self.wanted.filter(|&threads| threads > 0).unwrap_or_else(cores))
    }

    fn pool(&self) -> Option<&ThreadPool> {
        let start = || {
            let mut tasks = Vec::new();
            let builder = ThreadPoolBuilder::new().num_threads(self.size() - 1);
            let pool =
                builder.spawn_handler(|thread| spawn_deep(|| thread.run()).map(|task| tasks.push(task)));
            let pool = pool.build().ok()?;
            Some((pool, tasks))
        };
        self.helpers.get_or_init(start).as_ref().map(|(pool, _)| pool)
    }
}

struct Restore(Option<Rc<Crew>>);

impl Drop for Restore {
    fn drop(&mut self) {
        drop(CREW.replace(self.0.take()));
    }
}

pub fn cores() -> usize {
    if has_threads() { std::thread::available_parallelism().map_or(1, usize::from) } else { 1 }
}

/// How many threads [`map`] may use here.
pub fn threads() -> usize {
    CREW.with_borrow(|crew| crew.as_ref().filter(|_| has_threads()).map_or(1, |crew| crew.size()))
}

/// Lets the [`map`]s that `work` makes on this thread use so many threads; for `None`, every core.
pub fn with_threads<T>(threads: Option<usize>, work: impl FnOnce() -> T) -> T {
    let crew = Crew { wanted: threads, size: OnceCell::new(), helpers: OnceCell::new() };
    let _restore = Restore(CREW.replace(Some(Rc::new(crew))));
    work()
}

/// One call of the library: under its budget, on a deep stack, and with its threads.
pub fn run<T: Send>(budget: &Budget, threads: Option<usize>, work: impl FnOnce() -> T + Send) -> Answer<T> {
    within(budget, || deep(|| with_threads(threads, work)))
}

/// `work` at each of `0..count`, in that order whatever the number of threads.
pub fn map<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let crew = if count > 1 && threads() > 1 { CREW.with_borrow(Clone::clone) } else { None };
    let Some(pool) = crew.as_deref().and_then(Crew::pool) else { return (0..count).map(work).collect() };
    let (next, done, context) =
        (AtomicUsize::new(0), Mutex::new(Vec::with_capacity(count)), Context::current());
    let lane = || {
        let take = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&position| position < count);
        let own: Vec<_> = std::iter::from_fn(take).map(|position| (position, work(position))).collect();
        done.lock().expect("no work runs under the lock").extend(own);
    };
    pool.in_place_scope(|scope| {
        (0..pool.current_num_threads().min(count - 1))
            .for_each(|_| scope.spawn(|_| context.clone().enter(lane)));
        lane();
    });
    let mut done = done.into_inner().expect("no work runs under the lock");
    done.sort_unstable_by_key(|(position, _)| *position);
    done.into_iter().map(|(_, value)| value).collect()
}
