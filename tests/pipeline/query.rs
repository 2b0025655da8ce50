//! Boxes of values to cells and key ranges, and cells back to values.

use hcurve::{Column, Curve, CurveKind, Error, Grid, GridOptions, Scale, TimeUnit, Value, ValueType};
use rand::Rng;

use crate::{cells, keys_and_report, line, rng, uniform};

fn cell_span(grid: &Grid, lo: Option<Value>, hi: Option<Value>) -> Option<(u64, u64)> {
    grid.cell_box(&[lo], &[hi]).unwrap().map(|cells| (cells.lo[0], cells.hi[0]))
}

#[test]
fn ranges_lose_no_row() {
    let (xs, ys) = (uniform(1, 3000), uniform(2, 3000).iter().map(|&y| y as i32).collect::<Vec<_>>());
    let columns = [Column::new(&xs), Column::new(&ys)];
    let mut rng = rng(3);
    for kind in [CurveKind::H, CurveKind::Hilbert, CurveKind::Z, CurveKind::Skilling] {
        for (scale, bits) in [(Scale::Linear, 5), (Scale::Linear, 31), (Scale::Rank, 31)] {
            // Fitted to a few rows, so that many others are clamped.
            let few = [Column::new(&xs[..20]), Column::new(&ys[..20])];
            let grid = Grid::fit(&few, &GridOptions::new(2).curve(kind).scale(scale).bits(bits)).unwrap();
            let keys: Vec<u64> = keys_and_report(&grid, &columns).0.into_iter().flatten().collect();
            let (mut wanted, mut read) = (0, 0);
            for _ in 0..40 {
                let row = rng.random_range(0..3000);
                let (x, y) = (xs[row], f64::from(ys[row]) - [0.0, 0.5, 0.3][row % 3]);
                let (lo, hi) = ([x.into(), y.into()], [Value::Int(x as i128 + 30), (y + 30.0).into()]);
                let ranges = grid.ranges::<u64>(&lo.map(Some), &hi.map(Some), 32).unwrap();
                for row in 0..3000 {
                    let inside = (x..=x.trunc() + 30.0).contains(&xs[row]) && (y..=y + 30.0).contains(&ys[row].into());
                    let selected = ranges.iter().any(|range| range.contains(&keys[row]));
                    assert!(selected || !inside, "{kind} {scale} {bits}: row {row} is lost");
                    (wanted, read) = (wanted + usize::from(inside), read + usize::from(selected));
                }
            }
            assert!(wanted > 1000 && read < 3 * wanted, "{kind} {scale} {bits}: read {read} rows for {wanted}");
        }
    }
}

#[test]
fn sides_may_be_open_infinite_or_beyond_the_bounds() {
    for column in [Column::new(&[0, 15]), Column::new(&[0.0, 15.0])] {
        let grid = line(&column, Scale::Linear, 4);
        assert_eq!(cell_span(&grid, None, None), Some((0, 15)));
        assert_eq!(cell_span(&grid, Some(f64::NEG_INFINITY.into()), Some(3.into())), Some((0, 3)));
        assert_eq!(cell_span(&grid, Some("7.00".parse().unwrap()), Some(f64::INFINITY.into())), Some((7, 15)));
        assert_eq!(cell_span(&grid, Some(99.into()), Some(i128::MAX.into())), Some((15, 15)));
        assert_eq!(cell_span(&grid, None, Some((-1e300).into())), Some((0, 0)));
    }
    let unscaled = Grid::unscaled(&Curve::h(1, 4).unwrap());
    assert_eq!(cell_span(&unscaled, Some((-5).into()), Some(99.5.into())), Some((0, 15)));
    assert_eq!(cell_span(&unscaled, Some(16.into()), None), None);
    assert_eq!(unscaled.ranges::<u64>(&[None], &[Some((-1).into())], 4), Ok(Vec::new()));
}

#[test]
fn a_side_rounded_to_the_column_type_still_holds_its_row() {
    let singles = Column::new(&[0.0f32, 0.1, 0.7, 1.0]);
    let decimals = Column::new(&[0, 29, 57, 100]).with_type(ValueType::Decimal(2)).unwrap();
    let fine = [0, 29, 57, 100].map(|cents| cents * 10i128.pow(16));
    let fine = Column::new(&fine).with_type(ValueType::Decimal(18)).unwrap();
    for (column, sides) in [(singles, [0.1, 0.7]), (decimals, [0.29, 0.57]), (fine, [0.29, 0.57])] {
        let grid = line(&column, Scale::Linear, 63);
        for (side, cell) in sides.into_iter().zip(&cells(&grid, &column)[1..]) {
            let (lo, hi) = cell_span(&grid, Some(side.into()), Some(side.into())).unwrap();
            assert!((lo..=hi).contains(cell), "{column:?} at {side}");
        }
    }
}

#[test]
fn bad_boxes_are_refused() {
    let grid = line(&Column::new(&[0.0, 1.0]), Scale::Linear, 4);
    let error = |lo: Value, hi: Value| grid.cell_box(&[Some(lo)], &[Some(hi)]).unwrap_err().to_string();
    assert_eq!(error(0.51.into(), 0.5.into()), "axis 0: the box is inverted: 0.51 is above 0.5");
    assert_eq!(error(f64::NAN.into(), 1.into()), "axis 0: a side of the box is NaN");
    assert!(error(0.into(), "1".into()).contains("cannot be compared with text"));
    assert_eq!(grid.cell_box(&[None], &[]), Err(Error::ColumnCount { expected: 1, found: 0 }));
}

#[test]
fn a_cell_covers_exactly_its_values() {
    let floats: Vec<f64> = uniform(4, 600).iter().map(|x| x.powi(5)).collect();
    let ints: Vec<i64> = floats.iter().map(|&x| (x * 9e8) as i64).collect();
    let columns = [
        Column::new(&floats),
        Column::new(&ints),
        Column::new(&[-f64::MAX, -1e-320, 0.0, f64::MAX]),
        Column::new(&[i128::MIN, 0, i128::MAX]),
        Column::new(&[3, 4, 9]),
        Column::new(&[2.5]),
    ];
    let step = |value: &Value, up: bool| match *value {
        Value::Float(x) => Value::Float(if up { x.next_up() } else { x.next_down() }),
        Value::Int(x) => Value::Int(if up { x + 1 } else { x - 1 }),
        _ => unreachable!(),
    };
    for column in &columns {
        for (scale, bits) in
            [Scale::Linear, Scale::Rank].into_iter().flat_map(|scale| [1, 6, 31, 64].map(|bits| (scale, bits)))
        {
            let grid = line(column, scale, bits);
            let (axis, cell_of) = (&grid.axes()[0], |value| cell_span(&grid, Some(value), None).unwrap().0);
            for cell in cells(&grid, column) {
                let (first, last) = axis.values(cell).unwrap().into_inner();
                assert!(first == axis.bounds().0 || cell_of(step(&first, false)) < cell);
                assert!(last == axis.bounds().1 || cell_of(step(&last, true)) > cell);
                assert_eq!([first, axis.centre(cell), last].map(cell_of), [cell; 3], "{column:?} {scale} {bits}");
            }
        }
    }
}

#[test]
fn centres_and_empty_cells() {
    let floats = line(&Column::new(&[0.0, 8.0]), Scale::Linear, 2);
    assert_eq!([0, 3].map(|cell| floats.axes()[0].centre(cell)), [1.0.into(), 7.0.into()]);
    assert_eq!(floats.axes()[0].values(4), None);

    let flags = line(&Column::new(&[false, true]), Scale::Linear, 2);
    assert_eq!([0, 1, 2, 3].map(|cell| flags.axes()[0].values(cell).is_some()), [true, false, true, false]);
    assert_eq!([0, 1, 2, 3].map(|cell| flags.axes()[0].centre(cell)), [0, 1, 1, 1].map(Value::Int));

    let dates = line(&Column::new(&[0, 5]).with_type(ValueType::Timestamp(TimeUnit::Day)).unwrap(), Scale::Linear, 1);
    assert_eq!(dates.axes()[0].centre(1).to_string(), "1970-01-05");
}

#[test]
fn text_cells_are_enclosed_by_strings_of_the_fit() {
    let names: Vec<String> = (0..2000).map(|i| format!("n{i}")).collect();
    let grid = line(&Column::text(&names), Scale::Rank, 12);
    for (name, cell) in names.iter().zip(cells(&grid, &Column::text(&names))) {
        let (first, last) = grid.axes()[0].values(cell).unwrap().into_inner();
        assert!((first.to_string()..=last.to_string()).contains(name));
        assert_eq!(cell_span(&grid, Some(name.as_str().into()), None), Some((cell, 4095)));
    }
    let few = Column::text(&["Lima", "Oslo", "Pune"]);
    let grid = line(&few, Scale::Rank, 31);
    assert_eq!(grid.axes()[0].centre(cells(&grid, &few)[1]), "Oslo".into());
}
