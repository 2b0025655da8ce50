//! `optimize` for a plain folder, whose files are swapped here.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

use super::retile::Retiling;
use super::tally::{Optimized, Tally};
use crate::base::session::{self, note, warn};
use crate::base::words::count;
use crate::destination::LockedFolder;
use crate::error::{Error, ErrorKind};
use crate::growth::{self, TableFile};
use crate::job::TableKind;
use crate::options::{Options, refuse};
use crate::paths::{Partition, PartitionFolder, WORK_FOLDER, unfinished_swap};

/// Optimizes each folder under `root`, one after the other. Bad files in one of them do not hold up the others.
pub fn optimize(root: &Path, options: &Options, dry_run: bool) -> Result<Optimized> {
    let folders = PartitionFolder::all_under(root)?;
    // First of all, since a failure further on must not leave any partition with doubled rows.
    for folder in folders.iter().filter(|folder| !dry_run && folder.real.join(WORK_FOLDER).exists()) {
        LockedFolder::take(folder)?;
    }

    let linked = PartitionFolder::linked_files(&folders)?;
    let mut run = FolderRun { options, dry_run, linked, tally: Tally::default(), others: (0, None) };
    let mut failures = Vec::new();
    for folder in &folders {
        match run.optimize(folder).map_err(Error::from_chain) {
            Err(error) if error.kind() == ErrorKind::Input => failures.push(error),
            outcome => outcome?,
        }
    }
    if let Some(first) = failures.first() {
        if folders.len() > 1 && !dry_run {
            note(format!("{} could not be optimized, and all others are done", count(failures.len() as u64, "folder")));
        }
        bail!(first.clone());
    }
    run.tally.check_axes()?;
    if let (files, Some(first)) = run.others {
        note(format!(
            "left {} alone that hcurve does not take for part of the table, such as {first}",
            count(files, "file")
        ));
    }
    Ok(run.tally.finish())
}

/// One call, on its way through the folders of a table.
struct FolderRun<'a> {
    options: &'a Options,
    dry_run: bool,
    /// The files that links lead to.
    linked: BTreeSet<PathBuf>,
    tally: Tally,
    /// The number of files that are not the table's, and the name of the first.
    others: (u64, Option<String>),
}

impl FolderRun<'_> {
    fn optimize(&mut self, folder: &PartitionFolder) -> Result<()> {
        let locked = if self.dry_run { None } else { LockedFolder::take(folder)? };
        if !self.dry_run && locked.is_none() {
            warn(format!(
                "left {} alone, since another run of hcurve optimize is working on it",
                folder.shown.display()
            ));
            return Ok(());
        }
        if let Some(reason) = unfinished_swap(&folder.real) {
            bail!(reason);
        }
        let listed = folder.files(&self.linked)?;
        self.others.0 += listed.others.len() as u64;
        self.others.1 = self.others.1.take().or_else(|| Some(folder.name_of(listed.others.first()?)));
        for (extension, paths) in listed.parquet {
            let named = paths.into_iter().map(|path| (folder.name_of(&path).into(), path));
            let files = growth::survey(named.collect(), self.options)?;
            check_axes_are_stored(folder, &files, self.options)?;
            self.rewrite(folder, locked.as_ref(), files, &extension)?;
        }
        Ok(())
    }

    /// Rewrites some of the `files` of a folder, which all have this `extension`. Without the lock it only plans.
    fn rewrite(
        &mut self,
        folder: &PartitionFolder,
        locked: Option<&LockedFolder>,
        mut files: Vec<TableFile>,
        extension: &str,
    ) -> Result<()> {
        let name = folder.shown.display().to_string();
        loop {
            let partition = Retiling { name: &name, files: &files, kind: TableKind::Plain, options: self.options };
            let mut is_swapping = false;
            let attempt = partition.choose().and_then(|taken| {
                let new_files = match locked {
                    _ if taken.is_empty() => Some(0),
                    None => partition.plan(&taken, &folder.real).map(|_| Some(0))?,
                    Some(locked) => {
                        let old = Vec::from_iter(taken.iter().map(|file| (&*file.path, file.stamp)));
                        locked.replace(&old, extension, |numbering| {
                            partition.write(&taken, numbering)?;
                            is_swapping = !taken.iter().any(|file| file.has_changed());
                            ensure!(is_swapping, "a file in {name} changed while it was read");
                            Ok(())
                        })?
                    }
                };
                match new_files {
                    Some(new_files) => self.tally.add(&files, &taken, new_files),
                    None => {
                        note(format!("left {name} for the next run, since one of its files was replaced just now"));
                        self.tally.add(&files, &[], 0);
                    }
                }
                Ok(())
            });
            let Err(error) = attempt else { return Ok(()) };

            // A file that changes under a reader causes all sorts of errors. The others can be done without it.
            session::check_cancelled()?;
            let changed = Vec::from_iter(files.extract_if(.., |file| !is_swapping && file.has_changed()));
            if changed.is_empty() {
                return Err(error);
            }
            for file in changed {
                note(format!("left {} for the next run, since it changed during this one", file.name));
            }
        }
    }
}

/// Refuses an axis that only the names of folders give, with a better message than that the files lack it.
fn check_axes_are_stored(folder: &PartitionFolder, files: &[TableFile], options: &Options) -> Result<()> {
    if files.is_empty() || !files.iter().all(TableFile::lacks_axes) {
        return Ok(());
    }
    let partitions = folder.partitions();
    match options.columns.iter().find(|column| Partition::find(&partitions, column).is_some()) {
        Some(column) => bail!(refuse(format!(
            "{column:?} is a partition column, so readers already skip files by it; leave it out of `columns`"
        ))),
        None => Ok(()),
    }
}
