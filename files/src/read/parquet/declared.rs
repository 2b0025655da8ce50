//! What an Arrow writer declared for a Parquet file's columns, where the `parquet` crate does not restore it.

use arrow_schema::{DataType, Field, Schema};
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use parquet::arrow::ARROW_SCHEMA_META_KEY;
use parquet::file::metadata::ParquetMetaData;

use crate::base::plain;

/// The Arrow schema in a footer, if it has one that can be read.
pub fn stored(footer: &ParquetMetaData) -> Option<Schema> {
    let pairs = footer.file_metadata().key_value_metadata()?;
    let encoded = pairs.iter().find(|pair| pair.key == ARROW_SCHEMA_META_KEY)?.value.as_ref()?;
    arrow_ipc::convert::try_schema_from_ipc_buffer(&BASE64_STANDARD.decode(encoded).ok()?).ok()
}

/// `inferred`, with the zones and durations of `stored`.
///
/// The crate takes a declared type only if Parquet holds exactly that. But pyarrow can store times in another unit than
/// it declares, and it stores a dictionary as its values.
pub fn restore(inferred: &Schema, stored: &Schema) -> Schema {
    let own = |index: usize| stored.fields().get(index).map(AsRef::as_ref);
    let fields = inferred.fields().iter().enumerate().map(|(index, field)| restore_field(field, own(index)));
    Schema::new_with_metadata(fields.collect::<Vec<_>>(), inferred.metadata().clone())
}

fn restore_field(field: &Field, stored: Option<&Field>) -> Field {
    use DataType::*;
    let Some(stored) = stored else { return field.clone() };
    let data_type = match (plain::of_type(field.data_type()), plain::of_type(stored.data_type())) {
        (Timestamp(unit, Some(_)), Timestamp(declared, Some(zone))) if unit != declared => Timestamp(unit, Some(zone)),
        (Int64, Duration(unit)) => Duration(unit),
        _ => {
            let children = plain::children(stored.data_type());
            let own = |index: usize| children.get(index).map(|child| child.as_ref());
            return plain::map_children(field, &|index, child| restore_field(child, own(index)));
        }
    };
    field.clone().with_data_type(data_type)
}
