//! Numbered Parquet files that are added to a folder, which keeps all that it has.

use std::hash::{BuildHasher, RandomState};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Context, Result};

use super::access::Access;
use super::atomic::Destination;
use super::replace;
use crate::paths::Location;

/// How the name of every such file starts.
pub(super) const PREFIX: &str = "hcurve-";

/// The most complete files that are kept open. On Linux those have no name yet, so that no reader trips over them, and
/// a kill leaves nothing of them.
const MOST_OPEN: usize = 32;

/// A start for the names of new files that no other run will use.
pub fn unique_stem() -> String {
    format!("{PREFIX}{:016x}", RandomState::new().hash_one((SystemTime::now(), std::process::id())))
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

/// Such files in the making.
pub struct NewFiles {
    numbering: Numbering,
    /// The name of the table's folder, for messages.
    name: String,
    access: Option<Access>,
    started: usize,
    /// The files that are complete, and still have to be synced and named.
    open: Vec<Destination>,
}

impl NewFiles {
    /// The new files take the access of the `old` ones, whose rows they get.
    pub fn new<'a>(numbering: Numbering, name: &str, old: impl Iterator<Item = &'a Path>) -> Result<Self> {
        let accesses = old.map(|path| Access::of(path).with_context(|| path.display().to_string()));
        let access = Access::common(&accesses.collect::<Result<Vec<_>>>()?, name);
        Ok(Self { numbering, name: format!("a new file in {name}"), access, started: 0, open: Vec::new() })
    }

    /// Opens one more file.
    pub fn next_file(&mut self) -> Result<Destination> {
        let file = Destination::at(&Location::File(self.numbering.path(self.started)), &self.name)?;
        self.access.iter().for_each(|access| file.grant(access));
        self.started += 1;
        Ok(file.expecting_sync())
    }

    /// Takes back a file that is complete.
    pub fn close_file(&mut self, file: Destination) -> Result<()> {
        self.open.push(file);
        if self.open.len() == MOST_OPEN { self.name_files() } else { Ok(()) }
    }

    /// When this returns, all files have their names, and would outlast a power cut.
    pub fn finish(mut self) -> Result<()> {
        self.name_files()?;
        replace::sync_folder(&self.numbering.folder).with_context(|| format!("cannot write {}", self.name))
    }

    fn name_files(&mut self) -> Result<()> {
        self.open.iter().try_for_each(Destination::sync).with_context(|| format!("cannot write {}", self.name))?;
        self.open.drain(..).try_for_each(Destination::commit)
    }
}
