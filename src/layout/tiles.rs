//! [`Tiles`]: a tree of cuts.

use std::ops::Range;

use super::cut::Cut;
use super::starts::Starts;
use super::step::Step;
use crate::{Grid, Threads};

/// The most tiles of a tree. Twice as many nodes still have `u32` numbers.
pub(super) const MOST_TILES: usize = 1 << 30;

/// A division of a grid into boxes, for tiling more rows than fit in memory.
///
/// The division is a tree. Each inner node cuts a box in two, and each *leaf* is a box that is cut no further, which is
/// normally one tile. To tile a table:
///
/// 1. [Fit](Self::fit) the tree to a [sample](super::RowSample) of the rows.
/// 2. [Assign](Self::assign) each batch of rows to the leaves.
/// 3. Sort the rows by leaf, and within each leaf by key.
///
/// ```
/// use hcurve::layout::{RowSample, Tiles};
/// use hcurve::{Column, Grid, GridOptions};
///
/// let xs: Vec<f64> = (0..10_000).map(f64::from).collect();
/// let columns = [Column::new(&xs)];
/// let grid = Grid::fit(&columns, &GridOptions::new(1))?;
/// let mut sample = RowSample::new(1, 32 << 10)?;
/// sample.update(0, &columns)?;
///
/// let tiles = Tiles::fit(&grid, &sample.columns(), 4)?;
/// let mut leaves = [0; 3];
/// tiles.assign(&[Column::new(&[10.0, 9_990.0, f64::NAN])], &mut leaves)?;
/// assert_eq!(leaves, [0, 3, 4]);
/// # Ok::<(), hcurve::Error>(())
/// ```
///
/// The leaves are numbered in the order of the tree. So the leaves of a subtree have consecutive numbers, and together
/// they form a box too.
#[derive(Clone, Debug, PartialEq)]
pub struct Tiles {
    pub(super) grid: Grid,
    /// Each cut is followed by the subtree below it, and then by the one above.
    pub(super) nodes: Vec<Node>,
    /// What a walk needs of each node.
    pub(super) steps: Vec<Step>,
    pub(super) starts: Starts,
    leaves: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Node {
    Cut(Cut),
    Leaf { tiles: usize },
}

impl Tiles {
    /// `None` unless the nodes are exactly one tree.
    pub(super) fn from_nodes(grid: Grid, nodes: Vec<Node>) -> Option<Self> {
        let (mut steps, mut leaves) = (Vec::<Step>::new(), Vec::new());
        // For each subtree that is still to come, the cut that it lies above. One below a cut is simply the next node.
        let mut open: Vec<Option<usize>> = vec![None];
        for (index, node) in nodes.iter().enumerate() {
            let above = open.pop()?;
            let (number, first_leaf) = (u32::try_from(index).ok()?, leaves.len() as u32);
            if let Some(cut) = above {
                steps[cut].next[1] = number;
            }
            steps.push(match node {
                Node::Cut(cut) => {
                    open.extend([Some(index), None]);
                    Step { cell: cut.cells[0], axis: cut.axis as u32, next: [number + 1; 2], first_leaf }
                }
                Node::Leaf { tiles } => {
                    leaves.push(*tiles);
                    Step { cell: 0, axis: 0, next: [0; 2], first_leaf }
                }
            });
        }
        open.is_empty().then(|| Self { starts: Starts::new(grid.curve(), &steps), grid, nodes, steps, leaves })
    }

    /// Returns the grid whose cells the tree cuts.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// Returns the same tiles, set to run [`assign`](Self::assign) on `threads`. Until you call this, fitted tiles use
    /// the threads of their grid.
    #[must_use]
    pub fn with_threads(self, threads: Threads) -> Self {
        Self { grid: self.grid.with_threads(threads), ..self }
    }

    /// Returns, for each leaf, how many of the requested tiles it stands for.
    ///
    /// That is normally 1. It is more where the fit could not cut further, because the sample ran out, or because too
    /// many points are equal on every axis. Cut the rows of such a leaf into groups by size, or with
    /// [`Layout::tiled`](super::Layout::tiled) once they are in memory.
    pub fn leaves(&self) -> &[usize] {
        &self.leaves
    }

    /// Divides the tree into the largest subtrees that stand for at most `most_tiles` tiles each, and returns the range
    /// of leaves of each, in order.
    ///
    /// Each subtree is a box, so it can become a file of its own. A leaf that stands for more than `most_tiles` tiles
    /// is a subtree by itself.
    pub fn subtrees(&self, most_tiles: usize) -> Vec<Range<usize>> {
        let (mut subtrees, mut open) = (Vec::new(), vec![(0, 0..self.leaves.len())]);
        while let Some((node, leaves)) = open.pop() {
            if leaves.len() == 1 || self.leaves[leaves.clone()].iter().sum::<usize>() <= most_tiles {
                subtrees.push(leaves);
                continue;
            }
            let [below, above] = self.steps[node].next.map(|next| next as usize);
            let middle = self.steps[above].first_leaf as usize;
            open.extend([(above, middle..leaves.end), (below, leaves.start..middle)]);
        }
        subtrees
    }
}
