//! The pandas metadata of an output.

use arrow_schema::{DataType, Field, Fields};
use serde_json::json;

use super::frame::{Frame, field_name, text_of};
use crate::metadata::facts::ColumnFacts;

/// The metadata of the output's `columns`, each with whether it is as the input had it. None if it cannot be read.
pub fn rewrite(text: &str, columns: &[(&Field, bool)]) -> Option<String> {
    let mut frame = Frame::parse(text)?;
    frame.columns.retain(|entry| columns.iter().any(|(field, _)| field_name(entry) == Some(field.name())));
    let is_written = |name: &str| columns.iter().any(|(field, _)| field.name() == name);
    frame.index_columns.retain(|level| level.as_str().is_none_or(is_written));
    if columns.iter().any(|(field, _)| frame.position(field.name()).is_none()) {
        frame.allow_text_labels();
    }
    for &(field, is_kept) in columns {
        if !is_kept || frame.position(field.name()).is_none() {
            frame.describe(field, frame.label(field.name()));
        }
    }
    Some(frame.to_text())
}

/// Brings dtypes in line with the rows: pandas turns plain integers with a null into floats, which round keys.
///
/// So keys with a null get an entry even if there is no `text`.
pub fn complete(text: Option<&String>, fields: &Fields, facts: &[ColumnFacts], key: Option<usize>) -> Option<String> {
    let mut frame = text.map_or_else(|| Some(Frame::default()), |text| Frame::parse(text))?;
    if text.is_none() {
        let key = &fields[key.filter(|&key| facts[key].has_nulls != Some(false))?];
        frame.describe(Some(key).filter(|key| key.data_type().is_integer())?, frame.label(key.name()));
    }
    for (index, (field, facts)) in fields.iter().zip(facts).enumerate() {
        let Some(entry) = frame.position(field.name()).map(|index| &mut frame.columns[index]) else { continue };
        let is_plain_integer = field.data_type().is_integer()
            && text_of(entry, "numpy_type") == field.data_type().to_string().to_lowercase();
        if is_plain_integer && facts.has_nulls.unwrap_or(key == Some(index)) {
            // Arrow's name of the type is also that of pandas' nullable dtype.
            entry.insert("numpy_type".into(), field.data_type().to_string().into());
        }
        if let (DataType::Dictionary(codes, _), Some(count)) = (field.data_type(), facts.categories)
            && text_of(entry, "pandas_type") == "categorical"
        {
            let ordered = field.dict_is_ordered() == Some(true);
            entry.insert("numpy_type".into(), codes.to_string().to_lowercase().into());
            entry.insert("metadata".into(), json!({"num_categories": count, "ordered": ordered}));
        }
    }
    Some(frame.to_text())
}
