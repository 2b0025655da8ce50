//! A sort takes its bounds from Parquet's statistics where it can. They may save it a pass, but never change a key.

use std::sync::Arc;

use arrow_array::{
    ArrayRef, Date32Array, Decimal128Array, Float32Array, Float64Array, Int8Array, RecordBatch,
    TimestampMillisecondArray, UInt64Array,
};
use hcurve_files::{Observer, Options};
use parquet::arrow::ArrowWriter;
use parquet::file::properties::{EnabledStatistics, WriterProperties};

/// How often each stage began, and all that was said.
#[derive(Default)]
struct Passes {
    fitting: usize,
    reading: usize,
    said: Vec<String>,
}

impl Observer for Passes {
    /// The tables here fit one chunk.
    fn progress(&mut self, stage: &str, _: u64, _: Option<u64>) {
        self.fitting += usize::from(stage == "fitting");
        self.reading += usize::from(stage == "reading");
    }

    fn note(&mut self, message: &str) {
        self.said.push(message.into());
    }
}

/// A file of one column, two rows a group, with its floats in the order that most writers state.
fn file_of(values: &ArrayRef, statistics: EnabledStatistics) -> Vec<u8> {
    const TYPE_ORDER: u8 = 0x1c;
    /// The column's order is followed by three stop bytes, the footer's length and the magic number.
    const FROM_END: usize = 12;
    let batch = RecordBatch::try_from_iter([("x", values.clone())]).unwrap();
    let properties =
        WriterProperties::builder().set_statistics_enabled(statistics).set_max_row_group_row_count(Some(2));
    let mut writer = ArrowWriter::try_new(Vec::new(), batch.schema(), Some(properties.build())).unwrap();
    writer.write(&batch).unwrap();
    let mut file = writer.into_inner().unwrap();
    let order = file.len() - FROM_END;
    file[order] = TYPE_ORDER;
    file
}

/// Changes a value wherever the footer states it.
fn misstate(file: &mut [u8], value: f64, stated: f64) {
    let length = u32::from_le_bytes(file[file.len() - 8..][..4].try_into().unwrap()) as usize;
    let places = (file.len() - 8 - length..file.len() - 8).filter(|&at| file[at..][..8] == value.to_le_bytes());
    for at in Vec::from_iter(places) {
        file[at..][..8].copy_from_slice(&stated.to_le_bytes());
    }
}

/// Sorts `file`, checks the result against that of the same values with no statistics, and counts the passes.
fn passes(file: Vec<u8>, values: &ArrayRef) -> [usize; 2] {
    let dir = tempfile::tempdir().unwrap();
    let sorted = |file: Vec<u8>| {
        let (input, output) = (dir.path().join("in.parquet"), dir.path().join("out.parquet"));
        let (mut options, mut passes) = (Options::default(), Passes::default());
        options.columns = vec!["x".into()];
        std::fs::write(&input, file).unwrap();
        hcurve_files::sort(&[input], &output, &options, &mut passes).unwrap();
        (std::fs::read(output).unwrap(), passes)
    };
    let ((output, passes), (expected, without)) = (sorted(file), sorted(file_of(values, EnabledStatistics::None)));
    assert_eq!([without.fitting, without.reading], [1, 1]);
    assert!(output == expected && passes.said == without.said, "{values:?}");
    [passes.fitting, passes.reading]
}

#[test]
fn exact_statistics_save_the_first_pass() {
    let columns: [ArrayRef; 7] = [
        Arc::new(Float64Array::from(vec![Some(0.0), Some(f64::NAN), None, None, Some(7.5), Some(2.0)])),
        Arc::new(Float32Array::from(vec![0.1, -0.7, 1e30])),
        Arc::new(Int8Array::from(vec![3, -128, 5])),
        Arc::new(UInt64Array::from(vec![u64::MAX - 1, 9, u64::MAX, 10])),
        Arc::new(Date32Array::from(vec![-5, 20_000, 3])),
        Arc::new(TimestampMillisecondArray::from(vec![1 << 50, 3, -8]).with_timezone("+02:00")),
        Arc::new(Decimal128Array::from(vec![-150, 1 << 100, 7]).with_precision_and_scale(38, 2).unwrap()),
    ];
    for values in columns {
        assert_eq!(passes(file_of(&values, EnabledStatistics::Chunk), &values), [0, 1], "{values:?}");
    }
}

#[test]
fn an_infinite_bound_leaves_the_fit_to_the_first_pass() {
    let values: ArrayRef = Arc::new(Float64Array::from(vec![1.0, 2.0, 3.0, f64::INFINITY]));
    assert_eq!(passes(file_of(&values, EnabledStatistics::Chunk), &values), [1, 1]);
}

#[test]
fn loose_or_wrong_statistics_make_the_sort_start_again() {
    let values: ArrayRef = Arc::new(Float64Array::from(vec![1.25, 2.25, 3.25, 9.25]));
    for (value, stated) in [(9.25, 100.0), (9.25, 4.0), (1.25, -100.0), (1.25, 2.0)] {
        let mut file = file_of(&values, EnabledStatistics::Chunk);
        misstate(&mut file, value, stated);
        assert_eq!(passes(file, &values), [0, 2], "{value} stated as {stated}");
    }
}
