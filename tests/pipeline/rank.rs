//! Rank scaling of whole blocks, which takes shortcuts, against the saved format's formulas.

use hcurve::{Backend, Column, Grid, Scale, Value};
use rand::Rng;

use crate::{cells, keys_and_report, line, rng, uniform};

/// Fits to `sample`, and checks that `values` get the cells that they get one at a time, as the sides of a box.
fn check(sample: &Column, values: &Column) {
    for bits in [3, 31, 64] {
        let grid = line(sample, Scale::Rank, bits);
        let (lo, hi) = grid.axes()[0].bounds();
        let alone = |value: Value| grid.cell_box(&[Some(value)], &[None]).unwrap().unwrap().lo[0];
        let expected: Vec<Option<u64>> = (0..values.len()).map(|row| values.value(row).map(alone)).collect();
        let outside = (0..values.len()).flat_map(|row| values.value(row)).filter(|value| match (value, &lo, &hi) {
            (Value::Int(value), Value::Int(lo), Value::Int(hi)) => !(lo..=hi).contains(&value),
            _ => value.to_f64() < lo.to_f64() || value.to_f64() > hi.to_f64(),
        });
        let clamped = outside.count() as u64;
        for backend in [Backend::Portable, Backend::best()] {
            let grid = grid.with_curve(&grid.curve().with_backend(backend).unwrap()).unwrap();
            let (keys, report) = keys_and_report(&grid, std::slice::from_ref(values));
            assert!(keys == expected && report.clamped == clamped, "{bits} bits on {backend}, {lo} to {hi}");
        }
    }
}

#[test]
fn floats_of_any_spread_get_the_formulas_cells() {
    let spreads: [fn(f64) -> f64; 7] = [
        |x| x,
        |x| (7.0 * x).exp(),
        |x| x.signum() * (f64::MAX - x.abs() * 1e300),
        |x| x * 5e-324,
        |x| (x / 30.0).round() + x * 1e-9,
        |x| (x / 50.0).round(),
        |_| f64::MAX,
    ];
    for spread in spreads {
        let sample: Vec<f64> = uniform(1, 700).into_iter().map(spread).collect();
        let mut values: Vec<f64> = sample.iter().flat_map(|&x| [x, x.next_up(), x.next_down()]).collect();
        values.extend([0.0, -0.0, f64::NAN, -f64::NAN, f64::INFINITY, f64::NEG_INFINITY, f64::MIN, f64::MAX]);
        check(&Column::new(&sample), &Column::new(&values));
    }
}

#[test]
fn integers_of_any_spread_get_the_formulas_cells() {
    let spreads: [fn(i64) -> i64; 6] =
        [|x| x, |x| x >> 40, |x| x >> (x & 63), |x| x % 3, |x| i64::MAX - (x & 1023), |x| x.signum() << 63];
    for spread in spreads {
        let mut rng = rng(2);
        let sample: Vec<i64> = (0..700).map(|_| spread(rng.random())).collect();
        let mut values: Vec<i64> = sample.iter().flat_map(|&x| [x, x.wrapping_add(1), x.wrapping_sub(1)]).collect();
        values.extend([0, i64::MIN, i64::MAX]);
        check(&Column::new(&sample), &Column::new(&values));
    }
}

/// The cell of a string by docs/grid.md, for a grid fitted to so few strings that each is a knot.
fn text_cell(grid: &Grid, knots: &[(Vec<u8>, u64)], text: &[u8]) -> u64 {
    let after = knots.partition_point(|(knot, _)| knot.as_slice() <= text);
    let Some((lo, first)) = after.checked_sub(1).map(|knot| &knots[knot]) else { return 0 };
    let Some((hi, last)) = knots.get(after) else {
        return if text == lo { *first } else { (1 << grid.curve().bits()) - 1 };
    };
    let shared = lo.iter().zip(hi).take_while(|(a, b)| a == b).count();
    let word = |text: &[u8]| (shared..shared + 8).fold(0, |word, i| word << 8 | u128::from(*text.get(i).unwrap_or(&0)));
    let share = (u128::MAX / (word(hi) - word(lo) + 1)).wrapping_add(1);
    first + ((((word(text) - word(lo)).wrapping_mul(share) >> 64) * u128::from(last - first)) >> 64) as u64
}

#[test]
fn strings_with_common_starts_and_zero_bytes_get_the_formulas_cells() {
    let mut rng = rng(3);
    for starts in [&[""][..], &["customer-0"], &["a", "https://www.example.org/", "https://www.example.org/maps/"]] {
        let text = |_| {
            let (start, length) = (starts[rng.random_range(0..starts.len())], rng.random_range(0..12));
            start.bytes().chain((0..length).map(|_| [0, 0, b'm', 255][rng.random_range(0..4)])).collect()
        };
        let mut values: Vec<Vec<u8>> = (0..3000).map(text).collect();
        values.extend(["", "customer", "customer-1", "z"].map(Into::into));
        let sample = Column::text(&values[..200]);
        let grid = line(&sample, Scale::Rank, 40);
        let mut knots: Vec<_> = values.iter().cloned().zip(cells(&grid, &sample)).collect();
        knots.sort();
        knots.dedup();
        assert!(
            cells(&grid, &Column::text(&values))
                .into_iter()
                .eq(values.iter().map(|text| text_cell(&grid, &knots, text)))
        );
    }
}
