//! What the names of folders say about the rows in them, as in `country=se/part-0.parquet`.

use std::ffi::OsStr;
use std::io;
use std::path::{Component, Path, PathBuf};

use percent_encoding::percent_decode_str;

use crate::base::columns::same_name;

/// The folder name of a null.
pub const NULL_FOLDER: &str = "__HIVE_DEFAULT_PARTITION__";

/// A folder that is named after a column and its value.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Partition {
    /// The name of the column.
    pub column: String,
    /// The value as text, or None for a null.
    pub value: Option<String>,
}

impl Partition {
    /// The partition that a folder of this name stands for, if any.
    pub fn parse(name: &OsStr) -> Option<Self> {
        let (column, value) = name.to_str()?.split_once('=').filter(|(column, _)| !column.is_empty())?;
        Some(Self { column: unescape(column), value: (value != NULL_FOLDER).then(|| unescape(value)) })
    }

    /// The one of `partitions` that gives `column`.
    pub fn find<'a>(partitions: &'a [Self], column: &str) -> Option<&'a Self> {
        partitions.iter().find(|partition| same_name(&partition.column, column))
    }
}

/// The partitions of the files in `folder`, from the outermost on.
///
/// A symbolic link that is named like a partition counts by that name, since a table may keep a partition on another
/// disk. Any other link adds the partitions of the place that it leads to.
pub fn partitions(folder: &Path) -> io::Result<Vec<Partition>> {
    let (mut here, mut found) = (PathBuf::new(), Vec::new());
    for part in std::path::absolute(Path::new(".").join(folder))?.components() {
        if part == Component::ParentDir {
            here = here.canonicalize().unwrap_or(here);
            here.pop();
            found = named_in(&here);
            continue;
        }
        here.push(part);
        if let Some(partition) = Partition::parse(part.as_os_str()) {
            enter(&mut found, partition);
        } else if here.is_symlink() {
            let mut beyond = named_in(&here.canonicalize().unwrap_or_default());
            beyond.retain(|partition| Partition::find(&found, &partition.column).is_none());
            found.extend(beyond);
        }
    }
    Ok(found)
}

/// The partitions that the parts of a path name, as they stand.
pub fn named_in(real: &Path) -> Vec<Partition> {
    let mut found = Vec::new();
    real.iter().filter_map(Partition::parse).for_each(|partition| enter(&mut found, partition));
    found
}

/// A folder and, as long as it is a partition, those above it. The last is the top of its table.
pub fn up_to_top(folder: &Path) -> impl Iterator<Item = &Path> {
    std::iter::successors(Some(folder), |folder| Partition::parse(folder.file_name()?).and(folder.parent()))
}

/// Of two folders that name one column, the inner one counts.
fn enter(found: &mut Vec<Partition>, inner: Partition) {
    found.retain(|outer| !same_name(&outer.column, &inner.column));
    found.push(inner);
}

/// Undoes escapes such as `%2F`, unless that gives no valid UTF-8.
fn unescape(text: &str) -> String {
    percent_decode_str(text).decode_utf8().unwrap_or(text.into()).into()
}
