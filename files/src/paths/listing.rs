//! The files that folders and glob patterns stand for.

use std::fs::{self, File, FileType};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::lake;
use crate::base::format::Format;
use crate::base::session::{self, note};
use crate::base::words::count;
use crate::options::refuse;

/// The deepest nesting of folders. It also ends a circle of symbolic links.
pub(super) const MOST_LEVELS: usize = 32;
/// The most files. They are opened one at a time, but a little of each stays in memory.
const MOST_FILES: usize = 200_000;

/// Whether a path stands for several files.
pub fn is_listing(path: &Path) -> bool {
    path.is_dir() || (path.to_string_lossy().contains(['*', '?', '[']) && !path.exists())
}

/// The data files of a folder or a pattern, in name order.
pub fn files_of(path: &Path) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    if path.is_dir() {
        visit(path, 0, &mut found)?;
    } else {
        let pattern = path.to_string_lossy();
        let is_named = |part: &str| pattern.split(std::path::is_separator).any(|given| given == part);
        for matched in glob::glob(&pattern).map_err(|error| refuse(error.to_string()))? {
            let matched = matched.map_err(|error| {
                let folder = error.path().display().to_string();
                anyhow::Error::new(io::Error::from(error)).context(folder)
            })?;
            let mut parts = matched.iter().map(|part| part.to_string_lossy());
            if !parts.any(|part| is_hidden(&part) && !is_named(&part)) {
                visit(&matched, 0, &mut found)?;
            }
        }
    }
    // `**` matches a folder and also what is in it.
    found.sort();
    found.dedup();
    let (files, others): (Vec<_>, Vec<_>) = found.into_iter().partition(|path| is_data(path));
    ensure!(!files.is_empty(), "this folder or pattern has no CSV, Parquet or Arrow file");
    if let Some(first) = others.first() {
        let files = count(others.len() as u64, "file");
        note(format!("left out {files} that hcurve does not read, such as {}", first.display()));
    }
    Ok(files)
}

/// The folder that an input starts from, without links, and the rest of its path: a name, a pattern or nothing.
pub fn anchor(input: &Path) -> (PathBuf, PathBuf) {
    let input = Path::new(".").join(input);
    let folder = input.ancestors().find(|folder| folder.is_dir()).unwrap_or(&input);
    (folder.canonicalize().unwrap_or_default(), input.strip_prefix(folder).unwrap_or(&input).into())
}

/// Whether a folder or a pattern would stand for `file` too, once that exists. Its path has no links in it.
pub fn would_list(input: &Path, file: &Path) -> bool {
    let (folder, rest) = anchor(input);
    let (Ok(below), Ok(pattern)) = (file.strip_prefix(folder), glob::Pattern::new(&rest.to_string_lossy())) else {
        return false;
    };
    let options = glob::MatchOptions { require_literal_separator: true, ..glob::MatchOptions::new() };
    // A pattern that ends in a slash matches only folders.
    let skipped = usize::from(input.to_string_lossy().ends_with(std::path::is_separator));
    let mut paths = below.ancestors().skip(skipped).filter(|path| path.file_name().is_some());
    let is_matched = input.is_dir() || paths.any(|path| pattern.matches_path_with(path, options));
    is_matched && !below.iter().any(|name| is_hidden(&name.to_string_lossy()))
}

/// Whether readers pass over a name, by Hadoop's rule: markers, checksums and unfinished output.
///
/// A partition may start with an underscore.
pub fn is_hidden(name: &str) -> bool {
    (name.starts_with('.') && name != "." && name != "..") || (name.starts_with('_') && !name.contains('='))
}

/// Adds the file at `path`, or all files under it, to those `found`.
fn visit(path: &Path, level: usize, found: &mut Vec<PathBuf>) -> Result<()> {
    session::check_cancelled()?;
    let name = || path.display().to_string();
    if !fs::metadata(path).with_context(name)?.is_dir() {
        found.push(path.into());
        ensure!(found.len() <= MOST_FILES, "this folder or pattern has more files than the limit of {MOST_FILES}");
        return Ok(());
    }
    ensure!(level < MOST_LEVELS, "the folders of this input are nested deeper than the limit of {MOST_LEVELS} levels");
    lake::refuse_table_around(&path.canonicalize().with_context(name)?)?;
    entries(path).with_context(name)?.iter().try_for_each(|(path, _)| visit(path, level + 1, found))
}

/// What a folder holds apart from hidden names, in name order.
pub fn entries(folder: &Path) -> io::Result<Vec<(PathBuf, FileType)>> {
    let mut all = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        all.extend((!is_hidden(&entry.file_name().to_string_lossy())).then_some((entry.path(), entry.file_type()?)));
    }
    all.sort_by(|a, b| a.0.as_os_str().cmp(b.0.as_os_str()));
    Ok(all)
}

/// Whether a file is one of a table's Parquet files. The writer of `a.parquet.tmp` means to rename it, so that is none.
pub fn is_parquet(path: &Path) -> bool {
    path.extension().map_or_else(|| starts_with(path, &[b"PAR1"]), |_| Format::of(path) == Some(Format::Parquet))
}

/// By its extension, under any compression's; or by its first bytes, since Hive's files have no extension.
fn is_data(path: &Path) -> bool {
    Format::of_input(path).is_some() || starts_with(path, &[b"PAR1", b"ARROW1"])
}

/// Whether a regular file starts with one of `marks`, which have up to six bytes.
fn starts_with(path: &Path, marks: &[&[u8]]) -> bool {
    let mut start = [0; 6];
    let is_read = path.is_file() && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    is_read && marks.iter().any(|mark| start.starts_with(mark))
}
