//! Cuts a stream of batches into row groups.

use std::collections::VecDeque;

use anyhow::Result;
use arrow_array::RecordBatch;

use super::cuts::Cutter;
use crate::base::budget::{Budget, Size};
use crate::base::session::note;
use crate::base::sizes;
use crate::options::GROUP_ROWS;

/// The rows of one row group.
pub struct Group {
    /// At least one batch.
    pub pieces: Vec<RecordBatch>,
    /// Their size in memory.
    pub bytes: usize,
}

/// Groups of `rows` rows, or of fewer where memory demands it. With a `cutter` and its key column, of about that many.
pub fn of(
    batches: impl Iterator<Item = Result<RecordBatch>>,
    rows: Option<usize>,
    cutter: Option<(Cutter, usize)>,
    budget: Budget,
) -> impl Iterator<Item = Result<Group>> {
    let (size, mut warn) = (rows.unwrap_or(GROUP_ROWS), rows.is_some());
    let lookahead = cutter.as_ref().map_or(size, |(cutter, _)| cutter.lookahead(size));
    // Looking ahead does not count against the size of the group.
    let most_bytes = (budget.group_bytes() as f64 * (lookahead as f64 / size as f64)) as usize;
    let (mut batches, mut queue, mut cutter) = (batches.fuse(), Queue::default(), cutter);
    let mut next = move || -> Result<Option<Group>> {
        while queue.rows < lookahead
            && queue.bytes <= most_bytes
            && let Some(batch) = batches.next()
        {
            queue.push(batch?);
        }
        let fitting = queue.rows_within(budget.group_bytes());
        let size = if fitting < size.min(queue.rows) { fitting } else { size };
        if size == fitting && rows.is_some_and(|rows| size < rows) && std::mem::take(&mut warn) {
            let limit = Size(budget.group_bytes());
            note(format!("row groups end early, at {limit}, which is all that `memory` allows for one"));
        }
        let rows = match &mut cutter {
            Some((cutter, key)) => {
                let keys: Vec<_> = queue.batches.iter().map(|batch| batch.column(*key).as_ref()).collect();
                cutter.cut_arrays(&keys, size)?
            }
            None => size.min(queue.rows),
        };
        Ok((rows > 0).then(|| queue.take(rows)))
    };
    std::iter::from_fn(move || next().transpose())
}

#[derive(Default)]
struct Queue {
    batches: VecDeque<RecordBatch>,
    rows: usize,
    bytes: usize,
}

impl Queue {
    fn push(&mut self, batch: RecordBatch) {
        self.rows += batch.num_rows();
        self.bytes += sizes::of_batch(&batch);
        self.batches.push_back(batch);
    }

    fn rows_within(&self, mut bytes: usize) -> usize {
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

    fn take(&mut self, mut rows: usize) -> Group {
        let mut pieces = Vec::new();
        self.rows -= rows;
        while rows > 0
            && let Some(mut batch) = self.batches.pop_front()
        {
            if batch.num_rows() > rows {
                self.batches.push_front(batch.slice(rows, batch.num_rows() - rows));
                batch = batch.slice(0, rows);
            }
            rows -= batch.num_rows();
            pieces.push(batch);
        }
        let bytes = pieces.iter().map(sizes::of_batch).sum();
        self.bytes = self.bytes.saturating_sub(bytes);
        Group { pieces, bytes }
    }
}
