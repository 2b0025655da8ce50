//! Finds columns by the names that users type.

use anyhow::{Result, bail};
use arrow_schema::{DataType, Fields, Schema};
use parquet::arrow::PARQUET_FIELD_ID_META_KEY as FIELD_ID;

use super::words::excerpt;

/// The entry of a field's metadata which says that its table finds it by its field id. The Python package sets it.
const FOUND_BY_ID: &str = "hcurve.by_id";
/// The most column names that a message lists.
const LISTED: usize = 100;

/// Whether two names differ at most in letter case and surrounding space.
pub fn same_name(a: &str, b: &str) -> bool {
    a == b || folded(a) == folded(b)
}

/// What all spellings of one name have in common.
pub fn folded(name: &str) -> String {
    name.trim().to_lowercase()
}

/// The names of the columns, for a message.
pub fn list_names(schema: &Schema) -> String {
    list_fields(schema.fields())
}

/// The names of the fields, for a message.
pub fn list_fields(fields: &Fields) -> String {
    let names = fields.iter().take(LISTED).map(|field| excerpt(field.name()));
    let listed = names.collect::<Vec<_>>().join(", ");
    match fields.len().saturating_sub(LISTED) {
        0 => listed,
        more => format!("{listed} and {more} more"),
    }
}

/// The field of exactly this name or, if there is none, of the [same name](same_name).
pub fn position(fields: &Fields, name: &str) -> Result<Option<usize>> {
    let tests: [fn(&str, &str) -> bool; 2] = [|a, b| a == b, same_name];
    for test in tests {
        let mut found = (0..fields.len()).filter(|&index| test(fields[index].name(), name));
        match (found.next(), found.next()) {
            (Some(index), None) => return Ok(Some(index)),
            (Some(a), Some(b)) => {
                bail!("the name {name:?} matches both column {} and column {}; rename one of them", a + 1, b + 1)
            }
            _ => {}
        }
    }
    Ok(None)
}

/// The indices that lead to a column, or to a field of a struct as in `bbox.xmin`.
pub fn path(fields: &Fields, name: &str) -> Result<Option<Vec<usize>>> {
    if let Some(index) = position(fields, name)? {
        return Ok(Some(vec![index]));
    }
    for (dot, _) in name.match_indices('.') {
        if let Some(index) = position(fields, &name[..dot])?
            && let DataType::Struct(children) = fields[index].data_type()
            && let Some(rest) = path(children, &name[dot + 1..])?
        {
            return Ok(Some([vec![index], rest].concat()));
        }
    }
    Ok(None)
}

/// The error for a name that fits no column.
pub fn unknown(schema: &Schema, name: &str) -> anyhow::Error {
    anyhow::anyhow!("there is no column {name:?}; the columns are {}", list_names(schema))
}

/// For each of `ours`, the field of `theirs` with exactly its name or, failing that, with the [same name](same_name).
///
/// Fields that are [found by their ids](FOUND_BY_ID) go by those instead, unless `theirs` have none.
pub fn match_names(ours: &Fields, theirs: &Fields) -> Vec<Option<usize>> {
    let has = |fields: &Fields, key: &str| fields.iter().any(|field| field.metadata().contains_key(key));
    if has(ours, FOUND_BY_ID) && has(theirs, FIELD_ID) {
        let with_id = |id| theirs.iter().position(|field| field.metadata().get(FIELD_ID) == id);
        return ours.iter().map(|field| with_id(field.metadata().get(FIELD_ID))).collect();
    }
    let (mut matches, mut taken) = (vec![None; ours.len()], vec![false; theirs.len()]);
    let tests: [fn(&str, &str) -> bool; 2] = [|a, b| a == b, same_name];
    for test in tests {
        for (start, (field, found)) in
            ours.iter().zip(&mut matches).enumerate().filter(|(_, (_, found))| found.is_none())
        {
            // Columns are nearly always in the same order.
            let mut candidates = (start..theirs.len()).chain(0..start.min(theirs.len()));
            *found = candidates.find(|&index| !taken[index] && test(theirs[index].name(), field.name()));
            found.inspect(|&index| taken[index] = true);
        }
    }
    matches
}
