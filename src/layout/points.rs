//! The cells of rows in memory, and moving them to either side of a cut.

use std::ops::Range;

use crate::backend::hints::zeroed;
use crate::grid::row_count;
use crate::{Column, Coord, Error, Grid, Report};

/// The cells of all rows of a batch.
pub(super) struct Cells<C> {
    /// `axes[axis][row]`. A row with a null holds anything.
    pub axes: Vec<Vec<C>>,
    pub nulls: Vec<bool>,
    pub report: Report,
}

impl<C: Coord> Cells<C> {
    pub fn of(grid: &Grid, columns: &[Column]) -> Result<Self, Error> {
        let rows = row_count(columns);
        grid.check_columns(columns, rows)?;
        let (mut axes, mut nulls): (Vec<Vec<C>>, _) = (columns.iter().map(|_| zeroed(rows)).collect(), zeroed(rows));
        let mut slices: Vec<&mut [C]> = axes.iter_mut().map(Vec::as_mut_slice).collect();
        let report = grid.cells_and_nulls(columns, &mut slices, Some(&mut nulls))?;
        Ok(Self { axes, nulls, report })
    }

    /// The number of rows with no null.
    pub fn points(&self) -> usize {
        (self.report.rows - self.report.nulls) as usize
    }

    /// Drops the cells of the rows with a null. Returns the row of each point that is left, and then those rows.
    pub fn drop_nulls(&mut self) -> Vec<u64> {
        let mut rows = zeroed(self.nulls.len());
        let (mut next_point, mut next_null) = (0, self.points());
        for (row, &null) in self.nulls.iter().enumerate() {
            let next = if null { &mut next_null } else { &mut next_point };
            rows[*next] = row as u64;
            *next += 1;
        }
        for cells in self.axes.iter_mut().filter(|_| self.report.nulls > 0) {
            let mut nulls = self.nulls.iter();
            cells.retain(|_| nulls.next() == Some(&false));
        }
        rows
    }
}

/// Some points, which tiling reorders in place.
pub(super) struct Points<'a, C> {
    /// `axes[axis][point]`.
    pub axes: Vec<&'a mut [C]>,
    /// The row of each point.
    pub rows: &'a mut [u64],
}

impl<'a, C: Coord> Points<'a, C> {
    /// `rows` is what [`Cells::drop_nulls`] gave.
    pub fn new(cells: &'a mut Cells<C>, rows: &'a mut [u64]) -> Self {
        let rows = &mut rows[..cells.points()];
        Self { axes: cells.axes.iter_mut().map(Vec::as_mut_slice).collect(), rows }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Rows times axes.
    pub fn values(&self) -> usize {
        self.len() * self.axes.len()
    }

    /// Parts the points into those below a cut, of which there must be `count`, and the others.
    ///
    /// A point's side follows from its cell on `axis`, unless that is `cell` itself: then `tie_is_above` decides.
    /// Only the points on the wrong side move, by swaps. They are listed a block at a time, with no branch on the side.
    pub fn part(
        mut self,
        count: usize,
        axis: usize,
        cell: C,
        tie_is_above: impl Fn(&Self, usize) -> bool,
    ) -> [Self; 2] {
        let (mut early, mut late) = (Misplaced::new(0..count), Misplaced::new(count..self.len()));
        loop {
            let is_above = |point: usize, own: C| if own == cell { tie_is_above(&self, point) } else { own > cell };
            early.refill(self.axes[axis], is_above);
            late.refill(self.axes[axis], |point, own| !is_above(point, own));
            let pairs = early.listed.len().min(late.listed.len());
            if pairs == 0 {
                break;
            }
            let (early, late) = (early.take(pairs), late.take(pairs));
            self.axes.iter_mut().for_each(|cells| swap_all(cells, early, late));
            swap_all(self.rows, early, late);
        }
        let (below, above) = self.axes.into_iter().map(|cells| cells.split_at_mut(count)).unzip();
        let (rows_below, rows_above) = self.rows.split_at_mut(count);
        [Self { axes: below, rows: rows_below }, Self { axes: above, rows: rows_above }]
    }
}

#[inline(always)]
fn swap_all<T>(items: &mut [T], early: &[usize], late: &[usize]) {
    early.iter().zip(late).for_each(|(&a, &b)| items.swap(a, b));
}

/// Points that are tested at a time.
const BLOCK: usize = 256;

/// Finds the points of one side that belong to the other.
struct Misplaced {
    unread: Range<usize>,
    found: [usize; BLOCK],
    /// The part of `found` that has not been taken yet.
    listed: Range<usize>,
}

impl Misplaced {
    fn new(side: Range<usize>) -> Self {
        Self { unread: side, found: [0; BLOCK], listed: 0..0 }
    }

    /// Reads on until some points are listed, or the side ends.
    #[inline(always)]
    fn refill<C: Copy>(&mut self, cells: &[C], is_misplaced: impl Fn(usize, C) -> bool) {
        while self.listed.is_empty() && !self.unread.is_empty() {
            let block = self.unread.start..self.unread.end.min(self.unread.start + BLOCK);
            let mut count = 0;
            for (point, &cell) in block.clone().zip(&cells[block.clone()]) {
                self.found[count % BLOCK] = point;
                count += usize::from(is_misplaced(point, cell));
            }
            (self.unread.start, self.listed) = (block.end, 0..count);
        }
    }

    fn take(&mut self, count: usize) -> &[usize] {
        self.listed.start += count;
        &self.found[self.listed.start - count..self.listed.start]
    }
}
