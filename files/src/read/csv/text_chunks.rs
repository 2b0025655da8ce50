//! Cuts the text of a file into chunks of whole records, one for each task.

use anyhow::{Result, ensure};

use super::decode::Text;
use super::split::{Dialect, count_lines};
use crate::base::budget::Budget;

/// A chunk is read in about this many steps, and so may pass its size by that share.
const STEPS: usize = 64;

/// Whole records.
pub struct TextChunk {
    /// Their text.
    pub text: String,
    /// The line on which they start.
    pub line: u64,
    /// No fewer than there are records.
    pub most_rows: usize,
}

/// What the rows of a chunk will take in memory, once a task has made columns of them.
#[derive(Clone, Copy)]
pub struct Cost {
    /// The bytes of a row that do not depend on its text.
    pub row_bytes: usize,
    /// The share of the text that is kept.
    pub text_share: f64,
}

impl Cost {
    /// For `rows` with `bytes` of text.
    pub fn of(self, rows: usize, bytes: usize) -> usize {
        rows * self.row_bytes + (bytes as f64 * self.text_share) as usize
    }
}

/// The text of the next chunk. Its length or its cost, whichever is more, is about the size that the budget gives one.
pub fn next(text: &mut Text, dialect: Dialect, cost: Cost, budget: Budget) -> Result<Option<TextChunk>> {
    let (size, step) = (budget.chunk_bytes(), budget.chunk_bytes() / STEPS);
    let mut rows = count_lines(text.unread.as_bytes()) as usize;
    while !text.has_ended && cost.of(rows, text.unread.len()).max(text.unread.len()) < size {
        rows += count_lines(text.read(step)?.as_bytes()) as usize;
        // The first step tells how long the chunk will be. Room for it saves copies.
        let expected = text.unread.len() as f64 * size as f64 / cost.of(rows + 1, text.unread.len()) as f64;
        if !text.has_ended && text.unread.capacity() < text.unread.len() + step {
            text.unread.reserve_exact((expected as usize).min(size) + 2 * step);
        }
    }
    let len = at_least_a_record(text, dialect, budget)?;
    let (line, chunk) = (text.line, text.take(len));
    Ok((len > 0).then(|| TextChunk { text: chunk, line, most_rows: (text.line - line) as usize + 1 }))
}

/// The length of the whole records that are unread, after reading on until there is one or the text ends.
fn at_least_a_record(text: &mut Text, dialect: Dialect, budget: Budget) -> Result<usize> {
    while !text.has_ended {
        let whole = dialect.whole_records(text.unread.as_bytes());
        if whole > 0 {
            return Ok(whole);
        }
        let (len, step) = (text.unread.len(), budget.chunk_bytes() / STEPS);
        ensure!(
            len <= budget.row_bytes(),
            "line {}: {}, or a quote is never closed",
            text.line,
            budget.row_too_large()
        );
        // Growing with the unfinished record keeps the rescans of a long one linear.
        while !text.has_ended && text.unread.len() <= (len + len / 2).min(budget.row_bytes()) {
            text.read(step)?;
        }
    }
    Ok(text.unread.len())
}
