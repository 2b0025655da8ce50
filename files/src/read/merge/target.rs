//! The columns of a table whose schema is given. The rows are conformed to that, or the job is refused.

use anyhow::{Context, Result, ensure};
use arrow_schema::{DataType, Field, Fields};

use super::columns::MergedColumns;
use super::gather::Gathered;
use crate::base::columns::match_names;
use crate::base::plain;
use crate::read::place::Place;

/// The error for inputs that have a column or a value which the given schema cannot hold.
#[derive(Debug, thiserror::Error)]
#[error("the new files need other columns or types than the tiled ones have")]
pub struct Outgrown;

/// The `merged` columns with the fields `own`, which the first declaration brought to the merge.
pub fn like(own: &Fields, merged: MergedColumns) -> Result<MergedColumns> {
    let is_held = own.len() == merged.fields.len() && own.iter().zip(&merged.fields).all(|(own, all)| holds(own, all));
    ensure!(is_held, Outgrown);
    Ok(MergedColumns { fields: own.iter().map(|field| Field::clone(field)).collect(), ..merged })
}

/// Whether merging other fields with `own` has changed nothing but how it is spelled or stored.
fn holds(own: &Field, merged: &Field) -> bool {
    let is_fixed = |field: &Field| matches!(field.data_type(), DataType::FixedSizeList(..));
    let has_same_parts = match [own, merged].map(|field| plain::children(field.data_type()).len()) {
        [0, _] => plain::same_values(own, merged),
        [ours, theirs] => ours == theirs && is_fixed(own) == is_fixed(merged),
    };
    has_same_parts
        && own.is_nullable() >= merged.is_nullable()
        && (own.dict_is_ordered() != Some(true) || merged.dict_is_ordered() == Some(true))
        && own.metadata() == merged.metadata()
        && pairs(own, merged).into_iter().all(|(own, merged)| holds(own, merged))
}

/// Each field inside `ours`, with the one inside `theirs` that has its values. Only structs go by names.
fn pairs<'a>(ours: &'a Field, theirs: &'a Field) -> Vec<(&'a Field, &'a Field)> {
    let inside = |field: &'a Field| match field.data_type() {
        DataType::Map(entries, _) => plain::children(entries.data_type()),
        other => plain::children(other),
    };
    match (ours.data_type(), theirs.data_type()) {
        (DataType::Struct(ours), DataType::Struct(theirs)) => {
            ours.iter().zip(match_names(ours, theirs)).filter_map(|(own, at)| Some((&**own, &*theirs[at?]))).collect()
        }
        _ => inside(ours).into_iter().zip(inside(theirs)).map(|(own, other)| (&**own, &**other)).collect(),
    }
}

/// The columns that a table's log gives. An input has nulls where it lacks one, and its other columns are not read.
pub fn logged(fields: &Fields, gathered: &Gathered) -> Result<MergedColumns> {
    let stored = Vec::from_iter(gathered.declarations.iter().map(|own| plain::schema(&own.schema).fields().clone()));
    for (declaration, stored) in gathered.declarations.iter().zip(&stored) {
        let [logged, stored] = [fields, stored].map(|columns| Field::new_struct("", columns.clone(), false));
        check_kind(&logged, &stored).context(declaration.file.clone())?;
    }
    let fields = fields.iter().map(|field| Field::clone(field)).collect();
    Ok(MergedColumns::placed(fields, gathered, &stored, |_, at| Place::Stored(at)))
}

/// Refuses a `stored` field of another kind than the `logged` one. Within a kind, each value is checked as it is read.
fn check_kind(logged: &Field, stored: &Field) -> Result<()> {
    use DataType::*;
    let is_same_kind = match (logged.data_type(), stored.data_type()) {
        (_, Null) | (Boolean, Boolean) | (Timestamp(..), Timestamp(..)) | (Date32, Date32 | Date64) => true,
        (Struct(_), Struct(_)) | (Map(..), Map(..)) | (List(_), List(_) | LargeList(_) | FixedSizeList(..)) => true,
        (Utf8 | Binary, from) => plain::is_bytes(from) || matches!(from, FixedSizeBinary(_)),
        (to, from) => to.is_numeric() && from.is_numeric() && to.is_floating() >= from.is_floating(),
    };
    ensure!(
        is_same_kind,
        "it stores {:?} as {}, but the table's log says {}; have the table's own writer rewrite that file",
        stored.name(),
        stored.data_type(),
        logged.data_type()
    );
    pairs(logged, stored).into_iter().try_for_each(|(logged, stored)| check_kind(logged, stored))
}
