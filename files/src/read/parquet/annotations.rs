//! Puts into Arrow's fields what the `parquet` crate leaves out, so that inputs can be compared in one form.
//!
//! If a file stores an Arrow schema, the crate takes each field's metadata from that alone. Without an experimental
//! feature it never marks a Variant. And it takes a declared type only if Parquet holds exactly that, though pyarrow
//! can store times in another unit than it declares, and stores a dictionary as its values.

use std::sync::Arc;

use arrow_schema::{DataType, Field, Schema};
use base64::prelude::{BASE64_STANDARD, Engine};
use parquet::arrow::{ARROW_SCHEMA_META_KEY, PARQUET_FIELD_ID_META_KEY as FIELD_ID, parquet_to_arrow_schema};
use parquet::basic::LogicalType;
use parquet::errors::ParquetError;
use parquet::file::metadata::ParquetMetaData;
use parquet::schema::types::{SchemaDescriptor, Type};

use crate::base::{leaves, plain};
use crate::metadata::{geoparquet, variant};

/// The Arrow schema in a footer, if it has one that can be read.
pub fn stored_arrow_schema(footer: &ParquetMetaData) -> Option<Schema> {
    let pairs = footer.file_metadata().key_value_metadata()?;
    let encoded = pairs.iter().find(|pair| pair.key == ARROW_SCHEMA_META_KEY)?.value.as_ref()?;
    arrow_ipc::convert::try_schema_from_ipc_buffer(&BASE64_STANDARD.decode(encoded).ok()?).ok()
}

/// The crate's `schema`, with the zones, durations, field ids, geometry types and Variants that the `footer` has.
pub fn lift(schema: &Schema, footer: &ParquetMetaData) -> Schema {
    let parquet = footer.file_metadata().schema_descr();
    let bare = parquet_to_arrow_schema(parquet, None).unwrap_or_else(|_| Schema::empty());
    let (stored, mut in_variant) = (stored_arrow_schema(footer).unwrap_or_else(Schema::empty), Vec::new());
    find_variants(parquet.root_schema(), false, &mut in_variant);
    let bare_leaves = leaves::of(bare.fields()).into_iter().zip(in_variant);
    let variants = Vec::from_iter(bare_leaves.filter_map(|(leaf, in_variant)| leaf.parent.filter(|_| in_variant)));
    let fields = schema.fields().iter().enumerate().map(|(index, field)| {
        lift_field(field, [&stored, &bare].map(|own| own.fields().get(index).map(AsRef::as_ref)), &variants)
    });
    Schema::new_with_metadata(Vec::from_iter(fields), schema.metadata().clone())
}

/// Notes for each leaf whether it lies directly in a Variant.
fn find_variants(node: &Type, in_variant: bool, leaves: &mut Vec<bool>) {
    let Type::GroupType { basic_info, fields } = node else { return leaves.push(in_variant) };
    let is_variant = matches!(basic_info.logical_type_ref(), Some(LogicalType::Variant(_)));
    fields.iter().for_each(|field| find_variants(field, is_variant, leaves));
}

/// `stored` is the field as an Arrow writer declared it, and `bare` as Parquet's schema alone gives it.
fn lift_field(field: &Field, [stored, bare]: [Option<&Field>; 2], variants: &[&Field]) -> Field {
    use DataType::*;
    let children = [stored, bare].map(|own| own.map_or(Vec::new(), |own| plain::children(own.data_type())));
    let inside = |index: usize| children.each_ref().map(|own| own.get(index).map(|child| child.as_ref()));
    let mut field = plain::map_children(field, &|index, child| lift_field(child, inside(index), variants));
    match (plain::of_type(field.data_type()), stored.map(|stored| plain::of_type(stored.data_type()))) {
        (Timestamp(unit, Some(_)), Some(Timestamp(declared, zone @ Some(_)))) if unit != declared => {
            field.set_data_type(Timestamp(unit, zone))
        }
        (Int64, Some(Duration(unit))) => field.set_data_type(Duration(unit)),
        _ => {}
    }
    let Some(bare) = bare else { return field };
    let is_unmarked_geometry = geoparquet::has_geometry_type(bare) && field.extension_type_name().is_none();
    for (key, value) in bare.metadata().iter().filter(|(key, _)| is_unmarked_geometry || *key == FIELD_ID) {
        field.metadata_mut().insert(key, value);
    }
    // Older releases of pyarrow store -1 for a field that has no id.
    field.metadata_mut().retain(|key, value| key != FIELD_ID || !value.starts_with('-'));
    let is_variant = matches!(field.data_type(), Struct(_)) && variants.iter().any(|&own| std::ptr::eq(own, bare));
    if is_variant { variant::mark(field) } else { field }
}

/// The `error` of a schema that has no Arrow form, with the name of the column that has none.
pub fn blame(parquet: &SchemaDescriptor, error: ParquetError) -> anyhow::Error {
    let fails_alone = |column: &&Arc<Type>| {
        let alone = Type::group_type_builder(parquet.name()).with_fields(vec![Arc::clone(column)]).build();
        alone.and_then(|alone| parquet_to_arrow_schema(&SchemaDescriptor::new(alone.into()), None)).is_err()
    };
    match parquet.root_schema().get_fields().iter().find(fails_alone) {
        Some(column) => anyhow::Error::new(error)
            .context(format!("column {:?} has a type that hcurve does not know", column.name())),
        None => error.into(),
    }
}
