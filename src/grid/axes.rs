//! [`Grid`] itself: a curve and its axes. The calls on it are in the files beside this one.

use std::sync::Arc;

use super::axis::Axis;
use super::column::Column;
use super::convert::check_type;
use crate::{Backend, Curve, Error, Threads, ValueType};

/// A curve, and for each of its axes a map from values to cells that keeps their order.
///
/// Fit it once, with [`Grid::fit`] or over many batches with [`GridFit`](crate::GridFit), and keep it: keys compare only if
/// they come from the same grid.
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
#[derive(Clone, Debug)]
pub struct Grid {
    pub(super) curve: Curve,
    pub(super) axes: Arc<[Axis]>,
    pub(crate) threads: Threads,
}

/// The threads make no difference.
impl PartialEq for Grid {
    fn eq(&self, other: &Self) -> bool {
        self.curve == other.curve && self.axes == other.axes
    }
}

impl Grid {
    pub(super) fn new(curve: Curve, axes: Vec<Axis>) -> Self {
        Self { curve, axes: axes.into(), threads: Threads::One }
    }

    /// The most bits an axis that keep keys below 2^63: 31 for two dimensions, 21 for three. Past 63 dimensions it is
    /// 1, and keys are wider.
    pub fn default_bits(dims: usize) -> u32 {
        (63 / dims.max(1)).max(1) as u32
    }

    /// The grid whose cells are the values themselves: [`Scale::None`](crate::Scale::None) on every axis. It gives the keys of
    /// [`Curve::encode`] for signed, mixed or nullable columns.
    pub fn unscaled(curve: &Curve) -> Self {
        Self::new(curve.clone(), vec![Axis::unscaled(ValueType::Integer, curve.bits()); curve.dims()])
    }

    /// The curve through the cells.
    pub fn curve(&self) -> &Curve {
        &self.curve
    }

    /// The axes, in the order of the columns.
    pub fn axes(&self) -> &[Axis] {
        &self.axes
    }

    /// The same cells under another curve, or the same curve on another backend.
    ///
    /// # Errors
    /// [`Error::InvalidArgument`] if its dimensions or bits differ from the grid's.
    pub fn with_curve(&self, curve: &Curve) -> Result<Self, Error> {
        let (dims, bits) = (self.curve.dims(), self.curve.bits());
        if (curve.dims(), curve.bits()) != (dims, bits) {
            let reason = format!("must have the grid's {dims} dimensions of {bits} bits");
            return Err(Error::InvalidArgument { name: "curve", reason });
        }
        Ok(Self { curve: curve.clone(), ..self.clone() })
    }

    /// The same grid, with its work on `threads`: encoding, cells, sorting, and the calls of
    /// [`layout`](crate::layout) that take it. The copy shares the axes, so it is cheap. The choice is not saved.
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
