//! The rows of one row group, and the queue that groups are cut from.

use std::collections::VecDeque;

use anyhow::Result;
use arrow_array::{ArrayRef, RecordBatch, UInt64Array};
use arrow_select::concat::concat_batches;
use arrow_select::interleave::interleave;
use hcurve::Curve;

use crate::base::{plain, sizes};

/// The rows of one row group. They may have more columns at the end than are written.
pub struct Group {
    /// At least one batch.
    pub batches: Vec<RecordBatch>,
    /// Their size in memory.
    pub bytes: usize,
    /// Whether a folder's next file starts here.
    pub starts_file: bool,
    /// The number of its partition, or 0 if the output has none.
    pub partition: usize,
}

impl Group {
    /// The rows of some batches.
    pub fn new(batches: Vec<RecordBatch>) -> Self {
        Self { bytes: batches.iter().map(sizes::of_batch).sum(), batches, starts_file: false, partition: 0 }
    }

    /// The number of rows.
    pub fn rows(&self) -> usize {
        self.batches.iter().map(RecordBatch::num_rows).sum()
    }

    /// A copy of one column.
    pub fn column(&self, column: usize) -> Result<ArrayRef> {
        plain::join(self.batches.iter().map(|batch| batch.column(column).clone()).collect())
    }

    /// All rows in one batch.
    pub fn into_batch(self) -> Result<RecordBatch> {
        Ok(concat_batches(self.batches[0].schema_ref(), &self.batches)?)
    }
}

/// For each axis, the cells of some `rows` of `batches`, whose column `key` has keys on `curve`.
pub fn cells<'a>(
    batches: impl IntoIterator<Item = &'a RecordBatch>,
    key: usize,
    curve: &Curve,
    rows: &[usize],
) -> Result<Vec<UInt64Array>> {
    let keys = Vec::from_iter(batches.into_iter().map(|batch| batch.column(key).as_ref()));
    let mut starts = vec![0];
    keys.iter().for_each(|keys| starts.push(starts[starts.len() - 1] + keys.len()));
    let locate = |&row: &usize| {
        let array = starts.partition_point(|&start| start <= row) - 1;
        (array, row - starts[array])
    };
    Ok(hcurve::arrow::decode(curve, &interleave(&keys, &Vec::from_iter(rows.iter().map(locate)))?)?)
}

/// Rows that wait to be cut into groups.
#[derive(Default)]
pub struct Queue {
    /// The rows, in order.
    pub batches: VecDeque<RecordBatch>,
    /// Their number.
    pub rows: usize,
    /// Their size in memory.
    pub bytes: usize,
}

impl Queue {
    /// Adds rows at the back.
    pub fn push(&mut self, batch: RecordBatch) {
        self.rows += batch.num_rows();
        self.bytes += sizes::of_batch(&batch);
        self.batches.push_back(batch);
    }

    /// How many of the first rows fit in `bytes`. At least one, if there is one.
    pub fn rows_within(&self, mut bytes: usize) -> usize {
        let mut rows = 0;
        for batch in &self.batches {
            let Some(left) = bytes.checked_sub(sizes::of_batch(batch)) else {
                return (rows + sizes::first_where(batch.num_rows(), |row| sizes::of_rows(batch, 0..row + 1) > bytes))
                    .max(1);
            };
            (rows, bytes) = (rows + batch.num_rows(), left);
        }
        rows
    }

    /// Takes the first rows.
    pub fn take(&mut self, mut rows: usize) -> Group {
        let mut batches = Vec::new();
        self.rows -= rows;
        while rows > 0
            && let Some(mut batch) = self.batches.pop_front()
        {
            if batch.num_rows() > rows {
                self.batches.push_front(batch.slice(rows, batch.num_rows() - rows));
                batch = batch.slice(0, rows);
            }
            rows -= batch.num_rows();
            batches.push(batch);
        }
        let group = Group::new(batches);
        self.bytes = self.bytes.saturating_sub(group.bytes);
        group
    }
}
