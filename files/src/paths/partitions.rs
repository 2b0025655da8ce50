//! The folders of a table that `optimize` works on in place, and the Parquet files in each.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::hive::{self, Partition};
use super::lake;
use super::listing::{MOST_LEVELS, entries, is_parquet};
use super::stamp::FileId;
use crate::base::session;
use crate::error::Error;

/// The hidden folder in which `optimize` keeps its unfinished work on a partition.
pub const WORK_FOLDER: &str = ".hcurve-optimize";
/// The file in that folder which exists just while old files are being swapped for new ones.
pub const JOURNAL: &str = "journal";

/// Refuses a folder in which a swap has begun and not ended.
pub fn refuse_unfinished_swap(folder: &Path) -> Result<()> {
    ensure!(
        !folder.join(WORK_FOLDER).join(JOURNAL).exists(),
        "hcurve optimize has not finished swapping the files in {}, so some rows are there twice; wait for it, or run \
         it again if it was stopped",
        folder.display()
    );
    Ok(())
}

/// Refuses a `_metadata` file in `folder` or above it in its table. Dask and pyarrow list the table's files there.
pub fn refuse_summaries(folder: &Path) -> Result<()> {
    let Some(summary) = hive::up_to_top(folder).map(|folder| folder.join("_metadata")).find(|path| path.is_file())
    else {
        return Ok(());
    };
    bail!(
        "{} lists the table's files, so its readers would miss rows that are rewritten; delete it, and have your \
         loader stop writing it",
        summary.display()
    )
}

/// One folder of a table. Its rows never move to another.
pub struct PartitionFolder {
    /// Its path as the user would spell it.
    pub shown: PathBuf,
    /// Its path without links.
    pub real: PathBuf,
}

/// What lies directly in one folder, apart from hidden names.
#[derive(Default)]
pub struct FolderFiles {
    /// The Parquet files in name order, by their extension with its dot. A pattern such as `*.parquet` tells those
    /// apart.
    pub parquet: BTreeMap<String, Vec<PathBuf>>,
    /// The links, and the files that `optimize` does not take for the table's.
    pub others: Vec<PathBuf>,
}

impl PartitionFolder {
    /// `root` and each folder under it, and the files that have a second name there. Links are not followed.
    ///
    /// It refuses a table whose readers go by the names of its files.
    pub fn all_under(root: &Path) -> Result<(Vec<Self>, HashSet<PathBuf>)> {
        let is_folder = fs::metadata(root)?.is_dir();
        ensure!(is_folder, Error::io(io::ErrorKind::NotADirectory, "it is not a folder; hcurve tile takes one file"));
        let (mut all, mut linked, mut names) = (Vec::new(), HashSet::new(), HashMap::new());
        let mut open = vec![(Self { shown: root.into(), real: root.canonicalize()? }, 0)];
        while let Some((folder, level)) = open.pop() {
            session::check_cancelled()?;
            ensure!(level < MOST_LEVELS, "its folders are nested deeper than the limit of {MOST_LEVELS} levels");
            lake::refuse_table_around(&folder.real)?;
            refuse_summaries(&folder.real)?;
            for (path, kind) in folder.entries()?.into_iter().rev() {
                let name = path.file_name().unwrap_or_default();
                lake::refuse_catalogued(&path)?;
                ensure!(
                    !lake::is_bucket(&name.to_string_lossy()),
                    "{} holds a bucketed table of Spark, whose rows must stay in their files",
                    folder.shown.display()
                );
                if kind.is_dir() {
                    open.push((Self { shown: folder.shown.join(name), real: path }, level + 1));
                } else if kind.is_symlink() {
                    linked.extend(path.canonicalize());
                } else if let Some(other) = names.insert(FileId::of(&path), path.clone()) {
                    linked.extend([path, other]);
                }
            }
            all.push(folder);
        }
        Ok((all, linked))
    }

    /// The files that it has now. The `linked` ones are left alone, since their other names would keep the old rows.
    pub fn files(&self, linked: &HashSet<PathBuf>) -> Result<FolderFiles> {
        let mut files = FolderFiles::default();
        for (path, kind) in self.entries()?.into_iter().filter(|(_, kind)| !kind.is_dir()) {
            let has_name = path.file_name().is_some_and(|name| name.to_str().is_some());
            if kind.is_file() && is_parquet(&path) && has_name && !linked.contains(&path) {
                let extension = path.extension().map(|extension| format!(".{}", extension.display()));
                files.parquet.entry(extension.unwrap_or_default()).or_default().push(path);
            } else {
                files.others.push(path);
            }
        }
        Ok(files)
    }

    /// What its path says about its rows.
    pub fn partitions(&self) -> Vec<Partition> {
        hive::partitions(&self.shown).unwrap_or_default()
    }

    /// The name of one of its files, for messages.
    pub fn name_of(&self, file: &Path) -> String {
        self.shown.join(file.file_name().unwrap_or_default()).display().to_string()
    }

    fn entries(&self) -> Result<Vec<(PathBuf, fs::FileType)>> {
        entries(&self.real).with_context(|| self.shown.display().to_string())
    }
}
