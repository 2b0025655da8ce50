//! Numbered Parquet files that are added to a folder, which keeps all that it has.

use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::time::SystemTime;

use anyhow::{Context, Result};

use super::access::{Access, Grant};
use super::atomic::Destination;
use super::replace;
use crate::paths::OUR_PREFIX;

/// The most complete files that are kept open, so that the disk can catch up with them while more are made.
const MOST_OPEN: usize = 32;

/// A start for the names of new files that no other run will use.
pub fn unique_stem() -> String {
    format!("{OUR_PREFIX}{:016x}", RandomState::new().hash_one((SystemTime::now(), std::process::id())))
}

/// The paths of the files of one job, as in `FOLDER/STEM-00000.parquet`.
#[derive(Clone)]
pub struct Numbering {
    /// Where they go.
    pub folder: PathBuf,
    /// What comes before the number.
    pub stem: String,
    /// What comes after it.
    pub ending: String,
}

impl Numbering {
    fn path(&self, number: usize) -> PathBuf {
        self.folder.join(format!("{}-{number:05}{}", self.stem, self.ending))
    }

    /// The files that exist.
    pub fn written(&self) -> Vec<PathBuf> {
        (0..).map(|number| self.path(number)).take_while(|path| path.exists()).collect()
    }
}

/// Such files in the making. No reader finds them before the caller has swapped them in.
pub struct NewFiles {
    numbering: Numbering,
    /// The name of the table's folder, for messages.
    name: String,
    grant: Grant,
    started: usize,
    /// The files that are complete, and still have to be synced.
    open: Vec<Destination>,
}

impl NewFiles {
    /// The new files get the access of the `earlier` ones, whose rows they have.
    pub fn new(numbering: Numbering, name: &str, earlier: Option<Access>) -> Self {
        let (name, grant) = (format!("a new file in {name}"), Grant { earlier, ..Grant::default() });
        Self { numbering, name, grant, started: 0, open: Vec::new() }
    }

    /// Opens one more file.
    pub fn next_file(&mut self) -> Result<Destination> {
        let file = self.grant.create(&self.numbering.path(self.started), &self.name);
        self.started += 1;
        Ok(Destination::open(file.with_context(|| format!("cannot write {}", self.name))?, &self.name).expecting_sync())
    }

    /// Takes back a file that is complete.
    pub fn close_file(&mut self, file: Destination) -> Result<()> {
        self.open.push(file);
        if self.open.len() == MOST_OPEN { self.sync_files() } else { Ok(()) }
    }

    /// When this returns, all files would outlast a power cut.
    pub fn finish(mut self) -> Result<()> {
        self.sync_files()?;
        replace::sync_folder(&self.numbering.folder).with_context(|| format!("cannot write {}", self.name))
    }

    fn sync_files(&mut self) -> Result<()> {
        self.open.drain(..).try_for_each(|file| file.sync()).with_context(|| format!("cannot write {}", self.name))
    }
}
