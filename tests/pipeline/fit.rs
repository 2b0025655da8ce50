//! Fits over batches and partitions, and the options.

use hcurve::{Column, Error, Grid, GridFit, GridOptions, Scale, Value, ValueType};
use rand::Rng;
use rand::seq::SliceRandom;

use crate::{cells, keys_and_report, rng};

type Row = (f64, i64, String);

fn add(fit: &mut GridFit, rows: &[Row]) {
    let (xs, ys): (Vec<f64>, Vec<i64>) = rows.iter().map(|row| (row.0, row.1)).unzip();
    let names: Vec<&str> = rows.iter().map(|row| row.2.as_str()).collect();
    fit.update(&[Column::new(&xs), Column::new(&ys), Column::text(&names)]).unwrap();
}

#[test]
fn the_grid_depends_on_the_rows_alone() {
    let mut rng = rng(1);
    let odd = [f64::NAN, f64::INFINITY, 0.0, -0.0];
    let mut row = |i: usize| {
        (odd.get(i % 100).copied().unwrap_or(rng.random()), rng.random_range(-9..900), format!("n{}", i % 5000))
    };
    let mut rows: Vec<Row> = (0..40_000).map(&mut row).collect();
    rows.extend_from_within(..10_000);
    for options in [GridOptions::new(3), GridOptions::new(3).scale(Scale::Rank).bounds(1, 0, 500.5).name(2, "name")] {
        let mut whole = GridFit::new(&options).unwrap();
        add(&mut whole, &rows);
        for partitions in [1, 2, 7] {
            rows.shuffle(&mut rng);
            let mut fits = vec![GridFit::new(&options).unwrap(); partitions + 1];
            for batch in rows.chunks(rng.random_range(1..3000)) {
                add(&mut fits[rng.random_range(0..partitions)], batch);
            }
            fits.shuffle(&mut rng);
            let mut merged = fits.pop().unwrap();
            for fit in fits {
                #[cfg(feature = "serde")]
                let fit = GridFit::from_json(&fit.to_json()).unwrap();
                merged.merge(&fit).unwrap();
            }
            assert!(merged.finish().unwrap() == whole.finish().unwrap(), "{partitions} partitions");
        }
    }
}

#[test]
fn widths_may_differ_between_batches_but_kinds_may_not() {
    let options = GridOptions::new(1).scale(Scale::Rank);
    let values: Vec<i32> = (0..30_000).collect();
    let mut fit = GridFit::new(&options).unwrap();
    fit.update(&[Column::new(&Vec::from_iter(0..10_000u16))]).unwrap();
    fit.update(&[Column::new(&Vec::from_iter(10_000..30_000i128))]).unwrap();
    let error = fit.update(&[Column::new(&[1e9])]).unwrap_err();
    assert!(error.to_string().starts_with("axis 0: one batch holds integer and another float64"));
    assert!(fit.finish() == Grid::fit(&[Column::new(&values)], &options));
    assert!(fit.merge(&GridFit::new(&options.bits(5)).unwrap()).is_err());
}

#[test]
fn given_bounds_need_no_rows() {
    let fit = GridFit::new(&GridOptions::new(1).bits(4).bounds(0, 0, 1)).unwrap();
    assert!(!fit.needs_rows());
    // Whole bounds must not make the axis round to whole numbers.
    assert_eq!(cells(&fit.finish().unwrap(), &Column::new(&[0.1, 0.3, 0.99])), [1, 4, 15]);

    let far = 1i64 << 60;
    let grid = GridFit::new(&GridOptions::new(1).bits(2).bounds(0, far, far + 3)).unwrap().finish().unwrap();
    assert_eq!(cells(&grid, &Column::new(&[far, far + 1, far + 2, far + 3])), [0, 1, 2, 3]);

    let needs_rows = |options| GridFit::new(&options).unwrap().needs_rows();
    assert!(needs_rows(GridOptions::new(2).bounds(0, 0, 1)));
    assert!(needs_rows(GridOptions::new(1).bounds(0, 0, 1).scale(Scale::Rank)));
    assert!(!needs_rows(GridOptions::new(2).scale(Scale::None)));
}

#[test]
fn values_outside_given_bounds_are_clamped_and_counted() {
    let columns = [Column::new(&[-5, 0, 3, 10, 11, 99])];
    for scale in [Scale::Linear, Scale::Rank] {
        let grid = Grid::fit(&columns, &GridOptions::new(1).bits(8).scale(scale).bounds(0, 0.0, 10)).unwrap();
        assert_eq!(grid.axes()[0].bounds(), (Value::Int(0), Value::Int(10)));
        let (keys, report) = keys_and_report(&grid, &columns);
        assert_eq!((keys[0], keys[4], keys[5], report.clamped), (Some(0), Some(255), Some(255), 3));
    }
}

#[test]
fn bad_options_name_their_cause() {
    let one = || GridOptions::new(1);
    let (numbers, text) = ([Column::new(&[1])], [Column::text(&["a"])]);
    let cases = [
        (one().bits(65), &numbers, "bits 1 to 64"),
        (GridOptions::new(0), &numbers, "dims must be 1 to 1024"),
        (GridOptions::new(usize::MAX), &numbers, "dims must be 1 to 1024"),
        (one().axis_scale(3, Scale::Rank), &numbers, "axis 3: there are only 1 axes"),
        (one().bounds(0, 2, 1.5), &numbers, "inverted: 2 is above 1.5"),
        (one().bounds(0, 0, f64::INFINITY), &numbers, "must be finite"),
        (one().bounds(0, f64::NAN, 1), &numbers, "must be finite"),
        (one().bounds(0, 0, 1).scale(Scale::None), &numbers, "bounds need linear or rank"),
        (one().bounds(0, "a", "b"), &numbers, "cannot be compared with text"),
        (one().bounds(0, 0, "b"), &numbers, "cannot be compared with text"),
        (one().scale(Scale::Linear), &text, "text needs the scale rank"),
        (one().scale(Scale::None), &text, "text needs the scale rank"),
    ];
    for (options, columns, cause) in cases {
        let error = Grid::fit(columns, &options).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    assert_eq!(Grid::fit(&[], &one()), Err(Error::ColumnCount { expected: 1, found: 0 }));
}

#[test]
fn values_parse_and_print_exactly() {
    for text in ["-12", "1.50", "-0.05", "1e-7", "inf", "170141183460469231731687303715884105727"] {
        assert_eq!(text.parse::<Value>().unwrap().to_string(), text);
    }
    assert_eq!(" -.5 ".parse(), Ok(Value::Decimal { digits: -5, scale: 1 }));
    assert_eq!("1.5e3".parse(), Ok(Value::Float(1500.0)));
    assert!(["", "1,5", ".-5", "x"].iter().all(|text| text.parse::<Value>().is_err()));
    assert_eq!(Value::Decimal { digits: 12, scale: -2 }.to_string(), "1200");
    assert_eq!(Value::Timestamp(951_782_400_000_000_000).to_string(), "2000-02-29");
    assert_eq!(Value::Timestamp(-1_000_000).to_string(), "1969-12-31T23:59:59.999");
    assert_eq!(ValueType::Decimal(2).to_string(), "decimal(2)");
}
