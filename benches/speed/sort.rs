//! `argsort` against the standard library's `sort_unstable` on (key, index) pairs.
//!
//! Both sides start from a slice of keys and allocate what they need. The rival has the smallest index that fits,
//! and is not charged for reading the order out of its pairs.

use std::hint::black_box;

use hcurve::{Column, Grid, GridOptions, Key};

use crate::input::{longitudes, random};
use crate::timing::{heading, race_on, ratio_row};

const ROWS: usize = 10_000_000;

/// A key from its row and a random word.
type Pattern<'a> = &'a dyn Fn(u64, u64) -> u64;

fn sorted_pairs<K: Copy + Ord>(keys: &[K]) -> Vec<(K, u32)> {
    let mut pairs: Vec<(K, u32)> = keys.iter().copied().zip(0..keys.len() as u32).collect();
    pairs.sort_unstable();
    pairs
}

/// Rows that rise strictly by (key, row) are the one stable order.
fn check<K: Ord>(keys: &[K], order: &[usize]) {
    assert!(order.len() == keys.len() && order.is_sorted_by(|&a, &b| (&keys[a], a) < (&keys[b], b)));
}

fn compare<K: Key>(name: &str, keys: &[K]) {
    check(keys, &hcurve::argsort(keys));
    let (rival, ours) =
        (|_: &mut ()| _ = black_box(sorted_pairs(keys)), |_: &mut ()| _ = black_box(hcurve::argsort(keys)));
    ratio_row(name, race_on(keys.len(), &mut (), rival, ours));
}

pub fn run() {
    heading("argsort of 10^7 keys", &["Keys", "`sort_unstable`", "hcurve", "Times as fast"]);
    widths();
    patterns();
    from_values();
}

fn widths() {
    compare("u32", &random(1, ROWS, |x| x as u32));
    compare("u64", &random(2, ROWS, |x| x));
    compare("u128", &random(3, ROWS, |x| u128::from(x) * u128::from(x.swap_bytes()) + (u128::from(x) << 64)));

    let keys: Vec<[u8; 24]> = random(4, ROWS, |x| bytemuck::cast([x, !x, x.swap_bytes()]));
    let ours = || hcurve::argsort_bytes(keys.as_flattened(), 24).unwrap();
    check(&keys, &ours());
    ratio_row("24 bytes", race_on(ROWS, &mut (), |()| _ = black_box(sorted_pairs(&keys)), |()| _ = black_box(ours())));
}

fn patterns() {
    let scramble = |x: u64| x.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let patterns: [(&str, Pattern); 8] = [
        ("equal", &|_, _| 42),
        ("sorted", &|row, _| row << 30),
        ("reversed", &|row, _| !row << 30),
        ("sorted, but for 1%", &|row, x| if x % 100 == 0 { x >> 11 } else { row << 30 }),
        ("skewed: 100 distinct", &|_, x| scramble(x % 100)),
        ("skewed: 90% equal", &|_, x| if x % 10 == 0 { x } else { 1 << 40 }),
        ("skewed: every magnitude", &|_, x| x >> (x % 64)),
        ("skewed: 5 tight clusters", &|_, x| scramble(x % 5) ^ (x >> 32)),
    ];
    for (name, key) in patterns {
        let mut rows = 0..;
        compare(name, &random(5, ROWS, |x| key(rows.next().unwrap(), x)));
    }
}

fn from_values() {
    heading("10^7 points of two f64", &["Work", "One thread", "Pool", "Times as fast"]);
    let points = longitudes(6, 2 * ROWS);
    let (columns, options) = (Column::from_rows(&points, 2).unwrap(), GridOptions::new(2));
    let (mut keys, mut order) = (vec![0u64; ROWS], vec![0; ROWS]);
    Grid::fit(&columns, &options).unwrap().encode(&columns, &mut keys).unwrap();
    let one = |order: &mut Vec<u64>| _ = Grid::fit(&columns, &options).unwrap().argsort_into(&columns, order).unwrap();
    let pool = |order: &mut Vec<u64>| {
        _ = Grid::par_fit(&columns, &options).unwrap().par_argsort_into(&columns, order).unwrap()
    };
    let expected = hcurve::par_argsort(&keys);
    check(&keys, &expected);
    for sort in [&one as &dyn Fn(&mut Vec<u64>), &pool] {
        order.fill(0);
        sort(&mut order);
        assert!(order.iter().map(|&row| row as usize).eq(expected.iter().copied()));
    }
    ratio_row("Fit, encode and argsort", race_on(ROWS, &mut order, one, pool));
    let (one, pool) =
        (|_: &mut ()| _ = black_box(hcurve::argsort(&keys)), |_: &mut ()| _ = black_box(hcurve::par_argsort(&keys)));
    ratio_row("argsort alone", race_on(ROWS, &mut (), one, pool));
}
