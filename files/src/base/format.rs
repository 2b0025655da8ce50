//! File formats, by extension.

use std::path::Path;

/// A format that the engine reads and writes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Format {
    /// Delimited text.
    Csv,
    /// Text delimited by tabs.
    Tsv,
    /// Apache Parquet.
    Parquet,
    /// The Arrow IPC file format (Feather 2).
    IpcFile,
    /// The Arrow IPC stream format.
    IpcStream,
}

impl Format {
    /// The format that the extension names, in any letter case.
    pub fn of(path: &Path) -> Option<Self> {
        Some(match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "csv" | "txt" => Self::Csv,
            "tsv" | "tab" => Self::Tsv,
            "parquet" | "geoparquet" | "parq" | "pq" => Self::Parquet,
            "arrow" | "feather" | "ipc" => Self::IpcFile,
            "arrows" => Self::IpcStream,
            _ => return None,
        })
    }

    /// Whether this is CSV or TSV.
    pub fn is_text(self) -> bool {
        matches!(self, Self::Csv | Self::Tsv)
    }
}

/// Whether the path stands for standard input or output.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}
