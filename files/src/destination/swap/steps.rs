//! The moves of a swap, forwards and backwards. Both start from wherever the files are now.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::journal::{Journal, NewFile};
use crate::base::session::{note, warn};
use crate::destination::new_files::unique_stem;
use crate::destination::replace::{remove_checksum, sync_folder};
use crate::paths::{PartitionFolder, Stamp};

/// What the name of a new file ends in while it is in the work folder.
pub const STAGED: &str = ".new";

/// A swap whose journal is on the disk.
pub struct Swap<'a> {
    /// The files.
    pub journal: &'a Journal,
    /// Where readers find them.
    pub folder: &'a PartitionFolder,
    /// Where readers do not.
    pub work: &'a Path,
}

/// Where an old file is.
#[derive(PartialEq)]
enum OldState {
    InPlace,
    SetAside,
    /// Somebody has deleted it. They may have taken it for a copy, so the new files keep its rows.
    Gone,
    /// It is no longer the file that was read, so the new files have rows that it may not have.
    Changed,
}

impl Swap<'_> {
    /// Moves the new files in and the old ones out. Returns false, at any step, if that would be wrong.
    pub fn finish(&self) -> io::Result<bool> {
        for new in &self.journal.new {
            if !is_whole(&self.placed(&new.name), new)? && !is_whole(&self.staged(new), new)? {
                return Ok(false);
            }
        }
        for old in 0..self.journal.old.len() {
            if self.state(old)? == OldState::Changed {
                return Ok(false);
            }
        }

        for new in &self.journal.new {
            if !is_whole(&self.placed(&new.name), new)? {
                fs::rename(self.staged(new), self.placed(&new.name))?;
            }
        }
        self.sync()?;
        for (number, old) in self.journal.old.iter().enumerate() {
            if self.state(number)? == OldState::InPlace {
                fs::rename(self.placed(&old.name), self.aside(number))?;
            }
            // Only now can no writer replace it any more.
            if self.state(number)? == OldState::Changed {
                return Ok(false);
            }
        }
        self.sync()?;

        self.remove_summaries()?;
        for old in self.journal.old.iter().map(|old| self.placed(&old.name)).filter(|path| !path.exists()) {
            remove_checksum(&old);
        }
        Ok(true)
    }

    /// Moves the old files back, and then removes the new ones.
    pub fn undo(&self) -> io::Result<()> {
        for (number, old) in self.journal.old.iter().enumerate() {
            if !self.aside(number).try_exists()? {
                continue;
            }
            let mut place = self.placed(&old.name);
            if place.try_exists()? {
                let taken = self.folder.name_of(&place);
                place = self.placed(&unique_stem()).with_extension(place.extension().unwrap_or_default());
                let free = self.folder.name_of(&place);
                warn(format!("{taken} is a new file, so the earlier file of that name is put back as {free}"));
            }
            fs::rename(self.aside(number), place)?;
        }
        self.sync()?;
        for new in &self.journal.new {
            let path = self.placed(&new.name);
            if is_whole(&path, new)? {
                fs::remove_file(path)?;
            } else if path.try_exists()? {
                let name = self.folder.name_of(&path);
                warn(format!(
                    "{name} was changed after hcurve wrote it, so it stays; other files have its first rows too"
                ));
            }
        }
        self.sync()
    }

    fn state(&self, number: usize) -> io::Result<OldState> {
        let old = &self.journal.old[number];
        Ok(match Stamp::of(&self.aside(number))? {
            Some(stamp) if stamp.is_renamed(old.stamp) => OldState::SetAside,
            Some(_) => OldState::Changed,
            None => match Stamp::of(&self.placed(&old.name))? {
                Some(stamp) if stamp == old.stamp => OldState::InPlace,
                Some(_) => OldState::Changed,
                None => OldState::Gone,
            },
        })
    }

    /// Removes each `_metadata`, in which Dask and pyarrow list the files of a table. It would name files that are gone.
    fn remove_summaries(&self) -> io::Result<()> {
        for summary in self.folder.table_folders().map(|folder| folder.join("_metadata")).filter(|path| path.is_file())
        {
            fs::remove_file(&summary)?;
            remove_checksum(&summary);
            note(format!("removed {}, which listed files that are now replaced", summary.display()));
        }
        Ok(())
    }

    fn sync(&self) -> io::Result<()> {
        sync_folder(&self.folder.real).and_then(|()| sync_folder(self.work))
    }

    fn placed(&self, name: &str) -> PathBuf {
        self.folder.real.join(name)
    }

    fn staged(&self, new: &NewFile) -> PathBuf {
        self.work.join([&new.name, STAGED].concat())
    }

    fn aside(&self, number: usize) -> PathBuf {
        self.work.join(format!("{number}.old"))
    }
}

fn is_whole(path: &Path, new: &NewFile) -> io::Result<bool> {
    Ok(Stamp::of(path)?.is_some_and(|stamp| stamp.bytes == new.bytes))
}
