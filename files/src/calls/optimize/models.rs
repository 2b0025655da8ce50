//! Finds the schema of a table for a partition that has no tiled file of its own.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::growth::{self, TableFile};
use crate::options::Options;
use crate::paths::{PartitionFolder, is_ours, up_to_top};

/// One tiled file for each table among some folders.
pub struct Models<'a> {
    folders: &'a [PartitionFolder],
    /// By the top of the table and the extension of its files. None if it had no tiled file.
    found: HashMap<(PathBuf, String), Option<TableFile>>,
}

impl<'a> Models<'a> {
    /// Nothing is read before it is needed.
    pub fn new(folders: &'a [PartitionFolder]) -> Self {
        Self { folders, found: HashMap::new() }
    }

    /// A tiled file with this `extension` in the last partition that has one, of the table that `folder` belongs to.
    pub fn of(&mut self, folder: &PartitionFolder, extension: &str, options: &Options) -> Result<Option<&TableFile>> {
        let key = (top(folder).to_owned(), extension.to_owned());
        if self.found.get(&key).is_none_or(|known| known.as_ref().is_some_and(TableFile::has_changed)) {
            let mut model = None;
            for other in self.folders.iter().rev().filter(|other| top(other) == key.0) {
                let paths = other.files(&HashSet::new())?.parquet.remove(extension).unwrap_or_default();
                let ours =
                    paths.into_iter().find(|path| is_ours(&path.file_name().unwrap_or_default().to_string_lossy()));
                let named = Vec::from_iter(ours.map(|path| (other.name_of(&path).into(), path)));
                model = growth::survey(named, options)?.pop().filter(TableFile::is_model);
                if model.is_some() {
                    break;
                }
            }
            self.found.insert(key.clone(), model);
        }
        Ok(self.found[&key].as_ref())
    }
}

fn top(folder: &PartitionFolder) -> &Path {
    up_to_top(&folder.real).last().unwrap_or(&folder.real)
}
