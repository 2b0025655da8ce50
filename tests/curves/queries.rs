//! `ranges` and `intersects`: against brute force on small grids and small boxes, and by sampling at full width.

use std::ops::RangeInclusive;

use hcurve::{Curve, Error};
use rand::Rng;
use rand::rngs::StdRng;

use crate::support::*;

type Runs = Vec<RangeInclusive<u128>>;

const FULL_WIDTH: [(usize, u32); 14] = [
    (1, 64),
    (2, 16),
    (2, 32),
    (2, 63),
    (2, 64),
    (3, 21),
    (3, 42),
    (4, 32),
    (7, 9),
    (16, 8),
    (21, 6),
    (42, 3),
    (64, 2),
    (128, 1),
];

#[derive(Debug)]
struct Case {
    curve: Curve,
    lo: Vec<u64>,
    hi: Vec<u64>,
}

impl Case {
    fn between(curve: &Curve, a: &[u64], b: &[u64]) -> Self {
        let (lo, hi) = a.iter().zip(b).map(|(a, b)| (*a.min(b), *a.max(b))).unzip();
        Self { curve: curve.clone(), lo, hi }
    }

    fn holds(&self, point: &[u64]) -> bool {
        point.iter().enumerate().all(|(axis, x)| (self.lo[axis]..=self.hi[axis]).contains(x))
    }

    /// The ranges, checked for what holds under any cap.
    fn ranges(&self, cap: usize) -> Runs {
        let ranges: Runs = self.curve.ranges(&self.lo, &self.hi, cap).unwrap();
        assert!((1..=cap).contains(&ranges.len()), "{self:?}, cap {cap}");
        assert!(ranges.iter().all(|range| !range.is_empty() && *range.end() <= last_key(&self.curve)), "{self:?}");
        assert!(ranges.windows(2).all(|pair| pair[0].end() + 1 < *pair[1].start()), "{self:?}, cap {cap}");
        if self.curve.key_bits() <= 64 {
            let narrow = self.curve.ranges::<u64, u64>(&self.lo, &self.hi, cap).unwrap();
            assert!(
                narrow.iter().map(|range| u128::from(*range.start())..=u128::from(*range.end())).eq(ranges.clone())
            );
        }
        ranges
    }

    fn intersects(&self, keys: RangeInclusive<u128>) -> bool {
        self.curve.intersects(keys, &self.lo, &self.hi).unwrap()
    }

    /// The runs of the box, from the key of every cell.
    fn brute_force(&self) -> Runs {
        let (mut cell, mut keys) = (self.lo.clone(), vec![key_of(&self.curve, &self.lo)]);
        while let Some(axis) = (0..cell.len()).find(|&axis| cell[axis] < self.hi[axis]) {
            cell[axis] += 1;
            cell[..axis].copy_from_slice(&self.lo[..axis]);
            keys.push(key_of(&self.curve, &cell));
        }
        keys.sort_unstable();
        keys.chunk_by(|a, b| a + 1 == *b).map(|run| run[0]..=run[run.len() - 1]).collect()
    }

    fn check_against_brute_force(&self, rng: &mut StdRng) {
        let runs = self.brute_force();
        assert_eq!(self.ranges(usize::MAX), runs, "{self:?}");
        assert_eq!(self.ranges(runs.len()), runs, "{self:?}");
        for cap in [1, 2, runs.len() / 8 + 1, runs.len().max(2) - 1] {
            let ranges = self.ranges(cap);
            let covered = |run| covering(&ranges, *RangeInclusive::start(run)).is_some_and(|to| to >= *run.end());
            assert!(runs.iter().all(covered), "{self:?}, cap {cap}");
        }
        // Ranges of keys that start and end at, or just beside, the end of a run.
        for _ in 0..12 {
            let i = rng.random_range(0..runs.len());
            let beside = |key: u128, step: i128| key.saturating_add_signed(step).min(last_key(&self.curve));
            let before = if i == 0 { 0 } else { *runs[i - 1].end() };
            let after = if rng.random_ratio(1, 8) { last_key(&self.curve) } else { *runs[i].start() };
            let (a, b) = (beside(before, rng.random_range(0..3)), beside(after, -rng.random_range(0..3)));
            let (first, last) = (a.min(b), a.max(b));
            let expected = runs.iter().any(|run| *run.start() <= last && first <= *run.end());
            assert_eq!(self.intersects(first..=last), expected, "{self:?}, keys {first}..={last}");
        }
    }
}

/// The end of the range that holds `key`.
fn covering(ranges: &Runs, key: u128) -> Option<u128> {
    let range = ranges.get(ranges.partition_point(|range| *range.end() < key))?;
    range.contains(&key).then_some(*range.end())
}

fn random_box(curve: &Curve, rng: &mut StdRng) -> Case {
    let mut corner = || (0..curve.dims()).map(|_| rng.random_range(0..=last_coordinate(curve))).collect::<Vec<_>>();
    Case::between(curve, &corner(), &corner())
}

fn every_box(curve: &Curve) -> impl Iterator<Item = Case> {
    let cells: Vec<_> = (0..=last_key(curve)).map(|key| point_of(curve, key)).collect();
    let pairs = (0..cells.len().pow(2)).map(move |i| (cells[i / cells.len()].clone(), cells[i % cells.len()].clone()));
    pairs.filter(|(lo, hi)| lo.iter().zip(hi).all(|(lo, hi)| lo <= hi)).map(|(lo, hi)| Case::between(curve, &lo, &hi))
}

#[test]
fn every_box_of_small_grids() {
    let mut rng = rng();
    for curve in curves(&[(1, 1), (1, 4), (2, 1), (2, 2), (2, 3), (3, 1), (3, 2), (4, 1), (5, 1)]) {
        every_box(&curve).for_each(|case| case.check_against_brute_force(&mut rng));
    }
}

#[test]
fn every_key_range_against_every_box() {
    for curve in curves(&[(1, 3), (2, 1), (2, 2), (3, 1), (4, 1)]) {
        for case in every_box(&curve) {
            for first in 0..=last_key(&curve) {
                let mut met = false;
                for last in first..=last_key(&curve) {
                    met |= case.holds(&point_of(&curve, last));
                    assert_eq!(case.intersects(first..=last), met, "{case:?}, keys {first}..={last}");
                }
            }
        }
    }
}

#[test]
fn random_boxes_of_middling_grids() {
    let mut rng = rng();
    for curve in curves(&[
        (2, 4),
        (2, 5),
        (2, 6),
        (2, 7),
        (3, 3),
        (3, 4),
        (3, 5),
        (4, 2),
        (4, 3),
        (5, 3),
        (6, 2),
        (7, 2),
        (12, 1),
    ]) {
        (0..60).for_each(|_| random_box(&curve, &mut rng).check_against_brute_force(&mut rng));
    }
}

#[test]
fn small_boxes_at_full_width() {
    let mut rng = rng();
    for curve in curves(&FULL_WIDTH) {
        for _ in 0..25 {
            let a = awkward_point(&curve, &mut rng);
            let mut b = a.clone();
            for _ in 0..6 {
                let (axis, reach) = (rng.random_range(0..a.len()), if a.len() <= 2 { 30 } else { 2 });
                b[axis] = a[axis].saturating_add_signed(rng.random_range(-reach..=reach)).min(last_coordinate(&curve));
            }
            Case::between(&curve, &a, &b).check_against_brute_force(&mut rng);
        }
    }
}

#[test]
fn large_boxes_at_full_width_lose_no_cell() {
    let mut rng = rng();
    for curve in curves(&FULL_WIDTH) {
        for cap in [1, 2, 16, 64, 500] {
            let corners = [(); 2].map(|()| awkward_point(&curve, &mut rng));
            for case in [random_box(&curve, &mut rng), Case::between(&curve, &corners[0], &corners[1])] {
                let ranges = case.ranges(cap);
                for _ in 0..50 {
                    let pick = |(&lo, &hi)| [lo, hi, rng.random_range(lo..=hi)][rng.random_range(0..3)];
                    let key = key_of(&curve, &case.lo.iter().zip(&case.hi).map(pick).collect::<Vec<_>>());
                    assert!(covering(&ranges, key).is_some(), "{case:?}, cap {cap}");
                    assert!(case.intersects(key..=key) && case.intersects(key / 2..=key), "{case:?}, key {key}");
                }
                for pair in ranges.windows(2).take(20) {
                    assert!(!case.intersects(pair[0].end() + 1..=pair[1].start() - 1), "{case:?}, cap {cap}");
                }
            }
        }
    }
}

#[test]
fn an_aligned_cube_is_one_run_or_on_h_two() {
    let mut rng = rng();
    for curve in curves(&FULL_WIDTH) {
        for level in 1..=curve.bits() {
            let (within, point) = (u64::MAX >> (64 - level), awkward_point(&curve, &mut rng));
            let (lo, hi): (Vec<_>, Vec<_>) = point.iter().map(|x| (x & !within, x | within)).unzip();
            let case = Case::between(&curve, &lo, &hi);
            let ranges = case.ranges(usize::MAX);
            assert!(ranges.len() <= if curve.kind() == hcurve::CurveKind::H { 2 } else { 1 }, "{case:?}");
            assert_eq!(case.ranges(2), ranges);
            let steps: u128 = ranges.iter().map(|range| range.end() - range.start()).sum();
            assert_eq!(steps + (ranges.len() as u128 - 1), u128::MAX >> (128 - level * curve.dims() as u32));
            assert!(ranges.iter().flat_map(|r| [r.start(), r.end()]).all(|&key| case.holds(&point_of(&curve, key))));
        }
    }
}

#[test]
fn half_of_a_wide_grid_is_exact() {
    for curve in [Curve::h(64, 2), Curve::z(64, 2)].map(Result::unwrap) {
        let mut hi = vec![3; 64];
        hi[63] = 1;
        assert_eq!(Case::between(&curve, &[0; 64], &hi).ranges(usize::MAX), [0..=u128::MAX / 2]);
    }
}

#[test]
fn the_gaps_that_close_are_the_smallest() {
    for curve in curves(&[(2, 5)]) {
        let case = Case::between(&curve, &[3, 3], &[8, 10]);
        let gaps = |runs: Runs| {
            let mut gaps: Vec<_> = runs.windows(2).map(|pair| pair[1].start() - pair[0].end()).collect();
            gaps.sort_unstable_by(|a, b| b.cmp(a));
            gaps
        };
        let all = gaps(case.brute_force());
        for cap in 3..=all.len() {
            assert_eq!(gaps(case.ranges(cap)), all[..cap - 1], "{case:?}, cap {cap}");
        }
    }
}

#[test]
fn a_cap_of_64_keeps_the_excess_small() {
    let mut rng = rng();
    for (shape, most) in [((2, 32), 1.12), ((3, 21), 1.9)] {
        for curve in curves(&[shape]) {
            let (mut cells, mut covered) = (0.0, 0.0);
            for _ in 0..100 {
                let case = random_box(&curve, &mut rng);
                cells += case.lo.iter().zip(&case.hi).map(|(lo, hi)| (hi - lo + 1) as f64).product::<f64>();
                covered += case.ranges(64).iter().map(|range| (range.end() - range.start()) as f64).sum::<f64>();
            }
            assert!(covered / cells < most, "{curve:?} covers {} times the boxes", covered / cells);
        }
    }
}

#[test]
fn bad_arguments_are_errors() {
    for curve in curves(&[(2, 5)]) {
        let both = |lo: &[u8], hi: &[u8]| {
            let error = curve.ranges::<u8, u32>(lo, hi, 4).unwrap_err();
            assert_eq!(curve.intersects(0u32..=9, lo, hi), Err(error.clone()));
            error
        };
        assert_eq!(both(&[1, 5], &[2, 4]), Error::InvertedBox { axis: 1, lo: 5, hi: 4 });
        assert_eq!(both(&[1, 5], &[32, 6]), Error::BoxOutOfRange { axis: 0, value: 32, limit: 31 });
        assert_eq!(both(&[1], &[2, 4]), Error::ColumnCount { expected: 2, found: 1 });
        assert_eq!(both(&[1, 2], &[2, 4, 5]), Error::ColumnCount { expected: 2, found: 3 });
        let (lo, hi) = ([1u8, 2], [3u8, 4]);
        assert_eq!(curve.ranges::<u8, u32>(&lo, &hi, 0).unwrap_err().to_string(), "max_ranges must be at least 1");
        assert_eq!(
            curve.intersects(0u32..=1024, &lo, &hi),
            Err(Error::KeyOutOfRange { row: 1, value: 1024, limit: 1023 })
        );
        let inverted = curve.intersects(RangeInclusive::new(9u32, 8), &lo, &hi);
        assert!(matches!(inverted, Err(Error::InvalidArgument { name: "keys", .. })));
    }
    for curve in curves(&[(2, 32), (3, 21)]) {
        let (lo, hi) = (vec![1; curve.dims()], vec![last_coordinate(&curve) - 1; curve.dims()]);
        assert!(matches!(curve.ranges::<u64, u32>(&lo, &hi, 4), Err(Error::KeyTypeTooNarrow { .. })));
        let endless = curve.ranges::<u64, u64>(&lo, &hi, usize::MAX);
        assert!(matches!(endless, Err(Error::InvalidArgument { name: "max_ranges", .. })));
    }
    let wide = Curve::h(200, 1).unwrap().ranges::<u8, u128>(&[0; 200], &[1; 200], 4);
    assert_eq!(wide, Err(Error::KeyTypeTooNarrow { needed: 200, available: 128 }));
}
