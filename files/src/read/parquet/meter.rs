//! Watches the pages that a batch is decoded from, and stops it before it grows too large.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use parquet::arrow::arrow_reader::RowGroups;
use parquet::basic::{Encoding, Type as Physical};
use parquet::column::page::{Page, PageIterator, PageMetadata, PageReader};
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::{ParquetMetaData, RowGroupMetaData};
use parquet::file::serialized_reader::SerializedPageReader;
use parquet::schema::types::ColumnDescPtr;

use crate::base::budget::Budget;
use crate::base::file::SharedFile;

/// By how much a batch shrinks when all that is known is that it was too large.
const SHRINK: usize = 8;

/// The account of one row group's batches, which all its columns share.
pub struct Meter {
    name: Arc<str>,
    budget: Budget,
    batch_rows: usize,
    /// The number of the current batch.
    batch: AtomicUsize,
    /// Bytes of the pages that this batch has taken whole.
    taken: AtomicUsize,
    /// The most that a row can take from dictionaries.
    row_bytes: AtomicUsize,
    /// The rows that a batch should have had.
    fitting: AtomicUsize,
}

impl Meter {
    /// For batches of `batch_rows` rows of the file `name`.
    pub fn new(name: Arc<str>, batch_rows: usize, budget: Budget) -> Self {
        let (batch, taken, row_bytes) = Default::default();
        Self { name, budget, batch_rows, batch, taken, row_bytes, fitting: batch_rows.into() }
    }

    /// Starts the count anew.
    pub fn start_batch(&self) {
        self.batch.fetch_add(1, Relaxed);
        self.taken.store(0, Relaxed);
    }

    /// If the last batch was stopped, the rows to try instead.
    pub fn fewer_rows(&self) -> Option<usize> {
        Some(self.fitting.load(Relaxed)).filter(|&rows| rows < self.batch_rows)
    }

    fn limit(&self) -> usize {
        2 * self.budget.chunk_bytes()
    }

    /// Stops the batch if it has more than `rows` rows. One row is always allowed.
    fn allow(&self, rows: usize) -> Result<()> {
        if rows.max(1) >= self.batch_rows {
            return Ok(());
        }
        // Halving leaves room for the columns that have not been seen yet.
        self.fitting.fetch_min((rows / 2).max(1), Relaxed);
        Err(ParquetError::General("the batch is too large".into()))
    }
}

/// One row group, for the Arrow reader.
pub struct MeteredGroup<'a> {
    /// The file's bytes.
    pub file: &'a SharedFile,
    /// Its footer.
    pub footer: &'a ParquetMetaData,
    /// The number of the group.
    pub group: usize,
    /// Where its pages are counted.
    pub meter: &'a Arc<Meter>,
}

impl RowGroups for MeteredGroup<'_> {
    fn num_rows(&self) -> usize {
        self.footer.row_group(self.group).num_rows().max(0) as usize
    }

    fn column_chunks(&self, leaf: usize) -> Result<Box<dyn PageIterator>> {
        let chunk = self.footer.row_group(self.group).column(leaf);
        let pages = SerializedPageReader::new(Arc::new(self.file.clone()), chunk, self.num_rows(), None)?;
        let (meter, column) = (self.meter.clone(), chunk.column_descr_ptr());
        Ok(Box::new(OneChunk(Some(Box::new(Pages { pages, meter, column, longest: 0, last: None })))))
    }

    fn row_groups(&self) -> Box<dyn Iterator<Item = &RowGroupMetaData> + '_> {
        Box::new(std::iter::once(self.footer.row_group(self.group)))
    }

    fn metadata(&self) -> &ParquetMetaData {
        self.footer
    }
}

struct OneChunk(Option<Box<dyn PageReader>>);

impl Iterator for OneChunk {
    type Item = Result<Box<dyn PageReader>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.take().map(Ok)
    }
}

impl PageIterator for OneChunk {}

/// The pages of one column chunk.
struct Pages {
    pages: SerializedPageReader<SharedFile>,
    meter: Arc<Meter>,
    column: ColumnDescPtr,
    /// Bytes of the dictionary's longest string.
    longest: usize,
    /// The batch that began the last page, and that page's decoded bytes.
    last: Option<(usize, usize)>,
}

impl Pages {
    fn count(&mut self, page: &Page) -> Result<()> {
        let (meter, values) = (&self.meter, page.num_values() as usize);
        meter
            .budget
            .warn_if_large(&format!("{}: a page of column {}", meter.name, self.column.path()), page.buffer().len());
        let (is_list, is_bytes) =
            (self.column.max_rep_level() > 0, self.column.physical_type() == Physical::BYTE_ARRAY);
        if !is_list && !is_bytes {
            return Ok(());
        }
        if page.is_dictionary_page() {
            self.longest = if is_bytes { longest_entry(page.buffer()) } else { 0 };
            return meter
                .allow(meter.limit() / (meter.row_bytes.fetch_add(self.longest, Relaxed) + self.longest).max(1));
        }
        let has_codes = matches!(page.encoding(), Encoding::RLE_DICTIONARY | Encoding::PLAIN_DICTIONARY);
        let item_bytes = if has_codes { self.longest.max(8) } else { 8 };
        let bytes = page.buffer().len().max(if is_list { values.saturating_mul(item_bytes) } else { 0 });
        if bytes > meter.limit() {
            meter.allow(values / bytes.div_ceil(meter.limit()))?;
        }
        let batch = meter.batch.load(Relaxed);
        match self.last.replace((batch, bytes)) {
            Some((begun, whole)) if begun == batch && meter.taken.fetch_add(whole, Relaxed) + whole > meter.limit() => {
                meter.allow(2 * meter.batch_rows / SHRINK)
            }
            _ => Ok(()),
        }
    }
}

/// Each entry of a dictionary page is its length in four bytes, and then its bytes.
fn longest_entry(mut page: &[u8]) -> usize {
    let mut longest = 0;
    while let Some((len, rest)) = page.split_first_chunk() {
        let len = (u32::from_le_bytes(*len) as usize).min(rest.len());
        (longest, page) = (longest.max(len), &rest[len..]);
    }
    longest
}

impl Iterator for Pages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Result<Page>> {
        self.get_next_page().transpose()
    }
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let page = self.pages.get_next_page()?;
        page.iter().try_for_each(|page| self.count(page))?;
        Ok(page)
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.pages.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.pages.skip_next_page()
    }

    fn at_record_boundary(&mut self) -> Result<bool> {
        self.pages.at_record_boundary()
    }
}
