//! Grows the tree of [`Tiles`] from a sample.

use super::cut::{Cut, Knife, share};
use super::floor::Floor;
use super::points::{Points, are_narrow};
use super::tiles::{MOST_TILES, Node, Tiles};
use crate::backend::sorting::Sortable;
use crate::sort::Room;
use crate::{Column, Error, Grid};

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
        let nodes = if are_narrow(grid, sample) { grow::<u32> } else { grow::<u64> }(grid, sample, tiles)?;
        Ok(Self::from_nodes(grid.clone(), nodes).expect("each cut has two subtrees"))
    }
}

fn grow<C: Sortable>(grid: &Grid, sample: &[Column], tiles: usize) -> Result<Vec<Node>, Error> {
    let mut room = Room::<C>::default();
    let ([points, _], _) = Points::by_nulls(grid, sample, &mut room)?;
    let (floor, mean) = (Floor::new(grid, &points, tiles), points.len() as f64 / tiles as f64);
    Ok(Grower { grid, floor, most_rows: (mean * FULLEST).max(mean.ceil()) }.subtree(points, tiles))
}

struct Grower<'a, C> {
    grid: &'a Grid,
    floor: Floor<C>,
    /// The most sampled rows a tile, after a cut that has gone round equal points.
    most_rows: f64,
}

/// What lies on one side of a cut.
#[derive(Clone, Copy)]
struct Side {
    rows: usize,
    tiles: usize,
}

impl<C: Sortable> Grower<'_, C> {
    fn subtree(&self, mut points: Points<C>, tiles: usize) -> Vec<Node> {
        let Some((cut, side)) = self.cut(&mut points, tiles) else { return vec![Node::Leaf { tiles }] };
        let (threads, values, [below, above]) = (self.grid.threads, points.values(), points.split_at(side.rows));
        let halves =
            threads.join(values, || self.subtree(below, side.tiles), || self.subtree(above, tiles - side.tiles));
        [Node::Cut(cut)].into_iter().chain(halves.into_iter().flatten()).collect()
    }

    /// Parts the points, unless they are to be a leaf. Returns the cut and what lies below it.
    fn cut(&self, points: &mut Points<C>, tiles: usize) -> Option<(Cut, Side)> {
        if tiles < 2 || points.len() < 2 {
            return None;
        }
        let mut knife = Knife::new(self.grid, &self.floor);
        let tiles_below = knife.plan(points, points.all(), tiles);
        let mut side = Side { rows: share(points.len(), tiles_below, tiles).max(1), tiles: tiles_below };
        let [below, equal] = knife.find(points, points.all(), side.rows);
        if below < side.rows {
            side = self.round_equal_points(Side { rows: points.len(), tiles }, [below, below + equal])?;
            knife.find(points, points.all(), side.rows);
        }
        knife.part(points, points.all(), 0);
        Some((knife.cut, side))
    }

    /// Cuts at one of the `ends` of some equal points, and shares the tiles out anew.
    fn round_equal_points(&self, all: Side, ends: [usize; 2]) -> Option<Side> {
        let fullest = |below: &Side| {
            let above = Side { rows: all.rows - below.rows, tiles: all.tiles - below.tiles };
            (below.rows as f64 / below.tiles as f64).max(above.rows as f64 / above.tiles as f64)
        };
        let sides = ends.into_iter().filter(|rows| (1..all.rows).contains(rows)).flat_map(|rows| {
            let fewer = share(all.tiles, rows, all.rows);
            [fewer, fewer + 1].map(|below| Side { rows, tiles: below.clamp(1, all.tiles - 1) })
        });
        sides.min_by(|a, b| fullest(a).total_cmp(&fullest(b))).filter(|side| fullest(side) <= self.most_rows)
    }
}
