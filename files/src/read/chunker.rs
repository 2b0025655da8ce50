//! Evens out what the readers give into chunks.

use anyhow::{Context, Result, ensure};
use arrow_array::RecordBatch;
use arrow_schema::SchemaRef;
use arrow_select::concat::concat_batches;

use super::chunk::{Chunk, RawChunk};
use super::reshape;
use super::source::Source;
use crate::base::budget::Budget;
use crate::base::{plain, sizes};

/// The most rows of a raw chunk that are made plain at a time. A dictionary's values can multiply in size.
const EXPANDED_ROWS: usize = 1024;

/// Joins small raw chunks and cuts large ones.
pub fn of<'a>(
    raw_chunks: impl Iterator<Item = Result<RawChunk>> + 'a,
    source: &'a Source,
    schema: SchemaRef,
    budget: Budget,
) -> impl Iterator<Item = Result<Chunk>> + 'a {
    let mut chunker = Chunker { raw_chunks: raw_chunks.fuse(), source, schema, budget, rest: None, next_row: 0 };
    std::iter::from_fn(move || chunker.next().context(source.name.clone()).transpose())
}

struct Chunker<'a, I> {
    raw_chunks: I,
    source: &'a Source,
    schema: SchemaRef,
    budget: Budget,
    /// The rows to make plain at a time, and what is left of the raw chunk that they are from.
    rest: Option<(usize, RawChunk)>,
    next_row: u64,
}

impl<I: Iterator<Item = Result<RawChunk>>> Chunker<'_, I> {
    fn next(&mut self) -> Result<Option<Chunk>> {
        let (mut batches, mut lines, mut total) = (Vec::new(), Vec::new(), 0);
        let first_row = self.next_row;
        while total < self.budget.chunk_bytes() / 2 {
            if self.rest.is_none() {
                self.rest = self.raw_chunks.next().transpose()?.map(|raw| (self.step(&raw), raw));
            }
            let Some((step, mut raw)) = self.rest.take() else { break };
            let batch = self.front(&raw, step)?;
            let (rows, all) = (batch.num_rows(), raw.columns[0].len());
            lines.extend(raw.lines.drain(..rows.min(raw.lines.len())));
            if rows < all {
                raw.columns.iter_mut().for_each(|column| *column = column.slice(rows, all - rows));
                self.rest = Some((step, raw));
            }
            self.next_row += rows as u64;
            total += sizes::weight(&batch);
            batches.extend((rows > 0).then_some(batch));
        }
        let batch = match batches.len() {
            0 => return Ok(None),
            1 => batches.remove(0),
            _ => concat_batches(&self.schema, &batches)?,
        };
        Ok(Some(Chunk { batch, file: self.source.name.clone(), first_row, lines }))
    }

    fn step(&self, raw: &RawChunk) -> usize {
        let shared = raw.columns.iter().filter(|column| !plain::is_plain(column.data_type()));
        let row_bytes = shared.map(|column| sizes::longest_value(&column.to_data())).reduce(|a, b| a + b);
        row_bytes.map_or(usize::MAX, |bytes| (self.budget.chunk_bytes() / bytes.max(1)).clamp(1, EXPANDED_ROWS))
    }

    /// As many first rows of the raw chunk as one chunk takes.
    fn front(&self, raw: &RawChunk, step: usize) -> Result<RecordBatch> {
        let rows = raw.columns[0].len().min(step);
        let columns = raw.columns.iter().zip(self.schema.fields()).map(|(column, field)| {
            let rows = column.slice(0, rows);
            let rows = if plain::is_plain(rows.data_type()) { rows } else { plain::detach(&rows)? };
            reshape::conform_array(&rows, field).with_context(|| format!("column {:?}", field.name()))
        });
        let mut batch = RecordBatch::try_new(self.schema.clone(), columns.collect::<Result<_>>()?)?;
        if sizes::weight(&batch) > 2 * self.budget.chunk_bytes() {
            batch = batch.slice(0, sizes::rows_within(&batch, self.budget.chunk_bytes(), Budget::ROW_OVERHEAD));
        }
        // The row limit is at least two chunks, so a row past it always comes alone.
        let fits = batch.num_rows() != 1 || sizes::of_batch(&batch) <= self.budget.row_bytes();
        ensure!(fits, "row {}: {}", self.next_row + 1, self.budget.row_too_large());
        Ok(batch)
    }
}
