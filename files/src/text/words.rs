//! Words that stand for values.

use super::number::{self, Mark};

/// Spellings of a missing value.
const MISSING: [&str; 7] = ["", "na", "n/a", "#n/a", "null", "none", "\\n"];

/// Whether the text stands for no value in a column that is not text.
pub fn is_missing(value: &str) -> bool {
    MISSING.iter().any(|missing| value.eq_ignore_ascii_case(missing))
}

/// `true` or `false`, in any letter case.
pub fn boolean(value: &str) -> Option<bool> {
    [false, true].into_iter().find(|&truth| value.eq_ignore_ascii_case(if truth { "true" } else { "false" }))
}

/// Whether the text is a number under either decimal mark.
pub fn is_number(value: &str) -> bool {
    Mark::BOTH.into_iter().any(|mark| number::plain_spelling(value, mark).is_some())
}
