//! GeoParquet, and the other marks of a geometry column.

use anyhow::{Context, Result, ensure};
use arrow_schema::{Field, Fields, Schema};
use serde_json::{Value, json};

use super::facts::ColumnFacts;
use crate::base::session::note;

/// The file metadata key of GeoParquet.
pub const GEO: &str = "geo";

fn geo_metadata(schema: &Schema) -> Option<Value> {
    serde_json::from_str(schema.metadata().get(GEO)?).ok()
}

/// Whether GeoParquet metadata, Parquet's geometry type or a GeoArrow type marks the column.
pub fn is_geometry(schema: &Schema, field: &Field) -> bool {
    has_geometry_type(field) || listed(schema).contains(field.name())
}

fn has_geometry_type(field: &Field) -> bool {
    field.extension_type_name().is_some_and(|name| name.starts_with("geoarrow.") || name == "ogc.wkb")
}

/// The names of the columns that GeoParquet metadata describes.
pub fn listed(schema: &Schema) -> Vec<String> {
    let geo = geo_metadata(schema).unwrap_or_default();
    geo["columns"].as_object().into_iter().flat_map(|columns| columns.keys().cloned()).collect()
}

/// GeoParquet's primary column, or else the first geometry column.
pub fn primary(schema: &Schema) -> Option<String> {
    let named = geo_metadata(schema).and_then(|geo| schema.field_with_name(geo["primary_column"].as_str()?).ok());
    let (listed, mut fields) = (listed(schema), schema.fields().iter().map(AsRef::as_ref));
    let first = || fields.find(|field| has_geometry_type(field) || listed.contains(field.name()));
    named.or_else(first).map(|field| field.name().clone())
}

/// The path of the column that holds one `end` of a geometry column's boxes, such as `xmin`, if it has a covering.
pub fn covering(schema: &Schema, column: &str, end: &str) -> Option<Vec<String>> {
    let path = geo_metadata(schema)?["columns"][column]["covering"]["bbox"][end].clone();
    serde_json::from_value(path).ok().filter(|path: &Vec<String>| !path.is_empty())
}

/// What GeoParquet metadata says of a column or, failing that, what its GeoArrow type does, in GeoParquet's terms.
fn description(schema: &Schema, field: &Field) -> Value {
    let listed = geo_metadata(schema).and_then(|geo| geo["columns"].get(field.name()).cloned());
    listed.unwrap_or_else(|| from_geoarrow(field.extension_type_metadata().unwrap_or_default()))
}

fn from_geoarrow(metadata: &str) -> Value {
    let given = serde_json::from_str::<Value>(metadata).unwrap_or_default();
    // GeoParquet takes only PROJJSON. Null means that the CRS is not known, and no entry that it is the default.
    let mut about = json!({"encoding": "WKB", "geometry_types": []});
    let crs = given["crs"].as_str().and_then(|text| serde_json::from_str(text).ok()).unwrap_or(given["crs"].clone());
    if crs_identity(Some(&crs)) != DEFAULT_CRS {
        about["crs"] = if crs.is_object() { crs } else { Value::Null };
    }
    if !is_planar(&given) {
        about["edges"] = "spherical".into();
    }
    about
}

fn is_planar(about: &Value) -> bool {
    [&about["edges"], &about["algorithm"]].iter().all(|edges| edges.is_null() || *edges == "planar")
}

/// Whether the box of each geometry's vertices holds all of it: its edges are straight in x and y, or it has none.
pub fn has_planar_boxes(schema: &Schema, field: &Field) -> bool {
    let about = description(schema, field);
    let is_point = |name: &Value| name.as_str().is_some_and(|name| name.contains("Point"));
    is_planar(&about)
        || about["geometry_types"].as_array().is_some_and(|all| !all.is_empty() && all.iter().all(is_point))
}

/// GeoParquet 1.1 metadata in which the struct column `boxes` covers the geometry column `field`.
pub fn with_covering(schema: &Schema, field: &Field, boxes: &str) -> String {
    let geo = geo_metadata(schema).filter(|geo| geo["columns"].is_object());
    let mut geo = geo.unwrap_or_else(|| json!({"primary_column": field.name(), "columns": {}}));
    if geo["version"].as_str().is_none_or(|version| version < "1.1") {
        geo["version"] = "1.1.0".into();
    }
    let mut about = Some(description(schema, field)).filter(Value::is_object).unwrap_or(json!({}));
    if about.get("crs") == Some(&Value::Null)
        && field.extension_type_metadata().is_some_and(|text| text.contains("crs"))
    {
        note(format!("the CRS of {:?} is not PROJJSON, so GeoParquet's metadata calls it unknown", field.name()));
    }
    let sides = ["xmin", "ymin", "xmax", "ymax"].map(|side| (side.to_owned(), json!([boxes, side])));
    if !about["covering"].is_object() {
        about["covering"] = json!({});
    }
    about["covering"]["bbox"] = Value::Object(sides.into_iter().collect());
    geo["columns"][field.name()] = about;
    geo.to_string()
}

const DEFAULT_CRS: &str = "OGC:CRS84";

/// Writers spell out one CRS in different ways; its identifier settles it. Coordinates are stored as longitude and
/// latitude whatever the CRS says, so EPSG:4326 is the default too.
fn crs_identity(crs: Option<&Value>) -> String {
    let bare = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_uppercase);
    let identity = match crs {
        None => DEFAULT_CRS.into(),
        Some(crs) => match crs.get("id") {
            Some(id) => format!("{}:{}", bare(&id["authority"]), bare(&id["code"])),
            None => bare(crs),
        },
    };
    if identity == "EPSG:4326" { DEFAULT_CRS.into() } else { identity }
}

/// Whether the metadata of two GeoArrow types means the same. A missing CRS is taken for the other's.
pub fn same_geoarrow(ours: &str, theirs: &str) -> bool {
    let [ours, theirs] = [ours, theirs].map(|text| serde_json::from_str::<Value>(text).unwrap_or_default());
    let crs = [&ours, &theirs].map(|given| {
        let crs = given.get("crs").filter(|crs| !crs.is_null())?;
        Some(crs_identity(Some(&crs.as_str().and_then(|text| serde_json::from_str(text).ok()).unwrap_or(crs.clone()))))
    });
    (crs.contains(&None) || crs[0] == crs[1]) && is_planar(&ours) == is_planar(&theirs)
}

/// GeoParquet metadata that holds for the rows of two files together. `second` is None for a file without any.
pub fn merge(first: &str, second: Option<&str>) -> Result<String> {
    let parse = |text| serde_json::from_str::<Value>(text).context("the GeoParquet metadata is not JSON");
    let (mut merged, other) = (parse(first)?, second.map(parse).transpose()?.unwrap_or_default());
    let Some(columns) = merged.get_mut("columns").and_then(Value::as_object_mut) else { return Ok(first.into()) };
    for (name, theirs) in other["columns"].as_object().into_iter().flatten() {
        if !columns.contains_key(name) {
            let mut about = theirs.clone();
            merge_column(name, &mut about, &Value::Null)?;
            columns.insert(name.clone(), about);
        }
    }
    columns.iter_mut().try_for_each(|(name, about)| merge_column(name, about, &other["columns"][name]))?;
    Ok(merged.to_string())
}

fn merge_column(name: &str, about: &mut Value, theirs: &Value) -> Result<()> {
    if theirs.is_null() {
        note(format!("an input has no GeoParquet metadata for {name:?}, and is taken to have the others' CRS"));
    } else {
        let agreements = [
            ("crs", crs_identity(about.get("crs")) == crs_identity(theirs.get("crs"))),
            ("edges", is_planar(about) == is_planar(theirs)),
            ("encoding", about["encoding"] == theirs["encoding"]),
            ("epoch", about["epoch"] == theirs["epoch"]),
        ];
        for (member, agrees) in agreements {
            ensure!(agrees, "geometry column {name:?} has another {member} than in the first input");
        }
    }
    let Some(about) = about.as_object_mut() else { return Ok(()) };
    for member in ["orientation", "covering"] {
        if about.get(member) != theirs.get(member) && about.remove(member).is_some() {
            note(format!("the inputs do not share the {member} of {name:?}, so the output does not claim it"));
        }
    }
    if let Some(Value::Array(types)) = about.get_mut("geometry_types") {
        match theirs["geometry_types"].as_array() {
            Some(more) if !more.is_empty() && !types.is_empty() => {
                let new: Vec<Value> = more.iter().filter(|name| !types.contains(name)).cloned().collect();
                types.extend(new);
            }
            // An empty list means that the types are unknown.
            _ => types.clear(),
        }
    }
    if let Some(bbox) = about.remove("bbox").and_then(|bbox| union_of_boxes(&bbox, &theirs["bbox"])) {
        about.insert("bbox".into(), bbox.into());
    }
    Ok(())
}

/// The metadata with the box of each surveyed column, and its types.
pub fn complete(text: &str, fields: &Fields, facts: &[ColumnFacts]) -> Option<String> {
    let mut geo = serde_json::from_str::<Value>(text).ok()?;
    let mut changed = false;
    for (field, survey) in fields.iter().zip(facts).filter_map(|(field, facts)| Some((field, facts.survey.as_ref()?))) {
        let Some(about) = geo.get_mut("columns").and_then(|columns| columns.get_mut(field.name())) else { continue };
        let (is_planar, Some(about)) = (is_planar(about), about.as_object_mut()) else { continue };
        changed = true;
        // On the sphere the box of the whole input, if it has one, is the best that is known.
        if is_planar {
            about.remove("bbox");
            if let [Some(x), Some(y), z, _] = survey.ranges() {
                let corners = [0, 1].map(|end| [x[end], y[end]].into_iter().chain(z.map(|z| z[end])));
                let bbox: Vec<f64> = corners.into_iter().flatten().collect();
                about.extend(bbox.iter().all(|side| side.is_finite()).then(|| ("bbox".into(), bbox.into())));
            }
        }
        let names = survey.type_codes().and_then(|codes| codes.into_iter().map(type_name).collect::<Option<Vec<_>>>());
        about.extend(names.map(|names| ("geometry_types".into(), names.into())));
    }
    changed.then(|| geo.to_string())
}

/// GeoParquet 1's name of an ISO WKB type. It has none for curves or measures.
fn type_name(code: u32) -> Option<String> {
    const NAMES: [&str; 7] =
        ["Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon", "GeometryCollection"];
    let name = NAMES.get((code as usize % 1000).checked_sub(1)?)?;
    Some(format!("{name}{}", ["", " Z"].get(code as usize / 1000)?))
}

/// None if either box is missing or crosses the antimeridian.
fn union_of_boxes(a: &Value, b: &Value) -> Option<Vec<f64>> {
    let numbers = |bbox: &Value| bbox.as_array()?.iter().map(Value::as_f64).collect::<Option<Vec<_>>>();
    let (a, b) = (numbers(a)?, numbers(b)?);
    let half = a.len() / 2;
    (a.len() == b.len() && half > 0 && a[0] <= a[half] && b[0] <= b[half])
        .then(|| (0..a.len()).map(|i| if i < half { a[i].min(b[i]) } else { a[i].max(b[i]) }).collect())
}
