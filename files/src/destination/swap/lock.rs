//! A lock on a folder that the system releases when the process ends, however it ends.

use std::fs::File;
use std::io;
use std::path::Path;

/// Keeps other runs on this machine out of one folder.
pub struct FolderLock(File);

impl FolderLock {
    /// None if another run has the lock. It is on the folder itself, so taking it changes nothing there.
    #[cfg(not(windows))]
    pub fn take(folder: &Path) -> io::Result<Option<Self>> {
        let file = File::open(folder)?;
        match file.try_lock() {
            Ok(()) => Ok(Some(Self(file))),
            Err(std::fs::TryLockError::WouldBlock) => Ok(None),
            Err(std::fs::TryLockError::Error(error)) => Err(error),
        }
    }

    /// None if another run has the lock. Windows cannot lock a folder, so the lock is a file in it that nobody else can
    /// open, and that goes away when it is closed.
    #[cfg(windows)]
    pub fn take(folder: &Path) -> io::Result<Option<Self>> {
        use std::os::windows::fs::OpenOptionsExt;
        const FILE_FLAG_DELETE_ON_CLOSE: u32 = 0x0400_0000;
        const ERROR_SHARING_VIOLATION: i32 = 32;
        let mut options = File::options();
        options.write(true).create(true).truncate(false).share_mode(0).custom_flags(FILE_FLAG_DELETE_ON_CLOSE);
        match options.open(folder.join(".hcurve-lock")) {
            Err(error) if error.raw_os_error() == Some(ERROR_SHARING_VIOLATION) => Ok(None),
            opened => Ok(Some(Self(opened?))),
        }
    }
}

impl Drop for FolderLock {
    /// Closing the file is not enough if the process has forked meanwhile, since the child has it open too.
    fn drop(&mut self) {
        self.0.unlock().ok();
    }
}
