//! Runs work without the GIL, on threads that end with the call.
//!
//! A pool that outlived the call would be there in a forked child without its threads, and hang it.

use std::panic::resume_unwind;
use std::thread;

use hcurve::Threads;
use pyo3::Python;
use rayon::ThreadPoolBuilder;

/// A thread is started for no fewer values (rows times axes) than this.
const VALUES_A_THREAD: usize = 1 << 18;

/// Runs `work` on at most `limit` threads, or one for each core.
///
/// Only the [`Threads`] that `work` is given may be used: outside it, a pool would be rayon's global one.
pub fn run<R: Send>(py: Python, limit: Option<usize>, values: usize, work: impl FnOnce(Threads) -> R + Send) -> R {
    let (mut work, mut result) = (Some(work), None);
    py.detach(|| run_once(limit, values, &mut |threads| result = work.take().map(|work| work(threads))));
    result.expect("the work runs exactly once")
}

fn run_once(limit: Option<usize>, values: usize, work: &mut (dyn FnMut(Threads) + Send)) {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let count = match values / VALUES_A_THREAD {
        0 | 1 => 1,
        useful => limit.unwrap_or_else(cores).min(useful),
    };
    // One thread is also the way out where the system refuses more.
    if count <= 1 || !run_in_pool(count, work) {
        work(Threads::One);
    }
}

/// Returns whether the threads could be started. If not, `work` has not run.
///
/// The thread that owns a scoped pool parks until the pool has ended. On macOS a thread that has parked keeps a
/// semaphore which does not survive a fork. So a new thread owns the pool, and the caller joins it, without parking.
fn run_in_pool(count: usize, work: &mut (dyn FnMut(Threads) + Send)) -> bool {
    let own_pool = || {
        let builder = ThreadPoolBuilder::new().num_threads(count);
        builder.build_scoped(|thread| thread.run(), |pool| pool.install(|| work(Threads::Pool))).is_ok()
    };
    thread::scope(|scope| {
        let owner = thread::Builder::new().spawn_scoped(scope, own_pool);
        owner.is_ok_and(|owner| owner.join().unwrap_or_else(|panic| resume_unwind(panic)))
    })
}
