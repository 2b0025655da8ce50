//! The GeoParquet metadata of an output.

use std::collections::BTreeSet;

use arrow_schema::{DataType, Field, Fields, Schema};
use serde_json::{Value, json};

use super::columns::{GEO, description, geo_metadata, listed, native_encoding, text_of};
use super::{crs, version};
use crate::base::plain;
use crate::base::session::note;
use crate::metadata::facts::ColumnFacts;

/// Whether GeoParquet 1.1 can say all that a field's GeoArrow type does.
pub fn can_describe(schema: &Schema, field: &Field) -> bool {
    let has_crs = crs::of_field(field, schema.metadata()).is_none()
        || description(schema, field).get("crs") != Some(&Value::Null);
    has_crs && [crs::PLANAR, "spherical"].contains(&crs::edges(&crs::parameters(field)))
}

/// GeoParquet metadata of version 1.1 or later that lists the column `field`. None if there can be no such metadata.
fn listing(schema: &Schema, field: &Field) -> Option<Value> {
    let is_wkb = matches!(plain::of_type(field.data_type()), DataType::Binary | DataType::LargeBinary);
    let is_listed = listed(schema).contains(field.name());
    if !is_listed && !is_wkb && native_encoding(field).is_none() {
        return None;
    }
    let geo = geo_metadata(schema).filter(|geo| geo["columns"].is_object());
    let mut geo = geo.unwrap_or_else(|| json!({"primary_column": field.name(), "columns": {}}));
    let about = description(schema, field);
    if !is_listed && about.get("crs") == Some(&Value::Null) && crs::states_crs(field) {
        note(format!(
            "the CRS of {:?} is not written as PROJJSON, which GeoParquet requires, so the output's GeoParquet \
             metadata calls it unknown",
            field.name()
        ));
    }
    geo["columns"][field.name()] = about;
    version::raise(&mut geo).then_some(geo)
}

/// GeoParquet metadata that lists the geometry column `field` too. None if it cannot.
pub fn with_column(schema: &Schema, field: &Field) -> Option<String> {
    listing(schema, field).map(|geo| text_of(&geo, schema.metadata().get(GEO).map(String::as_str)))
}

/// GeoParquet metadata in which the `sides` of the struct column `boxes` cover the geometry column `field`. None if it
/// cannot describe that column.
pub fn with_covering(schema: &Schema, field: &Field, boxes: &str, sides: [&str; 4]) -> Option<String> {
    let mut geo = listing(schema, field)?;
    let about = &mut geo["columns"][field.name()];
    if !about["covering"].is_object() {
        about["covering"] = json!({});
    }
    // A claim that is there already may have zmin and zmax too.
    if about["covering"]["bbox"][sides[0]] != json!([boxes, sides[0]]) {
        about["covering"]["bbox"] = Value::from_iter(sides.map(|side| (side, json!([boxes, side]))));
    }
    Some(text_of(&geo, schema.metadata().get(GEO).map(String::as_str)))
}

/// The metadata as one file stores it: with the box and the types of each surveyed column, spelled as its version asks.
pub fn complete(text: &str, fields: &Fields, facts: &[ColumnFacts]) -> Option<String> {
    let mut geo = serde_json::from_str::<Value>(text).ok().filter(|geo| geo["columns"].is_object())?;
    for (field, survey) in fields.iter().zip(facts).filter_map(|(field, facts)| Some((field, facts.survey.as_ref()?))) {
        let Some(about) = geo["columns"].get_mut(field.name()).filter(|_| !survey.has_damage()) else { continue };
        let (is_planar, Some(about)) = (crs::edges(about) == crs::PLANAR, about.as_object_mut()) else { continue };
        // On the sphere the box of the whole input, if it has one, is the best that is known.
        if is_planar {
            about.remove("bbox");
            if let [Some(x), Some(y), z, _] = survey.ranges() {
                let corners = [0, 1].map(|end| [x[end], y[end]].into_iter().chain(z.map(|z| z[end])));
                let bbox: Vec<f64> = corners.into_iter().flatten().collect();
                about.extend(bbox.iter().all(|side| side.is_finite()).then(|| ("bbox".into(), bbox.into())));
            }
        }
        let names =
            survey.type_codes().and_then(|codes| codes.into_iter().map(type_name).collect::<Option<BTreeSet<_>>>());
        about.extend(names.map(|names| ("geometry_types".into(), json!(names))));
    }
    version::spell_types(&mut geo);
    Some(text_of(&geo, Some(text)))
}

/// GeoParquet 1's name of an ISO WKB type. It has none for curves or measures.
fn type_name(code: u32) -> Option<String> {
    const NAMES: [&str; 7] =
        ["Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon", "GeometryCollection"];
    let name = NAMES.get((code as usize % 1000).checked_sub(1)?)?;
    Some(format!("{name}{}", ["", " Z"].get(code as usize / 1000)?))
}
