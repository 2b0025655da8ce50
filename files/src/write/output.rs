//! Writes a table in the format that the output's extension names.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use arrow_ipc::CompressionType;
use arrow_schema::{Field, Schema, SchemaRef};

use super::atomic::Destination;
use super::dictionary::Dictionaries;
use super::folder::{Folder, is_folder};
use super::target::Target;
use super::{csv, ipc, parquet};
use crate::base::format::Format;
use crate::base::session::note;
use crate::base::{parallel, plain};
use crate::metadata::{self, ColumnFacts, geoparquet};
use crate::options::{Codec, Compression, Options, refuse};
use crate::order::Group;
use crate::read::{Kind, Settings, Table};

/// Rows in each file of a folder unless the options say otherwise.
const FILE_ROWS: usize = 10_000_000;

/// A table's destination, open and known to be writable.
pub struct Output<'a> {
    target: Target,
    /// None for a stream without an extension, which takes text in the input's dialect.
    format: Option<Format>,
    path: &'a Path,
    options: &'a Options,
}

/// What the rows are.
pub struct Layout {
    /// The declared types, and the input's metadata with hcurve's own. The input's columns come first.
    pub schema: SchemaRef,
    /// The key column, if this call computed it.
    pub key: Option<usize>,
    /// Whether any key is null, if that is known before the rows are written.
    pub has_null_keys: Option<bool>,
    /// Whether the rows are in key order from end to end.
    pub sorted: bool,
}

impl<'a> Output<'a> {
    /// Opens a file. Nothing appears under its name until [`write`](Self::write) succeeds.
    pub fn create(path: &'a Path, options: &'a Options) -> Result<Self> {
        ensure!(options.file_rows.is_none(), refuse("`file_rows` is for a folder; end the output's name in a slash"));
        let (destination, format) = (Destination::create(path)?, Format::of(path));
        if format.is_none() && destination.directory().is_some() {
            let path = path.display();
            bail!("cannot tell the format of {path}: end its name in .csv, .tsv, .parquet, .arrow or .arrows");
        }
        Self { target: Target::File(Some(destination)), format, path, options }.checked()
    }

    /// Opens a file, or a folder of Parquet files.
    pub fn create_any(path: &'a Path, options: &'a Options) -> Result<Self> {
        match is_folder(path) {
            true => {
                Self { target: Target::Folder(Folder::create(path)?), format: Some(Format::Parquet), path, options }
                    .checked()
            }
            false => Self::create(path, options),
        }
    }

    /// An Arrow stream in a temporary file.
    pub fn batches(file: File, options: &'a Options) -> Result<Self> {
        let target = Target::File(Some(Destination::open(file, "a temporary file")));
        Self { target, format: Some(Format::IpcStream), path: Path::new(""), options }.checked()
    }

    fn checked(self) -> Result<Self> {
        match self.options.compression {
            None | Some(Compression { codec: Codec::None, .. }) => {}
            Some(_) if self.is_text() => bail!(refuse("`compression` is for Parquet and Arrow output")),
            Some(_) if self.is_parquet() => {}
            Some(Compression { codec, .. }) => ensure!(
                matches!(codec, Codec::Lz4 | Codec::Zstd),
                refuse("Arrow files take only `compression` lz4, zstd or none")
            ),
        }
        Ok(self)
    }

    /// Whether the output is CSV or TSV.
    pub fn is_text(&self) -> bool {
        self.format.is_none_or(Format::is_text)
    }

    /// Whether the output is Parquet.
    pub fn is_parquet(&self) -> bool {
        self.format == Some(Format::Parquet)
    }

    /// The path that was given.
    pub fn path(&self) -> &Path {
        self.path
    }

    /// For a folder, the rows of each file.
    pub fn file_rows(&self) -> Option<usize> {
        matches!(self.target, Target::Folder(_)).then(|| self.options.file_rows.map_or(FILE_ROWS, usize::from))
    }

    /// How to read the input of this output.
    pub fn read_settings(&self) -> Settings {
        let mut settings = Settings::new(self.options, self.target.directory());
        settings.output = Some(self.path.into());
        settings.loses_positions = self.is_text();
        if self.file_rows().is_some() && self.path.exists() {
            settings.home = self.path.into();
        }
        settings
    }

    /// Writes `groups`, which have the [plain] types of the layout, and commits the output.
    pub fn write(mut self, table: &Table, layout: Layout, groups: impl Iterator<Item = Result<Group>>) -> Result<()> {
        if self.is_text() {
            self.write_text(table, &layout.schema, groups)?;
            return self.target.finish();
        }
        if !table.disputed.is_empty() {
            note(format!("the inputs differ in the metadata {:?}, so it is left out", table.disputed));
        }
        let most_bytes = if self.is_parquet() { table.settings.budget.category_bytes() } else { usize::MAX };
        let dictionaries = Dictionaries::collect(table, &layout.schema, most_bytes)?;
        let schema = dictionaries.declare(&layout.schema, self.is_parquet());
        let schema = (*schema).clone().with_metadata(metadata::rewrite(&schema, table.origin(), layout.key));
        match self.is_parquet() {
            true => self.write_parquet(table, &schema, &layout, &dictionaries, groups)?,
            false => self.write_ipc(table, schema, &layout, &dictionaries, groups)?,
        }
        self.target.finish()
    }

    fn write_text(
        &mut self,
        table: &Table,
        schema: &Schema,
        groups: impl Iterator<Item = Result<Group>>,
    ) -> Result<()> {
        let verbatim = if table.is_text() { table.schema.fields().len() } else { 0 };
        let dialect = csv::Dialect { delimiter: delimiter(self.format, table.kind()), verbatim };
        let written: Vec<usize> = (0..schema.fields().len()).collect();
        let project = |group: Group| group.pieces.iter().map(|piece| Ok(piece.project(&written)?)).collect();
        let batches = parallel::flatten(groups.map(|group| group.and_then(project)));
        let mut file = self.target.next_file()?;
        csv::write(&mut file, schema, dialect, table.settings.budget, batches)?;
        self.target.close_file(file)
    }

    fn write_parquet(
        &mut self,
        table: &Table,
        schema: &Schema,
        layout: &Layout,
        dictionaries: &Dictionaries,
        groups: impl Iterator<Item = Result<Group>>,
    ) -> Result<()> {
        let columns = || schema.fields().iter().enumerate();
        let origin = |column: usize, field: &Field| {
            let (origin, stored) = table.origin().find(field.name())?;
            (layout.key != Some(column) && plain::same_values(stored, field)).then_some(origin)
        };
        // A part of a folder has only some of the shapes, and metadata that hcurve made has yet to learn of any.
        let is_new = !table.schema.metadata().contains_key(geoparquet::GEO);
        let surveyed = if is_new || self.file_rows().is_some() { geoparquet::listed(schema) } else { Vec::new() };
        let settings = parquet::Settings {
            input: if let Kind::Parquet(footer) = table.kind() { Some(footer) } else { None },
            kept: columns().map(|(column, field)| origin(column, field)).collect(),
            compression: self.options.compression,
            usual_codec: input_codec(table.kind()).unwrap_or(Codec::Snappy),
            key: layout.key,
            sorted: layout.sorted,
            categories: columns().map(|(column, _)| dictionaries.categories(column).cloned()).collect(),
            surveyed: columns().map(|(_, field)| surveyed.contains(field.name())).collect(),
        };
        let storable = parquet::storable(schema)?;
        parquet::write(&mut self.target, &storable, &settings, table.settings.budget, groups)
    }

    fn write_ipc(
        &mut self,
        table: &Table,
        schema: Schema,
        layout: &Layout,
        dictionaries: &Dictionaries,
        groups: impl Iterator<Item = Result<Group>>,
    ) -> Result<()> {
        // The schema comes first in the file, so a column counts as having nulls if several inputs could give it any.
        let has_nulls = |column: usize, field: &Field| match layout.key == Some(column) {
            true => layout.has_null_keys,
            false => Some(self.options.union_by_name && field.is_nullable() && table.files() > 1),
        };
        let facts = schema.fields().iter().enumerate().map(|(column, field)| ColumnFacts {
            has_nulls: has_nulls(column, field),
            categories: dictionaries.count(column),
            survey: None,
        });
        let completed = metadata::complete(&schema, &facts.collect::<Vec<_>>(), layout.key);

        let mut footer = if let Kind::Ipc(file) = table.kind() { file.footer_metadata.clone() } else { <_>::default() };
        // Some writers repeat the schema's metadata there.
        footer.retain(|key, _| !metadata::describes_layout(key) && !schema.metadata().contains_key(key));
        let compression =
            match self.options.compression.map(|chosen| chosen.codec).or_else(|| input_codec(table.kind())) {
                Some(Codec::Lz4) => Some(CompressionType::LZ4_FRAME),
                Some(Codec::Zstd) => Some(CompressionType::ZSTD),
                _ => None,
            };
        let level = self.options.compression.and_then(|chosen| chosen.level);
        let settings =
            ipc::Settings { compression, level, footer: (self.format == Some(Format::IpcFile)).then_some(footer) };
        let mut file = self.target.next_file()?;
        ipc::write(&mut file, &Arc::new(schema.with_metadata(completed)), settings, dictionaries, groups)?;
        self.target.close_file(file)
    }
}

/// Text keeps its delimiter, unless the extensions ask for a change between CSV and TSV.
fn delimiter(format: Option<Format>, input: &Kind) -> u8 {
    match (format, input) {
        (Some(Format::Tsv), _) => b'\t',
        (None, Kind::Text(file, _)) | (_, Kind::Text(file, false)) => file.delimiter(),
        _ => b',',
    }
}

fn input_codec(input: &Kind) -> Option<Codec> {
    Some(match input {
        Kind::Text(..) => return None,
        Kind::Ipc(file) if file.compression? == CompressionType::ZSTD => Codec::Zstd,
        Kind::Ipc(_) => Codec::Lz4,
        Kind::Parquet(footer) => parquet::codec_of(footer.row_groups().first()?.columns().first()?.compression()),
    })
}
