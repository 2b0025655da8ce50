//! Geometry in a string: WKT, or WKB in hexadecimal digits as PostGIS and DuckDB export it.

use anyhow::{Context, Result};

use super::visitor::Visitor;
use super::{wkb, wkt};
use crate::text::is_missing;

/// The digits of the shortest geometry: a byte order, a type and a count of zero.
const LEAST_DIGITS: usize = 18;

/// Tells `visitor` of one geometry. A blank string is none, and so is `NULL` or the like.
pub fn visit(text: &str, visitor: &mut impl Visitor) -> Result<()> {
    match hex_digits(text) {
        Some(digits) => {
            wkb::visit(&from_hex(digits).context("the hexadecimal WKB has a wrong or missing digit")?, visitor)
        }
        None if is_missing(text.trim()) => Ok(()),
        None => wkt::visit(text, visitor),
    }
}

/// Whether a column is meant as geometry: if half of its first values are, so that a damaged one gets an error and does
/// not make the column text. None if it has no value.
pub fn is_mostly<T>(values: impl Iterator<Item = T>, is_geometry: fn(T) -> bool) -> Option<bool> {
    const JUDGED: usize = 32;
    let judged: Vec<bool> = values.take(JUDGED).map(is_geometry).collect();
    (!judged.is_empty()).then(|| 2 * judged.iter().filter(|&&is_geometry| is_geometry).count() >= judged.len())
}

/// Whether a string is meant as geometry. An id may start as hexadecimal WKB does, so that has to be whole.
pub fn is_geometry(text: &str) -> bool {
    match hex_digits(text) {
        Some(digits) => digits.len() >= LEAST_DIGITS && from_hex(digits).is_some_and(|wkb| wkb::is_whole(&wkb)),
        None => wkt::is_likely(text),
    }
}

/// The text without any prefix, if it starts with the digits of a byte order.
fn hex_digits(text: &str) -> Option<&str> {
    let text = text.trim_ascii();
    let digits = ["\\x", "0x"].iter().find_map(|prefix| text.strip_prefix(prefix)).unwrap_or(text);
    (digits.starts_with("00") || digits.starts_with("01")).then_some(digits)
}

fn from_hex(digits: &str) -> Option<Vec<u8>> {
    let value = |digit: &u8| char::from(*digit).to_digit(16);
    digits.as_bytes().chunks(2).map(|pair| Some((value(&pair[0])? << 4 | value(pair.get(1)?)?) as u8)).collect()
}
