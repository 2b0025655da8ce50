//! Tables of Delta Lake, Hudi and Iceberg. Only a table's log tells which of its files and rows still count.

use std::fs;
use std::path::Path;

/// The entry that marks a folder as such a table, and the table's format.
const MARKS: [(&str, &str); 2] = [("_delta_log", "Delta Lake"), (".hoodie", "Hudi")];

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
    format!(
        "{} is a table of {format}, whose files can still hold deleted rows; export the table with a reader for \
         {format}, and give hcurve the export",
        table.display()
    )
}
