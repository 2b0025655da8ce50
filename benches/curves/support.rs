//! The timing loop, the table and the random input.

use std::hint::black_box;
use std::time::{Duration, Instant};

use hcurve::CurveKind;
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

pub const KINDS: [CurveKind; 3] = [CurveKind::H, CurveKind::Hilbert, CurveKind::Z];
pub const POINTS: usize = 4096;

pub fn rng() -> StdRng {
    StdRng::seed_from_u64(1)
}

/// [`POINTS`] uniform points.
pub fn points<C: TryFrom<u64>, const D: usize>(bits: u32) -> Vec<[C; D]> {
    let mut rng = rng();
    let mut coordinate = || C::try_from(rng.random::<u64>() >> (64 - bits)).ok().expect("the type holds the bits");
    (0..POINTS).map(|_| std::array::from_fn(|_| coordinate())).collect()
}

pub fn columns<C: Copy, const D: usize>(points: &[[C; D]]) -> [Vec<C>; D] {
    std::array::from_fn(|axis| points.iter().map(|point| point[axis]).collect())
}

/// A side that calls `call` on each input and stores the results.
pub fn one_at_a_time<I, O>(inputs: &[I], mut call: impl FnMut(&I) -> O) -> impl FnMut() {
    let mut outputs = Vec::with_capacity(inputs.len());
    move || {
        outputs.clear();
        outputs.extend(black_box(inputs).iter().map(&mut call));
        black_box(&mut outputs);
    }
}

/// Nanoseconds an item for each side: the best of many runs, taken in turn.
pub fn race<const N: usize>(items: usize, mut sides: [&mut dyn FnMut(); N]) -> [f64; N] {
    let (start, mut best, mut runs) = (Instant::now(), [Duration::MAX; N], 0);
    while runs < 20 || start.elapsed() < Duration::from_millis(250) {
        for (side, best) in sides.iter_mut().zip(&mut best) {
            let start = Instant::now();
            side();
            *best = start.elapsed().min(*best);
        }
        runs += 1;
    }
    best.map(|time| time.as_secs_f64() * 1e9 / items as f64)
}

pub fn heading(title: &str) {
    println!("\n{title}\n{:<38}{:>9}  {:<14}{:>9}{:>14}", "", "ns", "against", "ns", "theirs / ours");
}

pub fn row(case: &str, rival: &str, [ours, theirs]: [f64; 2]) {
    println!("{case:<38}{ours:>9.1}  {rival:<14}{theirs:>9.1}{:>14.2}", theirs / ours);
}
