//! Where a path leads.

use std::fs::{self, File};
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use crate::base::format::is_standard;

/// The most symbolic links that are followed in a row, as in Linux.
const MOST_LINKS: usize = 40;

/// Where rows come from or go to. The path of a file or a folder is absolute, and has no links and no `..` in it.
#[derive(Clone)]
pub enum Location {
    /// Standard input or output.
    Standard,
    /// A pipe or a device.
    Device(PathBuf),
    /// A regular file. An output need not exist yet.
    File(PathBuf),
    /// A folder of Parquet files. It need not exist yet, and nor need the folders above it.
    Folder(PathBuf),
    /// A temporary file that has no name.
    Unnamed(Arc<File>),
}

impl Location {
    /// Of a path that stands for one file or stream.
    pub fn of_file(path: &Path) -> io::Result<Self> {
        refuse_url(path)?;
        Ok(match fs::metadata(path) {
            _ if is_standard(path) || path == Path::new("/dev/stdout") => Self::Standard,
            Ok(found) if !found.is_file() && !found.is_dir() => Self::Device(path.into()),
            // A link such as /dev/stdin can lead to a file that has no name any more.
            Ok(_) => Self::File(path.canonicalize().or_else(|_| std::path::absolute(path))?),
            Err(_) => Self::File(follow_links(path)?),
        })
    }

    /// Of a path that stands for a folder.
    pub fn of_folder(path: &Path) -> io::Result<Self> {
        refuse_url(path)?;
        let mut real = PathBuf::new();
        for part in std::path::absolute(path)?.components() {
            match part {
                Component::ParentDir => _ = real.pop(),
                // Alone, `C:` stands for the current folder of that drive, which a link may put on another drive.
                Component::Prefix(_) => real.push(part),
                _ => {
                    real.push(part);
                    real = real.canonicalize().or_else(|_| follow_links(&real)).unwrap_or(real);
                }
            }
        }
        Ok(Self::Folder(real))
    }

    /// The path of a file or a folder.
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::File(path) | Self::Folder(path) => Some(path),
            _ => None,
        }
    }

    /// Whether writing here would replace `other`, because it is this file or lies in this folder.
    pub fn holds(&self, other: &Self) -> bool {
        let Some((ours, theirs)) = self.path().zip(other.path()) else { return false };
        theirs.ancestors().any(|theirs| ours == theirs || is_another_spelling(ours, theirs))
    }
}

/// Whether two paths differ only in the case of their letters, on a file system that ignores it.
fn is_another_spelling(one: &Path, other: &Path) -> bool {
    /// Two names that do not exist yet cannot be compared as files, so the system's usual rule decides for them.
    const IGNORES_CASE: bool = cfg!(any(windows, target_os = "macos"));
    let lowercase = |path: &Path| path.to_string_lossy().to_lowercase();
    lowercase(one) == lowercase(other)
        && same_file::is_same_file(one, other).unwrap_or_else(|_| IGNORES_CASE && !one.exists() && !other.exists())
}

/// The place of a file that does not exist, in a folder that does. A link to it stays a link.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let folder = path.parent().unwrap_or(&path).canonicalize()?;
        match fs::read_link(&path) {
            Ok(link) => path = folder.join(link),
            Err(_) => return Ok(folder.join(path.file_name().unwrap_or_default())),
        }
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// To the system, `s3://bucket/table/` is a local path, which leads through a folder named `s3:`.
fn refuse_url(path: &Path) -> io::Result<()> {
    // A single letter is a drive of Windows.
    let is_scheme = |start: &str| start.len() > 1 && !start.contains(std::path::is_separator);
    if path.to_string_lossy().split_once("://").is_some_and(|(start, _)| is_scheme(start)) {
        return Err(io::Error::new(io::ErrorKind::InvalidInput, "this is a URL, and hcurve takes only local paths"));
    }
    Ok(())
}
