//! From a box of values to cells and key ranges.

use std::ops::RangeInclusive;

use super::convert::{Mark, check_type};
use super::{Axis, Grid, Scale};
use crate::{Error, Key, Value, ValueType};

/// A box of cells, both corners inclusive, as [`Curve::ranges`](crate::Curve::ranges) takes it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CellBox {
    /// The first cell on each axis.
    pub lo: Vec<u64>,
    /// The last cell on each axis.
    pub hi: Vec<u64>,
}

impl Grid {
    /// A box of cells that holds every row with `lo[axis] <= value <= hi[axis]` on each axis.
    ///
    /// A side may be `None` (open), infinite, or any kind of number on a numeric axis. A box beyond the bounds
    /// still gets the edge cell, since clamped rows lie there. The result is `None` only if the box misses an
    /// axis with [`Scale::None`].
    ///
    /// # Errors
    /// If a corner does not have one side for each axis, or a side is NaN, of a type that does not compare with
    /// the axis, or above its opposite.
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

    /// At most `max_ranges` sorted key ranges that hold every row inside a box of values. They may hold other
    /// rows too, so apply the box to what they select.
    ///
    /// # Errors
    /// Those of [`cell_box`](Self::cell_box) and [`Curve::ranges`](crate::Curve::ranges).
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
