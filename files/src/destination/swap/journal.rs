//! The record of a swap that has begun. A later release may have to read it, so its format has a version.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::destination::replace::{sync_file, sync_folder};
use crate::paths::{JOURNAL, OUR_PREFIX, Stamp};

/// The format that this release writes.
pub const FORMAT: u64 = 1;

/// Format 1. The names are those of files in the folder that holds the work folder.
#[derive(Serialize, Deserialize)]
pub struct Journal {
    /// The version of the format.
    pub format: u64,
    /// The files that come.
    pub new: Vec<NewFile>,
    /// The files that go.
    pub old: Vec<OldFile>,
}

/// A file that this swap has written. No other file ever has its name.
#[derive(Serialize, Deserialize)]
pub struct NewFile {
    /// Its final name.
    pub name: String,
    /// Its length.
    pub bytes: u64,
}

/// A file whose rows are in the new ones.
#[derive(Serialize, Deserialize)]
pub struct OldFile {
    /// Its name.
    pub name: String,
    /// Its stamp from before it was read.
    pub stamp: Stamp,
}

impl Journal {
    /// Whether the `work` folder has a journal.
    pub fn exists(work: &Path) -> io::Result<bool> {
        work.join(JOURNAL).try_exists()
    }

    /// The journal in the `work` folder, if there is one.
    pub fn read(work: &Path) -> Result<Option<Self>> {
        #[derive(Deserialize)]
        struct Version {
            format: u64,
        }
        if !Self::exists(work)? {
            return Ok(None);
        }
        let path = work.join(JOURNAL);
        let (text, damaged) = (fs::read(&path)?, || format!("{} is damaged", path.display()));
        let Version { format } = serde_json::from_slice(&text).with_context(damaged)?;
        ensure!(format == FORMAT, "{} has format {format}, so it needs a later release of hcurve", path.display());
        let journal: Self = serde_json::from_slice(&text).with_context(damaged)?;
        let is_name = |name: &String| Path::new(name).file_name().is_some_and(|whole| whole == name.as_str());
        let has_our_files = journal.new.iter().all(|new| is_name(&new.name) && new.name.starts_with(OUR_PREFIX));
        ensure!(
            has_our_files && !journal.new.is_empty() && journal.old.iter().all(|old| is_name(&old.name)),
            damaged()
        );
        Ok(Some(journal))
    }

    /// The journal appears whole or not at all, and is on the disk when this returns.
    pub fn write(&self, work: &Path) -> io::Result<()> {
        let (path, draft) = (work.join(JOURNAL), work.join(JOURNAL).with_extension("draft"));
        let mut file = File::create(&draft)?;
        file.write_all(&serde_json::to_vec(self)?)?;
        sync_file(&file)?;
        drop(file);
        fs::rename(draft, &path)?;
        let synced = work.ancestors().take(2).try_for_each(sync_folder);
        // Nothing has moved yet, so a journal that may not last is better gone.
        synced.inspect_err(|_| drop(fs::remove_file(&path)))
    }

    /// Ends the swap for good. Only after this may the other files of the `work` folder be deleted.
    pub fn remove(work: &Path) -> io::Result<()> {
        fs::remove_file(work.join(JOURNAL))?;
        sync_folder(work)
    }
}
