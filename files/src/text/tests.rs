use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, TimestampMicrosecondType};
use arrow_array::{Array, ArrayRef, StringArray};
use arrow_cast::display::array_value_to_string;
use arrow_schema::DataType;
use chrono::DateTime;
use fastrand::Rng;

use super::number::Numeral;
use super::{Conventions, Reading, TextSurvey, parse, timestamp};
use crate::options::DateOrder;

fn survey(values: &[&str]) -> TextSurvey {
    TextSurvey::of(&StringArray::from(values.to_vec()), |row| format!("row {row}"))
}

fn read(values: &[&str], conventions: &Conventions) -> anyhow::Result<(Reading, ArrayRef)> {
    let reading = survey(values).axis("c", conventions)?;
    let array = parse(&StringArray::from(values.to_vec()), &reading)?;
    Ok((reading, array))
}

/// The values as Arrow prints them, or the error. Both lists are separated by `|`.
fn shown(values: &str, conventions: &Conventions) -> String {
    match read(&values.split('|').collect::<Vec<_>>(), conventions) {
        Ok((_, array)) => {
            Vec::from_iter((0..array.len()).map(|row| array_value_to_string(&array, row).unwrap())).join("|")
        }
        Err(error) => error.to_string(),
    }
}

#[test]
fn spellings_give_their_values() {
    for (values, expected) in [
        ("1,250.5|30|1,000|NA", "1250.5|30.0|1000.0|"),
        ("1.250,5|1.000", "1250.5|1000.0"),
        ("1 250,5|\u{2212}2\u{202f}000,25|1,5e3", "1250.5|-2000.25|1500.0"),
        ("1'250.5|12,34,567.5", "1250.5|1234567.5"),
        ("1,250,000|-1,000| 7 ", "1250000|-1000|7"),
        ("(4.25)|1,250.5-|(1,000)", "-4.25|-1250.5|-1000.0"),
        ("1.250|2", "1.25|2.0"),
        (".5|5.|-inf|1E3", "0.5|5.0|-inf|1000.0"),
        ("9007199254740993|0.5", "9007199254740993.0|0.5"),
        ("18446744073709551615|-1", "18446744073709551615|-1"),
        ("15.03.2024|02.04.2023", "2024-03-15|2023-04-02"),
        ("3/15/2024|4/2/2023|2020-01-02", "2024-03-15|2023-04-02|2020-01-02"),
        (
            "2024/03/15|2024-3-5|15 Mar 2024|Sept. 1, 2024|1-MAY-1999",
            "2024-03-15|2024-03-05|2024-03-15|2024-09-01|1999-05-01",
        ),
        ("01/01/2024|02/02/2024", "2024-01-01|2024-02-02"),
        ("3/15/2024 12:05 AM|3/15/2024 1:05:06 pm", "2024-03-15T00:05:00|2024-03-15T13:05:06"),
        ("2024-01-01 08:30+02|2024-07-01T12:00:00 Europe/Oslo", "2024-01-01T06:30:00Z|2024-07-01T10:00:00Z"),
        ("8:30|23:59:59.5", "08:30:00|23:59:59.500"),
    ] {
        assert_eq!(shown(values, &Conventions::default()), expected);
    }
    let with = |order| Conventions { order: Some(order), ..Conventions::default() };
    assert_eq!(shown("01/02/2024|3/4/69", &with(DateOrder::DayFirst)), "2024-02-01|1969-04-03");
    assert_eq!(shown("01/02/2024|15-Mar-68", &with(DateOrder::MonthFirst)), "2024-01-02|2068-03-15");
    assert_eq!(shown("24-03-15", &with(DateOrder::YearFirst)), "2024-03-15");
    assert!(shown("15.03.2024", &with(DateOrder::MonthFirst)).contains("not a valid date with `date_order=mdy`"));
}

#[test]
fn doubt_is_an_error_that_names_the_way_out() {
    for (values, words) in [
        ("01/02/2024|03/04/2024", "`date_order=dmy` or `date_order=mdy`"),
        ("13/02/2024|02/13/2024", "month first in \"02/13/2024\", but the day first in \"13/02/2024\""),
        ("3/15/24", "century"),
        ("2024-02-28|2024-02-29|2024-02-30", "holds times, but this row has \"2024-02-30\""),
        ("1,250|30", "`decimal_comma` or `decimal_point`"),
        ("1,250|0.5", "`decimal_comma` or `decimal_point`"),
        ("1,5|2.5", "has decimal commas, so \"2.5\" is ambiguous"),
        ("1|2|12,34,5", "holds numbers"),
    ] {
        let message = shown(values, &Conventions::default());
        assert!(message.contains(words), "{values}: {message}");
    }
    let german = Conventions { semicolons: true, marks_in_file: [false, true], ..Conventions::default() };
    assert!(shown("1.250|30", &german).contains("ambiguous"));
    assert!(shown("1.250,5", &Conventions { is_partial: true, ..german }).contains("`decimal_comma`"));
}

#[test]
fn a_type_is_inferred_only_if_it_loses_nothing() {
    let inferred = |values: &str| {
        let (mut all, conventions) = (TextSurvey::default(), Conventions::default());
        all.add_file(&"f".into(), survey(&values.split('|').collect::<Vec<_>>()), "c", &conventions);
        all.inferred("c", &conventions).unwrap().map(|reading| reading.data_type)
    };
    let too_wide = "9".repeat(39);
    let text = [
        "00501|2",
        "+4917|5",
        "007.5",
        &too_wide,
        "1e999|1",
        "1e-999|1",
        "1|a",
        "1|true",
        "NA|None",
        "555 123 456",
        "(1)|(2)",
        "2-|3",
        "1,5",
        "1.2.10",
        "2016-12-31T23:59:60Z",
        "2024-01-01T00:00:00.0000000001",
        "1000-01-01T00:00:00.000000001",
        "2024-01-01T00:00Z|2024-01-01T00:00",
        "2024-01-01T00:00+01:00|2024-07-01T00:00+02:00",
        "12:30|25:10",
    ];
    text.iter().for_each(|values| assert_eq!(inferred(values), None, "{values}"));
    assert_eq!(inferred("0|-0|+1.50"), Some(DataType::Float64));
    assert_eq!(inferred("0.1000000000000000000001|1e3"), Some(DataType::Decimal128(38, 22)));
    assert_eq!(inferred("9223372036854775807|-9223372036854775808"), Some(DataType::Int64));
    assert_eq!(inferred("9223372036854775808"), Some(DataType::UInt64));
    assert!(
        matches!(inferred("2024-01-01T00:00-03:30"), Some(DataType::Timestamp(_, Some(zone))) if &*zone == "-03:30")
    );
}

#[test]
fn digits_past_the_nanosecond_count_in_a_named_zone_too() {
    let is_lossy = |value| read(&[value], &Conventions::default()).unwrap().0.is_lossy;
    assert!(is_lossy("2024-01-01T00:00:00.1234567891 Europe/Oslo"));
    assert!(!is_lossy("2024-01-01T00:00:00.1234567890 Europe/Oslo"));
}

#[test]
fn a_double_printed_in_any_way_comes_back_as_a_double() {
    let mut rng = Rng::with_seed(1);
    for trial in 0..3000 {
        let double = match trial % 3 {
            0 => f64::from_bits(rng.u64(..f64::INFINITY.to_bits())),
            _ => (rng.f64() - 0.5) * 10f64.powi(rng.i32(-8..12)),
        };
        let spellings =
            [format!("{double:?}"), format!("{double:.16e}"), format!("{double:.18e}"), format!("{double:.40e}")];
        let (reading, array) = read(&spellings.each_ref().map(String::as_str), &Conventions::default()).unwrap();
        assert_eq!(reading, Reading::plain(DataType::Float64), "{spellings:?}");
        assert_eq!(array.as_primitive::<Float64Type>().values(), &[double; 4]);
    }
}

#[test]
fn random_digits_parse_as_rust_does_and_fit_a_double_only_if_they_come_back() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..20_000 {
        let mut digits = |count: usize| String::from_iter((0..rng.usize(1..=count)).map(|_| rng.digit(10)));
        let text = format!("1{}.{}1", digits(6), digits(17));
        let (numeral, double) = (Numeral::scan(&text).unwrap(), text.parse::<f64>().unwrap());
        let comes_back = format!("{double:.*}", numeral.fraction.len()) == text || double.to_string() == text;
        assert_eq!((numeral.to_f64(), numeral.fits_double()), (double, comes_back), "{text}");
    }
}

#[test]
fn random_times_come_back_from_every_spelling() {
    let mut rng = Rng::with_seed(3);
    let spellings = [
        ("%Y-%m-%dT%H:%M:%S%.f", None),
        ("%Y/%m/%d %H:%M:%S%.f UTC", None),
        ("%-d %b %Y %H:%M:%S%.f", None),
        ("%B %-d, %Y, %-I:%M:%S%.f %p", None),
        ("%d.%m.%Y %H:%M:%S%.f", Some(DateOrder::DayFirst)),
        ("%-m/%-d/%Y %I:%M:%S%.f %p", Some(DateOrder::MonthFirst)),
    ];
    for _ in 0..1000 {
        let micros = rng.i64(-60_000_000_000_000_000..250_000_000_000_000_000);
        for (spelling, order) in spellings {
            let text = DateTime::from_timestamp_micros(micros).unwrap().format(spelling).to_string();
            let (_, array) = read(&[&text], &Conventions { order, ..Conventions::default() }).unwrap();
            assert_eq!(array.as_primitive::<TimestampMicrosecondType>().value(0), micros, "{text}");
        }
    }
}

#[test]
fn whatever_a_survey_accepts_the_parser_reads() {
    let seeds = [
        "2024-03-15T08:30:00.123456789+02:00",
        "15.03.2024 8:30 PM",
        "Mar 15, 2024",
        "3/15/24",
        "9999-12-31 23:59:60",
        "2024-07-01T120000 Europe/Oslo",
        "-1,250.5e-3",
        "1.250",
        "\u{2212}1 250,5",
        "18446744073709551616",
        "1e2147483647",
        "0.000000000000000000000000000000000000001",
        "23:59:59.5",
        "-inf",
    ];
    let letters: Vec<char> = "0123456789000999.,:-+/ 'eETZ\u{2212}\u{202f}é".chars().collect();
    let (mut rng, mut typed) = (Rng::with_seed(4), 0);
    for _ in 0..30_000 {
        let seed = rng.choice(seeds).unwrap();
        let order = rng.choice([None, None, Some(DateOrder::DayFirst), Some(DateOrder::YearFirst)]).unwrap();
        let conventions = Conventions { order, semicolons: rng.bool(), ..Conventions::default() };
        let values = [(); 2].map(|()| {
            let mut value: Vec<char> = seed.chars().collect();
            for _ in 0..rng.usize(0..3) {
                let at = rng.usize(..value.len());
                let inserted = rng.choice(&letters).copied().filter(|_| rng.u8(..4) > 0);
                value.splice(at..at + rng.usize(0..2), inserted);
            }
            String::from_iter(value)
        });
        let values = values.each_ref().map(String::as_str);
        timestamp(values[0]);
        if survey(&values).axis("c", &conventions).is_ok_and(|reading| reading.data_type != DataType::Utf8) {
            read(&values, &conventions).unwrap_or_else(|error| panic!("{values:?}: {error}"));
            typed += 1;
        }
    }
    assert!(typed > 5000, "{typed}");
}
