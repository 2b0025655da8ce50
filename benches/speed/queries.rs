//! `ranges` and `intersects` against `hakmem`, and `ranges` alone in more dimensions.

use std::hint::black_box;
use std::ops::RangeInclusive;

use hakmem::Hilbert2;
use hcurve::Curve;
use rand::Rng;

use crate::input::{KINDS, rng};
use crate::timing::{figure, heading, race, row};

const BOXES: usize = 2000;

#[derive(Clone, Copy)]
struct Corners<const D: usize> {
    lo: [u64; D],
    hi: [u64; D],
}

/// Boxes at uniform places, with each side uniform from 1 to `2^side_bits`.
fn boxes<const D: usize>(bits: u32, side_bits: u32) -> Vec<Corners<D>> {
    let mut rng = rng(1);
    let corners = |_| {
        let sides = [(); D].map(|()| rng.random_range(1..=1u64 << side_bits));
        let lo = sides.map(|side| rng.random_range(0..=(1 << bits) - side));
        Corners { lo, hi: std::array::from_fn(|axis| lo[axis] + sides[axis] - 1) }
    };
    (0..BOXES).map(corners).collect()
}

/// A side that calls `call` on each input and stores the results.
fn one_at_a_time<I, O>(inputs: &[I], mut call: impl FnMut(&I) -> O) -> impl FnMut() {
    let mut outputs = Vec::with_capacity(inputs.len());
    move || {
        outputs.clear();
        outputs.extend(black_box(inputs).iter().map(&mut call));
        black_box(&mut outputs);
    }
}

/// Checks that each cover holds its box's corners, and gives the median of its cells outside the box, in per cent.
fn excess<const D: usize>(
    boxes: &[Corners<D>],
    cap: usize,
    key: impl Fn([u64; D]) -> u64,
    mut cover: impl FnMut(&Corners<D>) -> Vec<RangeInclusive<u64>>,
) -> f64 {
    let excess = |b: &Corners<D>| {
        let ranges = cover(b);
        assert!(ranges.len() <= cap && [b.lo, b.hi].iter().all(|&p| ranges.iter().any(|r| r.contains(&key(p)))));
        let cells: f64 = (0..D).map(|axis| (b.hi[axis] - b.lo[axis] + 1) as f64).product();
        100.0 * (ranges.iter().map(|range| (range.end() - range.start()) as f64 + 1.0).sum::<f64>() / cells - 1.0)
    };
    let mut all: Vec<f64> = boxes.iter().map(excess).collect();
    all.sort_by(f64::total_cmp);
    all[all.len() / 2]
}

fn our_excess<const D: usize>(curve: &Curve, boxes: &[Corners<D>], cap: usize) -> f64 {
    excess(boxes, cap, |point| curve.encode_point(&point).unwrap(), |b| curve.ranges(&b.lo, &b.hi, cap).unwrap())
}

fn our_ranges<const D: usize>(curve: &Curve, boxes: &[Corners<D>], cap: usize) -> impl FnMut() {
    one_at_a_time(boxes, move |b| black_box(curve.ranges::<u64, u64>(&b.lo, &b.hi, cap).unwrap()).len())
}

fn two_dim_ranges(side_bits: u32, cap: usize) {
    let (boxes, mut out) = (boxes::<2>(32, side_bits), vec![(0, 0); cap]);
    let their_excess = excess(
        &boxes,
        cap,
        |[x, y]| Hilbert2::<u64>::encode(x, y).index(),
        |b| Hilbert2::<u64>::cover(b.lo[0]..=b.hi[0], b.lo[1]..=b.hi[1], &mut out).iter().map(|r| r.0..=r.1).collect(),
    );
    let mut theirs = one_at_a_time(&boxes, |b| {
        black_box(Hilbert2::<u64>::cover(b.lo[0]..=b.hi[0], b.lo[1]..=b.hi[1], &mut out)).len()
    });
    let curves = KINDS.map(|kind| Curve::new(kind, 2, 32).unwrap());
    let [mut h, mut hilbert, mut z] = curves.each_ref().map(|curve| our_ranges(curve, &boxes, cap));
    let times = race(BOXES, [&mut h, &mut hilbert, &mut z, &mut theirs]);
    let excesses = curves.iter().map(|curve| our_excess(curve, &boxes, cap)).chain([their_excess]);
    row(&format!("{cap} ranges, sides to 2^{side_bits}"), times.into_iter().zip(excesses).map(time_and_excess));
}

fn time_and_excess((time, excess): (f64, f64)) -> String {
    format!("{}, +{excess:.1} %", figure(time))
}

/// Each box against one of 1,024 equal row groups: that of its low corner, or a random one.
fn two_dim_intersects(near: bool) {
    let (boxes, within) = (boxes::<2>(32, 24), u64::MAX >> 10);
    let cases = |curve: &Curve| -> Vec<_> {
        let mut rng = rng(1);
        let case = |b: &Corners<2>| {
            let key = if near { curve.encode_point(&b.lo).unwrap() } else { rng.random::<u64>() };
            let first = key.saturating_sub(rng.random::<u64>() & within);
            (first..=first.saturating_add(within), *b)
        };
        boxes.iter().map(case).collect()
    };
    let hilbert = Curve::hilbert(2, 32).unwrap();
    let hakmem = |(keys, b): &(RangeInclusive<u64>, Corners<2>)| {
        Hilbert2::<u64>::intersects(keys.clone(), b.lo[0]..=b.hi[0], b.lo[1]..=b.hi[1])
    };
    let their_cases = cases(&hilbert);
    assert!(
        their_cases.iter().all(|case| hilbert.intersects(case.0.clone(), &case.1.lo, &case.1.hi) == Ok(hakmem(case)))
    );
    let sides = KINDS.map(|kind| Curve::new(kind, 2, 32).unwrap()).map(|curve| (cases(&curve), curve));
    let [mut h, mut hilbert, mut z] = sides
        .each_ref()
        .map(|(cases, curve)| one_at_a_time(cases, |(keys, b)| curve.intersects(keys.clone(), &b.lo, &b.hi).unwrap()));
    let times = race(BOXES, [&mut h, &mut hilbert, &mut z, &mut one_at_a_time(&their_cases, hakmem)]);
    row(if near { "A range that holds the box's corner" } else { "A random range" }, times.map(figure));
}

fn more_dimensions<const D: usize>(bits: u32, cap: usize) {
    let boxes = &boxes::<D>(bits, bits - 2)[..200];
    let curves = KINDS.map(|kind| Curve::new(kind, D, bits).unwrap());
    let [mut h, mut hilbert, mut z] = curves.each_ref().map(|curve| our_ranges(curve, boxes, cap));
    let microseconds = race(boxes.len(), [&mut h, &mut hilbert, &mut z]).map(|time| time / 1e3);
    let excesses = curves.iter().map(|curve| our_excess(curve, boxes, cap));
    let name = format!("{D} × {bits}, {cap} ranges, sides to 2^{}", bits - 2);
    row(&name, microseconds.into_iter().zip(excesses).map(time_and_excess));
}

pub fn ranges() {
    heading("ranges at 2 × 32: ns a box, and the median excess", &["Query", "H", "Hilbert", "Z", "hakmem"]);
    for (side_bits, cap) in [(32, 16), (20, 16), (8, 16), (5, 16), (20, 256)] {
        two_dim_ranges(side_bits, cap);
    }
    heading("ranges in more dimensions: µs a box, and the median excess", &["Query", "H", "Hilbert", "Z"]);
    more_dimensions::<3>(21, 16);
    more_dimensions::<3>(21, 256);
    more_dimensions::<4>(16, 16);
    more_dimensions::<4>(16, 256);
    more_dimensions::<8>(8, 256);
}

pub fn intersects() {
    heading("intersects at 2 × 32: ns a call", &["Keys", "H", "Hilbert", "Z", "hakmem"]);
    two_dim_intersects(false);
    two_dim_intersects(true);
}
