//! Cuts a run into blocks, which are what the merge reads and frees at a time.

use anyhow::Result;
use arrow_array::{RecordBatch, UInt64Array};

use super::gather;
use crate::base::{plain, sizes};

/// Runs of like data would end their blocks at like keys, and the merge would get them all in one step. So each run's
/// first block is shorter, by one of this many fractions.
const STAGGERS: usize = 64;
/// The step from one run's fraction to the next one's: coprime to [`STAGGERS`], and near the golden section of it.
const STAGGER_STEP: usize = 39;
/// Rows count as even if none is more than this many times the mean.
const UNEVEN: usize = 4;

/// The size of a run's blocks.
#[derive(Clone, Copy)]
pub struct Blocks {
    /// Bytes of a block.
    pub bytes: usize,
    /// The number of the run, or 0 for rows that do not start one.
    pub run: usize,
}

impl Blocks {
    /// The rows of `batch` in the order of their column `key`.
    pub fn sorted(self, batch: &RecordBatch, key: usize) -> Result<Vec<RecordBatch>> {
        let Some(row_bytes) = even_row_bytes(batch) else { return self.in_order(&gather::sorted(batch, key)?) };
        // With rows of about one size the blocks are known beforehand, which saves a copy.
        self.gather(batch, &hcurve::arrow::argsort(batch.column(key))?, |_, bytes| (bytes / row_bytes).max(1))
    }

    /// The rows of `batch` as they are.
    pub fn in_order(self, batch: &RecordBatch) -> Result<Vec<RecordBatch>> {
        let rows = batch.num_rows();
        let fitting = |start, bytes| sizes::rows_within(&batch.slice(start, rows - start), bytes, 0);
        self.gather(batch, &UInt64Array::from_iter_values(0..rows as u64), fitting)
    }

    /// Copies the rows of `order` into blocks that own their memory, so that each is freed as soon as it is merged.
    ///
    /// `fitting` tells how many rows from a start fit in some bytes.
    fn gather(
        self,
        batch: &RecordBatch,
        order: &UInt64Array,
        fitting: impl Fn(usize, usize) -> usize,
    ) -> Result<Vec<RecordBatch>> {
        let (mut parts, mut start) = (Vec::new(), 0);
        let mut bytes = self.bytes - self.bytes / STAGGERS * (self.run * STAGGER_STEP % STAGGERS);
        while start < order.len() {
            let rows = fitting(start, bytes).min(order.len() - start);
            parts.push(order.slice(start, rows));
            (start, bytes) = (start + rows, self.bytes);
        }
        // Column by column, since one column fits in the cache and all do not.
        let mut blocks = vec![Vec::with_capacity(batch.num_columns()); parts.len()];
        for column in batch.columns() {
            for (block, part) in blocks.iter_mut().zip(&parts) {
                block.push(gather::column(column, part)?);
            }
        }
        blocks.into_iter().map(|columns| Ok(RecordBatch::try_new(batch.schema(), columns)?)).collect()
    }
}

/// The mean bytes of a row, if no row has far more.
fn even_row_bytes(batch: &RecordBatch) -> Option<usize> {
    let mean = sizes::of_batch(batch).div_ceil(batch.num_rows().max(1)).max(1);
    let longest = batch.columns().iter().map(|column| match column.data_type() {
        bytes if plain::is_bytes(bytes) => Some(sizes::longest_value(&column.to_data())),
        other => sizes::fixed_width(other),
    });
    (longest.sum::<Option<usize>>()? <= UNEVEN * mean).then_some(mean)
}
