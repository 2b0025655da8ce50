//! CSV and TSV. Every column is text, with each field as it was written, quotes included.

mod header;
mod records;
pub mod values;

use std::cell::Cell;
use std::io::Read;
use std::sync::Arc;

use anyhow::{Result, ensure};
use arrow_array::builder::StringBuilder;
use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, StringArray};
use arrow_schema::{DataType, Field, Schema, SchemaRef};

use self::header::Header;
use self::records::Records;
pub use self::records::{is_quoted, split_list, unquote};
use super::{Options, Piece};
use crate::args::KEY_COLUMN;
use crate::budget::Budget;
use crate::report::{count, excerpt, note};

/// A text file whose header has been found.
pub struct CsvFile {
    name: String,
    header: Header,
    /// The reader that found the header, for a stream that cannot be opened again.
    unread: Cell<Option<Records>>,
    /// Whether a row of bare delimiters is a point without coordinates, not a spreadsheet's padding.
    keeps_empty_rows: bool,
    reported: Cell<bool>,
}

/// What a scan has to tell the user at its end.
#[derive(Default)]
struct Oddities {
    empty_rows: u64,
    /// The line of the last row, if it looks like a spreadsheet's totals.
    total_line: Option<u64>,
}

impl Oddities {
    fn report(&self, file: &str) {
        if self.empty_rows > 0 {
            note(format!("{file}: left out {} with nothing but delimiters", count(self.empty_rows, "row")));
        }
        if let Some(line) = self.total_line {
            note(format!("warning: {file}: line {line} looks like a row of totals, and is treated as data"));
        }
    }
}

impl CsvFile {
    /// Reads as far as the header.
    pub fn open(name: &str, input: Box<dyn Read>, tabs: bool, once: bool, options: &Options) -> Result<Self> {
        let mut records = Records::new(input, options.encoding, options.budget)?;
        let delimiters = match &options.delimiter {
            Some(delimiter) => std::slice::from_ref(delimiter),
            None if tabs => b"\t,;|",
            None => b",;\t|",
        };
        let header = header::find(&mut records, delimiters, &options.wanted)?;
        if let Some(title) = &header.title {
            let skipped = count(header.above as u64, "line");
            note(format!("{name}: left out {skipped} above the header, from {}", excerpt(title.trim())));
        }
        let has_keys = header.names.iter().any(|name| name == KEY_COLUMN);
        let keeps_empty_rows = has_keys || header.names.len() <= options.wanted.len();
        let unread = Cell::new(once.then_some(records));
        Ok(Self { name: name.into(), header, unread, keeps_empty_rows, reported: Cell::new(false) })
    }

    /// The byte between fields.
    pub fn delimiter(&self) -> u8 {
        self.header.delimiter
    }

    /// A text column for each name in the header.
    pub fn schema(&self) -> SchemaRef {
        let fields = self.header.names.iter().map(|name| Field::new(name, DataType::Utf8, true));
        Arc::new(Schema::new(fields.collect::<Vec<_>>()))
    }

    /// Reads `columns`. An empty field is null.
    pub fn scan(
        &self,
        reopen: impl FnOnce() -> Result<Box<dyn Read>>,
        columns: Vec<usize>,
        options: &Options,
    ) -> Result<impl Iterator<Item = Result<Piece>> + '_> {
        let budget = options.budget;
        let mut records = match self.unread.take() {
            Some(records) => records,
            None => Records::new(reopen()?, options.encoding, budget)?,
        };
        for _ in 0..=self.header.above {
            records.next(self.delimiter())?;
        }
        let mut oddities = Oddities::default();
        Ok(std::iter::from_fn(move || self.read(&mut records, &columns, budget, &mut oddities).transpose()))
    }

    fn read(
        &self,
        records: &mut Records,
        columns: &[usize],
        budget: Budget,
        oddities: &mut Oddities,
    ) -> Result<Option<Piece>> {
        let width = self.header.names.len();
        let mut builders: Vec<_> = columns.iter().map(|_| StringBuilder::with_capacity(0, 0)).collect();
        let (mut lines, mut bytes) = (Vec::new(), 0);
        while bytes < budget.chunk()
            && let Some(record) = records.next(self.delimiter())?
        {
            if record.is_blank() && !(self.keeps_empty_rows && width > 1 && record.width() == width) {
                oddities.empty_rows += u64::from(record.width() > 1);
                continue;
            }
            let (line, found) = (record.line, record.width() as u64);
            ensure!(record.width() == width, "line {line} has {}, but the header has {width}", count(found, "field"));
            for (builder, &column) in builders.iter_mut().zip(columns) {
                let field = record.field(column);
                builder.append_option((!field.is_empty()).then_some(field));
                bytes += field.len() + 4;
            }
            let is_total = |word: &&str| record.field(0).trim_matches(['"', ' ', ':']).eq_ignore_ascii_case(word);
            oddities.total_line = ["total", "totals", "sum"].iter().any(is_total).then_some(line);
            bytes += Budget::ROW_OVERHEAD;
            lines.push(line);
        }
        if lines.is_empty() {
            if !self.reported.replace(true) {
                oddities.report(&self.name);
            }
            return Ok(None);
        }
        let columns = builders.iter_mut().map(|builder| Arc::new(builder.finish()) as ArrayRef).collect();
        Ok(Some(Piece { columns, lines }))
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
