//! pandas metadata for the rows of all inputs.

use std::collections::{BTreeSet, HashMap};

use arrow_schema::{Field, Fields};
use serde_json::{Value, json};

use super::frame::{Frame, KEY, Object, field_name, text_of};
use crate::base::columns::{self, folded};
use crate::base::session::note;
use crate::metadata::declaration::{Declaration, agreed, is_unchanged};

/// One input's entry for a column.
struct Dtype<'a> {
    entry: &'a Object,
    /// Whether the merged column has the type that the entry was written for. pandas casts the values to the dtype.
    holds: bool,
}

/// The metadata of the `merged` columns. None if that of some input cannot be read.
pub fn merge(declarations: &[Declaration], merged: &Fields) -> Option<String> {
    let written = declarations.iter().filter_map(|own| Some((own, own.schema.metadata().get(KEY)?)));
    let frames = written.map(|(own, text)| Some((own, Frame::parse(text)?))).collect::<Option<Vec<_>>>()?;
    let mut dtypes: Vec<Vec<Dtype>> = merged.iter().map(|_| Vec::new()).collect();
    for (declaration, frame) in &frames {
        let names = || frame.columns.iter().filter_map(|entry| Some((field_name(entry)?, entry)));
        let by_name: HashMap<&str, &Object> = names().collect();
        let by_folded_name: HashMap<String, &Object> = names().map(|(name, entry)| (folded(name), entry)).collect();
        for ((dtypes, stored), field) in dtypes.iter_mut().zip(declaration.stored(merged)).zip(merged) {
            // An index or a partition has an entry, though the file has no column for it.
            let unstored = || by_folded_name.get(&folded(field.name()));
            let Some(&entry) = stored.map_or_else(unstored, |stored| by_name.get(stored.name().as_str())) else {
                continue;
            };
            let holds = stored.is_some_and(|stored| is_unchanged(stored, field));
            dtypes.push(Dtype { entry, holds });
        }
    }
    let frames: Vec<&Frame> = frames.iter().map(|(_, frame)| frame).collect();
    let (index_columns, column_indexes) = (index(&frames, merged), label_types(&frames));
    let mut frame = Frame { index_columns, column_indexes, columns: Vec::new(), rest: rest(&frames) };
    merged.iter().zip(&dtypes).for_each(|(field, dtypes)| add_column(&mut frame, field, dtypes));
    Some(frame.to_text())
}

/// Adds the entry of one column, unless no input has one.
fn add_column(frame: &mut Frame, field: &Field, dtypes: &[Dtype]) {
    // Dtypes that can hold a null, such as Int64 beside int64, begin with a capital.
    let is_nullable = |dtype: &Dtype| {
        let name = text_of(dtype.entry, "numpy_type");
        name.starts_with(char::is_uppercase) || ["boolean", "string"].contains(&name) || name.ends_with("[pyarrow]")
    };
    let Some(best) =
        dtypes.iter().max_by_key(|dtype| (dtype.holds, is_nullable(dtype), json!(dtype.entry).to_string()))
    else {
        return;
    };
    let mut entry = best.entry.clone();
    if entry.get("name").is_some_and(|label| label.as_str() == field_name(&entry)) {
        entry.insert("name".into(), field.name().as_str().into());
    }
    entry.insert("field_name".into(), field.name().as_str().into());
    frame.columns.push(entry);
    if !best.holds {
        frame.describe(field, Value::Null);
    }
    let has_nullable_form = field.data_type().is_integer()
        || field.data_type().primitive_width() > Some(2) && field.data_type().is_floating();
    if has_nullable_form && dtypes.iter().any(is_nullable) && !(best.holds && is_nullable(best)) {
        let entry = frame.columns.last_mut().expect("it was just added");
        entry.insert("numpy_type".into(), field.data_type().to_string().into());
    }
}

/// The index that all inputs have, as far as they have one.
fn index(frames: &[&Frame], merged: &Fields) -> Vec<Value> {
    let level = |level: &Value| match level.as_str() {
        Some(name) => Some(merged[columns::position(merged, name).ok()??].name().as_str().into()),
        None => Some(level.clone()),
    };
    let all = frames.iter().map(|frame| Vec::from_iter(frame.index_columns.iter().filter_map(level)));
    let all: Vec<Vec<Value>> = all.filter(|levels| !levels.is_empty()).collect();
    let index = agreed(&all).cloned();
    if index.is_none() && !all.is_empty() {
        note(
            "the inputs have different pandas indexes, so pandas will read the index columns of the output as \
             ordinary columns",
        );
    }
    index.unwrap_or_default()
}

/// The types of the columns' labels. pandas casts every label to them, so they must suit the labels of all inputs.
fn label_types(frames: &[&Frame]) -> Vec<Object> {
    let stated = || frames.iter().map(|frame| &frame.column_indexes).filter(|levels| !levels.is_empty());
    let takes = |levels: &[Object], kind| levels.iter().all(|level| text_of(level, "pandas_type").starts_with(kind));
    let open = stated().filter(|levels| levels.len() == 1 && (takes(levels, "mixed") || takes(levels, "unicode")));
    let open = open.max_by_key(|levels| (takes(levels, "mixed"), json!(levels).to_string()));
    let agreed = agreed(stated()).filter(|levels| levels.len() == 1 || stated().count() == frames.len());
    agreed.or(open).cloned().unwrap_or_default()
}

/// The other members. Those that only tell who wrote the file are taken from any input, since readers expect them.
fn rest(frames: &[&Frame]) -> Object {
    let members: BTreeSet<&String> = frames.iter().flat_map(|frame| frame.rest.keys()).collect();
    let value = |member: &String| {
        let values = frames.iter().map(|frame| frame.rest.get(member));
        match member.as_str() {
            "creator" | "pandas_version" => values.flatten().max_by_key(|value| value.to_string()),
            _ => agreed(values).flatten(),
        }
    };
    members.into_iter().filter_map(|member| Some((member.clone(), value(member)?.clone()))).collect()
}
