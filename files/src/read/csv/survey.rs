//! The pass that looks at whole columns of text.
//!
//! It also parses the axes as it goes, by what each chunk has shown so far. If the whole column bears that out and the
//! values fit in memory, the grid is fitted to them, and the text is not split once more for it.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use anyhow::Result;
use arrow_array::{Array, ArrayRef, RecordBatch, new_null_array};
use arrow_schema::DataType;

use super::file::CsvFile;
use super::rows::Rows;
use super::text_chunks::Cost;
use crate::base::budget::Budget;
use crate::base::plain;
use crate::base::session::{self, Progress};
use crate::read::chunk::Chunk;
use crate::text::{Conventions, Parser, Reading, TextSurvey};

/// The bytes of a parsed value of the widest type, a decimal.
const WIDEST_VALUE: usize = 16;

/// A column to survey.
#[derive(Clone, Copy)]
pub struct Subject {
    /// Its index in the file, if the file has it.
    pub index: Option<usize>,
    /// Whether the column must get a type, as an axis must. The survey of any other column may stop at its first word,
    /// since it then stays text.
    pub is_axis: bool,
}

/// The values of an axis in one chunk, in consecutive parts. Each part comes with the reading that gave it.
type ParsedValues = Vec<(Reading, ArrayRef)>;

/// A pass over one or more files.
pub struct SurveyPass {
    progress: Progress,
    /// The bytes that are left for parsed values. Once there are none, the pass keeps no values.
    room: Arc<AtomicUsize>,
    /// The file, the first row and the axes of each chunk.
    parsed: Vec<(Arc<str>, u64, Vec<ParsedValues>)>,
}

impl SurveyPass {
    /// A pass that keeps the values of the axes if they fit in `room` bytes.
    pub fn new(room: usize) -> Self {
        Self { progress: session::progress("typing", None), room: Arc::new(room.into()), parsed: Vec::new() }
    }

    /// The survey of each subject in one file, and the conventions of that file as all the surveys show them.
    pub fn survey(&mut self, file: &CsvFile, subjects: Vec<Subject>) -> Result<(Vec<TextSurvey>, Conventions)> {
        let row_bytes = WIDEST_VALUE * subjects.iter().filter(|subject| subject.is_axis).count() + Budget::ROW_OVERHEAD;
        let (mut surveys, mut first_row) = (Vec::from_iter(subjects.iter().map(|_| TextSurvey::default())), 0);
        let (name, conventions, room) = (file.name.clone(), file.conventions, self.room.clone());
        let task = move |rows: &mut Rows| look_at(rows, &subjects, &name, &conventions, room.load(Relaxed) > 0);
        for found in file.map_chunks(Cost { row_bytes, text_share: 0.0 }, task)? {
            let (rows, more, axes) = found?;
            surveys.iter_mut().zip(more).for_each(|(survey, more)| survey.merge(more));
            self.progress.add(rows);
            let bytes = axes.iter().flatten().flatten().map(|(_, values)| values.get_array_memory_size()).sum();
            let room = if axes.is_some() { self.room.load(Relaxed).saturating_sub(bytes) } else { 0 };
            self.room.store(room, Relaxed);
            self.parsed.extend(axes.filter(|_| rows > 0).map(|axes| (file.name.clone(), first_row, axes)));
            if room == 0 {
                self.parsed.clear();
            }
            first_row += rows as u64;
        }
        let conventions = TextSurvey::with_marks(&surveys, conventions);
        Ok((surveys, conventions))
    }

    /// Turns the early values into the chunks that a scan of the axes would give. `readings` are those that the whole
    /// columns settled on. Returns `None` if the early values cannot be converted to them.
    pub fn into_chunks(self, readings: &[(&TextSurvey, Reading)]) -> Option<Vec<Chunk>> {
        let chunk = |(file, first_row, axes): (Arc<str>, u64, Vec<ParsedValues>)| {
            let readings = readings.iter().map(|(survey, reading)| survey.in_file(&file, reading));
            let columns = axes.iter().zip(readings).map(|(parsed, reading)| Some(("", join(parsed, &reading)?, true)));
            let batch = RecordBatch::try_from_iter_with_nullable(columns.collect::<Option<Vec<_>>>()?).ok()?;
            Some(Chunk { batch, file, first_row, lines: Vec::new() })
        };
        (!self.parsed.is_empty()).then(|| self.parsed.into_iter().map(chunk).collect())?
    }
}

/// The number of a chunk's rows, its surveys and, if it `parses` them and they are no text, its axes.
fn look_at(
    rows: &mut Rows,
    subjects: &[Subject],
    file: &str,
    conventions: &Conventions,
    mut parses: bool,
) -> Result<(usize, Vec<TextSurvey>, Option<Vec<ParsedValues>>)> {
    let mut surveys = Vec::from_iter(subjects.iter().map(|_| TextSurvey::default()));
    let (mut all_parsers, mut count) = (Vec::from_iter(subjects.iter().map(|_| Vec::<Parser>::new())), 0);
    while rows.advance()? {
        for ((&Subject { index, is_axis }, survey), parsers) in subjects.iter().zip(&mut surveys).zip(&mut all_parsers)
        {
            if let Some(index) = index.filter(|_| is_axis || survey.first_word().is_none()) {
                survey.see(rows.bare_values(index), |row| format!("{file}: line {}", rows.lines()[row]));
            }
            let mut parse = || {
                let reading = survey.axis("", conventions).ok().filter(|own| own.data_type != DataType::Utf8)?;
                if parsers.last().is_none_or(|last| last.reading != reading) {
                    parsers.push(Parser::new(reading, rows.most().saturating_sub(count)));
                }
                parsers.last_mut()?.extend(rows.bare_values(index?)).ok()
            };
            parses = parses && (!is_axis || parse().is_some());
        }
        count += rows.lines().len();
    }
    let finish = |parser: Parser| Some((parser.reading.clone(), parser.finish().ok()?));
    let axes = all_parsers.into_iter().filter(|parsers| !parsers.is_empty());
    Ok((
        count,
        surveys,
        parses.then(|| axes.map(|parsers| parsers.into_iter().map(finish).collect()).collect()).flatten(),
    ))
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
    plain::join(parsed.iter().map(convert).collect::<Option<_>>()?).ok()
}
