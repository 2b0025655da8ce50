//! Where the bytes of an input are, and what format they have.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use super::ipc;
use super::settings::Settings;
use crate::base::file::SharedFile;
use crate::base::format::{Format, is_standard};

/// Where the bytes of an input are.
pub enum Storage {
    /// A regular file.
    Path(PathBuf),
    /// A stream, copied to a file without a name.
    Spooled(Arc<File>),
    /// A stream that is read once.
    Stream(Cell<Option<Box<dyn Read>>>),
}

impl Storage {
    /// Also returns the first bytes.
    pub fn open(path: &Path, settings: &Settings) -> Result<(Self, Vec<u8>)> {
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
        if settings.single_pass && format_of(path, &start)?.is_text() {
            return Ok((Self::Stream(Cell::new(Some(Box::new(input)))), start));
        }
        let failed = || format!("cannot copy it to a temporary file in {}", settings.temp_dir.display());
        let mut spool = tempfile::tempfile_in(&settings.temp_dir).with_context(failed)?;
        io::copy(&mut input, &mut spool).with_context(failed)?;
        Ok((Self::Spooled(Arc::new(spool)), start))
    }

    /// The bytes, for a reader that seeks.
    pub fn file(&self) -> Result<SharedFile> {
        Ok(SharedFile::new(match self {
            Self::Path(path) => Arc::new(File::open(path)?),
            Self::Spooled(file) => file.clone(),
            Self::Stream(_) => bail!("a stream cannot be read twice"),
        })?)
    }

    /// The bytes from their start.
    pub fn reader(&self) -> Result<Box<dyn Read>> {
        match self {
            Self::Stream(stream) => stream.take().context("a stream cannot be read twice"),
            _ => Ok(Box::new(self.file()?)),
        }
    }
}

/// A binary format's own mark counts for more than the extension.
pub fn format_of(path: &Path, start: &[u8]) -> Result<Format> {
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
