//! What an input declares about its columns.

use std::fmt::Display;
use std::sync::Arc;

use anyhow::Result;
use arrow_schema::{DataType, Field, Fields, SchemaRef};
use parquet::schema::types::SchemaDescPtr;

use crate::base::columns::match_names;
use crate::base::plain;

/// The columns and the metadata of one or more inputs. The files of a folder mostly share one declaration.
pub struct Declaration {
    /// The name of the first such input, for messages.
    pub file: Arc<str>,
    /// The columns, with those entries of the metadata that describe columns.
    pub schema: SchemaRef,
    /// The schema as Parquet has it, with annotations that Arrow has no type for.
    pub parquet: Option<SchemaDescPtr>,
}

impl Declaration {
    /// For each of the `merged` columns, the field that these inputs store it as.
    pub fn stored(&self, merged: &Fields) -> Vec<Option<&Field>> {
        let found = match_names(merged, self.schema.fields());
        found.into_iter().map(|index| Some(self.schema.field(index?))).collect()
    }
}

/// A field as one input declares it.
#[derive(Clone, Copy)]
pub struct Member<'a> {
    /// The name of that input.
    pub file: &'a str,
    /// The field.
    pub field: &'a Field,
}

/// The error for two inputs that cannot be merged.
pub fn mismatch(earlier: &str, later: &str, reason: impl Display) -> anyhow::Error {
    anyhow::anyhow!("{later} does not match {earlier}: {reason}")
}

/// What all inputs state about one thing, if any does. Each statement comes with the name of its input.
///
/// If two differ, `reason` gets the later one and the first, and gives the reason for the [`mismatch`].
pub fn common<'a, T: PartialEq>(
    mut stated: impl Iterator<Item = (&'a str, T)>,
    reason: impl Fn(&T, &T) -> String,
) -> Result<Option<T>> {
    let Some((first, ours)) = stated.next() else { return Ok(None) };
    match stated.find(|(_, theirs)| *theirs != ours) {
        Some((file, theirs)) => Err(mismatch(first, file, reason(&theirs, &ours))),
        None => Ok(Some(ours)),
    }
}

/// Whether what a tool noted about the type of the field `own` is true of the field that it was `merged` into.
pub fn is_unchanged(own: &Field, merged: &Field) -> bool {
    fn has_same_parts(a: &Field, b: &Field, is_named: bool) -> bool {
        let is_coded = |field: &Field| matches!(field.data_type(), DataType::Dictionary(..));
        let is_struct = matches!(a.data_type(), DataType::Struct(_));
        let mut children = plain::children(a.data_type()).into_iter().zip(plain::children(b.data_type()));
        is_coded(a) == is_coded(b)
            && a.extension_type_name() == b.extension_type_name()
            && (!is_named || a.name() == b.name())
            && children.all(|(a, b)| has_same_parts(a, b, is_struct))
    }
    plain::same_values(own, merged) && has_same_parts(own, merged, false)
}

/// The one value that all of `values` are, if there are any and they agree.
pub fn agreed<T: PartialEq>(values: impl IntoIterator<Item = T>) -> Option<T> {
    let mut values = values.into_iter();
    values.next().filter(|first| values.all(|value| value == *first))
}
