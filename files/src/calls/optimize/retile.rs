//! Chooses files of one partition and tiles their rows into new ones. This is all that folders and Delta tables share.

use std::path::Path;

use anyhow::{Result, ensure};
use hcurve::{Grid, Scale};

use crate::base::format::Format;
use crate::base::session::risk;
use crate::calls::rewrite::write_planned;
use crate::destination::{Access, Grant, GridFile, NewFiles, Numbering, Target};
use crate::growth::{self, Layout, TableFile};
use crate::job::{Command, Job, TableSchema};
use crate::options::{Options, refuse};
use crate::paths::{Location, Output};
use crate::plan::{GridSource, Plan};
use crate::read::{Outgrown, Place};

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
    /// Its folder, where any temporary files go.
    pub folder: &'a Path,
    /// What the table's log or its other partitions say of the columns.
    pub schema: &'a TableSchema,
    /// What [`options`] gave.
    pub options: &'a Options,
}

/// A rewrite of which all that can be refused has been.
pub struct Rewrite<'a> {
    /// The files whose rows it tiles.
    pub taken: Vec<&'a TableFile>,
    /// How it does so.
    pub plan: Plan,
    /// The new files get the access of the taken ones.
    grant: Grant,
}

impl<'a> Retiling<'a> {
    /// Chooses files by the rule, and plans their rewrite. None if no row is new.
    ///
    /// The new files get the schema of the log, or else that of the tiled files. If those cannot hold the new rows, all
    /// files are rewritten, so that the partition always has one schema.
    pub fn plan(&self) -> Result<Option<Rewrite<'a>>> {
        // A file without an axis is taken for another table's, unless the files of this one are known to differ.
        let is_own = |file: &&TableFile| self.options.union_by_name || !file.lacks_axes() || file.rows == 0;
        let files = || self.files.iter().filter(is_own);
        let is_logged = matches!(self.schema, TableSchema::Logged(_));
        let loose = || if is_logged { self.schema.clone() } else { TableSchema::Merged };
        let mut taken = growth::choose(files(), self.options, |some| self.job(some, loose(), None))?;
        if taken.is_empty() {
            return Ok(None);
        }
        let tiled = files().filter(|file| file.is_model() && !is_logged).max_by_key(|file| file.rows);
        let plan = |taken: &[&TableFile], like| {
            let output = Output::new(self.name, Location::Folder(self.folder.into()), Format::Parquet);
            let mut job = self.job(taken, like, Some(output))?;
            job.temp_dir = self.options.temp_dir.clone().unwrap_or_else(|| self.folder.into());
            Plan::new(job)
        };
        let plan = match plan(&taken, tiled.map_or(self.schema.clone(), |file| TableSchema::Like(file.input()))) {
            Err(error) if error.is::<Outgrown>() => {
                taken = files().collect();
                ensure!(
                    tiled.is_some() || self.options.union_by_name,
                    "the files in {} need other columns or types than the other partitions have; tile the whole \
                     table again, or pass `union_by_name` to let the partitions differ",
                    self.name
                );
                plan(&taken, loose())?
            }
            planned => planned?,
        };
        let lacks_boxes = |places: &[Place]| places.iter().any(|place| matches!(place, Place::Boxes { .. }));
        let lacking = plan.table.sources().find(|(source, places)| {
            lacks_boxes(places)
                && taken.iter().any(|file| file.name == source.name && matches!(file.layout, Layout::Untiled))
        });
        if let Some((source, _)) = lacking.filter(|_| self.options.add_bbox != Some(true)) {
            risk(format!(
                "{} lacks the bbox column that other files have, so a filter on that column misses the rows of such a \
                 load until the next run; have your loader write it, tile the folder again with `no_bbox`",
                source.name
            ))?;
        }
        let grant = Grant { earlier: Access::common(taken.iter().map(|file| &*file.path))?, ..Grant::default() };
        Ok(Some(Rewrite { taken, plan, grant }))
    }

    /// Writes the rows of the taken files to new ones. It changes no file that exists.
    pub fn write(&self, Rewrite { taken, plan, grant }: &Rewrite, numbering: Numbering) -> Result<()> {
        let left = Vec::from_iter(self.files.iter().filter(|file| !file.is_among(taken)));
        let mut rest = growth::rest_of_table(&left, plan.keys.axes.all.len());
        if let GridSource::Fit { is_bounded, .. } = &plan.keys.grid {
            rest.iter_mut().zip(is_bounded).filter(|(_, is_bounded)| **is_bounded).for_each(|(rest, _)| rest.clear());
        }
        let rows = taken.iter().fold(0, |sum: u64, file| sum.saturating_add(file.rows));
        let rescale = |grid: Grid| grid.among(rows, &rest, self.options.same_scale);

        let target = Target::Files(NewFiles::new(numbering.clone(), self.name, grant.clone(), true), None);
        write_planned(plan, target, GridFile::default(), rescale)?;

        // The old files are about to go, so look at the new ones as the next run will.
        let written = growth::survey(&numbering.written(), &numbering.folder, self.options)?;
        let written: u64 = written.iter().map(|file| file.rows).sum();
        ensure!(written == rows, "the old files in {} state {rows} rows, but the new ones have {written}", self.name);
        Ok(())
    }

    fn job(&self, files: &[&TableFile], schema: TableSchema, output: Option<Output>) -> Result<Job> {
        let inputs = files.iter().map(|file| file.input()).collect();
        Ok(Job { schema, ..Job::resolved(Command::Optimize, inputs, output, self.options)? })
    }
}
