//! What an output folder holds before it is replaced, and whether that may go.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

use super::access::Access;
use crate::base::session::risk;
use crate::job::Job;
use crate::paths::{self, FileId, GRID_FILE, Partition, Stamp, is_hidden, is_parquet, last_name, lost_meaning};

/// What lies in a folder and in its partitions. All paths start from the folder.
#[derive(Default)]
pub struct Contents {
    /// The folder itself and each partition in it, with the Parquet files that lie directly there.
    pub folders: BTreeMap<PathBuf, BTreeMap<PathBuf, Stamp>>,
    /// Whatever else there is. Other folders and symbolic links are not entered.
    pub others: Vec<PathBuf>,
}

impl Contents {
    /// Empty if there is no folder.
    pub fn of(folder: &Path) -> Result<Self> {
        let (mut contents, mut unvisited) = (Self::default(), Vec::from_iter(folder.try_exists()?.then(PathBuf::new)));
        while let Some(inner) = unvisited.pop() {
            let mut files = BTreeMap::new();
            for entry in fs::read_dir(folder.join(&inner))? {
                let entry = entry?;
                let (path, kind) = (inner.join(entry.file_name()), entry.file_type()?);
                let is_visible = !is_hidden(&last_name(&path));
                if is_visible && kind.is_file() && is_parquet(&entry.path()) {
                    files.extend(Stamp::of(&entry.path())?.map(|stamp| (path, stamp)));
                } else if is_visible && kind.is_dir() && Partition::parse(&entry.file_name()).is_some() {
                    unvisited.push(path);
                } else {
                    contents.others.push(path);
                }
            }
            contents.folders.insert(inner, files);
        }
        Ok(contents)
    }

    /// All Parquet files.
    pub fn files(&self) -> impl Iterator<Item = (&PathBuf, &Stamp)> {
        self.folders.values().flatten()
    }

    /// The stamp of one of them.
    pub fn stamp(&self, file: &Path) -> Option<&Stamp> {
        self.folders.get(file.parent()?)?.get(file)
    }

    /// Refuses to replace `folder` if that would delete what `job` neither reads nor was told to delete.
    pub fn check(&self, folder: &Path, job: &Job) -> Result<()> {
        for inner in self.folders.keys().map(|inner| folder.join(inner)) {
            paths::refuse_table_around(&inner).and_then(|()| paths::refuse_unfinished_swap(&inner))?;
            paths::refuse_summaries(&inner)?;
        }
        if let Some(other) = self.others.iter().find(|other| !is_hidden(&last_name(other))) {
            ensure!(
                !folder.join(other).is_symlink(),
                "the folder holds the symbolic link {other:?}, and would be replaced without it; put a copy in the \
                 place of the link, or name a new folder"
            );
            bail!("the folder holds {other:?}, which is no Parquet file or partition; move it, or name a new folder");
        }
        let read: HashSet<FileId> =
            job.inputs.iter().filter_map(|input| input.location.path()).map(FileId::of).collect();
        for (inner, files) in &self.folders {
            let (kept, unread): (Vec<PathBuf>, Vec<PathBuf>) =
                files.keys().map(|file| folder.join(file)).partition(|file| read.contains(&FileId::of(file)));
            ensure!(
                unread.is_empty() || job.options.overwrite,
                "the folder has rows that are not among the inputs, such as those of {:?}; pass `append` to keep them, \
                 or `overwrite` to delete them",
                inner.join(last_name(&unread[0]))
            );
            Access::common(kept.iter().map(AsRef::as_ref))?;
            let names = Vec::from_iter(kept.iter().map(|file| last_name(file)));
            lost_meaning(&folder.join(inner).display().to_string(), names.iter().map(AsRef::as_ref))
                .map_or(Ok(()), risk)?;
        }
        Ok(())
    }

    /// Whether a file describes the Parquet files: as their grid, their schema, or Hadoop's checksum.
    pub fn describes_files(&self, other: &Path) -> bool {
        let name = last_name(other);
        let checked = name.strip_prefix('.').and_then(|name| name.strip_suffix(".crc"));
        ["_common_metadata", GRID_FILE].contains(&checked.unwrap_or(&name))
            || checked.is_some_and(|checked| self.stamp(&other.with_file_name(checked)).is_some())
    }
}
