//! Seeded random input.

use std::fmt::Debug;

use hcurve::CurveKind;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

pub const KINDS: [CurveKind; 3] = [CurveKind::H, CurveKind::Hilbert, CurveKind::Z];
/// The usual batch, which stays in the cache.
pub const ROWS: usize = 4096;

pub trait Int: Copy + Default + PartialEq + Debug + TryFrom<u64> + 'static {}
impl<T: Copy + Default + PartialEq + Debug + TryFrom<u64> + 'static> Int for T {}

pub fn rng(seed: u64) -> SmallRng {
    SmallRng::seed_from_u64(seed)
}

/// One value for each of `rows` random words.
pub fn random<T>(seed: u64, rows: usize, mut make: impl FnMut(u64) -> T) -> Vec<T> {
    let mut rng = rng(seed);
    (0..rows).map(|_| make(rng.random())).collect()
}

pub fn random_columns<C: Int>(dims: usize, bits: u32, rows: usize) -> Vec<Vec<C>> {
    let coordinate = |word: u64| C::try_from(word >> (64 - bits)).ok().expect("C holds the bits");
    (0..dims).map(|axis| random(axis as u64, rows, coordinate)).collect()
}

pub fn longitudes(seed: u64, rows: usize) -> Vec<f64> {
    random(seed, rows, |word| word as f64 / u64::MAX as f64 * 360.0 - 180.0)
}
