//! The table that is looked at, with its axes and its grid.

use anyhow::Result;
use hcurve::Grid;

use crate::axes::Axes;
use crate::job::Job;
use crate::key::fit;
use crate::plan::KeyPlan;
use crate::read::Table;

/// A table under a grid.
pub struct Inspected {
    /// The input.
    pub table: Table,
    /// Its axes.
    pub axes: Axes,
    /// Their cells, and the curve.
    pub grid: Grid,
}

impl Inspected {
    /// Opens the inputs and settles the grid. `check` sees the number of axes before any long pass over the rows.
    pub fn open(job: Job, check: impl FnOnce(usize) -> Result<()>) -> Result<Self> {
        let mut table = Table::open(job)?;
        let mut keys = KeyPlan::new(&table)?;
        check(keys.axes.all.len())?;
        keys.settle_types(&mut table)?;
        Ok(Self { grid: fit(&table, &keys, None)?.grid, table, axes: keys.axes })
    }
}
