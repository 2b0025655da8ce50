//! Counts what `optimize` has done, over all partitions.

use anyhow::{Result, bail};

use crate::base::session::warn;
use crate::base::words::count;
use crate::growth::{Layout, TableFile};

/// What [`optimize`](super::optimize) did, or in a dry run would do. Files that it cannot read are not counted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Optimized {
    /// The files whose rows were tiled anew. They are no longer in the table.
    pub rewritten_files: u64,
    /// The rows of those files.
    pub rewritten_rows: u64,
    /// The files that have those rows now. In a dry run it is 0.
    pub new_files: u64,
    /// The files that were left as they were.
    pub left_files: u64,
    /// The rows of those files.
    pub left_rows: u64,
}

/// The counts so far.
#[derive(Default)]
pub struct Tally {
    counts: Optimized,
    /// Whether any file has had all axes.
    has_seen_axes: bool,
    /// The files that were left and lack an axis, and what the first of them lacks.
    lacking: (u64, Option<String>),
}

impl Tally {
    /// Adds one partition: all its `files`, those of them that were `taken`, and how many were written for those.
    pub fn add(&mut self, files: &[TableFile], taken: &[&TableFile], new_files: usize) {
        self.counts.new_files += new_files as u64;
        for file in files {
            let (is_taken, counts) = (file.is_among(taken), &mut self.counts);
            let (files, rows) = match is_taken {
                true => (&mut counts.rewritten_files, &mut counts.rewritten_rows),
                false => (&mut counts.left_files, &mut counts.left_rows),
            };
            (*files, *rows) = (*files + 1, rows.saturating_add(file.rows));
            match &file.layout {
                Layout::LacksAxes(_) if is_taken || file.rows == 0 => {}
                Layout::LacksAxes(reason) => {
                    self.lacking.0 += 1;
                    self.lacking.1.get_or_insert_with(|| format!("{}: {reason}", file.name));
                }
                _ => self.has_seen_axes = true,
            }
        }
    }

    /// Refuses axes that no file has. They are a mistake, unless a table's log declares them.
    pub fn check_axes(&self) -> Result<()> {
        match &self.lacking.1 {
            Some(reason) if !self.has_seen_axes => bail!("{reason}"),
            _ => Ok(()),
        }
    }

    /// The counts. This warns of files that could not be tiled.
    pub fn finish(self) -> Optimized {
        if let (files, Some(reason)) = self.lacking {
            warn(format!(
                "left {} alone that cannot be ordered by all of `columns`; the first is {reason}",
                count(files, "file")
            ));
        }
        self.counts
    }
}
