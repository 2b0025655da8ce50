//! `ranges` and `intersects` against `hakmem`, and `ranges` alone in more dimensions.

use std::hint::black_box;
use std::ops::RangeInclusive;

use hakmem::Hilbert2;
use hcurve::Curve;
use rand::Rng;

use crate::support::*;

const BOXES: usize = 2000;

#[derive(Clone, Copy)]
struct Corners<const D: usize> {
    lo: [u64; D],
    hi: [u64; D],
}

/// Boxes at uniform places, with each side uniform from 1 to `2^side_bits`.
fn boxes<const D: usize>(bits: u32, side_bits: u32) -> Vec<Corners<D>> {
    let mut rng = rng();
    let corners = |_| {
        let sides = [(); D].map(|()| rng.random_range(1..=1u64 << side_bits));
        let lo = sides.map(|side| rng.random_range(0..=(1 << bits) - side));
        Corners { lo, hi: std::array::from_fn(|axis| lo[axis] + sides[axis] - 1) }
    };
    (0..BOXES).map(corners).collect()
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

fn plane_ranges(side_bits: u32, cap: usize) {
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
    for kind in KINDS {
        let curve = Curve::new(kind, 2, 32).unwrap();
        let case = format!("{cap} on sides to 2^{side_bits}, {kind} +{:.1}%", our_excess(&curve, &boxes, cap));
        row(
            &case,
            &format!("hakmem +{their_excess:.1}%"),
            race(BOXES, [&mut our_ranges(&curve, &boxes, cap), &mut theirs]),
        );
    }
}

/// Each box against one of `2^group_bits` equal row groups: that of its low corner, or a random one.
fn plane_intersects(group_bits: u32, near: bool) {
    let (boxes, within) = (boxes::<2>(32, 24), u64::MAX >> group_bits);
    let cases = |curve: &Curve| -> Vec<_> {
        let mut rng = rng();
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
    for kind in KINDS {
        let curve = Curve::new(kind, 2, 32).unwrap();
        let cases = cases(&curve);
        let mut ours = one_at_a_time(&cases, |(keys, b)| curve.intersects(keys.clone(), &b.lo, &b.hi).unwrap());
        let times = race(BOXES, [&mut ours, &mut one_at_a_time(&their_cases, hakmem)]);
        row(&format!("{} group, {kind}", if near { "the box's" } else { "a random" }), "hakmem", times);
    }
}

fn more_dimensions<const D: usize>(bits: u32, cap: usize) {
    let boxes = &boxes::<D>(bits, bits - 2)[..200];
    for kind in KINDS {
        let curve = Curve::new(kind, D, bits).unwrap();
        let excess = our_excess(&curve, boxes, cap);
        let [time] = race(boxes.len(), [&mut our_ranges(&curve, boxes, cap)]);
        println!("{:<38}{time:>9.0}  +{excess:.0}%", format!("{cap} on {D} x {bits}, sides to 2^{}, {kind}", bits - 2));
    }
}

pub fn against_rivals() {
    heading("ranges on 2 x 32, a box, with the median excess coverage");
    for (side_bits, cap) in [(32, 16), (20, 16), (8, 16), (5, 16), (20, 256)] {
        plane_ranges(side_bits, cap);
    }
    heading("intersects on 2 x 32, a call: sides to 2^24, groups of 1/1024 of the keys");
    plane_intersects(10, false);
    plane_intersects(10, true);
    println!("\nranges in more dimensions: ns a box, and the median excess coverage");
    more_dimensions::<3>(21, 16);
    more_dimensions::<3>(21, 256);
    more_dimensions::<4>(16, 256);
    more_dimensions::<8>(8, 256);
}
