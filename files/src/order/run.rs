//! Rows that are in order among themselves.

use anyhow::Result;
use arrow_array::RecordBatch;

use super::gather;

/// Rows in key order.
pub struct Run {
    /// The rows, a few at a time.
    pub blocks: Box<dyn Iterator<Item = Result<RecordBatch>> + Send>,
    /// The memory that reading it takes, if it is on disk.
    pub largest_block: usize,
    /// The bytes that each row gains when its [narrow](super::narrow) columns are widened.
    pub widening: usize,
}

/// The rows in the order of their column `key`.
pub fn sort_batch(batch: &RecordBatch, key: usize) -> Result<RecordBatch> {
    gather::batch(batch, &hcurve::arrow::argsort(batch.column(key))?)
}
