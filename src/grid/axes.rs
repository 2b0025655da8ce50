//! [`Grid`] itself: a curve and its axes. The calls on it are in the files beside this one.

use std::sync::Arc;

use super::axis::Axis;
use super::column::Column;
use super::convert::check_type;
use crate::{Backend, Curve, Error, Threads, ValueType};

/// Turns rows of floats, times, strings or other values into keys.
///
/// A [`Curve`] takes only *cells*, which are small unsigned coordinates. A grid adds one [`Axis`] for each column,
/// which scales the column's values to cells and keeps their order. *Fitting* a grid chooses that scaling from the
/// data.
///
/// ```
/// use hcurve::{Column, Grid, GridOptions};
///
/// let (lon, lat) = ([10.75, -77.04, 10.39], [59.91, -12.05, 63.43]);
/// let columns = [Column::new(&lon), Column::new(&lat)];
/// let grid = Grid::fit(&columns, &GridOptions::new(2))?;
///
/// let mut keys = [0u64; 3];
/// grid.encode(&columns, &mut keys)?;
/// let order = hcurve::argsort(&keys);
/// assert_eq!(order[0], 1); // Lima, then the two Norwegian cities
/// # Ok::<(), hcurve::Error>(())
/// ```
///
/// Fit a grid once, with [`Grid::fit`], or with [`GridFit`](crate::GridFit) if the data comes in batches. Then keep it,
/// because two keys can be compared only if they come from the same grid. With the feature `serde`, `to_json` saves it.
#[derive(Clone, Debug)]
pub struct Grid {
    pub(super) curve: Curve,
    pub(super) axes: Arc<[Axis]>,
    pub(crate) threads: Threads,
    /// Whether tiles give every axis a share of the cuts. They do not where a short axis is meant to get few.
    pub(crate) has_floor: bool,
}

/// Two grids are equal if their curves and their axes are. Their choice of threads does not count.
impl PartialEq for Grid {
    fn eq(&self, other: &Self) -> bool {
        self.curve == other.curve && self.axes == other.axes
    }
}

impl Grid {
    pub(super) fn new(curve: Curve, axes: Vec<Axis>) -> Self {
        Self { curve, axes: axes.into(), threads: Threads::One, has_floor: true }
    }

    /// Returns the number of bits for each axis that a grid of `dims` axes has by default.
    ///
    /// It is the most that keeps keys below 2^63, so that they fit in a signed 64-bit column: 31 in two dimensions, and
    /// 21 in three. In more than 63 dimensions it is 1, and the keys are longer.
    pub fn default_bits(dims: usize) -> u32 {
        (63 / dims.max(1)).max(1) as u32
    }

    /// Creates a grid that uses the values themselves as cells, with [`Scale::None`](crate::Scale::None) on every axis.
    ///
    /// It gives the same keys as [`Curve::encode`], but the columns may have signed types, different types, or nulls.
    pub fn unscaled(curve: &Curve) -> Self {
        Self::new(curve.clone(), vec![Axis::unscaled(ValueType::Integer, curve.bits()); curve.dims()])
    }

    /// For `hcurve-files` alone, and no part of the API. Returns a grid that takes the cells of this one as its values,
    /// and tiles them as this one would.
    #[doc(hidden)]
    #[must_use]
    pub fn of_cells(&self) -> Self {
        Self { has_floor: self.has_floor, ..Self::unscaled(&self.curve) }
    }

    /// Returns the curve that orders the cells.
    pub fn curve(&self) -> &Curve {
        &self.curve
    }

    /// Returns the axes, in the order of the columns.
    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    /// Returns a grid with the same axes and another curve. The curve may be of another kind, or run on another
    /// backend.
    ///
    /// # Errors
    /// Returns [`Error::InvalidArgument`] if the curve's dimensions or bits differ from the grid's.
    pub fn with_curve(&self, curve: &Curve) -> Result<Self, Error> {
        let (dims, bits) = (self.curve.dims(), self.curve.bits());
        if (curve.dims(), curve.bits()) != (dims, bits) {
            let reason = format!("must have the grid's {dims} dimensions of {bits} bits");
            return Err(Error::InvalidArgument { name: "curve", reason });
        }
        Ok(Self { curve: curve.clone(), ..self.clone() })
    }

    /// Returns the same grid, set to do its work on `threads`.
    ///
    /// This applies to encoding, to finding cells, to sorting, and to the calls of [`layout`](crate::layout) that take
    /// the grid. The copy is cheap, because it shares the axes. A saved grid does not record its threads.
    #[must_use]
    pub fn with_threads(&self, threads: Threads) -> Self {
        Self { threads, ..self.clone() }
    }

    pub(super) fn backend(&self) -> Backend {
        self.curve.backend()
    }

    /// Checks that there is a column of `rows` rows and of a comparable type for each axis.
    pub(crate) fn check_columns(&self, columns: &[Column], rows: usize) -> Result<(), Error> {
        self.curve.check_columns(columns.iter().map(Column::len), rows)?;
        let mut types = columns.iter().map(Column::value_type).enumerate();
        types.try_for_each(|(axis, found)| {
            found.map_or(Ok(()), |found| check_type(axis, self.axes[axis].value_type, found))
        })
    }
}
