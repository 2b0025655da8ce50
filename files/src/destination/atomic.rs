//! Output that appears whole or not at all.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use tempfile::TempPath;

use super::access::{Access, Grant, Readers};
use super::lock::Lock;
use super::replace;
use super::write_back::WriteBack;
use crate::base::session;
use crate::error::{Error, ErrorKind};
use crate::job::{Command, Job};
use crate::paths::{Location, Stamp};

/// A file that takes its name on [`commit`](Self::commit), or a stream.
pub struct Destination {
    name: String,
    /// None for standard output.
    file: Option<File>,
    /// None for a stream, and for a file that keeps the name that it has.
    staged: Option<StagedFile>,
    /// Set if the file is going to be synced.
    write_back: Option<WriteBack>,
}

/// The hidden name of an unfinished file. It needs one, since btrfs does not make a file without a name durable.
struct StagedFile {
    path: TempPath,
    target: PathBuf,
    /// The stamp of the earlier file, if there is one.
    earlier: Option<Stamp>,
    /// Whether the new file is meant to have all rows of the earlier one.
    keeps_rows: bool,
    _lock: Lock,
}

impl Destination {
    /// Fails now if the path cannot be written, before any work is done.
    ///
    /// If it is going to show the rows of an `input`, it is no more open than they are.
    pub fn create(path: &Path, input: Option<&Path>) -> Result<Self> {
        let job = input.map(|input| Job::new(Command::Inspect, &[input.into()], None, &<_>::default())).transpose()?;
        let name = path.display().to_string();
        Self::at(&Location::of_file(path).with_context(|| format!("cannot write {name}"))?, &name, job.as_ref())
    }

    /// [`create`](Self::create) for a path that is resolved already, and is going to show the rows of `job`.
    pub(crate) fn at(location: &Location, name: &str, job: Option<&Job>) -> Result<Self> {
        let open = || match location {
            Location::Standard => {
                Ok(Self { name: "standard output".into(), file: None, staged: None, write_back: None })
            }
            Location::Device(path) => Ok(Self::open(File::options().write(true).open(path)?, name)),
            Location::Unnamed(file) => Ok(Self::open(file.try_clone()?, name)),
            Location::File(path) | Location::Folder(path) => Self::stage(path, location, name, job),
        };
        open().with_context(|| format!("cannot write {name}"))
    }

    fn stage(target: &Path, location: &Location, name: &str, job: Option<&Job>) -> Result<Self> {
        let is_folder = Error::io(io::ErrorKind::IsADirectory, "the path names a folder, where a file is needed");
        ensure!(!target.is_dir(), is_folder);
        let (_lock, earlier) = (Lock::on_output(target)?, Stamp::of(target)?);
        let (own, others): (Vec<_>, Vec<_>) =
            job.iter().flat_map(|job| &job.inputs).partition(|input| location.holds(&input.location));
        let is_appended_to =
            |job: &Job| job.options.append && job.output.iter().any(|own| own.location.holds(location));
        let keeps_rows = !own.is_empty() || job.is_some_and(is_appended_to);
        let access = earlier.map(|_| Access::of(target)).transpose()?;
        let grant = Grant { earlier: access, limit: Readers::of(others.into_iter(), target) };
        let beside = target.parent().unwrap_or(target);
        let (file, path) = replace::hidden().make_in(beside, |path| grant.create(path, name))?.into_parts();
        session::stage(&path);
        if earlier.is_some() {
            replace::check(target, "mount the folder that holds it instead")?;
        }
        // A file that has come since the inputs were listed is not among them.
        let earlier = earlier.filter(|_| !own.is_empty());
        let staged = Some(StagedFile { path, target: target.into(), earlier, keeps_rows, _lock });
        Ok(Self { staged, ..Self::open(file, name) })
    }

    /// A file that is open already, and keeps whatever name it has.
    pub(crate) fn open(file: File, name: &str) -> Self {
        Self { name: name.into(), file: Some(file), staged: None, write_back: None }
    }

    /// Whether it is a file, and no stream.
    pub fn is_file(&self) -> bool {
        self.staged.is_some()
    }

    /// Writes all of `text` and commits it.
    pub fn deliver(mut self, text: &str) -> Result<(), Error> {
        let written = self.write_all(text.as_bytes()).map_err(anyhow::Error::from);
        written.and_then(|()| self.commit()).map_err(Error::from_chain)
    }

    /// Gives the file its name, in place of any earlier one.
    pub fn commit(mut self) -> Result<()> {
        self.flush()?;
        let Some(StagedFile { mut path, target, earlier, keeps_rows, _lock }) = self.staged.take() else {
            return Ok(());
        };
        let rename = || -> Result<()> {
            // A power cut must not trade the old file for one that never reached the disk.
            let (replaces, hidden) = (target.exists(), path.to_path_buf());
            if replaces {
                self.sync()?;
            }
            session::commit(&hidden, || {
                ensure!(!keeps_rows || Stamp::of(&target)? == earlier, replace::CHANGED);
                if keeps_rows && earlier.is_none() {
                    return Ok(path.persist_noclobber(&target).map_err(|failure| failure.error)?);
                }
                // Not `persist`: on Windows it fails if the target is open at all, even to a virus scanner.
                fs::rename(&path, &target)?;
                path.disable_cleanup(true);
                Ok(())
            })?;
            if replaces {
                replace::remove_checksum(&target);
                replace::sync_folder(target.parent().unwrap_or(&target))?;
            }
            Ok(())
        };
        rename().with_context(|| format!("cannot write {}", self.name))
    }

    /// Sends the bytes of a new file to the disk as they come, so that [`sync`](Self::sync) has little to wait for.
    pub(super) fn expecting_sync(self) -> Self {
        Self { write_back: Some(WriteBack::default()), ..self }
    }

    /// Waits until a file's bytes are on the disk.
    pub(crate) fn sync(&self) -> io::Result<()> {
        self.file.iter().try_for_each(replace::sync_file)
    }

    fn attempt<T>(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
        let result = match &mut self.file {
            Some(file) => write(file),
            None => write(&mut io::stdout()),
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
        if let (Some(write_back), Some(file)) = (&mut self.write_back, &self.file) {
            write_back.add(file, written);
        }
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(|sink| sink.flush())
    }
}
