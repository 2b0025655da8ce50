//! Values to cells, for callers that want the cells themselves.

use super::block::blocks;
use super::scan::Scan;
use super::{Column, Grid, Report, row_count};
use crate::{Coord, Error};

impl Grid {
    /// Scales the values to cells without computing keys, and writes the cells to `cells[axis][row]`.
    ///
    /// # Errors
    /// Returns the same errors as [`encode`](Self::encode) for bad columns and rows. It also fails if `C` has too few
    /// bits for a cell, or if `cells` does not have a slot for each axis and row.
    pub fn cells<C: Coord>(&self, columns: &[Column], cells: &mut [&mut [C]]) -> Result<Report, Error> {
        self.cells_and_nulls(columns, cells, None)
    }

    /// With `nulls`, which has a cleared flag for each row, a null is no error: its row is flagged, and the null
    /// gets cell 0.
    pub(crate) fn cells_and_nulls<C: Coord>(
        &self,
        columns: &[Column],
        cells: &mut [&mut [C]],
        nulls: Option<&mut [bool]>,
    ) -> Result<Report, Error> {
        let rows = row_count(columns);
        self.curve.check_coord_type::<C>()?;
        self.check_columns(columns, rows)?;
        self.curve.check_columns(cells.iter().map(|cells| cells.len()), rows)?;
        let share = self.threads.share(rows, columns.len());
        let mut cells: Vec<_> = cells.iter_mut().map(|cells| cells.chunks_mut(share)).collect();
        let mut nulls = nulls.map(|nulls| nulls.chunks_mut(share));
        let shares = (0..rows).step_by(share).map(|first| {
            let cells: Vec<&mut [C]> = cells.iter_mut().flat_map(Iterator::next).collect();
            (first, cells, nulls.as_mut().and_then(Iterator::next))
        });
        Report::total(
            self.threads.map(shares, |(first, cells, nulls)| self.cells_of_share(columns, first, cells, nulls)),
        )
    }

    fn cells_of_share<C: Coord>(
        &self,
        columns: &[Column],
        first: usize,
        mut cells: Vec<&mut [C]>,
        mut nulls: Option<&mut [bool]>,
    ) -> Result<Report, Error> {
        let mut scan = Scan::<C>::new(self, columns, nulls.is_some());
        for block in blocks(0..cells[0].len()) {
            scan.load(first + block.start..first + block.end)?;
            scan.with_cells(block.len(), |found| {
                cells.iter_mut().zip(found).for_each(|(cells, found)| cells[block.clone()].copy_from_slice(found));
            });
            if let Some((nulls, found)) = nulls.as_deref_mut().zip(scan.nulls.flags()) {
                nulls[block.clone()].copy_from_slice(&found[..block.len()]);
            }
        }
        Ok(scan.report)
    }
}
