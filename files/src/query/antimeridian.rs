//! Query boxes that cross the antimeridian. As in GeoJSON, the western side of such a box is the greater longitude.

use hcurve::{Grid, Value};

use super::sides::Sides;
use crate::axes::{Axes, AxisValues};
use crate::base::columns::same_name;
use crate::base::session::note;
use crate::metadata::geoparquet;
use crate::read::Table;

/// The names that make a column of numbers one of longitudes. On any other axis, swapped sides are a mistake.
const LONGITUDES: [&str; 4] = ["lon", "lng", "long", "longitude"];

/// The box as it is or, if it crosses the antimeridian, its parts on either side of that.
pub fn split(sides: Vec<Sides>, grid: &Grid, table: Option<&(Table, Axes)>) -> Vec<Vec<Sides>> {
    let degrees = |side: &Option<Value>| side.as_ref()?.to_f64().filter(|degrees| (-180.0..=360.0).contains(degrees));
    let crosses = |&axis: &usize| {
        let ends = degrees(&sides[axis].low).zip(degrees(&sides[axis].high));
        ends.is_some_and(|(west, east)| west > east) && is_longitude(axis, grid, table)
    };
    let Some(axis) = (0..sides.len()).find(crosses) else { return vec![sides] };
    note(
        "the longitude of `min` is above that of `max`, so the box is taken to cross the antimeridian (longitude 180)",
    );
    // An open side would let NaN in.
    let [mut west, mut east] = [sides.clone(), sides];
    west[axis].high = Some(Value::Float(f64::INFINITY));
    east[axis].low = Some(Value::Float(f64::NEG_INFINITY));
    vec![west, east]
}

fn is_longitude(axis: usize, grid: &Grid, table: Option<&(Table, Axes)>) -> bool {
    let name = grid.axes()[axis].name().unwrap_or_default();
    let is_named_so = LONGITUDES.iter().any(|known| same_name(known, name.rsplit('.').next().unwrap_or(name)));
    match table.map(|(table, axes)| (&table.schema, &axes.all[axis])) {
        Some((schema, axis)) if matches!(axis.values, AxisValues::Centre(0)) => {
            geoparquet::may_be_in_degrees(schema, schema.field(axis.column))
        }
        Some(_) => is_named_so,
        None => is_named_so || name.ends_with(".x"),
    }
}
