//! What the user is told at the start about a job that will work, but less well than it could.

use crate::base::budget::Size;
use crate::base::session::{self, note};
use crate::read::Table;

/// From this many rows or bytes on, more threads save time that one would notice.
const LARGE_ROWS: u64 = 1_000_000;
const LARGE_BYTES: u64 = 32 << 20;

/// Says so if the memory limit keeps a large job from using all the threads that it could have.
pub fn on_threads(table: &Table) {
    let (used, wanted) = (session::workers(), session::wanted_workers(&table.job.options));
    let sizes = table.job.inputs.iter().filter_map(|input| Some(input.location.path()?.metadata().ok()?.len()));
    if used < wanted && (table.rows() >= Some(LARGE_ROWS) || sizes.sum::<u64>() >= LARGE_BYTES) {
        let needed = Size(session::memory_for(wanted));
        note(format!("`memory` allows only {used} threads of {wanted}; pass `memory={needed}` to use them all"));
    }
}
