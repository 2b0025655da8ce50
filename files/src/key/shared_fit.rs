//! A fit that tasks add their chunks to, in any order, and that ranks the axes which outliers would stretch.

use std::sync::{Mutex, PoisonError};

use hcurve::layout::RowSample;
use hcurve::{Column, Error, Grid, GridFit, GridOptions, Outliers, Scale};

use super::warnings;
use crate::axes::{Axes, views};
use crate::base::session::warn;
use crate::job::{Command, Job};

/// The rows that are checked for outliers, at most.
const CHECKED_ROWS: usize = 1 << 16;

/// Each task fits its own rows, and holds the lock only to merge them.
pub struct SharedFit {
    options: GridOptions,
    blank: GridFit,
    seen: Mutex<GridFit>,
    /// The axes that outliers could stretch, and a sample if there are any.
    watched: Vec<usize>,
    sample: Option<Mutex<RowSample>>,
    /// Whether the user chose no scale. If they chose one, it stands, and outliers get a warning.
    may_rank: bool,
}

impl SharedFit {
    /// A fit that has seen no row, but knows the types of the `axes`.
    pub fn new(options: &GridOptions, axes: &Axes) -> Result<Self, Error> {
        let (options, mut blank) = (options.clone(), GridFit::new(options)?);
        blank.update(&views(&axes.empty_arrays())?)?;
        Ok(Self { options, seen: blank.clone().into(), blank, watched: Vec::new(), sample: None, may_rank: false })
    }

    /// The same fit, set to look for outliers on the linear axes that take their bounds from the rows.
    pub fn watching(self, job: &Job, is_bounded: &[bool]) -> Result<Self, Error> {
        let (dims, may_rank, blank) = (is_bounded.len(), job.options.scale.is_empty(), self.grid().ok());
        let is_linear = |axis: usize| blank.as_ref().is_some_and(|blank| blank.axes()[axis].scale() == Scale::Linear);
        let watched = Vec::from_iter((0..dims).filter(|&axis| !is_bounded[axis] && is_linear(axis)));
        if dims < 2 || watched.is_empty() || job.options.same_scale || !may_rank && job.command == Command::Inspect {
            return Ok(self);
        }
        // The size may not follow the memory limit, since the keys would then depend on that.
        let sample = RowSample::new(dims, CHECKED_ROWS * size_of::<u64>() * (dims + 1).min(16))?;
        Ok(Self { watched, sample: Some(sample.into()), may_rank, ..self })
    }

    /// Whether the grid depends on the rows.
    pub fn needs_rows(&self) -> bool {
        self.blank.needs_rows()
    }

    /// Adds some rows, which start at `first_row` of their file.
    pub fn update(&self, first_row: u64, columns: &[Column]) -> Result<(), Error> {
        let mut part = self.blank.clone();
        part.update(columns)?;
        if let Some(sample) = &self.sample {
            // Rows of several files share their numbers. That does no harm, since the sample's order does not count.
            sample.lock().unwrap_or_else(PoisonError::into_inner).update(first_row, columns)?;
        }
        self.seen.lock().unwrap_or_else(PoisonError::into_inner).merge(&part)
    }

    /// The grid of the rows so far, whatever outliers they have.
    pub fn grid(&self) -> Result<Grid, Error> {
        self.seen.lock().unwrap_or_else(PoisonError::into_inner).finish()
    }

    /// Call this once, after all rows. If some axes need ranks, it returns a new fit that has to see all rows again.
    pub fn with_ranks(&self, axes: &Axes) -> Result<Option<Self>, Error> {
        let grid = self.grid()?;
        let mut outliers = Outliers::new(&grid, self.watched.iter().copied());
        if let Some(sample) = &self.sample {
            let sample = sample.lock().unwrap_or_else(PoisonError::into_inner);
            outliers.sample(&sample.columns(), sample.len())?;
        }
        let stretched = outliers.stretched();
        if self.may_rank && !stretched.is_empty() {
            let rank = |options: GridOptions, (axis, _): (usize, _)| options.axis_scale(axis, Scale::Rank);
            return Self::new(&stretched.into_iter().fold(self.options.clone(), rank), axes).map(Some);
        }
        warnings::outliers(&grid, stretched).into_iter().for_each(warn);
        Ok(None)
    }
}
