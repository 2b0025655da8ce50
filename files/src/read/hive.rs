//! Columns whose values are in the names of folders, as in `country=se/part-0.parquet`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::{ArrayRef, Int32Array, LargeStringArray, StringArray};

use super::settings::Input;

/// The folder name of a null.
const NULL: &str = "__HIVE_DEFAULT_PARTITION__";

/// One partition column.
pub struct Partition {
    /// Its name.
    pub name: String,
    /// Its value for each input.
    pub values: ArrayRef,
}

/// The partition columns of the inputs. They are `Int32` if all values are, as in pyarrow, and otherwise strings.
///
/// A folder that `home` lies in too gives no column: the output will have that value by its own path. Beside text
/// the strings are `LargeUtf8`, since `Utf8` there means CSV fields as written.
pub fn partitions(inputs: &[Input], home: &Path, beside_text: bool) -> Vec<Partition> {
    let home = home.canonicalize().unwrap_or_default();
    let mut columns: Vec<(String, Vec<Option<String>>)> = Vec::new();
    for (index, input) in inputs.iter().enumerate() {
        let Input::Path(path) = input else { continue };
        let mut folder = PathBuf::new();
        for part in path.parent().into_iter().flatten() {
            folder.push(part);
            let Some((name, value)) = part.to_str().and_then(|part| part.split_once('=')) else { continue };
            if name.is_empty() || folder.canonicalize().is_ok_and(|folder| home.starts_with(folder)) {
                continue;
            }
            let name = unescape(name);
            let column = columns.iter().position(|(known, _)| *known == name).unwrap_or_else(|| {
                columns.push((name, vec![None; inputs.len()]));
                columns.len() - 1
            });
            columns[column].1[index] = (value != NULL).then(|| unescape(value));
        }
    }
    columns.into_iter().map(|(name, values)| Partition { name, values: typed(&values, beside_text) }).collect()
}

fn typed(values: &[Option<String>], beside_text: bool) -> ArrayRef {
    let values = values.iter().map(Option::as_deref);
    match values.clone().map(|value| value.map(str::parse::<i32>).transpose()).collect::<Result<Int32Array, _>>() {
        Ok(numbers) if !values.clone().flatten().any(|value| value.starts_with('+')) => Arc::new(numbers),
        _ if beside_text => Arc::new(values.collect::<LargeStringArray>()),
        _ => Arc::new(values.collect::<StringArray>()),
    }
}

/// Undoes escapes such as `%2F`, unless that gives no valid UTF-8.
fn unescape(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        let digits = piece.get(..2).filter(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()));
        let (byte, rest) = digits
            .and_then(|digits| u8::from_str_radix(digits, 16).ok())
            .map_or((b'%', piece), |byte| (byte, &piece[2..]));
        bytes.push(byte);
        bytes.extend(rest.bytes());
    }
    String::from_utf8(bytes).unwrap_or_else(|_| text.into())
}
