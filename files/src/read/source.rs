//! One input: its schema, and which reader takes it.

use std::rc::Rc;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use arrow_schema::SchemaRef;
use parquet::file::metadata::ParquetMetaData;

use super::chunk::RawChunk;
use super::csv::CsvFile;
use super::ipc::{self, IpcFile};
use super::parquet::ParquetFile;
use super::storage::Storage;
use super::style::Model;
use crate::base::budget::Budget;
use crate::base::format::Format;
use crate::base::{plain, session};
use crate::error::ErrorKind;
use crate::job::Job;
use crate::metadata::keys;
use crate::metadata::pandas::RangeIndex;
use crate::metadata::statistics::AxisRange;
use crate::paths::{Input, Partition};

const BAD_PARQUET: &str = "the Parquet file is truncated, corrupt or unsupported";
const BAD_IPC: &str = "the Arrow file is truncated, corrupt or unsupported";

/// The rows of one input.
pub type RawChunks<'a> = Box<dyn Iterator<Item = Result<RawChunk>> + 'a>;

/// An input whose schema is known. It holds no open file, so there can be thousands.
pub struct Source {
    /// The name for messages.
    pub name: Arc<str>,
    /// The columns, with the types that they are read as.
    pub schema: SchemaRef,
    /// The index of its declaration, once the inputs are gathered.
    pub declaration: usize,
    /// Rows of each row group or record batch. None for text.
    pub group_rows: Option<Vec<usize>>,
    /// Which reader takes it.
    pub reader: Reader,
    /// The levels of a pandas index that the file does not store.
    pub index: Vec<RangeIndex>,
    /// The column that its metadata marks as keys.
    pub key_column: Option<String>,
    /// What its path says about its rows.
    pub partitions: Arc<[Partition]>,
    storage: Rc<Storage>,
}

/// Which reader takes an input.
pub enum Reader {
    /// That of CSV and its like.
    Text(Box<CsvFile>),
    /// That of Parquet.
    Parquet,
    /// That of Arrow IPC.
    Ipc,
}

impl Source {
    /// Reads the header or footer.
    pub fn open(input: &Input, job: &Job) -> Result<(Self, Model)> {
        session::check_cancelled()?;
        let (storage, format) = Storage::open(input, job)?;
        let (name, storage) = (input.name.clone(), Rc::new(storage));
        let (schema, group_rows, reader, model) = match format {
            Format::Csv | Format::Tsv => {
                let is_tsv = format == Format::Tsv;
                let file = CsvFile::open(name.clone(), storage.clone(), is_tsv, job)?;
                // Columns that white space aligns are written with commas, which can show an empty field.
                let dialect = file.header().dialect;
                let model =
                    Model::Text { delimiter: if dialect.is_aligned { b',' } else { dialect.delimiter }, is_tsv };
                (file.schema(), None, Reader::Text(file.into()), model)
            }
            Format::Parquet => {
                let file = guard(BAD_PARQUET, || ParquetFile::open(storage.file()?))?;
                job.budget.warn_if_large(&format!("{name}: a set of one page from each column"), file.page_bytes());
                let first = file.footer.row_groups().iter().find(|group| group.num_rows() > 0).cloned();
                let footer = ParquetMetaData::new(file.footer.file_metadata().clone(), first.into_iter().collect());
                let schema = guard(BAD_PARQUET, || Ok(file.schema()))?;
                let model = Model::Parquet { footer: footer.into(), schema: schema.clone() };
                (schema, Some(file.group_rows()), Reader::Parquet, model)
            }
            Format::IpcFile | Format::IpcStream => {
                let file = guard(BAD_IPC, || IpcFile::open(&storage.file()?))?;
                job.budget.warn_if_large(&format!("{name}: a record batch"), file.largest_batch);
                (file.schema.clone(), Some(file.group_rows.clone()), Reader::Ipc, Model::Ipc(file))
            }
        };
        for field in schema.fields() {
            plain::check_depth(field.name(), plain::depth(field.data_type()))?;
        }
        let rows = group_rows.as_deref().map_or(0, total_rows);
        let (index, key_column) =
            (RangeIndex::all_of(&schema, rows, job.options.key_name()), keys::marked_column(&schema));
        let partitions = input.partitions.clone();
        Ok((Self { name, schema, declaration: 0, group_rows, reader, index, key_column, partitions, storage }, model))
    }

    /// Its reader, if the file is CSV or its like.
    pub fn csv(&self) -> Option<&CsvFile> {
        if let Reader::Text(file) = &self.reader { Some(file) } else { None }
    }

    /// Whether the file is CSV or its like.
    pub fn is_text(&self) -> bool {
        matches!(self.reader, Reader::Text(..))
    }

    /// Whether the statistics of a Parquet file show that a column with one leaf has no value.
    pub fn has_only_nulls(&self, column: usize) -> bool {
        let Ok(Some(footer)) = self.footer() else { return false };
        let schema = footer.file_metadata().schema_descr();
        let leaf = (0..schema.num_columns()).find(|&leaf| schema.get_column_root_idx(leaf) == column);
        let ranges = |leaf| footer.row_groups().iter().map(move |group| AxisRange::without_bounds(group.column(leaf)));
        leaf.is_some_and(|leaf| ranges(leaf).all(|range| matches!(range, AxisRange::Null)))
    }

    /// Reads the whole footer again, if the file is Parquet.
    pub fn footer(&self) -> Result<Option<Arc<ParquetMetaData>>> {
        let Reader::Parquet = self.reader else { return Ok(None) };
        Ok(Some(self.reopen_parquet().context(self.name.clone())?.footer))
    }

    fn reopen_parquet(&self) -> Result<ParquetFile> {
        let file = guard(BAD_PARQUET, || ParquetFile::open(self.storage.file()?))?;
        ensure!(Some(file.group_rows()) == self.group_rows, "the file changed while it was read");
        Ok(file)
    }

    /// Reads `columns`, which are in ascending order. Parquet, which has a choice, gives them as `types` has them.
    pub fn scan(&self, types: SchemaRef, columns: Vec<usize>, budget: Budget) -> Result<RawChunks<'_>> {
        Ok(match &self.reader {
            Reader::Text(file) => Box::new(file.scan(columns)?),
            Reader::Parquet => {
                let file = self.reopen_parquet()?;
                Box::new(guarded(BAD_PARQUET, file.scan(self.name.clone(), types, columns, budget)?))
            }
            Reader::Ipc => Box::new(guarded(BAD_IPC, guard(BAD_IPC, || ipc::scan(self.storage.file()?, columns))?)),
        })
    }
}

/// The rows of some row groups together. A damaged footer can state any numbers, so the sum saturates.
pub fn total_rows(group_rows: &[usize]) -> u64 {
    group_rows.iter().fold(0, |sum: u64, &rows| sum.saturating_add(rows as u64))
}

fn guarded<T>(what: &'static str, mut items: impl Iterator<Item = Result<T>>) -> impl Iterator<Item = Result<T>> {
    std::iter::from_fn(move || guard(what, || items.next().transpose()).transpose())
}

/// The reader crates answer some damage with an error and some with a panic; both get the same message.
fn guard<T>(what: &'static str, read: impl FnOnce() -> Result<T>) -> Result<T> {
    session::catch(ErrorKind::Input, what, || read().context(what))
}
