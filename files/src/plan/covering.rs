//! The column of bounding boxes that GeoParquet 1.1 calls a covering. Readers skip row groups by its statistics.

use anyhow::{Result, ensure};
use arrow_schema::Field;

use super::parquet::all_have_geometry_type;
use crate::axes::{Axes, AxisValues};
use crate::base::columns::same_name;
use crate::base::plain;
use crate::base::session::note;
use crate::metadata::{covering, geoparquet};
use crate::read::Table;

/// The geometry column that gets a covering, and the new column. None if it has one or needs none.
///
/// It is the geometry that is an axis, or else the primary one.
pub fn plan(table: &Table, axes: &Axes) -> Result<Option<(usize, Field)>> {
    let (schema, is_asked_for) = (&table.schema, table.job.options.add_bbox == Some(true));
    let axis = axes.all.iter().find(|axis| matches!(axis.values, AxisValues::Centre(_))).map(|axis| axis.column);
    let primary = || schema.index_of(&geoparquet::primary(schema).filter(|_| is_asked_for)?).ok();
    let Some(geometry) = axis.or_else(primary).filter(|_| table.job.adds_covering()) else {
        ensure!(!is_asked_for, "`add_bbox` needs a geometry column, and {} has none", table.name());
        return Ok(None);
    };
    let shapes = schema.field(geometry);
    let name = shapes.name();
    let is_native = !plain::children(shapes.data_type()).is_empty();
    let is_covered = covering::paths(schema, name).is_some();
    if is_covered || (!is_asked_for && (is_native || all_have_geometry_type(table, geometry))) {
        return Ok(None);
    }
    if !geoparquet::has_planar_boxes(schema, shapes) {
        let reason = format!(
            "the edges of the shapes in {name:?} run on the sphere, so they can bulge out of the box around \
                 their vertices"
        );
        ensure!(!is_asked_for, "`add_bbox` cannot compute bounding boxes: {reason}");
        note(format!("no bbox column is added: {reason}"));
        return Ok(None);
    }
    let is_free = |name: &String| !schema.fields().iter().any(|field| same_name(field.name(), name));
    let numbered = (2..).map(|number| format!("{name}_bbox{number}"));
    let boxes = ["bbox".into(), format!("{name}_bbox")]
        .into_iter()
        .chain(numbered)
        .find(is_free)
        .expect("the names have no end");
    Ok(Some((geometry, covering::field(&boxes, shapes))))
}
