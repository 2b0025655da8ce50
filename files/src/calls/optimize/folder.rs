//! `optimize` for a plain folder, whose files are swapped here.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

use super::retile::{Retiling, Rewrite};
use super::tally::{Optimized, Tally};
use crate::base::session::{self, note, risk, warn};
use crate::base::words::count;
use crate::destination::LockedFolder;
use crate::growth::{self, TableFile};
use crate::job::TableSchema;
use crate::metadata::loads;
use crate::options::{Options, refuse};
use crate::paths::{self, OUR_PREFIX, Partition, PartitionFolder, WORK_FOLDER, last_name, up_to_top};
use crate::read::Place;

/// Optimizes each folder under `root`, one after the other. If any of them is refused, none is changed.
pub fn optimize(root: &Path, options: &Options, dry_run: bool) -> Result<Optimized> {
    let (folders, linked) = PartitionFolder::all_under(root)?;
    // First of all, since a failure further on must not leave any partition with doubled rows.
    for folder in folders.iter().filter(|folder| !dry_run && folder.real.join(WORK_FOLDER).exists()) {
        LockedFolder::take(folder)?;
    }
    let (mut sets, mut others) = (Vec::new(), Vec::new());
    for folder in &folders {
        let listed = folder.files(&linked)?;
        others.extend(listed.others.iter().map(|other| folder.name_of(other)));
        let names = Vec::from_iter(listed.parquet.values().flatten().map(|path| (path, folder.name_of(path))));
        paths::refuse_twins(names.iter().map(|(path, name)| (path.as_path(), name.as_str())))?;
        sets.extend(listed.parquet.into_keys().map(|extension| (folder, extension)));
    }

    let mut run =
        FolderRun { options, dry_run, folders: &folders, linked, models: HashMap::new(), tally: Tally::default() };
    let (is_alone, mut due) = (sets.len() == 1, Vec::new());
    for (folder, extension) in sets {
        if (is_alone && !dry_run) || run.visit(folder, &extension, false)? {
            due.push((folder, extension));
        }
    }
    due.iter().try_for_each(|(folder, extension)| run.visit(folder, extension, true).map(drop))?;
    run.tally.check_axes()?;
    if let Some(first) = others.first() {
        let files = count(others.len() as u64, "file");
        note(format!(
            "left alone {files}, such as {first}, since hcurve rewrites only Parquet files that have one name"
        ));
    }
    Ok(run.tally.finish())
}

/// One call, on its way through the folders of a table.
struct FolderRun<'a> {
    options: &'a Options,
    dry_run: bool,
    folders: &'a [PartitionFolder],
    /// The files that have a second name.
    linked: HashSet<PathBuf>,
    /// A tiled file, by the top of its table and its extension. None if the table had none.
    models: HashMap<(PathBuf, String), Option<TableFile>>,
    tally: Tally,
}

impl FolderRun<'_> {
    /// Plans for the files of `folder` that have this `extension`, and rewrites some if it `writes`.
    ///
    /// Returns whether a rewrite is still to be done. Otherwise the files have been counted.
    fn visit(&mut self, folder: &PartitionFolder, extension: &str, writes: bool) -> Result<bool> {
        let (name, options) = (folder.shown.display().to_string(), self.options);
        let locked = if self.dry_run { None } else { LockedFolder::take(folder)? };
        if !self.dry_run && locked.is_none() {
            warn(format!("left {name} alone, since another run of hcurve is working on it"));
            return Ok(false);
        }
        paths::refuse_unfinished_swap(&folder.real)?;
        let paths = folder.files(&self.linked)?.parquet.remove(extension).unwrap_or_default();
        let mut files = growth::survey(&paths, &folder.shown, options)?;
        check_axes_are_stored(folder, &files, options)?;
        let is_new = !files.iter().any(TableFile::is_model);
        let like = if is_new { self.model(folder, extension)? } else { None };
        let schema = like.map_or(TableSchema::Merged, |file| TableSchema::Like(file.input()));
        loop {
            let partition = Retiling { name: &name, files: &files, folder: &folder.real, schema: &schema, options };
            let mut is_swapping = false;
            let attempt = partition.plan().and_then(|rewrite| {
                let Some(mut rewrite) = rewrite else { return Ok(Some((Vec::new(), 0))) };
                list_loads(&partition, &mut rewrite)?;
                check_readers(&partition, &rewrite, folder)?;
                let Some(locked) = locked.as_ref().filter(|_| writes) else {
                    return Ok(self.dry_run.then_some((rewrite.taken, 0)));
                };
                let old = Vec::from_iter(rewrite.taken.iter().map(|file| (&*file.path, file.stamp)));
                let new_files = locked.replace(&old, extension, |numbering| {
                    partition.write(&rewrite, numbering)?;
                    is_swapping = !rewrite.taken.iter().any(|file| file.has_changed());
                    ensure!(is_swapping, "a file in {name} changed while it was read");
                    Ok(())
                })?;
                if new_files.is_none() {
                    note(format!("left {name} for the next run, since one of its files was replaced just now"));
                }
                Ok(Some(new_files.map(|new_files| (rewrite.taken, new_files)).unwrap_or_default()))
            });
            let error = match attempt {
                Ok(done) => return Ok(done.map(|(taken, new)| self.tally.add(&files, &taken, new)).is_none()),
                Err(error) => error,
            };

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

    /// A tiled file with this `extension` in the last partition that has one, of the table that `folder` belongs to.
    ///
    /// It gives its schema to a partition that has no tiled file of its own.
    fn model(&mut self, folder: &PartitionFolder, extension: &str) -> Result<Option<&TableFile>> {
        let top = |folder: &PartitionFolder| up_to_top(&folder.real).last().unwrap_or(&folder.real).to_owned();
        let key = (top(folder), extension.to_owned());
        if self.models.get(&key).is_none_or(|known| known.as_ref().is_some_and(TableFile::has_changed)) {
            let tiled = |other: &PartitionFolder| {
                let paths = other.files(&HashSet::new())?.parquet.remove(extension).unwrap_or_default();
                let ours = paths.into_iter().find(|path| paths::is_ours(&last_name(path)));
                anyhow::Ok(
                    growth::survey(ours.as_slice(), &other.shown, self.options)?.pop().filter(TableFile::is_model),
                )
            };
            let mut others = self.folders.iter().rev().filter(|other| top(other) == key.0);
            self.models.insert(key.clone(), others.find_map(|other| tiled(other).transpose()).transpose()?);
        }
        Ok(self.models[&key].as_ref())
    }
}

/// Has the new files list the names that the taken ones lose. It refuses a name that is known, or that means something.
fn list_loads(partition: &Retiling, Rewrite { taken, plan, .. }: &mut Rewrite) -> Result<()> {
    let known = BTreeSet::from_iter(partition.files.iter().flat_map(|file| &file.loads).map(String::as_str));
    let new = Vec::from_iter(taken.iter().filter(|file| file.rows > 0 && !file.file_name().starts_with(OUR_PREFIX)));
    if let Some(file) = new.iter().find(|file| known.contains(file.file_name())) {
        bail!(loads::redone(&file.name));
    }
    let names = || new.iter().map(|file| file.file_name());
    // Kinds that were mixed by force say nothing about later loads.
    let is_one_kind = paths::lost_meaning(partition.name, known.iter().copied()).is_none();
    let all = names().chain(known.into_iter().filter(|_| is_one_kind));
    paths::lost_meaning(partition.name, all).map_or(Ok(()), risk)?;
    let listed = plan.table.loads.entry(PathBuf::new()).or_default();
    listed.extend(names().filter(|name| !paths::is_made_up(name)).map(Into::into));
    Ok(())
}

/// Refuses a rewrite after which the readers of the folder would find other columns or values.
fn check_readers(partition: &Retiling, Rewrite { taken, plan, .. }: &Rewrite, folder: &PartitionFolder) -> Result<()> {
    let (partitions, fields) = (folder.partitions(), plan.table.schema.fields());
    for (source, places) in plan.table.sources() {
        let mut lacking = fields.iter().zip(places).filter(|(_, place)| matches!(place, Place::Missing));
        if let Some((field, _)) = lacking.find(|(field, _)| Partition::find(&partitions, field.name()).is_some()) {
            bail!(
                "{} takes {:?} from its folder's name, but other files store that column; have your loader leave it \
                 out, or tile the whole table again",
                source.name,
                field.name()
            );
        }
    }
    // Most readers take the columns from the first file.
    let first_left = partition.files.iter().find(|file| !file.is_among(taken));
    match first_left.filter(|file| file.lacks_axes() && file.file_name() < OUR_PREFIX) {
        Some(odd) if !partition.files[0].lacks_axes() => risk(format!(
            "{} lacks one of `columns`, and readers would go by its columns once it is the first file; move it away, \
             or pass `union_by_name`",
            odd.name
        )),
        _ => Ok(()),
    }
}

/// Refuses an axis that only the names of folders give, with a better message than that the files lack it.
fn check_axes_are_stored(folder: &PartitionFolder, files: &[TableFile], options: &Options) -> Result<()> {
    if files.is_empty() || !files.iter().all(TableFile::lacks_axes) {
        return Ok(());
    }
    let partitions = folder.partitions();
    let given = options.columns.iter().find(|column| Partition::find(&partitions, column).is_some());
    let Some(column) = given else { return Ok(()) };
    bail!(refuse(format!(
        "{column:?} is a partition column, so readers already skip files by it; leave it out of `columns`"
    )))
}
