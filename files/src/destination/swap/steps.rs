//! The moves of a swap, forwards and backwards. Both start from wherever the files are now.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::journal::{Journal, NewFile};
use crate::base::session::warn;
use crate::destination::new_files::unique_stem;
use crate::destination::replace::{remove_checksum, sync_folder};
use crate::paths::{PartitionFolder, Stamp};

/// What the name of a new file ends in while it is in the work folder.
pub const STAGED: &str = ".new";

/// A swap whose journal is on the disk.
pub struct Swap<'a> {
    journal: &'a Journal,
    /// Where readers find the files.
    folder: &'a PartitionFolder,
    /// Where readers do not.
    work: &'a Path,
    /// The name of an old file that somebody has deleted since new ones came into sight. They may have taken it for a
    /// copy, so the new files must stay whatever else has happened.
    deleted: Option<&'a str>,
}

/// Where an old file is.
#[derive(PartialEq)]
enum OldState {
    InPlace,
    SetAside,
    /// Somebody has deleted or renamed it.
    Gone,
    /// It is no longer the file that was read, so the new files have rows that it may not have.
    Changed,
}

impl<'a> Swap<'a> {
    /// Looks at how far the swap in `journal` has come.
    pub fn new(journal: &'a Journal, folder: &'a PartitionFolder, work: &'a Path) -> io::Result<Self> {
        let mut swap = Self { journal, folder, work, deleted: None };
        if journal.new.iter().any(|new| swap.placed(&new.name).exists()) {
            for (number, old) in journal.old.iter().enumerate() {
                if swap.state(number)? == OldState::Gone {
                    swap.deleted = Some(&old.name);
                }
            }
        }
        Ok(swap)
    }

    /// Whether the new files may have the only copy of some rows.
    pub fn needs_new_files(&self) -> bool {
        self.deleted.is_some()
    }

    /// Moves the new files in and the old ones out. Returns false, at any step, if that would be wrong.
    pub fn finish(&self) -> io::Result<bool> {
        for new in &self.journal.new {
            if !is_whole(&self.placed(&new.name), new)? && !is_whole(&self.staged(new), new)? {
                return Ok(false);
            }
        }
        for old in 0..self.journal.old.len() {
            let state = self.state(old)?;
            if state == OldState::Changed || (state == OldState::Gone && self.deleted.is_none()) {
                return Ok(false);
            }
        }

        self.bring_in()?;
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

        for old in self.journal.old.iter().map(|old| self.placed(&old.name)).filter(|path| !path.exists()) {
            remove_checksum(&old);
        }
        if let Some(name) = self.deleted {
            let name = self.folder.name_of(Path::new(name));
            warn(format!("{name} was deleted or renamed during the swap, but the new files still have its rows"));
        }
        Ok(true)
    }

    /// Moves the old files back, and then removes the new ones unless they are [needed](Self::needs_new_files).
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
        if let Some(name) = self.deleted {
            warn(format!(
                "{} was deleted or renamed during the swap, and other files were changed; so that no row is lost, both \
                 the old and the new files are kept, and some rows are now there twice",
                self.folder.name_of(Path::new(name))
            ));
            return self.bring_in();
        }
        for new in &self.journal.new {
            let path = self.placed(&new.name);
            if is_whole(&path, new)? {
                fs::remove_file(path)?;
            } else if path.try_exists()? {
                let name = self.folder.name_of(&path);
                warn(format!(
                    "{name} was changed after hcurve wrote it, so it stays, and its rows may now be there twice"
                ));
            }
        }
        self.sync()
    }

    /// Moves the new files that are still in the work folder into sight.
    fn bring_in(&self) -> io::Result<()> {
        for new in &self.journal.new {
            if is_whole(&self.staged(new), new)? {
                fs::rename(self.staged(new), self.placed(&new.name))?;
            }
        }
        self.sync()
    }

    fn state(&self, number: usize) -> io::Result<OldState> {
        let old = &self.journal.old[number];
        // If there is no way back, doubt about a file would double its rows, so a likeness has to do.
        let will_do = |stamp: Stamp| self.deleted.is_some() && stamp.looks_like(old.stamp);
        Ok(match Stamp::of(&self.aside(number))? {
            Some(stamp) if stamp.is_renamed(old.stamp) || will_do(stamp) => OldState::SetAside,
            Some(_) => OldState::Changed,
            None => match Stamp::of(&self.placed(&old.name))? {
                Some(stamp) if stamp == old.stamp || will_do(stamp) => OldState::InPlace,
                Some(_) => OldState::Changed,
                None => OldState::Gone,
            },
        })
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
