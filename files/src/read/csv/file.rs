//! One text file, read as columns.

use std::cell::{Cell, RefCell};
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Result, ensure};
use arrow_schema::{DataType, Field, Schema, SchemaRef};

use super::columns::{self, ColumnToRead, Conversion};
use super::decode::{Text, encoding_named};
use super::header::{self, Presence, Search};
use super::rows::{Oddities, Rows, Rules};
use super::split::{Dialect, count_lines};
use super::text_chunks::{self, Cost, TextChunk};
use crate::base::budget::Budget;
use crate::base::format::is_point_cloud;
use crate::base::parallel;
use crate::base::session::note;
use crate::base::words::{count, excerpt};
use crate::job::Job;
use crate::options::{KEY_COLUMN, Options, refuse};
use crate::read::raw::RawChunk;
use crate::read::unpack::unpack;
use crate::text::Conventions;

/// A text file whose header has been found.
pub struct CsvFile {
    name: String,
    rules: Arc<Rules>,
    /// The reader that found the header, for a stream that cannot be opened again.
    unread: Cell<Option<Text>>,
    is_stream: bool,
    /// One for each column.
    conversions: RefCell<Vec<Conversion>>,
}

impl CsvFile {
    /// Reads as far as the header. `name` is the path, or a word for the stream.
    pub fn open(name: &str, input: Box<dyn Read>, tabs: bool, is_stream: bool, job: &Job) -> Result<Self> {
        let (options, budget, wanted) = (&job.options, job.budget, &job.named_columns);
        let usual = if tabs { b"\t,;|" } else { b",;\t|" };
        let mut dialects = match options.delimiter {
            Some(delimiter) => vec![Dialect::delimited(delimiter)],
            None => usual.map(Dialect::delimited).into_iter().chain([Dialect::ALIGNED]).collect(),
        };
        dialects.iter_mut().for_each(|dialect| dialect.has_quotes = !options.no_quotes);
        let presence = match (options.no_header, is_point_cloud(Path::new(name))) {
            (true, _) => Presence::Absent,
            (false, true) => Presence::Optional,
            (false, false) => Presence::Present,
        };
        let mut text = text(input, job)?;
        let header = header::find(&mut text, &Search { dialects: &dialects, wanted, presence }, budget)?;
        if let Some(first) = header.title.split(['\n', '\r']).map(str::trim).find(|line| !line.is_empty()) {
            let lines = count(count_lines(header.title.as_bytes()), "line");
            let table = if header.has_row { "header" } else { "first row" };
            note(format!("{name}: left out {lines} above the {table}, starting with {}", excerpt(first)));
        }
        let has_keys = header.names.iter().any(|name| name == KEY_COLUMN);
        let keeps_empty_rows = has_keys || header.names.len() <= wanted.len();
        Ok(Self {
            name: name.into(),
            conversions: vec![Conversion::Verbatim; header.names.len()].into(),
            rules: Arc::new(Rules { header, keeps_empty_rows, has_keys, budget }),
            unread: Cell::new(is_stream.then_some(text)),
            is_stream,
        })
    }

    /// The byte between fields. Columns that white space aligns are written with commas, which can show an empty field.
    pub fn delimiter(&self) -> u8 {
        let dialect = self.rules.header.dialect;
        if dialect.is_aligned { b',' } else { dialect.delimiter }
    }

    /// The titles and comments above the header, as they were written.
    pub fn title(&self) -> &str {
        &self.rules.header.title
    }

    /// What is known of how its values are spelled, apart from the values themselves.
    pub fn conventions(&self, options: &Options) -> Conventions {
        Conventions { semicolons: self.delimiter() == b';', is_partial: self.is_stream, ..Conventions::of(options) }
    }

    /// Whether the file can be scanned only once.
    pub fn is_stream(&self) -> bool {
        self.is_stream
    }

    /// Whether the first values of a column are geometry. None if the first rows have no value there.
    pub fn starts_with_geometry(&self, column: usize) -> Option<bool> {
        self.rules.header.geometric[column]
    }

    /// A text column for each name in the header.
    pub fn schema(&self) -> SchemaRef {
        let fields = self.rules.header.names.iter().map(|name| Field::new(name, DataType::Utf8, true));
        Arc::new(Schema::new(fields.collect::<Vec<_>>()))
    }

    /// Sets what later scans make of a column.
    pub fn convert(&self, column: usize, conversion: Conversion) {
        self.conversions.borrow_mut()[column] = conversion;
    }

    /// Reads `columns`. An empty field is null.
    pub fn scan(
        &self,
        reopen: impl FnOnce() -> Result<Box<dyn Read>>,
        columns: Vec<usize>,
        job: &Job,
    ) -> Result<impl Iterator<Item = Result<RawChunk>> + '_> {
        let (names, conversions) = (&self.rules.header.names, self.conversions.borrow());
        let wanted =
            |index: usize| ColumnToRead { index, name: names[index].clone(), conversion: conversions[index].clone() };
        let columns: Vec<ColumnToRead> = columns.into_iter().map(wanted).collect();
        let cost = columns::cost(&columns, names.len());
        let raw_chunks =
            self.map_chunks(self.past_header(reopen, job)?, cost, move |rows| columns::read(rows, &columns));
        Ok(raw_chunks.filter(|raw| !raw.as_ref().is_ok_and(|raw| raw.lines.is_empty())))
    }

    /// Has `task` look at the rows, a chunk at a time and in parallel. It may keep `row_bytes` of each.
    pub fn visit<'a, T: Send + 'static>(
        &'a self,
        input: Box<dyn Read>,
        job: &Job,
        row_bytes: usize,
        task: impl Fn(&mut Rows) -> Result<T> + Send + Sync + 'static,
    ) -> Result<Box<dyn Iterator<Item = Result<T>> + 'a>> {
        let cost = Cost { row_bytes: row_bytes + Budget::ROW_OVERHEAD, text_share: 0.0 };
        Ok(self.map_chunks(self.past_header(|| Ok(input), job)?, cost, task))
    }

    fn past_header(&self, reopen: impl FnOnce() -> Result<Box<dyn Read>>, job: &Job) -> Result<Text> {
        /// Small, since what is read here goes into the first chunk whatever its cost.
        const STEP: usize = 16 << 10;
        let mut text = match self.unread.take() {
            Some(text) => text,
            None => text(reopen()?, job)?,
        };
        let len = self.rules.header.len;
        while text.unread.len() < len && !text.has_ended() {
            text.read(STEP)?;
        }
        ensure!(text.unread.is_char_boundary(len), "the file changed while it was read");
        text.take(len);
        Ok(text)
    }

    fn map_chunks<T: Send + 'static>(
        &self,
        mut text: Text,
        cost: Cost,
        task: impl Fn(&mut Rows) -> Result<T> + Send + Sync + 'static,
    ) -> Box<dyn Iterator<Item = Result<T>> + '_> {
        let (rules, dialect, budget) = (self.rules.clone(), self.rules.header.dialect, self.rules.budget);
        let chunks = std::iter::from_fn(move || text_chunks::next(&mut text, dialect, cost, budget).transpose());
        let weigh = move |chunk: &TextChunk| cost.of(chunk.most_rows, chunk.text.len()).max(chunk.text.len());
        let mut results = parallel::map(chunks, budget.in_flight_bytes(), weigh, move |chunk| {
            let mut rows = Rows::new(&chunk, &rules);
            Ok((task(&mut rows)?, rows.oddities))
        });
        let mut all = Some(Oddities::default());
        Box::new(std::iter::from_fn(move || {
            let Some(next) = results.next() else { return all.take()?.report(&self.name).err().map(Err) };
            Some(next.map(|(result, oddities)| {
                all.iter_mut().for_each(|all| all.merge(&oddities));
                result
            }))
        }))
    }
}

fn text(input: Box<dyn Read>, job: &Job) -> Result<Text> {
    let encoding = job.options.encoding.as_deref().map(encoding_named).transpose();
    Ok(Text::new(unpack(input, job.budget)?, encoding.map_err(|reason| refuse(format!("`encoding`: {reason}")))?))
}
