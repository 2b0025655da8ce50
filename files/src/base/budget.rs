//! How `memory` is shared out. Nothing that shapes the output depends on the number of threads.

use std::fmt;

use super::session;
use crate::options::LEAST_MEMORY;

const KIB: usize = 1 << 10;
const MIB: usize = 1 << 20;

/// The memory limit, in bytes.
#[derive(Clone, Copy, Debug)]
pub struct Budget(usize);

impl Budget {
    /// What a row costs while it is keyed and sorted, beyond its own bytes.
    pub const ROW_OVERHEAD: usize = 40;

    /// For a quick look at a file.
    pub const SMALL: Self = Self(16 * MIB);

    /// A limit of `bytes`.
    pub fn new(bytes: usize) -> Self {
        Self(bytes)
    }

    /// The limit itself.
    pub fn total_bytes(self) -> usize {
        self.0
    }

    /// The most bytes of a chunk: the rows that one task reads, keys and sorts.
    pub fn chunk_bytes(self) -> usize {
        (self.0 / 48).clamp(2 * MIB, 32 * MIB)
    }

    /// The most bytes of input that the running tasks of one stage may hold together. A task needs up to three times
    /// its input.
    pub fn in_flight_bytes(self) -> usize {
        self.0 / 24 + 4 * MIB
    }

    /// The most bytes of sorted runs that stay in memory and are not spilled to disk. The merge needs memory of its
    /// own, since the allocator may not reuse that of the runs.
    ///
    /// `group` is the size of a row group in bytes. The writer holds several groups at once, so large groups leave
    /// little for the runs. The allocator also keeps freed memory for each worker.
    pub fn unspilled_bytes(self, group: usize) -> usize {
        const KEPT_A_WORKER: usize = 40 * MIB;
        let most = (self.0 / 3 * 2).saturating_sub(KEPT_A_WORKER * session::workers().saturating_sub(2));
        most.saturating_sub(6 * group.min(self.group_bytes())).max(most.min(8 * MIB))
    }

    /// The most bytes that a merge holds of spilled runs. It holds one block of each run.
    pub fn merge_bytes(self) -> usize {
        (self.0 / 8).clamp(6 * MIB, 256 * MIB)
    }

    /// The size in bytes of the blocks that a run is stored in, if there are to be about `runs` runs. Every column of
    /// every block costs time, so the blocks are as large as the number of runs allows.
    pub fn block_bytes(self, runs: usize, columns: usize) -> usize {
        let least = (48 * KIB).max(2 * KIB * columns);
        (self.merge_bytes() / 2 / runs.max(128)).clamp(least, least.max(256 * KIB))
    }

    /// The most bytes of one row group, before compression.
    pub fn group_bytes(self) -> usize {
        (self.0 / 20).clamp(5 * MIB, 1024 * MIB)
    }

    /// The most bytes of one tile. Ending a tile early would change the output, so this limit also draws on the 100 MiB
    /// that the process may take beyond `memory`.
    pub fn tile_bytes(self) -> usize {
        (self.0 / 16 + 12 * MIB).min(1024 * MIB)
    }

    /// The most bytes of the categories of one dictionary column in Parquet output.
    pub fn category_bytes(self) -> usize {
        (self.0 / 8).max(16 * MIB)
    }

    /// The most bytes of one row.
    pub fn row_bytes(self) -> usize {
        (self.0 / 16).clamp(4 * MIB, 512 * MIB)
    }

    /// Warns if `what`, which cannot be read in parts, is so large that the process may exceed the limit.
    pub fn warn_if_large(self, what: &str, bytes: usize) {
        if bytes > self.0 / 3 + 48 * MIB {
            session::warn(format!(
                "{what} takes about {} and cannot be read in parts, so hcurve may use more than `memory` allows",
                Size(bytes)
            ));
        }
    }

    /// The message for a row past [`row_bytes`](Self::row_bytes).
    pub fn row_too_large(self) -> String {
        format!(
            "the row is larger than the limit of {} (a row may take a sixteenth of `memory`, but at least 4MiB and \
             at most 512MiB)",
            Size(self.row_bytes())
        )
    }
}

/// Bytes from a size such as `512MiB` or `2GB`.
pub fn parse_size(text: &str) -> Result<usize, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = match unit.to_ascii_lowercase().as_str() {
        "" | "b" => Some(1.0),
        "kb" => Some(1e3),
        "mb" => Some(1e6),
        "gb" => Some(1e9),
        "tb" => Some(1e12),
        "k" | "kib" => Some(1024.0),
        "m" | "mib" => Some(1024f64.powi(2)),
        "g" | "gib" => Some(1024f64.powi(3)),
        "t" | "tib" => Some(1024f64.powi(4)),
        _ => None,
    };
    match number.trim().parse::<f64>().ok().zip(unit).map(|(number, unit)| number * unit) {
        Some(bytes) if bytes >= LEAST_MEMORY as f64 => Ok(bytes as usize),
        _ => Err("expected a size of 64KiB or more with its unit, such as 512MiB or 2GB".into()),
    }
}

/// Bytes, printed in the form that `memory` takes.
pub struct Size(pub usize);

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 < MIB { write!(f, "{}KiB", self.0.div_ceil(1024)) } else { write!(f, "{}MiB", self.0.div_ceil(MIB)) }
    }
}
