//! The inputs of a call as one table, read in chunks of bounded size.

use anyhow::{Context, Result, ensure};
use arrow_array::ArrayRef;
use arrow_schema::SchemaRef;

use super::chunk::Chunk;
use super::piece::Piece;
use super::settings::{Input, Settings};
use super::source::{Kind, Source};
use super::text_file::TextFile;
use super::{chunker, union};
use crate::base::format::is_standard;
use crate::base::{plain, session};
use crate::options::refuse;

/// One or more files with the same columns.
pub struct Table {
    /// The columns with their declared types, and the files' metadata.
    pub schema: SchemaRef,
    /// How the table is read.
    pub settings: Settings,
    sources: Vec<Source>,
    /// For each source, where it keeps each column of `schema`.
    places: Vec<Vec<usize>>,
}

impl Table {
    /// Reads the header or footer of each file.
    pub fn open(inputs: &[Input], settings: Settings) -> Result<Self> {
        ensure!(!inputs.is_empty(), refuse("there is no input"));
        let reads_standard = |input: &&Input| matches!(input, Input::Path(path) if is_standard(path));
        ensure!(inputs.iter().filter(reads_standard).count() <= 1, "standard input (-) is named twice");
        let sources = inputs.iter().map(|input| Source::open(input, &settings)).collect::<Result<Vec<_>>>()?;
        let (schema, places) = union::of(&sources)?;
        Ok(Self { schema, settings, sources, places })
    }

    /// The first input's name, for messages.
    pub fn name(&self) -> &str {
        &self.sources[0].name
    }

    /// The first input's format.
    pub fn kind(&self) -> &Kind {
        &self.sources[0].kind
    }

    /// The inputs that are CSV.
    pub fn text_files(&self) -> impl Iterator<Item = TextFile<'_>> {
        self.sources
            .iter()
            .zip(&self.places)
            .filter_map(|(source, places)| TextFile::of(source, places, &self.settings))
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

    /// Reads `columns`, none of them twice, with [plain] types. `stage` names the work in reports of progress.
    pub fn scan(
        &self,
        columns: &[usize],
        stage: &'static str,
    ) -> Result<impl Iterator<Item = Result<Chunk>> + use<'_>> {
        let schema = plain::schema(&self.schema.project(columns)?);
        let (columns, mut progress) = (columns.to_vec(), session::progress(stage, self.rows()));
        let chunks = self.sources.iter().zip(&self.places).flat_map(move |(source, places)| {
            let pieces = self.pieces(source, columns.iter().map(|&column| places[column]).collect());
            chunker::of(pieces, source, schema.clone(), self.settings.budget)
        });
        Ok(chunks.inspect(move |chunk| progress.add(chunk.as_ref().map_or(0, |chunk| chunk.batch.num_rows()))))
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
        match source.scan(ascending, &self.settings) {
            Ok(pieces) => Box::new(pieces.map(move |piece| {
                let Piece { columns, lines } = piece?;
                Ok(Piece { columns: order.iter().map(|&i| columns[i].clone()).collect(), lines })
            })),
            Err(error) => Box::new(std::iter::once(Err(error))),
        }
    }
}
