//! The fused encode against cells and the curve, and its errors.

use hcurve::{Column, Curve, CurveKind, Error, Grid, GridOptions, Scale, Value, ValueType};

use crate::{keys_and_report, stable_order, uniform};

#[test]
fn keys_are_those_of_the_curve_on_the_cells() {
    let values: Vec<Vec<f64>> = (0..12).map(|seed| uniform(seed, 1300)).collect();
    for kind in [CurveKind::H, CurveKind::Hilbert, CurveKind::Z, CurveKind::Skilling] {
        for (dims, bits) in [(1, 64), (2, 31), (2, 32), (2, 64), (3, 21), (3, 40), (10, 6), (10, 20), (12, 10)] {
            let columns: Vec<Column> = values[..dims].iter().map(|values| Column::new(values)).collect();
            let grid = Grid::fit(&columns, &GridOptions::new(dims).curve(kind).bits(bits)).unwrap();
            let (curve, mut cells) = (Curve::new(kind, dims, bits).unwrap(), vec![vec![0u64; 1300]; dims]);
            grid.cells(&columns, &mut cells.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>()).unwrap();
            let cells: Vec<&[u64]> = cells.iter().map(Vec::as_slice).collect();

            let (mut found, mut expected) = (vec![0; 1300 * curve.key_bytes()], vec![0; 1300 * curve.key_bytes()]);
            grid.encode_bytes(&columns, &mut found, None).unwrap();
            curve.encode_bytes(&cells, &mut expected).unwrap();
            assert!(found == expected, "{kind} {dims} x {bits}");
            if curve.key_bits() <= 128 {
                let (mut found, mut expected) = (vec![0u128; 1300], vec![0u128; 1300]);
                grid.encode(&columns, &mut found).unwrap();
                curve.encode(&cells, &mut expected).unwrap();
                assert!(found == expected, "{kind} {dims} x {bits}");
            }
        }
    }
}

#[test]
fn batches_of_any_length_and_offset_match_single_rows() {
    let (xs, ys) = (uniform(1, 1100), uniform(2, 1100).iter().map(|&y| y as i32).collect::<Vec<_>>());
    let columns = |rows: std::ops::Range<usize>| [Column::new(&xs[rows.clone()]), Column::new(&ys[rows])];
    let grid = Grid::fit(&columns(0..100), &GridOptions::new(2)).unwrap();
    let single: Vec<_> = (0..1100).flat_map(|row| keys_and_report(&grid, &columns(row..row + 1)).0).collect();
    for rows in (0..=200).chain(510..515).chain(1022..1027) {
        for start in 0..9 {
            assert_eq!(keys_and_report(&grid, &columns(start..start + rows)).0, single[start..start + rows]);
        }
    }
}

#[test]
fn row_major_points_match_columns() {
    for dims in 1..=5 {
        let flat: Vec<f32> = uniform(3, 1200 * dims).iter().map(|&x| x as f32).collect();
        let split: Vec<Vec<f32>> = (0..dims).map(|axis| flat[axis..].iter().copied().step_by(dims).collect()).collect();
        let (rows, columns) =
            (Column::from_rows(&flat, dims).unwrap(), Vec::from_iter(split.iter().map(|x| Column::new(x))));
        let grid = Grid::fit(&rows, &GridOptions::new(dims)).unwrap();
        assert_eq!(grid, Grid::fit(&columns, &GridOptions::new(dims)).unwrap());
        assert_eq!(keys_and_report(&grid, &rows), keys_and_report(&grid, &columns));
    }
    assert!(matches!(Column::from_rows(&[1, 2, 3], 2), Err(Error::BufferLength { .. })));
    assert!(matches!(Column::from_rows(&[1, 2, 3], 0), Err(Error::InvalidShape { .. })));
}

#[test]
fn nulls_get_null_keys_and_sort_last() {
    // The value under the null must neither stretch the bounds nor count as clamped.
    let xs = Column::new(&[1e9, 0.0, f64::NAN, 1.0]).with_validity(&[false, true, true, true]).unwrap();
    let columns = [xs, Column::new(&[1, 0, 2, 1])];
    for bits in [31, 64] {
        let grid = Grid::fit(&columns, &GridOptions::new(2).bits(bits)).unwrap();
        assert_eq!(grid.axes()[0].bounds(), (0.0.into(), 1.0.into()));
        let (mut keys, mut valid) = ([7u128; 4], [false; 4]);
        let report = grid.encode_nullable(&columns, &mut keys, &mut valid).unwrap();
        assert_eq!((valid, keys[0], keys[2]), ([false, true, false, true], 0, 0));
        assert_eq!((report.rows, report.nulls, report.clamped), (4, 2, 0));
        assert_eq!(grid.encode(&columns, &mut keys), Err(Error::NullValue { row: 0, axis: 0 }));

        let mut order = [0; 4];
        assert_eq!(grid.argsort_into(&columns, &mut order), Ok(report));
        assert_eq!(order, [1, 3, 0, 2]);
    }
}

#[test]
fn values_go_straight_to_their_order() {
    let mut xs: Vec<f64> = uniform(4, 20_000).iter().map(|x| x.round()).collect();
    let ys: Vec<f64> = uniform(5, 20_000).iter().map(|y| y.round()).collect();
    for nulls in [0, 300] {
        xs.iter_mut().step_by(61).take(nulls).for_each(|x| *x = f64::NAN);
        let columns = [Column::new(&xs), Column::new(&ys)];
        for bits in [4, 31, 32, 50] {
            let grid = Grid::fit(&columns, &GridOptions::new(2).bits(bits)).unwrap();
            let (mut keys, mut valid, mut order) = (vec![0u128; 20_000], vec![true; 20_000], vec![0; 20_000]);
            grid.encode_nullable(&columns, &mut keys, &mut valid).unwrap();
            grid.argsort_into(&columns, &mut order).unwrap();
            let keys: Vec<_> = keys.into_iter().zip(valid).map(|(key, valid)| valid.then_some(key)).collect();
            assert!(order.iter().map(|&row| row as usize).eq(stable_order(&keys)), "{bits} bits, {nulls} nulls");
        }
    }
}

#[test]
fn the_error_names_the_first_row_and_then_the_first_axis() {
    let grid = Grid::unscaled(&Curve::h(3, 4).unwrap());
    let mut values = [vec![1.0; 2000], vec![1.0; 2000], vec![1.0; 2000]];
    let mut spoil = |axis: usize, row: usize, value| {
        values[axis][row] = value;
        grid.encode(&values.each_ref().map(|values| Column::new(values)), &mut [0u32; 2000]).unwrap_err()
    };
    assert_eq!(spoil(0, 1500, f64::NAN), Error::NullValue { row: 1500, axis: 0 });
    assert_eq!(
        spoil(2, 1400, 16.0),
        Error::ValueOutOfRange { row: 1400, axis: 2, value: Value::Float(16.0), limit: 15 }
    );
    assert_eq!(spoil(1, 1400, f64::NAN).offset_rows(10), Error::NullValue { row: 1410, axis: 1 });
}

#[test]
fn mismatched_arguments_are_refused() {
    let (two, three) = (Column::new(&[1, 2]), Column::new(&[1, 2, 3]));
    let columns = [two.clone(), two.clone()];
    let grid = Grid::fit(&columns, &GridOptions::new(2)).unwrap();
    assert_eq!(grid.encode(&columns[..1], &mut [0u64; 2]), Err(Error::ColumnCount { expected: 2, found: 1 }));
    assert_eq!(
        grid.encode(&[two.clone(), three], &mut [0u64; 2]),
        Err(Error::ColumnLength { axis: 1, expected: 2, found: 3 })
    );
    assert_eq!(grid.encode(&columns, &mut [0u32; 2]), Err(Error::KeyTypeTooNarrow { needed: 62, available: 32 }));
    assert!(matches!(grid.cells(&columns, &mut [&mut [0u16; 2], &mut [0; 2]]), Err(Error::CoordTypeTooNarrow { .. })));
    assert!(matches!(grid.encode_nullable(&columns, &mut [0u64; 2], &mut [true]), Err(Error::BufferLength { .. })));
    assert!(matches!(grid.encode_bytes(&columns, &mut [0; 15], None), Err(Error::BufferLength { .. })));
    assert!(matches!(grid.argsort_into(&columns, &mut [0; 3]), Err(Error::BufferLength { .. })));
    assert!(grid.with_curve(&Curve::h(2, 30).unwrap()).is_err());
    assert!(two.clone().with_validity(&[true]).is_err());
    assert!(two.with_type(ValueType::Text).is_err());
    assert!(Column::new(&[1.5]).with_type(ValueType::Decimal(2)).is_err());
}

#[test]
fn default_bits_keep_keys_below_two_to_the_63() {
    assert_eq!([1, 2, 3, 4, 7, 63, 64, 1024].map(Grid::default_bits), [63, 31, 21, 15, 9, 1, 1, 1]);
    assert_eq!(
        ["Linear", "rank", "none"].map(|name| name.parse::<Scale>().unwrap()),
        [Scale::Linear, Scale::Rank, Scale::None]
    );
    assert!("log".parse::<Scale>().unwrap_err().to_string().contains("use linear, rank or none"));
}
