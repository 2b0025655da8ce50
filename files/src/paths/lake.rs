//! Tables of Delta Lake, Hudi and Iceberg. Only a table's log tells which of its files and rows still count.

use std::fs;
use std::path::Path;

const DELTA: &str = "Delta Lake";

/// The entry that marks a folder as such a table, and the table's format.
const MARKS: [(&str, &str); 2] = [("_delta_log", DELTA), (".hoodie", "Hudi")];

/// The format of the table that `folder` is, or lies in, and the folder of that table. The path has no links in it.
pub fn table_around(folder: &Path) -> Option<(&'static str, &Path)> {
    folder.ancestors().find_map(|table| {
        let marked = MARKS.iter().find(|(mark, _)| table.join(mark).exists()).map(|&(_, format)| format);
        // Iceberg's mark is a weaker one, so it counts only for the folders where Iceberg keeps rows.
        let may_be_iceberg = folder == table || folder.starts_with(table.join("data"));
        Some((marked.or_else(|| (may_be_iceberg && has_snapshots(table)).then_some("Iceberg"))?, table))
    })
}

fn has_snapshots(table: &Path) -> bool {
    let is_snapshot = |entry: fs::DirEntry| entry.file_name().to_string_lossy().ends_with(".metadata.json");
    fs::read_dir(table.join("metadata")).is_ok_and(|entries| entries.flatten().any(is_snapshot))
}

/// Why the files of such a table cannot be read as they lie.
pub fn explain((format, table): (&str, &Path)) -> String {
    let in_place = if format == DELTA { ", or tile it in place with hcurve.optimize in Python" } else { "" };
    format!(
        "{} is a table of {format}, whose files can still hold deleted rows; export the table with a reader for \
         {format} and give hcurve the export{in_place}",
        table.display()
    )
}

/// Why `optimize` must not swap the files in `folder`, if some reader goes by their names. The path has no links in it.
pub fn against_optimize(folder: &Path) -> Option<String> {
    let names = fs::read_dir(folder).into_iter().flatten().flatten();
    let names: Vec<String> = names.map(|entry| entry.file_name().to_string_lossy().into()).collect();
    if names.iter().any(|name| is_bucket(name)) {
        return Some(format!(
            "{} holds a bucketed table of Spark, whose rows must stay in their files",
            folder.display()
        ));
    }
    // These two can be read as they lie, but their own readers would not find a new file.
    let sink = || folder.ancestors().find(|table| table.join("_spark_metadata").is_dir());
    let of_ducklake = || names.iter().any(|name| name.starts_with("ducklake-")).then_some(("DuckLake", folder));
    let (format, table) = table_around(folder).or_else(|| Some(("Spark's file sink", sink()?))).or_else(of_ducklake)?;
    let way_out = match format {
        DELTA => "call hcurve.optimize on the whole table from Python, which commits to that log",
        _ => "hcurve cannot commit to that log",
    };
    Some(format!("{} is a table of {format}, which lists its files in a log; {way_out}", table.display()))
}

/// Spark puts the number of a bucket into the name, as in `part-00000-ID_00003.c000.snappy.parquet`.
fn is_bucket(name: &str) -> bool {
    let number = name.strip_prefix("part-").and_then(|rest| rest.split_once(".c0")?.0.rsplit_once('_'));
    number.is_some_and(|(_, digits)| digits.len() == 5 && digits.bytes().all(|digit| digit.is_ascii_digit()))
}
