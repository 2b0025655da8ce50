//! One input: where its bytes are, and which reader takes them.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use arrow_schema::SchemaRef;
use parquet::file::metadata::ParquetMetaData;

use super::csv::CsvFile;
use super::ipc::{self, IpcFile};
use super::parquet::ParquetFile;
use super::{Options, Piece};
use crate::budget::Size;
use crate::file::SharedFile;
use crate::format::{Format, is_standard};
use crate::report::{catch, note};

const BAD_PARQUET: &str = "the Parquet file is truncated, corrupt or unsupported";
const BAD_IPC: &str = "the Arrow file is truncated, corrupt or unsupported";

/// An input whose schema is known. It holds no open file, so there can be thousands.
pub struct Source {
    /// The name for messages.
    pub name: Arc<str>,
    /// The columns as declared, with the file's metadata.
    pub schema: SchemaRef,
    /// Rows of each row group or record batch. None for text.
    pub group_rows: Option<Vec<usize>>,
    /// What only this format has.
    pub kind: Kind,
    storage: Storage,
}

/// The format of an input, and what the writer of the same format takes over.
pub enum Kind {
    /// CSV, or TSV if the flag is set.
    Text(Box<CsvFile>, bool),
    /// Parquet, with the footer cut down to its first row group.
    Parquet(Arc<ParquetMetaData>),
    /// Arrow IPC.
    Ipc(IpcFile),
}

enum Storage {
    Path(PathBuf),
    /// A stream, copied to a file without a name.
    Spooled(Arc<File>),
    /// A stream that is read once.
    Stream(Cell<Option<Box<dyn Read>>>),
}

impl Storage {
    /// Also returns the first bytes.
    fn open(path: &Path, options: &Options) -> Result<(Self, Vec<u8>)> {
        let (mut input, regular): (Box<dyn Read>, _) = if is_standard(path) {
            (Box::new(io::stdin()), false)
        } else {
            let file = File::open(path)?;
            let metadata = file.metadata()?;
            ensure!(!metadata.is_dir(), "this is a directory; name the files in it");
            (Box::new(file), metadata.is_file())
        };
        let mut start = Vec::new();
        input.by_ref().take(8).read_to_end(&mut start)?;
        if regular {
            return Ok((Self::Path(path.into()), start));
        }
        let mut input = Cursor::new(start.clone()).chain(input);
        if options.single_pass && format_of(path, &start)?.is_text() {
            return Ok((Self::Stream(Cell::new(Some(Box::new(input)))), start));
        }
        let failed = || format!("cannot copy it to a temporary file in {}", options.temp_dir.display());
        let mut spool = tempfile::tempfile_in(&options.temp_dir).with_context(failed)?;
        io::copy(&mut input, &mut spool).with_context(failed)?;
        Ok((Self::Spooled(Arc::new(spool)), start))
    }

    fn file(&self) -> Result<SharedFile> {
        Ok(SharedFile::new(match self {
            Self::Path(path) => Arc::new(File::open(path)?),
            Self::Spooled(file) => file.clone(),
            Self::Stream(_) => bail!("a stream cannot be read twice"),
        })?)
    }

    fn reader(&self) -> Result<Box<dyn Read>> {
        match self {
            Self::Stream(stream) => stream.take().context("a stream cannot be read twice"),
            _ => Ok(Box::new(self.file()?)),
        }
    }
}

/// A binary format's own mark counts for more than the extension.
fn format_of(path: &Path, start: &[u8]) -> Result<Format> {
    Ok(match (Format::of(path), start) {
        (_, [b'P', b'A', b'R', b'1', 0x15, ..]) => Format::Parquet,
        (_, [b'A', b'R', b'R', b'O', b'W', b'1', 0, 0]) => Format::IpcFile,
        (_, start) if start.starts_with(ipc::MESSAGE_MAGIC) => Format::IpcStream,
        (_, [0x1f, 0x8b, ..] | [0x28, 0xb5, 0x2f, 0xfd, ..] | [b'P', b'K', 3, 4, ..] | [0xfd, b'7', b'z', ..]) => {
            bail!("this is a compressed file or an archive; unpack it, or pipe it in as in `zcat FILE | hcurve sort -`")
        }
        (format, _) => format.unwrap_or(Format::Csv),
    })
}

impl Source {
    /// Reads the header or footer.
    pub fn open(path: &Path, options: &Options) -> Result<Self> {
        let name: Arc<str> = if is_standard(path) { "standard input".into() } else { path.to_string_lossy().into() };
        Self::open_as(name.clone(), path, options).context(name)
    }

    fn open_as(name: Arc<str>, path: &Path, options: &Options) -> Result<Self> {
        let (storage, start) = Storage::open(path, options)?;
        let (schema, group_rows, kind) = match format_of(path, &start)? {
            format @ (Format::Csv | Format::Tsv) => {
                let (tabs, once) = (format == Format::Tsv, matches!(storage, Storage::Stream(_)));
                let file = CsvFile::open(&name, storage.reader()?, tabs, once, options)?;
                (file.schema(), None, Kind::Text(file.into(), tabs))
            }
            Format::Parquet => {
                let file = guard(BAD_PARQUET, || ParquetFile::open(storage.file()?, None))?;
                warn_if_large(&name, "a page of each column", file.page_bytes(), options);
                let first = file.footer.row_groups().iter().find(|group| group.num_rows() > 0).cloned();
                let footer = ParquetMetaData::new(file.footer.file_metadata().clone(), first.into_iter().collect());
                (file.schema(), Some(file.group_rows()), Kind::Parquet(footer.into()))
            }
            Format::IpcFile | Format::IpcStream => {
                let file = guard(BAD_IPC, || IpcFile::open(&storage.file()?))?;
                warn_if_large(&name, "a record batch", file.largest_batch, options);
                (file.schema.clone(), Some(file.group_rows.clone()), Kind::Ipc(file))
            }
        };
        for field in schema.fields() {
            crate::plain::check_depth(field.name(), crate::plain::depth(field.data_type()))?;
        }
        Ok(Self { name, schema, group_rows, kind, storage })
    }

    /// Reads `columns`, which are in ascending order, with their declared types.
    pub fn scan(&self, columns: Vec<usize>, options: &Options) -> Result<Box<dyn Iterator<Item = Result<Piece>> + '_>> {
        let (what, mut pieces): (_, Box<dyn Iterator<Item = _>>) = match &self.kind {
            Kind::Text(file, _) => return Ok(Box::new(file.scan(|| self.storage.reader(), columns, options)?)),
            Kind::Parquet(_) => {
                let file = guard(BAD_PARQUET, || ParquetFile::open(self.storage.file()?, Some(&self.schema)))?;
                ensure!(file.schema().fields() == self.schema.fields(), "the file changed while it was read");
                (BAD_PARQUET, Box::new(file.scan(columns, options.budget)))
            }
            Kind::Ipc(_) => (BAD_IPC, Box::new(guard(BAD_IPC, || ipc::scan(self.storage.file()?, columns))?)),
        };
        Ok(Box::new(std::iter::from_fn(move || guard(what, || pieces.next().transpose()).transpose())))
    }
}

/// The reader crates answer some damage with an error and some with a panic; both get the same message.
fn guard<T>(what: &'static str, read: impl FnOnce() -> Result<T>) -> Result<T> {
    catch(what, || read().context(what))
}

/// Says so if the least that a reader must hold does not fit beside the rest.
fn warn_if_large(name: &str, what: &str, bytes: usize, options: &Options) {
    if bytes > options.budget.total() / 3 + (48 << 20) {
        note(format!("warning: {name}: {what}, about {}, is read at once, so --memory may be exceeded", Size(bytes)));
    }
}
