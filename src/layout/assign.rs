//! Walks rows down the tree of [`Tiles`].

use super::partial::partial_rows;
use super::tiles::{Node, Tiles};
use crate::check::check_buffer;
use crate::grid::block::{BLOCK, blocks};
use crate::grid::row_count;
use crate::grid::scan::Scan;
use crate::sort::widen;
use crate::{Column, Coord, Error, Report};

impl Tiles {
    /// Finds the leaf that each row falls in, and writes its number to `leaves`. A row with a null or NaN gets the
    /// number that follows the last leaf's.
    ///
    /// # Errors
    /// Returns the errors of [`Grid::encode_nullable`](crate::Grid::encode_nullable). It also fails unless `leaves` has
    /// one slot for each row.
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

    /// Does the work of [`assign`](Self::assign), and divides the rows with a null too if there is a `partial` tree,
    /// which was fitted to [`partial_rows`]. The numbers of its leaves follow those of this tree's.
    ///
    /// # Errors
    /// Returns the errors of [`assign`](Self::assign).
    pub fn assign_all(&self, partial: Option<&Self>, columns: &[Column], leaves: &mut [u32]) -> Result<Report, Error> {
        let report = self.assign(columns, leaves)?;
        if let Some(tiles) = partial.filter(|_| report.nulls > 0)
            && let Some(columns) = partial_rows(columns)
        {
            let (first, mut own) = (self.leaves().len() as u32, vec![0; leaves.len()]);
            tiles.assign(&columns, &mut own)?;
            leaves.iter_mut().zip(own).filter(|(leaf, _)| **leaf == first).for_each(|(leaf, own)| *leaf += own);
        }
        Ok(report)
    }

    fn assign_share<C: Coord>(&self, columns: &[Column], first: usize, leaves: &mut [u32]) -> Result<Report, Error> {
        let mut scan = Scan::<C>::new(&self.grid, columns, true);
        for block in blocks(0..leaves.len()) {
            scan.load(first + block.start..first + block.end)?;
            let leaves = &mut leaves[block];
            self.walk(&scan.cells, scan.stride, leaves);
            for (leaf, _) in leaves.iter_mut().zip(scan.nulls.flags().unwrap_or(&[])).filter(|&(_, &null)| null) {
                *leaf = self.leaves().len() as u32;
            }
        }
        Ok(scan.report)
    }

    /// Takes all rows down a level at a time: the steps of one row wait for each other, and those of many do not.
    fn walk<C: Coord>(&self, cells: &[C], stride: usize, places: &mut [u32]) {
        self.starts.find(cells, stride, places);
        let (steps, mut open, mut count) = (self.steps.as_slice(), [0; BLOCK], 0);
        for (row, &node) in places.iter().enumerate() {
            open[count % BLOCK] = row;
            count += usize::from(!steps[node as usize].is_leaf());
        }
        // The first `count` of `open` are the rows that have not reached a leaf.
        while count > 0 {
            for index in 0..std::mem::take(&mut count) {
                let row = open[index];
                let (node, own) = (places[row] as usize, &cells[row..]);
                let (step, cell) = (&steps[node], widen(own[steps[node].axis as usize * stride]));
                let is_above = if cell == step.cell { self.tie_is_above(node, own, stride) } else { cell > step.cell };
                places[row] = step.next[usize::from(is_above)];
                open[count % BLOCK] = row;
                count += usize::from(!steps[places[row] as usize].is_leaf());
            }
        }
        places.iter_mut().for_each(|node| *node = steps[*node as usize].first_leaf);
    }

    /// The side of a point that lies on the cut of `node`. It has a cell every `stride`.
    #[cold]
    fn tie_is_above<C: Coord>(&self, node: usize, cells: &[C], stride: usize) -> bool {
        matches!(&self.nodes[node], Node::Cut(cut) if cut.compare(|axis| widen(cells[axis * stride])).is_ge())
    }
}
