//! GeoParquet, and the other marks of a geometry column.

use anyhow::{Context, Result, ensure};
use arrow_schema::{Field, Schema};
use serde_json::Value;

/// The file metadata key of GeoParquet.
pub const GEO: &str = "geo";

fn geo_metadata(schema: &Schema) -> Option<Value> {
    serde_json::from_str(schema.metadata().get(GEO)?).ok()
}

/// Whether GeoParquet metadata, Parquet's geometry type or a GeoArrow type marks the column.
pub fn is_geometry(schema: &Schema, field: &Field) -> bool {
    field.extension_type_name().is_some_and(|name| name.starts_with("geoarrow.") || name == "ogc.wkb")
        || geo_metadata(schema).is_some_and(|geo| geo["columns"].get(field.name()).is_some())
}

/// GeoParquet's primary column, or else the first geometry column.
pub fn primary(schema: &Schema) -> Option<String> {
    let named = geo_metadata(schema).and_then(|geo| schema.field_with_name(geo["primary_column"].as_str()?).ok());
    let first = || schema.fields().iter().find(|field| is_geometry(schema, field)).map(AsRef::as_ref);
    named.or_else(first).map(|field| field.name().clone())
}

/// The path of the column that holds one `end` of a geometry column's boxes, such as `xmin`, if it has a covering.
pub fn covering(schema: &Schema, column: &str, end: &str) -> Option<Vec<String>> {
    let path = geo_metadata(schema)?["columns"][column]["covering"]["bbox"][end].clone();
    serde_json::from_value(path).ok().filter(|path: &Vec<String>| !path.is_empty())
}

/// GeoParquet metadata that holds for the rows of two files together.
pub fn merge_metadata(first: &str, second: &str) -> Result<String> {
    let parse = |text| serde_json::from_str::<Value>(text).context("the GeoParquet metadata is not JSON");
    let (mut merged, other) = (parse(first)?, parse(second)?);
    for (name, column) in merged.get_mut("columns").and_then(Value::as_object_mut).into_iter().flatten() {
        let (Some(column), theirs) = (column.as_object_mut(), &other["columns"][name]) else { continue };
        for key in ["crs", "encoding", "edges", "epoch"] {
            // Writers spell out one CRS in different ways; its identifier settles it.
            let identity = |value: Option<&Value>| value.map(|value| value.get("id").unwrap_or(value).clone());
            let same = identity(column.get(key)) == identity(theirs.get(key));
            ensure!(same, "geometry column {name:?} has another {key} than in the first input");
        }
        if column.get("orientation") != theirs.get("orientation") {
            column.remove("orientation");
        }
        if let Some(Value::Array(types)) = column.get_mut("geometry_types") {
            match theirs["geometry_types"].as_array() {
                Some(more) if !more.is_empty() && !types.is_empty() => {
                    let new: Vec<Value> = more.iter().filter(|name| !types.contains(name)).cloned().collect();
                    types.extend(new);
                }
                // An empty list means that the types are unknown.
                _ => types.clear(),
            }
        }
        if let Some(bbox) = column.remove("bbox").and_then(|bbox| union_of_boxes(&bbox, &theirs["bbox"])) {
            column.insert("bbox".into(), bbox.into());
        }
    }
    Ok(merged.to_string())
}

/// None if either box is missing or crosses the antimeridian.
fn union_of_boxes(a: &Value, b: &Value) -> Option<Vec<f64>> {
    let numbers = |bbox: &Value| bbox.as_array()?.iter().map(Value::as_f64).collect::<Option<Vec<_>>>();
    let (a, b) = (numbers(a)?, numbers(b)?);
    let half = a.len() / 2;
    (a.len() == b.len() && half > 0 && a[0] <= a[half] && b[0] <= b[half])
        .then(|| (0..a.len()).map(|i| if i < half { a[i].min(b[i]) } else { a[i].max(b[i]) }).collect())
}
