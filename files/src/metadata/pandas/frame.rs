//! The JSON that pandas stores.

use arrow_schema::{DataType, Field};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::base::session::note;

/// The key in the file's metadata.
pub const KEY: &str = "pandas";

pub type Object = Map<String, Value>;

/// The whole entry.
#[derive(Default, Serialize, Deserialize)]
pub struct Frame {
    /// For each level of the index, the name of its column or the description of a range.
    pub index_columns: Vec<Value>,
    /// For each level of the column labels, their type.
    #[serde(default)]
    pub column_indexes: Vec<Object>,
    pub columns: Vec<Object>,
    #[serde(flatten)]
    pub rest: Object,
}

impl Frame {
    pub fn parse(text: &str) -> Option<Self> {
        serde_json::from_str(text).or_else(|_| serde_json::from_str(&without_nans(text))).ok()
    }

    pub fn to_text(&self) -> String {
        serde_json::to_string(self).expect("JSON values can be written")
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|entry| field_name(entry) == Some(name))
    }

    /// Describes a column with the dtype that pyarrow gives its type by default. If the column already has an entry,
    /// only the label of that entry is kept.
    pub fn describe(&mut self, field: &Field, label: Value) {
        let own = field.data_type().to_string().to_lowercase();
        let (pandas_type, numpy_type) = match field.data_type() {
            number if number.is_integer() || number.is_floating() => (&*own, &*own),
            DataType::Binary | DataType::FixedSizeBinary(_) => ("bytes", "object"),
            _ => ("object", "object"),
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
    pub fn label(&self, name: &str) -> Value {
        match self.column_indexes.len() {
            0 | 1 => name.into(),
            levels => format!("({}{})", Value::from(name), ", ''".repeat(levels - 1)).into(),
        }
    }

    /// Lets the column labels include text. pandas casts every label to the type of its level, which would fail for the
    /// name of a new column. Integer, float and boolean labels keep their type, and others become text.
    pub fn allow_text_labels(&mut self) {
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
                note("pandas will read all column labels as text, since the columns that hcurve adds have text labels");
            }
            level.insert("pandas_type".into(), "mixed".into());
            level.insert("numpy_type".into(), "object".into());
            level.insert("metadata".into(), Value::Null);
        }
    }
}

pub fn field_name(entry: &Object) -> Option<&str> {
    entry.get("field_name").or(entry.get("name"))?.as_str()
}

pub fn text_of<'a>(entry: &'a Object, key: &str) -> &'a str {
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
