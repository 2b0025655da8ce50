//! One text file, read as columns.

use std::cell::{Cell, RefCell};
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

use anyhow::{Result, ensure};
use arrow_schema::{DataType, Field, Schema, SchemaRef};
use encoding_rs::Encoding;

use super::columns::{self, Conversion};
use super::decode::{Text, encoding_named};
use super::header::{self, Header, Presence, Search};
use super::rows::{Oddities, Rows, Rules};
use super::split::{Dialect, count_lines};
use super::text_chunks::{self, Cost, TextChunk};
use crate::base::format::is_point_cloud;
use crate::base::parallel;
use crate::base::session::note;
use crate::base::words::{count, excerpt};
use crate::job::Job;
use crate::options::{KEY_COLUMN, refuse};
use crate::read::chunk::RawChunk;
use crate::read::storage::Storage;
use crate::read::unpack::unpack;
use crate::text::Conventions;

/// A text file whose header has been found.
pub struct CsvFile {
    /// The path, or a word for the stream.
    pub name: Arc<str>,
    /// What is known of how its values are spelled, apart from the values themselves.
    pub conventions: Conventions,
    /// For each column, what later scans make of it.
    pub conversions: RefCell<Vec<Conversion>>,
    storage: Rc<Storage>,
    encoding: Option<&'static Encoding>,
    rules: Arc<Rules>,
    /// The reader that found the header, for a stream that cannot be opened again.
    unread: Cell<Option<Text>>,
}

impl CsvFile {
    /// Reads as far as the header.
    pub fn open(name: Arc<str>, storage: Rc<Storage>, tabs: bool, job: &Job) -> Result<Self> {
        let (options, budget, wanted) = (&job.options, job.budget, &job.named_columns);
        let usual = if tabs { b"\t,;|" } else { b",;\t|" };
        let mut dialects = match options.delimiter {
            Some(delimiter) => vec![Dialect::delimited(delimiter)],
            None => usual.map(Dialect::delimited).into_iter().chain([Dialect::ALIGNED]).collect(),
        };
        dialects.iter_mut().for_each(|dialect| dialect.has_quotes = !options.no_quotes);
        let presence = match (options.no_header, is_point_cloud(Path::new(&*name))) {
            (true, _) => Presence::Absent,
            (false, true) => Presence::Optional,
            (false, false) => Presence::Present,
        };
        let encoding = options.encoding.as_deref().map(encoding_named).transpose();
        let encoding = encoding.map_err(|reason| refuse(format!("`encoding`: {reason}")))?;
        let mut text = Text::new(unpack(storage.reader()?, budget)?, encoding);
        let header = header::find(&mut text, &Search { dialects: &dialects, wanted, presence }, budget)?;
        if let Some(first) = header.title.split(['\n', '\r']).map(str::trim).find(|line| !line.is_empty()) {
            let lines = count(count_lines(header.title.as_bytes()), "line");
            let table = if header.has_row { "header" } else { "first row" };
            note(format!("{name}: left out {lines} above the {table}, starting with {}", excerpt(first)));
        }
        let has_keys = header.names.iter().any(|name| name == KEY_COLUMN);
        let keeps_empty_rows = has_keys || header.names.len() <= wanted.len();
        let (semicolons, is_stream) = (header.dialect.delimiter == b';', matches!(*storage, Storage::Stream(_)));
        Ok(Self {
            name,
            conventions: Conventions { semicolons, is_partial: is_stream, ..Conventions::of(options) },
            conversions: vec![Conversion::Verbatim; header.names.len()].into(),
            storage,
            encoding,
            rules: Arc::new(Rules { header, keeps_empty_rows, has_keys, budget }),
            unread: Cell::new(is_stream.then_some(text)),
        })
    }

    /// Where the table starts, and how it is written.
    pub fn header(&self) -> &Header {
        &self.rules.header
    }

    /// The titles and comments above the header, as they were written.
    pub fn title(&self) -> &str {
        &self.rules.header.title
    }

    /// A text column for each name in the header.
    pub fn schema(&self) -> SchemaRef {
        let fields = self.rules.header.names.iter().map(|name| Field::new(name, DataType::Utf8, true));
        Arc::new(Schema::new(fields.collect::<Vec<_>>()))
    }

    /// Reads `columns`. An empty field is null.
    pub fn scan(&self, columns: Vec<usize>) -> Result<impl Iterator<Item = Result<RawChunk>> + '_> {
        let conversions = self.conversions.borrow();
        let columns = Vec::from_iter(columns.into_iter().map(|index| (index, conversions[index].clone())));
        let cost = columns::cost(&columns, conversions.len());
        let raw_chunks = self.map_chunks(cost, move |rows| columns::read(rows, &columns))?;
        Ok(raw_chunks.filter(|raw| !raw.as_ref().is_ok_and(|raw| raw.lines.is_empty())))
    }

    /// Has `task` look at the rows, a chunk at a time and in parallel. `cost` tells how much it keeps of them.
    pub(super) fn map_chunks<T: Send + 'static>(
        &self,
        cost: Cost,
        task: impl Fn(&mut Rows) -> Result<T> + Send + Sync + 'static,
    ) -> Result<impl Iterator<Item = Result<T>>> {
        let (rules, dialect, budget) = (self.rules.clone(), self.rules.header.dialect, self.rules.budget);
        let mut text = self.past_header()?;
        let chunks = std::iter::from_fn(move || text_chunks::next(&mut text, dialect, cost, budget).transpose());
        let weigh = move |chunk: &TextChunk| cost.of(chunk.most_rows, chunk.text.len()).max(chunk.text.len());
        let mut results = parallel::map(chunks, budget.in_flight_bytes(), weigh, move |chunk| {
            let mut rows = Rows::new(&chunk, &rules);
            Ok((task(&mut rows)?, rows.oddities))
        });
        let mut all = Some(Oddities::default());
        Ok(std::iter::from_fn(move || {
            let Some(next) = results.next() else { return all.take()?.report(&self.name).err().map(Err) };
            Some(next.map(|(result, oddities)| {
                all.iter_mut().for_each(|all| all.merge(&oddities));
                result
            }))
        }))
    }

    fn past_header(&self) -> Result<Text> {
        /// Small, since what is read here goes into the first chunk whatever its cost.
        const STEP: usize = 16 << 10;
        let mut text = match self.unread.take() {
            Some(text) => text,
            None => Text::new(unpack(self.storage.reader()?, self.rules.budget)?, self.encoding),
        };
        let len = self.rules.header.len;
        while text.unread.len() < len && !text.has_ended {
            text.read(STEP)?;
        }
        ensure!(text.unread.is_char_boundary(len), "the file changed while it was read");
        text.take(len);
        Ok(text)
    }
}
