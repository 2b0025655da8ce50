//! The inputs of a call as one table, read in chunks of bounded size.

use std::collections::BTreeSet;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use arrow_array::ArrayRef;
use arrow_schema::{DataType, Field, Fields, Schema, SchemaRef};
use hcurve::Grid;

use super::chunk::{Chunk, RawChunk};
use super::chunker;
use super::csv::CsvFile;
use super::merge::{self, Gathered, MergedColumns};
use super::place::Place;
use super::source::{RawChunks, Source, total_rows};
use super::style::Style;
use crate::base::{plain, session};
use crate::job::{Job, TableSchema};
use crate::metadata::keys::{self, GridEntry};
use crate::metadata::loads::Loads;
use crate::metadata::{Declaration, Merged, covering};
use crate::paths::{GRID_FILE, up_to_top};

/// One or more files as one list of columns.
pub struct Table {
    /// The columns with their declared types, and the metadata that holds for all rows.
    pub schema: SchemaRef,
    /// The call that reads it.
    pub job: Job,
    /// Whether the inputs agree on their saved grid. If not, `schema` has one of their grids.
    pub same_grid: bool,
    /// Whether the inputs that have a saved grid agree on the names of its axes.
    pub same_axes: bool,
    /// The checksums of the grids that the inputs hold whole.
    pub held_grids: BTreeSet<String>,
    /// The entries of the inputs' metadata that do not hold for all rows, which `schema` lacks.
    pub disputed: Vec<String>,
    /// The key columns of earlier outputs that read as nulls, because the job replaces them or some input lacks them.
    pub stale_keys: Vec<usize>,
    /// What the inputs declare, each declaration once.
    pub declarations: Vec<Declaration>,
    /// The merged loads that the output is going to list.
    pub loads: Loads,
    /// How the inputs are stored.
    pub style: Style,
    /// The inputs that have rows, or all if none has.
    sources: Vec<Source>,
    /// For each source, where it has each column of `schema`.
    places: Vec<Vec<Place>>,
    is_text: bool,
}

impl Table {
    /// Reads the header or footer of each file, and merges what they declare.
    pub fn open(job: Job) -> Result<Self> {
        let mut gathered = Gathered::open(&job)?;
        let MergedColumns { fields, places, stale_keys, coverings } = merge::columns(&mut gathered, &job)?;
        let Gathered { sources, declarations, metadata, style, loads, .. } = gathered;
        let fields = Fields::from(fields);
        let Merged { entries, disputed, uneven, held_grids, same_grid, same_axes } =
            metadata.finish(&declarations, &fields)?;
        ensure!(
            uneven.is_empty() || !job.keeps_columns() || job.options.union_by_name,
            "{} and the files beside it differ in their metadata {uneven:?}, which may say what their values mean; \
             pass `union_by_name` to merge them anyway",
            sources[0].name
        );
        let mut schema = Schema::new_with_metadata(fields.clone(), entries);
        for [geometry, boxes] in coverings {
            covering::declare(&mut schema, fields[geometry].name(), fields[boxes].name())?;
        }
        let (schema, is_text) = (Arc::new(schema), sources.iter().all(Source::is_text));
        Ok(Self {
            schema,
            job,
            same_grid,
            same_axes,
            held_grids,
            disputed,
            stale_keys,
            declarations,
            loads,
            style,
            sources,
            places,
            is_text,
        })
    }

    /// What the inputs say of the grid that an earlier run ordered them with.
    pub fn grid_entry(&self) -> Result<Option<GridEntry>> {
        GridEntry::of(&self.schema).with_context(|| self.name().to_owned())
    }

    /// That grid, if their footers or their folder hold it.
    pub fn grid(&self) -> Result<Option<Grid>> {
        let Some(entry) = self.grid_entry()? else { return Ok(None) };
        if !entry.is_outline() {
            return entry.grid().map(Some).with_context(|| self.name().to_owned());
        }
        let folders = self.job.inputs[0].location.path().and_then(|file| file.parent()).into_iter().flat_map(up_to_top);
        let mut stored = folders.filter_map(|folder| std::fs::read_to_string(folder.join(GRID_FILE)).ok());
        let json = stored.find(|json| keys::checksum(json).is_some_and(|own| Some(own) == entry.checksum()));
        json.map(|json| Grid::from_json(&json)).transpose().context(GRID_FILE)
    }

    /// The declarations that say how the output stores its columns.
    pub fn models(&self) -> &[Declaration] {
        match self.job.schema {
            TableSchema::Merged => &self.declarations,
            TableSchema::Like(_) => &self.declarations[..1],
            TableSchema::Logged(_) => &[],
        }
    }

    /// The number of files.
    pub fn files(&self) -> usize {
        self.sources.len()
    }

    /// The first input's name, for messages.
    pub fn name(&self) -> &str {
        &self.sources[0].name
    }

    /// The [sources](Self::sources), if all are CSV.
    pub fn text_files(&self) -> impl Iterator<Item = (&CsvFile, &[Place])> {
        self.sources().filter(|_| self.is_text).filter_map(|(source, places)| Some((source.csv()?, places)))
    }

    /// The input, if it is CSV that can be scanned only once.
    pub fn stream(&self) -> Option<&CsvFile> {
        self.sources[0].csv().filter(|file| file.conventions.is_partial)
    }

    /// Each input, and where it has each column of the table.
    pub fn sources(&self) -> impl Iterator<Item = (&Source, &[Place])> {
        self.sources.iter().zip(self.places.iter().map(Vec::as_slice))
    }

    /// Whether the columns are CSV fields as written.
    pub fn is_text(&self) -> bool {
        self.is_text
    }

    /// Rows of each row group or record batch. None for text.
    pub fn group_rows(&self) -> Option<Vec<usize>> {
        Some(self.sources.iter().map(|source| source.group_rows.clone()).collect::<Option<Vec<_>>>()?.concat())
    }

    /// The number of rows, if the files state it.
    pub fn rows(&self) -> Option<u64> {
        Some(total_rows(&self.group_rows()?))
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
            let places = columns.iter().map(|&column| places[column].clone()).collect();
            let raw_chunks = self.raw_chunks(source, places, plain::schema(&source.schema));
            chunker::of(raw_chunks, source, schema.clone(), self.job.budget)
        });
        Ok(chunks.inspect(move |chunk| progress.add(chunk.as_ref().map_or(0, |chunk| chunk.batch.num_rows()))))
    }

    /// Reads one column with the dictionaries that each file has for it.
    pub fn scan_dictionaries(&self, column: usize) -> impl Iterator<Item = Result<ArrayRef>> {
        self.sources.iter().zip(&self.places).flat_map(move |(source, places)| {
            let types = plain::map_schema(&source.schema, &with_stored_dictionary);
            let raw_chunks = self.raw_chunks(source, vec![places[column].clone()], types);
            raw_chunks.map(|raw| Ok(raw.context(source.name.clone())?.columns.remove(0)))
        })
    }

    /// The readers take stored columns in ascending order; this takes any places in any order.
    fn raw_chunks<'a>(&self, source: &'a Source, places: Vec<Place>, types: SchemaRef) -> RawChunks<'a> {
        let mut stored: Vec<usize> = places.iter().filter_map(Place::needs).collect();
        stored.sort_unstable();
        stored.dedup();
        if stored.is_empty() {
            // Any column tells the number of rows.
            stored.push(0);
        }
        let raw_chunks = match source.scan(types, stored.clone(), self.job.budget) {
            Ok(raw_chunks) => raw_chunks,
            Err(error) => return Box::new(std::iter::once(Err(error))),
        };
        let mut first_row = 0;
        Box::new(raw_chunks.map(move |raw| {
            let raw = raw?;
            let rows = raw.columns.first().context("the file has no columns")?.len();
            let read = |column: usize| raw.columns[stored.partition_point(|&other| other < column)].clone();
            let columns = places.iter().map(|place| place.values(first_row, rows, read)).collect::<Result<_>>()?;
            first_row += rows;
            Ok(RawChunk { columns, ..raw })
        }))
    }
}

/// Parquet is never asked for a declared dictionary: a file can have more categories than its codes hold, and only for
/// strings and bytes does it store the categories at all.
fn with_stored_dictionary(field: Field) -> Field {
    match (field.data_type(), plain::of_type(field.data_type())) {
        (DataType::Dictionary(..), values) if plain::is_bytes(&values) => {
            field.with_data_type(DataType::Dictionary(DataType::Int32.into(), values.into()))
        }
        (DataType::Dictionary(..) | DataType::RunEndEncoded(..), values) => field.with_data_type(values),
        _ => field,
    }
}
