//! Entries of other tools that hcurve does not rewrite, and so leaves out when they stop being true.

/// Schemas that their readers use in place of Parquet's own. They also fix how lists and times are stored, which a
/// rewrite can change even if no column does.
const STORAGE_SCHEMAS: [&str; 6] =
    ["parquet.avro.schema", "avro.schema", "parquet.proto.", "thrift.", "pig.schema", "writer.model.name"];

/// Lists of the columns, by Iceberg, Hugging Face's `datasets` and Hive.
const COLUMN_LISTS: [&str; 3] = ["iceberg.schema", "huggingface", "hive.schema"];

/// Claims about order, pages or batches, by pyarrow, GDAL and Polars.
const LAYOUTS: [&str; 3] = ["content_defined_chunking", "gdal:creation-options", "__POLARS_IPC_METADATA"];

fn is_among(key: &str, names: &[&str]) -> bool {
    names.iter().any(|name| if name.ends_with('.') { key.starts_with(name) } else { key == *name })
}

/// Whether an entry says how the input's rows were laid out.
pub fn describes_layout(key: &str) -> bool {
    is_among(key, &LAYOUTS)
}

/// Whether an entry lists the columns of its file.
pub fn lists_columns(key: &str) -> bool {
    is_among(key, &COLUMN_LISTS)
}

/// Whether an entry would be false in an output, given whether that has other columns than the input.
pub fn is_stale(key: &str, columns_changed: bool) -> bool {
    describes_layout(key) || is_among(key, &STORAGE_SCHEMAS) || (columns_changed && lists_columns(key))
}

/// Whether an entry tells how or by whom a file was written, and nothing about its rows.
pub fn is_bookkeeping(key: &str) -> bool {
    is_stale(key, true) || is_among(key, &["hcurve.", "org.apache.spark.", "com.databricks."])
}
