//! A folder of Parquet files that appears whole or not at all.
//!
//! The files are written to a hidden folder beside it, which then trades places with any earlier output.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use parquet::file::metadata::ParquetMetaDataReader;
use tempfile::TempDir;

use super::atomic::{Destination, resolve};
use crate::base::session;
use crate::error::ErrorKind;
use crate::metadata::keys;

const PREFIX: &str = "part-";
const SUFFIX: &str = ".parquet";
/// With numbers of one length, the order of the names is that of the rows.
const DIGITS: usize = 5;

/// Whether a path names a folder: it ends in a slash, or it is one.
pub fn is_folder(path: &Path) -> bool {
    path.to_string_lossy().ends_with(std::path::is_separator) || path.is_dir()
}

/// A folder in the making.
pub struct Folder {
    name: String,
    target: PathBuf,
    staged: TempDir,
    files: usize,
}

impl Folder {
    /// Fails now if the folder cannot be written or holds anything but an earlier output, before any work is done.
    pub fn create(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let stage = || -> Result<_> {
            let target = path.canonicalize().or_else(|_| resolve(path.components().as_path()))?;
            earlier_files(&target)?;
            let staged = hidden_beside(&target)?;
            session::stage(staged.path());
            if let Ok(earlier) = fs::metadata(&target) {
                ensure!(!earlier.permissions().readonly(), "it is read-only");
                fs::set_permissions(staged.path(), earlier.permissions())?;
            }
            Ok((target, staged))
        };
        let (target, staged) = stage().with_context(|| format!("cannot write {name}"))?;
        Ok(Self { name, target, staged, files: 0 })
    }

    /// The directory that it is in.
    pub fn parent(&self) -> &Path {
        self.target.parent().unwrap_or(&self.target)
    }

    /// Opens one more file.
    pub fn next_file(&mut self) -> Result<Destination> {
        let name = format!("{PREFIX}{:0DIGITS$}{SUFFIX}", self.files);
        let most = 10usize.pow(DIGITS as u32);
        ensure!(self.files < most, "{} would have more than {most} files; raise `file_rows`", self.name);
        self.files += 1;
        let file =
            File::create_new(self.staged.path().join(name)).with_context(|| format!("cannot write {}", self.name))?;
        Ok(Destination::open(file, &self.name))
    }

    /// A power cut must not trade an earlier output for files that never reached the disk.
    pub fn close_file(&self, file: Destination) -> Result<()> {
        if self.target.exists() { file.sync() } else { Ok(()) }.with_context(|| format!("cannot write {}", self.name))
    }

    /// Gives the folder its name, in place of any earlier output.
    pub fn commit(mut self) -> Result<()> {
        let staged = self.staged.path().to_owned();
        let publish = || {
            let Some(earlier) = earlier_files(&self.target)? else { return Ok(fs::rename(&staged, &self.target)?) };
            // From here on the hidden folder may hold the earlier one, and with it anything that has just come.
            self.staged.disable_cleanup(true);
            if let Err(error) = exchange(&staged, &self.target) {
                self.staged.disable_cleanup(false);
                return Err(error.into());
            }
            earlier.iter().try_for_each(|name| fs::remove_file(staged.join(name)))?;
            fs::remove_dir(&staged)
                .with_context(|| format!("files that came into it meanwhile are in {}", staged.display()))
        };
        session::commit(Some(&staged), publish).with_context(|| format!("cannot write {}", self.name))
    }
}

fn hidden_beside(target: &Path) -> io::Result<TempDir> {
    tempfile::Builder::new().prefix(".hcurve-").suffix(".tmp").tempdir_in(target.parent().unwrap_or(target))
}

/// The names in a folder, or None if there is no folder. All must be parts of an earlier output.
fn earlier_files(folder: &Path) -> Result<Option<Vec<PathBuf>>> {
    let entries = match fs::read_dir(folder) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        entries => entries?,
    };
    let names = entries.map(|entry| {
        let entry = entry?;
        let name = entry.file_name();
        ensure!(
            is_part(&entry),
            "it holds {name:?}, which is no part of an earlier output; name a new or an empty folder"
        );
        Ok(name.into())
    });
    names.collect::<Result<_>>().map(Some)
}

fn is_part(entry: &fs::DirEntry) -> bool {
    let name = entry.file_name();
    let number = name.to_str().and_then(|name| name.strip_prefix(PREFIX)?.strip_suffix(SUFFIX));
    let has_our_metadata = || {
        let footer = ParquetMetaDataReader::new().parse_and_finish(&File::open(entry.path())?)?;
        Ok(footer.file_metadata().key_value_metadata().into_iter().flatten().any(|pair| keys::is_ours(&pair.key)))
    };
    number.is_some_and(|number| number.len() == DIGITS && number.bytes().all(|digit| digit.is_ascii_digit()))
        && entry.file_type().is_ok_and(|kind| kind.is_file())
        && session::catch(ErrorKind::Input, "damaged", has_our_metadata).unwrap_or(false)
}

/// Swaps the names of two folders: at once where the system can, and otherwise with a moment between.
fn exchange(staged: &Path, target: &Path) -> io::Result<()> {
    #[cfg(target_os = "linux")]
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
