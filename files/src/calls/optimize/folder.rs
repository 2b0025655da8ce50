//! `optimize` for a plain folder, whose files are swapped here.

use std::path::Path;

use anyhow::{Result, bail, ensure};

use super::retile::Retiling;
use super::tally::{Optimized, Tally};
use crate::base::session::{self, note, warn};
use crate::base::words::count;
use crate::destination::LockedFolder;
use crate::growth::{self, TableFile};
use crate::job::TableKind;
use crate::options::{Options, refuse};
use crate::paths::{Partition, PartitionFolder, WORK_FOLDER, unfinished_swap};

/// Optimizes each folder under `root`, one after the other.
pub fn optimize(root: &Path, options: &Options, dry_run: bool) -> Result<Optimized> {
    let folders = PartitionFolder::all_under(root)?;
    // First of all, since a failure further on must not leave any partition with doubled rows.
    for folder in folders.iter().filter(|folder| !dry_run && folder.real.join(WORK_FOLDER).exists()) {
        LockedFolder::take(folder)?;
    }

    let (mut tally, mut others) = (Tally::default(), (0, None));
    for folder in &folders {
        let name = folder.shown.display();
        let locked = match dry_run {
            true => None,
            false => LockedFolder::take(folder)?,
        };
        if !dry_run && locked.is_none() {
            warn(format!("left {name} alone, since another run of hcurve optimize is working on it"));
            continue;
        }
        if let Some(reason) = unfinished_swap(&folder.real) {
            bail!(reason);
        }
        let listed = folder.files()?;
        others.0 += listed.others.len() as u64;
        others.1 = others.1.or_else(|| Some(folder.name_of(listed.others.first()?)));
        let named = listed.parquet.into_iter().map(|path| (folder.name_of(&path).into(), path));
        let files = growth::survey(named.collect(), options)?;
        check_axes_are_stored(folder, &files, options)?;
        optimize_one(folder, locked.as_ref(), files, options, &mut tally)?;
    }
    tally.check_axes()?;
    if let (files, Some(first)) = others {
        note(format!("left {} alone for not being plain Parquet files, such as {first}", count(files, "file")));
    }
    Ok(tally.finish())
}

/// Optimizes the `files` of one folder. Without the lock it only counts.
fn optimize_one(
    folder: &PartitionFolder,
    locked: Option<&LockedFolder>,
    mut files: Vec<TableFile>,
    options: &Options,
    tally: &mut Tally,
) -> Result<()> {
    let name = folder.shown.display().to_string();
    loop {
        let partition = Retiling { name: &name, files: &files, kind: TableKind::Plain, options };
        let mut is_swapping = false;
        let attempt = partition.choose().and_then(|taken| {
            let Some(locked) = locked.filter(|_| !taken.is_empty()) else { return Ok((taken, 0)) };
            let old = Vec::from_iter(taken.iter().map(|file| (&*file.path, file.stamp)));
            let new_files = locked.replace(&old, &extension_of(&taken), |numbering| {
                partition.write(&taken, numbering)?;
                ensure!(!taken.iter().any(|file| file.has_changed()), "a file in {name} changed while it was read");
                is_swapping = true;
                Ok(())
            })?;
            Ok(new_files.map(|new_files| (taken, new_files)).unwrap_or_else(|| {
                note(format!("left {name} for the next run, since one of its files was replaced just now"));
                (Vec::new(), 0)
            }))
        });
        let error = match attempt {
            Ok((taken, new_files)) => {
                tally.add(&files, &taken, new_files);
                return Ok(());
            }
            Err(error) => error,
        };

        // A file that changes under a reader causes all sorts of errors. The others can be done without it.
        session::check_cancelled()?;
        let changed = Vec::from_iter(files.extract_if(.., |file| !is_swapping && file.has_changed()));
        if changed.is_empty() {
            return Err(error);
        }
        changed
            .iter()
            .for_each(|file| note(format!("left {} for the next run, since it changed during this one", file.name)));
    }
}

/// The extension of the new files, with its dot. It is that of the old ones, so that a reader's pattern still matches.
fn extension_of(old: &[&TableFile]) -> String {
    let largest = old.iter().max_by_key(|file| file.rows);
    largest
        .and_then(|file| file.path.extension())
        .map(|extension| format!(".{}", extension.display()))
        .unwrap_or_default()
}

/// Refuses an axis that only the names of folders give, with a better message than that the files lack it.
fn check_axes_are_stored(folder: &PartitionFolder, files: &[TableFile], options: &Options) -> Result<()> {
    let (partitions, is_lacking) = (folder.partitions(), !files.is_empty() && files.iter().all(TableFile::lacks_axes));
    match options.columns.iter().find(|column| is_lacking && Partition::find(&partitions, column).is_some()) {
        Some(column) => bail!(refuse(format!(
            "{column:?} is a partition column, so readers already skip files by it; leave it out of `columns`"
        ))),
        None => Ok(()),
    }
}
