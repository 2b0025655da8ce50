//! Sorts a file, and then a stream of record batches.
//!
//! `cargo run --release -p hcurve-files --example sort`

use std::error::Error;
use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, RecordBatch, RecordBatchIterator};
use hcurve_files::{Observer, Options};

/// Prints what the engine has to say. Pass `&mut ()` to hear nothing.
struct Notes;

impl Observer for Notes {
    fn note(&mut self, message: &str) {
        eprintln!("{message}");
    }
}

fn sort_a_file() -> Result<(), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let (input, output) = (folder.path().join("towns.csv"), folder.path().join("towns.parquet"));
    std::fs::write(&input, "name,lon,lat\nOslo,10.7,59.9\nRome,12.5,41.9\nBergen,5.3,60.4\nNaples,14.3,40.9\n")?;

    let mut options = Options::default();
    options.columns = vec!["lon".into(), "lat".into()];
    options.row_group_size = Some(2.try_into()?);
    let summary = hcurve_files::sort(&[input], output, &options, &mut Notes)?;
    println!("towns.parquet has {} rows", summary.rows);
    Ok(())
}

fn sort_a_stream() -> Result<(), Box<dyn Error>> {
    let column = |values: [f64; 3]| Arc::new(Float64Array::from(values.to_vec())) as ArrayRef;
    let batch = RecordBatch::try_from_iter([("x", column([0.0, 9.0, 0.1])), ("y", column([0.0, 9.0, 0.1]))])?;
    let stream = RecordBatchIterator::new([Ok(batch.clone()), Ok(batch.clone())], batch.schema());

    let mut options = Options::default();
    options.columns = vec!["x".into(), "y".into()];
    for sorted in hcurve_files::sort_batches(stream, &options, &mut Notes)? {
        println!("{:?}", sorted?["x"]);
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    sort_a_file()?;
    sort_a_stream()
}
