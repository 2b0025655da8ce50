//! What the user is told at the start about a job that will work, but less well than it could.

use anyhow::Result;
use arrow_array::cast::AsArray;
use arrow_schema::DataType;

use crate::axes::Axes;
use crate::base::budget::Size;
use crate::base::plain;
use crate::base::session::{self, note, warn};
use crate::geometry::is_whole_wkb;
use crate::read::Table;

/// From this many rows or bytes on, more threads save time that one would notice.
const LARGE_ROWS: u64 = 1_000_000;
const LARGE_BYTES: u64 = 32 << 20;
/// The values of a column that are looked at.
const PROBED: usize = 100;

/// Says so if the memory limit keeps a large job from using all the threads that it could have.
pub fn on_threads(table: &Table) {
    let (used, wanted) = (session::workers(), session::wanted_workers(&table.job.options));
    let sizes = table.job.inputs.iter().filter_map(|input| Some(input.location.path()?.metadata().ok()?.len()));
    if used < wanted && (table.rows() >= Some(LARGE_ROWS) || sizes.sum::<u64>() >= LARGE_BYTES) {
        let needed = Size(session::memory_for(wanted));
        note(format!("`memory` allows only {used} threads of {wanted}; pass `memory={needed}` to use them all"));
    }
}

/// Warns of an axis of bytes whose first values are WKB. No metadata marks it, so it is ordered as bytes.
pub fn on_unmarked_geometry(table: &Table, axes: &Axes) -> Result<()> {
    for axis in axes.all.iter().filter(|axis| axis.path.len() == 1) {
        if !matches!(axis.data_type(), Some(DataType::Binary | DataType::LargeBinary)) {
            continue;
        }
        let Some(chunk) = table.scan(&[axis.column], "typing")?.next().transpose()? else { continue };
        let bytes = plain::cast(chunk.batch.column(0), &DataType::LargeBinary)?;
        let probed: Vec<bool> = bytes.as_binary::<i64>().iter().flatten().take(PROBED).map(is_whole_wkb).collect();
        if 2 * probed.iter().filter(|&&is_wkb| is_wkb).count() > probed.len() {
            let name = axis.name();
            warn(format!(
                "column {name:?} looks like WKB geometry, but no metadata says so, and it is therefore ordered by \
                 its bytes; to order it by place, pass `columns={name}.x,{name}.y`"
            ));
        }
    }
    Ok(())
}
