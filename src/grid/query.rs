//! From a box of values to cells and key ranges.

use std::ops::RangeInclusive;

use super::convert::{Mark, check_type};
use super::{Axis, Grid, Scale};
use crate::{Error, Key, Value, ValueType};

/// A box of cells, given by two corners that both belong to it. [`Curve::ranges`](crate::Curve::ranges) takes such
/// corners.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CellBox {
    /// The first cell on each axis.
    pub lo: Vec<u64>,
    /// The last cell on each axis.
    pub hi: Vec<u64>,
}

impl Grid {
    /// Converts a box of values to a box of cells. The result holds the cell of every row that has
    /// `lo[axis] <= value <= hi[axis]` on each axis.
    ///
    /// Pass `None` to leave a side open. On a numeric axis, a side may be any kind of number, and may be infinite.
    ///
    /// A box that lies beyond the bounds of an axis still gets the first or the last cell, because rows outside the
    /// bounds are put there. So the result is `None` only if the box misses an axis with [`Scale::None`].
    ///
    /// # Errors
    /// Returns an error if `lo` or `hi` does not have one side for each axis. It also fails if a side is NaN, if its
    /// type cannot be compared with the axis's, or if a lower side is above its upper side.
    pub fn cell_box(&self, lo: &[Option<Value>], hi: &[Option<Value>]) -> Result<Option<CellBox>, Error> {
        self.curve.check_dims(lo.len())?;
        self.curve.check_dims(hi.len())?;
        let (mut cells, mut empty) = (CellBox { lo: Vec::new(), hi: Vec::new() }, false);
        for (index, axis) in self.axes.iter().enumerate() {
            let (lo, hi) = (lo[index].as_ref(), hi[index].as_ref());
            check_sides(index, axis.value_type, lo, hi)?;
            let (lo, hi) = (lo.map(|lo| axis.side(lo, f64::min)), hi.map(|hi| axis.side(hi, f64::max)));
            empty |= axis.scale() == Scale::None
                && (lo.as_ref().is_some_and(|lo| *lo > axis.ends[1])
                    || hi.as_ref().is_some_and(|hi| *hi < axis.ends[0]));
            cells.lo.push(lo.map_or(0, |lo| axis.mark_cell(&lo)));
            cells.hi.push(hi.map_or(axis.last_cell(), |hi| axis.mark_cell(&hi)));
        }
        Ok((!empty).then_some(cells))
    }

    /// Returns at most `max_ranges` sorted ranges of keys, which hold every row inside a box of values. The box is
    /// given as for [`cell_box`](Self::cell_box).
    ///
    /// The ranges may hold other rows too, so test the rows that they select against the box.
    ///
    /// ```
    /// use hcurve::{Column, Grid, GridOptions};
    ///
    /// let columns = [Column::new(&[1.0, 4.0, 9.0]), Column::new(&[20.0, 50.0, 10.0])];
    /// let grid = Grid::fit(&columns, &GridOptions::new(2))?;
    /// let mut keys = [0u64; 3];
    /// grid.encode(&columns, &mut keys)?;
    ///
    /// // The rows with 3 <= x <= 5, and any y.
    /// let ranges = grid.ranges::<u64>(&[Some(3.0.into()), None], &[Some(5.0.into()), None], 16)?;
    /// assert!(ranges.iter().any(|range| range.contains(&keys[1])));
    /// # Ok::<(), hcurve::Error>(())
    /// ```
    ///
    /// # Errors
    /// Returns the errors of [`cell_box`](Self::cell_box) and of [`Curve::ranges`](crate::Curve::ranges).
    pub fn ranges<K: Key>(
        &self,
        lo: &[Option<Value>],
        hi: &[Option<Value>],
        max_ranges: usize,
    ) -> Result<Vec<RangeInclusive<K>>, Error> {
        match self.cell_box(lo, hi)? {
            Some(cells) => self.curve.ranges(&cells.lo, &cells.hi, max_ranges),
            None => Ok(Vec::new()),
        }
    }
}

fn check_sides(axis: usize, expected: ValueType, lo: Option<&Value>, hi: Option<&Value>) -> Result<(), Error> {
    for side in [lo, hi].into_iter().flatten() {
        check_type(axis, expected, side.value_type())?;
        if side.to_f64().is_some_and(f64::is_nan) {
            return Err(Error::InvalidAxis { axis, reason: "a side of the box is NaN".into() });
        }
    }
    match lo.zip(hi) {
        Some((lo, hi)) if lo.exceeds(hi) => {
            Err(Error::InvalidAxis { axis, reason: format!("the box is inverted: {lo} is above {hi}") })
        }
        _ => Ok(()),
    }
}

impl Axis {
    /// A side of a box in the terms of this axis; `outer` picks the further out of two floats.
    fn side(&self, value: &Value, outer: fn(f64, f64) -> f64) -> Mark {
        match (self.value_type, value.to_f64()) {
            // NumPy and SQL engines round the side to the column's type before they compare.
            (ValueType::Float32, Some(side)) => self.value_type.mark(&outer(side, f64::from(side as f32)).into()),
            // They also compare a float with the nearest float to each integer or decimal, and many may share it.
            (ValueType::Integer | ValueType::Decimal(_), Some(side)) if matches!(value, Value::Float(_)) => {
                self.value_type.mark(&outer(side.next_down(), side.next_up()).into())
            }
            _ => self.value_type.mark(value),
        }
    }

    pub(super) fn mark_cell(&self, mark: &Mark) -> u64 {
        match mark {
            Mark::Ordinal(ordinal) => self.cell(*ordinal).0,
            Mark::Text(text) => self.text_cell(text).0,
        }
    }
}
