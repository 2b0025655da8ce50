//! Finds the delimiter and the header row.

use std::cmp::Reverse;

use anyhow::{Context, Result, ensure};

use super::records::Records;
use crate::base::columns::same_name;

/// Records searched for the header.
const PREVIEW: usize = 50;

/// Where the table starts, and how it is written.
pub struct Header {
    /// The byte between fields.
    pub delimiter: u8,
    /// Records above the header row.
    pub above: usize,
    /// The first of those that is not blank.
    pub title: Option<String>,
    /// The column names, trimmed.
    pub names: Vec<String>,
}

/// The header is the first row that has all `wanted` names; failing that, the first of the usual width.
///
/// Among `delimiters` that do equally well, the earlier wins.
pub fn find(records: &mut Records, delimiters: &[u8], wanted: &[String]) -> Result<Header> {
    let mut candidates = Vec::new();
    let mut has_text = false;
    for &delimiter in delimiters {
        let rows = records.preview(delimiter, PREVIEW)?;
        has_text |= rows.is_empty();
        let filled = || rows.iter().enumerate().filter(|(_, row)| row.iter().any(|value| !value.is_empty()));
        let as_wide = |width| filled().filter(|(_, row)| row.len() == width).count();
        let has_wanted = |row: &[String]| {
            !wanted.is_empty() && wanted.iter().all(|name| row.iter().any(|value| same_name(value, name)))
        };
        let merit = |(index, row): (usize, &Vec<String>)| {
            // Below a full row of its width it is data, even if it happens to spell the names.
            let is_full = |above: &Vec<String>| above.len() == row.len() && !above.contains(&String::new());
            let is_data = row.len() > 1 && rows[..index].iter().any(is_full);
            let named = (has_wanted(row) && !is_data).then_some(Reverse(index));
            (named, row.len() > 1, as_wide(row.len()), Reverse(index), row.len())
        };
        if let Some((above, names)) = filled().max_by_key(|&row| merit(row)) {
            let title = filled().next().filter(|&(index, _)| index < above).map(|(_, row)| row.join(" "));
            candidates.push((merit((above, names)), Header { delimiter, above, title, names: names.clone() }));
        }
    }
    if candidates.is_empty() && has_text {
        // Reports an unclosed quote, if that is why there is no record.
        records.next(delimiters[0])?;
    }
    let best = candidates.into_iter().rev().max_by_key(|(merit, _)| *merit);
    let (_, header) = best.context("the file is empty: it has no header row")?;
    ensure!(!header.names.iter().any(|name| name.contains('\0')), "this is not CSV, Parquet or Arrow IPC");
    Ok(header)
}
