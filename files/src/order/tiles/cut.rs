//! Cuts rows that are sorted by leaf into tiles, each in key order.

use anyhow::Result;
use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{Array, RecordBatch, UInt64Array};
use hcurve::layout::Layout;
use hcurve::{Column, Grid};

use super::quotas::{Quota, capacity};
use crate::base::budget::{Budget, Size};
use crate::base::parallel;
use crate::base::session::note;
use crate::order::gather;
use crate::order::group::{Group, Queue};
use crate::order::run::sort_batch;

/// The most rows that are tiled at once in memory, unless one tile has more.
const UNCUT_ROWS: usize = 1 << 17;

/// What cuts the tiles.
#[derive(Clone)]
pub struct TileCutter {
    /// The grid of the keys.
    pub grid: Grid,
    /// Their column.
    pub key: usize,
    /// The memory limit.
    pub budget: Budget,
    /// For a folder, the rows of each file.
    pub file_rows: Option<usize>,
}

/// The rows of one or more tiles.
struct UncutTiles {
    rows: Group,
    tiles: usize,
}

impl TileCutter {
    /// The groups of `quotas`, which have as many rows as `batches`.
    pub fn groups(
        self,
        batches: impl Iterator<Item = Result<RecordBatch>>,
        quotas: Vec<Quota>,
    ) -> impl Iterator<Item = Result<Group>> {
        let (budget, uncut_tiles) = (self.budget, uncut_tiles(batches, quotas, self.budget));
        let tiled = parallel::map(
            uncut_tiles,
            budget.in_flight_bytes(),
            |uncut| uncut.rows.bytes,
            move |uncut| self.tile(uncut),
        );
        parallel::flatten(tiled)
    }

    fn tile(&self, UncutTiles { rows, tiles }: UncutTiles) -> Result<Vec<Group>> {
        if tiles == 1 && self.is_in_key_order(&rows) {
            return Ok(vec![rows]);
        }
        let (starts_file, batch) = (rows.starts_file, rows.into_batch()?);
        let (keys, size) = (batch.column(self.key), batch.num_rows().div_ceil(tiles));
        let (ordered, ends): (_, Vec<usize>) = if tiles == 1 || keys.null_count() > 0 {
            (sort_batch(&batch, self.key)?, (0..=tiles).map(|tile| tile * batch.num_rows() / tiles).collect())
        } else {
            let cells = hcurve::arrow::decode(self.grid.curve(), keys)?;
            let columns: Vec<Column> = cells.iter().map(|cells| Column::new(&cells.values()[..])).collect();
            let Layout { order, offsets, .. } = Layout::tiled(&self.grid.of_cells(), &columns, size)?;
            (gather::batch(&batch, &UInt64Array::from(order))?, offsets)
        };
        // A leaf that is too large for one file is shared evenly among several, so that none of them is small.
        let (rows, tiles) = (batch.num_rows(), ends.len() - 1);
        let files = self.file_rows.filter(|&size| rows > capacity(size)).map_or(1, |size| rows.div_ceil(size));
        let group = |(tile, ends): (usize, &[usize])| Group {
            starts_file: if files == 1 { starts_file && tile == 0 } else { tile * files % tiles < files },
            ..Group::new(vec![ordered.slice(ends[0], ends[1] - ends[0])])
        };
        Ok(ends.windows(2).enumerate().map(group).collect())
    }

    /// The sort saw only the start of each key, which nearly always settles the order.
    fn is_in_key_order(&self, rows: &Group) -> bool {
        let keys = rows
            .batches
            .iter()
            .map(|batch| batch.column(self.key).as_primitive_opt::<Int64Type>().filter(|keys| keys.null_count() == 0));
        keys.collect::<Option<Vec<_>>>()
            .is_some_and(|keys| keys.iter().flat_map(|keys| keys.values().iter()).is_sorted())
    }
}

/// Takes each quota whole if it is small, and otherwise a few of its tiles at a time.
fn uncut_tiles(
    batches: impl Iterator<Item = Result<RecordBatch>>,
    quotas: Vec<Quota>,
    budget: Budget,
) -> impl Iterator<Item = Result<UncutTiles>> {
    let (mut batches, mut quotas, mut queue) = (batches.fuse(), quotas.into_iter(), Queue::default());
    let mut rest: Option<Quota> = None;
    let mut next = move || -> Result<Option<UncutTiles>> {
        let Some(quota) = rest.take().or_else(|| quotas.next()) else { return Ok(None) };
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
        rest = (left > 0).then(|| Quota { rows: left, groups: left.div_ceil(size), starts_file: false });
        Ok(Some(UncutTiles { rows: Group { starts_file: quota.starts_file, ..queue.take(rows) }, tiles }))
    };
    std::iter::from_fn(move || next().transpose())
}
