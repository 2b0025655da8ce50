//! The cells of rows in memory, as columns that tiling reorders in place.

use std::ops::Range;

use crate::backend::hints::zeroed;
use crate::backend::sorting::Sortable;
use crate::grid::row_count;
use crate::sort::{Room, split};
use crate::{Column, Error, Grid, Report};

/// Whether the cells of a grid and the numbers of some rows all fit 32 bits.
pub(super) fn are_narrow(grid: &Grid, columns: &[Column]) -> bool {
    grid.curve().bits() <= u32::BITS && u32::try_from(row_count(columns)).is_ok()
}

/// Some points, as a column of cells for each axis and last a column of their rows.
pub(super) struct Points<'a, C>(pub Vec<&'a mut [C]>);

impl<'a, C: Sortable> Points<'a, C> {
    /// Finds the cells of all rows, in their order. A null gets cell 0. Also returns whether each row has a null.
    pub fn of(grid: &Grid, columns: &[Column], room: &'a mut Room<C>) -> Result<(Self, Vec<bool>, Report), Error> {
        let (rows, dims) = (row_count(columns), columns.len());
        grid.check_columns(columns, rows)?;
        let (mut all, mut nulls) =
            (Vec::from_iter(split(room.take(rows * (dims + 1)), vec![rows; dims + 1])), zeroed(rows));
        let report = grid.cells_and_nulls(columns, &mut all[..dims], Some(&mut nulls))?;
        all[dims].iter_mut().enumerate().for_each(|(row, slot)| *slot = C::from_wide(row as u128));
        Ok((Self(all), nulls, report))
    }

    /// Returns the points of the rows with no null, and those of the others.
    pub fn by_nulls(grid: &Grid, columns: &[Column], room: &'a mut Room<C>) -> Result<([Self; 2], Report), Error> {
        let (mut points, nulls, report) = Self::of(grid, columns, room)?;
        if report.nulls > 0 {
            let word = |nulls: &[bool]| nulls.iter().rfold(0, |word, &null| word << 1 | u64::from(!null));
            let (first, mut spare) = (Vec::from_iter(nulls.chunks(64).map(word)), Room::default());
            for column in &mut points.0 {
                C::sorting(grid.curve().backend()).part_by(column, spare.take(nulls.len()), &first);
            }
        }
        Ok((points.split_at((report.rows - report.nulls) as usize), report))
    }

    pub fn axes(&self) -> &[&'a mut [C]] {
        &self.0[..self.0.len() - 1]
    }

    pub fn rows(&self) -> &[C] {
        self.0[self.0.len() - 1]
    }

    pub fn len(&self) -> usize {
        self.rows().len()
    }

    pub fn all(&self) -> Range<usize> {
        0..self.len()
    }

    /// Rows times axes.
    pub fn values(&self) -> usize {
        self.len() * self.axes().len()
    }

    pub fn split_at(self, count: usize) -> [Self; 2] {
        let (first, second) = self.0.into_iter().map(|column| column.split_at_mut(count)).unzip();
        [Self(first), Self(second)]
    }
}
