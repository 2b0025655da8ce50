//! Where the bytes of an input are, and what format they have.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};

use super::settings::Settings;
use super::signature;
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
        let (input, regular): (Box<dyn Read>, _) = if is_standard(path) {
            (Box::new(io::stdin()), false)
        } else {
            let file = File::open(path)?;
            let metadata = file.metadata()?;
            ensure!(!metadata.is_dir(), "this is a directory; name the files in it");
            (Box::new(file), metadata.is_file())
        };
        let (start, mut input) = signature::peek(input)?;
        if regular {
            return Ok((Self::Path(path.into()), start));
        }
        if settings.single_pass && format_of(path, &start)?.is_text() {
            return Ok((Self::Stream(Cell::new(Some(input))), start));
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
    if let Some(format) = signature::binary_format(start) {
        return Ok(format);
    }
    signature::refuse_foreign(Some(path), start)?;
    let named = Format::of_input(path).filter(|format| format.is_text() || signature::Packing::of(start).is_none());
    Ok(named.unwrap_or(Format::Csv))
}
