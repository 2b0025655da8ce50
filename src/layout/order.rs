//! [`Layout`]: rows in memory, tiled or sorted, and cut into groups.

use std::ops::Range;

use super::cut::{Knife, share};
use super::cutter::{Cutter, check_size};
use super::floor::Floor;
use super::points::{Points, are_narrow};
use crate::backend::hints::zeroed;
use crate::backend::sorting::Sortable;
use crate::grid::row_count;
use crate::sort::{ByteKeys, Room, Runs, sort_rows, split, widen};
use crate::{Column, Error, Grid, Report};

/// Tiles of up to this many points together are cut, keyed and sorted in one go, while they are in the cache.
const BATCH: usize = 1 << 14;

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
    /// The rows with a null or NaN are divided in the same way, by the axes that they have. Their tiles come last.
    ///
    /// The tiles do not depend on the threads, but a later release may make other ones.
    ///
    /// Besides the order, the call holds up to `dims + 2` numbers for each row in memory. A number takes 4 bytes, or 8
    /// if an axis has more than 32 bits. On Linux, large buffers ask for transparent huge pages.
    ///
    /// # Errors
    /// Returns the errors of [`Grid::encode_nullable`]. It also fails if `rows` is 0.
    pub fn tiled(grid: &Grid, columns: &[Column], rows: usize) -> Result<Self, Error> {
        check_size(rows)?;
        if are_narrow(grid, columns) {
            Self::tile::<u32>(grid, columns, rows)
        } else {
            Self::tile::<u64>(grid, columns, rows)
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
        let (mut room, mut order) = (Room::<u64>::default(), zeroed(row_count(columns)));
        let (points, _, report) = Points::of(grid, columns, &mut room)?;
        grid.argsort_into(columns, &mut order)?;
        let (mut offsets, mut done, keyed) = (vec![0], 0, (report.rows - report.nulls) as usize);
        while done < order.len() {
            let cells_at = |places: &[usize]| {
                let pick =
                    |cells: &&mut [u64]| places.iter().map(|&place| cells[order[done + place] as usize]).collect();
                Ok::<_, Error>(points.axes().iter().map(pick).collect())
            };
            done += if done < keyed { cutter.cut(keyed - done, rows, cells_at)? } else { rows.min(order.len() - done) };
            offsets.push(done);
        }
        Ok(Self { order, offsets, report })
    }

    fn tile<C: Sortable>(grid: &Grid, columns: &[Column], rows: usize) -> Result<Self, Error> {
        let (mut room, mut order, mut offsets) = (Room::<C>::default(), zeroed(row_count(columns)), vec![0]);
        let (kinds, report) = Points::by_nulls(grid, columns, &mut room)?;
        for (order, points) in split(&mut order, kinds.each_ref().map(Points::len)).zip(kinds) {
            let mut sizes = vec![0; points.len().div_ceil(rows)];
            if !sizes.is_empty() {
                tile(grid, &Floor::new(grid, &points, sizes.len()), points, &mut sizes, order)?;
            }
            sizes.into_iter().for_each(|size| offsets.push(offsets[offsets.len() - 1] + size));
        }
        Ok(Self { order, offsets, report })
    }
}

/// Writes the rows of `points` to `order` as tiles, one for each of `sizes`, and fills those in. No tile is empty.
fn tile<C: Sortable>(
    grid: &Grid,
    floor: &Floor<C>,
    mut points: Points<C>,
    sizes: &mut [usize],
    order: &mut [u64],
) -> Result<(), Error> {
    let all = points.all();
    if sizes.len() == 1 || all.len() <= BATCH {
        cut_all(&mut Knife::new(grid, floor), &mut points, all, sizes);
        return sort_tiles(grid, &points, sizes, order);
    }
    let [rank, tiles] = cut(&mut Knife::new(grid, floor), &mut points, all, sizes.len());
    let (values, [below, above]) = (points.values(), points.split_at(rank));
    let (sizes, order) = (sizes.split_at_mut(tiles), order.split_at_mut(rank));
    let below = || tile(grid, floor, below, sizes.0, order.0);
    grid.threads.join(values, below, || tile(grid, floor, above, sizes.1, order.1)).into_iter().collect()
}

/// Cuts a stretch of points once, and returns the points and the tiles below the cut.
fn cut<C: Sortable>(knife: &mut Knife<C>, points: &mut Points<C>, stretch: Range<usize>, tiles: usize) -> [usize; 2] {
    let tiles_below = knife.plan(points, stretch.clone(), tiles);
    let rank = share(stretch.len(), tiles_below, tiles);
    let [below, _] = knife.find(points, stretch.clone(), rank);
    // Points that are equal on every axis are parted by their rows, which still rise.
    knife.part(points, stretch, rank - below);
    [rank, tiles_below]
}

fn cut_all<C: Sortable>(knife: &mut Knife<C>, points: &mut Points<C>, stretch: Range<usize>, sizes: &mut [usize]) {
    if let [size] = sizes {
        *size = stretch.len();
        return;
    }
    let [rank, tiles] = cut(knife, points, stretch.clone(), sizes.len());
    cut_all(knife, points, stretch.start..stretch.start + rank, &mut sizes[..tiles]);
    cut_all(knife, points, stretch.start + rank..stretch.end, &mut sizes[tiles..]);
}

/// Writes the rows of each tile to `order`, in the order of their keys.
fn sort_tiles<C: Sortable>(grid: &Grid, points: &Points<C>, sizes: &[usize], order: &mut [u64]) -> Result<(), Error> {
    let (curve, cells) = (grid.curve(), Vec::from_iter(points.axes().iter().map(|cells| &**cells)));
    let (width, mut room) = (curve.key_bytes(), Room::<u64>::default());
    let keys = room.take(points.len() * width.div_ceil(8));
    match width {
        ..=8 => curve.encode(&cells, keys)?,
        _ => curve.encode_bytes(&cells, &mut bytemuck::cast_slice_mut(keys)[..points.len() * width])?,
    }
    // No tile has more than one row over another.
    let (mut runs, mut start) = (Runs::new(curve.backend(), sizes[0] + 1), 0);
    for order in split(order, sizes.iter().copied()) {
        let own = start..start + order.len();
        if width > 8 {
            let bytes = &bytemuck::cast_slice(keys)[own.start * width..own.end * width];
            sort_rows(grid.threads, curve.backend(), &ByteKeys::new(bytes, width)?, order);
        } else if own.len() > BATCH {
            sort_rows(grid.threads, curve.backend(), &&keys[own.clone()], order);
        } else {
            runs.sort(&&keys[own.clone()], order);
        }
        start = own.end;
        let rows = &points.rows()[own];
        order.iter_mut().for_each(|place| *place = widen(rows[*place as usize]));
    }
    Ok(())
}
