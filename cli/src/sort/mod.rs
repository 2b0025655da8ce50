//! A stable sort of rows by their key column, within a memory limit.
//!
//! Each chunk of the input is sorted on its own, while it is in cache, into a run of small blocks.
//! Runs stay in memory while they fit and go to a file from then on. The [merge] takes both kinds.

mod merge;
mod spill;

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;
use arrow_array::{RecordBatch, UInt64Array};
use arrow_select::take::take_record_batch;

use self::spill::SpillFile;
use crate::budget::Budget;
use crate::input::Chunk;
use crate::{parallel, sizes};

/// Rows in key order.
pub struct Run {
    blocks: Box<dyn Iterator<Item = Result<RecordBatch>> + Send>,
    /// The memory that it holds now.
    held: usize,
    /// The memory that reading it takes.
    largest_block: usize,
}

/// Sorts the batches that `with_keys` makes of the chunks by their column `key`. Null keys come last.
pub fn sort(
    chunks: impl Iterator<Item = Result<Chunk>>,
    with_keys: impl Fn(Chunk) -> Result<RecordBatch> + Send + Sync + 'static,
    key: usize,
    budget: Budget,
    temp_dir: &Path,
) -> Result<impl Iterator<Item = Result<RecordBatch>>> {
    let (file, spilling) = (Arc::new(SpillFile::new(temp_dir)), Arc::new(AtomicBool::new(false)));
    let job = {
        let (file, spilling) = (file.clone(), spilling.clone());
        move |chunk| {
            let run = Run::in_memory(blocks(&sort_batch(&with_keys(chunk)?, key)?)?);
            if spilling.load(Ordering::Relaxed) { file.write(run.blocks) } else { Ok(run) }
        }
    };
    let (mut runs, mut held) = (Vec::<Run>::new(), 0);
    for run in parallel::map(chunks, budget.in_flight(), Chunk::weight, job) {
        runs.push(run?);
        held += runs[runs.len() - 1].held;
        if held > budget.held() {
            spilling.store(true, Ordering::Relaxed);
            let spill = |run: Run| if run.held > 0 { file.write(run.blocks) } else { Ok(run) };
            (runs, held) = (runs.into_iter().map(spill).collect::<Result<_>>()?, 0);
        }
    }
    // From here the runs own the file, and its space is freed with the last of them.
    drop(file);
    while runs.len() > 2 && runs.iter().map(|run| run.largest_block).sum::<usize>() > budget.merge() {
        runs = merge_neighbours(runs, key, budget, temp_dir)?;
    }
    merge::merge(runs, key, budget)
}

/// One pass that makes fewer, longer runs. Only neighbours merge, which keeps the sort stable.
fn merge_neighbours(runs: Vec<Run>, key: usize, budget: Budget, temp_dir: &Path) -> Result<Vec<Run>> {
    let (file, bar) = (SpillFile::new(temp_dir), crate::report::progress("merging", None));
    let (mut runs, mut merged) = (runs.into_iter().peekable(), Vec::new());
    while runs.peek().is_some() {
        let (mut some, mut bytes) = (Vec::new(), 0);
        while let Some(run) = runs.next_if(|run| some.len() < 2 || bytes + run.largest_block <= budget.merge()) {
            bytes += run.largest_block;
            some.push(run);
        }
        let blocks = merge::merge(some, key, budget)?.flat_map(|batch| {
            bar.inc(batch.as_ref().map_or(0, |batch| batch.num_rows() as u64));
            batch
                .and_then(|batch| blocks(&batch))
                .map_or_else(|error| vec![Err(error)], |all| all.into_iter().map(Ok).collect())
        });
        merged.push(file.write(blocks)?);
    }
    Ok(merged)
}

impl Run {
    fn in_memory(blocks: Vec<RecordBatch>) -> Self {
        let held = blocks.iter().map(RecordBatch::get_array_memory_size).sum();
        Self { held, largest_block: 0, blocks: Box::new(blocks.into_iter().map(Ok)) }
    }
}

fn sort_batch(batch: &RecordBatch, key: usize) -> Result<RecordBatch> {
    Ok(take_record_batch(batch, &hcurve::arrow::argsort(batch.column(key))?)?)
}

/// Copies the rows into blocks that own their memory, so that each is freed as soon as it is merged.
fn blocks(batch: &RecordBatch) -> Result<Vec<RecordBatch>> {
    let size = (48 << 10).max(batch.num_columns() << 11);
    let (mut blocks, mut start) = (Vec::new(), 0);
    while start < batch.num_rows() {
        let rows = sizes::rows_within(&batch.slice(start, batch.num_rows() - start), size, 0);
        blocks.push(take_record_batch(batch, &UInt64Array::from_iter_values(start as u64..(start + rows) as u64))?);
        start += rows;
    }
    Ok(blocks)
}
