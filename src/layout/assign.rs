//! Walks rows down the tree of [`Tiles`].

use super::cut::widen;
use super::tiles::{Node, Step, Tiles};
use crate::check::check_buffer;
use crate::grid::block::blocks;
use crate::grid::row_count;
use crate::grid::scan::Scan;
use crate::{Column, Coord, Error, Report};

impl Tiles {
    /// Writes the leaf of each row to `leaves`. A row with a null or NaN gets the number after the last leaf's.
    ///
    /// # Errors
    /// Those of [`Grid::encode_nullable`](crate::Grid::encode_nullable), and if `leaves` does not have a slot for
    /// each row.
    pub fn assign(&self, columns: &[Column], leaves: &mut [u32]) -> Result<Report, Error> {
        let (grid, rows) = (&self.grid, row_count(columns));
        grid.check_columns(columns, rows)?;
        check_buffer(leaves.len(), rows, 1)?;
        let share = grid.threads.share(rows, columns.len());
        Report::total(grid.threads.map(
            leaves.chunks_mut(share).enumerate(),
            |(index, leaves)| match grid.curve().bits() {
                ..=32 => self.assign_share::<u32>(columns, index * share, leaves),
                _ => self.assign_share::<u64>(columns, index * share, leaves),
            },
        ))
    }

    fn assign_share<C: Coord>(&self, columns: &[Column], first: usize, leaves: &mut [u32]) -> Result<Report, Error> {
        let mut scan = Scan::<C>::new(&self.grid, columns, true);
        for block in blocks(0..leaves.len()) {
            scan.load(first + block.start..first + block.end)?;
            let leaves = &mut leaves[block];
            self.walk(scan.cells(), leaves);
            for (leaf, _) in leaves.iter_mut().zip(scan.nulls.flags().unwrap_or(&[])).filter(|&(_, &null)| null) {
                *leaf = self.leaves().len() as u32;
            }
        }
        Ok(scan.report)
    }

    /// Takes all rows down a level at a time: the steps of one row wait for each other, and those of many do not.
    fn walk<C: Coord>(&self, cells: &[C], places: &mut [u32]) {
        let stride = cells.len() / self.grid.curve().dims();
        places.fill(0);
        for _ in 0..self.depth {
            let mut next = 0;
            while let Some(row) = descend(&self.steps, cells, stride, places, next) {
                let node = places[row] as usize;
                let cell_on = |axis: usize| widen(cells[axis * stride + row]);
                let above = matches!(&self.nodes[node], Node::Cut(cut) if cut.compare(cell_on).is_ge());
                (places[row], next) = (self.steps[node].next[usize::from(above)], row + 1);
            }
        }
        places.iter_mut().for_each(|node| *node = self.steps[*node as usize].first_leaf);
    }
}

/// Takes the rows from `first` on one step down. It stops at a row that lies on its cut, and returns that.
#[inline(never)]
fn descend<C: Coord>(steps: &[Step], cells: &[C], stride: usize, places: &mut [u32], first: usize) -> Option<usize> {
    for (node, row) in places[first..].iter_mut().zip(first..) {
        let step = &steps[*node as usize];
        let cell = widen(cells[step.axis as usize * stride + row]);
        if cell == step.cell {
            return Some(row);
        }
        *node = step.next[usize::from(cell > step.cell)];
    }
    None
}
