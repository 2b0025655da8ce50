//! What the modules share.

use hcurve::{Curve, CurveKind};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

pub const KINDS: [CurveKind; 4] = [CurveKind::H, CurveKind::Hilbert, CurveKind::Z, CurveKind::Skilling];

pub fn rng() -> StdRng {
    StdRng::seed_from_u64(4)
}

/// All three curves on each of the shapes.
pub fn curves(shapes: &[(usize, u32)]) -> impl Iterator<Item = Curve> {
    shapes.iter().flat_map(|&(dims, bits)| KINDS.map(|kind| Curve::new(kind, dims, bits).unwrap()))
}

pub fn last_coordinate(curve: &Curve) -> u64 {
    u64::MAX >> (64 - curve.bits())
}

pub fn last_key(curve: &Curve) -> u128 {
    u128::MAX >> (128 - curve.key_bits())
}

pub fn key_of(curve: &Curve, point: &[u64]) -> u128 {
    curve.encode_point(point).unwrap()
}

pub fn point_of(curve: &Curve, key: u128) -> Vec<u64> {
    let mut point = vec![0; curve.dims()];
    curve.decode_point(key, &mut point).unwrap();
    point
}

/// A uniform point, or one on or near a main diagonal, where the H-curve's carries are longest.
pub fn awkward_point(curve: &Curve, rng: &mut StdRng) -> Vec<u64> {
    let last = last_coordinate(curve);
    let noise = [last, 0, last >> rng.random_range(0..curve.bits())][rng.random_range(0..3)];
    let x = [rng.random::<u64>(), rng.random(), 0, last / 2][rng.random_range(0..4)];
    (0..curve.dims()).map(|_| (x ^ [0, last][rng.random_range(0..2)] ^ rng.random::<u64>() & noise) & last).collect()
}

pub fn are_neighbours(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).map(|(a, b)| u128::from(a.abs_diff(*b))).sum::<u128>() == 1
}
