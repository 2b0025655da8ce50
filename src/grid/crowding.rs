//! [`Crowding`]: tells when a grid is too coarse for its data.

use std::ops::Range;

use super::block::{BLOCK, blocks};
use super::sample::{GOLDEN, Smallest, mix, mix_block};
use super::scan::{Reader, Scan};
use super::{Column, Grid, Scale, row_count};
use crate::{Backend, Coord, Error};

/// Finds out whether a grid is too coarse for its data, so that most points share a cell.
///
/// Points in the same cell get the same key, so the curve cannot order them. That happens, for example, when one far
/// outlier makes linear scaling squeeze all other points into a few cells:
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
///
/// A `Crowding` counts the distinct points, and the distinct cells that they fall in. It takes any number of batches in
/// constant memory. The counts are exact below 4,096. Larger counts are estimates, with a standard error of 1.6%.
#[derive(Clone, Debug, Default)]
pub struct Crowding {
    points: Smallest<4096>,
    cells: Smallest<4096>,
}

impl Crowding {
    /// Creates a counter that has seen no rows.
    pub fn new() -> Self {
        Self::default()
    }

    /// Counts the rows of a batch, except those with a null or NaN. Pass the same grid in every call.
    ///
    /// # Errors
    /// Returns the errors of [`Grid::encode_nullable`].
    pub fn update(&mut self, grid: &Grid, columns: &[Column]) -> Result<(), Error> {
        grid.check_columns(columns, row_count(columns))?;
        self.add(grid, columns, 0..row_count(columns))
    }

    /// Counts about `rows` rows of a batch, from a few stretches that are spread over it. This is a cheap substitute
    /// for [`update`](Self::update), if you only want to warn of crowding.
    ///
    /// It counts nothing if the grid has no linear axis, because only linear axes get crowded. If a stretch has a value
    /// that an axis refuses, the rest of that stretch is skipped. It is left to the encode to report that value.
    ///
    /// # Errors
    /// Returns an error if the columns do not match the axes in number, length or type.
    pub fn sample(&mut self, grid: &Grid, columns: &[Column], rows: usize) -> Result<(), Error> {
        grid.check_columns(columns, row_count(columns))?;
        for stretch in stretches(grid, columns, rows) {
            _ = self.add(grid, columns, stretch);
        }
        Ok(())
    }

    /// Takes a [`sample`](Self::sample) of one batch, and returns its counts if they are [crowded](Self::is_crowded).
    ///
    /// If they are not, it returns `None`, and usually takes only a fraction of the time of a sample.
    ///
    /// # Errors
    /// Returns the errors of [`sample`](Self::sample).
    pub fn find(grid: &Grid, columns: &[Column], rows: usize) -> Result<Option<Self>, Error> {
        grid.check_columns(columns, row_count(columns))?;
        let is_roomy = if grid.curve().bits() <= 32 { is_roomy::<u32> } else { is_roomy::<u64> };
        if is_roomy(grid, columns, rows) {
            return Ok(None);
        }
        let mut crowding = Self::new();
        crowding.sample(grid, columns, rows)?;
        Ok(crowding.is_crowded().then_some(crowding))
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
            self.points.add(&points[..rows.len()], scan.nulls.flags());
            self.cells.add(&cells[..rows.len()], scan.nulls.flags());
        }
        Ok(())
    }

    /// Adds the rows that `other` has counted, for example on another thread.
    pub fn merge(&mut self, other: &Self) {
        self.points.add(&other.points.hashes, None);
        self.cells.add(&other.cells.hashes, None);
    }

    /// Returns the number of distinct points.
    pub fn points(&self) -> u64 {
        self.points.distinct()
    }

    /// Returns the number of distinct cells that hold a point.
    pub fn cells(&self) -> u64 {
        self.cells.distinct().min(self.points())
    }

    /// Returns whether there are at least twice as many distinct points as cells that hold them. If so, use rank
    /// scaling, tighter bounds or more bits.
    pub fn is_crowded(&self) -> bool {
        (1..=self.points() / 2).contains(&self.cells())
    }
}

/// The rows that a sample of about `rows` rows takes.
fn stretches(grid: &Grid, columns: &[Column], rows: usize) -> impl Iterator<Item = Range<usize>> {
    const STRETCHES: usize = 4;
    let all = if grid.axes().iter().any(|axis| axis.scale() == Scale::Linear) { row_count(columns) } else { 0 };
    let count = if rows >= all { 1 } else { STRETCHES };
    let (step, length) = (all.div_ceil(count).max(1), rows.min(all).div_ceil(count));
    (0..all).step_by(step).map(move |start| start..all.min(start + length))
}

/// Whether a sample surely has more than half as many cells as rows, so that it cannot be crowded.
///
/// Each cell marks a slot that its hash picks, so there are at least as many cells as marked slots.
fn is_roomy<C: Coord>(grid: &Grid, columns: &[Column], rows: usize) -> bool {
    let sampled: usize = stretches(grid, columns, rows).map(|stretch| stretch.len()).sum();
    let mut slots = vec![0u8; (4 * sampled.min(1 << 20)).next_power_of_two()];
    let (mut scan, mut hashes) = (Scan::<C>::new(grid, columns, true), [0u32; BLOCK]);
    let mut seen = 0;
    for stretch in stretches(grid, columns, rows) {
        seen += stretch.len();
        for rows in blocks(stretch) {
            if scan.load(rows.clone()).is_err() {
                return false;
            }
            let hashes = &mut hashes[..rows.len()];
            scan.with_cells(rows.len(), |axes| hash_cells(grid.backend(), axes, hashes));
            let (nulls, size) = (scan.nulls.flags(), slots.len() as u64);
            for (_, &hash) in hashes.iter().enumerate().filter(|&(row, _)| nulls.is_none_or(|nulls| !nulls[row])) {
                slots[((u64::from(hash) * size) >> 32) as usize] = 1;
            }
        }
        if seen > sampled / 2 && count_ones(&slots) > sampled / 2 {
            return true;
        }
    }
    sampled == 0
}

/// A hash of each row's cells that is quick rather than good. Its high bits are the best.
fn hash_cells<C: Coord>(backend: Backend, axes: &[&[C]], hashes: &mut [u32]) {
    backend.vectorise(
        #[inline(always)]
        || {
            hashes.fill(0);
            for &axis in axes {
                for (hash, cell) in hashes.iter_mut().zip(axis) {
                    let folded = cell.to_wide() as u32 ^ (cell.to_wide() >> 32) as u32;
                    *hash = (hash.rotate_left(16) ^ folded).wrapping_mul((GOLDEN >> 32) as u32);
                }
            }
        },
    );
}

/// The sum of bytes that are 0 or 1. It adds them as bytes, many to an instruction.
fn count_ones(bytes: &[u8]) -> usize {
    bytes.chunks(128).map(|part| usize::from(part.iter().sum::<u8>())).sum()
}
