//! A stable sort of rows by their key column, within a memory limit.
//!
//! Each chunk of the input is sorted on its own, while it is in cache, into a run of small blocks.
//! Runs stay in memory while they fit, and the others go to a file. The [merge] takes both kinds.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::Result;
use arrow_array::{RecordBatch, UInt64Array};
use arrow_schema::DataType;
use arrow_select::take::take_record_batch;

use super::merge;
use super::run::{Run, sort_batch};
use super::spill::SpillFile;
use crate::base::budget::Budget;
use crate::base::{parallel, session, sizes};
use crate::read::Chunk;

/// Sorts the batches that `with_keys` makes of the chunks by their column `key`. Null keys come last.
///
/// Memory is left for a writer that makes groups of `group_rows` rows.
pub fn sort(
    chunks: impl Iterator<Item = Result<Chunk>>,
    with_keys: impl Fn(Chunk) -> Result<RecordBatch> + Send + Sync + 'static,
    key: usize,
    group_rows: usize,
    budget: Budget,
    temp_dir: &Path,
) -> Result<impl Iterator<Item = Result<RecordBatch>>> {
    // The job owns the file, and after it the runs do, so its space is freed with the last of them.
    let (file, held) = (SpillFile::new(temp_dir), AtomicUsize::new(0));
    let job = move |(index, chunk)| {
        let blocks = sorted_blocks(&with_keys(chunk)?, key, index)?;
        let bytes: usize = blocks.iter().map(RecordBatch::get_array_memory_size).sum();
        let row_bytes = bytes / blocks.iter().map(RecordBatch::num_rows).sum::<usize>();
        let most = budget.unspilled_bytes(row_bytes.saturating_mul(group_rows));
        let add = |held: usize| Some(held + bytes).filter(|&held| held <= most);
        let blocks = blocks.into_iter().map(Ok);
        match held.fetch_update(Ordering::Relaxed, Ordering::Relaxed, add) {
            Ok(_) => Ok(Run { blocks: Box::new(blocks), largest_block: 0 }),
            Err(_) => file.write(blocks),
        }
    };
    let chunks = chunks.enumerate().map(|(index, chunk)| Ok((index, chunk?)));
    let runs = parallel::map(chunks, budget.in_flight_bytes(), |(_, chunk)| chunk.weight(), job);
    let mut runs = runs.collect::<Result<Vec<Run>>>()?;
    while runs.len() > 2 && runs.iter().map(|run| run.largest_block).sum::<usize>() > budget.merge_bytes() {
        runs = merge_neighbours(runs, key, budget, temp_dir)?;
    }
    merge::merge(runs, key, budget)
}

/// One pass that makes fewer, longer runs. Only neighbours merge, which keeps the sort stable.
fn merge_neighbours(runs: Vec<Run>, key: usize, budget: Budget, temp_dir: &Path) -> Result<Vec<Run>> {
    let (file, mut progress) = (SpillFile::new(temp_dir), session::progress("merging", None));
    let (mut runs, mut merged) = (runs.into_iter().peekable(), Vec::new());
    while runs.peek().is_some() {
        let (mut some, mut bytes) = (Vec::new(), 0);
        while let Some(run) = runs.next_if(|run| some.len() < 2 || bytes + run.largest_block <= budget.merge_bytes()) {
            bytes += run.largest_block;
            some.push(run);
        }
        let mut start = merged.len();
        let blocks = merge::merge(some, key, budget)?.flat_map(|batch| {
            progress.add(batch.as_ref().map_or(0, RecordBatch::num_rows));
            match batch.and_then(|batch| blocks(&batch, std::mem::take(&mut start))) {
                Ok(blocks) => blocks.into_iter().map(Ok).collect(),
                Err(error) => vec![Err(error)],
            }
        });
        merged.push(file.write(blocks)?);
    }
    Ok(merged)
}

/// The bytes of each block of run number `run`, without end.
///
/// Runs of like data would end their blocks at like keys, and the merge would get them all in one slab. So the
/// first block has a length of its own in each run.
fn block_sizes(batch: &RecordBatch, run: usize) -> impl Iterator<Item = usize> + use<> {
    let size = (48 << 10).max(batch.num_columns() << 11);
    std::iter::once(size - size / 64 * (run * 39 % 64)).chain(std::iter::repeat(size))
}

fn sorted_blocks(batch: &RecordBatch, key: usize, run: usize) -> Result<Vec<RecordBatch>> {
    let Some(width) = sizes::fixed_width(&DataType::Struct(batch.schema_ref().fields().clone())) else {
        return blocks(&sort_batch(batch, key)?, run);
    };
    // With rows of one size the blocks are known beforehand, which saves a copy.
    gather(batch, &hcurve::arrow::argsort(batch.column(key))?, run, |_, bytes| (bytes / width).max(1))
}

fn blocks(batch: &RecordBatch, run: usize) -> Result<Vec<RecordBatch>> {
    let rows = batch.num_rows();
    let fitting = |start, bytes| sizes::rows_within(&batch.slice(start, rows - start), bytes, 0);
    gather(batch, &UInt64Array::from_iter_values(0..rows as u64), run, fitting)
}

/// Copies the rows of `order` into blocks that own their memory, so that each is freed as soon as it is merged.
///
/// `fitting` tells how many rows from a start fit in some bytes.
fn gather(
    batch: &RecordBatch,
    order: &UInt64Array,
    run: usize,
    fitting: impl Fn(usize, usize) -> usize,
) -> Result<Vec<RecordBatch>> {
    let (mut blocks, mut start, mut sizes) = (Vec::new(), 0, block_sizes(batch, run));
    while start < order.len()
        && let Some(bytes) = sizes.next()
    {
        let rows = fitting(start, bytes).min(order.len() - start);
        blocks.push(take_record_batch(batch, &order.slice(start, rows))?);
        start += rows;
    }
    Ok(blocks)
}
