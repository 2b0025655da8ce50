//! Output that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::TempPath;

use super::access::Access;
use super::replace;
use super::write_back::WriteBack;
use crate::base::session;
use crate::error::{Error, ErrorKind};
use crate::paths::Location;

/// A file that takes its name on [`commit`](Self::commit), or a stream.
pub struct Destination {
    name: String,
    sink: Sink,
    /// Set if the file is going to be synced.
    write_back: Option<WriteBack>,
}

enum Sink {
    Stdout(io::Stdout),
    /// A pipe or a device, which a rename would replace; or a temporary file.
    Direct(File),
    /// On Linux the file has no name until the end, so not even a kill leaves anything behind.
    Staged {
        file: File,
        staged_as: Option<TempPath>,
        target: PathBuf,
    },
}

impl Destination {
    /// Fails now if the path cannot be written, before any work is done.
    pub fn create(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        Self::at(&Location::of_file(path).with_context(|| format!("cannot write {name}"))?, &name)
    }

    /// [`create`](Self::create) for a path that is resolved already. `name` is for messages.
    pub(crate) fn at(location: &Location, name: &str) -> Result<Self> {
        let sink = match location {
            Location::Standard => {
                return Ok(Self { name: "standard output".into(), sink: Sink::Stdout(io::stdout()), write_back: None });
            }
            Location::Device(path) => File::options().write(true).open(path).map(Sink::Direct).map_err(Into::into),
            Location::Unnamed(file) => file.try_clone().map(Sink::Direct).map_err(Into::into),
            Location::File(path) | Location::Folder(path) => Sink::stage(path, name),
        };
        Ok(Self { sink: sink.with_context(|| format!("cannot write {name}"))?, name: name.into(), write_back: None })
    }

    /// A file that is open already, and keeps whatever name it has.
    pub(crate) fn open(file: File, name: &str) -> Self {
        Self { name: name.into(), sink: Sink::Direct(file), write_back: None }
    }

    /// The directory of the file, or None for a stream.
    pub fn directory(&self) -> Option<&Path> {
        match &self.sink {
            Sink::Staged { target, .. } => target.parent(),
            _ => None,
        }
    }

    /// Writes all of `text` and commits it.
    pub fn deliver(mut self, text: &str) -> Result<(), Error> {
        let written = self.write_all(text.as_bytes()).map_err(anyhow::Error::from);
        written.and_then(|()| self.commit()).map_err(Error::from_chain)
    }

    /// Gives the file its name, in place of any earlier one.
    pub fn commit(mut self) -> Result<()> {
        self.flush()?;
        let Sink::Staged { file, staged_as, target } = self.sink else { return Ok(()) };
        let rename = || -> Result<()> {
            // A power cut must not trade the old file for one that never reached the disk.
            let replaces = target.exists();
            if replaces {
                replace::sync_file(&file)?;
            }
            session::commit(staged_as.as_deref().map(Path::to_owned).as_deref(), || {
                let mut staged_as = staged_as.map_or_else(|| unnamed::link(&file, &target), Ok)?;
                // Not `persist`: on Windows it fails if the target is open at all, even to a virus scanner.
                fs::rename(&staged_as, &target)?;
                staged_as.disable_cleanup(true);
                Ok(())
            })?;
            if replaces {
                replace::remove_checksum(&target);
                replace::sync_folder(directory_of(&target))?;
            }
            Ok(())
        };
        rename().with_context(|| format!("cannot write {}", self.name))
    }

    /// Gives a new file the access of those whose place it takes.
    pub(super) fn grant(&self, access: &Access) {
        if let Sink::Staged { file, .. } = &self.sink {
            access.give_to(file, &self.name);
        }
    }

    /// Sends the bytes of a new file to the disk as they come, so that [`sync`](Self::sync) has little to wait for.
    pub(super) fn expecting_sync(self) -> Self {
        Self { write_back: Some(WriteBack::default()), ..self }
    }

    /// Waits until a file's bytes are on the disk.
    pub(crate) fn sync(&self) -> io::Result<()> {
        match &self.sink {
            Sink::Stdout(_) => Ok(()),
            Sink::Direct(file) | Sink::Staged { file, .. } => replace::sync_file(file),
        }
    }

    fn attempt<T>(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
        let result = match &mut self.sink {
            Sink::Stdout(stdout) => write(stdout),
            Sink::Direct(file) | Sink::Staged { file, .. } => write(file),
        };
        result.map_err(|error| match error.kind() {
            io::ErrorKind::BrokenPipe => {
                io::Error::other(Error::new(ErrorKind::PipeClosed, "the output pipe was closed").caused_by(error))
            }
            kind => {
                let message = format!("cannot write {}: {error}", self.name);
                io::Error::new(kind, Error::new(ErrorKind::Io(kind), message).caused_by(error))
            }
        })
    }
}

impl Write for Destination {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.attempt(|sink| sink.write(bytes))?;
        if let (Some(write_back), Sink::Staged { file, .. }) = (&mut self.write_back, &self.sink) {
            write_back.add(file, written);
        }
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(|sink| sink.flush())
    }
}

impl Sink {
    fn stage(target: &Path, name: &str) -> Result<Self> {
        ensure!(
            !target.is_dir(),
            Error::io(io::ErrorKind::IsADirectory, "the path names a folder, where a file is needed")
        );
        let (file, staged_as) = match unnamed::create(directory_of(target)) {
            Some(file) => (file, None),
            None => {
                let create = |path: &Path| File::options().write(true).create_new(true).open(path);
                let (file, staged_as) = beside(target, create)?;
                session::stage(&staged_as);
                (file, Some(staged_as))
            }
        };
        if target.exists() {
            replace::check(target, &file.metadata()?, "mount the folder that holds it instead")?;
            Access::of(target)?.give_to(&file, name);
        }
        Ok(Self::Staged { file, staged_as, target: target.into() })
    }
}

fn directory_of(absolute: &Path) -> &Path {
    absolute.parent().unwrap_or(absolute)
}

/// Calls `create` with a free hidden name next to `target`.
fn beside<T>(target: &Path, create: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(T, TempPath)> {
    Ok(tempfile::Builder::new().prefix(".hcurve-").suffix(".tmp").make_in(directory_of(target), create)?.into_parts())
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::*;

    /// None if the file system has no such files, or `/proc` is not there to link them through.
    pub fn create(directory: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(directory, flags, Mode::from_raw_mode(0o666)).ok()?);
        handle(&file).exists().then_some(file)
    }

    pub fn link(file: &File, target: &Path) -> io::Result<TempPath> {
        let link = |name: &Path| Ok(rustix::fs::linkat(CWD, handle(file), CWD, name, AtFlags::SYMLINK_FOLLOW)?);
        Ok(beside(target, link)?.1)
    }

    fn handle(file: &File) -> PathBuf {
        format!("/proc/self/fd/{}", file.as_raw_fd()).into()
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::*;

    pub fn create(_: &Path) -> Option<File> {
        None
    }

    pub fn link(_: &File, _: &Path) -> io::Result<TempPath> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
