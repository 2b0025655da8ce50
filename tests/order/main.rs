//! Every backend against a plain stable sort, on both sides of each size at which the sort or the tiles change their
//! way.
//!
//! The tests are small enough to run under emulation.

use hcurve::layout::Layout;
use hcurve::{Backend, Column, Curve, Grid, GridOptions, Scale};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

/// The backends of this processor, which must include those that `HCURVE_REQUIRE_BACKENDS` names.
fn backends() -> Vec<Backend> {
    let available = Backend::available();
    for name in std::env::var("HCURVE_REQUIRE_BACKENDS").unwrap_or("scalar".into()).split(',') {
        assert!(available.iter().any(|backend| backend.to_string() == name), "the {name} backend is missing");
    }
    // An emulator is there for its best backend alone, and is slow.
    if std::env::var_os("HCURVE_EMULATED").is_some() { vec![Backend::best()] } else { available }
}

/// Makes a key from its row and a random word.
type Pattern = (&'static str, fn(u64, u64) -> u64);

fn scramble(word: u64) -> u64 {
    word.wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// The first four also go through the long inputs.
const PATTERNS: [Pattern; 12] = [
    ("random", |_, x| x),
    ("towns", |_, x| scramble(300 >> (x % 9)).wrapping_add(x >> (20 + x % 9 * 4))),
    ("every magnitude", |_, x| x >> (x % 64)),
    ("mostly equal", |_, x| if x % 10 == 0 { x } else { 1 << 40 }),
    ("few values", |_, x| scramble(x % 7)),
    ("the ends of the type", |_, x| [0, 1, u64::MAX - 1, u64::MAX][x as usize % 4]),
    ("close pairs", |row, x| scramble(row / 2) ^ x >> 62),
    ("equal", |_, _| 42),
    ("sorted but for a few", |row, x| if x % 100 == 0 { x >> 11 } else { row << 30 }),
    ("reversed with ties", |row, _| !(row / 3) << 30),
    ("organ pipes", |row, _| row.min(1000u64.wrapping_sub(row)) << 20),
    // These fool the probes, which lie in the middles of even stretches.
    ("periodic", |row, x| if row % 32 == 0 { row } else { x | 1 << 63 }),
];

fn keys(pattern: Pattern, rows: usize, seed: u64) -> Vec<u64> {
    let mut rng = StdRng::seed_from_u64(seed + rows as u64);
    (0..rows as u64).map(|row| pattern.1(row, rng.random())).collect()
}

fn stable_order<K: Ord>(rows: usize, key: impl Fn(usize) -> K) -> Vec<u64> {
    let mut order = Vec::from_iter(0..rows as u64);
    order.sort_by_key(|&row| key(row as usize));
    order
}

/// Each backend's grid for `columns` of cells.
fn grids(curve: &Curve) -> impl Iterator<Item = (Backend, Grid)> {
    backends().into_iter().map(|backend| (backend, Grid::unscaled(&curve.with_backend(backend).unwrap())))
}

/// A grid of one axis has its cells as keys.
fn check_sort(pattern: Pattern, rows: usize) {
    let keys = keys(pattern, rows, 0);
    let (expected, mut order) = (stable_order(rows, |row| keys[row]), vec![0; rows]);
    for (backend, grid) in grids(&Curve::z(1, 64).unwrap()) {
        grid.argsort_into(&[Column::new(&keys)], &mut order).unwrap();
        assert!(order == expected, "{backend}, {rows} keys, {}", pattern.0);
    }
}

#[test]
fn short_inputs_sort_stably() {
    // Networks take 2 to 128 entries, and radix passes start at 128 to 1,024.
    let thresholds = [32, 64, 128, 256, 512, 1024].into_iter().flat_map(|size| size - 1..=size + 1);
    for rows in (0..20).chain(thresholds).chain([3000]) {
        PATTERNS.into_iter().for_each(|pattern| check_sort(pattern, rows));
    }
}

#[test]
fn long_inputs_sort_stably() {
    // A radix pass prefetches past 2^14 entries, and rows are dealt into buckets from 2^17 on.
    for rows in [1 << 14, (1 << 14) + 1, (1 << 17) - 1, 1 << 17] {
        PATTERNS[..4].iter().for_each(|&pattern| check_sort(pattern, rows));
    }
    // One bucket gets more than the cache holds.
    check_sort(PATTERNS[2], 200_000);
}

#[test]
fn long_keys_and_nulls_sort_stably() {
    let curve = Curve::z(3, 64).unwrap();
    for pattern in PATTERNS {
        let (rows, mut order) = (700, vec![0; 700]);
        let (axes, valid) =
            ([0, 1, 2].map(|axis| keys(pattern, rows, axis)), Vec::from_iter((0..rows).map(|row| row % 9 > 0)));
        let (mut bytes, columns) =
            (vec![0; 24 * rows], axes.each_ref().map(|axis| Column::new(axis).with_validity(&valid).unwrap()));
        curve.encode_bytes(&axes.each_ref().map(Vec::as_slice), &mut bytes).unwrap();
        let expected = stable_order(rows, |row| (!valid[row], valid[row].then(|| &bytes[24 * row..][..24])));
        for (backend, grid) in grids(&curve) {
            grid.argsort_into(&columns, &mut order).unwrap();
            assert!(order == expected, "{backend}, {}", pattern.0);
        }
    }
}

/// On one axis, tiles are the sorted rows. That holds the selection of each cut against a sort.
#[test]
fn tiles_of_one_axis_are_a_stable_sort() {
    for pattern in PATTERNS {
        for (rows, size) in
            [(2, 1), (63, 5), (64, 32), (65, 32), (1000, 7), (5000, 1000), (1 << 14, 9000), ((1 << 14) + 1, 9000)]
        {
            let cells = Vec::from_iter(keys(pattern, rows, 0).into_iter().map(|key| (key >> 32) as u32));
            let expected = stable_order(rows, |row| cells[row]);
            for (backend, grid) in grids(&Curve::z(1, 32).unwrap()) {
                let tiled = Layout::tiled(&grid, &[Column::new(&cells)], size).unwrap();
                assert!(tiled.order == expected, "{backend}, {rows} rows in tiles of {size}, {}", pattern.0);
            }
        }
    }
}

#[test]
fn every_backend_scales_and_tiles_alike() {
    for (pattern, scale) in PATTERNS[..5].iter().flat_map(|&pattern| [(pattern, Scale::Linear), (pattern, Scale::Rank)])
    {
        let mut points = Vec::from_iter(keys(pattern, 3 * 2500, 0).into_iter().map(|key| key as i64 as f32));
        points[4000..].iter_mut().step_by(11).for_each(|value| *value = f32::NAN);
        let columns = Column::from_rows(&points, 3).unwrap();
        let grid = Grid::fit(&columns, &GridOptions::new(3).scale(scale)).unwrap();
        let tile = |backend| {
            let grid = grid.with_curve(&grid.curve().with_backend(backend).unwrap()).unwrap();
            Layout::tiled(&grid, &columns, 32).unwrap()
        };
        let expected = tile(Backend::Scalar);
        backends()
            .into_iter()
            .for_each(|backend| assert!(tile(backend) == expected, "{backend}, {}, {scale}", pattern.0));
    }
}
