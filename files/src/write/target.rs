//! Where a table goes: one file, or a folder of them.

use std::path::Path;

use anyhow::{Context, Result};

use super::atomic::Destination;
use super::folder::Folder;

/// An output that is open, and known to be writable.
pub enum Target {
    /// One file or stream, until it is taken.
    File(Option<Destination>),
    /// A folder.
    Folder(Folder),
}

impl Target {
    /// The directory that holds the output, or None for a stream.
    pub fn directory(&self) -> Option<&Path> {
        match self {
            Self::File(destination) => destination.as_ref()?.directory(),
            Self::Folder(folder) => Some(folder.parent()),
        }
    }

    /// The file to write next.
    pub fn next_file(&mut self) -> Result<Destination> {
        match self {
            Self::File(destination) => destination.take().context("internal error: one file was written twice"),
            Self::Folder(folder) => folder.next_file(),
        }
    }

    /// Takes back a file that is complete.
    pub fn close_file(&mut self, file: Destination) -> Result<()> {
        match self {
            Self::File(_) => file.commit(),
            Self::Folder(folder) => folder.close_file(file),
        }
    }

    /// Gives a folder its name. A single file got its own when it was closed.
    pub fn finish(self) -> Result<()> {
        match self {
            Self::File(_) => Ok(()),
            Self::Folder(folder) => folder.commit(),
        }
    }
}
