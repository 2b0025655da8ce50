//! Turns columns into cells a block at a time, in buffers that stay in the first-level cache.

use std::ops::Range;

use super::block::{BLOCK, Block, Buffers};
use super::flat::Flat;
use super::{Column, Grid, Report};
use crate::small_slice::with_slice;
use crate::{Backend, Coord, Error};

/// Reads blocks together with their nulls.
pub(crate) struct Reader {
    buffers: Buffers,
    /// For a block whose nulls are covered.
    covered: Buffers,
    nulls: Nulls,
}

/// Which rows of a block have no value.
pub(crate) struct Nulls {
    flags: [bool; BLOCK],
    /// False promises that no flag is set.
    any: bool,
}

impl Nulls {
    pub fn new() -> Self {
        Self { flags: [false; BLOCK], any: false }
    }

    #[inline]
    pub fn clear(&mut self) {
        if std::mem::take(&mut self.any) {
            self.flags.fill(false);
        }
    }

    #[inline]
    fn load(&mut self, column: &Column, rows: Range<usize>) {
        self.clear();
        self.any = column.source.mark_nulls(rows.clone(), &mut self.flags[..rows.len()]);
    }

    #[inline]
    pub fn flags(&self) -> Option<&[bool]> {
        self.any.then_some(&self.flags)
    }

    #[inline(always)]
    pub fn add_nans(&mut self, block: &Block) {
        if let Block::Floats(values) = block {
            let mut any = false;
            for (flag, value) in self.flags.iter_mut().zip(*values) {
                *flag |= value.is_nan();
                any |= value.is_nan();
            }
            self.any |= any;
        }
    }

    #[inline]
    pub fn add(&mut self, other: &Self) {
        if other.any {
            self.flags.iter_mut().zip(other.flags).for_each(|(flag, other)| *flag |= other);
            self.any = true;
        }
    }
}

impl Reader {
    pub fn new(backend: Backend) -> Self {
        Self { buffers: Buffers::new(backend), covered: Buffers::new(backend), nulls: Nulls::new() }
    }

    /// The values of `rows`, and their nulls, which are [covered](Block::covered). NaN is not flagged yet.
    #[inline]
    pub fn read<'s>(&'s mut self, column: &'s Column, rows: Range<usize>) -> (Block<'s>, &'s mut Nulls) {
        self.nulls.load(column, rows.clone());
        (column.source.read(rows, &mut self.buffers).covered(self.nulls.flags(), &mut self.covered), &mut self.nulls)
    }
}

/// The cells of one block of checked columns.
pub(crate) struct Scan<'a, C> {
    grid: &'a Grid,
    columns: &'a [Column<'a>],
    nullable: bool,
    reader: Reader,
    flat: Option<Flat<'a>>,
    /// `stride` cells for each axis, which may be more than the block has rows.
    pub cells: Vec<C>,
    pub stride: usize,
    /// The rows with a null on any axis.
    pub nulls: Nulls,
    pub report: Report,
}

impl<'a, C: Coord> Scan<'a, C> {
    /// Unless `nullable`, a null is an error.
    pub fn new(grid: &'a Grid, columns: &'a [Column<'a>], nullable: bool) -> Self {
        let stride = super::row_count(columns).clamp(1, BLOCK);
        let (reader, cells) = (Reader::new(grid.backend()), vec![C::default(); stride * columns.len()]);
        let flat = Flat::new(grid, columns);
        Self { grid, columns, nullable, reader, flat, cells, stride, nulls: Nulls::new(), report: Report::default() }
    }

    /// Finds the cells of `rows`. An error names the first bad row, and its first bad axis.
    pub fn load(&mut self, rows: Range<usize>) -> Result<(), Error> {
        self.nulls.clear();
        let mut first_bad: Option<(usize, usize)> = None;
        let (backend, cells) = (self.grid.backend(), &mut self.cells);
        let is_done = self.flat.as_ref().is_some_and(|flat| flat.cells(backend, rows.clone(), cells, self.stride));
        for axis in (0..self.columns.len()).filter(|_| !is_done) {
            if let Some(row) = self.load_axis(axis, rows.clone())
                && first_bad.is_none_or(|(first, _)| rows.start + row < first)
            {
                first_bad = Some((rows.start + row, axis));
            }
        }
        if let Some((row, axis)) = first_bad {
            return Err(match self.columns[axis].value(row) {
                Some(value) => Error::ValueOutOfRange { row, axis, value, limit: self.grid.axes[axis].last_cell() },
                None => Error::NullValue { row, axis },
            });
        }
        self.report.rows += rows.len() as u64;
        self.report.nulls += self.nulls.flags().map_or(0, |flags| flags.iter().map(|&null| u64::from(null)).sum());
        Ok(())
    }

    /// Returns the first bad row of the block, if there is one.
    fn load_axis(&mut self, index: usize, rows: Range<usize>) -> Option<usize> {
        let (axis, column) = (&self.grid.axes[index], &self.columns[index]);
        let from = column.value_type().unwrap_or(axis.value_type);
        let cells = &mut self.cells[index * self.stride..][..rows.len()];
        // Not `Reader::read`: the copy of its result would wait for the last block's keys to reach the cache.
        let Reader { buffers, covered, nulls } = &mut self.reader;
        nulls.load(column, rows.clone());
        let block = column.source.read(rows, buffers).covered(nulls.flags(), covered);
        let fast = self.grid.backend().vectorise(
            #[inline(always)]
            || axis.cells_fast(&block, from, cells),
        );
        // What lies under a null must not count as clamped.
        let fast = fast.filter(|strays| strays.clamped == 0 || !nulls.any);
        if fast.is_none_or(|strays| strays.has_nan) {
            nulls.add_nans(&block);
        }
        let mut refused = None;
        match fast {
            Some(strays) => self.report.clamped += strays.clamped,
            None => match axis.cells_exact(&block, from, nulls.flags(), cells) {
                Ok(found) => self.report += Report { rounded_axis: (found.rounded > 0).then_some(index), ..found },
                Err(row) => refused = Some(row),
            },
        }
        for (cell, &null) in cells.iter_mut().zip(nulls.flags().unwrap_or(&[])) {
            *cell = if null { C::default() } else { *cell };
        }
        self.nulls.add(nulls);
        let null = nulls.flags().filter(|_| !self.nullable).and_then(|flags| flags.iter().position(|&null| null));
        null.into_iter().chain(refused).min()
    }

    /// Lends the first `rows` cells of each axis.
    #[inline]
    pub fn with_cells<R>(&self, rows: usize, work: impl FnOnce(&[&[C]]) -> R) -> R {
        with_slice(self.columns.len(), |axis| &self.cells[axis * self.stride..][..rows], |axes| work(axes))
    }
}
