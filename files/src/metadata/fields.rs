//! Merges the metadata of single fields: extension types, field ids, and whatever else a writer noted.
//!
//! An entry stays only if every input that has the field has the same entry. Polars, for one, reads a value as null if
//! the metadata of an `Enum` does not list it.

use std::collections::{BTreeSet, HashMap};

use anyhow::{Result, ensure};
use arrow_schema::extension::{EXTENSION_TYPE_METADATA_KEY, EXTENSION_TYPE_NAME_KEY};
use arrow_schema::{Field, Metadata};
use parquet::arrow::PARQUET_FIELD_ID_META_KEY as FIELD_ID;

use super::declaration::{Member, agreed, mismatch};
use super::geoparquet;
use crate::base::session::{note, risk};

const EXTENSION: [&str; 2] = [EXTENSION_TYPE_NAME_KEY, EXTENSION_TYPE_METADATA_KEY];

/// The metadata that holds for all `members`. `path` names the field.
pub fn merge_field_metadata(members: &[Member], path: &str) -> Result<Metadata> {
    let mut merged = extension_type(members, path)?.map(|field| field.metadata().clone()).unwrap_or_default();
    merged.retain(|key, _| EXTENSION.contains(&key.as_str()));
    let keys: BTreeSet<&String> = members.iter().flat_map(|member| member.field.metadata().keys()).collect();
    for key in keys.into_iter().filter(|key| !EXTENSION.contains(&key.as_str())) {
        let values = || members.iter().map(|member| member.field.metadata().get(key));
        match agreed(values()).flatten() {
            Some(value) => drop(merged.insert(key, value)),
            None if key == FIELD_ID && agreed(values().flatten()).is_none() => risk(format!(
                "the inputs give column {path:?} different field ids, so these may be different columns under one \
                 name; rename one of them"
            ))?,
            None => note(format!(
                "the inputs differ in the metadata {key:?} of column {path:?}, so that metadata is left out"
            )),
        }
    }
    Ok(merged)
}

/// The member whose extension type the merged field has, if it has one.
fn extension_type<'a>(members: &[Member<'a>], path: &str) -> Result<Option<&'a Field>> {
    let typed: Vec<_> =
        members.iter().filter_map(|member| Some((member, member.field.extension_type_name()?))).collect();
    let Some(&(first, name)) = typed.first() else { return Ok(None) };
    let parameters =
        |field: &'a Field| field.extension_type_metadata().filter(|&text| text != "{}").unwrap_or_default();
    let is_geometry = geoparquet::has_geometry_type(first.field);
    for &(member, other) in &typed {
        let differs = |reason: String| mismatch(first.file, member.file, format!("column {path:?} is {reason}"));
        let is_wkb = [name, other].iter().all(|name| ["ogc.wkb", "geoarrow.wkb"].contains(name));
        ensure!(name == other || is_wkb, differs(format!("{other}, not {name}")));
        let (ours, theirs) = (parameters(first.field), parameters(member.field));
        ensure!(is_geometry || ours == theirs, differs(format!("{other} with the parameters {theirs}, not {ours}")));
    }
    if !is_geometry && typed.len() < members.len() {
        note(format!("only some inputs mark column {path:?} as {name}, so the output does not mark it"));
        return Ok(None);
    }
    // Bytes beside geometry are taken for geometry. The longest parameters say most, such as a CRS in full.
    let fullest = typed.iter().map(|(member, _)| member.field).max_by_key(|field| {
        (geoparquet::states_crs(field), parameters(field).len(), EXTENSION.map(|key| field.metadata().get(key)))
    });
    Ok(fullest)
}

/// Leaves out an id that the inputs give to different ones of these merged fields.
pub fn drop_shared_ids(fields: &mut [Field]) -> Result<()> {
    let mut holders: HashMap<String, Vec<usize>> = HashMap::new();
    for (index, field) in fields.iter().enumerate() {
        if let Some(id) = field.metadata().get(FIELD_ID) {
            holders.entry(id.clone()).or_default().push(index);
        }
    }
    for (id, indices) in holders.into_iter().filter(|(_, indices)| indices.len() > 1) {
        let names: Vec<&String> = indices.iter().map(|&index| fields[index].name()).collect();
        risk(format!(
            "the columns {names:?} share the field id {id}, so one may have been renamed to the other; give it one \
             name in all inputs"
        ))?;
        indices.into_iter().for_each(|index| drop(fields[index].metadata_mut().remove(FIELD_ID)));
    }
    Ok(())
}
