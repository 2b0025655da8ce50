//! What it takes to put a new file or folder in the place of an earlier one.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Result, ensure};

use crate::error::Error;

/// The message for an output that somebody else has written to.
pub const CHANGED: &str = "it was changed during this run, and replacing it would undo that change; run hcurve again";

/// Makes the hidden names of unfinished output.
pub fn hidden() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".hcurve-").suffix(".tmp");
    builder
}

/// Refuses to replace an `earlier` file or folder that is read-only, or that is a mount point.
///
/// `way_out` says what to do about a mount point.
#[cfg_attr(not(target_os = "linux"), expect(unused_variables))]
pub fn check(earlier: &Path, way_out: &str) -> Result<()> {
    let (metadata, denied) = (fs::metadata(earlier)?, io::ErrorKind::PermissionDenied);
    ensure!(!metadata.permissions().readonly(), Error::io(denied, "it is read-only"));
    // The system refuses this too, but only once all rows are written. Containers make it a common mistake on Linux.
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{AtFlags, CWD, StatxAttributes, StatxFlags, statx};
        let found = statx(CWD, earlier, AtFlags::empty(), StatxFlags::empty());
        ensure!(
            !found.is_ok_and(|found| found.stx_attributes.contains(StatxAttributes::MOUNT_ROOT)),
            Error::io(
                io::ErrorKind::ResourceBusy,
                format!("it is a mount point, which cannot be replaced whole; {way_out}")
            )
        );
    }
    Ok(())
}

/// Removes Hadoop's checksum of a file that has been replaced or removed. Spark would refuse a new file for it.
pub fn remove_checksum(file: &Path) {
    let checksum = file.with_file_name(format!(".{}.crc", file.file_name().unwrap_or_default().display()));
    let mut start = [0; 4];
    let is_read = checksum.is_file() && File::open(&checksum).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    if is_read && start == *b"crc\0" {
        fs::remove_file(&checksum).ok();
    }
}

/// Waits until the bytes of a file are on the disk. The file must be open for writing, or Windows refuses.
///
/// Use this in place of [`File::sync_all`]. On macOS that call also empties the drive's own cache, and it fails on file
/// systems that cannot do so, such as a network share. A plain `fsync` is the best that those offer.
pub fn sync_file(file: &File) -> io::Result<()> {
    file.sync_all().or_else(|error| fall_back_to_fsync(file, error))
}

/// Only an `error` that means "not supported" is passed over. A second try could hide that data was lost.
#[cfg(unix)]
fn fall_back_to_fsync(file: &File, error: io::Error) -> io::Result<()> {
    use rustix::io::Errno;
    let unsupported = [Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOTTY, Errno::INVAL];
    match Errno::from_io_error(&error) {
        Some(number) if unsupported.contains(&number) => Ok(rustix::io::retry_on_intr(|| rustix::fs::fsync(file))?),
        _ => Err(error),
    }
}

#[cfg(not(unix))]
fn fall_back_to_fsync(_: &File, error: io::Error) -> io::Result<()> {
    Err(error)
}

/// Waits until the names in a folder are on the disk, on systems that can be asked to. Windows cannot.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    if cfg!(unix) { sync_file(&File::open(folder)?) } else { Ok(()) }
}

/// Swaps the names of two folders: at once where the system can, and otherwise with a moment between.
///
/// Windows refuses to rename a folder while any file in it is open.
pub fn exchange(staged: &Path, target: &Path) -> io::Result<()> {
    #[cfg(any(target_os = "linux", target_os = "macos"))]
    {
        use rustix::fs::{CWD, RenameFlags, renameat_with};
        if renameat_with(CWD, staged, CWD, target, RenameFlags::EXCHANGE).is_ok() {
            return Ok(());
        }
    }
    let aside = staged.with_extension("old");
    fs::rename(target, &aside)?;
    if let Err(error) = fs::rename(staged, target) {
        fs::rename(&aside, target)?;
        return Err(error);
    }
    fs::rename(&aside, staged)
}

#[cfg(all(test, unix))]
mod tests {
    use rustix::io::Errno;

    use super::*;

    #[test]
    fn only_an_unsupported_sync_falls_back_to_fsync() {
        let file = tempfile::tempfile().unwrap();
        for number in [Errno::NOTSUP, Errno::NOTTY, Errno::INVAL] {
            fall_back_to_fsync(&file, number.into()).unwrap();
        }
        for number in [Errno::IO, Errno::NOSPC] {
            let error = fall_back_to_fsync(&file, number.into()).unwrap_err();
            assert_eq!(Errno::from_io_error(&error), Some(number));
        }
        // No system can sync a pipe, so this shows that `fsync` is called and heeded.
        let pipe = File::from(std::os::fd::OwnedFd::from(io::pipe().unwrap().1));
        assert!(fall_back_to_fsync(&pipe, Errno::NOTSUP.into()).is_err());
    }
}
