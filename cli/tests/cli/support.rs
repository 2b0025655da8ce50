//! Runs the binary in a scratch directory.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{Array, ArrayRef, RecordBatch};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;

pub struct Dir(tempfile::TempDir);

/// What a successful run printed.
pub struct Printed {
    pub out: String,
    pub notes: String,
}

impl Dir {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `in.csv`.
    pub fn with_csv(text: impl AsRef<[u8]>) -> Self {
        let dir = Self::new();
        dir.write("in.csv", text);
        dir
    }

    /// With `in.csv` as a copy of the README's sample.
    pub fn with_places() -> Self {
        Self::with_csv(fs::read(project("../examples/data/places.csv")).unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `line` is split at spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hcurve"));
        command.args(line.split(' ')).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn output(&self, line: &str, stdin: &[u8]) -> Output {
        let mut child = self.command(line).spawn().unwrap();
        let mut pipe = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            scope.spawn(move || pipe.write_all(stdin));
            child.wait_with_output().unwrap()
        })
    }

    #[track_caller]
    pub fn pipe(&self, line: &str, stdin: &[u8]) -> Printed {
        let output = self.output(line, stdin);
        let notes = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success(), "{line}: {notes}");
        Printed { out: String::from_utf8(output.stdout).unwrap(), notes }
    }

    #[track_caller]
    pub fn run(&self, line: &str) -> Printed {
        self.pipe(line, b"")
    }

    /// The command must fail with one line that has all `words`, and leave no new file.
    #[track_caller]
    pub fn fails(&self, line: &str, words: &[&str]) {
        let (before, output) = (self.files(), self.output(line, b""));
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!((output.status.code(), message.lines().count()), (Some(1), 1), "{line}: {message}");
        assert!(words.iter().all(|word| message.contains(word)) && !message.contains("internal"), "{line}: {message}");
        assert_eq!(self.files(), before);
    }

    pub fn write_parquet(&self, name: &str, batch: &RecordBatch) {
        let mut writer = ArrowWriter::try_new(File::create(self.path(name)).unwrap(), batch.schema(), None).unwrap();
        writer.write(batch).unwrap();
        writer.close().unwrap();
    }

    pub fn parquet(&self, name: &str) -> ParquetRecordBatchReaderBuilder<File> {
        ParquetRecordBatchReaderBuilder::try_new(File::open(self.path(name)).unwrap()).unwrap()
    }

    pub fn read_parquet(&self, name: &str) -> RecordBatch {
        let builder = self.parquet(name);
        let schema = builder.schema().clone();
        let batches: Vec<_> = builder.build().unwrap().map(Result::unwrap).collect();
        arrow_select::concat::concat_batches(&schema, &batches).unwrap()
    }
}

impl Printed {
    /// A column of CSV output that has no quotes.
    pub fn column(&self, name: &str) -> Vec<&str> {
        let mut rows = self.out.lines().map(|line| line.split([',', ';']).collect::<Vec<_>>());
        let index = rows.next().unwrap().iter().position(|found| found.eq_ignore_ascii_case(name)).unwrap();
        rows.map(|row| row[index]).collect()
    }

    pub fn keys(&self) -> Vec<u64> {
        self.column("hkey").iter().map(|key| key.parse().unwrap()).collect()
    }
}

/// A file of this package.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub fn array(array: impl Array + 'static) -> ArrayRef {
    Arc::new(array)
}

pub fn batch<const N: usize>(columns: [(&str, ArrayRef); N]) -> RecordBatch {
    RecordBatch::try_from_iter(columns).unwrap()
}

pub fn integers(batch: &RecordBatch, name: &str) -> Vec<Option<i64>> {
    batch[name].as_primitive::<Int64Type>().iter().collect()
}

/// Fixed pseudo-random numbers.
pub fn noise(index: usize) -> u64 {
    let mixed = (index as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32
}

pub fn distinct<T: Ord>(values: impl IntoIterator<Item = T>) -> usize {
    values.into_iter().collect::<std::collections::BTreeSet<T>>().len()
}
