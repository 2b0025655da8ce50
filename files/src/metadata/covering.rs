//! Which column holds the box of each geometry.
//!
//! GeoParquet 1.1 calls that column a covering, and has a place for its name. Geometry that GeoParquet cannot describe,
//! such as WKT, has the name in an entry of hcurve's. That entry is stored by users, so its format never changes.

use std::collections::BTreeMap;

use anyhow::Result;
use arrow_schema::{DataType, Field, Fields, Schema};
use serde::{Deserialize, Serialize};

use super::{geoparquet, keys};

/// The key of hcurve's entry in the file's metadata.
pub const KEY: &str = "hcurve.covering";
const FORMAT: u64 = 1;

/// The fields of a covering.
pub const SIDES: [&str; 4] = ["xmin", "ymin", "xmax", "ymax"];

/// Format 1 of [`KEY`]. Readers ignore members that they do not know.
#[derive(Default, Serialize, Deserialize)]
struct StoredCoverings {
    format: u64,
    /// For each geometry column, the struct column that has its boxes.
    columns: BTreeMap<String, String>,
}

fn own(schema: &Schema) -> Result<StoredCoverings> {
    Ok(keys::parse(schema.metadata(), KEY, FORMAT)?.unwrap_or_default())
}

/// A covering as hcurve writes it. It may be null only if its geometry may be.
pub fn field(name: &str, geometry: &Field) -> Field {
    Field::new(name, DataType::Struct(sides()), geometry.is_nullable())
}

/// The fields of such a covering.
pub fn sides() -> Fields {
    SIDES.iter().map(|&name| Field::new(name, DataType::Float64, true)).collect()
}

/// The paths of the four [`SIDES`] of a geometry column's boxes, if it has a covering that is in the schema.
pub fn paths(schema: &Schema, geometry: &str) -> Option<[Vec<String>; 4]> {
    let in_own = || {
        let boxes = own(schema).ok()?.columns.remove(geometry)?;
        Some(SIDES.map(|side| vec![boxes.clone(), side.into()]))
    };
    let paths = geoparquet::covering(schema, geometry).or_else(in_own)?;
    paths.iter().all(|path| path.first().is_some_and(|name| schema.index_of(name).is_ok())).then_some(paths)
}

/// The name of each geometry column whose covering is one struct column, and the name of that column.
pub fn all(schema: &Schema) -> Result<Vec<(String, String)>> {
    let geometries = geoparquet::listed(schema).into_iter().chain(own(schema)?.columns.into_keys());
    let with_boxes = |geometry: String| {
        let paths = paths(schema, &geometry).filter(|_| schema.index_of(&geometry).is_ok())?;
        let boxes = paths[0][0].clone();
        paths.iter().zip(SIDES).all(|(path, side)| *path == [&boxes, side]).then_some((geometry, boxes))
    };
    Ok(BTreeMap::from_iter(geometries.filter_map(with_boxes)).into_iter().collect())
}

/// Enters in the metadata of `schema` that the struct column `boxes` covers the column `geometry`.
pub fn declare(schema: &mut Schema, geometry: &str, boxes: &str) -> Result<()> {
    if let Some(geo) = geoparquet::with_covering(schema, schema.field_with_name(geometry)?, boxes, SIDES) {
        schema.metadata.insert(geoparquet::GEO, geo);
        return Ok(());
    }
    let mut stored = StoredCoverings { format: FORMAT, ..own(schema)? };
    stored.columns.insert(geometry.into(), boxes.into());
    schema.metadata.insert(KEY, serde_json::to_string(&stored)?);
    Ok(())
}
