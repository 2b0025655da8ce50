//! The inputs of a command as one table, read in chunks of bounded size.

mod chunks;
pub mod csv;
mod ipc;
mod parquet;
mod source;
mod union;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use arrow_array::ArrayRef;
use arrow_schema::SchemaRef;
use encoding_rs::Encoding;

pub use self::chunks::{Chunk, RowError};
pub use self::source::Kind;
use self::source::Source;
use crate::budget::Budget;
use crate::format::is_standard;
use crate::plain;

/// How to read.
pub struct Options {
    /// The memory limit.
    pub budget: Budget,
    /// Where a stream is copied to if it must be read twice.
    pub temp_dir: PathBuf,
    /// Whether the command will scan only once.
    pub single_pass: bool,
    /// The encoding of text without a byte-order mark.
    pub encoding: Option<&'static Encoding>,
    /// The delimiter of text, if it is not to be detected.
    pub delimiter: Option<u8>,
    /// Columns that the command needs. They pick out the header row of a text file.
    pub wanted: Vec<String>,
}

impl Options {
    /// The defaults.
    pub fn new(budget: Budget) -> Self {
        let temp_dir = std::env::temp_dir();
        Self { budget, temp_dir, single_pass: false, encoding: None, delimiter: None, wanted: Vec::new() }
    }
}

/// Some rows as a reader gives them.
pub struct Piece {
    /// The columns asked for.
    pub columns: Vec<ArrayRef>,
    /// For text, the line of each row.
    lines: Vec<u64>,
}

/// One or more files with the same columns.
pub struct Table {
    /// The columns with their declared types, and the files' metadata.
    pub schema: SchemaRef,
    /// How the table is read.
    pub options: Options,
    sources: Vec<Source>,
    /// For each source, where it keeps each column of `schema`.
    places: Vec<Vec<usize>>,
}

impl Table {
    /// Reads the header or footer of each file.
    pub fn open(paths: &[PathBuf], options: Options) -> Result<Self> {
        ensure!(paths.iter().filter(|path| is_standard(path)).count() <= 1, "standard input (-) is named twice");
        let sources = paths.iter().map(|path| Source::open(path, &options)).collect::<Result<Vec<_>>>()?;
        let (schema, places) = union::of(&sources)?;
        Ok(Self { schema, options, sources, places })
    }

    /// The first input's name, for messages.
    pub fn name(&self) -> &str {
        &self.sources[0].name
    }

    /// The first input's format.
    pub fn kind(&self) -> &Kind {
        &self.sources[0].kind
    }

    /// Whether the columns are CSV fields as written.
    pub fn is_text(&self) -> bool {
        matches!(self.kind(), Kind::Text(..))
    }

    /// Rows of each row group or record batch. None for text.
    pub fn group_rows(&self) -> Option<Vec<usize>> {
        Some(self.sources.iter().map(|source| source.group_rows.clone()).collect::<Option<Vec<_>>>()?.concat())
    }

    /// The number of rows, if the files state it.
    pub fn rows(&self) -> Option<u64> {
        Some(self.group_rows()?.iter().fold(0, |sum: u64, &rows| sum.saturating_add(rows as u64)))
    }

    /// The index of every column.
    pub fn all_columns(&self) -> Vec<usize> {
        (0..self.schema.fields().len()).collect()
    }

    /// Reads `columns`, none of them twice, with [plain] types. `stage` labels the progress bar.
    pub fn scan(
        &self,
        columns: &[usize],
        stage: &'static str,
    ) -> Result<impl Iterator<Item = Result<Chunk>> + use<'_>> {
        let schema = plain::schema(&self.schema.project(columns)?);
        let (columns, bar) = (columns.to_vec(), crate::report::progress(stage, self.rows()));
        let chunks = self.sources.iter().zip(&self.places).flat_map(move |(source, places)| {
            let pieces = self.pieces(source, columns.iter().map(|&column| places[column]).collect());
            chunks::of(pieces, source, schema.clone(), self.options.budget)
        });
        Ok(chunks.inspect(move |chunk| bar.inc(chunk.as_ref().map_or(0, |chunk| chunk.batch.num_rows() as u64))))
    }

    /// Reads one column with its declared type.
    pub fn scan_declared(&self, column: usize) -> impl Iterator<Item = Result<ArrayRef>> {
        self.sources.iter().zip(&self.places).flat_map(move |(source, places)| {
            let pieces = self.pieces(source, vec![places[column]]);
            pieces.map(|piece| Ok(piece.context(source.name.clone())?.columns.remove(0)))
        })
    }

    /// The readers take columns in ascending order; this takes them in any.
    fn pieces<'a>(&'a self, source: &'a Source, columns: Vec<usize>) -> Box<dyn Iterator<Item = Result<Piece>> + 'a> {
        let mut ascending = columns.clone();
        ascending.sort_unstable();
        let order: Vec<usize> = columns.iter().map(|column| ascending.partition_point(|c| c < column)).collect();
        match source.scan(ascending, &self.options) {
            Ok(pieces) => Box::new(pieces.map(move |piece| {
                let Piece { columns, lines } = piece?;
                Ok(Piece { columns: order.iter().map(|&i| columns[i].clone()).collect(), lines })
            })),
            Err(error) => Box::new(std::iter::once(Err(error))),
        }
    }
}
