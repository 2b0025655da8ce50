//! [`GridOptions`]: what to fit.

use super::convert::{check_type, head};
use super::{Grid, Scale};
use crate::{Curve, CurveKind, Error, Value};

/// The options for fitting a [`Grid`]: its curve, its bits, and the scaling of each axis.
///
/// ```
/// use hcurve::{CurveKind, GridOptions, Scale};
///
/// let options = GridOptions::new(3).curve(CurveKind::H).bits(16).bounds(0, -180.0, 180.0).axis_scale(2, Scale::Rank);
/// ```
///
/// The methods here never fail. A mistake in the options is reported when the fit starts.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
pub struct GridOptions {
    pub(super) kind: CurveKind,
    pub(super) bits: u32,
    pub(super) axes: Vec<AxisOptions>,
    pub(super) same_scale: bool,
    dims: usize,
    /// The first axis that was named and does not exist.
    stray_axis: Option<usize>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct AxisOptions {
    pub name: Option<String>,
    pub scale: Option<Scale>,
    pub bounds: Option<[Value; 2]>,
}

impl GridOptions {
    /// Creates the default options for `dims` axes.
    ///
    /// The defaults are the H-curve and [`Grid::default_bits`]. Each axis is scaled linearly between the least and the
    /// greatest value of its data, except that text is scaled by rank.
    pub fn new(dims: usize) -> Self {
        let axes = vec![AxisOptions::default(); dims.min(Curve::MAX_DIMS)];
        let (kind, bits) = (CurveKind::default(), Grid::default_bits(dims));
        Self { kind, bits, axes, same_scale: false, dims, stray_axis: None }
    }

    /// Sets the kind of curve.
    pub fn curve(self, kind: CurveKind) -> Self {
        Self { kind, ..self }
    }

    /// Sets the number of bits for each axis, which then has `2^bits` cells.
    pub fn bits(self, bits: u32) -> Self {
        Self { bits, ..self }
    }

    /// Sets the scale of every axis.
    pub fn scale(mut self, scale: Scale) -> Self {
        self.axes.iter_mut().for_each(|axis| axis.scale = Some(scale));
        self
    }

    /// Sets the scale of one axis. Axes are numbered from 0.
    pub fn axis_scale(self, axis: usize, scale: Scale) -> Self {
        self.edit(axis, |axis| axis.scale = Some(scale))
    }

    /// Sets the bounds of an axis, instead of taking the least and the greatest value of the data. Both bounds are
    /// inclusive, and must be finite.
    pub fn bounds(self, axis: usize, min: impl Into<Value>, max: impl Into<Value>) -> Self {
        // Long strings are cut here, so that the options of a saved fit equal the original ones.
        let bounds = [min.into(), max.into()].map(|bound| match bound {
            Value::Text(text) => head(&text).into(),
            other => other,
        });
        self.edit(axis, |axis| axis.bounds = Some(bounds))
    }

    /// Gives the cells of all linear axes the same size. Use this if the axes have one unit, such as the metres of a
    /// point cloud.
    ///
    /// By default each axis is scaled to its own extent, which makes a flat scan as tall as it is wide. With this
    /// option, each axis keeps its lower bound, and its upper bound rises until the axis is as wide as the widest one:
    ///
    /// ```
    /// use hcurve::{Column, Grid, GridOptions, Value};
    ///
    /// let columns = [Column::new(&[0.0, 100.0]), Column::new(&[5.0, 8.0])];
    /// let grid = Grid::fit(&columns, &GridOptions::new(2).same_scale(true))?;
    /// assert_eq!(grid.axes()[1].bounds(), (Value::Float(5.0), Value::Float(105.0)));
    /// # Ok::<(), hcurve::Error>(())
    /// ```
    ///
    /// Bounds that you have given are widened too. Numbers and times have no common unit, so the axes of numbers share
    /// one cell size, and the axes of times share another.
    pub fn same_scale(self, same_scale: bool) -> Self {
        Self { same_scale, ..self }
    }

    /// Names an axis. The name is saved with the grid, and does not affect the keys.
    pub fn name(self, axis: usize, name: impl Into<String>) -> Self {
        self.edit(axis, |axis| axis.name = Some(name.into()))
    }

    fn edit(mut self, axis: usize, change: impl FnOnce(&mut AxisOptions)) -> Self {
        match self.axes.get_mut(axis) {
            Some(axis) => change(axis),
            None => self.stray_axis = self.stray_axis.or(Some(axis)),
        }
        self
    }

    /// Checks all that does not depend on the data, and returns the curve.
    pub(super) fn check(&self) -> Result<Curve, Error> {
        let curve = Curve::new(self.kind, self.dims, self.bits)?;
        if let Some(axis) = self.stray_axis {
            return Err(Error::InvalidAxis { axis, reason: format!("there are only {} axes", self.dims) });
        }
        for (axis, options) in self.axes.iter().enumerate() {
            let Some([min, max]) = &options.bounds else { continue };
            check_type(axis, min.value_type(), max.value_type())?;
            let reason = if options.scale == Some(Scale::None) {
                "bounds need linear or rank scaling".to_owned()
            } else if [min, max].iter().any(|bound| bound.to_f64().is_some_and(|bound| !bound.is_finite())) {
                format!("the bounds {min} and {max} must be finite")
            } else if min.exceeds(max) {
                format!("the bounds are inverted: {min} is above {max}")
            } else {
                continue;
            };
            return Err(Error::InvalidAxis { axis, reason });
        }
        Ok(curve)
    }
}
