//! `encode_bytes` and `decode_bytes`. The pinned wide keys are in `pinned`.

use hcurve::{Backend, Coord, Curve, CurveKind, Error};
use rand::Rng;

use super::support::*;
use super::{bytes_of, points_of};
use crate::support::effort;

/// Shapes just past 128 bits, around every multiple of 64 axes that changes the layout, and at the limits.
fn wide_shapes() -> Vec<(usize, u32)> {
    let dims = [3, 4, 5, 8, 9, 16, 17, 31, 32, 33, 63, 64, 65, 66, 127, 128, 129, 130, 192, 193];
    let shapes = dims.into_iter().flat_map(|dims| [1, 2, 3, 4, 8, 9, 16, 33, 43, 64].map(|bits| (dims, bits)));
    let wide = shapes.filter(|&(dims, bits)| dims as u32 * bits > 128).step_by(effort(1, 31));
    wide.chain([(1024, 1), (1023, 5), (1024, 64)].into_iter().take(effort(3, 1))).collect()
}

/// Adds one to a key, wrapping after the last.
fn increment(key: &mut [u8], key_bits: u32) {
    for byte in key.iter_mut().rev() {
        *byte = byte.wrapping_add(1);
        if *byte != 0 {
            break;
        }
    }
    key[0] &= 0xff >> (key_bits.wrapping_neg() % 8);
}

#[test]
fn narrow_keys_are_the_integer_keys() {
    let mut rng = rng();
    let widths = (1..=64).step_by(effort(1, 22));
    let shapes: Vec<_> = widths.map(|bits| (2, bits)).chain([(1, 1), (1, 64), (3, 21), (7, 7), (128, 1)]).collect();
    for curve in curves(&shapes) {
        for rows in [0, 1, 19, if curve.bits() % 21 == 0 { effort(2051, 70) } else { 2 }] {
            let points: Vec<_> = (0..rows).map(|_| awkward_point(&curve, &mut rng)).collect();
            let key = |point: &Vec<u64>| key_of(&curve, point).to_be_bytes().into_iter().skip(16 - curve.key_bytes());
            let expected: Vec<u8> = points.iter().flat_map(key).collect();
            assert_eq!(bytes_of(&curve, &points), expected, "{curve:?}");
            assert_eq!(points_of(&curve, &expected), points, "{curve:?}");
        }
    }
}

#[test]
fn wide_keys_round_trip_and_step_to_a_neighbour() {
    let mut rng = rng();
    for curve in curves(&wide_shapes()) {
        let points: Vec<_> = (0..16).map(|_| awkward_point(&curve, &mut rng)).collect();
        let mut keys = bytes_of(&curve, &points);
        assert_eq!(points_of(&curve, &keys), points, "{curve:?}");
        if curve.kind() == CurveKind::Z {
            continue;
        }
        // Keys that end in a run of ones step across the border of a large cube.
        for key in keys.chunks_mut(curve.key_bytes()).step_by(2) {
            let from = rng.random_range(1..key.len());
            key[from..].fill(0xff);
        }
        let before = points_of(&curve, &keys);
        keys.chunks_mut(curve.key_bytes()).for_each(|key| increment(key, curve.key_bits()));
        let after = points_of(&curve, &keys);
        assert_eq!(bytes_of(&curve, &after), keys, "{curve:?}");
        for ((a, b), key) in before.iter().zip(&after).zip(keys.chunks(curve.key_bytes())) {
            let left_the_end =
                matches!(curve.kind(), CurveKind::Hilbert | CurveKind::Skilling) && key.iter().all(|&byte| byte == 0);
            assert!(left_the_end || are_neighbours(a, b), "{curve:?} from {a:?}");
        }
    }
}

#[test]
fn wide_z_keys_are_the_interleaved_bits() {
    let mut rng = rng();
    for (dims, bits) in wide_shapes() {
        let curve = Curve::z(dims, bits).unwrap();
        let point: Vec<u64> = (0..dims).map(|_| rng.random::<u64>() & last_coordinate(&curve)).collect();
        let mut key = vec![0; curve.key_bytes()];
        for bit in 0..curve.key_bits() as usize {
            key[curve.key_bytes() - 1 - bit / 8] |= ((point[bit % dims] >> (bit / dims) & 1) as u8) << (bit % 8);
        }
        assert_eq!(bytes_of(&curve, &[point]), key, "{curve:?}");
    }
}

#[test]
fn any_batch_length_coordinate_type_and_backend_give_the_same_keys() {
    fn check<C: Coord + TryFrom<u64>>(curve: &Curve, points: &[Vec<u64>], expected: &[u8]) {
        let column = |axis: usize| points.iter().filter_map(|point| C::try_from(point[axis]).ok()).collect();
        let columns: Vec<Vec<C>> = (0..curve.dims()).map(column).collect();
        let mut bytes = vec![0xa5; expected.len()];
        curve.encode_bytes(&columns.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut bytes).unwrap();
        assert_eq!(bytes, expected, "{curve:?}");
        let mut back = vec![vec![C::default(); points.len()]; curve.dims()];
        curve.decode_bytes(&bytes, &mut back.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>()).unwrap();
        assert_eq!(back, columns, "{curve:?}");
    }
    let mut rng = rng();
    for curve in curves(&[(19, 7), (70, 8)]) {
        let points: Vec<_> = (0..26).map(|_| awkward_point(&curve, &mut rng)).collect();
        let singly: Vec<u8> = points.chunks(1).flat_map(|point| bytes_of(&curve, point)).collect();
        for curve in Backend::available().into_iter().map(|backend| curve.with_backend(backend).unwrap()) {
            for rows in (0..=points.len()).step_by(effort(1, 17)) {
                for check in [check::<u8>, check::<u16>, check::<u32>, check::<u64>] {
                    check(&curve, &points[..rows], &singly[..rows * curve.key_bytes()]);
                }
            }
        }
    }
}

#[test]
fn values_out_of_range_are_errors_with_their_row() {
    for curve in curves(&[(3, 7), (15, 7), (21, 7), (131, 7)][..effort(4, 3)]) {
        for row in [0, 7, 8, 1030, 1034].into_iter().take(effort(5, 1)) {
            let (width, mut columns) = (curve.key_bytes(), vec![vec![5u8; 1035]; curve.dims()]);
            (columns[2][row], columns[0][1034]) = (128, if row == 1034 { 0 } else { 255 });
            let mut bytes = vec![0; 1035 * width];
            let encoded = curve.encode_bytes(&columns.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut bytes);
            assert_eq!(encoded, Err(Error::CoordOutOfRange { row, axis: 2, value: 128, limit: 127 }), "{curve:?}");

            bytes.fill(0);
            bytes[row * width] = 1 << (curve.key_bits() % 8);
            let decoded =
                curve.decode_bytes(&bytes, &mut columns.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
            let value = bytes[row * width..][..width].to_vec();
            assert_eq!(decoded, Err(Error::ByteKeyOutOfRange { row, value, key_bits: curve.key_bits() }));
        }
    }
}

#[test]
fn arguments_that_do_not_fit_are_errors() {
    let curve = Curve::h(3, 64).unwrap();
    let both = |lengths: &[usize], bytes: usize| {
        let (mut columns, mut bytes) = (lengths.iter().map(|&n| vec![0u64; n]).collect::<Vec<_>>(), vec![0; bytes]);
        let encoded = curve.encode_bytes(&columns.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut bytes);
        assert_eq!(
            curve.decode_bytes(&bytes, &mut columns.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>()),
            encoded
        );
        encoded.unwrap_err()
    };
    assert_eq!(both(&[], 0), Error::ColumnCount { expected: 3, found: 0 });
    assert_eq!(both(&[2, 2, 2], 47), Error::BufferLength { rows: 2, width: 24, found: 47 });
    assert_eq!(both(&[2, 2, 2], 72), Error::BufferLength { rows: 2, width: 24, found: 72 });
    assert_eq!(both(&[1, 2, 2], 48), Error::ColumnLength { axis: 0, expected: 2, found: 1 });
    let narrow = curve.encode_bytes(&[&[0u32], &[0], &[0]], &mut [0; 24]);
    assert_eq!(narrow, Err(Error::CoordTypeTooNarrow { needed: 64, available: 32 }));
    assert_eq!(Curve::h(1025, 1), Err(Error::InvalidShape { dims: 1025, bits: 1 }));
}
