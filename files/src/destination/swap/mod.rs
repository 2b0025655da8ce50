//! Swaps some files of a folder for new ones that have the same rows, so that no row is ever missing from it.
//!
//! A folder cannot change several names at once. So a swap takes these steps, and each is on the disk before the next
//! one starts:
//!
//! 1. The new files are written to a hidden work folder.
//! 2. A journal there lists the new files and the old ones.
//! 3. The new files move into the folder, which then has their rows twice.
//! 4. The old files move into the work folder. Each is checked, since somebody may have replaced it.
//! 5. The journal is removed, and after it the work folder.
//!
//! Nothing is deleted before step 5, so until then the swap can be undone. The next run finishes or undoes a swap that
//! was interrupted, by the same code. A work folder without a journal holds nothing that is needed.

mod journal;
mod steps;

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use self::journal::{FORMAT, Journal, NewFile, OldFile};
use self::steps::{STAGED, Swap};
use super::lock::Lock;
use super::new_files::{Numbering, unique_stem};
use crate::base::parallel;
use crate::base::session::{self, note};
use crate::paths::{PartitionFolder, Stamp, WORK_FOLDER, last_name};

/// A folder that no other run is working on.
pub struct LockedFolder<'a> {
    folder: &'a PartitionFolder,
    work: PathBuf,
    _lock: Lock,
}

impl<'a> LockedFolder<'a> {
    /// Takes the lock and settles what an earlier run has left. None if another run has the lock.
    pub fn take(folder: &'a PartitionFolder) -> Result<Option<Self>> {
        let name = folder.shown.display();
        let Some(lock) = Lock::take(&folder.real).with_context(|| format!("cannot lock {name}"))? else {
            return Ok(None);
        };
        let locked = Self { folder, work: folder.real.join(WORK_FOLDER), _lock: lock };
        locked.recover().with_context(|| format!("cannot clear up after an earlier run in {name}"))?;
        Ok(Some(locked))
    }

    fn recover(&self) -> Result<()> {
        if let Some(journal) = Journal::read(&self.work)? {
            let done = if self.settle(&journal)? { "finished" } else { "undid" };
            note(format!("{done} the swap of files that an earlier run began in {}", self.folder.shown.display()));
        }
        Ok(self.clear()?)
    }

    /// Lets `write` make new files, and swaps the `old` ones for them. The new names end in `extension`.
    ///
    /// Returns the number of new files, or None if an old one changed during the swap, which is then undone.
    pub fn replace(
        &self,
        old: &[(&Path, Stamp)],
        extension: &str,
        write: impl FnOnce(Numbering) -> Result<()>,
    ) -> Result<Option<usize>> {
        let failed = || format!("cannot write in {}", self.folder.shown.display());
        // Under another ending, so that a pattern such as `**/*.parquet` does not find them yet.
        let numbering =
            Numbering { folder: self.work.clone(), stem: unique_stem(), ending: [extension, STAGED].concat() };
        fs::create_dir(&self.work).with_context(failed)?;
        session::stage(&self.work);
        let mut new_files = None;
        let outcome = write(numbering.clone()).and_then(|()| {
            let journal = journal_of(&numbering.written(), old).with_context(failed)?;
            session::commit(&self.work, || {
                journal.write(&self.work).with_context(failed)?;
                let is_done = self.settle(&journal).with_context(|| {
                    format!("cannot swap the files in {}; no row is lost", self.folder.shown.display())
                })?;
                new_files = is_done.then_some(journal.new.len());
                Ok(())
            })
        });
        // Once the lock is released, another run may make a work folder here, which a later cancel must not remove.
        session::unstage(&self.work);
        let cleared = self.clear().with_context(failed);
        outcome.and(cleared).map(|()| new_files)
    }

    /// Finishes a swap if it can, and otherwise undoes it. Returns whether it is finished.
    fn settle(&self, journal: &Journal) -> Result<bool> {
        let swap = || Swap::new(journal, self.folder, &self.work);
        let finished = swap()?.finish();
        if !matches!(finished, Ok(true)) {
            let swap = swap()?;
            // An undo would then leave rows there twice for good, but the next run may be able to finish.
            if finished.is_err() && swap.needs_new_files() {
                return Ok(finished?);
            }
            swap.undo()?;
        }
        Journal::remove(&self.work)?;
        Ok(finished?)
    }

    /// Removes the work folder, unless a swap still needs it.
    fn clear(&self) -> io::Result<()> {
        if !self.work.try_exists()? || Journal::exists(&self.work)? {
            return Ok(());
        }
        // It takes a while to free a large file, so the threads share the files. The last line reports any failure.
        let files = fs::read_dir(&self.work)?.map(|entry| Ok(entry?.path()));
        parallel::map(files, usize::MAX, |_| 0, |path| Ok(fs::remove_file(path)?)).for_each(drop);
        fs::remove_dir_all(&self.work)
    }
}

fn journal_of(staged: &[PathBuf], old: &[(&Path, Stamp)]) -> io::Result<Journal> {
    let new = |path: &PathBuf| {
        Ok(NewFile { name: last_name(path).trim_end_matches(STAGED).into(), bytes: fs::metadata(path)?.len() })
    };
    let old = old.iter().map(|&(path, stamp)| OldFile { name: last_name(path), stamp });
    Ok(Journal { format: FORMAT, new: staged.iter().map(new).collect::<io::Result<_>>()?, old: old.collect() })
}
