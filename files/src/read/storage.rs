//! Where the bytes of an input are, and what format they have.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail};

use super::signature;
use crate::base::file::SharedFile;
use crate::base::format::Format;
use crate::job::Job;
use crate::paths::{Input, Location};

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
    /// Opens an input, and also returns the format of its bytes.
    ///
    /// Piped input is copied to a temporary file, since most jobs read it twice or seek in it. The exception is CSV
    /// that the job [reads only once](Job::reads_text_once): in `decode`, or with a saved grid and CSV output.
    pub fn open(input: &Input, job: &Job) -> Result<(Self, Format)> {
        let bytes: Box<dyn Read> = match &input.location {
            Location::Standard => Box::new(io::stdin()),
            Location::Unnamed(file) => return Ok((Self::Spooled(file.clone()), Format::IpcStream)),
            Location::Device(path) | Location::File(path) | Location::Folder(path) => Box::new(File::open(path)?),
        };
        let (start, mut bytes) = signature::peek(bytes)?;
        let format = format_of(&input.given, &start)?;
        if let Location::File(path) = &input.location {
            return Ok((Self::Path(path.clone()), format));
        }
        if job.reads_text_once() && format.is_text() {
            return Ok((Self::Stream(Cell::new(Some(bytes))), format));
        }
        let failed = || {
            format!(
                "cannot copy this input to a temporary file in {} (`temp_dir` chooses another folder)",
                job.temp_dir.display()
            )
        };
        let mut spool = tempfile::tempfile_in(&job.temp_dir).with_context(failed)?;
        io::copy(&mut bytes, &mut spool).with_context(failed)?;
        Ok((Self::Spooled(Arc::new(spool)), format))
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

/// Chooses the format. If the first bytes are those of Parquet or Arrow, that overrides the extension.
fn format_of(path: &Path, start: &[u8]) -> Result<Format> {
    if let Some(format) = signature::binary_format(start) {
        return Ok(format);
    }
    signature::refuse_foreign(Some(path), start)?;
    let named = Format::of_input(path).filter(|format| format.is_text() || !signature::is_packed(start));
    Ok(named.unwrap_or(Format::Csv))
}
