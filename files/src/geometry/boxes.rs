//! The planar box of each geometry, and the centre that stands for it on the curve.

use std::sync::Arc;

use anyhow::Result;
use arrow_array::builder::Float64Builder;
use arrow_array::types::Float32Type;
use arrow_array::{Array, ArrayRef, Float64Array, StructArray};
use arrow_schema::{DataType, FieldRef, Fields};

use super::arc;
use super::shapes::Shapes;
use super::visitor::{Vertex, Visitor};

/// xmin, ymin, xmax and ymax of each row, arcs included. All four are null for a null or empty geometry.
///
/// # Errors
/// If the column is of no geometry encoding, or a value is damaged.
pub fn boxes(column: &ArrayRef) -> Result<[Float64Array; 4]> {
    each_row::<true, 4>(column, |low, high| [low[0], low[1], high[0], high[1]])
}

/// x and y of the centre of the box of each row's vertices. Both are null for a null or empty geometry.
///
/// An arc counts by its control points, because saved keys depend on that. The centre still lies in the true box.
///
/// # Errors
/// As for [`boxes`].
pub fn centres(column: &ArrayRef) -> Result<[ArrayRef; 2]> {
    let axes = each_row::<false, 2>(column, |low, high| [low[0].midpoint(high[0]), low[1].midpoint(high[1])])?;
    Ok(axes.map(|axis| Arc::new(axis) as ArrayRef))
}

/// What `measure` makes of the low and the high corner of each row.
fn each_row<const ARCS: bool, const N: usize>(
    column: &ArrayRef,
    measure: impl Fn([f64; 2], [f64; 2]) -> [f64; N],
) -> Result<[Float64Array; N]> {
    let shapes = Shapes::of(column)?;
    let mut builders = [(); N].map(|()| Float64Builder::with_capacity(column.len()));
    for row in 0..column.len() {
        let mut bounds = Envelope::<ARCS> { low: [f64::INFINITY; 2], high: [f64::NEG_INFINITY; 2] };
        shapes.visit_row(row, &mut bounds)?;
        let values = (bounds.low[0] <= bounds.high[0]).then(|| measure(bounds.low, bounds.high));
        for (index, builder) in builders.iter_mut().enumerate() {
            builder.append_option(values.map(|values| values[index]));
        }
    }
    Ok(builders.map(|mut builder| builder.finish()))
}

/// The box around the points without a NaN. Before the first, `low` is above `high`.
struct Envelope<const ARCS: bool> {
    low: [f64; 2],
    high: [f64; 2],
}

impl<const ARCS: bool> Envelope<ARCS> {
    fn add(&mut self, [x, y]: [f64; 2]) {
        if !x.is_nan() && !y.is_nan() {
            self.low = [self.low[0].min(x), self.low[1].min(y)];
            self.high = [self.high[0].max(x), self.high[1].max(y)];
        }
    }
}

impl<const ARCS: bool> Visitor for Envelope<ARCS> {
    fn vertex(&mut self, [x, y, ..]: Vertex) {
        self.add([x, y]);
    }

    fn arc(&mut self, points: [[f64; 2]; 3]) {
        if ARCS {
            arc::extremes(points).for_each(|point| self.add(point));
        }
    }
}

/// The [`boxes`] as the values of a covering, a struct whose `sides` are doubles or floats named as in GeoParquet.
///
/// GeoParquet asks for a box in just the rows that have a geometry. The sides of an empty geometry's box are null
/// if they may be, since GeoPandas takes a box of NaN to meet every query.
pub fn covering(column: &ArrayRef, sides: &Fields) -> Result<ArrayRef> {
    let (all, nulls) = (boxes(column)?, column.logical_nulls().filter(|nulls| nulls.null_count() > 0));
    let side = |field: &FieldRef| -> ArrayRef {
        let is_low = field.name().ends_with("min");
        let ends = &all[usize::from(field.name().starts_with('y')) + if is_low { 0 } else { 2 }];
        let ends = match field.is_nullable() {
            true => ends.clone(),
            false => ends.iter().map(|end| end.unwrap_or(f64::NAN)).collect(),
        };
        match field.data_type() {
            DataType::Float32 => Arc::new(ends.unary::<_, Float32Type>(|end| round_outwards(end, is_low))),
            _ => Arc::new(ends),
        }
    };
    Ok(Arc::new(StructArray::try_new(sides.clone(), sides.iter().map(side).collect(), nulls)?))
}

fn round_outwards(end: f64, is_low: bool) -> f32 {
    match end as f32 {
        nearest if is_low && f64::from(nearest) > end => nearest.next_down(),
        nearest if !is_low && f64::from(nearest) < end => nearest.next_up(),
        nearest => nearest,
    }
}
