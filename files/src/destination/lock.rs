//! A lock that keeps other runs on this machine away from an output. The system releases it however the process ends.

use std::fs::File;
use std::io;
use std::path::Path;

use anyhow::{Context, Result};

/// Lets one run alone replace a file, a folder, or the files directly in a folder.
#[derive(Default)]
pub struct Lock(Vec<File>);

impl Lock {
    /// The lock on an earlier output, if there is one. It refuses an output that another run is working on.
    pub fn on_output(path: &Path) -> Result<Self> {
        let lock = if path.exists() { Self::take(path)? } else { Some(Self::default()) };
        lock.context("another run of hcurve is working on it; wait until that has ended")
    }

    /// None if another run has the lock. It is on the file or folder itself, so taking it changes nothing there.
    ///
    /// The folders above it in its table get a shared lock, so that none of them is replaced meanwhile.
    #[cfg(not(windows))]
    pub fn take(path: &Path) -> io::Result<Option<Self>> {
        let (mut lock, folder) = (Self::default(), if path.is_dir() { path } else { path.parent().unwrap_or(path) });
        let above = crate::paths::up_to_top(folder).filter(|&above| above != path);
        for own in above.chain([path]) {
            // A file may be replaced by somebody who cannot read it, and some network drives cannot lock one. The check
            // before it is replaced must do then.
            let is_needed = own == folder && own == path;
            let file = match File::open(own) {
                Err(_) if !is_needed => continue,
                opened => opened?,
            };
            match if own == path { file.try_lock() } else { file.try_lock_shared() } {
                Err(std::fs::TryLockError::WouldBlock) => return Ok(None),
                Err(std::fs::TryLockError::Error(error)) if is_needed => return Err(error),
                // The run that had the lock may have put something else under this name.
                _ if same_file::Handle::from_file(file.try_clone()?)? != same_file::Handle::from_path(own)? => {
                    return Ok(None);
                }
                _ => lock.0.push(file),
            }
        }
        Ok(Some(lock))
    }

    /// None if another run has the lock. Windows cannot lock a folder, so the lock is a file in it that nobody else can
    /// open, and that goes away when it is closed. A single file gets no lock.
    #[cfg(windows)]
    pub fn take(path: &Path) -> io::Result<Option<Self>> {
        use std::os::windows::fs::OpenOptionsExt;
        const FILE_FLAG_DELETE_ON_CLOSE: u32 = 0x0400_0000;
        const ERROR_SHARING_VIOLATION: i32 = 32;
        let mut options = File::options();
        options.write(true).create(true).truncate(false).share_mode(0).custom_flags(FILE_FLAG_DELETE_ON_CLOSE);
        match path.is_dir().then(|| options.open(path.join(".hcurve-lock"))).transpose() {
            Err(error) if error.raw_os_error() == Some(ERROR_SHARING_VIOLATION) => Ok(None),
            opened => Ok(Some(Self(Vec::from_iter(opened?)))),
        }
    }
}

impl Drop for Lock {
    /// Closing the files is not enough if the process has forked meanwhile, since the child has them open too.
    fn drop(&mut self) {
        self.0.iter().for_each(|file| drop(file.unlock()));
    }
}
