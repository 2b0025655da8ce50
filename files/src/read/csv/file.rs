//! One text file, read as columns of fields.

use std::cell::Cell;
use std::io::Read;
use std::sync::Arc;

use anyhow::{Result, ensure};
use arrow_array::ArrayRef;
use arrow_array::builder::StringBuilder;
use arrow_schema::{DataType, Field, Schema, SchemaRef};

use super::header::{self, Header};
use super::records::{Records, encoding_named};
use crate::base::budget::Budget;
use crate::base::session::{note, warn};
use crate::base::words::{count, excerpt};
use crate::options::{KEY_COLUMN, refuse};
use crate::read::piece::Piece;
use crate::read::settings::Settings;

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
            warn(format!("{file}: line {line} looks like a row of totals, and is treated as data"));
        }
    }
}

impl CsvFile {
    /// Reads as far as the header.
    pub fn open(name: &str, input: Box<dyn Read>, tabs: bool, once: bool, settings: &Settings) -> Result<Self> {
        let mut records = records(input, settings)?;
        let delimiters = match &settings.options.delimiter {
            Some(delimiter) => std::slice::from_ref(delimiter),
            None if tabs => b"\t,;|",
            None => b",;\t|",
        };
        let header = header::find(&mut records, delimiters, &settings.wanted)?;
        if let Some(title) = &header.title {
            let skipped = count(header.above as u64, "line");
            note(format!("{name}: left out {skipped} above the header, from {}", excerpt(title.trim())));
        }
        let has_keys = header.names.iter().any(|name| name == KEY_COLUMN);
        let keeps_empty_rows = has_keys || header.names.len() <= settings.wanted.len();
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
        settings: &Settings,
    ) -> Result<impl Iterator<Item = Result<Piece>> + '_> {
        let budget = settings.budget;
        let mut records = match self.unread.take() {
            Some(records) => records,
            None => records(reopen()?, settings)?,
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
        while bytes < budget.chunk_bytes()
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

fn records(input: Box<dyn Read>, settings: &Settings) -> Result<Records> {
    let encoding = settings.options.encoding.as_deref().map(encoding_named).transpose();
    Records::new(input, encoding.map_err(|reason| refuse(format!("`encoding`: {reason}")))?, settings.budget)
}
