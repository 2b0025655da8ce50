//! What a layout makes a query read.

use std::ops::RangeInclusive;

use super::points::Points;
use crate::backend::hints::zeroed;
use crate::sort::Room;
use crate::{CellBox, Column, Curve, Error, Grid};

/// The statistics of a group of rows, from which a reader decides whether to read the group.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Group {
    /// The number of rows in the group.
    pub rows: u64,
    /// A box that holds all those rows.
    pub cells: CellBox,
    /// The least and the greatest key of those rows, if they are known.
    pub keys: Option<RangeInclusive<u128>>,
}

impl Group {
    /// Creates a group whose keys are unknown. To describe a row group of a file, convert its statistics to `cells`
    /// with [`Grid::cell_box`].
    pub fn new(rows: u64, cells: CellBox) -> Self {
        Self { rows, cells, keys: None }
    }

    /// Computes the statistics of each group of a layout. `order` and `offsets` mean the same as in a
    /// [`Layout`](super::Layout).
    ///
    /// The grid need not be the one that made the order, so you can compare layouts that were made with different
    /// scales. Rows with a null or NaN are ignored, and a group that has only such rows is left out. The keys of the
    /// groups are filled in if they have at most 128 bits.
    ///
    /// # Errors
    /// Returns the errors of [`Grid::encode_nullable`]. It also fails if `order` names a row that does not exist, or if
    /// the `offsets` decrease or point past the end of `order`.
    pub fn list(grid: &Grid, columns: &[Column], order: &[u64], offsets: &[usize]) -> Result<Vec<Self>, Error> {
        let mut room = Room::<u64>::default();
        let (points, nulls, report) = Points::of(grid, columns, &mut room)?;
        if !offsets.is_sorted() || offsets.last().is_some_and(|&end| end > order.len()) {
            let reason = format!("must not fall, and must end within the order's {} rows", order.len());
            return Err(Error::InvalidArgument { name: "offsets", reason });
        } else if let Some(row) = order.iter().find(|&&row| row >= report.rows) {
            let reason = format!("has row {row}, but there are only {}", report.rows);
            return Err(Error::InvalidArgument { name: "order", reason });
        }
        let mut groups = Vec::new();
        for ends in offsets.windows(2) {
            let rows = order[ends[0]..ends[1]].iter().map(|&row| row as usize).filter(|&row| !nulls[row]);
            let own: Vec<Vec<u64>> =
                points.axes().iter().map(|all| rows.clone().map(|row| all[row]).collect()).collect();
            groups.extend(Self::around(grid.curve(), &own)?);
        }
        Ok(groups)
    }

    fn around(curve: &Curve, cells: &[Vec<u64>]) -> Result<Option<Self>, Error> {
        let Some((lo, hi)) = cells.iter().map(|cells| extent(cells.iter().copied())).collect() else { return Ok(None) };
        let mut group = Self::new(cells[0].len() as u64, CellBox { lo, hi });
        if curve.key_bits() <= u128::BITS {
            let mut keys = vec![0u128; cells[0].len()];
            curve.encode(&cells.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut keys)?;
            group.keys = extent(keys).map(|(first, last)| first..=last);
        }
        Ok(Some(group))
    }
}

/// The least and the greatest of some values.
fn extent<T: Ord + Copy>(values: impl IntoIterator<Item = T>) -> Option<(T, T)> {
    values.into_iter().map(|value| (value, value)).reduce(|(lo, hi), (value, _)| (lo.min(value), hi.max(value)))
}

/// Makes sample queries for [`Reads::mean`]. Each is a box around one row, so the queries go where the data is.
///
/// There are `count` boxes, or one for each row if there are fewer rows. `sides` gives their size on each axis, as a
/// share of the cells that the rows span there. For example, `[0.02, f64::INFINITY]` makes boxes that cover 2% of the
/// first axis and all of the second. The boxes do not depend on the order of the rows.
///
/// # Errors
/// Returns the errors of [`Grid::encode_nullable`]. It also fails unless there is one side for each axis, and each is 0
/// or more.
pub fn queries(grid: &Grid, columns: &[Column], sides: &[f64], count: usize) -> Result<Vec<CellBox>, Error> {
    /// Steps of the golden ratio never fall in with the ends of groups, as equal steps would.
    const GOLDEN: f64 = 0.618_033_988_749_895;
    grid.curve().check_dims(sides.len())?;
    if let Some(axis) = sides.iter().position(|side| side.is_nan() || *side < 0.0) {
        return Err(Error::InvalidAxis { axis, reason: format!("a side must be 0 or more, not {}", sides[axis]) });
    }
    let mut room = Room::<u64>::default();
    let (points, _, report) = Points::of(grid, columns, &mut room)?;
    let mut order = zeroed(points.len());
    grid.with_curve(&Curve::z(sides.len(), grid.curve().bits())?)?.argsort_into(columns, &mut order)?;
    let order = &order[..(report.rows - report.nulls) as usize];
    let extents = points.axes().iter().flat_map(|cells| extent(order.iter().map(|&row| cells[row as usize])));
    let extents: Vec<(u64, u64)> = extents.collect();

    let around = |row: u64| {
        let ends = points.axes().iter().zip(&extents).zip(sides).map(|((cells, &(lo, hi)), side)| {
            let reach = if side.is_finite() { ((hi - lo) as f64 * side / 2.0) as u64 } else { u64::MAX };
            let centre = cells[row as usize];
            (centre.saturating_sub(reach).max(lo), centre.saturating_add(reach).min(hi))
        });
        let (lo, hi) = ends.unzip();
        CellBox { lo, hi }
    };
    let place = |query: usize| match count < order.len() {
        true => ((query as f64 * GOLDEN).fract() * order.len() as f64) as usize,
        false => query,
    };
    Ok((0..count.min(order.len())).map(|query| around(order[place(query)])).collect())
}

/// How much a query reads, as the mean over many queries.
///
/// ```
/// use hcurve::layout::{Group, Layout, Reads, queries};
/// use hcurve::{Column, Grid, GridOptions};
///
/// let xs: Vec<f64> = (0..1000).map(f64::from).collect();
/// let columns = [Column::new(&xs)];
/// let grid = Grid::fit(&columns, &GridOptions::new(1))?;
/// let tiled = Layout::tiled(&grid, &columns, 100)?;
///
/// let groups = Group::list(&grid, &columns, &tiled.order, &tiled.offsets)?;
/// let reads = Reads::mean(&grid, &groups, &queries(&grid, &columns, &[0.01], 50)?)?;
/// assert!((1.0..2.0).contains(&reads.groups)); // of 10 groups
/// # Ok::<(), hcurve::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Reads {
    /// The number of groups whose box overlaps the query's box.
    pub groups: f64,
    /// The number of rows in those groups.
    pub rows: f64,
    /// The number of those groups that are left if the reader also tests each group's range of keys, with
    /// [`Curve::intersects`]. A group whose keys are unknown is always left.
    pub groups_by_keys: f64,
}

impl Reads {
    /// Counts how much of the `groups` each of the `queries` reads, and returns the means. With no queries, the means
    /// are 0.
    ///
    /// # Errors
    /// Returns the errors of [`Curve::intersects`]. It also fails if a box does not have the grid's number of axes.
    pub fn mean(grid: &Grid, groups: &[Group], queries: &[CellBox]) -> Result<Self, Error> {
        let curve = grid.curve();
        for CellBox { lo, hi } in groups.iter().map(|group| &group.cells).chain(queries) {
            curve.check_dims(lo.len()).and(curve.check_dims(hi.len()))?;
        }
        let mut sum = Self::default();
        for reads in grid.threads.map(queries, |query| Self::of_one(curve, groups, query)) {
            let reads = reads?;
            sum.groups += reads.groups;
            sum.rows += reads.rows;
            sum.groups_by_keys += reads.groups_by_keys;
        }
        let count = queries.len().max(1) as f64;
        Ok(Self { groups: sum.groups / count, rows: sum.rows / count, groups_by_keys: sum.groups_by_keys / count })
    }

    fn of_one(curve: &Curve, groups: &[Group], CellBox { lo, hi }: &CellBox) -> Result<Self, Error> {
        let mut reads = Self::default();
        for Group { rows, cells, keys } in groups {
            if (0..lo.len()).all(|axis| cells.lo[axis] <= hi[axis] && lo[axis] <= cells.hi[axis]) {
                reads.groups += 1.0;
                reads.rows += *rows as f64;
                reads.groups_by_keys +=
                    f64::from(keys.clone().map_or(Ok(true), |keys| curve.intersects(keys, lo, hi))?);
            }
        }
        Ok(reads)
    }
}
