//! The rows of a chunk: its records without blank lines, each of the header's width.

use std::borrow::Cow;

use anyhow::{Result, bail, ensure};

use super::header::Header;
use super::quotes::{inside_quotes, is_quoted, quote, unquote};
use super::split::{Dialect, FieldRange, Record, Splitter, field};
use super::text_chunks::TextChunk;
use crate::base::budget::Budget;
use crate::base::session::{note, risk};
use crate::base::words::count;
use crate::text::{is_missing, is_number};

/// The fields that are split at a time. With their text they stay in cache while each column is visited.
const FIELDS_AT_A_TIME: usize = 4096;
const LEAST_ROWS_AT_A_TIME: usize = 16;
/// What spreadsheets call a row that sums up the others.
const TOTALS: &str =
    "total,totals,grand total,subtotal,sum,summe,gesamt,gesamtergebnis,somme,total général,total general,totale,totaal";

/// What tells the rows of a file from its other lines.
pub struct Rules {
    /// The dialect and the columns.
    pub header: Header,
    /// Whether a row of bare delimiters is a point without coordinates, not a spreadsheet's padding.
    pub keeps_empty_rows: bool,
    /// Whether the file has a key column. It is then an earlier output, and any row may be its last.
    pub has_keys: bool,
    /// For the limit on a row.
    pub budget: Budget,
}

/// What only the end of a scan can tell.
#[derive(Default)]
pub struct Oddities {
    empty_rows: u64,
    /// The line of the last row, and whether that looks like a spreadsheet's totals.
    last_row: Option<(u64, bool)>,
}

impl Oddities {
    /// Adds those of a later chunk.
    pub fn merge(&mut self, later: &Self) {
        self.empty_rows += later.empty_rows;
        self.last_row = later.last_row.or(self.last_row);
    }

    /// Tells the user, and refuses a row of totals.
    pub fn report(&self, file: &str) -> Result<()> {
        if self.empty_rows > 0 {
            note(format!("{file}: left out {} with nothing but delimiters", count(self.empty_rows, "row")));
        }
        if let Some((line, true)) = self.last_row {
            bail!("line {line} looks like a row of totals; delete it, or move it up if it is data");
        }
        Ok(())
    }
}

/// A cursor over the rows of a chunk, which holds some of them at a time.
pub struct Rows<'a> {
    /// What has been met so far.
    pub(super) oddities: Oddities,
    chunk: &'a TextChunk,
    rules: &'a Rules,
    splitter: Splitter<'a>,
    /// Whether any field of the chunk can be in quotes.
    has_quotes: bool,
    /// The fields of the rows at hand, row by row.
    spans: Vec<FieldRange>,
    lines: Vec<u64>,
}

impl<'a> Rows<'a> {
    pub(super) fn new(chunk: &'a TextChunk, rules: &'a Rules) -> Self {
        let dialect = rules.header.dialect;
        let has_quotes = dialect.has_quotes && memchr::memchr(b'"', chunk.text.as_bytes()).is_some();
        let splitter = Splitter::new(&chunk.text, dialect, chunk.line);
        Self { oddities: Oddities::default(), chunk, rules, splitter, has_quotes, spans: Vec::new(), lines: Vec::new() }
    }

    /// No fewer than the chunk has rows.
    pub fn most(&self) -> usize {
        // Each field ends in a byte of its own, which blank lines do not have.
        self.chunk.most_rows.min(self.chunk.text.len() / self.names().len() + 1)
    }

    /// Moves on to the next rows, and returns whether there are any.
    pub fn advance(&mut self) -> Result<bool> {
        let (width, budget) = (self.names().len(), self.rules.budget);
        let most = (FIELDS_AT_A_TIME / width).max(LEAST_ROWS_AT_A_TIME);
        self.spans.clear();
        self.lines.clear();
        while self.lines.len() < most
            && let Some(record) = self.splitter.next(&mut self.spans, width)?
        {
            ensure!(record.bytes.len() < budget.row_bytes(), "line {}: {}", record.line, budget.row_too_large());
            let starts_plainly = self
                .chunk
                .text
                .as_bytes()
                .get(record.bytes.start)
                .is_some_and(|&first| first.is_ascii_graphic() && first != self.rules.header.dialect.delimiter);
            if (starts_plainly && record.width == width && !record.spans_lines) || self.is_row(&record)? {
                self.lines.push(record.line);
            } else {
                self.spans.truncate(self.lines.len() * width);
            }
        }
        let Some(&line) = self.lines.last() else { return Ok(false) };
        let fields = self.spans[self.spans.len() - width..].iter().map(|span| field(&self.chunk.text, span));
        let first = fields.map(|field| field.trim_matches(['"', ' ', ':'])).find(|field| !field.is_empty());
        let is_total =
            !self.rules.has_keys && TOTALS.split(',').any(|word| word.eq_ignore_ascii_case(first.unwrap_or("")));
        self.oddities.last_row = Some((line, is_total));
        Ok(true)
    }

    /// Whether the record that was just split is a row, and not something to leave out.
    fn is_row(&mut self, record: &Record) -> Result<bool> {
        let (width, line, header) = (self.names().len(), record.line, &self.rules.header);
        let text = &self.chunk.text[record.bytes.clone()];
        if text.chars().all(|letter| letter.is_whitespace() || letter == char::from(header.dialect.delimiter)) {
            let is_kept = self.rules.keeps_empty_rows && width > 1 && record.width == width;
            self.oddities.empty_rows += u64::from(!is_kept && record.width > 1);
            return Ok(is_kept);
        }
        let advice = if text.starts_with(['#', '/']) { "; comments may stand only above the header" } else { "" };
        ensure!(
            record.width == width,
            "line {line} has {}, but the header has {width}{advice}",
            count(record.width as u64, "field")
        );
        if record.spans_lines && looks_like_rows(text, header) {
            risk(format!(
                "line {line}: a quoted field spans several lines that each look like a row, and they would become one \
                 row; pass `no_quotes` if quotes are ordinary characters in this file"
            ))?;
        }
        Ok(true)
    }

    /// The names of the columns.
    pub fn names(&self) -> &[String] {
        &self.rules.header.names
    }

    /// The line of each row at hand.
    pub fn lines(&self) -> &[u64] {
        &self.lines
    }

    fn spans(&self, column: usize) -> impl Iterator<Item = &FieldRange> {
        self.spans.chunks_exact(self.names().len()).map(move |row| &row[column])
    }

    /// A column of the rows at hand without the quotes round its fields: enough for anything but text.
    pub fn bare_values(&self, column: usize) -> impl Iterator<Item = &'a str> {
        let fields = self.spans(column).map(|span| field(&self.chunk.text, span));
        fields.map(|field| if self.has_quotes { inside_quotes(field).unwrap_or(field) } else { field })
    }

    /// The values of a column of the rows at hand. An empty field is None, but `""` is the empty string.
    pub(super) fn strings(&self, column: usize) -> impl Iterator<Item = Option<Cow<'a, str>>> {
        self.fields(column).map(|field| field.map(|field| if self.has_quotes { unquote(field) } else { field.into() }))
    }

    /// A column of the rows at hand as it was written, but for quotes round a value that would seem to be in quotes.
    pub(super) fn verbatim(&self, column: usize) -> impl Iterator<Item = Option<Cow<'a, str>>> {
        let protect = |field: &'a str| match !self.rules.header.dialect.has_quotes && is_quoted(field) {
            true => quote(field).into(),
            false => field.into(),
        };
        self.fields(column).map(move |field| field.map(protect))
    }

    fn fields(&self, column: usize) -> impl Iterator<Item = Option<&'a str>> {
        self.spans(column).map(|span| (!span.is_empty()).then(|| field(&self.chunk.text, span)))
    }
}

/// Whether each line of a record would be a row if quotes were ordinary characters.
fn looks_like_rows(record: &str, header: &Header) -> bool {
    let width = header.names.len();
    let mut splitter = Splitter::new(record, Dialect { has_quotes: false, ..header.dialect }, 1);
    let mut spans = Vec::new();
    while let Ok(Some(line)) = splitter.next(&mut spans, width) {
        let fits = |(span, &is_numeric): (&FieldRange, &bool)| {
            let value = field(record, span).trim_matches(['"', ' ']);
            !is_numeric || is_missing(value) || is_number(value)
        };
        if line.width != width || !spans.iter().zip(&header.numeric).all(fits) {
            return false;
        }
        spans.clear();
    }
    width > 1
}
