//! [`Layout`]: rows in memory, tiled or sorted, and cut into groups.

use super::cut::{Plan, share};
use super::cutter::{Cutter, check_size};
use super::points::{Cells, Points};
use crate::backend::hints::zeroed;
use crate::grid::row_count;
use crate::sort::{ByteKeys, sort_rows};
use crate::{Column, Coord, Error, Grid, Report};

/// An order for some rows, and a division of that order into groups.
///
/// Rows with a null or NaN come last, in groups of their own. The [module's page](super) has an example.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Layout {
    /// The indices of the rows, in their new order. Every row occurs once.
    pub order: Vec<u64>,
    /// The places in `order` at which the groups start and end. Group `i` is `order[offsets[i]..offsets[i + 1]]`. The
    /// first offset is 0, and no group is empty.
    pub offsets: Vec<usize>,
    /// The counts of the rows with a null, and of the values outside the grid's bounds.
    pub report: Report,
}

impl Layout {
    /// Divides the rows into tiles of at most `rows` rows each, and sorts each tile by key.
    ///
    /// It makes as few tiles as possible, and their sizes differ by one row at most. The boxes of two tiles, measured
    /// in cells, can share a face, but overlap no further. Rows in the same cell keep their input order, even if they
    /// fill several tiles.
    ///
    /// The tiles do not depend on the threads, but a later release may make other ones.
    ///
    /// Besides the order, the call holds the cells of all rows in memory. A cell takes 4 bytes for each axis, or 8 if
    /// an axis has more than 32 bits. On Linux, large buffers ask for transparent huge pages.
    ///
    /// # Errors
    /// Returns the errors of [`Grid::encode_nullable`]. It also fails if `rows` is 0.
    pub fn tiled(grid: &Grid, columns: &[Column], rows: usize) -> Result<Self, Error> {
        check_size(rows)?;
        match grid.curve().bits() {
            ..=32 => Self::tile_cells(grid, Cells::<u32>::of(grid, columns)?, rows),
            _ => Self::tile_cells(grid, Cells::<u64>::of(grid, columns)?, rows),
        }
    }

    /// Sorts all the rows by key, and cuts them into groups of about `rows` rows.
    ///
    /// A [`Cutter`] chooses where each group ends. `tolerance` is the share by which a group may differ from `rows`,
    /// and 0 gives even groups.
    ///
    /// ```
    /// use hcurve::layout::Layout;
    /// use hcurve::{Column, Grid, GridOptions};
    ///
    /// let columns = [Column::new(&[5, 1, 4, 2, 3])];
    /// let grid = Grid::fit(&columns, &GridOptions::new(1))?;
    /// let sorted = Layout::sorted(&grid, &columns, 2, 0.0)?;
    /// assert_eq!(sorted.order, [1, 3, 4, 2, 0]);
    /// assert_eq!(sorted.offsets, [0, 2, 4, 5]);
    /// # Ok::<(), hcurve::Error>(())
    /// ```
    ///
    /// # Errors
    /// Returns the errors of [`Grid::encode_nullable`] and [`Cutter::new`]. It also fails if `rows` is 0.
    pub fn sorted(grid: &Grid, columns: &[Column], rows: usize, tolerance: f64) -> Result<Self, Error> {
        check_size(rows)?;
        let mut cutter = Cutter::new(grid.curve(), tolerance)?;
        let cells = Cells::<u64>::of(grid, columns)?;
        let mut order = zeroed(row_count(columns));
        grid.argsort_into(columns, &mut order)?;
        let (mut sizes, mut rest) = (Vec::new(), &order[..cells.points()]);
        while !rest.is_empty() {
            let size = cutter.cut(rest.len(), rows, |places| {
                let pick = |cells: &Vec<u64>| places.iter().map(|&place| cells[rest[place] as usize]).collect();
                Ok::<_, Error>(cells.axes.iter().map(pick).collect())
            })?;
            sizes.push(size);
            rest = &rest[size..];
        }
        Ok(Self::with_null_groups(order, sizes, rows, cells.report))
    }

    fn tile_cells<C: Coord>(grid: &Grid, mut cells: Cells<C>, rows: usize) -> Result<Self, Error> {
        let mut order = cells.drop_nulls();
        let mut sizes = vec![0; cells.points().div_ceil(rows)];
        tile(grid, Points::new(&mut cells, &mut order), &mut sizes)?;
        Ok(Self::with_null_groups(order, sizes, rows, cells.report))
    }

    /// `sizes` are those of the groups of points.
    fn with_null_groups(order: Vec<u64>, sizes: Vec<usize>, rows: usize, report: Report) -> Self {
        let mut offsets = vec![0];
        let mut sizes = sizes.into_iter();
        while let Some(&start) = offsets.last().filter(|&&start| start < order.len()) {
            offsets.push(start + sizes.next().unwrap_or(rows.min(order.len() - start)));
        }
        Self { order, offsets, report }
    }
}

/// Orders the rows of `points` as tiles, one for each of `sizes`, and fills those in. No tile is empty.
fn tile<C: Coord>(grid: &Grid, points: Points<C>, sizes: &mut [usize]) -> Result<(), Error> {
    if sizes.len() < 2 {
        sizes.fill(points.len());
        return sort_tile(grid, points);
    }
    let plan = Plan::new(&points, sizes.len());
    let (rank, values) = (share(points.len(), plan.tiles_below, sizes.len()), points.values());
    let found = plan.find(&points, rank);
    // Points that are equal on every axis are parted by their rows.
    let first_row = match rank - found.below {
        0 => 0,
        short => {
            let mut rows: Vec<u64> = found.equal.into_iter().map(|point| points.rows[point]).collect();
            *rows.select_nth_unstable(short).1
        }
    };
    let [below, above] = found.cut.part(points, rank, first_row);
    let (sizes_below, sizes_above) = sizes.split_at_mut(plan.tiles_below);
    let halves = grid.threads.join(values, || tile(grid, below, sizes_below), || tile(grid, above, sizes_above));
    halves.into_iter().collect()
}

/// Puts the rows of one tile in the order of their keys, and ties in their own. The cells stay where they are.
fn sort_tile<C: Coord>(grid: &Grid, points: Points<C>) -> Result<(), Error> {
    let (curve, cells) = (grid.curve(), points.axes.iter().map(|cells| &**cells).collect::<Vec<_>>());
    let mut order = zeroed(points.len());
    if curve.key_bits() <= u64::BITS {
        let mut keys = zeroed::<u64>(points.len());
        curve.encode(&cells, &mut keys)?;
        sort_rows(grid.threads, &keys.as_slice(), &mut order);
        reorder(points.rows, order, |point| keys[point]);
    } else {
        let width = curve.key_bytes();
        let mut bytes = zeroed(points.len() * width);
        curve.encode_bytes(&cells, &mut bytes)?;
        sort_rows(grid.threads, &ByteKeys::new(&bytes, width)?, &mut order);
        reorder(points.rows, order, |point| &bytes[point * width..][..width]);
    }
    Ok(())
}

/// Puts `rows` in the `order` of their points. Cuts have shuffled them, so those with equal keys need sorting.
fn reorder<K: PartialEq>(rows: &mut [u64], mut order: Vec<u64>, key_of: impl Fn(usize) -> K) {
    for ties in order.chunk_by_mut(|&a, &b| key_of(a as usize) == key_of(b as usize)) {
        ties.iter_mut().for_each(|point| *point = rows[*point as usize]);
        ties.sort_unstable();
    }
    rows.copy_from_slice(&order);
}
