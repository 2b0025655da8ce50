//! The folders of a table that `optimize` works on in place, and the Parquet files in each.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::hive::{self, Partition};
use super::lake;
use super::listing::{MOST_LEVELS, is_hidden, starts_with};
use crate::base::format::Format;
use crate::base::session;
use crate::error::Error;

/// The hidden folder in which `optimize` keeps its unfinished work on a partition.
pub const WORK_FOLDER: &str = ".hcurve-optimize";
/// The file in that folder which exists just while old files are being swapped for new ones.
pub const JOURNAL: &str = "journal";

/// Why the files in `folder` cannot be read as they lie, if a swap there has begun and not ended.
pub fn unfinished_swap(folder: &Path) -> Option<String> {
    folder.join(WORK_FOLDER).join(JOURNAL).exists().then(|| {
        format!(
            "hcurve optimize has not finished swapping the files in {}, so some rows are there twice; wait for it, or \
             run it again if it was stopped",
            folder.display()
        )
    })
}

/// One folder of a table. Its rows never move to another.
pub struct PartitionFolder {
    /// Its path as the user would spell it.
    pub shown: PathBuf,
    /// Its path without links.
    pub real: PathBuf,
    /// How many levels it lies below the folder that the user named.
    level: usize,
}

/// What lies directly in one folder, apart from hidden names.
#[derive(Default)]
pub struct FolderFiles {
    /// The Parquet files in name order, by their extension with its dot. A pattern such as `*.parquet` tells those
    /// apart.
    pub parquet: BTreeMap<String, Vec<PathBuf>>,
    /// The files that `optimize` does not take for the table's.
    pub others: Vec<PathBuf>,
}

impl PartitionFolder {
    /// `root` and each folder under it, once. It refuses a table whose files are listed in a log.
    pub fn all_under(root: &Path) -> Result<Vec<Self>> {
        let is_folder = fs::metadata(root)?.is_dir();
        ensure!(is_folder, Error::io(io::ErrorKind::NotADirectory, "it is not a folder; hcurve tile takes one file"));
        let (mut all, mut seen, mut open) = (Vec::new(), BTreeSet::new(), vec![(root.to_owned(), 0)]);
        while let Some((shown, level)) = open.pop() {
            session::check_cancelled()?;
            ensure!(level < MOST_LEVELS, "its folders are nested deeper than the limit of {MOST_LEVELS} levels");
            let real = shown.canonicalize().with_context(|| shown.display().to_string())?;
            if let Some(reason) = lake::against_optimize(&real) {
                bail!(reason);
            }
            if seen.insert(real.clone()) {
                let folder = Self { shown, real, level };
                let is_folder = |entry: &&fs::DirEntry| {
                    entry.file_type().is_ok_and(|kind| kind.is_dir() || (kind.is_symlink() && entry.path().is_dir()))
                };
                let inner = folder.entries()?;
                open.extend(
                    inner.iter().rev().filter(is_folder).map(|entry| (folder.shown.join(entry.file_name()), level + 1)),
                );
                all.push(folder);
            }
        }
        Ok(all)
    }

    /// The files that the symbolic links in `folders` lead to.
    pub fn linked_files(folders: &[Self]) -> Result<BTreeSet<PathBuf>> {
        let mut linked = BTreeSet::new();
        for folder in folders {
            let is_link = |entry: &fs::DirEntry| entry.file_type().is_ok_and(|kind| kind.is_symlink());
            linked.extend(
                folder.entries()?.into_iter().filter(is_link).filter_map(|link| link.path().canonicalize().ok()),
            );
        }
        Ok(linked)
    }

    /// The files that it has now.
    ///
    /// A link is left alone, and so are the `linked` files, since their links would break. So is a name such as
    /// `a.parquet.tmp`, whose writer means to rename it.
    pub fn files(&self, linked: &BTreeSet<PathBuf>) -> Result<FolderFiles> {
        let mut files = FolderFiles::default();
        for entry in self.entries()? {
            let (path, is_plain) = (entry.path(), entry.file_type().is_ok_and(|kind| kind.is_file()));
            // Hive's files have no extension.
            let is_parquet = match path.extension() {
                Some(_) => Format::of(&path) == Some(Format::Parquet),
                None => starts_with(&path, &[b"PAR1"]),
            };
            if is_plain && is_parquet && entry.file_name().to_str().is_some() && !linked.contains(&path) {
                let extension = path.extension().map(|extension| format!(".{}", extension.display()));
                files.parquet.entry(extension.unwrap_or_default()).or_default().push(path);
            } else if !path.is_dir() {
                files.others.push(path);
            }
        }
        Ok(files)
    }

    /// What its path says about its rows.
    pub fn partitions(&self) -> Vec<Partition> {
        hive::partitions(&self.shown).unwrap_or_default()
    }

    /// This folder, and those above it up to the top of the table. The user may have named only a part of that.
    pub fn table_folders(&self) -> impl Iterator<Item = &Path> {
        let is_partition = |folder: &&Path| folder.file_name().is_some_and(|name| name.to_string_lossy().contains('='));
        let partition_levels = self.real.ancestors().take_while(is_partition).count();
        self.shown.ancestors().take(self.level + 1).chain(self.real.ancestors().take(partition_levels + 1))
    }

    /// The name of one of its files, for messages.
    pub fn name_of(&self, file: &Path) -> String {
        self.shown.join(file.file_name().unwrap_or_default()).display().to_string()
    }

    fn entries(&self) -> Result<Vec<fs::DirEntry>> {
        let entries = fs::read_dir(&self.real).and_then(Iterator::collect::<io::Result<Vec<_>>>);
        let mut entries = entries.with_context(|| self.shown.display().to_string())?;
        entries.retain(|entry| !is_hidden(&entry.file_name().to_string_lossy()));
        entries.sort_by_cached_key(fs::DirEntry::file_name);
        Ok(entries)
    }
}
