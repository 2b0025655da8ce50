//! Grows the tree of [`Tiles`] from a sample.

use super::cut::{Cut, Plan, share};
use super::points::{Cells, Points};
use super::tiles::{MOST_TILES, Node, Tiles};
use crate::{Column, Coord, Error, Grid, Threads};

/// A cut that has to go round equal points may leave tiles this many times as full as the mean.
const FULLEST: f64 = 1.15;

impl Tiles {
    /// Fits a tree that divides the grid into `tiles` boxes, which hold about equal numbers of the rows of `sample`.
    /// Rows with a null or NaN are ignored.
    ///
    /// A larger sample gives more even tiles. With `s` sampled rows for each tile, the sizes of the tiles in the whole
    /// data have a relative standard deviation of about `1 / √s`.
    ///
    /// The tree does not depend on the threads, but a later release may fit another one. Save the tree if you need it
    /// to stay the same.
    ///
    /// # Errors
    /// Returns the errors of [`Grid::encode_nullable`], and [`Error::InvalidArgument`] unless `tiles` is from 1 to
    /// 2^30.
    pub fn fit(grid: &Grid, sample: &[Column], tiles: usize) -> Result<Self, Error> {
        if !(1..=MOST_TILES).contains(&tiles) {
            let reason = format!("must be 1 to {MOST_TILES}, not {tiles}");
            return Err(Error::InvalidArgument { name: "tiles", reason });
        }
        let nodes = match grid.curve().bits() {
            ..=32 => grow(grid.threads, Cells::<u32>::of(grid, sample)?, tiles),
            _ => grow(grid.threads, Cells::<u64>::of(grid, sample)?, tiles),
        };
        Ok(Self::from_nodes(grid.clone(), nodes).expect("each cut has two subtrees"))
    }
}

fn grow<C: Coord>(threads: Threads, mut cells: Cells<C>, tiles: usize) -> Vec<Node> {
    let mut rows = cells.drop_nulls();
    let mean = cells.points() as f64 / tiles as f64;
    Grower { threads, most_rows: (mean * FULLEST).max(mean.ceil()) }.subtree(Points::new(&mut cells, &mut rows), tiles)
}

struct Grower {
    threads: Threads,
    /// The most sampled rows a tile, after a cut that has gone round equal points.
    most_rows: f64,
}

/// What lies on one side of a cut.
#[derive(Clone, Copy)]
struct Side {
    rows: usize,
    tiles: usize,
}

impl Grower {
    fn subtree<C: Coord>(&self, points: Points<C>, tiles: usize) -> Vec<Node> {
        let Some((cut, side)) = self.cut(&points, tiles) else { return vec![Node::Leaf { tiles }] };
        let values = points.values();
        let [below, above] = cut.part(points, side.rows, 0);
        let halves =
            self.threads.join(values, || self.subtree(below, side.tiles), || self.subtree(above, tiles - side.tiles));
        [Node::Cut(cut)].into_iter().chain(halves.into_iter().flatten()).collect()
    }

    /// The cut and what lies below it, unless the points are to be a leaf.
    fn cut<C: Coord>(&self, points: &Points<C>, tiles: usize) -> Option<(Cut, Side)> {
        if tiles < 2 || points.len() < 2 {
            return None;
        }
        let plan = Plan::new(points, tiles);
        let rank = share(points.len(), plan.tiles_below, tiles).max(1);
        let found = plan.find(points, rank);
        if found.below == rank {
            return Some((found.cut, Side { rows: rank, tiles: plan.tiles_below }));
        }

        // The rank falls among equal points. Cut before or after them, and share the tiles out anew.
        let fullest = |below: &Side| {
            let above = Side { rows: points.len() - below.rows, tiles: tiles - below.tiles };
            (below.rows as f64 / below.tiles as f64).max(above.rows as f64 / above.tiles as f64)
        };
        let ends = [found.below, found.below + found.equal.len()].into_iter();
        let sides = ends.filter(|rows| (1..points.len()).contains(rows)).flat_map(|rows| {
            let fewer = share(tiles, rows, points.len());
            [fewer, fewer + 1].map(|below| Side { rows, tiles: below.clamp(1, tiles - 1) })
        });
        let side = sides.min_by(|a, b| fullest(a).total_cmp(&fullest(b)))?;
        (fullest(&side) <= self.most_rows).then(|| (plan.find(points, side.rows).cut, side))
    }
}
