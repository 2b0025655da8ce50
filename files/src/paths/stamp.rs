//! Tells whether two names are one file, and whether a file has been changed or replaced, without reading it.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use serde::{Deserialize, Serialize};

/// What all names of one file have in common.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum FileId {
    /// The path of a file that has only one.
    Path(PathBuf),
    /// The device and the number of a file with hard links.
    #[cfg(unix)]
    Inode(u64, u64),
}

impl FileId {
    /// Of a path that has no symbolic links in it.
    pub fn of(real: &Path) -> Self {
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            if let Some(linked) = fs::metadata(real).ok().filter(|metadata| metadata.nlink() > 1) {
                return Self::Inode(linked.dev(), linked.ino());
            }
        }
        Self::Path(real.into())
    }
}

/// What the file system says of a file at one moment. The journal of a swap stores it.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Stamp {
    /// Its length.
    pub bytes: u64,
    /// When it was last written, in nanoseconds since 1970. A writer can set this back.
    modified: u64,
    /// Its number in the file system. This and the next are 0 on Windows.
    inode: u64,
    /// When anything about it last changed, its name included. No writer can set this back.
    changed: u64,
}

impl Stamp {
    /// The stamp that `path` has now, or None if there is no such file.
    pub fn of(path: &Path) -> io::Result<Option<Self>> {
        let metadata = match fs::symlink_metadata(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            found => found?,
        };
        let modified = metadata.modified()?.duration_since(UNIX_EPOCH).map_or(0, |time| time.as_nanos() as u64);
        #[cfg(unix)]
        let (inode, changed) = {
            use std::os::unix::fs::MetadataExt;
            (metadata.ino(), metadata.ctime().wrapping_mul(1_000_000_000).wrapping_add(metadata.ctime_nsec()) as u64)
        };
        #[cfg(not(unix))]
        let (inode, changed) = (0, 0);
        Ok(Some(Self { bytes: metadata.len(), modified, inode, changed }))
    }

    /// Whether this may be a copy of the file that had the stamp `earlier`, or that file with other permissions.
    pub fn looks_like(self, earlier: Self) -> bool {
        (self.bytes, self.modified) == (earlier.bytes, earlier.modified)
    }

    /// Whether this is the file that had the stamp `earlier`, with nothing but a rename since.
    pub fn is_renamed(self, earlier: Self) -> bool {
        Self { changed: earlier.changed, ..self } == earlier
    }
}
