//! Finds where records and fields begin and end.
//!
//! A record ends at LF, CRLF or CR. A quote is special only at the start of a field, after any spaces; from there
//! everything up to the next quote that is not doubled belongs to the field.

use std::ops::Range;

use anyhow::{Result, bail};
use memchr::{memchr, memchr_iter, memchr3, memrchr2};
use wide::u8x16;

use super::quotes::unquote;

/// The bytes that are searched for delimiters at once: one for each bit of a `u64`.
const WINDOW: usize = 64;

/// The bytes of a field in the text.
pub type FieldRange = Range<u32>;

/// How the fields of a file are separated.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dialect {
    /// The byte between fields.
    pub delimiter: u8,
    /// Whether any run of spaces and tabs is one delimiter, and none at either end of a line.
    pub is_aligned: bool,
    /// Whether a field may be in quotes.
    pub has_quotes: bool,
}

impl Dialect {
    /// Columns separated by white space.
    pub const ALIGNED: Self = Self { delimiter: b' ', is_aligned: true, has_quotes: true };

    /// With one byte between fields.
    pub const fn delimited(delimiter: u8) -> Self {
        Self { delimiter, is_aligned: false, has_quotes: true }
    }

    /// Whether a field ends at this byte, outside quotes.
    fn ends_field(self, byte: u8) -> bool {
        byte == self.delimiter || matches!(byte, b'\n' | b'\r') || (self.is_aligned && byte == b'\t')
    }

    /// Whether a byte is a space that may stand round a quoted field.
    fn is_padding(self, byte: u8) -> bool {
        byte == b' ' && self.delimiter != b' '
    }

    /// The length of the records of `text` that are sure to be whole, though more text may follow.
    ///
    /// This goes from quote to quote and looks at nothing else, so it is far quicker than a [`Splitter`].
    pub fn whole_records(self, text: &[u8]) -> usize {
        // The LF of a CRLF may be still to come.
        let text = text.strip_suffix(b"\r").unwrap_or(text);
        let end_in = |stretch: Range<usize>| Some(stretch.start + memrchr2(b'\n', b'\r', &text[stretch])? + 1);
        let (mut whole, mut outside, mut at) = (0, 0, 0);
        while self.has_quotes
            && let Some(quote) = memchr(b'"', &text[at..]).map(|found| at + found)
        {
            at = quote + 1;
            let before = text[..quote].iter().rfind(|&&byte| !self.is_padding(byte));
            // A doubled quote reads as two quoted stretches in a row.
            if quote == outside || before.is_none_or(|&byte| self.ends_field(byte)) {
                whole = end_in(outside..quote).unwrap_or(whole);
                let Some(len) = memchr(b'"', &text[at..]) else { return whole };
                at += len + 1;
                outside = at;
            }
        }
        end_in(outside..text.len()).unwrap_or(whole)
    }
}

/// The line ends in `text`.
pub fn count_lines(text: &[u8]) -> u64 {
    let lone_returns = memchr_iter(b'\r', text).filter(|&at| text.get(at + 1) != Some(&b'\n'));
    (memchr_iter(b'\n', text).count() + lone_returns.count()) as u64
}

/// Where a record is.
pub struct Record {
    /// Its bytes in the text, without the line end.
    pub bytes: Range<usize>,
    /// The line on which it starts.
    pub line: u64,
    /// Whether a quoted field in it holds a line end.
    pub spans_lines: bool,
    /// The number of its fields.
    pub width: usize,
}

/// Splits a text of less than 4 GiB, record by record.
///
/// Most fields are a few bytes long, so a search for each delimiter would spend its time starting and stopping. This
/// marks all special bytes of a window in a bit mask, and then takes the bits one by one.
pub struct Splitter<'a> {
    text: &'a [u8],
    dialect: Dialect,
    /// The start of the next record, and its line.
    at: usize,
    line: u64,
    /// The start of the window, and a bit for each special byte in it that has not been taken.
    window: usize,
    marks: u64,
}

impl<'a> Splitter<'a> {
    /// For a text that starts on `line`.
    pub fn new(text: &'a str, dialect: Dialect, line: u64) -> Self {
        let marks = marks(text.as_bytes(), dialect);
        Self { text: text.as_bytes(), dialect, at: 0, line, window: 0, marks }
    }

    /// Where the next record starts.
    pub fn position(&self) -> usize {
        self.at
    }

    /// The next record, blank ones included. Up to `most` of its fields are appended to `spans`.
    #[inline]
    pub fn next(&mut self, spans: &mut Vec<FieldRange>, most: usize) -> Result<Option<Record>> {
        let (text, first, line) = (self.text, self.at, self.line);
        if first == text.len() {
            return Ok(None);
        }
        // Copies, so that they stay in registers.
        let (mut window, mut marks, is_aligned) = (self.window, self.marks, self.dialect.is_aligned);
        let (mut start, mut width) = (first, 0);
        loop {
            while marks == 0 && window + WINDOW < text.len() {
                window += WINDOW;
                marks = self::marks(&text[window..], self.dialect);
            }
            let at = if marks == 0 { text.len() } else { window + marks.trailing_zeros() as usize };
            marks &= marks.wrapping_sub(1);
            let byte = text.get(at).copied().unwrap_or(b'\n');
            if byte == b'"' {
                if text[start..at].iter().rev().all(|&byte| byte == b' ') {
                    let end = self.pass_quoted(at)?;
                    if end - window < WINDOW {
                        marks &= u64::MAX << (end - window);
                    } else {
                        (window, marks) = (end, self::marks(&text[end..], self.dialect));
                    }
                }
                continue;
            }
            // The LF of a CRLF, which ended the record before this one.
            if at < start {
                continue;
            }
            if at > start || !is_aligned {
                if width < most {
                    spans.push(start as u32..at as u32);
                }
                width += 1;
            }
            start = at + 1;
            if matches!(byte, b'\n' | b'\r') {
                let spans_lines = self.line > line;
                self.at = text.len().min(start + usize::from(byte == b'\r' && text.get(start) == Some(&b'\n')));
                (self.window, self.marks, self.line) = (window, marks, self.line + 1);
                return Ok(Some(Record { bytes: first..at, line, spans_lines, width }));
            }
        }
    }

    /// Returns the position after the quote that closes the one at `opening`.
    // Inlined, it would take the registers of the loop over the fields.
    #[inline(never)]
    fn pass_quoted(&mut self, opening: usize) -> Result<usize> {
        const ADVICE: &str = "if quotes are ordinary characters in this file, pass `no_quotes`";
        let (text, line, mut at) = (self.text, self.line, opening + 1);
        loop {
            let Some(len) = memchr3(b'"', b'\n', b'\r', &text[at..]) else {
                bail!("line {line}: a quote is never closed, so the file may be truncated; {ADVICE}");
            };
            at += len + 1;
            match (text[at - 1], text.get(at)) {
                (b'"', Some(b'"')) => at += 1,
                (b'"', _) => break,
                (b'\r', Some(b'\n')) => {}
                _ => self.line += 1,
            }
        }
        // Two stray quotes, such as one before a name and one for inches, would make one row of all between them.
        let after = || text[at..].iter().find(|&&byte| !self.dialect.is_padding(byte));
        if self.line > line && after().is_some_and(|&byte| !self.dialect.ends_field(byte)) {
            bail!(
                "line {line}: a quote opens here, and the next quote is in the middle of a field on line {}; {ADVICE}",
                self.line
            );
        }
        Ok(at)
    }
}

/// A bit for each delimiter, line end and quote among the first [`WINDOW`] bytes.
#[inline]
fn marks(text: &[u8], dialect: Dialect) -> u64 {
    let Some(window) = text.first_chunk::<WINDOW>() else {
        // No delimiter is outside ASCII.
        let mut padded = [u8::MAX; WINDOW];
        padded[..text.len()].copy_from_slice(text);
        return window_marks(&padded, dialect);
    };
    window_marks(window, dialect)
}

#[inline]
fn window_marks(window: &[u8; WINDOW], dialect: Dialect) -> u64 {
    let tab = if dialect.is_aligned { b'\t' } else { b'\n' };
    let quote = if dialect.has_quotes { b'"' } else { b'\n' };
    let mut marks = 0;
    for (index, &lanes) in window.as_chunks::<16>().0.iter().enumerate() {
        let is = |byte| u8x16::from_array(lanes).simd_eq(u8x16::splat(byte));
        let found = is(dialect.delimiter) | is(b'\n') | is(b'\r') | is(tab) | is(quote);
        marks |= u64::from(found.to_bitmask()) << (16 * index);
    }
    marks
}

/// The text of a field.
#[inline]
pub fn field<'a>(text: &'a str, span: &FieldRange) -> &'a str {
    &text[span.start as usize..span.end as usize]
}

/// The items of a comma-separated option. An item with a comma goes in double quotes, as in CSV.
#[must_use]
pub fn split_list(list: &str) -> Vec<String> {
    let (mut splitter, mut spans) = (Splitter::new(list, Dialect::delimited(b','), 1), Vec::new());
    match splitter.next(&mut spans, usize::MAX) {
        Ok(Some(_)) if splitter.position() == list.len() => {
            spans.iter().map(|span| unquote(field(list, span).trim()).into_owned()).collect()
        }
        _ => vec![list.into()],
    }
}
