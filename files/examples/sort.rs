//! Sorts a file, and then a stream of record batches. From the project's root:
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
    let mut options = Options::default();
    options.columns = vec!["lon".into(), "lat".into()];
    options.row_group_size = Some(250.try_into()?);
    let summary = hcurve_files::sort(&["examples/data/places.csv"], "places.parquet", &options, &mut Notes)?;
    println!("places.parquet has {} rows", summary.rows);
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
