//! A fault in one row, whose file and line are not known where it is found.

use std::fmt;

/// A fault in one row of a chunk. `Chunk::locate` puts the file and line before it.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct RowError {
    /// The row, from the start of the chunk.
    pub row: usize,
    message: String,
}

impl RowError {
    /// `row` counts from the start of the chunk.
    pub fn new(row: usize, message: impl fmt::Display) -> Self {
        Self { row, message: message.to_string() }
    }
}
