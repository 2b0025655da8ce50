//! A text has the same records wherever it is cut into chunks, and the same rows in UTF-8 and in UTF-16.

#![no_main]

use std::cell::Cell;
use std::io::Cursor;

use arrow_array::ArrayRef;
use hcurve_files::Options;
use hcurve_files::fuzzing::{Command, CsvFile, Dialect, Job, Splitter, Storage, count_lines, field};

/// The line and the fields of each record. None if the text has a fault.
fn records(text: &str, dialect: Dialect, line: u64) -> Option<Vec<(u64, Vec<&str>)>> {
    let (mut splitter, mut spans, mut all) = (Splitter::new(text, dialect, line), Vec::new(), Vec::new());
    while let Some(record) = splitter.next(&mut spans, usize::MAX).ok()? {
        all.push((record.line, spans.drain(..).map(|span| field(text, &span)).collect()));
    }
    Some(all)
}

/// The columns that the whole reader finds. None if it refuses the file.
fn columns(bytes: Vec<u8>, job: &Job) -> Option<Vec<Vec<ArrayRef>>> {
    let stream = Storage::Stream(Cell::new(Some(Box::new(Cursor::new(bytes)))));
    let file = CsvFile::open("in.csv".into(), stream.into(), false, job).ok()?;
    let all = (0..file.schema().fields().len()).collect();
    file.scan(all).ok()?.map(|chunk| Some(chunk.ok()?.columns)).collect()
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [choices, cut, bytes @ ..] = bytes else { return };
    let is_chosen = |bit: u8| choices >> bit & 1 == 1;
    let mut options = Options::default();
    (options.no_quotes, options.no_header) = (is_chosen(0), is_chosen(1));
    options.columns = if is_chosen(2) { vec!["x".into(), "y".into()] } else { Vec::new() };
    let job = Job::resolved(Command::Inspect, Vec::new(), None, &options).unwrap();
    columns(bytes.into(), &job);

    let Ok(text) = str::from_utf8(bytes) else { return };
    let marked = format!("\u{feff}{text}");
    let utf_16 = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(columns(marked.into(), &job), columns(utf_16, &job));

    let dialects = [Dialect::delimited(b','), Dialect::delimited(b'\t'), Dialect::delimited(b' '), Dialect::ALIGNED];
    let dialect = Dialect { has_quotes: !options.no_quotes, ..dialects[usize::from(choices >> 6)] };
    let (first, second) = text.split_at(dialect.whole_records(&bytes[..bytes.len().min(usize::from(*cut))]));
    let parts = records(first, dialect, 1).zip(records(second, dialect, 1 + count_lines(first.as_bytes())));
    assert_eq!(parts.map(|(first, second)| [first, second].concat()), records(text, dialect, 1));
});
