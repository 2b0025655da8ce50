//! Chooses files of one partition and tiles their rows into new ones. This is all that folders and Delta tables share.

use std::path::Path;

use anyhow::{Result, ensure};
use arrow_schema::Schema;
use hcurve::{Grid, Scale};
use parquet::arrow::PARQUET_FIELD_ID_META_KEY as FIELD_ID;

use crate::base::session::warn;
use crate::calls::rewrite::write_planned;
use crate::destination::{GridFile, NewFiles, Numbering, Target};
use crate::growth::{self, TableFile};
use crate::job::{Command, Job, TableKind};
use crate::options::{Options, refuse};
use crate::paths::Output;
use crate::plan::{GridSource, Plan};
use crate::read::Place;

/// The options of each job, from those of the call.
pub fn options(asked: &Options) -> Result<Options> {
    ensure!(!asked.columns.is_empty(), refuse("name the columns that your queries filter by with `columns`"));
    // On a linear scale, a column with a long tail is hardly ever cut.
    let is_ranked = asked.scale.is_empty() && !asked.same_scale;
    Ok(Options {
        columns: asked.columns.clone(),
        curve: asked.curve,
        bits: asked.bits,
        scale: if is_ranked { vec![Scale::Rank] } else { asked.scale.clone() },
        bounds: asked.bounds.clone(),
        same_scale: asked.same_scale,
        union_by_name: asked.union_by_name,
        row_group_size: asked.row_group_size,
        file_rows: asked.file_rows,
        compression: asked.compression,
        // The next load will not have a column that is added here, and some readers refuse files that differ.
        add_bbox: Some(asked.add_bbox == Some(true)),
        no_key: true,
        memory: asked.memory,
        temp_dir: asked.temp_dir.clone(),
        threads: asked.threads,
        ..Options::default()
    })
}

/// One partition, as its footers describe it.
pub struct Retiling<'a> {
    /// Its name for messages.
    pub name: &'a str,
    /// Its files.
    pub files: &'a [TableFile],
    /// What sort of table it belongs to.
    pub kind: TableKind,
    /// What [`options`] gave.
    pub options: &'a Options,
}

impl<'a> Retiling<'a> {
    /// The files to rewrite, by the rule.
    pub fn choose(&self) -> Result<Vec<&'a TableFile>> {
        // A file without an axis is taken for another table's, unless the files of this one are known to differ.
        let belongs = |file: &&TableFile| self.options.union_by_name || !file.lacks_axes();
        growth::choose(self.files.iter().filter(belongs), self.options, |some| self.job(some, None))
    }

    /// Refuses whatever can be refused of a rewrite of the `taken` files. Any temporary files are to go in `folder`.
    pub fn plan(&self, taken: &[&TableFile], folder: &Path) -> Result<Plan> {
        let mut job = self.job(taken, Some(Output::files_in(folder, self.name)))?;
        job.temp_dir = self.options.temp_dir.clone().unwrap_or_else(|| folder.into());
        // A filter on the covering would miss the rows of a file that alone has none.
        if self.kind == TableKind::Plain && self.files.iter().any(|file| file.has_bbox) {
            job.options.add_bbox = Some(true);
        }
        let plan = Plan::new(job)?;
        match self.kind {
            TableKind::Logged => check_nothing_changes(&plan)?,
            TableKind::Plain => warn_of_new_covering(&plan),
        }
        Ok(plan)
    }

    /// Writes the rows of the `taken` files to new ones. It changes no file that exists.
    pub fn write(&self, taken: &[&TableFile], numbering: Numbering) -> Result<()> {
        let plan = self.plan(taken, &numbering.folder)?;
        let left = Vec::from_iter(self.files.iter().filter(|file| !file.is_among(taken)));
        let mut rest = growth::rest_of_table(&left, plan.keys.axes.all.len());
        if let GridSource::Fit { is_bounded, .. } = &plan.keys.grid {
            rest.iter_mut().zip(is_bounded).filter(|(_, is_bounded)| **is_bounded).for_each(|(rest, _)| rest.clear());
        }
        let rows = taken.iter().fold(0, |sum: u64, file| sum.saturating_add(file.rows));
        let rescale = |grid: Grid| grid.among(rows, &rest, self.options.same_scale);

        let target =
            Target::NewFiles(NewFiles::new(numbering.clone(), self.name, taken.iter().map(|file| &*file.path))?);
        write_planned(&plan, target, GridFile::create(&plan.table.job, None)?, rescale)?;

        // The old files are about to go, so look at the new ones as the next run will.
        let named = numbering.written().into_iter().map(|path| (path.to_string_lossy().into(), path));
        let written: u64 = growth::survey(named.collect(), self.options)?.iter().map(|file| file.rows).sum();
        ensure!(written == rows, "the old files in {} state {rows} rows, but the new ones have {written}", self.name);
        Ok(())
    }

    fn job(&self, files: &[&TableFile], output: Option<Output>) -> Result<Job> {
        let inputs = files.iter().map(|file| file.input()).collect();
        Job::resolved(Command::Optimize(self.kind), inputs, output, self.options)
    }
}

fn warn_of_new_covering(plan: &Plan) {
    let is_computed = |place: &Place| matches!(place, Place::Boxes { .. });
    if plan.output.origins.contains(&None) || plan.table.sources().any(|(_, places)| places.iter().any(is_computed)) {
        warn(
            "the new files have a bbox column that the loaded ones lack; between a load and the next run, some readers \
             will refuse the folder, and a filter on that column will miss the new rows, so have your loader write it",
        );
    }
}

/// The commit to a log declares that no data has changed. This refuses the merges of which that would not be true.
fn check_nothing_changes(plan: &Plan) -> Result<()> {
    // A table may find its columns by their ids. They would read as null in a file that has lost those.
    let has_ids = |schema: &Schema| schema.fields().iter().all(|field| field.metadata().contains_key(FIELD_ID));
    ensure!(
        has_ids(&plan.output.schema) || !plan.table.declarations.iter().all(|own| has_ids(&own.schema)),
        "{} and other files give their columns different names or field ids, so they cannot be merged",
        plan.table.name()
    );
    for (source, places) in plan.table.sources() {
        let copied = places.iter().filter_map(Place::stored).count();
        let computes = places.iter().any(|place| !matches!(place, Place::Stored(_) | Place::Missing));
        ensure!(
            !computes && copied == source.schema.fields().len(),
            "{} differs from the other files in its bbox covering, so its values would change",
            source.name
        );
    }
    Ok(())
}
