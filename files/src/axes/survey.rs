//! The pass that looks at whole columns of text.
//!
//! It also parses the axes as it goes, by what each chunk has shown so far. If the whole column bears that out and the
//! values fit in memory, the grid is fitted to them, and the text is not split once more for it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result};
use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, RecordBatch, new_null_array};
use arrow_schema::DataType;
use arrow_select::concat::concat;

use crate::base::{parallel, plain, session};
use crate::read::csv::Rows;
use crate::read::{Chunk, Place, Table};
use crate::text::{Conventions, Parser, Reading, TextSurvey};

/// The bytes of a parsed value of the widest type, a decimal.
const WIDEST_VALUE: usize = 16;

/// A column to survey.
#[derive(Clone)]
pub struct Subject {
    /// Its index in the table.
    pub column: usize,
    /// Its name.
    pub name: String,
    /// Whether the column is an axis. The survey of any other column may stop at its first word, since it then stays
    /// text.
    pub is_axis: bool,
}

/// A survey of each subject and, if `parses`, the values of those that are axes.
pub fn run(table: &Table, subjects: &[Subject], parses: bool) -> Result<(Vec<TextSurvey>, Parsed)> {
    let mut surveys: Vec<TextSurvey> = subjects.iter().map(|_| TextSurvey::default()).collect();
    let is_in_csv = |subject: &Subject| table.text_files().any(|file| file.place(subject.column).is_some());
    for (subject, survey) in subjects.iter().zip(&mut surveys) {
        let mut own = if is_in_csv(subject) { TextSurvey::default() } else { of_strings(table, subject.column)? };
        // A column that only some files store may have its other values in the names of folders.
        for (source, places) in table.sources().filter(|_| is_in_csv(subject)) {
            if let Place::Constant(value) = &places[subject.column] {
                own.merge(TextSurvey::of(plain::cast(value, &DataType::Utf8)?.as_string(), |_| {
                    source.name.to_string()
                }));
            }
        }
        survey.add_file(&"a folder's name".into(), own, &subject.name, &Conventions::of(&table.job.options));
    }
    if !subjects.iter().any(is_in_csv) {
        return Ok((surveys, Parsed::default()));
    }
    let parses = Arc::new(AtomicBool::new(parses && subjects.iter().all(is_in_csv)));
    let (mut parsed, mut progress) = (Parsed::default(), session::progress("typing", None));
    let row_bytes = WIDEST_VALUE * subjects.iter().filter(|subject| subject.is_axis).count();
    for file in table.text_files() {
        let placed = subjects.iter().map(|subject| (subject.clone(), file.place(subject.column))).collect();
        let conventions = file.csv.conventions(&table.job.options);
        let task = Task { file: file.name().clone(), subjects: placed, conventions, parses: parses.clone() };
        let (mut own, mut first_row) = (Vec::from_iter(subjects.iter().map(|_| TextSurvey::default())), 0);
        for found in file.visit(row_bytes, move |rows| task.run(rows)).context(file.name().clone())? {
            let Findings { rows, surveys: more, axes } = found.context(file.name().clone())?;
            own.iter_mut().zip(more).for_each(|(survey, more)| survey.merge(more));
            progress.add(rows);
            let chunk = axes.map(|axes| ParsedChunk { file: file.name().clone(), first_row, rows, axes });
            if chunk.is_none_or(|chunk| parsed.add(chunk) > table.job.budget.total_bytes() / 4) {
                parses.store(false, Ordering::Relaxed);
            }
            if !parses.load(Ordering::Relaxed) {
                parsed = Parsed::default();
            }
            first_row += rows as u64;
        }
        let conventions = TextSurvey::with_marks(&own, conventions);
        for ((survey, own), subject) in surveys.iter_mut().zip(own).zip(subjects) {
            survey.add_file(file.name(), own, &subject.name, &conventions);
        }
    }
    Ok((surveys, parsed))
}

/// The survey of a column of strings that is not read from a CSV.
fn of_strings(table: &Table, column: usize) -> Result<TextSurvey> {
    let task = |chunk: Chunk| {
        let strings = plain::cast(chunk.batch.column(0), &DataType::Utf8)?;
        Ok(TextSurvey::of(strings.as_string(), |row| chunk.place(row)))
    };
    let (chunks, mut survey) = (table.scan(&[column], "typing")?, TextSurvey::default());
    for part in parallel::map(chunks, table.job.budget.in_flight_bytes(), Chunk::weight, task) {
        survey.merge(part?);
    }
    Ok(survey)
}

/// What is done with each chunk of one file.
struct Task {
    file: Arc<str>,
    /// Each column to survey, with its index in this file if the file has it.
    subjects: Vec<(Subject, Option<usize>)>,
    conventions: Conventions,
    parses: Arc<AtomicBool>,
}

/// What a chunk holds.
struct Findings {
    rows: usize,
    surveys: Vec<TextSurvey>,
    /// None if they were not parsed.
    axes: Option<Vec<ParsedValues>>,
}

impl Task {
    fn run(&self, rows: &mut Rows) -> Result<Findings> {
        let mut surveys: Vec<TextSurvey> = self.subjects.iter().map(|_| TextSurvey::default()).collect();
        let axes = || self.subjects.iter().enumerate().filter(|(_, (subject, _))| subject.is_axis);
        let mut guesses: Option<Vec<EarlyParser>> =
            self.parses.load(Ordering::Relaxed).then(|| axes().map(|_| EarlyParser::default()).collect());
        let mut count = 0;
        while rows.advance()? {
            let place = |row: usize| format!("{}: line {}", self.file, rows.lines()[row]);
            for ((subject, at), survey) in self.subjects.iter().zip(&mut surveys) {
                if let Some(at) = at.filter(|_| subject.is_axis || survey.first_word().is_none()) {
                    survey.see(rows.bare_values(at), place);
                }
            }
            guesses = guesses.and_then(|mut guesses| {
                for (guess, (index, (subject, at))) in guesses.iter_mut().zip(axes()) {
                    let reading = surveys[index].axis(&subject.name, &self.conventions).ok()?;
                    guess.extend(reading, rows.bare_values((*at)?), rows.most().saturating_sub(count))?;
                }
                Some(guesses)
            });
            count += rows.lines().len();
        }
        Ok(Findings {
            rows: count,
            surveys,
            axes: guesses.and_then(|all| all.into_iter().map(EarlyParser::finish).collect()),
        })
    }
}

/// The values of an axis in one chunk, in consecutive parts. Each part comes with the reading that gave it.
type ParsedValues = Vec<(Reading, ArrayRef)>;

/// Parses an axis by a reading that may change as its survey goes on.
#[derive(Default)]
struct EarlyParser {
    done: ParsedValues,
    current: Option<(Reading, Parser)>,
}

impl EarlyParser {
    /// None if the values are text, or do not fit.
    fn extend<'a>(&mut self, reading: Reading, values: impl Iterator<Item = &'a str>, rows_left: usize) -> Option<()> {
        if self.current.as_ref().is_none_or(|(current, _)| *current != reading) {
            self.done = std::mem::take(self).finish()?;
            self.current = Some((reading.clone(), Parser::new(reading, rows_left)));
        }
        let (_, parser) = self.current.as_mut().filter(|(reading, _)| reading.data_type != DataType::Utf8)?;
        parser.extend(values).ok()
    }

    fn finish(mut self) -> Option<ParsedValues> {
        if let Some((reading, parser)) = self.current {
            self.done.push((reading, parser.finish().ok()?));
        }
        Some(self.done)
    }
}

/// The values of the axes in all rows, or in none.
#[derive(Default)]
pub struct Parsed {
    chunks: Vec<ParsedChunk>,
    bytes: usize,
}

struct ParsedChunk {
    file: Arc<str>,
    first_row: u64,
    rows: usize,
    axes: Vec<ParsedValues>,
}

impl Parsed {
    /// Returns the memory of all chunks so far.
    fn add(&mut self, chunk: ParsedChunk) -> usize {
        self.bytes += chunk.axes.iter().flatten().map(|(_, values)| values.get_array_memory_size()).sum::<usize>();
        self.chunks.extend((chunk.rows > 0).then_some(chunk));
        self.bytes
    }

    /// Turns the early values into the chunks that a scan of the axes would give. `readings` are those that the whole
    /// columns settled on. Returns `None` if the early values cannot be converted to them.
    pub fn into_chunks(self, readings: &[(&TextSurvey, Reading)]) -> Option<Vec<Chunk>> {
        let chunk = |ParsedChunk { file, first_row, axes, .. }| {
            let readings = readings.iter().map(|(survey, reading)| survey.in_file(&file, reading));
            let columns = axes.iter().zip(readings).map(|(parsed, reading)| Some(("", join(parsed, &reading)?, true)));
            let batch = RecordBatch::try_from_iter_with_nullable(columns.collect::<Option<Vec<_>>>()?).ok()?;
            Some(Chunk { batch, file, first_row, lines: Vec::new() })
        };
        (!self.chunks.is_empty()).then(|| self.chunks.into_iter().map(chunk).collect())?
    }
}

/// Joins the parsed parts into the array that `reading` would have given. Returns `None` if that needs the text again.
fn join(parsed: &ParsedValues, reading: &Reading) -> Option<ArrayRef> {
    let convert = |(guess, values): &(Reading, ArrayRef)| match (&guess.data_type, &reading.data_type) {
        (DataType::Null, to) => Some(new_null_array(to, values.len())),
        // The cast rounds as the parser does.
        (DataType::Int64, to @ (DataType::Int64 | DataType::Float64)) => plain::cast(values, to).ok(),
        (from, to) => {
            (from == to && guess.mark == reading.mark && guess.order == reading.order).then(|| values.clone())
        }
    };
    let parts = parsed.iter().map(convert).collect::<Option<Vec<ArrayRef>>>()?;
    concat(&parts.iter().map(AsRef::as_ref).collect::<Vec<_>>()).ok()
}
