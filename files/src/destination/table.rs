//! Where a table goes: one file, or a folder of them.

use std::path::Path;

use anyhow::{Context, Result};

use super::atomic::Destination;
use super::folder::Folder;
use super::new_files::NewFiles;
use crate::job::Job;
use crate::paths::{Location, Output};

/// An output that is open, and known to be writable.
pub enum Target {
    /// One file or stream, until it is taken.
    File(Option<Destination>),
    /// Numbered files. They fill a new folder, or else are added to one that keeps its own.
    Files(NewFiles, Option<Box<Folder>>),
}

impl Target {
    /// Nothing appears under the output's name until its files are closed and the target is finished.
    pub fn open(job: &Job) -> Result<Self> {
        let Output { location, name, .. } = job.output.as_ref().expect("the job writes a table");
        let Location::Folder(path) = location else {
            return Ok(Self::File(Some(Destination::at(location, name, Some(job))?)));
        };
        let mut folder = Folder::create(path, name, job).with_context(|| format!("cannot write {name}"))?;
        Ok(Self::Files(folder.enter(Path::new(""))?, Some(folder.into())))
    }

    /// The file to write next. If it is the first one of a `partition`, this makes the folder of that.
    pub fn next_file(&mut self, partition: Option<&Path>) -> Result<Destination> {
        if let (Self::Files(files, Some(folder)), Some(partition)) = (&mut *self, partition) {
            std::mem::replace(files, folder.enter(partition)?).sync()?;
        }
        match self {
            Self::File(file) => Ok(file.take().expect("a single file is written once")),
            Self::Files(files, _) => files.next_file(),
        }
    }

    /// Takes back a file that is complete.
    pub fn close_file(&mut self, file: Destination) -> Result<()> {
        match self {
            Self::File(_) => file.commit(),
            Self::Files(files, _) => files.close_file(file),
        }
    }

    /// Gives a folder its name. A single file got its own when it was closed.
    pub fn finish(self) -> Result<()> {
        let Self::Files(mut files, folder) = self else { return Ok(()) };
        files.sync()?;
        folder.map_or(Ok(()), |folder| folder.commit())
    }
}
