//! Rows that know where they came from.

use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch};

use crate::base::row_error::RowError;
use crate::base::sizes;

/// Some rows as the reader of their format gives them.
pub struct RawChunk {
    /// The columns asked for.
    pub columns: Vec<ArrayRef>,
    /// For text, the line of each row.
    pub lines: Vec<u64>,
}

/// The work of one task: consecutive rows of one file.
pub struct Chunk {
    /// The rows.
    pub batch: RecordBatch,
    /// The name of the file.
    pub file: Arc<str>,
    /// The rows of that file before these.
    pub first_row: u64,
    /// For text, the line of each row.
    pub lines: Vec<u64>,
}

impl Chunk {
    /// The memory that its task needs.
    pub fn weight(&self) -> usize {
        sizes::weight(&self.batch)
    }

    /// The file and the line or row, for a message. Both count from 1.
    pub fn place(&self, row: usize) -> String {
        match self.lines.get(row) {
            Some(line) => format!("{}: line {line}", self.file),
            None => format!("{}: row {}", self.file, self.first_row + row as u64 + 1),
        }
    }

    /// Says where an error in this chunk arose.
    pub fn locate(&self, error: anyhow::Error) -> anyhow::Error {
        let place = error.downcast_ref::<RowError>().map_or(self.file.to_string(), |fault| self.place(fault.row));
        error.context(place)
    }
}
