//! Fitting and the fused encode, against loops that only move the same memory.

use std::hint::black_box;

use hcurve::{Column, Grid, GridOptions, Scale, Value};

use crate::input::{KINDS, longitudes, random};
use crate::timing::{figure, heading, race, race_on, ratio_row, row};

fn only_read_and_write(xs: &[f64], ys: &[f64], keys: &mut [u64]) {
    for ((key, x), y) in keys.iter_mut().zip(xs).zip(ys) {
        *key = x.to_bits() ^ y.to_bits();
    }
}

fn only_read(xs: &[f64], ys: &[f64]) -> u64 {
    xs.iter().zip(ys).fold(0, |all, (x, y)| all ^ x.to_bits() ^ y.to_bits())
}

/// Encodes, and checks a spread of rows against the calls for one point.
fn check(grid: &Grid, columns: &[Column], keys: &mut [u64]) {
    grid.encode(columns, keys).unwrap();
    for row in (0..keys.len()).step_by(1009) {
        let point: Vec<Option<Value>> = columns.iter().map(|column| column.value(row)).collect();
        let cells = grid.cell_box(&point, &point).unwrap().unwrap();
        assert_eq!(grid.curve().encode_point(&cells.lo), Ok(keys[row]));
    }
}

pub fn run() {
    fused();
    steps();
    scales();
}

fn fused() {
    const ROWS: usize = 1 << 24;
    heading("Two f64 columns, 2^24 rows", &["Work", "hcurve", "Bare loop", "Times as long"]);
    let (xs, ys, mut keys) = (longitudes(1, ROWS), longitudes(2, ROWS), vec![0u64; ROWS]);
    let columns = [Column::new(&xs), Column::new(&ys)];
    for bits in [31, 32] {
        let grid = Grid::fit(&columns, &GridOptions::new(2).bits(bits)).unwrap();
        check(&grid, &columns, &mut keys);
        let encode = |keys: &mut Vec<u64>| _ = grid.encode(&columns, keys).unwrap();
        let times = race_on(ROWS, &mut keys, encode, |keys| only_read_and_write(&xs, &ys, black_box(keys)));
        ratio_row(&format!("Encode, linear, {bits} bits"), times);
    }
    let fit = || Grid::fit(&columns, &GridOptions::new(2)).unwrap();
    assert_eq!(fit().axes()[1].bounds().0, ys.iter().copied().fold(f64::MAX, f64::min).into());
    let times = race_on(ROWS, &mut (), |()| _ = black_box(fit()), |()| _ = black_box(only_read(&xs, &ys)));
    ratio_row("Fit, linear", times);
}

/// What comes before the curve, against the curve itself. The cloud stays in the cache.
fn steps() {
    const ROWS: usize = 1 << 14;
    heading("16,384 rows of three f32", &["Curve", "Fit", "Scale and encode", "Encode ready cells"]);
    let points = random(1, 3 * ROWS, |x| x as f32);
    let (columns, mut cells) = (Column::from_rows(&points, 3).unwrap(), [(); 3].map(|()| vec![0u32; ROWS]));
    for kind in KINDS {
        let fit = || Grid::fit(&columns, &GridOptions::new(3).curve(kind)).unwrap();
        let (grid, mut keys, mut same) = (fit(), vec![0u64; ROWS], vec![0u64; ROWS]);
        check(&grid, &columns, &mut keys);
        grid.cells(&columns, &mut cells.each_mut().map(Vec::as_mut_slice)).unwrap();
        let (mut fused, mut bare) = (
            || _ = grid.encode(&columns, &mut keys).unwrap(),
            || grid.curve().encode(&cells.each_ref().map(Vec::as_slice), &mut same).unwrap(),
        );
        row(&kind.to_string(), race(ROWS, [&mut || _ = black_box(fit()), &mut fused, &mut bare]).map(figure));
    }
}

fn scales() {
    const ROWS: usize = 1 << 22;
    heading("Two columns of other kinds, 2^22 rows", &["Columns", "Encode", "Fit"]);
    let (floats, ints) = (longitudes(3, 2 * ROWS), random(4, 2 * ROWS, |x| (x >> 33) as i64));
    let names = random(5, ROWS / 4, |x| format!("customer-{:012}", x >> 30));
    let [floats_apart, ints_apart] =
        [floats.chunks(ROWS).map(Column::new).collect::<Vec<_>>(), ints.chunks(ROWS).map(Column::new).collect()];
    let cases = [
        ("f64, row-major, linear", Column::from_rows(&floats, 2).unwrap(), Scale::Linear),
        ("f64, rank", floats_apart, Scale::Rank),
        ("i64, none", ints_apart.clone(), Scale::None),
        ("i64, linear", ints_apart.clone(), Scale::Linear),
        ("i64, rank", ints_apart, Scale::Rank),
        ("strings, rank (2^19 rows)", names.chunks(ROWS / 8).map(Column::text).collect(), Scale::Rank),
    ];
    for (name, columns, scale) in cases {
        let fit = || Grid::fit(&columns, &GridOptions::new(2).scale(scale)).unwrap();
        let (grid, mut keys) = (fit(), vec![0u64; columns[0].len()]);
        check(&grid, &columns, &mut keys);
        let encode = |keys: &mut Vec<u64>| _ = grid.encode(&columns, keys).unwrap();
        row(name, race_on(keys.len(), &mut keys, encode, |_| _ = black_box(fit())).map(figure));
    }
}
