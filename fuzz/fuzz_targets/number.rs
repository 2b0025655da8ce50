//! The parser reads every column that a survey accepts, and gives the numbers that Rust's own parser gives.

#![no_main]

use arrow_array::StringArray;
use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use hcurve_files::fuzzing::{Conventions, Mark, TextSurvey, parse};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let strings = StringArray::from_iter_values(text.split('|'));
    let survey = TextSurvey::of(&strings, |row| row.to_string());
    for mark in [None, Some(Mark::Point), Some(Mark::Comma)] {
        let conventions = Conventions { mark, semicolons: text.len() % 2 == 1, ..Conventions::default() };
        let Ok(reading) = survey.axis("c", &conventions) else { continue };
        if !reading.data_type.is_numeric() {
            continue;
        }
        let array = parse(&strings, &reading).unwrap();
        for (row, value) in text.split('|').enumerate().filter(|_| reading.mark == Mark::Point) {
            if let (Some(ours), Ok(theirs)) = (array.as_primitive_opt::<Float64Type>(), value.parse::<f64>()) {
                assert_eq!(ours.value(row).to_bits(), theirs.to_bits());
            }
            if let (Some(ours), Ok(theirs)) = (array.as_primitive_opt::<Int64Type>(), value.parse::<i64>()) {
                assert_eq!(ours.value(row), theirs);
            }
        }
    }
});
