//! The parser reads every column that a survey accepts, and gives the instants that chrono gives.

#![no_main]

use arrow_array::StringArray;
use chrono::{DateTime, Datelike, NaiveDateTime};
use hcurve_files::DateOrder;
use hcurve_files::fuzzing::{Conventions, TextSurvey, parse, timestamp};

/// Spellings without a zone that have only one reading.
const FORMATS: [&str; 4] = ["%Y-%m-%d %H:%M:%S%.f", "%Y/%m/%d %H:%M", "%d %b %Y %H:%M:%S", "%B %d, %Y %I:%M %p"];

libfuzzer_sys::fuzz_target!(|text: &str| {
    let strings = StringArray::from_iter_values(text.split('|'));
    let survey = TextSurvey::of(&strings, |row| row.to_string());
    for order in [None, Some(DateOrder::DayFirst), Some(DateOrder::MonthFirst), Some(DateOrder::YearFirst)] {
        let reading = survey.axis("c", &Conventions { order, ..Conventions::default() });
        if let Some(reading) = reading.ok().filter(|reading| reading.data_type.is_temporal()) {
            parse(&strings, &reading).unwrap();
        }
    }

    let nanos = |time: NaiveDateTime| {
        i128::from(time.and_utc().timestamp()) * 1_000_000_000 + i128::from(time.and_utc().timestamp_subsec_nanos())
    };
    // chrono also takes a minus sign that is not ASCII.
    if let Some(time) = DateTime::parse_from_rfc3339(text).ok().filter(|_| text.is_ascii()) {
        assert_eq!(timestamp(text), Some(nanos(time.naive_utc())));
    }
    for format in FORMATS {
        if let Ok(time) = NaiveDateTime::parse_from_str(text, format)
            && time.format(format).to_string() == text
            && (0..=9999).contains(&time.year())
        {
            assert_eq!(timestamp(text), Some(nanos(time)));
        }
    }
});
