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

/// Whether the text is a number with a currency, a percent or degree sign, or a short word after it.
pub fn has_unit(value: &str) -> bool {
    const SIGNS: [char; 8] = ['$', '€', '£', '¥', '₹', '%', '‰', '°'];
    let is_unit =
        |word: &str| word.chars().count() <= 4 && word.chars().all(|c| c.is_alphabetic() || "°/²³".contains(c));
    let before_word = value.rsplit_once(' ').filter(|(_, word)| is_unit(word)).map(|(number, _)| number);
    before_word.is_some_and(is_number) || (value.contains(SIGNS) && is_number(value.replace(SIGNS, "").trim()))
}

/// Whether the text is a number under either decimal mark.
pub fn is_number(value: &str) -> bool {
    Mark::BOTH.into_iter().any(|mark| number::plain_spelling(value, mark).is_some())
}
