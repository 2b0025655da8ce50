//! Words that stand for values.

use super::number::{self, Mark};
use super::time::Moment;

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

/// Whether the text is a number with a currency or a unit, as in `$5`, `USD 5`, `5 %` or `5kg`.
pub fn has_unit(value: &str) -> bool {
    let (Some(start), Some(last)) =
        (value.find(|c: char| c.is_ascii_digit()), value.rfind(|c: char| c.is_ascii_digit()))
    else {
        return false;
    };
    let (before, after) = (value[..start].trim_matches(['-', '+', '(', '.']), value[last + 1..].trim_end_matches(')'));
    // Letters that touch the start of a number make a code, such as `A1`, and so do words, as in `Room 1`.
    let is_currency = before.contains(|c: char| "$£¥¢".contains(c) || ('₠'..='₿').contains(&c))
        || before.strip_suffix(' ').is_some_and(|code| code.len() == 3 && code.bytes().all(|c| c.is_ascii_uppercase()));
    let is_short = |part: &str| part.trim().chars().count() <= 4;
    (is_currency || before.is_empty()) && is_short(before) && is_short(after) && is_number(&value[start..=last])
}

/// Whether the text is a date, with or without a time of day.
pub fn is_time(value: &str) -> bool {
    Moment::parse(value).is_some()
}

/// Whether the text is a number under either decimal mark.
pub fn is_number(value: &str) -> bool {
    Mark::BOTH.into_iter().any(|mark| number::plain_spelling(value, mark).is_some())
}
