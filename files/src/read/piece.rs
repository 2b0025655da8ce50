//! What the reader of each format gives.

use arrow_array::ArrayRef;

/// Some rows as a reader gives them.
pub struct Piece {
    /// The columns asked for.
    pub columns: Vec<ArrayRef>,
    /// For text, the line of each row.
    pub lines: Vec<u64>,
}
