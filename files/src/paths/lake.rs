//! Tables that have a log. Only the log tells which of their files and rows still count.

use std::fs;
use std::path::Path;

use anyhow::{Result, bail};

use super::names::{is_digits, last_name};

const DELTA: &str = "Delta Lake";

/// The entries that together mark a folder as such a table, and the table's format.
const MARKS: [(&[&str], &str); 4] = [
    (&["_delta_log"], DELTA),
    (&[".hoodie"], "Hudi"),
    (&["schema/schema-0", "snapshot"], "Paimon"),
    (&["_spark_metadata"], "Spark's file sink"),
];

/// Refuses a folder that is such a table, or lies in one. The path has no links in it.
pub fn refuse_table_around(folder: &Path) -> Result<()> {
    let format_of = |table: &Path| {
        let marked = MARKS.iter().find(|(marks, _)| marks.iter().all(|mark| table.join(mark).exists()));
        // Iceberg's mark is a weaker one, so it counts only for the folders where Iceberg keeps rows.
        let may_be_iceberg = folder == table || folder.starts_with(table.join("data"));
        let is_iceberg = may_be_iceberg && has_name(&table.join("metadata"), |name| name.contains(".metadata.json"));
        marked.map(|&(_, format)| format).or(is_iceberg.then_some("Iceberg"))
    };
    let Some((format, table)) = folder.ancestors().find_map(|table| Some((format_of(table)?, table))) else {
        return Ok(());
    };
    let in_place = if format == DELTA { ", or call hcurve.optimize on the whole table from Python" } else { "" };
    bail!(
        "{} is a table of {format}, and only its log says which of its files and rows count; export the table with a \
         reader for {format} and give hcurve the export{in_place}",
        table.display()
    )
}

fn has_name(folder: &Path, test: fn(&str) -> bool) -> bool {
    fs::read_dir(folder).is_ok_and(|entries| entries.flatten().any(|entry| test(&entry.file_name().to_string_lossy())))
}

/// Refuses a file whose path shows that a catalog elsewhere is its log.
pub fn refuse_catalogued(file: &Path) -> Result<()> {
    let folder = file.parent().map(last_name).unwrap_or_default();
    let format = match folder.split('_').collect::<Vec<_>>()[..] {
        _ if last_name(file).starts_with("ducklake-") => "DuckLake",
        ["base", id, ..] | ["delta", id, _, ..] if is_digits(id, 7) => "Hive's transactions",
        _ => return Ok(()),
    };
    bail!(
        "{} belongs to a table of {format}, and only its catalog says which rows count; export the table and give \
         hcurve the export",
        file.display()
    )
}

/// Whether Spark has put the number of a bucket into a name, as in `part-00000-ID_00003.c000.snappy.parquet`.
pub fn is_bucket(name: &str) -> bool {
    let number = name.strip_prefix("part-").and_then(|rest| rest.split_once(".c0")?.0.rsplit_once('_'));
    number.is_some_and(|(_, digits)| is_digits(digits, 5))
}
