//! A folder of Parquet files that appears whole or not at all.
//!
//! The files are written to a hidden folder beside it, which then trades places with any earlier output. The earlier
//! parts are removed once the new names are on the disk, and whatever else the folder held moves over. A tree
//! of partitions is one such folder, and is replaced as a whole.

use std::borrow::Cow;
use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use tempfile::TempDir;

use super::access::Access;
use super::atomic::Destination;
use super::contents::{Contents, describes_parts, part_name};
use super::replace;
use crate::base::session::{self, note, warn};
use crate::job::MOST_PARTS;
use crate::paths::{Input, is_hidden};

/// A folder in the making.
pub struct Folder {
    name: String,
    target: PathBuf,
    staged: TempDir,
    /// The access of the earlier parts, if there are any.
    access: Option<Access>,
    /// The access of the earlier partitions, if there are any.
    partition_access: Option<Access>,
    /// The inputs that lie in the target, by their paths within it.
    read: HashSet<PathBuf>,
    /// The folders that have been made for partitions.
    partitions: HashSet<PathBuf>,
    /// The folder that gets the next file, and the files that it has.
    current: (PathBuf, usize),
    files: usize,
}

impl Folder {
    /// Fails now if `target` cannot be replaced, or holds data that is no earlier output. `name` is for messages.
    pub fn create(target: &Path, name: &str, inputs: &[Input]) -> Result<Self> {
        Self::stage(target, name, inputs).with_context(|| format!("cannot write {name}"))
    }

    fn stage(target: &Path, name: &str, inputs: &[Input]) -> Result<Self> {
        let way_out = format!("name a folder inside it, such as {}", Path::new(name).join("sorted/").display());
        let within = |input: &Input| Some(input.location.path()?.strip_prefix(target).ok()?.to_owned());
        let read = inputs.iter().filter_map(within).collect();
        let earlier = Contents::of(target, &read)?;
        if let Some(earlier) = &earlier {
            let is_current = std::env::current_dir().and_then(fs::canonicalize).is_ok_and(|current| current == target);
            // These two are no I/O errors, since the system would allow them.
            ensure!(
                !is_current,
                "the output is the current folder, which would be replaced whole; run hcurve from another folder, or \
                 {way_out}"
            );
            if let Some(other) = earlier.others.iter().find(|other| !is_hidden(&last_name(other))) {
                bail!(
                    "the folder holds {other:?}, which is not part of an earlier output; name a new or an empty folder, \
                     or use hcurve optimize to tile a folder in place"
                );
            }
            replace::check_mount(target, &way_out)?;
        }
        let beside = target.ancestors().skip(1).find(|folder| folder.exists()).unwrap_or(target);
        let staged = tempfile::Builder::new().prefix(".hcurve-").suffix(".tmp").tempdir_in(beside);
        let staged =
            staged.with_context(|| format!("cannot make a temporary folder for it in {}", beside.display()))?;
        session::stage(staged.path());
        let (mut access, mut partition_access) = (None, None);
        if let Some(earlier) = earlier {
            let ours = fs::metadata(staged.path())?;
            replace::check(target, &ours, &way_out)?;
            for partition in &earlier.partitions {
                replace::check(&target.join(partition), &ours, "name a new folder")
                    .with_context(|| partition.display().to_string())?;
            }
            warn_of_unread_parts(name, &earlier.parts, &read);
            Access::of(target)?.give_to_folder(staged.path(), name)?;
            let common = |paths: &[PathBuf]| -> io::Result<Option<Access>> {
                let all = paths.iter().map(|path| Access::of(&target.join(path)));
                Ok(Access::common(&all.collect::<io::Result<Vec<_>>>()?, name))
            };
            (access, partition_access) = (common(&earlier.parts)?, common(&earlier.partitions)?);
        }
        let (partitions, current) = (HashSet::new(), (staged.path().to_owned(), 0));
        let (name, target) = (name.into(), target.into());
        Ok(Self { name, target, staged, access, partition_access, read, partitions, current, files: 0 })
    }

    /// Makes the folder of a `partition`, such as `a=1/b=2`, and puts the next files there.
    pub fn enter(&mut self, partition: &Path) -> Result<()> {
        let mut folder = self.staged.path().to_owned();
        for name in partition {
            folder.push(name);
            if self.partitions.insert(folder.clone()) {
                let shown = || Path::new(&self.name).join(partition);
                self.make_partition(&folder).with_context(|| format!("cannot write {}", shown().display()))?;
            }
        }
        self.current = (folder, 0);
        Ok(())
    }

    fn make_partition(&self, folder: &Path) -> Result<()> {
        match fs::create_dir(folder) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => bail!(
                "the name of this partition differs from that of another only in letter case or in how an accent is \
                 encoded, and this file system treats the two names as one"
            ),
            made => made?,
        }
        if let Some(access) = &self.partition_access {
            access.give_to_folder(folder, &format!("a folder in {}", self.name))?;
        }
        Ok(())
    }

    /// Opens one more file.
    pub fn next_file(&mut self) -> Result<Destination> {
        ensure!(self.files < MOST_PARTS, "{} would have more than {MOST_PARTS} files; raise `file_rows`", self.name);
        let (folder, number) = &mut self.current;
        let path = folder.join(part_name(*number));
        *number += 1;
        self.files += 1;
        let file = File::create_new(path).with_context(|| format!("cannot write {}", self.name))?;
        if let Some(access) = &self.access {
            access.give_to(&file, &format!("a file in {}", self.name));
        }
        Ok(Destination::open(file, &self.name))
    }

    /// A power cut must not trade an earlier output for files that never reached the disk.
    pub fn close_file(&self, file: Destination) -> Result<()> {
        if self.target.exists() { file.sync() } else { Ok(()) }.with_context(|| format!("cannot write {}", self.name))
    }

    /// Gives the folder its name, in place of any earlier output.
    pub fn commit(mut self) -> Result<()> {
        let (staged, name) = (self.staged.path().to_owned(), self.name.clone());
        session::commit(Some(&staged), || self.publish(&staged)).with_context(|| format!("cannot write {name}"))
    }

    fn publish(&mut self, staged: &Path) -> Result<()> {
        let parent = self.target.parent().unwrap_or(&self.target);
        if !self.target.exists() {
            fs::create_dir_all(parent)?;
            return Ok(fs::rename(staged, &self.target)?);
        }
        self.partitions.iter().try_for_each(|partition| replace::sync_folder(partition))?;
        replace::sync_folder(staged)?;
        // From here on the hidden folder may hold the earlier one, and with it files that are not ours.
        self.staged.disable_cleanup(true);
        if let Err(error) = replace::exchange(staged, &self.target) {
            self.staged.disable_cleanup(false);
            return Err(error.into());
        }
        if let Err(error) = replace::sync_folder(parent).and_then(|()| self.clear_away(staged)) {
            warn(format!(
                "{} was written, but some of its earlier contents could not be cleared away and are left in {}: \
                 {error}",
                self.name,
                staged.display()
            ));
        }
        Ok(())
    }

    /// Empties and removes the `earlier` folder, which has just lost its name.
    fn clear_away(&self, earlier: &Path) -> io::Result<()> {
        let Contents { parts, partitions, others } = Contents::of(earlier, &self.read)?.unwrap_or_default();
        for other in &others {
            let (name, from, to) = (last_name(other), earlier.join(other), self.target.join(other));
            if describes_parts(&name) {
                note(format!("removed the checksums or summaries in {} that described its earlier files", self.name));
                fs::remove_file(from)?;
            } else if !to.exists() {
                fs::create_dir_all(to.parent().unwrap_or(&self.target))?;
                fs::rename(from, to)?;
                if !is_hidden(&name) {
                    warn(format!("{other:?} appeared in {} during the run, and was left there unchanged", self.name));
                }
            }
        }
        parts.iter().try_for_each(|part| fs::remove_file(earlier.join(part)))?;
        partitions.iter().rev().try_for_each(|partition| fs::remove_dir(earlier.join(partition)))?;
        fs::remove_dir(earlier)
    }
}

/// Warns if only some of the earlier `parts` are inputs, since all of them are replaced.
fn warn_of_unread_parts(name: &str, parts: &[PathBuf], read: &HashSet<PathBuf>) {
    let unread = parts.iter().filter(|&part| !read.contains(part)).count();
    if 0 < unread && unread < parts.len() {
        warn(format!(
            "{name} is replaced whole, so it loses the rows of its files that are not among the inputs: {unread} of \
             {} files",
            parts.len()
        ));
    }
}

fn last_name(path: &Path) -> Cow<'_, str> {
    path.file_name().unwrap_or_default().to_string_lossy()
}
