//! [`Crowding`]: tells when a grid is too coarse for its data.

use std::ops::Range;

use super::block::{BLOCK, blocks};
use super::sample::{Smallest, mix, mix_block};
use super::scan::{Reader, Scan};
use super::{Column, Grid, Scale, row_count};
use crate::Error;

/// Counts distinct points and the distinct cells that they fall in, over any number of batches, in constant memory.
///
/// One far outlier can make linear scaling squeeze all other points into a few cells; this is how to find out.
/// The counts are exact below 4,096, and have a standard error of 1.6% from there.
///
/// ```
/// use hcurve::{Column, Crowding, Grid, GridOptions};
///
/// let xs = [1.0, 2.0, 3.0, 4.0, 5.0, 1e30];
/// let columns = [Column::new(&xs)];
/// let grid = Grid::fit(&columns, &GridOptions::new(1))?;
/// let mut crowding = Crowding::new();
/// crowding.update(&grid, &columns)?;
/// assert_eq!((crowding.points(), crowding.cells(), crowding.is_crowded()), (6, 2, true));
/// # Ok::<(), hcurve::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Crowding {
    points: Smallest<(), 4096>,
    cells: Smallest<(), 4096>,
}

impl Default for Crowding {
    fn default() -> Self {
        Self::new()
    }
}

impl Crowding {
    /// Counts of nothing yet.
    pub fn new() -> Self {
        Self { points: Smallest::new(), cells: Smallest::new() }
    }

    /// Adds the rows of a batch, but for those with a null or NaN. Pass the same grid every time.
    ///
    /// # Errors
    /// Those of [`Grid::encode_nullable`].
    pub fn update(&mut self, grid: &Grid, columns: &[Column]) -> Result<(), Error> {
        grid.check_columns(columns, row_count(columns))?;
        self.add(grid, columns, 0..row_count(columns))
    }

    /// A cheap [`update`](Self::update), for a warning on the side: it adds about `rows` rows of the batch, from a
    /// few stretches spread over it. It adds none if no axis is linear, since only those get crowded, and it passes
    /// over a stretch with a value that an axis refuses, which is for the encode to report.
    ///
    /// # Errors
    /// If the columns do not match the axes in number, length or type.
    pub fn sample(&mut self, grid: &Grid, columns: &[Column], rows: usize) -> Result<(), Error> {
        const STRETCHES: usize = 4;
        let all = row_count(columns);
        grid.check_columns(columns, all)?;
        if grid.axes().iter().any(|axis| axis.scale() == Scale::Linear) {
            let (step, length) = (all.div_ceil(STRETCHES).max(1), rows.min(all).div_ceil(STRETCHES));
            for start in (0..all).step_by(step) {
                _ = self.add(grid, columns, start..all.min(start + length));
            }
        }
        Ok(())
    }

    fn add(&mut self, grid: &Grid, columns: &[Column], rows: Range<usize>) -> Result<(), Error> {
        let (mut scan, mut reader) = (Scan::<u64>::new(grid, columns, true), Reader::new(grid.backend()));
        for rows in blocks(rows) {
            let (mut points, mut cells) = ([0; BLOCK], [0; BLOCK]);
            scan.load(rows.clone())?;
            scan.with_cells(rows.len(), |axes| {
                for (axis, column) in axes.iter().zip(columns) {
                    cells.iter_mut().zip(*axis).for_each(|(hash, &cell)| *hash = mix(*hash, cell));
                    mix_block(&mut points, &reader.read(column, rows.clone()).0);
                }
            });
            for row in (0..rows.len()).filter(|&row| scan.nulls.flags().is_none_or(|nulls| !nulls[row])) {
                self.points.offer(points[row], || ());
                self.cells.offer(cells[row], || ());
            }
        }
        Ok(())
    }

    /// Adds the rows that another thread has counted.
    pub fn merge(&mut self, other: &Self) {
        self.points.merge(&other.points);
        self.cells.merge(&other.cells);
    }

    /// The number of distinct points.
    pub fn points(&self) -> u64 {
        self.points.distinct()
    }

    /// The number of distinct cells that hold a point.
    pub fn cells(&self) -> u64 {
        self.cells.distinct().min(self.points())
    }

    /// Whether there are at least twice as many distinct points as cells, so that most share a cell. Rank
    /// scaling, tighter bounds or more bits will help.
    pub fn is_crowded(&self) -> bool {
        (1..=self.points() / 2).contains(&self.cells())
    }
}
