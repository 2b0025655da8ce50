//! Plain types, in which each row owns its values.
//!
//! Dictionaries, views and run ends let rows share storage, so a few rows can pin a large buffer
//! and every spilled block would carry a copy of it. Batches are made plain as they are read, and
//! the writers restore the declared types.

use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, RecordBatch, UInt64Array, make_array};
use arrow_cast::{CastOptions, cast_with_options};
use arrow_schema::{DataType, Field, FieldRef, Schema, SchemaRef, TimeUnit};
use arrow_select::concat::concat;
use arrow_select::take::take;

/// The deepest nesting of lists, structs and maps in a column.
pub const MAX_DEPTH: usize = 24;

/// The fields directly inside a list, map, struct or union.
pub fn children(data_type: &DataType) -> Vec<&FieldRef> {
    use DataType::*;
    match data_type {
        List(item) | LargeList(item) | ListView(item) | LargeListView(item) => vec![item],
        FixedSizeList(item, _) | Map(item, _) => vec![item],
        Struct(fields) => fields.iter().collect(),
        Union(fields, _) => fields.iter().map(|(_, field)| field).collect(),
        _ => Vec::new(),
    }
}

/// Whether `test` holds for the field or for any inside it.
pub fn any_field(field: &Field, test: &impl Fn(&Field) -> bool) -> bool {
    test(field) || children(field.data_type()).iter().any(|child| any_field(child, test))
}

/// Rewrites a field from its leaves up.
pub fn map_field(field: &Field, change: &impl Fn(Field) -> Field) -> Field {
    change(map_children(field, &|_, child| map_field(child, change)))
}

/// Rewrites the fields directly inside a list, map or struct. `change` gets each with its index.
pub fn map_children(field: &Field, change: &dyn Fn(usize, &Field) -> Field) -> Field {
    use DataType::*;
    let inner = |only: &FieldRef| Arc::new(change(0, only));
    field.clone().with_data_type(match field.data_type() {
        List(item) => List(inner(item)),
        LargeList(item) => LargeList(inner(item)),
        ListView(item) => ListView(inner(item)),
        LargeListView(item) => LargeListView(inner(item)),
        FixedSizeList(item, len) => FixedSizeList(inner(item), *len),
        Map(entries, sorted) => Map(inner(entries), *sorted),
        Struct(fields) => Struct(fields.iter().enumerate().map(|(index, child)| change(index, child)).collect()),
        other => other.clone(),
    })
}

/// A list, map or struct as one of the type `to`. `change` gets each array inside it, with its index and its new field.
pub fn map_arrays(
    array: &ArrayRef,
    to: &DataType,
    change: impl Fn(usize, &ArrayRef, &Field) -> Result<ArrayRef>,
) -> Result<ArrayRef> {
    let data = array.to_data();
    let inner = data.child_data().iter().zip(children(to)).enumerate();
    let inner = inner.map(|(index, (child, field))| Ok(change(index, &make_array(child.clone()), field)?.to_data()));
    let inner = inner.collect::<Result<_>>()?;
    Ok(make_array(data.into_builder().data_type(to.clone()).child_data(inner).build()?))
}

/// [`map_field`] on every column.
pub fn map_schema(schema: &Schema, change: &impl Fn(Field) -> Field) -> SchemaRef {
    let fields: Vec<Field> = schema.fields().iter().map(|field| map_field(field, change)).collect();
    Arc::new(Schema::new_with_metadata(fields, schema.metadata().clone()))
}

/// The schema with plain types.
pub fn schema(declared: &Schema) -> SchemaRef {
    map_schema(declared, &plain_field)
}

fn plain_field(field: Field) -> Field {
    let data_type = match field.data_type() {
        DataType::Dictionary(_, values) => of_type(values),
        DataType::RunEndEncoded(_, values) => of_type(values.data_type()),
        DataType::Utf8View => DataType::LargeUtf8,
        DataType::BinaryView => DataType::LargeBinary,
        DataType::ListView(item) => DataType::List(item.clone()),
        DataType::LargeListView(item) => DataType::LargeList(item.clone()),
        _ => return field,
    };
    field.with_data_type(data_type)
}

/// Whether no rows of this type can share storage.
pub fn is_plain(data_type: &DataType) -> bool {
    of_type(data_type) == *data_type
}

/// Whether a plain type is one of strings or of bytes of any length.
pub fn is_bytes(data_type: &DataType) -> bool {
    matches!(data_type, DataType::Utf8 | DataType::LargeUtf8 | DataType::Binary | DataType::LargeBinary)
}

/// The plain form of a type.
pub fn of_type(data_type: &DataType) -> DataType {
    map_field(&Field::new("", data_type.clone(), true), &plain_field).data_type().clone()
}

/// The type that Parquet stores a type without fields as. It has no seconds, and no dates of 64 bits.
pub fn in_parquet(data_type: &DataType) -> DataType {
    match data_type.clone() {
        DataType::Date64 => DataType::Date32,
        DataType::Time32(TimeUnit::Second) => DataType::Time32(TimeUnit::Millisecond),
        DataType::Timestamp(TimeUnit::Second, zone) => DataType::Timestamp(TimeUnit::Millisecond, zone),
        other => other,
    }
}

/// The nanoseconds in one step of `unit`.
pub fn nanos_a_tick(unit: &TimeUnit) -> i64 {
    match unit {
        TimeUnit::Second => 1_000_000_000,
        TimeUnit::Millisecond => 1_000_000,
        TimeUnit::Microsecond => 1_000,
        TimeUnit::Nanosecond => 1,
    }
}

/// Whether two fields differ at most in what writers choose freely: dictionaries, views, the width of offsets, the
/// names of list items, and what may be null.
pub fn same_values(a: &Field, b: &Field) -> bool {
    let narrow = |field: Field| match field.data_type().clone() {
        DataType::LargeUtf8 => field.with_data_type(DataType::Utf8),
        DataType::LargeBinary => field.with_data_type(DataType::Binary),
        DataType::LargeList(item) => field.with_data_type(DataType::List(item)),
        _ => field,
    };
    let essence = |field| map_field(&map_field(field, &plain_field), &|field| narrow(field).with_nullable(true));
    essence(a).data_type().equals_datatype(essence(b).data_type())
}

/// Refuses a column nested deeper than [`MAX_DEPTH`].
pub fn check_depth(name: &str, depth: usize) -> Result<()> {
    ensure!(depth <= MAX_DEPTH, "column {name:?} is nested deeper than the limit of {MAX_DEPTH} levels");
    Ok(())
}

/// Levels of nesting in a type.
pub fn depth(data_type: &DataType) -> usize {
    children(data_type).iter().map(|child| 1 + depth(child.data_type())).max().unwrap_or(0)
}

/// A cast that fails where Arrow's default would put a null.
pub fn cast(array: &ArrayRef, to: &DataType) -> Result<ArrayRef> {
    if array.data_type() == to {
        return Ok(array.clone());
    }
    Ok(cast_with_options(array, to, &CastOptions { safe: false, ..Default::default() })?)
}

/// Copies a slice so that it shares no list items or dictionary values with other rows. A cast would otherwise convert
/// all of those too.
pub fn detach(slice: &ArrayRef) -> Result<ArrayRef> {
    Ok(match slice.as_any_dictionary_opt() {
        Some(dictionary) => take(dictionary.values(), dictionary.keys(), None)?,
        None if children(slice.data_type()).is_empty() => slice.clone(),
        None => take(slice, &UInt64Array::from_iter_values(0..slice.len() as u64), None)?,
    })
}

/// One array of the rows of several, which are freed.
pub fn join(mut parts: Vec<ArrayRef>) -> Result<ArrayRef> {
    if parts.len() == 1 {
        return Ok(parts.remove(0));
    }
    Ok(concat(&parts.iter().map(AsRef::as_ref).collect::<Vec<_>>())?)
}

/// A batch of `schema`, from columns that cast to its types.
pub fn conform(columns: &[ArrayRef], schema: &SchemaRef) -> Result<RecordBatch> {
    let columns = columns
        .iter()
        .zip(schema.fields())
        .map(|(column, field)| cast(column, field.data_type()).with_context(|| format!("column {:?}", field.name())));
    Ok(RecordBatch::try_new(schema.clone(), columns.collect::<Result<_>>()?)?)
}
