//! From a field as it was written to its value.

use std::borrow::Cow;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, StringArray};

/// Whether a field as written starts with a quote.
#[inline]
pub fn is_quoted(field: &str) -> bool {
    field.bytes().find(|&byte| byte != b' ') == Some(b'"')
}

/// What is between the quotes of a field, with its own quotes still doubled.
///
/// None if text follows the closing quote: the quotes are then part of the value.
#[inline]
pub fn inside_quotes(field: &str) -> Option<&str> {
    is_quoted(field).then(|| field.trim_matches(' ')[1..].strip_suffix('"'))?
}

/// The value of a field as written.
#[inline]
pub fn unquote(field: &str) -> Cow<'_, str> {
    match inside_quotes(field) {
        Some(value) if value.bytes().any(|byte| byte == b'"') => value.replace("\"\"", "\"").into(),
        Some(value) => value.into(),
        None => field.into(),
    }
}

/// A value in quotes.
pub fn quote(value: &str) -> String {
    format!("\"{}\"", value.replace('"', "\"\""))
}

/// The values of a column of fields as written.
pub fn unquote_column(fields: &ArrayRef) -> ArrayRef {
    match fields.as_string_opt::<i32>().filter(|text| text.value_data().contains(&b'"')) {
        Some(text) => Arc::new(text.iter().map(|field| field.map(unquote)).collect::<StringArray>()),
        None => fields.clone(),
    }
}
