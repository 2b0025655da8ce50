//! The state machine of H decode in three dimensions, where it can break, on every backend and against the reference.
//!
//! Each form of it must notice a key of which three times lies close to a multiple of a digit. The form on bytes hands
//! a set of up to 64 keys to the plain loop if one of them is *rare*: within `2^21` of a multiple of `2^33`.

use hcurve::{Backend, CurveKind};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

use crate::support::*;
use crate::sweep::check_points;

/// The most keys that a backend takes at once.
const SET: usize = 64;
/// Batches that are short enough for the form on bytes on every backend, and that end in a set which overlaps another.
const LENGTHS: [usize; 3] = [31, 63, 127];
const GUARD: i128 = 1 << 21;
const MODULUS: i128 = 1 << 33;
const INVERSE_OF_3: i128 = (MODULUS + 1) / 3;

fn is_rare(key: u128) -> bool {
    (3 * key as i128 + GUARD) % MODULUS < 2 * GUARD
}

/// The key with other low bits, such that three times it lies `distance` above a multiple of `2^33`.
fn at_distance(key: u128, distance: i128) -> u128 {
    (key & !ones(33)) | (distance * INVERSE_OF_3).rem_euclid(MODULUS) as u128
}

/// Decodes and encodes the keys, repeated to fill a set.
fn check(kind: CurveKind, dims: usize, bits: u32, keys: &[u128]) {
    let points: Vec<Point> = keys.iter().map(|&key| reference_point(kind, dims, bits, key)).collect();
    let rows = keys.len().max(SET + 1);
    let keys: Vec<u128> = keys.iter().copied().cycle().take(rows).collect();
    let points: Vec<Point> = points.into_iter().cycle().take(rows).collect();
    for curve in on_backends(kind, dims, bits).iter().rev().take(effort(4, 1)) {
        assert!(decode(curve, &keys) == points, "decode {curve:?}");
        assert!(encode(curve, &points) == keys, "encode {curve:?}");
        check_points::<u64, u128>(curve, &points, &keys);
        for rows in LENGTHS {
            for (keys, points) in keys.chunks(rows).zip(points.chunks(rows)) {
                assert!(decode(curve, keys) == points, "decode {rows} rows, {curve:?}");
                assert!(encode(curve, points) == keys, "encode {rows} rows, {curve:?}");
            }
        }
    }
}

/// Keys whose upper ranks are all even, all odd, or mixed. The first two owe the largest tails.
fn keys_with_extreme_tails(rng: &mut StdRng, bits: u32, count: usize) -> Vec<u128> {
    let last = ones(bits) as u64;
    let key = |row: usize| {
        let [y, z, any] = rng.random::<[u64; 3]>().map(|x| x & last);
        reference_key(CurveKind::H, bits, &[y ^ z ^ [0, last, any][row % 3], y, z])
    };
    (0..count).map(key).collect()
}

#[test]
fn keys_at_and_around_the_edges_of_the_guard() {
    let mut rng = StdRng::seed_from_u64(1);
    for bits in (11..=21).rev().step_by(effort(1, 9)) {
        let keys = keys_with_extreme_tails(&mut rng, bits, effort(300, 6));
        let edges = [-2, -1, 0, 1].map(|step| GUARD + step);
        let others = (0..33).step_by(effort(1, 10)).flat_map(|power| [(1 << power) - 1, 1 << power]);
        for distance in edges.into_iter().chain(others).flat_map(|distance| [distance, -distance]) {
            let moved: Vec<u128> = keys.iter().map(|&key| at_distance(key, distance)).collect();
            assert!(moved.iter().all(|&key| is_rare(key) == (-GUARD..GUARD).contains(&distance)));
            check(CurveKind::H, 3, bits, &moved);
        }
    }
}

/// A block of planes is as careful as its worst key, so here each key is the only one of its kind in its block.
#[test]
fn keys_near_a_multiple_of_any_digit() {
    let mut rng = StdRng::seed_from_u64(5);
    for bits in [21, 42, 12, 15, 16, 17, 18, 19, 20, 22, 30].into_iter().take(effort(11, 1)) {
        let curves = on_backends(CurveKind::H, 3, bits);
        for (place, power) in
            (2..bits).flat_map(|level| (0..bits + 3).map(move |power| (3 * level, power))).step_by(effort(1, 41))
        {
            let mut keys = keys_with_extreme_tails(&mut rng, bits, effort(12, 3));
            for key in &mut keys {
                let (multiple, distance) =
                    (rng.random_range(0..4) * ones(place) / 3, rng.random::<u128>() & ones(power + 1));
                let low = if rng.random() { multiple + distance } else { multiple.wrapping_sub(distance) };
                *key = (*key & !ones(place)) | (low & ones(place));
            }
            let points = Vec::from_iter(keys.iter().map(|&key| reference_point(CurveKind::H, 3, bits, key)));
            for curve in curves.iter().rev().take(effort(4, 1)) {
                check_points::<u64, u128>(curve, &points, &keys);
                // The scalar backend has the planes from 4 rows on, and the others from at most 1,024.
                let rows = if curve.backend() == Backend::Scalar { 8 } else { 1024 };
                for (&key, point) in keys.iter().zip(&points).take(if rows == 8 { 12 } else { 1 }) {
                    assert!(decode(curve, &vec![key; rows]).iter().all(|found| found == point), "{key:#x}, {curve:?}");
                }
            }
        }
    }
}

#[test]
fn one_rare_key_is_seen_in_any_lane() {
    let mut rng = StdRng::seed_from_u64(2);
    let common = at_distance(rng.random::<u128>() & ones(63), MODULUS / 2);
    let mut keys = vec![common; 2 * SET + 7];
    let mut points = vec![reference_point(CurveKind::H, 3, 21, common); keys.len()];
    // Ranks that are all even owe a negative tail, which borrows from a key at a distance of 0.
    let rare = at_distance(keys_with_extreme_tails(&mut rng, 21, 1)[0], 0);
    (keys[0], points[0]) = (rare, reference_point(CurveKind::H, 3, 21, rare));
    for lane in 0..keys.len() {
        for curve in on_backends(CurveKind::H, 3, 21).iter().rev().take(effort(4, 1)) {
            assert!(decode(curve, &keys) == points, "lane {lane}, {curve:?}");
            for rows in LENGTHS.into_iter().filter(|&rows| lane < rows) {
                assert!(decode(curve, &keys[..rows]) == points[..rows], "lane {lane} of {rows}, {curve:?}");
            }
        }
        keys.rotate_right(1);
        points.rotate_right(1);
    }
}

/// Keys of points on and near diagonals, at and near corners of cubes, and near the origin; and consecutive keys.
fn regular_keys(rng: &mut StdRng, kind: CurveKind, dims: usize, bits: u32) -> [Vec<u128>; 4] {
    let (count, last) = (effort(400, 8), ones(bits) as u64);
    let keys_of = |points: Vec<Point>| points.iter().map(|point| reference_key(kind, bits, point)).collect();
    let diagonal = points(rng, dims, bits, count);
    let mut corner = || {
        let side = rng.random_range(0..bits);
        (0..dims).map(|_| (rng.random::<u64>() << side).wrapping_add_signed(rng.random_range(-2..2)) & last).collect()
    };
    let corners = (0..count).map(|_| corner()).collect();
    let small =
        (0..count).map(|row| (0..dims).map(|_| rng.random_range(0..2 << (row % 12)) & last).collect()).collect();
    // The run crosses the border of a large cube.
    let first = (rng.random::<u128>() << (dims as u32 * (bits / 2))).wrapping_sub(count as u128 / 2);
    let consecutive = (0..count as u128).map(|step| first.wrapping_add(step) & ones(dims as u32 * bits)).collect();
    [keys_of(diagonal), keys_of(corners), keys_of(small), consecutive]
}

#[test]
fn regular_points_on_the_h_curve() {
    let mut rng = StdRng::seed_from_u64(3);
    for bits in (10..=22).rev().skip(effort(0, 1)).step_by(effort(1, 5)) {
        for mut keys in regular_keys(&mut rng, CurveKind::H, 3, bits) {
            check(CurveKind::H, 3, bits, &keys);
            // A rare neighbour would keep the others from the fast path.
            keys.retain(|&key| !is_rare(key));
            if !keys.is_empty() {
                check(CurveKind::H, 3, bits, &keys);
            }
        }
    }
}

#[test]
fn regular_points_on_the_hilbert_curve() {
    let mut rng = StdRng::seed_from_u64(4);
    // The widest shape of each type of key, and each number of levels that the first step of a table can have.
    for (dims, widths) in [(3, [1, 8, 10, 17, 21, 42]), (4, [1, 8, 9, 16, 25, 32])] {
        for bits in widths {
            check(CurveKind::Hilbert, dims, bits, &regular_keys(&mut rng, CurveKind::Hilbert, dims, bits).concat());
        }
    }
}
