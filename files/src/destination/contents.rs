//! What a folder holds of an earlier output, and what else.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use parquet::file::metadata::ParquetMetaDataReader;

use crate::base::session;
use crate::error::ErrorKind;
use crate::job::MOST_PARTS;
use crate::metadata::keys;
use crate::paths::{Partition, is_hidden};
use crate::read::path_types;

const PREFIX: &str = "part-";
const SUFFIX: &str = ".parquet";
/// With numbers of one length, the order of the names is that of the rows.
const DIGITS: usize = MOST_PARTS.ilog10() as usize;

/// The name of the file with this number.
pub fn part_name(number: usize) -> String {
    format!("{PREFIX}{number:0DIGITS$}{SUFFIX}")
}

/// What lies in a folder and in its partitions. All paths start from the folder.
#[derive(Default)]
pub struct Contents {
    /// The files of an earlier output.
    pub parts: Vec<PathBuf>,
    /// The folders that are named like partitions, each before those inside it.
    pub partitions: Vec<PathBuf>,
    /// Whatever else there is. Other folders and symbolic links are not entered.
    pub others: Vec<PathBuf>,
}

impl Contents {
    /// None if there is no folder. `read` has the paths of the job's inputs in it.
    pub fn of(folder: &Path, read: &HashSet<PathBuf>) -> io::Result<Option<Self>> {
        if !folder.try_exists()? {
            return Ok(None);
        }
        let (mut contents, mut unvisited) = (Self::default(), vec![PathBuf::new()]);
        while let Some(inner) = unvisited.pop() {
            for entry in fs::read_dir(folder.join(&inner))? {
                let entry = entry?;
                let path = inner.join(entry.file_name());
                // A partition that was written by a call of its own is another output, unless its rows are read.
                let needs_tree = !inner.as_os_str().is_empty() && !read.contains(&path);
                if is_partition(&entry) {
                    unvisited.push(path.clone());
                    contents.partitions.push(path);
                } else if is_part(&entry, needs_tree) {
                    contents.parts.push(path);
                } else {
                    contents.others.push(path);
                }
            }
        }
        Ok(Some(contents))
    }
}

fn is_partition(entry: &fs::DirEntry) -> bool {
    let name = entry.file_name();
    entry.file_type().is_ok_and(|kind| kind.is_dir())
        && Partition::parse(&name).is_some()
        && !is_hidden(&name.to_string_lossy())
}

fn is_part_name(name: &str) -> bool {
    let number = name.strip_prefix(PREFIX).and_then(|name| name.strip_suffix(SUFFIX));
    number.is_some_and(|number| number.len() == DIGITS && number.bytes().all(|digit| digit.is_ascii_digit()))
}

/// Whether hcurve wrote the file as a part of a folder. With `needs_tree`, it must have been one with partitions.
fn is_part(entry: &fs::DirEntry, needs_tree: bool) -> bool {
    let has_our_metadata = || {
        let footer = ParquetMetaDataReader::new().parse_and_finish(&File::open(entry.path())?)?;
        let entries = || footer.file_metadata().key_value_metadata().into_iter().flatten().map(|pair| &*pair.key);
        Ok(entries().any(keys::is_ours) && (!needs_tree || entries().any(|key| key == path_types::KEY)))
    };
    is_part_name(&entry.file_name().to_string_lossy())
        && entry.file_type().is_ok_and(|kind| kind.is_file())
        && session::catch(ErrorKind::Input, "damaged", has_our_metadata).unwrap_or(false)
}

/// Whether a file is Hadoop's checksum of a part, or a summary of the parts' footers. Beside new parts it would make
/// readers fail.
pub fn describes_parts(name: &str) -> bool {
    let is_summary = |name: &str| ["_metadata", "_common_metadata"].contains(&name);
    let checked = name.strip_prefix('.').and_then(|name| name.strip_suffix(".crc"));
    is_summary(name) || checked.is_some_and(|checked| is_summary(checked) || is_part_name(checked))
}
