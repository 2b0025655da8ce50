//! Spells a column and its value as the name of a folder, so that as many readers as possible get both back.
//!
//! A name always starts with its column and `=`, and never has a separator in it. So no value leads out of the output.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use anyhow::{Result, bail, ensure};

use super::hive::NULL_FOLDER;
use crate::base::words::excerpt;

/// The longest name that common file systems take, in bytes.
const MOST_BYTES: usize = 255;
/// Windows drops a dot at the end of a name, Spark passes over a `._COPYING_`, and patterns take a `.parquet` for a
/// file.
const RISKY_ENDINGS: [&str; 3] = [".", "._COPYING_", ".parquet"];

/// Refuses a column whose name cannot stand as it is. DuckDB and Polars undo no escapes before the `=`.
pub fn check_column_name(name: &str) -> Result<()> {
    ensure!(!name.is_empty(), "the column has no name");
    if let Some(bad) = name.chars().find(|&letter| letter.is_control() || "/\\=%:*?\"<>|".contains(letter)) {
        bail!(
            "the column's name contains {bad:?}, which readers cannot get back from the name of a folder; rename the \
             column"
        );
    }
    ensure!(
        !name.starts_with(['.', '_']),
        "the column's name starts with . or _, and readers skip folders with such names; rename the column"
    );
    Ok(())
}

/// Refuses a value that is too long for the name of a folder.
pub fn check_folder_name(column: &str, value: &str) -> Result<()> {
    folder_name(column, Some(value), false).map(drop)
}

/// The folder of each of the `values` of one column. A value may come more than once.
pub fn folder_names(column: &str, values: &[Option<&str>]) -> Result<Vec<String>> {
    // On macOS and Windows, values that differ only in letter case would share a folder.
    let mut spellings: HashMap<String, HashSet<&str>> = HashMap::new();
    for value in values.iter().flatten() {
        spellings.entry(value.to_ascii_lowercase()).or_default().insert(value);
    }
    let has_twin = |value: &str| spellings[&value.to_ascii_lowercase()].len() > 1;
    values.iter().map(|&value| folder_name(column, value, value.is_some_and(has_twin))).collect()
}

fn folder_name(column: &str, value: Option<&str>, escapes_capitals: bool) -> Result<String> {
    let name = format!("{column}={}", value.map_or(NULL_FOLDER.into(), |value| escape(value, escapes_capitals)));
    ensure!(
        name.len() <= MOST_BYTES,
        "column {column:?} has the value {}, whose folder would have a name of {} bytes; the limit is {MOST_BYTES}",
        value.map_or("null".into(), excerpt),
        name.len()
    );
    Ok(name)
}

/// Escapes ASCII as in a URL. Other letters stay as they are, since Spark would take each escaped byte for a letter.
fn escape(value: &str, escapes_capitals: bool) -> String {
    let looks_null = value == NULL_FOLDER || value.eq_ignore_ascii_case("null");
    let risky_dot = RISKY_ENDINGS.iter().find_map(|ending| Some(value.strip_suffix(ending)?.len()));
    let mut name = String::new();
    for (place, letter) in value.char_indices() {
        let is_safe = !letter.is_ascii() || letter.is_ascii_alphanumeric() || "-_.".contains(letter);
        let misleads = (looks_null && place == 0) || risky_dot == Some(place);
        match is_safe && !misleads && !(escapes_capitals && letter.is_ascii_uppercase()) {
            true => name.push(letter),
            false => write!(name, "%{:02X}", u32::from(letter)).expect("a string takes any text"),
        }
    }
    name
}

#[cfg(test)]
mod tests {
    use std::path::Path;

    use super::*;
    use crate::paths::hive::named_in;

    #[test]
    fn each_value_has_one_folder_of_its_own_that_gives_it_back() {
        let letters = (0..=0xa0).map(|code| char::from(code).to_string());
        let words = ["", "..", "../..", "a/b", "%41", "NULL", "null", "Null", "日本", "x.parquet", NULL_FOLDER];
        let texts: Vec<String> = letters.chain(words.map(String::from)).collect();
        let values: Vec<Option<&str>> = texts.iter().map(|text| Some(text.as_str())).chain([None]).collect();
        let names = folder_names("p", &values).unwrap();
        assert_eq!(names.iter().map(|name| name.to_ascii_lowercase()).collect::<HashSet<_>>().len(), values.len());
        for (name, value) in names.iter().zip(values) {
            assert!(Path::new(name).components().count() == 1 && !name.ends_with(['.', ' ']), "{name}");
            assert_eq!(named_in(Path::new(name))[0].value.as_deref(), value, "{name}");
        }
    }
}
