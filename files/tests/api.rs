//! The library as a Rust program uses it. What it writes is tested through the command.

use std::error::Error as _;
use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use arrow_array::cast::AsArray;
use arrow_array::types::Int64Type;
use arrow_array::{ArrayRef, Int64Array, RecordBatch, RecordBatchIterator};
use arrow_schema::ArrowError;
use hcurve_files::{ErrorKind, Observer, OptimizeOptions, Options, Query};
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use tempfile::TempPath;

/// A CSV file of 8,000 scattered places. It is removed when it is dropped.
fn places() -> TempPath {
    let mut rng = fastrand::Rng::with_seed(1);
    let rows = (0..8000).map(|id| format!("{id},{:.5},{:.5}\n", 10.0 + 8.0 * rng.f64(), 45.0 + 6.0 * rng.f64()));
    let path = tempfile::NamedTempFile::with_suffix(".csv").unwrap().into_temp_path();
    std::fs::write(&path, format!("id,lon,lat\n{}", String::from_iter(rows))).unwrap();
    path
}

fn by(columns: &[&str]) -> Options {
    let mut options = Options::default();
    options.columns = columns.iter().map(|&name| name.into()).collect();
    options
}

/// Keeps what it hears, and cancels once `stop_at` has begun.
#[derive(Default)]
struct Log {
    notes: Vec<String>,
    stages: Vec<(String, u64)>,
    stop_at: Option<&'static str>,
}

impl Observer for Log {
    fn note(&mut self, message: &str) {
        self.notes.push(message.into());
    }

    fn progress(&mut self, stage: &str, rows: u64, _: Option<u64>) {
        self.stages.push((stage.into(), rows));
    }

    fn is_cancelled(&mut self) -> bool {
        self.stop_at.is_some_and(|stop| stop.is_empty() || self.stages.iter().any(|(stage, _)| stage == stop))
    }
}

fn is_empty(folder: &Path) -> bool {
    folder.read_dir().unwrap().next().is_none()
}

#[test]
fn a_sort_reports_and_leaves_its_grid() {
    let (dir, mut log, mut options) = (tempfile::tempdir().unwrap(), Log::default(), by(&["lon", "lat"]));
    let output = dir.path().join("out.parquet");
    options.bounds = vec!["0..1".into(), String::new()].into();
    let summary = hcurve_files::sort(&[places()], &output, &options, &mut log).unwrap();
    assert_eq!((summary.rows, log.stages.last()), (8000, Some(&("writing".into(), 8000))));
    assert!(log.notes.iter().any(|note| note.contains("outside the grid's bounds")), "{:?}", log.notes);
    assert_eq!(hcurve_files::saved_grid(&output).unwrap().to_json(), summary.grid.to_json());

    let mut query = Query::default();
    (query.min, query.max) = (vec!["0".into(), "47".into()], vec!["1".into(), "48".into()]);
    assert!(hcurve_files::predicate(&output, &query, &mut ()).unwrap().contains("\"hkey\" BETWEEN"));
}

#[test]
fn errors_have_kinds_and_name_options_as_fields() {
    let dir = tempfile::tempdir().unwrap();
    let fail = |input: &Path, options: &Options| {
        hcurve_files::sort(&[input], dir.path().join("out.csv"), options, &mut ()).unwrap_err()
    };
    let mut wrong = by(&["lon"]);
    wrong.row_group_tolerance = f64::NAN;
    assert_eq!(fail(&places(), &wrong).kind(), ErrorKind::Options);
    assert_eq!(fail(Path::new("absent.csv"), &by(&["lon"])).kind(), ErrorKind::Io(io::ErrorKind::NotFound));
    let unnamed = fail(&places(), &by(&[]));
    assert!(unnamed.kind() == ErrorKind::Input && unnamed.to_string().contains("`columns`"), "{unnamed}");
    assert!("zstd:23".parse::<hcurve_files::Compression>().is_err() && is_empty(dir.path()));
}

#[test]
fn a_refused_output_is_an_io_error_with_a_source() {
    let (dir, options) = (tempfile::tempdir().unwrap(), by(&["lon"]));
    let fail =
        |output: &str| hcurve_files::encode(&[places()], dir.path().join(output), &options, &mut ()).unwrap_err();
    let mut permissions = File::create(dir.path().join("locked.csv")).unwrap().metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(dir.path().join("locked.csv"), permissions).unwrap();
    for (output, kind) in [
        ("locked.csv", io::ErrorKind::PermissionDenied),
        ("absent/out.csv", io::ErrorKind::NotFound),
        (".", io::ErrorKind::IsADirectory),
    ] {
        let error = fail(output);
        let source = error.source().and_then(|source| source.downcast_ref::<io::Error>());
        assert_eq!((error.kind(), source.map(io::Error::kind)), (ErrorKind::Io(kind), Some(kind)), "{error}");
    }
    assert_eq!(fail("out.json").kind(), ErrorKind::Options);
}

#[test]
fn a_cancelled_call_leaves_nothing() {
    let (dir, places) = (tempfile::tempdir().unwrap(), places());
    for (output, stop_at) in [("out.parquet", ""), ("out.parquet", "reading"), ("out/", "reading")] {
        let mut log = Log { stop_at: Some(stop_at), ..Log::default() };
        let outcome = hcurve_files::sort(&[&places; 40], dir.path().join(output), &by(&["lon", "lat"]), &mut log);
        assert!(outcome.is_err_and(|error| error.kind() == ErrorKind::Cancelled) && is_empty(dir.path()), "{output}");
    }
}

/// On macOS a thread that has parked cannot do so again after a fork.
#[test]
fn the_caller_s_thread_waits_without_parking() {
    /// Keeps a token for the thread at all times. If the engine parked the thread, that would use the token up.
    struct Token;

    impl Observer for Token {
        fn is_cancelled(&mut self) -> bool {
            let (start, patience) = (Instant::now(), Duration::from_secs(20));
            thread::park_timeout(patience);
            assert!(start.elapsed() < patience, "the token was gone");
            thread::current().unpark();
            false
        }
    }

    let dir = tempfile::tempdir().unwrap();
    thread::current().unpark();
    hcurve_files::sort(&[places()], dir.path().join("out.parquet"), &by(&["lon", "lat"]), &mut Token).unwrap();
}

#[test]
fn the_grid_is_not_saved_over_the_input_under_another_spelling() {
    let (dir, mut options) = (tempfile::tempdir().unwrap(), by(&["x"]));
    let [input, respelled, output] = ["data.csv", "DATA.csv", "out.csv"].map(|name| dir.path().join(name));
    std::fs::write(&input, "x\n1\n2\n").unwrap();
    options.save_grid = Some(respelled.clone());
    if !respelled.exists() {
        // This file system tells the spellings apart, so they are two files, whether the second exists or not.
        for _ in 0..2 {
            hcurve_files::sort(&[&input], &output, &options, &mut ()).unwrap();
        }
        // A hard link makes them one file, as they are on other file systems.
        std::fs::remove_file(&respelled).unwrap();
        std::fs::hard_link(&input, &respelled).unwrap();
    }
    let error = hcurve_files::sort(&[&input], &output, &options, &mut ()).unwrap_err();
    assert!(error.kind() == ErrorKind::Options && error.to_string().contains("overwrite"), "{error}");
    assert_eq!(std::fs::read_to_string(&respelled).unwrap(), "x\n1\n2\n");
}

#[test]
fn the_grid_is_not_saved_over_a_new_output_under_another_spelling() {
    let (dir, mut options) = (tempfile::tempdir().unwrap(), by(&["lon"]));
    options.save_grid = Some(dir.path().join("OUT.csv"));
    let outcome = hcurve_files::sort(&[places()], dir.path().join("out.csv"), &options, &mut ());
    assert_eq!(outcome.is_err(), cfg!(any(windows, target_os = "macos")));
}

/// A virus scanner opens a file in this way, which allows a rename. Most programs allow none.
#[test]
fn an_output_that_is_open_to_a_reader_is_replaced() {
    let dir = tempfile::tempdir().unwrap();
    let (output, options) = (dir.path().join("out.csv"), by(&["lon"]));
    std::fs::write(&output, "earlier").unwrap();
    #[cfg(windows)]
    {
        use std::os::windows::fs::OpenOptionsExt;
        let _held = File::options().read(true).share_mode(0).open(&output).unwrap();
        let error = hcurve_files::sort(&[places()], &output, &options, &mut ()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Io(io::ErrorKind::ResourceBusy));
    }
    let reader = File::open(&output).unwrap();
    hcurve_files::sort(&[places()], &output, &options, &mut ()).unwrap();
    assert_eq!(io::read_to_string(reader).unwrap(), "earlier");
    assert!(std::fs::read_to_string(&output).unwrap().starts_with("id,lon,lat,hkey"));
}

#[test]
fn a_stream_is_sorted_in_batches_of_the_group_size() {
    let batch =
        |values: [i64; 3]| RecordBatch::try_from_iter([("x", Arc::new(Int64Array::from(values.to_vec())) as ArrayRef)]);
    let (schema, mut options) = (batch([0; 3]).unwrap().schema(), by(&["x"]));
    (options.row_group_size, options.row_group_tolerance) = (4.try_into().ok(), 0.0);
    let stream = RecordBatchIterator::new([batch([5, 1, 3]), batch([4, 2, 0])], schema.clone());
    let sorted = hcurve_files::sort_batches(stream, &options, &mut ()).unwrap();
    let values = sorted.map(|batch| batch.unwrap()["x"].as_primitive::<Int64Type>().values().to_vec());
    assert_eq!(values.collect::<Vec<_>>(), [vec![0, 1, 2, 3], vec![4, 5]]);

    let broken = RecordBatchIterator::new([batch([5, 1, 3]), Err(ArrowError::ComputeError("lost".into()))], schema);
    assert!(
        hcurve_files::sort_batches(broken, &options, &mut ()).is_err_and(|error| error.to_string().contains("lost"))
    );
}

#[test]
fn optimize_counts_what_it_does_and_ignores_the_options_of_keys() {
    let (folder, csv) = (tempfile::tempdir().unwrap(), places());
    let (mut options, mut how) = (by(&["lon", "lat"]), OptimizeOptions::default());
    options.no_key = true;
    for name in ["a.parquet", "b.parquet"] {
        hcurve_files::sort(&[&csv], folder.path().join(name), &options, &mut ()).unwrap();
    }
    (options.no_key, options.key_column) = (false, Some("key".into()));
    let mut log = Log::default();
    for (dry_run, expected) in
        [(true, [2, 16_000, 0, 0, 0]), (false, [2, 16_000, 1, 0, 0]), (false, [0, 0, 0, 1, 16_000])]
    {
        how.dry_run = dry_run;
        let done = hcurve_files::optimize(&folder, &options, &how, &mut log).unwrap();
        assert_eq!(
            [done.rewritten_files, done.rewritten_rows, done.new_files, done.left_files, done.left_rows],
            expected
        );
    }
    assert!(log.stages.contains(&("writing".into(), 16_000)));
    let file = File::open(folder.path().read_dir().unwrap().next().unwrap().unwrap().path()).unwrap();
    assert_eq!(ParquetRecordBatchReaderBuilder::try_new(file).unwrap().schema().fields().len(), 3);
    let refusal = hcurve_files::optimize(&folder, &Options::default(), &how, &mut ()).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Options);
}
