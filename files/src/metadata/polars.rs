//! Polars, which keeps the categories of an `Enum` and the pool of a `Categorical` in the column's metadata.

/// Whether an entry of a column's metadata holds only for the values of its own file.
///
/// Polars reads a value that an `Enum` does not list as null. Without the entry the column is a plain `Categorical`.
pub fn lists_categories(key: &str) -> bool {
    key.starts_with("_PL_ENUM") || key.starts_with("_PL_CATEGORICAL")
}
