//! Finds the dialect, the header row and the first row of data.

use std::cmp::Reverse;

use anyhow::{Result, bail, ensure};
use memchr::memchr2;

use super::decode::Text;
use super::quotes::unquote;
use super::split::{Dialect, Splitter, count_lines, field};
use crate::base::budget::Budget;
use crate::base::columns::same_name;
use crate::geometry::{is_geometry, is_mostly};
use crate::text::{is_missing, is_number, is_time};

/// Records searched for the header, apart from comments.
const PREVIEW: usize = 50;
/// The text that is read for that at first. It doubles until it holds a row of data or the limit of a row.
const PREVIEW_BYTES: usize = 64 << 10;
/// The most lines above the header, blank ones and comments included.
const MOST_LINES_ABOVE: u64 = 100_000;
/// The most columns.
const MOST_COLUMNS: usize = 100_000;

/// Where the table starts, and how it is written.
pub struct Header {
    /// How fields are separated.
    pub dialect: Dialect,
    /// The column names, trimmed.
    pub names: Vec<String>,
    /// Whether they come from a row of the file, and are not just numbers.
    pub has_row: bool,
    /// The bytes of text before the rows.
    pub len: usize,
    /// The titles and comments above the header row, as they were written. Empty if there are only blank lines.
    pub title: String,
    /// For each column, whether the first rows have numbers there and nothing else.
    pub numeric: Vec<bool>,
    /// For each column, whether its first values are geometry. None if the first rows have no value there.
    pub geometric: Vec<Option<bool>>,
}

/// Whether the file has a header row.
#[derive(Clone, Copy, PartialEq)]
pub enum Presence {
    Present,
    Absent,
    /// The first row is the header unless it has a number in it. This is for point clouds.
    Optional,
}

/// What the search goes by.
pub struct Search<'a> {
    /// The dialects to try. Among those that do equally well, the earlier wins.
    pub dialects: &'a [Dialect],
    /// Columns that the header should have.
    pub wanted: &'a [String],
    /// Whether the file has a header row.
    pub presence: Presence,
}

/// A record near the top that is not blank.
struct Line {
    values: Vec<String>,
    /// The number of fields, which may be more than are kept.
    width: usize,
    start: usize,
    end: usize,
    is_marked: bool,
}

/// How likely a line is to be the first line of the table. Merits compare field by field, and the greater one wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    /// Set if it has the wanted names.
    named: Option<Named>,
    /// Whether it has several fields. White space counts as a delimiter only where it parts numbers.
    is_likely_split: bool,
    lines_as_wide: usize,
    /// If the file may lack a header, how many numbers a row has in this dialect. That count tells the delimiter of
    /// `1.5, 2.5` from that of `1,5 2,5`.
    numbers: usize,
    earliness: Reverse<usize>,
    width: usize,
}

/// Ranks the lines that have the wanted names, since a comment or a title may mention them too.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Named {
    is_no_comment: bool,
    is_delimited: bool,
    earliness: Reverse<usize>,
}

/// Finds the header, which is the first row that has all wanted names, or else the first row of the usual width.
///
/// A line with a comment marker, such as `# x,y`, is the header if it has the wanted names and no plain line does. Runs
/// of spaces are the delimiter if they separate the wanted names, or numbers.
pub fn find(text: &mut Text, search: &Search, budget: Budget) -> Result<Header> {
    let mut size = PREVIEW_BYTES;
    let previews = loop {
        while !text.has_ended && text.check().is_ok() && text.unread.len() < size {
            text.read(PREVIEW_BYTES)?;
        }
        let previews: Vec<_> = search.dialects.iter().map(|&dialect| preview(text, dialect, search)).collect();
        let unmarked = |lines: &Vec<Line>| lines.iter().filter(|line| !line.is_marked).count();
        let most = previews.iter().map(unmarked).max().unwrap_or(0);
        if most < PREVIEW {
            // The fault may be in the header, or hide it; either way it is the thing to report.
            text.check()?;
        }
        if most >= 2 || text.has_ended || size > budget.row_bytes() || is_past_top(text) {
            break previews;
        }
        size = (2 * size).min(budget.row_bytes() + 1);
    };
    let candidates = search.dialects.iter().zip(&previews).flat_map(|(&dialect, lines)| {
        (0..lines.len()).filter_map(move |index| Some((merit(lines, index, dialect, search)?, dialect, lines, index)))
    });
    let Some((merit, dialect, lines, index)) = candidates.rev().max_by_key(|&(merit, ..)| merit) else {
        ensure!(
            !is_past_top(text),
            "the file has no header or row in its first {MOST_LINES_ABOVE} lines, which is the limit of the search"
        );
        ensure!(text.has_ended, "line 1: {}, or a quote is never closed", budget.row_too_large());
        // Reports an unclosed quote, if that is why there is no record.
        Splitter::new(&text.unread, search.dialects[0], 1).next(&mut Vec::new(), 0)?;
        bail!(
            "the file is empty: it has no {}",
            if search.presence == Presence::Present { "header row" } else { "rows" }
        );
    };
    let first = &lines[index];
    ensure!(
        !first.values.iter().any(|name| name.contains('\0')),
        "the file is not CSV, Parquet or Arrow IPC; if it is UTF-16 without a byte-order mark, pass `encoding=utf-16le`"
    );
    ensure!(first.width <= MOST_COLUMNS, "the file has {} columns, and the limit is {MOST_COLUMNS}", first.width);
    let has_header = match search.presence {
        Presence::Optional => merit.named.is_some() || !first.values.iter().any(|value| is_number(value)),
        presence => presence == Presence::Present,
    };
    let names = match has_header {
        true => names(first, dialect, search.wanted),
        false => (1..=first.width).map(|number| number.to_string()).collect(),
    };
    let below = &lines[index + usize::from(has_header)..];
    let rows: Vec<&Line> = below.iter().filter(|line| !line.is_marked && line.width == names.len()).collect();
    let values =
        |column: usize| rows.iter().map(move |row| row.values[column].as_str()).filter(|value| !is_missing(value));
    let numeric = (0..names.len()).map(|column| values(column).next().is_some() && values(column).all(is_number));
    let geometric = (0..names.len()).map(|column| is_mostly(values(column), is_geometry));
    let line_of = |line: &Line| count_lines(&text.unread.as_bytes()[..line.start]) + 1;
    // Years can be names, but a user who asks for the columns 1 and 2 may mean places.
    let is_place = |name: &String| name.parse().is_ok_and(|place: usize| (1..=first.width).contains(&place));
    let is_vouched_for = merit.named.is_some() && !search.wanted.iter().all(is_place);
    ensure!(
        !has_header || is_vouched_for || values_like_rows(first, &rows) == 0,
        "line {} looks like a row of data, and not like a header; pass `no_header`, or add a header",
        line_of(first)
    );
    if let Some(row) = lines[..index].iter().find(|line| !has_header && values_like_rows(line, &rows) > 1) {
        bail!(
            "line {} looks like a row of data, but is not written like those below it; correct it, or make it a \
             comment that starts with \"# \"",
            line_of(row)
        );
    }
    let above = &text.unread[..first.start];
    let is_filled = above.chars().any(|letter| !letter.is_whitespace() && letter != dialect.delimiter.into());
    Ok(Header {
        dialect,
        has_row: has_header,
        len: if has_header { first.end } else { first.start },
        title: if is_filled { above.into() } else { String::new() },
        numeric: numeric.collect(),
        geometric: geometric.collect(),
        names,
    })
}

/// How many numbers, times and shapes a line has where the `rows` have such. It is 0 if it has a word in such a place.
fn values_like_rows(line: &Line, rows: &[&Line]) -> usize {
    let tests = [is_number, is_time, is_geometry];
    let mut alike = 0;
    for (column, value) in line.values.iter().enumerate().filter(|(_, value)| !is_missing(value)) {
        let below = || rows.iter().filter_map(|row| row.values.get(column)).filter(|value| !is_missing(value));
        match tests.iter().find(|test| below().next().is_some() && below().all(|value| test(value))) {
            Some(test) if !test(value) => return 0,
            test => alike += usize::from(test.is_some()),
        }
    }
    alike
}

/// What follows the `#` or `//` at the start of a comment. Only a line above the header can be one.
fn after_marker(text: &str) -> Option<&str> {
    text.strip_prefix('#').or_else(|| text.strip_prefix("//"))
}

fn is_past_top(text: &Text) -> bool {
    count_lines(text.unread.as_bytes()) > MOST_LINES_ABOVE
}

/// The first records, were the file in this dialect. Of many comments, only those that might be the header are kept.
fn preview(text: &Text, dialect: Dialect, search: &Search) -> Vec<Line> {
    let (mut lines, mut spans) = (Vec::new(), Vec::new());
    let (mut start, mut records, mut comments, mut fields) = (0, 0, 0, 0);
    while records < PREVIEW && fields <= 2 * MOST_COLUMNS {
        let mut rest = &text.unread[start..];
        let is_marked = after_marker(rest).is_some();
        // A quote in a comment does not reach into the next line.
        if let Some(len) = is_marked.then(|| memchr2(b'\n', b'\r', rest.as_bytes())).flatten() {
            rest = &rest[..len + if rest[len..].starts_with("\r\n") { 2 } else { 1 }];
        }
        spans.clear();
        let mut splitter = Splitter::new(rest, dialect, 1);
        let (width, end) = match splitter.next(&mut spans, MOST_COLUMNS) {
            Ok(Some(record)) => (record.width, start + splitter.position()),
            Err(_) if is_marked => (0, start + rest.len()),
            _ => break,
        };
        if end == text.unread.len() && !text.has_ended {
            break;
        }
        let value = |span| if dialect.has_quotes { unquote(field(rest, span)) } else { field(rest, span).into() };
        let values = spans.iter().take(width).map(|span| value(span).trim().to_owned()).collect();
        let line = Line { values, width, start, end, is_marked };
        let is_blank = line.values.iter().all(String::is_empty);
        let is_kept = !is_marked || comments < PREVIEW || (comments < 2 * PREVIEW && is_named(&line, dialect, search));
        if is_kept && !is_blank {
            (comments, fields) = (comments + usize::from(is_marked), fields + line.values.len());
            lines.push(line);
        }
        let is_counted = !is_marked && !lines.is_empty();
        (start, records) = (end, records + usize::from(is_counted));
    }
    lines
}

/// None for a comment that cannot be the header.
fn merit(lines: &[Line], index: usize, dialect: Dialect, search: &Search) -> Option<Merit> {
    let line = &lines[index];
    let width = if line.is_marked { names(line, dialect, search.wanted).len() } else { line.width };
    let is_as_wide = |other: &&Line| other.width == width;
    // Below a full row of its width it is data, even if it happens to spell the names.
    let is_full = |above: &Line| !above.is_marked && above.width == width && !above.values.contains(&String::new());
    let is_data = width > 1 && lines[..index].iter().any(is_full);
    let earliness = Reverse(line.start);
    let named = Named { is_no_comment: !line.is_marked, is_delimited: !dialect.is_aligned, earliness };
    let named = (is_named(line, dialect, search) && !is_data).then_some(named);
    // Prose can have the names among its words, so it must also be as wide as some row.
    let below = &lines[index + 1..];
    let may_be_prose = line.is_marked || (dialect.is_aligned && named.is_some());
    let may_lead = match named {
        Some(_) => below.is_empty() || below.iter().any(|row| is_as_wide(&row)),
        None => lines.iter().all(|line| line.is_marked),
    };
    if may_be_prose && !may_lead {
        return None;
    }
    // The numbers are counted in the last row of this width, so that a header and its rows get the same count.
    let numbers = || {
        let last = lines.iter().rfind(|row| is_as_wide(row) && !row.is_marked);
        last.map_or(0, |row| row.values.iter().filter(|value| is_number(value) && !value.ends_with(',')).count())
    };
    let is_likely_split = width > 1 && (!dialect.is_aligned || numbers() > 1);
    if dialect.is_aligned && named.is_none() && !is_likely_split {
        return None;
    }
    let lines_as_wide = lines.iter().filter(is_as_wide).filter(|other| !other.is_marked).count();
    let numbers = if search.presence == Presence::Present { 0 } else { numbers() };
    Some(Merit { named, is_likely_split, lines_as_wide, numbers, earliness, width })
}

/// Whether the line has all wanted names. Where the header is optional, numbers are positions and not names.
fn is_named(line: &Line, dialect: Dialect, Search { wanted, presence, .. }: &Search) -> bool {
    let are_names = match presence {
        Presence::Optional => !wanted.iter().all(|name| is_number(name)),
        presence => *presence == Presence::Present && !wanted.is_empty(),
    };
    are_names && {
        let names = names(line, dialect, wanted);
        wanted.iter().all(|wanted| names.iter().any(|name| stands_for(name, wanted)))
    }
}

/// A saved grid calls the axes of the geometry `shape` by the names `shape.x` and `shape.y`.
fn stands_for(name: &str, wanted: &str) -> bool {
    same_name(name, wanted) || matches!(wanted.rsplit_once('.'), Some((column, "x" | "y")) if same_name(name, column))
}

/// The names in a header row. NumPy and CloudCompare write it as a comment, whose marker is no part of the first name.
fn names(line: &Line, dialect: Dialect, wanted: &[String]) -> Vec<String> {
    let mut names = line.values.clone();
    match line.values.first().and_then(|first| after_marker(first)).filter(|_| line.is_marked).map(str::trim) {
        Some("") if dialect.is_aligned => drop(names.remove(0)),
        Some(bare) if wanted.iter().any(|wanted| stands_for(bare, wanted)) => names[0] = bare.into(),
        _ => {}
    }
    names
}
