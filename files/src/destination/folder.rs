//! A folder of Parquet files that appears whole or not at all.
//!
//! The files are written to a hidden folder beside it, which then trades places with any earlier output. The earlier
//! files are removed once the new names are on the disk, and whatever else the folder held moves over. A tree of
//! partitions is one such folder, and is replaced as a whole.

use std::collections::HashSet;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use tempfile::TempDir;

use super::contents::Contents;
use super::grants::Grants;
use super::lock::Lock;
use super::new_files::{NewFiles, Numbering};
use super::replace;
use crate::base::session::{self, note};
use crate::job::Job;
use crate::paths::{GRID_FILE, PART_STEM, Stamp, is_hidden, last_name};

/// A folder in the making.
pub struct Folder {
    name: String,
    target: PathBuf,
    staged: TempDir,
    /// What the target held when the run began.
    earlier: Contents,
    grants: Grants,
    /// The folders that have been made for partitions.
    partitions: HashSet<PathBuf>,
    lock: Option<Lock>,
}

impl Folder {
    /// Fails now if `target` cannot be replaced, or holds rows that `job` would lose. `name` is for messages.
    pub fn create(target: &Path, name: &str, job: &Job) -> Result<Self> {
        let way_out = format!("name a folder inside it, such as {}", Path::new(name).join("sorted/").display());
        ensure!(
            !std::env::current_dir().and_then(fs::canonicalize).is_ok_and(|current| current == target),
            "the output is the current folder, which would be replaced whole; run hcurve from another folder, or \
             {way_out}"
        );
        let (lock, earlier) = (Some(Lock::on_output(target)?), Contents::of(target)?);
        earlier.folders.keys().try_for_each(|inner| replace::check(&target.join(inner), &way_out))?;
        earlier.check(target, job)?;
        let beside = target.ancestors().skip(1).find(|folder| folder.exists()).unwrap_or(target);
        let staged = replace::hidden().tempdir_in(beside);
        let staged =
            staged.with_context(|| format!("cannot make a temporary folder for it in {}", beside.display()))?;
        session::stage(staged.path());
        let grants = Grants::new(target, &earlier, job);
        grants.for_folder(Path::new("")).give_to_folder(staged.path(), name)?;
        Ok(Self { name: name.into(), target: target.into(), staged, earlier, grants, partitions: HashSet::new(), lock })
    }

    /// Makes the folder of a `partition`, such as `a=1/b=2`, and starts on its files. An empty path is the top.
    pub fn enter(&mut self, partition: &Path) -> Result<NewFiles> {
        let mut inner = PathBuf::new();
        for name in partition {
            inner.push(name);
            if self.partitions.insert(inner.clone()) {
                let shown = || Path::new(&self.name).join(partition);
                self.make_partition(&inner).with_context(|| format!("cannot write {}", shown().display()))?;
            }
        }
        let numbering =
            Numbering { folder: self.staged.path().join(partition), stem: PART_STEM.into(), ending: ".parquet".into() };
        Ok(NewFiles::new(numbering, &self.name, self.grants.for_files(partition), !self.earlier.folders.is_empty()))
    }

    fn make_partition(&self, inner: &Path) -> Result<()> {
        let folder = self.staged.path().join(inner);
        match fs::create_dir(&folder) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => bail!(
                "the name of this partition differs from that of another only in letter case or in how an accent is \
                 encoded, and this file system treats the two names as one"
            ),
            made => made?,
        }
        Ok(self.grants.for_folder(inner).give_to_folder(&folder, &format!("a folder in {}", self.name))?)
    }

    /// Stores the saved grid of the keys, where only those can read it who may see every row.
    pub fn store_grid(&self, json: &str) -> Result<()> {
        let file = self.grants.for_all_rows().create(&self.staged.path().join(GRID_FILE), &self.name);
        let stored = file.and_then(|mut file| file.write_all(json.as_bytes()).and_then(|()| replace::sync_file(&file)));
        stored.with_context(|| format!("cannot write {}", self.name))
    }

    /// Gives the folder its name, in place of any earlier output.
    pub fn commit(mut self) -> Result<()> {
        let (staged, name) = (self.staged.path().to_owned(), self.name.clone());
        session::commit(&staged, || self.publish(&staged)).with_context(|| format!("cannot write {name}"))
    }

    fn publish(&mut self, staged: &Path) -> Result<()> {
        let parent = self.target.parent().unwrap_or(&self.target);
        if self.earlier.folders.is_empty() {
            fs::create_dir_all(parent)?;
            let renamed = fs::rename(staged, &self.target);
            ensure!(renamed.is_ok() || !self.target.exists(), replace::CHANGED);
            return Ok(renamed?);
        }
        // A folder that has files was synced with them.
        let above = HashSet::<&Path>::from_iter(self.partitions.iter().filter_map(|partition| partition.parent()));
        above.iter().try_for_each(|folder| replace::sync_folder(&staged.join(folder)))?;
        for (file, &stamp) in self.earlier.files() {
            ensure!(Stamp::of(&self.target.join(file))? == Some(stamp), replace::CHANGED);
        }
        // On Windows the lock is an open file in the folder, which would keep that from being renamed.
        self.lock.take_if(|_| cfg!(windows));
        // From here on the hidden folder may hold the earlier one, and with it files that are not ours.
        self.staged.disable_cleanup(true);
        replace::exchange(staged, &self.target).inspect_err(|_| self.staged.disable_cleanup(false))?;
        let cleared = replace::sync_folder(parent).map_err(Into::into).and_then(|()| self.clear_away(staged));
        cleared.with_context(|| format!("the new files are in place, but the earlier ones are left in {staged:?}"))
    }

    /// Empties and removes the `old` folder, which has just lost its name. What has come during the run moves over.
    fn clear_away(&self, old: &Path) -> Result<()> {
        let now = Contents::of(old)?;
        let (replaced, new): (Vec<_>, Vec<_>) =
            now.files().partition(|(file, stamp)| self.earlier.stamp(file) == Some(stamp));
        for other in new.iter().map(|(file, _)| *file).chain(&now.others) {
            let (from, to) = (old.join(other), self.target.join(other));
            if self.earlier.describes_files(other) {
                fs::remove_file(from)?;
            } else if !to.exists() {
                fs::create_dir_all(to.parent().unwrap_or(&self.target))?;
                fs::rename(from, to)?;
                if !is_hidden(&last_name(other)) {
                    note(format!("{other:?} appeared in {} during the run, and was left there unchanged", self.name));
                }
            }
        }
        replaced.iter().try_for_each(|(file, _)| fs::remove_file(old.join(file)))?;
        Ok(now.folders.keys().rev().try_for_each(|inner| fs::remove_dir(old.join(inner)))?)
    }
}
