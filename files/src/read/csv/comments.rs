//! Tells comment lines from rows that happen to start as they do, such as `#ff0000,3,4`.

use crate::text::{is_missing, is_number};

/// What follows the `#` or `//` at the start of the text, if it has one.
#[inline]
pub fn after_marker(text: &str) -> Option<&str> {
    text.strip_prefix('#').or_else(|| text.strip_prefix("//"))
}

/// Whether a line that has a marker, and as many `values` as a row, is a comment all the same.
///
/// `numeric` tells which columns hold numbers in the first rows. A comment has words there. If a space follows the
/// marker one such word is enough; otherwise all must be, so that a row with one mistake is not taken for a comment.
pub fn is_comment(values: &[&str], numeric: &[bool]) -> bool {
    if is_missing(values[0]) {
        return false;
    }
    let is_word = |value: &&str| !is_missing(value) && !is_number(value);
    let mut where_numbers_belong =
        values.iter().zip(numeric).filter(|&(_, &is_numeric)| is_numeric).map(|(value, _)| value);
    if after_marker(values[0]).is_some_and(|rest| rest.is_empty() || rest.starts_with([' ', '#'])) {
        where_numbers_belong.any(is_word) || (!numeric.contains(&true) && values[0].contains(' '))
    } else {
        numeric[1..].contains(&true) && where_numbers_belong.all(is_word)
    }
}
