//! One cell size for all linear axes.

use hcurve::{Column, Grid, GridFit, GridOptions, Scale, TimeUnit, Value, ValueType};

use crate::{keys_and_report, uniform};

fn fit(columns: &[Column], options: GridOptions) -> Grid {
    let grid = Grid::fit(columns, &options.same_scale(true)).unwrap();
    assert_eq!(keys_and_report(&grid, columns).1.clamped, 0);
    #[cfg(feature = "serde")]
    assert_eq!(Grid::from_json(&grid.to_json()).unwrap(), grid);
    grid
}

/// The bounds of each axis, as text.
fn bounds(columns: &[Column]) -> Vec<String> {
    let grid = fit(columns, GridOptions::new(columns.len()));
    grid.axes().iter().map(|axis| format!("{} to {}", axis.bounds().0, axis.bounds().1)).collect()
}

fn typed(ticks: &[i64], value_type: ValueType) -> Column<'_> {
    Column::new(ticks).with_type(value_type).unwrap()
}

#[test]
fn it_only_chooses_bounds() {
    let columns = [Column::new(&[-10.0, 90.0]), Column::new(&[5.0f32, 8.0]), Column::new(&[1.0, 1.0])];
    let by_hand = GridOptions::new(3).bounds(1, 5.0, 105.0).bounds(2, 1.0, 101.0);
    assert_eq!(fit(&columns, GridOptions::new(3)), Grid::fit(&columns, &by_hand).unwrap());
}

#[test]
fn ticks_count_by_their_length() {
    let (integers, cents) = (Column::new(&[0, 9]), typed(&[100, 1150], ValueType::Decimal(2)));
    assert_eq!(bounds(&[integers.clone(), Column::new(&[-3i8, -1])]), ["0 to 9", "-3 to 6"]);
    assert_eq!(bounds(&[integers.clone(), cents.clone()]), ["0 to 10", "1.00 to 11.99"]);
    assert_eq!(bounds(&[integers.clone(), Column::new(&[0.5, 1.0])]), ["0 to 9", "0.5 to 10.5"]);
    assert_eq!(bounds(&[integers, Column::new(&[0.0, 20.5])]), ["0 to 20", "0.0 to 21.0"]);
    assert_eq!(bounds(&[cents, Column::new(&[0.0, 1.0])]), ["1.00 to 11.50", "0.0 to 10.51"]);
    let far = 1u64 << 63;
    assert_eq!(bounds(&[Column::new(&[0, far + 1]), Column::new(&[1, 2])])[1], format!("1 to {}", far + 2));
}

#[test]
fn equal_steps_cross_equal_numbers_of_cells_whatever_the_type() {
    let columns = [Column::new(&[0, 3, 7]), Column::new(&[0.0, 3.0, 4.5]), typed(&[0, 30, 31], ValueType::Decimal(1))];
    let mut cells = [[0u32; 3]; 3];
    fit(&columns, GridOptions::new(3)).cells(&columns, &mut cells.each_mut().map(|axis| &mut axis[..])).unwrap();
    assert_eq!(cells.map(|axis| axis[1]), [3 << 18; 3]);
}

#[test]
fn numbers_and_times_get_a_scale_each() {
    let columns = [
        Column::new(&[0.0, 2.0]),
        typed(&[0, 1], ValueType::Timestamp(TimeUnit::Day)),
        Column::new(&[0.0, 1.0]),
        typed(&[0, 60], ValueType::Timestamp(TimeUnit::Second)),
    ];
    let expected = ["0.0 to 2.0", "1970-01-01 to 1970-01-02", "0.0 to 2.0", "1970-01-01 to 1970-01-02T23:59:59"];
    assert_eq!(bounds(&columns), expected);
}

#[test]
fn given_bounds_are_widened_and_other_scales_are_left_alone() {
    let values = uniform(1, 100);
    let small = Column::new(&[1; 100]);
    let columns = [small.clone(), Column::new(&values), small.clone(), small];
    let options =
        GridOptions::new(4).bounds(0, 0, 3).axis_scale(1, Scale::Rank).axis_scale(2, Scale::None).bounds(3, 0, 7);
    let (same, own) = (fit(&columns, options.clone()), Grid::fit(&columns, &options).unwrap());
    assert_eq!(same.axes()[0].bounds(), (Value::Int(0), Value::Int(7)));
    assert_eq!(same.axes()[1..], own.axes()[1..]);
}

#[test]
fn bounds_stay_finite_and_hold_the_data() {
    let floats = [[f64::MIN, f64::MAX], [0.0, f64::MAX], [f64::MAX; 2], [0.0, 5e-324], [1e300, 1e300], [f64::NAN; 2]];
    let integers = [[i128::MIN, i128::MAX], [i128::MAX; 2], [0, 0]];
    let cents = Column::new(&integers[0]).with_type(ValueType::Decimal(38)).unwrap();
    let all: Vec<Column> = floats
        .iter()
        .map(|ends| Column::new(ends))
        .chain(integers.iter().map(|ends| Column::new(ends)))
        .chain([cents])
        .collect();
    for a in &all {
        for b in &all {
            let grid = fit(&[a.clone(), b.clone()], GridOptions::new(2));
            let ends = grid.axes().iter().flat_map(|axis| <[Value; 2]>::from(axis.bounds()));
            assert!(ends.into_iter().all(|end| end.to_f64().unwrap().is_finite()));
        }
    }
}

#[test]
fn partitions_merge_before_the_bounds_are_widened() {
    let (xs, ys) = ([0.0, 1.0, 8.0, 9.0], [0.0, 0.5, 0.25, 0.75]);
    let options = GridOptions::new(2).same_scale(true);
    let mut whole = GridFit::new(&options).unwrap();
    for rows in [0..2, 2..4] {
        let mut part = GridFit::new(&options).unwrap();
        part.update(&[Column::new(&xs[rows.clone()]), Column::new(&ys[rows])]).unwrap();
        #[cfg(feature = "serde")]
        let part = GridFit::from_json(&part.to_json()).unwrap();
        whole.merge(&part).unwrap();
    }
    assert_eq!(whole.finish().unwrap(), fit(&[Column::new(&xs), Column::new(&ys)], options));
    assert!(whole.merge(&GridFit::new(&GridOptions::new(2)).unwrap()).is_err());
}

#[cfg(feature = "serde")]
#[test]
fn fits_of_both_formats_open() {
    let axes = r#""fits":[{"name":null,"scale":null,"bounds":null,"type":"integer","extent":["0","9"]},{"name":null,"scale":null,"bounds":null,"type":"integer","extent":["1","2"]}],"sample":[]}"#;
    let heads = [r#"{"format":1,"curve":"h","bits":31,"#, r#"{"format":2,"curve":"h","bits":31,"same_scale":true,"#];
    for (head, upper) in heads.into_iter().zip([2, 10]) {
        let fit = GridFit::from_json(&format!("{head}{axes}")).unwrap();
        let same_scale = upper == 10;
        assert_eq!(fit.to_json(), format!(r#"{{"format":2,"curve":"h","bits":31,"same_scale":{same_scale},{axes}"#));
        assert_eq!(fit.finish().unwrap().axes()[1].bounds(), (Value::Int(1), Value::Int(upper)));
    }
}
