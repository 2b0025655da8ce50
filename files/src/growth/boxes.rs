//! Boxes of values, as the statistics of row groups state them.

use std::cmp::Ordering;

use hcurve::Value;

use crate::axes::footers::AxisRange;
use crate::base::order::compare;

/// Some rows, and the box that they lie in.
#[derive(Clone)]
pub struct RowBox {
    /// The number of the rows.
    pub rows: u64,
    /// The side of the box on each axis.
    pub sides: Vec<AxisRange>,
}

impl RowBox {
    /// The least box that holds all of `boxes`, or None if there are none.
    pub fn around(boxes: &[Self]) -> Option<Self> {
        boxes.iter().cloned().reduce(|one, other| Self {
            rows: one.rows.saturating_add(other.rows),
            sides: one.sides.into_iter().zip(other.sides).map(|(one, other)| one.join(other)).collect(),
        })
    }

    /// How many of `points` lie in the box. They are sorted on their first axis.
    pub fn count_inside(&self, points: &[Vec<Value>]) -> usize {
        let start = points.partition_point(|point| place(&point[0], &self.sides[0]).is_lt());
        let end = points.partition_point(|point| place(&point[0], &self.sides[0]).is_le());
        let is_inside =
            |point: &&Vec<Value>| point.iter().zip(&self.sides).skip(1).all(|(value, side)| place(value, side).is_eq());
        points[start..end.max(start)].iter().filter(is_inside).count()
    }
}

/// Whether a value lies below, on or above one side of a box.
fn place(value: &Value, side: &AxisRange) -> Ordering {
    match side {
        AxisRange::Between([low, _]) if compare(value, low).is_lt() => Ordering::Less,
        AxisRange::Between([_, high]) if compare(value, high).is_gt() => Ordering::Greater,
        AxisRange::Between(_) | AxisRange::Unknown => Ordering::Equal,
        AxisRange::Null => Ordering::Greater,
    }
}

/// Joins neighbours among `boxes` until at most `most` are left. Tiles that follow each other lie close together.
pub fn at_most(most: usize, boxes: Vec<RowBox>) -> Vec<RowBox> {
    boxes.chunks(boxes.len().div_ceil(most).max(1)).filter_map(RowBox::around).collect()
}
