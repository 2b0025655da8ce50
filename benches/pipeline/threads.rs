//! The parallel calls against one thread.

use hcurve::Curve;

use crate::{heading, race, random, row};

pub fn run() {
    heading("Threads", ["one thread", "pool"]);
    let (busy, small) = ("at least 1.7 on two cores", "at least 1");
    for (dims, bits, rows, target) in [
        (3, 21, 1 << 23, busy),
        (7, 9, 1 << 22, busy),
        (2, 32, 1 << 24, "memory-bound"),
        (2, 32, 1 << 18, small),
        (2, 32, 1 << 17, small),
        (2, 32, 1 << 12, small),
        (2, 32, 1 << 6, small),
    ] {
        compare(&Curve::h(dims, bits).unwrap(), rows, target);
    }
}

fn compare(curve: &Curve, rows: usize, target: &str) {
    let name = format!("{} x {}, 2^{} rows", curve.dims(), curve.bits(), rows.ilog2());
    let column = |axis| random(axis as u64, rows, |x| (x >> (64 - curve.bits())) as u32);
    let points: Vec<Vec<u32>> = (0..curve.dims()).map(column).collect();
    let columns: Vec<&[u32]> = points.iter().map(Vec::as_slice).collect();
    let (mut keys, mut shared, mut back) = (vec![0u64; rows], vec![0u64; rows], vec![vec![0u32; rows]; curve.dims()]);
    let mut back: Vec<&mut [u32]> = back.iter_mut().map(Vec::as_mut_slice).collect();
    curve.encode(&columns, &mut keys).unwrap();
    curve.par_encode(&columns, &mut shared).unwrap();
    curve.par_decode(&keys, &mut back).unwrap();
    assert!(shared == keys && back == columns);

    let calls = ((1 << 22) / rows).max(1);
    let one = |keys: &mut Vec<u64>| (0..calls).for_each(|_| curve.encode(&columns, keys).unwrap());
    let pool = |keys: &mut Vec<u64>| (0..calls).for_each(|_| curve.par_encode(&columns, keys).unwrap());
    row(&format!("encode {name}"), race(15, calls * rows, &mut shared, one, pool), target);
    let one = |back: &mut Vec<_>| (0..calls).for_each(|_| curve.decode(&keys, back).unwrap());
    let pool = |back: &mut Vec<_>| (0..calls).for_each(|_| curve.par_decode(&keys, back).unwrap());
    row(&format!("decode {name}"), race(15, calls * rows, &mut back, one, pool), target);
}
