//! Each scale keeps order, on awkward values too.

use std::collections::HashSet;

use hcurve::{Backend, Column, Crowding, Curve, Error, Grid, GridOptions, Scale, TimeUnit, Value, ValueType};
use rand::Rng;

use crate::{cells, keys_and_report, line, rises, rng, uniform};

const SCALES: [Scale; 2] = [Scale::Linear, Scale::Rank];
const BITS: [u32; 12] = [1, 2, 8, 16, 21, 31, 32, 33, 50, 51, 63, 64];

fn awkward_floats() -> Vec<f64> {
    let some = [0.0, 5e-324, 1e-323, f64::MIN_POSITIVE, 1e-280, 0.1, 1.0, 3.0, 1e15, 1e280, f64::MAX.next_down()];
    let mut values: Vec<f64> =
        some.iter().flat_map(|&x| [x.next_down(), x, x.next_up()]).flat_map(|x| [x, -x]).collect();
    values.extend([f64::NEG_INFINITY, f64::INFINITY]);
    values.sort_by(f64::total_cmp);
    values
}

#[test]
fn linear_cells_have_equal_width() {
    let grid = Grid::fit(&[Column::new(&[0.0])], &GridOptions::new(1).bits(2).bounds(0, 0, 8)).unwrap();
    let values = [0.0, 2f64.next_down(), 2.0, 3.9, 4.0, 6.0, 8.0];
    assert_eq!(cells(&grid, &Column::new(&values)), [0, 0, 1, 1, 2, 3, 3]);

    let integers: Vec<i16> = (-8..8).collect();
    let column = Column::new(&integers);
    assert_eq!(cells(&line(&column, Scale::Linear, 4), &column), Vec::from_iter(0..16));
    assert_eq!(cells(&line(&column, Scale::Linear, 2), &column), Vec::from_iter((0..16).map(|i| i / 4)));
}

#[test]
fn floats_keep_order_between_any_bounds() {
    let values = awkward_floats();
    let finite = &values[1..values.len() - 1];
    for (index, &lo) in finite.iter().enumerate() {
        for (&hi, bits) in finite[index..].iter().zip(BITS.into_iter().cycle().skip(index)) {
            for scale in SCALES {
                let grid = line(&Column::new(&[lo, hi]), scale, bits);
                let (found, report) = keys_and_report(&grid, &[Column::new(&values)]);
                let cell =
                    |x: f64| found[values.iter().position(|value| value.total_cmp(&x).is_eq()).unwrap()].unwrap();
                let case = format!("{scale} from {lo:e} to {hi:e} in {bits} bits");
                assert!(found.is_sorted(), "{case}");
                assert_eq!(cell(-0.0), cell(0.0), "{case}");
                assert_eq!((cell(f64::NEG_INFINITY), cell(f64::INFINITY)), (0, u64::MAX >> (64 - bits)), "{case}");
                assert_eq!(cell(lo) < cell(hi), lo < hi, "{case}");
                assert_eq!(report.clamped as usize, values.iter().filter(|&&x| x < lo || x > hi).count(), "{case}");
            }
        }
    }
}

#[test]
fn the_widest_float_span_has_zero_in_the_middle() {
    let column = Column::new(&[-f64::MAX, 0.0, f64::MAX]);
    assert_eq!(cells(&line(&column, Scale::Linear, 16), &column), [0, 1 << 15, 65535]);
}

/// A box of one value takes the scalar path, which the vector loops must match.
#[test]
fn every_backend_gives_the_cells_of_the_scalar_formula() {
    let mut values = uniform(1, 3000);
    values.extend(awkward_floats());
    values.extend((0..=2000).map(|i| f64::from(i) / 16.0 - 64.0).flat_map(|x| [x, x.next_down(), x.next_up()]));
    values[..3000].sort_by(f64::total_cmp);
    for bits in BITS {
        for (lo, hi) in [(-64.0, 64.0), (-99.9, 100.1), (0.1, 0.7), (-f64::MAX, f64::MAX), (0.0, 1e-310)] {
            let grid = Grid::fit(&[Column::new(&values)], &GridOptions::new(1).bits(bits).bounds(0, lo, hi)).unwrap();
            let point = |x: f64| [Some(Value::from(x))];
            let expected: Vec<u64> =
                values.iter().map(|&x| grid.cell_box(&point(x), &point(x)).unwrap().unwrap().lo[0]).collect();
            for backend in Backend::available() {
                let grid = grid.with_curve(&grid.curve().with_backend(backend).unwrap()).unwrap();
                assert!(cells(&grid, &Column::new(&values)) == expected, "{backend}: {lo} to {hi} in {bits} bits");
                let (keys, report) = keys_and_report(&grid, &[Column::new(&values)]);
                assert!(
                    keys.into_iter().flatten().eq(expected.iter().copied()),
                    "{backend}: {lo} to {hi} in {bits} bits"
                );
                assert_eq!(report.clamped as usize, values.iter().filter(|&&x| x < lo || x > hi).count());
            }
        }
    }
}

#[test]
fn fitted_bounds_ignore_infinities_and_nan() {
    let column = Column::new(&[f32::NEG_INFINITY, 1.0, f32::NAN, 3.0, f32::INFINITY]);
    for scale in SCALES {
        let grid = line(&column, scale, 8);
        assert_eq!(grid.axes()[0].bounds(), (1.0.into(), 3.0.into()));
        let (keys, report) = keys_and_report(&grid, std::slice::from_ref(&column));
        assert_eq!((keys[0], keys[2], keys[4]), (Some(0), None, Some(255)));
        assert_eq!((report.rows, report.nulls, report.clamped), (5, 1, 2));
    }
}

#[test]
fn extreme_integers_keep_order() {
    let signed = Column::new(&[i64::MIN, -1, 0, i64::MAX]);
    let unsigned = Column::new(&[0, (1 << 63) - 1, 1 << 63, u64::MAX]);
    let wide = Column::new(&[i128::MIN, -1, 0, i128::MAX]);
    for column in [signed, unsigned, wide] {
        for scale in SCALES {
            for bits in [2, 31, 64] {
                assert!(rises(&cells(&line(&column, scale, bits), &column)), "{column:?} {scale} {bits}");
            }
        }
    }
}

#[test]
fn ticks_in_a_narrow_span_stay_apart() {
    let nanos: Vec<i64> = (0..20_000).map(|tick| 1_800_000_000_000_000_000 + tick).collect();
    let column = Column::new(&nanos).with_type(ValueType::Timestamp(TimeUnit::Nanosecond)).unwrap();
    for scale in SCALES {
        assert!(rises(&cells(&line(&column, scale, 21), &column)), "{scale}");
    }
}

#[test]
fn integers_stay_apart_whenever_there_are_cells_enough() {
    let mut rng = rng(2);
    for bits in 2..=64 {
        let last = u64::MAX >> (64 - bits);
        for span in [last, last - 1, rng.random_range(2..=last)] {
            let middle = rng.random_range(0..span);
            let mut values = vec![0, 1, middle, middle + 1, span - 1, span];
            values.sort();
            values.dedup();
            let column = Column::new(&values);
            assert!(rises(&cells(&line(&column, Scale::Linear, bits), &column)), "0 to {span} in {bits} bits");
        }
    }
}

#[test]
fn constant_axes_single_rows_and_no_rows() {
    for scale in SCALES {
        let options = GridOptions::new(2).scale(scale);
        for rows in [3, 1, 0] {
            for constant in [Column::new(&[5; 3][..rows]), Column::new(&[5.0; 3][..rows])] {
                let columns = [constant, Column::new(&[1, 2, 3][..rows])];
                let (keys, report) = keys_and_report(&Grid::fit(&columns, &options).unwrap(), &columns);
                assert_eq!(keys.iter().flatten().collect::<HashSet<_>>().len(), rows);
                assert_eq!((report.rows, report.nulls, report.clamped), (rows as u64, 0, 0));
            }
        }
    }
}

/// The fullest of 16 equal stretches of an axis, as a multiple of an even share.
fn unevenness(cells: &[u64], bits: u32) -> f64 {
    let mut counts = [0; 16];
    cells.iter().for_each(|cell| counts[(cell >> (bits - 4)) as usize] += 16);
    f64::from(counts.into_iter().max().unwrap()) / cells.len() as f64
}

#[test]
fn rank_scaling_spreads_skewed_numbers() {
    let values: Vec<f64> = uniform(3, 100_000).iter().map(|x| (x / 4.0).exp()).collect();
    let column = Column::new(&values);
    assert!(unevenness(&cells(&line(&column, Scale::Linear, 20), &column), 20) > 14.0);
    assert!(unevenness(&cells(&line(&column, Scale::Rank, 20), &column), 20) < 1.15);
}

#[test]
fn rank_scaling_spreads_strings_with_a_long_common_start() {
    let names: Vec<String> = (0..1000).map(|i| format!("customer-id-{i:04}")).collect();
    let numbers: Vec<i32> = (0..1000).map(|i| i * 7919 % 1000).collect();
    let columns = [Column::text(&names), Column::new(&numbers)];
    let grid = Grid::fit(&columns, &GridOptions::new(2)).unwrap();
    assert_eq!([0, 1].map(|axis| grid.axes()[axis].scale()), [Scale::Rank, Scale::Linear]);
    let (mut first, mut second) = (vec![0u64; 1000], vec![0; 1000]);
    assert_eq!(grid.cells(&columns, &mut [&mut first, &mut second]).unwrap().clamped, 0);
    assert!(rises(&first));
    assert!(unevenness(&first, 31) < 1.1 && unevenness(&second, 31) < 1.1);
}

#[test]
fn any_byte_strings_keep_order() {
    let mut rng = rng(4);
    let mut random = |_| {
        let mut text = vec![b'a'; [0, 0, 7, 250][rng.random_range(0..4)]];
        text.extend((0..rng.random_range(0..12)).map(|_| [0, 1, b'a', 0x80, 0xff][rng.random_range(0..5)]));
        text
    };
    let (fitted, mut others): (Vec<_>, Vec<_>) =
        ((0..2000).map(&mut random).collect(), (0..5000).map(&mut random).collect());
    others.sort();
    for bits in BITS {
        assert!(cells(&line(&Column::text(&fitted), Scale::Rank, bits), &Column::text(&others)).is_sorted());
    }
}

#[test]
fn rare_categories_get_their_own_cell() {
    let kinds: Vec<&str> = (0..1000).map(|i| ["b", "c", "d"].get(i).copied().unwrap_or("a")).collect();
    let ids: Vec<u32> = (0..1000).collect();
    let grid = Grid::fit(&[Column::text(&kinds), Column::new(&ids)], &GridOptions::new(2).bits(2)).unwrap();
    let (mut found, mut other) = ([0u8; 4], [0; 4]);
    grid.cells(&[Column::text(&["a", "b", "c", "d"]), Column::new(&ids[..4])], &mut [&mut found, &mut other]).unwrap();
    assert_eq!(found, [0, 1, 2, 3]);
}

#[test]
fn an_outlier_crowds_linear_scaling_but_not_rank() {
    let town = |seed| uniform(seed, 50_000).iter().map(|x| 50.0 + x / 1e4).chain([1e6]).collect::<Vec<_>>();
    let (xs, ys) = (town(5), town(6));
    let columns = [Column::new(&xs), Column::new(&ys)];
    let count = |scale| {
        let grid = Grid::fit(&columns, &GridOptions::new(2).scale(scale)).unwrap();
        let (mut whole, mut half) = (Crowding::new(), Crowding::new());
        whole.update(&grid, &[Column::new(&xs[..30_000]), Column::new(&ys[..30_000])]).unwrap();
        half.update(&grid, &[Column::new(&xs[20_000..]), Column::new(&ys[20_000..])]).unwrap();
        whole.merge(&half);
        (whole, keys_and_report(&grid, &columns).0.into_iter().collect::<HashSet<_>>().len() as u64)
    };
    let (linear, distinct) = count(Scale::Linear);
    assert!(linear.is_crowded() && linear.cells() == distinct && linear.points().abs_diff(50_001) < 2500);
    let (rank, distinct) = count(Scale::Rank);
    assert!(!rank.is_crowded() && distinct == 50_001);
}

#[test]
fn repeated_points_and_nulls_are_not_crowding() {
    let values: Vec<f64> = (0..10_000).map(|i| if i % 7 == 0 { f64::NAN } else { f64::from(i % 10) }).collect();
    let (column, mut crowding) = (Column::new(&values), Crowding::new());
    assert!(!crowding.is_crowded());
    crowding.update(&line(&column, Scale::Linear, 8), &[column]).unwrap();
    assert_eq!((crowding.points(), crowding.cells(), crowding.is_crowded()), (10, 10, false));
}

#[test]
fn no_scaling_refuses_what_is_not_a_cell() {
    let grid = Grid::unscaled(&Curve::h(2, 4).unwrap());
    let good = Column::new(&[0u8, 15, 3]);
    let cases: [(Column, Value); 7] = [
        (Column::new(&[1i8, 2, -3]), (-3).into()),
        (Column::new(&[1i64, 2, 16]), 16.into()),
        (Column::new(&[1i64, 2, 1 << 32]), (1i64 << 32).into()),
        (Column::new(&[1, 2, u64::MAX]), u64::MAX.into()),
        (Column::new(&[1.0, 2.0, 2.5]), 2.5.into()),
        (Column::new(&[1.0, -0.0, f64::INFINITY]), f64::INFINITY.into()),
        (Column::new(&[10, 20, 25]).with_type(ValueType::Decimal(1)).unwrap(), Value::Decimal { digits: 25, scale: 1 }),
    ];
    for (column, value) in cases {
        let error = grid.encode(&[good.clone(), column], &mut [0u64; 3]).unwrap_err();
        assert!(
            error.to_string().starts_with(&format!("row 2, axis 1: coordinate {value} is out of range (limit 15)"))
        );
        assert_eq!(error, Error::ValueOutOfRange { row: 2, axis: 1, value, limit: 15 });
    }
    let widest = Grid::unscaled(&Curve::h(1, 64).unwrap());
    assert_eq!(cells(&widest, &Column::new(&[0, u64::MAX])), [0, u64::MAX]);
    assert!(widest.encode(&[Column::new(&[-1i64])], &mut [0u64]).is_err());
}
