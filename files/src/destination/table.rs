//! Where a table goes: one file, or a folder of them.

use std::path::Path;

use anyhow::{Context, Result};
use hcurve::Grid;

use super::atomic::Destination;
use super::folder::Folder;
use super::new_files::NewFiles;
use crate::base::session::note;
use crate::error::Error;
use crate::job::Job;
use crate::paths::{GRID_FILE, Location, Output};

/// An output that is open, and known to be writable.
pub enum Target {
    /// One file or stream, until it is taken.
    File(Option<Destination>),
    /// A folder.
    Folder(Box<Folder>),
    /// Files that are added to a folder.
    NewFiles(NewFiles),
}

impl Target {
    /// Nothing appears under the output's name until its files are closed and the target is finished.
    pub fn open(job: &Job) -> Result<Self> {
        let Output { location, name, .. } = job.output.as_ref().ok_or_else(|| Error::internal("there is no output"))?;
        Ok(match location {
            Location::Folder(path) => {
                Self::Folder(Folder::create(path, name, job).with_context(|| format!("cannot write {name}"))?.into())
            }
            _ => Self::File(Some(Destination::at(location, name, Some(job))?)),
        })
    }

    /// Makes the folder of a `partition`, and puts the next files there.
    pub fn enter(&mut self, partition: &Path) -> Result<()> {
        let Self::Folder(folder) = self else { return Err(Error::internal("only a folder has partitions").into()) };
        folder.enter(partition)
    }

    /// Stores the grid of the keys for an output whose footers may not hold it. Only a folder has a place for it.
    pub fn store_grid(&self, grid: &Grid) -> Result<()> {
        let Self::Folder(folder) = self else {
            note("the output does not hold its grid, whose ranks are values of other rows; keep the file that does");
            return Ok(());
        };
        note(format!(
            "the grid has values of all rows, so it is stored apart in {GRID_FILE}; give Polars the folder as a \
             pattern that ends in **/*.parquet"
        ));
        folder.store_grid(&grid.to_json())
    }

    /// The file to write next.
    pub fn next_file(&mut self) -> Result<Destination> {
        match self {
            Self::File(destination) => {
                Ok(destination.take().ok_or_else(|| Error::internal("one file was written twice"))?)
            }
            Self::Folder(folder) => folder.next_file(),
            Self::NewFiles(files) => files.next_file(),
        }
    }

    /// Takes back a file that is complete.
    pub fn close_file(&mut self, file: Destination) -> Result<()> {
        match self {
            Self::File(_) => file.commit(),
            Self::Folder(folder) => folder.close_file(file),
            Self::NewFiles(files) => files.close_file(file),
        }
    }

    /// Gives a folder its name. A single file got its own when it was closed.
    pub fn finish(self) -> Result<()> {
        match self {
            Self::File(_) => Ok(()),
            Self::Folder(folder) => folder.commit(),
            Self::NewFiles(files) => files.finish(),
        }
    }
}
