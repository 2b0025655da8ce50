//! The general kernel, and the switches between it and the others, on every backend and against the references.

use hcurve::{Curve, CurveKind};
use rand::rngs::StdRng;
use rand::{Rng, SeedableRng};

use crate::reference::long;
use crate::support::*;
use crate::sweep::{check_batch, sample};

/// Every length at which a kernel or a number of groups changes, with the one before and the one after it. A group
/// has 8 to 64 rows, and up to two blocks of eight groups go through a circuit together.
fn lengths() -> impl Iterator<Item = usize> {
    let edges = [2, 4, 8, 16, 32, 64, 96, 128, 256, 512, 1024];
    // The same switches come again in the rows after the last whole block.
    let later = [2, 8, 16, 32, 128, 256, 512].map(|rest| 1024 + rest);
    let all = edges.into_iter().chain(later).flat_map(|edge| [edge - 1, edge, edge + 1]);
    all.step_by(effort(1, 7))
}

const LONGEST: usize = 1024 + 513;

fn backends(kind: CurveKind, dims: usize, bits: u32) -> impl Iterator<Item = Curve> {
    on_backends(kind, dims, bits).into_iter().rev().take(effort(4, 1))
}

#[test]
fn every_shape_matches_the_reference_in_a_long_batch() {
    for kind in KINDS {
        for (dims, bits) in shapes().filter(|&(dims, _)| dims > 1).step_by(effort(1, 13)) {
            // The length is a prime, so the points fall on other lanes each time round.
            let (points, keys) = sample(kind, dims, bits, effort(61, 13));
            let rows = if dims <= 4 { 1024 } else { 300 };
            let points = Vec::from_iter(points.into_iter().cycle().take(rows));
            let keys = Vec::from_iter(keys.into_iter().cycle().take(rows));
            for curve in backends(kind, dims, bits) {
                assert!(encode(&curve, &points) == keys, "encode {curve:?}");
                assert!(decode(&curve, &keys) == points, "decode {curve:?}");
            }
        }
    }
}

#[test]
fn both_sides_of_every_block_size_and_switch_give_the_same_keys() {
    fn check<C: TestCoord, K: TestKey>(dims: usize, bits: u32) {
        for kind in KINDS {
            let (points, keys) = sample(kind, dims, bits, LONGEST);
            for curve in backends(kind, dims, bits) {
                for rows in lengths() {
                    check_batch::<C, K>(&curve, &points[..rows], &keys[..rows], rows % 5);
                }
            }
        }
    }
    // As rows, these make records of 16, 3, 6, 24, 24, 12, 12, 8, 16, 7, 40 and 18 bytes.
    check::<u64, u128>(2, 64);
    check::<u8, u32>(3, 7);
    check::<u16, u64>(3, 16);
    check::<u64, u64>(3, 20);
    check::<u64, u128>(3, 41);
    check::<u32, u64>(3, 21);
    check::<u32, u128>(3, 23);
    check::<u16, u64>(4, 16);
    check::<u32, u128>(4, 29);
    check::<u8, u64>(7, 7);
    check::<u64, u32>(5, 6);
    check::<u16, u128>(9, 11);
}

fn reference_bytes(curve: &Curve, points: &[Point]) -> Vec<u8> {
    let reference = match curve.kind() {
        CurveKind::H => long::h,
        CurveKind::Hilbert => long::hilbert,
        CurveKind::Skilling => long::skilling,
        _ => long::z,
    };
    let byte = |bits: &[bool]| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit));
    points.iter().flat_map(|point| Vec::from_iter(reference(curve.bits(), point).chunks(8).rev().map(byte))).collect()
}

/// Checks the byte calls on that many rows, which repeat the points and their keys.
fn check_bytes<C: TestCoord>(curve: &Curve, points: &[Point], keys: &[u8], rows: usize) {
    let column = |axis: usize| points.iter().map(|point| cast(point[axis])).cycle().take(rows).collect();
    let columns: Vec<Vec<C>> = (0..curve.dims()).map(column).collect();
    let keys = Vec::from_iter(keys.iter().copied().cycle().take(rows * curve.key_bytes()));
    let mut out = vec![0xa5; keys.len() + 16];
    curve.encode_bytes(&slices(&columns), &mut out[..keys.len()]).unwrap();
    assert!(out[..keys.len()] == keys && out[keys.len()..] == [0xa5; 16], "encode {rows} rows, {curve:?}");
    let mut back: Vec<Vec<C>> = vec![vec![cast(0xa5u8); rows]; curve.dims()];
    curve.decode_bytes(&keys, &mut slices_mut(&mut back)).unwrap();
    assert!(back == columns, "decode {rows} rows, {curve:?}");
}

#[test]
fn the_long_reference_is_the_short_one() {
    for (kind, (dims, bits)) in KINDS.into_iter().flat_map(|kind| [(2, 64), (3, 42), (8, 16)].map(|each| (kind, each)))
    {
        let (curve, (points, keys)) = (Curve::new(kind, dims, bits).unwrap(), sample(kind, dims, bits, effort(50, 3)));
        assert_eq!(reference_bytes(&curve, &points), Vec::from_iter(keys.iter().flat_map(|key| key.to_be_bytes())));
    }
}

#[test]
fn byte_keys_of_every_size_of_record_match_the_reference() {
    let mut rng = StdRng::seed_from_u64(1);
    // One bit of 5 to 300 axes makes keys of 1 to 38 bytes.
    let shapes = (5..300).step_by(effort(7, 49)).map(|dims| (dims, 1)).chain([(3, 43), (6, 27), (19, 7), (70, 8)]);
    for ((dims, bits), kind) in shapes.zip(KINDS.into_iter().cycle()) {
        let points = points(&mut rng, dims, bits, 13);
        let keys = reference_bytes(&Curve::new(kind, dims, bits).unwrap(), &points);
        for curve in backends(kind, dims, bits) {
            for rows in lengths().filter(|&rows| rows < 600) {
                check_bytes::<u64>(&curve, &points, &keys, rows);
            }
        }
    }
}

fn uniform(rng: &mut StdRng, dims: usize, bits: u32, count: usize) -> Vec<Point> {
    (0..count).map(|_| (0..dims).map(|_| rng.random::<u64>() >> (64 - bits)).collect()).collect()
}

#[test]
fn long_keys_match_the_reference() {
    let mut rng = StdRng::seed_from_u64(2);
    let dims = [3, 4, 5, 6, 7, 8, 9, 10, 15, 16, 17, 33, 64, 65, 129];
    let shapes = dims.into_iter().flat_map(|dims| [2, 3, 9, 21, 22, 23, 33, 64].map(|bits| (dims, bits)));
    for (dims, bits) in shapes.filter(|&(dims, bits)| dims as u32 * bits > 128).step_by(effort(1, 17)) {
        for kind in KINDS {
            // A point on a diagonal sends its whole block through H's plain circuit, so uniform points go alone too.
            for points in [points(&mut rng, dims, bits, effort(7, 3)), uniform(&mut rng, dims, bits, effort(7, 3))] {
                let keys = reference_bytes(&Curve::new(kind, dims, bits).unwrap(), &points);
                for curve in backends(kind, dims, bits) {
                    check_bytes::<u64>(&curve, &points, &keys, if dims <= 4 { 1024 } else { 512 });
                }
            }
        }
    }
}

/// H's decode of many levels looks for the place at which a key stops repeating a digit of `dims - 1` bits. The keys
/// here repeat from the top down to each place in turn, and below it they are all zeros, all ones, or random.
#[test]
fn keys_that_repeat_down_to_any_place_are_decoded() {
    let mut rng = StdRng::seed_from_u64(3);
    for (dims, bits) in [(3, 42), (4, 32), (5, 25), (3, 21), (4, 22)].into_iter().take(effort(5, 2)) {
        let key_bits = dims as u32 * bits;
        for place in (0..key_bits).step_by(effort(1, 23)) {
            let mut key = |row: usize| {
                let (digit, top) = (rng.random::<u128>(), rng.random_range(place + 1..=key_bits));
                let repeated = (0..top).fold(0, |key, bit| key | (digit >> (bit % (dims as u32 - 1)) & 1) << bit);
                let below = [0, u128::MAX, rng.random()][row % 3] & (ones(place + 1) >> 1);
                let above = rng.random::<u128>() & ones(key_bits) & !ones(top);
                above | ((repeated ^ 1 << place) >> place << place) | below
            };
            let keys = Vec::from_iter((0..effort(61, 7)).map(&mut key));
            let points = Vec::from_iter(keys.iter().map(|&key| reference_point(CurveKind::H, dims, bits, key)));
            let keys = Vec::from_iter(keys.into_iter().cycle().take(1024));
            let points = Vec::from_iter(points.into_iter().cycle().take(1024));
            for curve in backends(CurveKind::H, dims, bits) {
                assert!(decode(&curve, &keys) == points, "place {place}, {curve:?}");
            }
        }
    }
}

#[test]
fn the_largest_shapes_fit_a_small_stack() {
    let work = || {
        let mut rng = StdRng::seed_from_u64(4);
        let shapes = [(128, 1), (72, 8), (128, 64), (1024, 8), (1024, 64)];
        for (dims, bits) in shapes.into_iter().take(effort(5, 2)) {
            let points = uniform(&mut rng, dims, bits, 2);
            for curve in KINDS.map(|kind| Curve::new(kind, dims, bits).unwrap()) {
                let keys = reference_bytes(&curve, &points);
                for rows in [1, 8, 9, 201] {
                    check_bytes::<u64>(&curve, &points, &keys, rows);
                }
            }
        }
    };
    std::thread::Builder::new().stack_size(128 * 1024).spawn(work).unwrap().join().unwrap();
}
