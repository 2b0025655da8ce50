//! Bytes to records: decodes the text and finds where fields begin and end.
//!
//! The `csv` crate hands out fields with their quoting removed, accepts a quote that never closes
//! and has no limit on a record. Here a field stays as it was written, and both are errors.

use std::borrow::Cow;
use std::io::Read;
use std::ops::Range;
use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, StringArray};
use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::base::budget::Budget;

const READ_BYTES: usize = 256 << 10;

/// Reads the records of one file.
pub struct Records {
    input: Box<dyn Read>,
    decoder: Decoder,
    budget: Budget,
    text: String,
    position: usize,
    line: u64,
    state: State,
    fields: Vec<Range<usize>>,
}

#[derive(PartialEq)]
enum State {
    More,
    Ended,
    /// The bytes after `text` are not valid in the encoding.
    Malformed,
}

/// One record, with its fields as they were written.
pub struct Record<'a> {
    /// The line on which it starts, from 1.
    pub line: u64,
    text: &'a str,
    fields: &'a [Range<usize>],
}

impl<'a> Record<'a> {
    /// The number of fields.
    pub fn width(&self) -> usize {
        self.fields.len()
    }

    /// One field.
    pub fn field(&self, index: usize) -> &'a str {
        &self.text[self.fields[index].clone()]
    }

    /// Whether no field has more than white space.
    pub fn is_blank(&self) -> bool {
        (0..self.width()).all(|index| self.field(index).trim_start().is_empty())
    }
}

impl Records {
    /// Starts reading. A byte-order mark overrides `encoding`.
    pub fn new(mut input: Box<dyn Read>, encoding: Option<&'static Encoding>, budget: Budget) -> Result<Self> {
        let mut start = Vec::new();
        input.by_ref().take(4).read_to_end(&mut start)?;
        let encoding = encoding.unwrap_or(match start[..] {
            [1..=255, 0, 1..=255, 0] => UTF_16LE,
            [0, 1..=255, 0, 1..=255] => UTF_16BE,
            _ => UTF_8,
        });
        let mut records = Self {
            input: Box::new(std::io::Cursor::new(start).chain(input)),
            decoder: encoding.new_decoder(),
            budget,
            text: String::new(),
            position: 0,
            line: 1,
            state: State::More,
            fields: Vec::new(),
        };
        records.refill()?;
        Ok(records)
    }

    /// The values of up to `most` first records, were the fields separated by `delimiter`.
    pub fn preview(&mut self, delimiter: u8, most: usize) -> Result<Vec<Vec<String>>> {
        let (mut rows, mut start) = (Vec::new(), 0);
        while rows.len() < most {
            match split(&self.text[start..], delimiter, self.state == State::Ended, &mut self.fields) {
                Some((len, _)) => {
                    let values = self.fields.iter().map(|field| unquote(&self.text[start..][field.clone()]));
                    rows.push(values.map(|value| value.trim().to_owned()).collect());
                    start += len;
                }
                // The fault may be in the header, or hide it; either way it is the thing to report.
                None if self.state == State::Malformed => self.refill()?,
                None if rows.is_empty() && self.state == State::More => self.refill()?,
                None => break,
            }
        }
        Ok(rows)
    }

    /// The next record, blank ones included.
    pub fn next(&mut self, delimiter: u8) -> Result<Option<Record<'_>>> {
        loop {
            let (start, line, ended) = (self.position, self.line, self.state == State::Ended);
            if let Some((len, lines)) = split(&self.text[start..], delimiter, ended, &mut self.fields) {
                ensure!(len <= self.budget.row_bytes(), "line {line}: {}", self.budget.row_too_large());
                self.position += len;
                self.line += lines;
                return Ok(Some(Record { line, text: &self.text[start..], fields: &self.fields }));
            }
            if ended {
                ensure!(start == self.text.len(), "line {line}: a quote is never closed; is the file truncated?");
                return Ok(None);
            }
            self.refill()?;
        }
    }

    fn refill(&mut self) -> Result<()> {
        self.text.drain(..self.position);
        self.position = 0;
        if self.state == State::Malformed {
            bail!(
                "line {}: the text is not valid {}; name its encoding, as in `encoding=windows-1252`",
                self.line + self.text.matches('\n').count() as u64,
                self.decoder.encoding().name()
            );
        }
        if self.text.len() > self.budget.row_bytes() {
            bail!("line {}: {}, or a quote is never closed", self.line, self.budget.row_too_large());
        }
        // Growing with the unfinished record keeps the rescans of a long one linear.
        let wanted = READ_BYTES.max(self.text.len() / 2);
        let mut bytes = Vec::with_capacity(wanted);
        let last = self.input.by_ref().take(wanted as u64).read_to_end(&mut bytes)? < wanted;
        let mut rest = &bytes[..];
        loop {
            self.text.reserve(rest.len() + 16);
            match self.decoder.decode_to_string_without_replacement(rest, &mut self.text, last) {
                (DecoderResult::OutputFull, read) => {
                    rest = &rest[read..];
                    continue;
                }
                (DecoderResult::Malformed(..), _) => self.state = State::Malformed,
                (DecoderResult::InputEmpty, _) if last => self.state = State::Ended,
                (DecoderResult::InputEmpty, _) => {}
            }
            return Ok(());
        }
    }
}

/// Finds the fields of the first record of `text`. Returns its bytes and lines, or None if it is incomplete.
fn split(text: &str, delimiter: u8, ended: bool, fields: &mut Vec<Range<usize>>) -> Option<(usize, u64)> {
    let bytes = text.as_bytes();
    let (mut at, mut lines) = (0, 1);
    fields.clear();
    loop {
        let start = at;
        while delimiter != b' ' && bytes.get(at) == Some(&b' ') {
            at += 1;
        }
        // A doubled quote reads as two quoted stretches in a row.
        while bytes.get(at) == Some(&b'"') {
            let len = text[at + 1..].find('"')?;
            lines += bytes[at..=at + len].iter().filter(|&&byte| byte == b'\n').count() as u64;
            at += len + 2;
        }
        let Some(len) = bytes[at..].iter().position(|&byte| byte == delimiter || byte == b'\n' || byte == b'\r') else {
            fields.push(start..bytes.len());
            return (ended && !bytes.is_empty()).then_some((bytes.len(), lines));
        };
        at += len + 1;
        fields.push(start..at - 1);
        match (bytes[at - 1], bytes.get(at)) {
            (b'\r', Some(b'\n')) => return Some((at + 1, lines)),
            (b'\r', None) if !ended => return None,
            (b'\r' | b'\n', _) => return Some((at, lines)),
            _ => {}
        }
    }
}

/// Whether a field as written is in quotes.
pub fn is_quoted(field: &str) -> bool {
    field.bytes().find(|&byte| byte != b' ') == Some(b'"')
}

/// The value of a field as written.
pub fn unquote(field: &str) -> Cow<'_, str> {
    if !is_quoted(field) {
        return field.into();
    }
    match field.trim_matches(' ')[1..].strip_suffix('"') {
        Some(value) if value.contains('"') => value.replace("\"\"", "\"").into(),
        Some(value) => value.into(),
        // Text follows the closing quote, so the quotes are part of the value.
        None => field.into(),
    }
}

/// The items of a comma-separated option. An item with a comma goes in double quotes, as in CSV.
pub fn split_list(list: &str) -> Vec<String> {
    let mut fields = Vec::new();
    match split(list, b',', true, &mut fields) {
        Some((len, _)) if len == list.len() => {
            fields.into_iter().map(|field| unquote(list[field].trim()).into_owned()).collect()
        }
        _ => vec![list.into()],
    }
}

/// The values of a column of fields as written.
pub fn unquote_column(fields: &ArrayRef) -> ArrayRef {
    let text = fields.as_string::<i32>();
    if !text.value_data().contains(&b'"') {
        return fields.clone();
    }
    Arc::new(text.iter().map(|field| field.map(unquote)).collect::<StringArray>())
}

/// The encoding of a name that a user gave.
pub fn encoding_named(name: &str) -> Result<&'static Encoding, &'static str> {
    let label = match name.to_ascii_lowercase().as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "latin-1" => "latin1",
        _ => name,
    };
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or("expected a name such as windows-1252, gbk or utf-16le")
}
