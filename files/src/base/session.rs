//! One call into the engine: its threads, and their line to the caller.
//!
//! The work runs on a pool that ends with the call, so a process may fork afterwards. The caller's thread only relays
//! events to the [`Observer`]. Every thread of the pool knows its session, so any code can [`note`] something or
//! [`check_cancelled`] without being handed anything.
//!
//! The caller's thread must never park, as it would while it waits for a channel or for the end of a scope. On macOS a
//! thread that has parked keeps a semaphore which does not survive a fork, and the child would crash on its next call.

use std::cell::OnceCell;
use std::collections::{HashSet, VecDeque};
use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Duration;

use anyhow::Result;

use super::observer::Observer;
use crate::error::{Error, ErrorKind};
use crate::options::Options;

/// Stack of every thread. The Parquet and Arrow crates recurse over schemas before we can check their depth.
const STACK: usize = 64 << 20;
/// The share of the memory limit that each worker after the second needs. With less there would be too few tasks at a
/// time to keep it busy, and the allocator keeps freed memory for each thread.
const MEMORY_A_THREAD: usize = 128 << 20;
/// The longest time between two calls of [`Observer::is_cancelled`].
const POLL: Duration = Duration::from_millis(25);

#[derive(Default)]
struct Session {
    workers: usize,
    /// Whether the caller accepts every [`risk`].
    force: bool,
    /// The events that the caller has not heard yet. Unlike a channel, these two let a thread wait without parking.
    events: Mutex<VecDeque<Event>>,
    arrival: Condvar,
    cancelled: AtomicBool,
    /// Unfinished output that has a name. It is removed at once on a cancel, even if the work is stuck in a read.
    staged: Mutex<Vec<PathBuf>>,
}

enum Event {
    Note(String),
    Warning(String),
    Progress { stage: &'static str, rows: u64, total: Option<u64> },
    Done,
}

thread_local! {
    static CURRENT: OnceCell<Arc<Session>> = const { OnceCell::new() };
}

fn current() -> Option<Arc<Session>> {
    CURRENT.with(|current| current.get().cloned())
}

/// Checks the options and runs `work`, which is all that a public call does.
pub fn run<T: Send>(
    options: &Options,
    observer: &mut dyn Observer,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T, Error> {
    options.check()?;
    let workers = wanted_workers(options).min(2 + options.memory / MEMORY_A_THREAD);
    let session = Arc::new(Session { workers, force: options.force, ..Session::default() });
    let enter = |thread: rayon::ThreadBuilder| {
        CURRENT.with(|current| current.set(session.clone()).ok());
        thread.run();
    };
    let outcome = thread::scope(|scope| {
        // One more thread runs `work` itself, which hands out tasks and mostly waits for them.
        let builder = rayon::ThreadPoolBuilder::new().num_threads(workers + usize::from(workers > 1));
        let mut threads = Vec::new();
        let builder = builder.spawn_handler(|thread| {
            threads.push(thread::Builder::new().stack_size(STACK).spawn_scoped(scope, || enter(thread))?);
            Ok(())
        });
        let outcome = builder.build().map(|pool| session.attend(&pool, observer, work));
        // The end of the scope would park until the threads have ended. A join waits without parking.
        threads.into_iter().for_each(|thread| thread.join().unwrap_or_else(|panic| resume_unwind(panic)));
        outcome
    });
    outcome
        .map_err(|error| Error::new(ErrorKind::Internal, format!("cannot start threads: {error}")))?
        .map_err(|chain| session.check().err().unwrap_or_else(|| Error::from_chain(chain)))
}

impl Session {
    /// Runs `work` on the pool, and relays its events until it is done.
    fn attend<T: Send>(
        &self,
        pool: &rayon::ThreadPool,
        observer: &mut dyn Observer,
        work: impl FnOnce() -> Result<T> + Send,
    ) -> Result<T> {
        let mut outcome = None;
        pool.in_place_scope(|scope| {
            scope.spawn(|_| {
                outcome = Some(catch_bugs(work));
                send(Event::Done);
            });
            self.relay(observer);
        });
        outcome.expect("the work has run")
    }

    fn relay(&self, observer: &mut dyn Observer) {
        // Every pass over the input, and every input, can find the same thing to say.
        let mut said = HashSet::new();
        loop {
            if self.check().is_ok() && observer.is_cancelled() {
                self.cancel();
            }
            let events = self.events.lock().unwrap_or_else(PoisonError::into_inner);
            let waited = self.arrival.wait_timeout_while(events, POLL, |events| events.is_empty());
            let event = waited.unwrap_or_else(PoisonError::into_inner).0.pop_front();
            match event {
                Some(Event::Note(message) | Event::Warning(message)) if !said.insert(message.clone()) => {}
                Some(Event::Note(message)) => observer.note(&message),
                Some(Event::Warning(message)) => observer.warning(&message),
                Some(Event::Progress { stage, rows, total }) => observer.progress(stage, rows, total),
                Some(Event::Done) => return,
                None => {}
            }
        }
    }

    fn staged(&self) -> MutexGuard<'_, Vec<PathBuf>> {
        self.staged.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn cancel(&self) {
        let mut staged = self.staged();
        self.cancelled.store(true, Ordering::Relaxed);
        for path in staged.drain(..) {
            fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path)).ok();
        }
    }

    fn check(&self) -> Result<(), Error> {
        match self.cancelled.load(Ordering::Relaxed) {
            true => Err(Error::new(ErrorKind::Cancelled, "cancelled")),
            false => Ok(()),
        }
    }
}

/// The workers that the options ask for, whatever the memory limit.
pub fn wanted_workers(options: &Options) -> usize {
    options.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from)
}

/// The least memory limit that allows this many workers.
pub fn memory_for(workers: usize) -> usize {
    workers.saturating_sub(2) * MEMORY_A_THREAD
}

/// How many tasks run at once.
pub fn workers() -> usize {
    current().map_or(1, |session| session.workers)
}

/// Fails if the caller has asked to stop. Every long loop comes by here.
pub fn check_cancelled() -> Result<(), Error> {
    current().map_or(Ok(()), |session| session.check())
}

/// Has a file or a folder removed if the call is cancelled.
pub fn stage(path: &Path) {
    if let Some(session) = current() {
        session.staged().push(path.into());
    }
}

/// Takes back a [`stage`].
pub fn unstage(path: &Path) {
    if let Some(session) = current() {
        session.staged().retain(|staged| staged != path);
    }
}

/// Runs `publish`, which gives `staged` its final name, unless the call is cancelled. A cancel cannot fall within it.
pub fn commit(staged: &Path, publish: impl FnOnce() -> Result<()>) -> Result<()> {
    let Some(session) = current() else { return publish() };
    let mut paths = session.staged();
    session.check()?;
    paths.retain(|path| path != staged);
    publish()
}

fn send(event: Event) {
    if let Some(session) = current() {
        session.events.lock().unwrap_or_else(PoisonError::into_inner).push_back(event);
        session.arrival.notify_one();
    }
}

/// Tells the user something that is not an error.
pub fn note(message: impl Into<String>) {
    send(Event::Note(message.into()));
}

/// Tells the user of something that they probably want to change.
pub fn warn(message: impl Into<String>) {
    send(Event::Warning(message.into()));
}

/// Refuses something that could change the answer to a query, unless the caller has passed `force`.
pub fn risk(message: impl std::fmt::Display) -> Result<()> {
    anyhow::ensure!(current().is_some_and(|session| session.force), "{message}, or pass `force` to go on anyway");
    Ok(())
}

/// Counts the rows of one stage.
pub struct Progress {
    stage: &'static str,
    rows: u64,
    total: Option<u64>,
}

/// Starts a stage of `total` rows, if that is known.
pub fn progress(stage: &'static str, total: Option<u64>) -> Progress {
    Progress { stage, rows: 0, total }
}

impl Progress {
    /// Reports `rows` more rows.
    pub fn add(&mut self, rows: usize) {
        self.rows += rows as u64;
        send(Event::Progress { stage: self.stage, rows: self.rows, total: self.total });
    }
}

/// Runs `task`, and turns a panic into an error of `kind` that starts with `what`.
pub fn catch<T>(kind: ErrorKind, what: &str, task: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(task)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
        Err(Error::new(kind, format!("{what}: {}", text.unwrap_or("no details"))).into())
    })
}

/// [`catch`] for code that should never panic.
pub fn catch_bugs<T>(task: impl FnOnce() -> Result<T>) -> Result<T> {
    catch(ErrorKind::Internal, "internal error", task)
}
