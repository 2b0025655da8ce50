//! Writes a table in the format that the output's extension names.

use std::fs::File;
use std::path::Path;

use ::parquet::basic::Compression;
use anyhow::{Result, bail, ensure};
use arrow_array::RecordBatch;
use arrow_ipc::CompressionType;
use arrow_schema::SchemaRef;

use super::atomic::Destination;
use super::cuts::Cutter;
use super::dictionary::Dictionaries;
use super::{csv, groups, ipc, parquet};
use crate::base::format::Format;
use crate::options::{Codec, Options};
use crate::read::{Kind, Table};

/// A table's destination, open and known to be writable.
pub struct Output<'a> {
    destination: Destination,
    /// None for a stream without an extension, which takes text in the input's dialect.
    format: Option<Format>,
    options: &'a Options,
}

/// What the rows are.
pub struct Layout {
    /// The declared types and the metadata. The input's columns come first.
    pub schema: SchemaRef,
    /// The key column, if this command computed it.
    pub key: Option<usize>,
    /// For rows in key order, where to end their row groups.
    pub sorted: Option<Cutter>,
}

impl<'a> Output<'a> {
    /// Opens the destination. Nothing appears under its name until [`write`](Self::write) succeeds.
    pub fn create(path: &Path, options: &'a Options) -> Result<Self> {
        let (destination, format) = (Destination::create(path)?, Format::of(path));
        if format.is_none() && destination.directory().is_some() {
            let path = path.display();
            bail!("cannot tell the format of {path}: end its name in .csv, .tsv, .parquet, .arrow or .arrows");
        }
        Self { destination, format, options }.checked()
    }

    /// An Arrow stream in a temporary file.
    pub fn batches(file: File, options: &'a Options) -> Result<Self> {
        Self { destination: Destination::open(file, "a temporary file"), format: Some(Format::IpcStream), options }
            .checked()
    }

    fn checked(self) -> Result<Self> {
        let (format, output) = (self.format, self);
        match output.options.compression.map(|compression| compression.codec) {
            Some(Codec::None) | None => {}
            Some(_) if output.is_text() => bail!("`compression` is for Parquet and Arrow output"),
            Some(codec) => ensure!(
                format == Some(Format::Parquet) || matches!(codec, Codec::Lz4 | Codec::Zstd),
                "Arrow files take only lz4, zstd or none as their `compression`"
            ),
        }
        Ok(output)
    }

    /// Whether the output is CSV or TSV.
    pub fn is_text(&self) -> bool {
        self.format.is_none_or(Format::is_text)
    }

    /// The directory of the file, or None for a stream.
    pub fn directory(&self) -> Option<&Path> {
        self.destination.directory()
    }

    /// Writes `batches`, which have the [plain](crate::base::plain) types of the layout, and commits the file.
    pub fn write(
        mut self,
        table: &Table,
        layout: Layout,
        batches: impl Iterator<Item = Result<RecordBatch>>,
    ) -> Result<()> {
        let (budget, Layout { schema, key, sorted }) = (table.settings.budget, layout);
        let (is_sorted, rows) = (sorted.is_some(), self.options.row_group_size.map(usize::from));
        let codec = self.options.compression.map(|compression| compression.codec).or_else(|| input_codec(table.kind()));
        let out = &mut self.destination;
        match self.format {
            None | Some(Format::Csv | Format::Tsv) => {
                let verbatim = if table.is_text() { table.schema.fields().len() } else { 0 };
                csv::write(
                    out,
                    &schema,
                    csv::Dialect { delimiter: delimiter(self.format, table.kind()), verbatim },
                    budget,
                    batches,
                )?;
            }
            Some(Format::Parquet) => {
                let settings = parquet::Settings {
                    input: if let Kind::Parquet(footer) = table.kind() { Some(footer) } else { None },
                    compression: parquet_codec(codec.unwrap_or(Codec::Snappy)),
                    recompress: self.options.compression.is_some(),
                    key,
                    sorted: is_sorted,
                };
                parquet::write(out, &schema, &settings, budget, groups::of(batches, rows, sorted.zip(key), budget))?;
            }
            Some(format @ (Format::IpcFile | Format::IpcStream)) => {
                let footer =
                    if let Kind::Ipc(file) = table.kind() { file.footer_metadata.clone() } else { <_>::default() };
                let compression = match codec {
                    Some(Codec::Lz4) => Some(CompressionType::LZ4_FRAME),
                    Some(Codec::Zstd) => Some(CompressionType::ZSTD),
                    _ => None,
                };
                let settings = ipc::Settings { compression, footer: (format == Format::IpcFile).then_some(footer) };
                let dictionaries = Dictionaries::collect(table, &schema)?;
                ipc::write(out, &schema, settings, &dictionaries, groups::of(batches, rows, sorted.zip(key), budget))?;
            }
        }
        self.destination.commit()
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
        Kind::Parquet(footer) => match footer.row_groups().first()?.columns().first()?.compression() {
            Compression::UNCOMPRESSED => Codec::None,
            Compression::GZIP(_) => Codec::Gzip,
            Compression::BROTLI(_) => Codec::Brotli,
            Compression::LZ4 | Compression::LZ4_RAW => Codec::Lz4,
            Compression::ZSTD(_) => Codec::Zstd,
            _ => Codec::Snappy,
        },
    })
}

fn parquet_codec(codec: Codec) -> Compression {
    match codec {
        Codec::None => Compression::UNCOMPRESSED,
        Codec::Snappy => Compression::SNAPPY,
        Codec::Gzip => Compression::GZIP(<_>::default()),
        Codec::Brotli => Compression::BROTLI(<_>::default()),
        Codec::Lz4 => Compression::LZ4_RAW,
        Codec::Zstd => Compression::ZSTD(<_>::default()),
    }
}
