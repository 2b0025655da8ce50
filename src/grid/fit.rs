//! [`GridFit`]: fits a grid over batches and partitions.

use std::ops::Range;

use super::convert::{Mark, check_type, common_type};
use super::extent::{self, Extent};
use super::options::AxisOptions;
use super::rank_sample::RankSample;
use super::{Axis, Column, Grid, GridOptions, Scale, row_count, same_scale};
use crate::parallel::Threads;
use crate::{Curve, Error, Value, ValueType};

/// Fits a [`Grid`] to data that comes in batches, or that is spread over threads or machines.
///
/// Add each batch with [`update`](Self::update), combine separate fits with [`merge`](Self::merge), and call
/// [`finish`](Self::finish) to get the grid.
///
/// ```
/// use hcurve::{Column, GridFit, GridOptions, Value};
///
/// let options = GridOptions::new(1);
/// let (mut here, mut there) = (GridFit::new(&options)?, GridFit::new(&options)?);
/// here.update(&[Column::new(&[3, 5])])?;
/// there.update(&[Column::new(&[-2, 4])])?;
/// here.merge(&there)?;
/// assert_eq!(here.finish()?.axes()[0].bounds(), (Value::Int(-2), Value::Int(5)));
/// # Ok::<(), hcurve::Error>(())
/// ```
///
/// A fit keeps only the least and the greatest value of each axis. For rank scaling, it also keeps a sample of 8,192
/// distinct points at most. The grid depends only on the set of rows. It is the same for any order of the rows, any
/// division into batches, and any order of merges.
#[derive(Clone, Debug)]
pub struct GridFit {
    pub(super) options: GridOptions,
    curve: Curve,
    threads: Threads,
    /// The type of each axis's columns, once one has been seen.
    pub(super) types: Vec<Option<ValueType>>,
    pub(super) extents: Vec<Extent>,
    pub(super) sample: RankSample,
}

impl GridFit {
    /// Creates a fit that has seen no rows.
    ///
    /// # Errors
    /// Returns an error if the options are wrong in one of these ways:
    ///
    /// - The number of dimensions or of bits is out of range.
    /// - An option names an axis that does not exist.
    /// - Bounds are inverted, are not finite, or are given together with [`Scale::None`].
    pub fn new(options: &GridOptions) -> Result<Self, Error> {
        let curve = options.check()?;
        let (types, extents) = (vec![None; curve.dims()], vec![Extent::default(); curve.dims()]);
        let sample = RankSample::new(curve.dims());
        Ok(Self { options: options.clone(), curve, threads: Threads::One, types, extents, sample })
    }

    /// Returns the same fit, set to run [`update`](Self::update) on `threads`. The finished grid does not inherit this
    /// choice.
    #[must_use]
    pub fn with_threads(self, threads: Threads) -> Self {
        Self { threads, ..self }
    }

    /// Returns whether the grid depends on the rows. It does not if, for example, all axes are linear and have given
    /// bounds.
    ///
    /// You can then skip the pass over the data. Still add one batch, which may be empty, so that the fit learns the
    /// types of the columns.
    pub fn needs_rows(&self) -> bool {
        (0..self.types.len()).any(|axis| self.needs_extent(axis) || self.scale(axis) == Scale::Rank)
    }

    /// Adds a batch of rows. Nulls, NaN and infinities do not move the bounds.
    ///
    /// # Errors
    /// Returns an error, and leaves the fit unchanged, in these cases:
    ///
    /// - There is not one column for each axis, or the columns differ in length.
    /// - A column's type does not suit the options of its axis.
    /// - A column's type differs from that of earlier batches. Integers may change their width, and so may floats.
    pub fn update(&mut self, columns: &[Column]) -> Result<(), Error> {
        let rows = row_count(columns);
        self.curve.check_columns(columns.iter().map(Column::len), rows)?;
        self.adopt_types(columns.iter().map(Column::value_type))?;
        let share = self.threads.even_share(rows, columns.len());
        if share >= rows {
            self.read(columns, 0..rows);
            return Ok(());
        }
        let parts = self.threads.map((0..rows).step_by(share), |start| {
            let mut part = self.clone();
            part.read(columns, start..rows.min(start + share));
            part
        });
        parts.iter().try_for_each(|part| self.merge(part))
    }

    /// Adds all the rows that another fit has seen.
    ///
    /// # Errors
    /// Returns an error, and leaves the fit unchanged, if the two fits have different options or saw columns of
    /// different types.
    pub fn merge(&mut self, other: &Self) -> Result<(), Error> {
        if self.options != other.options {
            return Err(Error::InvalidArgument { name: "fits", reason: "with different options cannot merge".into() });
        }
        self.adopt_types(other.types.iter().copied())?;
        self.extents.iter_mut().zip(&other.extents).for_each(|(extent, other)| extent.include(other.0.clone()));
        self.sample.merge(&other.sample, &self.ranked_axes());
        Ok(())
    }

    /// Returns the grid for the rows seen so far. An axis that has seen no value, and was given no bounds, runs from 0
    /// to 0.
    ///
    /// # Errors
    /// Returns an error if an axis with linear scaling was given text as its bounds.
    pub fn finish(&self) -> Result<Grid, Error> {
        let (places, mut axes) = (self.sample.places(), Vec::with_capacity(self.types.len()));
        for (index, options) in self.options.axes.iter().enumerate() {
            let (seen, bits) = (self.value_type(index), self.curve.bits());
            self.check_axis_type(index, seen)?;
            let to = seen.for_axis();
            let convert = |mark: &Mark| if seen == to { mark.clone() } else { to.mark(&seen.value(mark)) };
            let ends = match (&options.bounds, &self.extents[index].0) {
                (Some(bounds), _) => bounds.each_ref().map(|bound| to.mark(bound)),
                (None, Some(ends)) => ends.each_ref().map(convert),
                (None, None) if to == ValueType::Text => [Mark::Text(Vec::new()), Mark::Text(Vec::new())],
                (None, None) => [Mark::Ordinal(0), Mark::Ordinal(0)],
            };
            let axis = match self.scale(index) {
                Scale::None => Axis::unscaled(if to.is_number() { ValueType::Integer } else { to }, bits),
                Scale::Linear => Axis::linear(to, bits, ends),
                Scale::Rank => Axis::ranked(to, bits, self.sample.ranks(index, &places, seen, &ends, bits)),
            };
            axes.push(Axis { name: options.name.clone(), ..axis });
        }
        if self.options.same_scale {
            same_scale::widen(&mut axes);
        }
        Ok(Grid { has_floor: !self.options.same_scale, ..Grid::new(self.curve.clone(), axes) })
    }

    /// The type of an axis: that of its columns or, failing that, of its bounds.
    pub(super) fn value_type(&self, axis: usize) -> ValueType {
        self.types[axis].unwrap_or_else(|| match &self.options.axes[axis].bounds {
            // Bounds such as -180 and 180 do not promise integers, unless a double cannot hold them.
            Some([Value::Int(min), Value::Int(max)]) if min.unsigned_abs().max(max.unsigned_abs()) > 1 << 53 => {
                ValueType::Integer
            }
            Some([min, _]) if !min.value_type().is_number() => min.value_type(),
            _ => ValueType::Float64,
        })
    }

    fn scale(&self, axis: usize) -> Scale {
        let default = if self.value_type(axis) == ValueType::Text { Scale::Rank } else { Scale::Linear };
        self.options.axes[axis].scale.unwrap_or(default)
    }

    pub(super) fn ranked_axes(&self) -> Vec<usize> {
        (0..self.types.len()).filter(|&axis| self.scale(axis) == Scale::Rank).collect()
    }

    fn needs_extent(&self, axis: usize) -> bool {
        self.options.axes[axis].bounds.is_none() && self.scale(axis) != Scale::None
    }

    fn check_axis_type(&self, axis: usize, found: ValueType) -> Result<(), Error> {
        let AxisOptions { scale, bounds, .. } = &self.options.axes[axis];
        if let (ValueType::Text, Some(scale @ (Scale::Linear | Scale::None))) = (found, scale) {
            return Err(Error::InvalidAxis { axis, reason: format!("text needs the scale rank, not {scale}") });
        }
        match bounds {
            Some([min, _]) => check_type(axis, found, min.value_type()),
            None => Ok(()),
        }
    }

    /// Takes note of the types of a batch or of another fit: of all of them, or on an error of none.
    pub(super) fn adopt_types(&mut self, found: impl Iterator<Item = Option<ValueType>>) -> Result<(), Error> {
        let join = |(axis, found): (usize, Option<ValueType>)| {
            if let (None, Some(new)) = (self.types[axis], found) {
                self.check_axis_type(axis, new)?;
            }
            common_type(self.types[axis], found).map_err(|reason| Error::InvalidAxis { axis, reason })
        };
        self.types = found.enumerate().map(join).collect::<Result<_, _>>()?;
        Ok(())
    }

    fn read(&mut self, columns: &[Column], rows: Range<usize>) {
        let (backend, ranked) = (self.curve.backend(), self.ranked_axes());
        let unbounded = Vec::from_iter((0..columns.len()).filter(|&axis| self.needs_extent(axis)));
        extent::widen(&mut self.extents, backend, columns, &unbounded, rows.clone());
        if !ranked.is_empty() {
            self.sample.read(backend, columns, rows, &ranked);
        }
    }
}

impl Grid {
    /// Fits a grid to columns that are all in memory. The grid's axes span the values of the columns, unless the
    /// options give bounds.
    ///
    /// See [`Grid`] for an example, and [`GridFit`] for data that comes in batches.
    ///
    /// # Errors
    /// Returns the errors of [`GridFit::new`], [`GridFit::update`] and [`GridFit::finish`].
    pub fn fit(columns: &[Column], options: &GridOptions) -> Result<Self, Error> {
        let mut fit = GridFit::new(options)?;
        fit.update(columns)?;
        fit.finish()
    }
}
