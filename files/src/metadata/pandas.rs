//! pandas, whose metadata holds the index, the labels of the columns and their dtypes.
//!
//! What matters here is what `pyarrow.pandas_compat` does with each member.

use arrow_schema::{DataType, Field, Fields, Schema};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::facts::ColumnFacts;
use crate::base::columns::same_name;
use crate::base::session::note;

/// The key in the file's metadata.
pub const KEY: &str = "pandas";

type Object = Map<String, Value>;

#[derive(Default, Serialize, Deserialize)]
struct Frame {
    /// For each level of the index, the name of its column or the description of a range.
    index_columns: Vec<Value>,
    /// For each level of the column labels, their type.
    #[serde(default)]
    column_indexes: Vec<Object>,
    columns: Vec<Object>,
    #[serde(flatten)]
    rest: Object,
}

impl Frame {
    fn parse(text: &str) -> Option<Self> {
        serde_json::from_str(text).or_else(|_| serde_json::from_str(&without_nans(text))).ok()
    }

    fn to_text(&self) -> String {
        serde_json::to_string(self).expect("JSON values can be written")
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|entry| field_name(entry) == Some(name))
    }

    /// Describes a column whose dtype is pyarrow's default for its type. An earlier entry gives only its label.
    fn describe(&mut self, field: &Field, label: Value) {
        let [pandas_type, numpy_type]: [String; 2] = match field.data_type() {
            number if number.is_integer() || number.is_floating() => {
                [(); 2].map(|()| number.to_string().to_lowercase())
            }
            DataType::Binary | DataType::FixedSizeBinary(_) => ["bytes".into(), "object".into()],
            _ => ["object".into(), "object".into()],
        };
        let earlier = self.position(field.name());
        let label = earlier.and_then(|index| self.columns[index].remove("name")).unwrap_or(label);
        let members = [
            ("name", label),
            ("field_name", field.name().as_str().into()),
            ("pandas_type", pandas_type.into()),
            ("numpy_type", numpy_type.into()),
            ("metadata", Value::Null),
        ];
        let entry = members.into_iter().map(|(key, value)| (key.to_owned(), value)).collect();
        match earlier {
            Some(index) => self.columns[index] = entry,
            None => self.columns.push(entry),
        }
    }

    /// The label that a new column gets. With several levels, pandas reads it as a Python tuple.
    fn label(&self, name: &str) -> Value {
        match self.column_indexes.len() {
            0 | 1 => name.into(),
            levels => format!("({}{})", Value::from(name), ", ''".repeat(levels - 1)).into(),
        }
    }

    /// Labels are stored as text, and cast back to their level's type. A new column's name would fail that cast.
    fn allow_text_labels(&mut self) {
        let is_single = self.column_indexes.len() == 1;
        for level in &mut self.column_indexes {
            let parse: Option<fn(&str) -> Option<Value>> = match text_of(level, "pandas_type") {
                "unicode" | "string" | "bytes" | "empty" => continue,
                mixed if mixed.starts_with("mixed") => continue,
                number if ["int", "uint", "float"].iter().any(|start| number.starts_with(start)) => {
                    Some(|label| serde_json::from_str(label).ok())
                }
                "bool" => Some(|label| Some((label == "True").into())),
                _ => None,
            };
            // Beside text, in an index of objects, a label stays what JSON makes of it.
            if let Some(parse) = parse.filter(|_| is_single) {
                let is_label = |entry: &&mut Object| !self.index_columns.contains(&json!(field_name(entry)));
                for label in self.columns.iter_mut().filter(is_label).filter_map(|entry| entry.get_mut("name")) {
                    *label = label.as_str().and_then(parse).unwrap_or_else(|| label.clone());
                }
            } else {
                note("pandas will read the labels of the columns as text, since the new columns have names");
            }
            level.insert("pandas_type".into(), "mixed".into());
            level.insert("numpy_type".into(), "object".into());
            level.insert("metadata".into(), Value::Null);
        }
    }
}

fn field_name(entry: &Object) -> Option<&str> {
    entry.get("field_name").or(entry.get("name"))?.as_str()
}

fn text_of<'a>(entry: &'a Object, key: &str) -> &'a str {
    entry.get(key).and_then(Value::as_str).unwrap_or_default()
}

/// Python writes NaN and the infinities bare, which is not JSON. They occur in `attrs`, which has a copy of its own.
fn without_nans(text: &str) -> String {
    let (mut clean, mut in_string) = (String::new(), false);
    for piece in text.split_inclusive('"') {
        match in_string {
            true => clean += piece,
            false => clean += &piece.replace("-Infinity", "null").replace("Infinity", "null").replace("NaN", "null"),
        }
        let backslashes = piece.bytes().rev().skip(1).take_while(|&byte| byte == b'\\').count();
        in_string ^= backslashes % 2 == 0;
    }
    clean
}

/// A level of an index that is stored only as its first value and its step, and so belongs to positions and not to rows.
#[derive(Clone)]
pub struct RangeIndex {
    /// The value of the first row.
    pub start: i64,
    /// What each row adds.
    pub step: i64,
    /// The name of a column that could hold it.
    pub column: String,
    /// Whether it only numbers the rows, as pandas does for any file without an index.
    pub is_default: bool,
    level: usize,
    label: Value,
}

impl RangeIndex {
    /// The levels that are ranges, in a file of `rows` rows. `key_column` is a name that their columns cannot have.
    pub fn all_of(schema: &Schema, rows: usize, key_column: &str) -> Vec<Self> {
        let frame = schema.metadata().get(KEY).and_then(|text| Frame::parse(text)).unwrap_or_default();
        let is_free = |name: &&str| {
            !schema
                .fields()
                .iter()
                .map(|field| field.name().as_str())
                .chain([key_column])
                .any(|taken| same_name(taken, name))
        };
        let of_level = |(level, range): (usize, &Value)| {
            let [start, stop, step] = ["start", "stop", "step"].map(|member| range.get(member).and_then(Value::as_i64));
            let (start, stop, step) = (start?, stop?, step.filter(|&step| step != 0)?);
            let span = (i128::from(stop) - i128::from(start)) * i128::from(step.signum());
            let len = span.max(0).unsigned_abs().div_ceil(step.unsigned_abs().into());
            let label = range["name"].clone();
            let column = label.as_str().filter(is_free).map_or_else(|| format!("__index_level_{level}__"), Into::into);
            let is_default = (start, step) == (0, 1) && label.is_null() && frame.index_columns.len() == 1;
            // pandas ignores a range of another length.
            (len == rows as u128).then_some(Self { start, step, column, is_default, level, label })
        };
        frame.index_columns.iter().enumerate().filter_map(of_level).collect()
    }

    /// The metadata `text`, or new metadata, with this index in its column.
    pub fn stored_in(&self, text: Option<&String>) -> String {
        let mut frame = text.and_then(|text| Frame::parse(text)).unwrap_or_default();
        match frame.index_columns.get_mut(self.level) {
            Some(level) => *level = self.column.as_str().into(),
            None => frame.index_columns.push(self.column.as_str().into()),
        }
        if frame.position(&self.column).is_none() {
            frame.describe(&Field::new(&self.column, DataType::Int64, false), self.label.clone());
        }
        frame.to_text()
    }
}

/// Metadata for the rows of two files together. None if either cannot be read.
pub fn merge(ours: &str, theirs: &str) -> Option<String> {
    let (mut ours, theirs) = (Frame::parse(ours)?, Frame::parse(theirs)?);
    if ours.rest.get("attributes") != theirs.rest.get("attributes") {
        ours.rest.remove("attributes");
    }
    for entry in theirs.columns {
        match field_name(&entry).and_then(|name| ours.position(name)) {
            // Dtypes that can hold a null, such as Int64 beside int64, begin with a capital.
            Some(index) if text_of(&entry, "numpy_type").starts_with(char::is_uppercase) => ours.columns[index] = entry,
            Some(_) => {}
            None => ours.columns.push(entry),
        }
    }
    Some(ours.to_text())
}

/// The metadata of the output's `columns`, each with whether it is as the input had it. None if it cannot be read.
pub fn rewrite(text: &str, columns: &[(&Field, bool)]) -> Option<String> {
    let mut frame = Frame::parse(text)?;
    frame.columns.retain(|entry| columns.iter().any(|(field, _)| field_name(entry) == Some(field.name())));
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
pub fn complete(text: &str, fields: &Fields, facts: &[ColumnFacts], key: Option<usize>) -> Option<String> {
    let mut frame = Frame::parse(text)?;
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
