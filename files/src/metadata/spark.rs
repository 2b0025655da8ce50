//! Spark, which reads a file by the schema in its metadata, and its dates by the calendar named there.

use anyhow::Result;
use arrow_schema::{DataType, Field, FieldRef, Fields, Metadata, TimeUnit};
use parquet::basic::Type as Physical;
use serde_json::{Value, json};

use super::declaration::{Declaration, agreed, common, is_unchanged};
use super::variant::is_variant;
use crate::base::plain;

/// The schema, as JSON.
pub const SCHEMA: &str = "org.apache.spark.sql.parquet.row.metadata";
/// The release that wrote the file.
const VERSION: &str = "org.apache.spark.version";
/// Present if dates and 64-bit times are in the Julian calendar before 1582.
const LEGACY_TIMES: &str = "org.apache.spark.legacyDateTime";
/// The same for INT96 times.
const LEGACY_INT96: &str = "org.apache.spark.legacyINT96";
/// The zone in which legacy times change calendars.
const ZONE: &str = "org.apache.spark.timeZone";
/// The entry of a key column's own metadata where `hcurve.spark` keeps the grid.
const GRID: &str = "hcurve";

/// Whether Spark wrote the file.
pub fn is_writer(metadata: &Metadata) -> bool {
    metadata.keys().any(|key| key.starts_with("org.apache.spark."))
}

/// Whether Spark would read the file's INT96 times by another calendar if they became 64-bit times.
pub fn needs_int96(metadata: &Metadata) -> bool {
    // Spark 3.0 has no mark for INT96, and always writes it in the legacy calendar.
    let is_3_0 = release(metadata) == Some((3, 0));
    (is_3_0 || metadata.contains_key(LEGACY_INT96)) != metadata.contains_key(LEGACY_TIMES)
}

/// Whether Spark's schema says that all timestamps in a column are instants, and none is a local time.
pub fn has_only_instants(metadata: &Metadata, column: &str) -> bool {
    fn has_type(of: &Value, name: &str) -> bool {
        let mut inner = ["type", "elementType", "keyType", "valueType"].into_iter().filter_map(|member| of.get(member));
        of == name
            || inner.any(|inner| has_type(inner, name))
            || of["fields"].as_array().is_some_and(|fields| fields.iter().any(|field| has_type(field, name)))
    }
    let entries = metadata.get(SCHEMA).and_then(|text| fields(text)).unwrap_or_default();
    let entry = entries.iter().find(|entry| entry["name"] == column);
    entry.is_some_and(|entry| has_type(entry, "timestamp") && !has_type(entry, "timestamp_ntz"))
}

/// Whether this module merges the entry.
pub fn is_merged(key: &str) -> bool {
    [SCHEMA, VERSION, LEGACY_TIMES, LEGACY_INT96, ZONE].contains(&key)
}

/// The major and the minor number of the release that wrote a file.
fn release(metadata: &Metadata) -> Option<(u32, u32)> {
    let mut numbers = metadata.get(VERSION)?.split('.').map(str::parse);
    Some((numbers.next()?.ok()?, numbers.next()?.ok()?))
}

/// The calendar of one input that has dates or times.
struct Calendar<'a> {
    declaration: &'a Declaration,
    /// Whether its dates and 64-bit times are in the legacy calendar.
    is_legacy: bool,
    /// Whether its timestamps are, however they are stored. None if it has none.
    has_legacy_timestamps: Option<bool>,
}

impl<'a> Calendar<'a> {
    /// Reads the calendar of an input. Spark before 3.0 writes no marks and has only the legacy calendar. Spark 3.0
    /// also uses the legacy calendar for INT96 times.
    fn of(declaration: &'a Declaration) -> Option<Self> {
        let (schema, metadata) = (&declaration.schema, declaration.schema.metadata());
        let types =
            Vec::from_iter(schema.flattened_fields().into_iter().map(|field| plain::of_type(field.data_type())));
        let is_marked = |key, since| metadata.contains_key(key) || release(metadata).is_some_and(|own| own < since);
        let is_legacy = is_marked(LEGACY_TIMES, (3, 0));
        let mut leaves = declaration.parquet.iter().flat_map(|parquet| parquet.columns());
        let has_legacy_timestamps = match leaves.any(|leaf| leaf.physical_type() == Physical::INT96) {
            true => Some(is_marked(LEGACY_INT96, (3, 1))),
            false => types.iter().any(|of| matches!(of, DataType::Timestamp(..))).then_some(is_legacy),
        };
        let has_dates = types.iter().any(|of| matches!(of, DataType::Date32 | DataType::Date64));
        (has_dates || has_legacy_timestamps.is_some()).then_some(Self { declaration, is_legacy, has_legacy_timestamps })
    }

    fn zone(&self) -> Option<&'a String> {
        let matters = self.is_legacy || self.has_legacy_timestamps == Some(true);
        self.declaration.schema.metadata().get(ZONE).filter(|_| matters)
    }
}

/// The entries by which Spark reads the dates and times of all inputs as it does now. Their calendars must agree.
pub fn merge_calendars(declarations: &[Declaration]) -> Result<Metadata> {
    let marks = |declaration: &Declaration| {
        let mut marks = declaration.schema.metadata().clone();
        marks.retain(|key, _| is_merged(key) && key != SCHEMA);
        marks
    };
    let calendars: Vec<Calendar> = declarations.iter().filter_map(Calendar::of).collect();
    let is_legacy = one_calendar(&calendars, |calendar| Some(calendar.is_legacy))?;
    let has_legacy_timestamps = one_calendar(&calendars, |calendar| calendar.has_legacy_timestamps)?;
    let zone = one_calendar(&calendars, Calendar::zone)?;
    if let Some(marks) = agreed(declarations.iter().map(marks)) {
        return Ok(marks);
    }
    // The latest release can mark every calendar that an earlier one implies.
    let dated = declarations.iter().filter(|&own| calendars.is_empty() || Calendar::of(own).is_some());
    let latest = dated.map(|own| own.schema.metadata()).max_by_key(|own| (release(own), own.get(VERSION)));
    let implies_legacy = |own: &&Metadata| release(own) == Some((3, 0)) && has_legacy_timestamps == Some(false);
    let latest = latest.filter(|own| !implies_legacy(own) || is_legacy == Some(true));
    let can_mark = |since| latest.and_then(release).is_none_or(|own| own >= since);
    let entries = [
        (VERSION, latest.and_then(|own| own.get(VERSION)).map(String::as_str)),
        (LEGACY_TIMES, (is_legacy == Some(true) && can_mark((3, 0))).then_some("")),
        (LEGACY_INT96, (has_legacy_timestamps == Some(true) && can_mark((3, 1))).then_some("")),
        (ZONE, zone.map(String::as_str)),
    ];
    Ok(entries.into_iter().filter_map(|(key, value)| Some((key, value?))).collect())
}

/// What all calendars say about one thing, as far as they say anything.
fn one_calendar<'a, T: PartialEq>(all: &[Calendar<'a>], of: impl Fn(&Calendar<'a>) -> Option<T>) -> Result<Option<T>> {
    let reason = "the two files count dates and times in different calendars (Spark uses an older one before 3.0, \
                  and in its LEGACY rebase mode); rewrite one of the files with Spark";
    common(all.iter().filter_map(|calendar| Some((&*calendar.declaration.file, of(calendar)?))), |_, _| reason.into())
}

fn fields(text: &str) -> Option<Vec<Value>> {
    serde_json::from_str::<Value>(text).ok()?["fields"].as_array().cloned()
}

fn to_text(fields: Vec<Value>) -> String {
    json!({"type": "struct", "fields": fields}).to_string()
}

/// The schema of those `merged` columns that all inputs describe alike. None unless every input has a schema.
///
/// Spark would take its word for a type, such as an interval, that another writer's values do not have.
pub fn merge_schemas(declarations: &[Declaration], merged: &Fields) -> Option<String> {
    let mut entries: Vec<Vec<Option<Value>>> = vec![Vec::new(); merged.len()];
    for declaration in declarations {
        let own = fields(declaration.schema.metadata().get(SCHEMA)?)?;
        for ((entries, stored), field) in entries.iter_mut().zip(declaration.stored(merged)).zip(merged) {
            let Some(stored) = stored else { continue };
            let entry = own.iter().find(|entry| entry["name"] == **stored.name());
            entries.push(entry.filter(|_| is_unchanged(stored, field)).cloned());
        }
    }
    let column = |(entries, field): (Vec<Option<Value>>, &FieldRef)| {
        let entries = entries.into_iter().collect::<Option<Vec<Value>>>()?;
        let data_type = agreed(entries.iter().map(|entry| &entry["type"]))?;
        let mut metadata = entries[0]["metadata"].as_object().cloned().unwrap_or_default();
        metadata.retain(|key, value| entries.iter().all(|entry| entry["metadata"].get(key) == Some(value)));
        Some(json!({"name": field.name(), "type": data_type, "nullable": field.is_nullable(), "metadata": metadata}))
    };
    Some(to_text(entries.into_iter().zip(merged).filter_map(column).collect()))
}

/// The schema of the output's `columns`, each with whether it is as the input had it. None if Spark lacks a type.
pub fn rewrite(text: &str, columns: &[(&Field, bool)]) -> Option<String> {
    let old = fields(text)?;
    let entry = |&(field, is_kept): &(&Field, bool)| {
        let earlier = old.iter().find(|entry| entry["name"] == **field.name());
        let mut entry = earlier.filter(|_| is_kept).cloned().or_else(|| describe(field))?;
        entry["nullable"] = field.is_nullable().into();
        entry["metadata"] = earlier.and_then(|entry| entry.get("metadata")).cloned().unwrap_or(json!({}));
        Some(entry)
    };
    columns.iter().map(entry).collect::<Option<_>>().map(to_text)
}

/// The schema with the JSON of a grid, or with none, on its key column, where `hcurve.spark` looks for it.
pub fn with_grid(text: &str, key_column: &str, grid: Option<String>) -> Option<String> {
    let mut fields = fields(text)?;
    fields.iter_mut().find(|entry| entry["name"] == key_column)?["metadata"] =
        grid.map_or(json!({}), |grid| json!({GRID: grid}));
    Some(to_text(fields))
}

fn describe(field: &Field) -> Option<Value> {
    Some(json!({"name": field.name(), "type": type_of(field)?, "nullable": true, "metadata": {}}))
}

/// The type that Spark infers from the Parquet form of a field.
fn type_of(field: &Field) -> Option<Value> {
    use DataType::*;
    let name = match &plain::of_type(field.data_type()) {
        _ if is_variant(field) => "variant",
        Boolean => "boolean",
        Int8 => "byte",
        Int16 | UInt8 => "short",
        Int32 | UInt16 => "integer",
        Int64 | UInt32 => "long",
        UInt64 => "decimal(20,0)",
        Float32 => "float",
        Float64 => "double",
        Utf8 | LargeUtf8 => "string",
        Binary | LargeBinary | FixedSizeBinary(_) => "binary",
        Date32 | Date64 => "date",
        Timestamp(TimeUnit::Nanosecond, _) => return None,
        Timestamp(_, Some(_)) => "timestamp",
        Timestamp(_, None) => "timestamp_ntz",
        Decimal128(precision, scale @ 0..) => return Some(format!("decimal({precision},{scale})").into()),
        List(item) | LargeList(item) => {
            return Some(json!({"type": "array", "elementType": type_of(item)?, "containsNull": true}));
        }
        Struct(fields) => {
            let fields = fields.iter().map(|field| describe(field)).collect::<Option<Vec<_>>>()?;
            return Some(json!({"type": "struct", "fields": fields}));
        }
        _ => return None,
    };
    Some(name.into())
}
