//! Cuts rows that are sorted by leaf into tiles, each in key order.

use std::sync::Arc;

use anyhow::Result;
use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{Array, RecordBatch, UInt64Array};
use hcurve::Column;
use hcurve::layout::Layout;

use super::quotas::{Quota, capacity};
use crate::base::budget::{Budget, Size};
use crate::base::parallel;
use crate::base::session::note;
use crate::job::Job;
use crate::key::Keyer;
use crate::order::gather;
use crate::order::group::{Group, Queue};

/// The most rows that are tiled at once in memory, unless one tile has more.
const UNCUT_ROWS: usize = 1 << 17;

/// The groups of `quotas`, which have as many rows as `batches`. Each quota comes with the number of its partition.
pub fn cut_tiles(
    batches: impl Iterator<Item = Result<RecordBatch>>,
    quotas: Vec<(Quota, usize)>,
    keyer: Arc<Keyer>,
    job: &Job,
) -> impl Iterator<Item = Result<Group>> {
    let (uncut, file_rows) = (uncut_tiles(batches, quotas, job.budget), job.file_rows());
    let task = move |(rows, tiles)| tile(rows, tiles, &keyer, file_rows);
    parallel::flatten(parallel::map(uncut, job.budget.in_flight_bytes(), |(rows, _)| rows.bytes, task))
}

fn tile(rows: Group, tiles: usize, keyer: &Keyer, file_rows: Option<usize>) -> Result<Vec<Group>> {
    if tiles == 1 && is_in_key_order(&rows, keyer.key) {
        return Ok(vec![rows]);
    }
    let (starts_file, partition, batch) = (rows.starts_file, rows.partition, rows.into_batch()?);
    let (keys, size) = (batch.column(keyer.key), batch.num_rows().div_ceil(tiles));
    let (ordered, ends): (_, Vec<usize>) = if tiles == 1 || keys.null_count() > 0 {
        (gather::sorted(&batch, keyer.key)?, (0..=tiles).map(|tile| tile * batch.num_rows() / tiles).collect())
    } else {
        let cells = hcurve::arrow::decode(keyer.grid.curve(), keys)?;
        let columns: Vec<Column> = cells.iter().map(|cells| Column::new(&cells.values()[..])).collect();
        let Layout { order, offsets, .. } = Layout::tiled(&keyer.grid.of_cells(), &columns, size)?;
        (gather::batch(&batch, &UInt64Array::from(order))?, offsets)
    };
    // A leaf that is too large for one file is shared evenly among several, so that none of them is small.
    let (rows, tiles) = (batch.num_rows(), ends.len() - 1);
    let files = file_rows.filter(|&size| rows > capacity(size)).map_or(1, |size| rows.div_ceil(size));
    let group = |(tile, ends): (usize, &[usize])| Group {
        starts_file: if files == 1 { starts_file && tile == 0 } else { tile * files % tiles < files },
        partition,
        ..Group::new(vec![ordered.slice(ends[0], ends[1] - ends[0])])
    };
    Ok(ends.windows(2).enumerate().map(group).collect())
}

/// The sort saw only the start of each key, which nearly always settles the order.
fn is_in_key_order(rows: &Group, key: usize) -> bool {
    let keys = rows.batches.iter().map(|batch| batch.column(key).as_primitive_opt::<Int64Type>());
    let keys: Option<Vec<_>> = keys.map(|keys| keys.filter(|keys| keys.null_count() == 0)).collect();
    keys.is_some_and(|keys| keys.iter().flat_map(|keys| keys.values().iter()).is_sorted())
}

/// Takes each quota whole if it is small, and otherwise a few of its tiles at a time. It gives the rows, and the number
/// of tiles to make of them.
fn uncut_tiles(
    batches: impl Iterator<Item = Result<RecordBatch>>,
    quotas: Vec<(Quota, usize)>,
    budget: Budget,
) -> impl Iterator<Item = Result<(Group, usize)>> {
    let (mut batches, mut quotas, mut queue) = (batches.fuse(), quotas.into_iter(), Queue::default());
    let mut rest: Option<(Quota, usize)> = None;
    let mut next = move || -> Result<Option<(Group, usize)>> {
        let Some((quota, partition)) = rest.take().or_else(|| quotas.next()) else { return Ok(None) };
        let size = quota.rows.div_ceil(quota.groups);
        let mut tiles = (UNCUT_ROWS / size).clamp(1, quota.groups);
        let mut rows = (tiles as u128 * quota.rows as u128 / quota.groups as u128) as usize;
        while queue.rows < rows
            && queue.bytes <= budget.tile_bytes()
            && let Some(batch) = batches.next()
        {
            queue.push(batch?);
        }
        let fitting = queue.rows_within(budget.tile_bytes());
        if fitting < size.min(rows) {
            note(format!(
                "some tiles end early, since `memory` allows only {} for one tile; raise `memory` to get tiles of \
                 the full size",
                Size(budget.tile_bytes())
            ));
            (rows, tiles) = (fitting, 1);
        } else if fitting < rows {
            (rows, tiles) = (fitting / size * size, fitting / size);
        }
        anyhow::ensure!((1..=queue.rows).contains(&rows), "the input changed while it was read");
        let left = quota.rows - rows;
        rest = (left > 0).then(|| (Quota { rows: left, groups: left.div_ceil(size), starts_file: false }, partition));
        Ok(Some((Group { starts_file: quota.starts_file, partition, ..queue.take(rows) }, tiles)))
    };
    std::iter::from_fn(move || next().transpose())
}
