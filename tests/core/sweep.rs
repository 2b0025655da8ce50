//! Every backend against the reference: all shapes, type pairs, layouts, lengths and alignments.

use hcurve::{Curve, CurveKind};
use rand::SeedableRng;
use rand::rngs::StdRng;

use crate::support::*;

/// Checks all the batch calls on buffers that start `offset` words into their allocation and are fenced at both ends.
pub fn check_batch<C: TestCoord, K: TestKey>(curve: &Curve, points: &[Point], keys: &[u128], offset: usize) {
    fn fenced<T: TryFrom<u128> + Clone>(offset: usize, values: impl Iterator<Item = u128>) -> Vec<T> {
        let fence = std::iter::repeat(0xa5);
        fence.clone().take(offset).chain(values).chain(fence.take(3)).map(cast).collect()
    }
    let (rows, dims) = (points.len(), curve.dims());
    let context = (curve, rows, std::any::type_name::<(C, K)>());
    let (inside, flat_inside) = (offset..offset + rows, offset..offset + rows * dims);
    let keys: Vec<K> = fenced(offset, keys.iter().copied());
    let columns: Vec<Vec<C>> = (0..dims).map(|axis| fenced(offset, points.iter().map(|p| p[axis].into()))).collect();
    let flat: Vec<C> = fenced(offset, points.iter().flatten().map(|&x| x.into()));

    let mut out: Vec<K> = vec![cast(0xa5u8); keys.len()];
    let input: Vec<&[C]> = columns.iter().map(|column| &column[inside.clone()]).collect();
    curve.encode(&input, &mut out[inside.clone()]).unwrap();
    assert!(out == keys, "encode {context:?}");
    out.fill(cast(0xa5u8));
    curve.encode_rows(&flat[flat_inside.clone()], &mut out[inside.clone()]).unwrap();
    assert!(out == keys, "encode_rows {context:?}");

    let mut out: Vec<Vec<C>> = vec![vec![cast(0xa5u8); keys.len()]; dims];
    let mut output: Vec<&mut [C]> = out.iter_mut().map(|column| &mut column[inside.clone()]).collect();
    curve.decode(&keys[inside.clone()], &mut output).unwrap();
    assert!(out == columns, "decode {context:?}");
    let mut out: Vec<C> = vec![cast(0xa5u8); flat.len()];
    curve.decode_rows(&keys[inside], &mut out[flat_inside]).unwrap();
    assert!(out == flat, "decode_rows {context:?}");
}

pub fn check_points<C: TestCoord, K: TestKey>(curve: &Curve, points: &[Point], keys: &[u128]) {
    for (point, &key) in points.iter().zip(keys) {
        let (point, key): (Vec<C>, K) = (point.iter().map(|&x| cast(x)).collect(), cast(key));
        assert_eq!(curve.encode_point(&point), Ok(key), "{curve:?}");
        let mut back = vec![C::default(); point.len()];
        curve.decode_point(key, &mut back).unwrap();
        assert_eq!(back, point, "{curve:?}");
    }
}

pub fn sample(kind: CurveKind, dims: usize, bits: u32, count: usize) -> (Vec<Point>, Vec<u128>) {
    let points = points(&mut StdRng::seed_from_u64(dims as u64 * 100 + u64::from(bits)), dims, bits, count);
    let keys = points.iter().map(|point| reference_key(kind, bits, point)).collect();
    (points, keys)
}

#[test]
fn every_shape_matches_the_reference() {
    for kind in effort(&KINDS[..], &KINDS[..1]).iter().copied() {
        for (dims, bits) in shapes() {
            let (points, keys) = sample(kind, dims, bits, effort(150, 12));
            for curve in on_backends(kind, dims, bits) {
                assert!(encode(&curve, &points) == keys, "encode {curve:?}");
                assert!(decode(&curve, &keys) == points, "decode {curve:?}");
                check_points::<u64, u128>(&curve, &points, &keys);
            }
        }
    }
}

#[test]
fn every_type_pair_gives_the_same_keys() {
    let few = [(1, 7), (2, 1), (2, 8), (2, 32), (2, 33), (3, 8), (3, 21), (3, 22), (4, 8), (7, 7), (9, 8)];
    let more = [(1, 32), (1, 64), (2, 16), (2, 64), (3, 42), (4, 16), (4, 32), (8, 8), (32, 1), (64, 1), (128, 1)];
    for (dims, bits) in few.into_iter().chain(effort(&more[..], &[]).iter().copied()) {
        for kind in KINDS {
            // More than two staging blocks, with a short last one.
            let (points, keys) = sample(kind, dims, bits, effort(515, 67));
            for curve in on_backends(kind, dims, bits).iter().rev().take(effort(4, 1)) {
                for_type_pairs!(curve, check_batch(curve, &points, &keys, 1));
                for_type_pairs!(curve, check_points(curve, &points[..6], &keys[..6]));
            }
        }
    }
}

#[test]
fn every_length_and_alignment_gives_the_same_keys() {
    fn lengths<C: TestCoord, K: TestKey>(kind: CurveKind, dims: usize, bits: u32) {
        let (points, keys) = sample(kind, dims, bits, 600);
        for curve in on_backends(kind, dims, bits).iter().rev().take(effort(4, 1)) {
            for rows in (0..=200).chain(250..330).chain([512, 513, 600]).step_by(effort(1, 23)) {
                check_batch::<C, K>(curve, &points[..rows], &keys[..rows], rows % 7);
            }
        }
    }
    lengths::<u16, u32>(CurveKind::H, 2, 16);
    lengths::<u32, u64>(CurveKind::H, 2, 32);
    lengths::<u64, u128>(CurveKind::H, 2, 64);
    lengths::<u32, u64>(CurveKind::H, 3, 21);
    lengths::<u16, u64>(CurveKind::H, 4, 16);
    lengths::<u16, u32>(CurveKind::H, 4, 8);
    lengths::<u64, u128>(CurveKind::H, 4, 32);
    lengths::<u8, u32>(CurveKind::H, 5, 6);
    lengths::<u16, u32>(CurveKind::Hilbert, 3, 10);
    lengths::<u64, u128>(CurveKind::Hilbert, 4, 32);
    lengths::<u32, u64>(CurveKind::Hilbert, 3, 21);
    lengths::<u16, u64>(CurveKind::Hilbert, 4, 16);
    lengths::<u64, u64>(CurveKind::Z, 2, 20);
    lengths::<u64, u64>(CurveKind::H, 2, 32);
}
