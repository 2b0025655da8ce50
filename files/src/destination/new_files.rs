//! Numbered Parquet files that are added to a folder, which keeps all that it has.

use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::time::SystemTime;

use anyhow::{Context, Result, ensure};

use super::access::Grant;
use super::atomic::Destination;
use super::replace::sync_folder;
use crate::paths::{MOST_PARTS, OUR_PREFIX};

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

/// Such files in the making. No reader finds them before the caller has put them in place.
pub struct NewFiles {
    numbering: Numbering,
    /// The name of the output, for messages.
    name: String,
    grant: Grant,
    started: usize,
    /// The files that are complete, and still have to be synced. None if no earlier rows go, so that none need be.
    open: Option<Vec<Destination>>,
}

impl NewFiles {
    /// A power cut must not trade earlier files for ones that never reached the disk, so files that `replace` any are
    /// synced.
    pub fn new(numbering: Numbering, name: &str, grant: Grant, replace: bool) -> Self {
        Self { numbering, name: format!("a new file in {name}"), grant, started: 0, open: replace.then(Vec::new) }
    }

    /// Opens one more file.
    pub fn next_file(&mut self) -> Result<Destination> {
        ensure!(
            self.started < MOST_PARTS,
            "{} would be one more than {MOST_PARTS} files; raise `file_rows`",
            self.name
        );
        let file = self.grant.create(&self.numbering.path(self.started), &self.name);
        let file = Destination::open(file.with_context(|| format!("cannot write {}", self.name))?, &self.name);
        self.started += 1;
        Ok(if self.open.is_some() { file.expecting_sync() } else { file })
    }

    /// Takes back a file that is complete.
    pub fn close_file(&mut self, file: Destination) -> Result<()> {
        let Some(open) = &mut self.open else { return Ok(()) };
        open.push(file);
        if open.len() == MOST_OPEN { self.sync() } else { Ok(()) }
    }

    /// When this returns, the files so far would outlast a power cut, if they need to.
    pub fn sync(&mut self) -> Result<()> {
        let Some(open) = &mut self.open else { return Ok(()) };
        let synced = open.drain(..).try_for_each(|file| file.sync());
        synced.and_then(|()| sync_folder(&self.numbering.folder)).with_context(|| format!("cannot write {}", self.name))
    }
}
