//! [`Tiles`]: a tree of cuts.

use std::ops::Range;

use super::cut::Cut;
use crate::{Grid, Threads};

/// The most tiles of a tree. Twice as many nodes still have `u32` numbers.
pub(super) const MOST_TILES: usize = 1 << 30;

/// A tree of cuts that parts all cells of a grid into boxes, for tiling rows that do not fit in memory.
///
/// [Fit](Self::fit) it to a [sample](super::RowSample), [assign](Self::assign) each batch of rows to its leaves, and
/// sort the rows by leaf and key. The leaves are numbered in the order of the tree, so a subtree is a range of them,
/// and a box too.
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
#[derive(Clone, Debug, PartialEq)]
pub struct Tiles {
    pub(super) grid: Grid,
    /// Each cut is followed by the subtree below it, and then by the one above.
    pub(super) nodes: Vec<Node>,
    /// What a walk needs of each node.
    pub(super) steps: Vec<Step>,
    /// The most cuts on the way to a leaf.
    pub(super) depth: usize,
    leaves: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Node {
    Cut(Cut),
    Leaf { tiles: usize },
}

/// A node in a fixed size. A leaf leads to itself, so that all rows can take the same number of steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Step {
    /// The first cell of the cut, on `axis`.
    pub cell: u64,
    pub axis: u32,
    /// The nodes below and above the cut.
    pub next: [u32; 2],
    /// The number of the subtree's first leaf.
    pub first_leaf: u32,
}

impl Tiles {
    /// `None` unless the nodes are exactly one tree.
    pub(super) fn from_nodes(grid: Grid, nodes: Vec<Node>) -> Option<Self> {
        /// A subtree that is still to come.
        struct Open {
            /// The cut that it lies above. A subtree below a cut needs no link: it is the next node.
            above: Option<usize>,
            depth: usize,
        }
        let (mut steps, mut leaves, mut deepest) = (Vec::<Step>::new(), Vec::new(), 0);
        let mut open = vec![Open { above: None, depth: 0 }];
        for (index, node) in nodes.iter().enumerate() {
            let Open { above, depth } = open.pop()?;
            let (number, first_leaf) = (u32::try_from(index).ok()?, leaves.len() as u32);
            if let Some(cut) = above {
                steps[cut].next[1] = number;
            }
            deepest = deepest.max(depth);
            steps.push(match node {
                Node::Cut(cut) => {
                    open.extend([Some(index), None].map(|above| Open { above, depth: depth + 1 }));
                    Step { cell: cut.cells[0], axis: cut.axis as u32, next: [number + 1; 2], first_leaf }
                }
                Node::Leaf { tiles } => {
                    leaves.push(*tiles);
                    Step { cell: u64::MAX, axis: 0, next: [number; 2], first_leaf }
                }
            });
        }
        open.is_empty().then_some(Self { grid, nodes, steps, depth: deepest, leaves })
    }

    /// The grid whose cells the tree cuts.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The same tiles, with [`assign`](Self::assign) on `threads`. Fitted ones start with their grid's.
    #[must_use]
    pub fn with_threads(self, threads: Threads) -> Self {
        Self { grid: self.grid.with_threads(threads), ..self }
    }

    /// For each leaf, how many of the tiles asked for it stands for.
    ///
    /// That is 1, but where the sample ran out, or where points that are equal on every axis allow no cut that is
    /// nearly even. Cut such a leaf by size, or with [`Layout::tiled`](super::Layout::tiled) once it is in memory.
    pub fn leaves(&self) -> &[usize] {
        &self.leaves
    }

    /// The leaves of the largest subtrees that stand for at most `most_tiles` tiles each, in order. A leaf that
    /// stands for more is alone.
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
