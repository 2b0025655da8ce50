//! Wide byte keys against `lindel`'s large-integer keys.

use std::hint::black_box;

use hcurve::{Coord, Curve};

use crate::support::*;

/// What `lindel`'s macro expands to is not ours to lint.
#[allow(warnings, clippy::all)]
mod keys {
    lindel::create_lineariseable_data_type!(u64, 3, Key3x64);
    lindel::create_lineariseable_data_type!(u32, 8, Key8x32);
    lindel::create_lineariseable_data_type!(u16, 16, Key16x16);
    lindel::create_lineariseable_data_type!(u8, 64, Key64x8);
}

fn compare<C: Coord + TryFrom<u64>, R: Copy, const D: usize>(
    encode: impl Fn([C; D]) -> R,
    decode: impl Fn(R) -> [C; D],
) {
    let bits = 8 * size_of::<C>() as u32;
    let points = points::<C, D>(bits);
    let their_keys: Vec<R> = points.iter().map(|&point| encode(point)).collect();
    assert!(their_keys.iter().map(|&key| decode(key)).eq(points.iter().copied()));

    let columns = columns(&points);
    let input = columns.each_ref().map(Vec::as_slice);
    let mut sides = KINDS.map(|kind| {
        let curve = Curve::new(kind, D, bits).unwrap();
        let (mut bytes, mut back) = (vec![0; POINTS * curve.key_bytes()], [(); D].map(|()| vec![C::default(); POINTS]));
        curve.encode_bytes(&input, &mut bytes).unwrap();
        curve.decode_bytes(&bytes, &mut back.each_mut().map(Vec::as_mut_slice)).unwrap();
        assert_eq!(back, columns);
        (curve, bytes, back)
    });
    let report = |name: &str, times: [f64; 4]| {
        for (kind, ours) in KINDS.iter().zip(times) {
            row(&format!("{D} x {bits} {name}, {kind}"), "lindel", [ours, times[3]]);
        }
    };

    let [mut h, mut hilbert, mut z] =
        sides.each_mut().map(|(curve, bytes, _)| || curve.encode_bytes(&input, black_box(bytes)).unwrap());
    report("encode", race(POINTS, [&mut h, &mut hilbert, &mut z, &mut one_at_a_time(&points, |&p| encode(p))]));
    let [mut h, mut hilbert, mut z] = sides.each_mut().map(|(curve, bytes, back)| {
        || curve.decode_bytes(bytes, black_box(&mut back.each_mut().map(Vec::as_mut_slice))).unwrap()
    });
    report("decode", race(POINTS, [&mut h, &mut hilbert, &mut z, &mut one_at_a_time(&their_keys, |&k| decode(k))]));
}

pub fn against_rivals() {
    use keys::*;
    heading("Byte keys, a point");
    compare(Key3x64::hilbert_index, Key3x64::from_hilbert_index);
    compare(Key8x32::hilbert_index, Key8x32::from_hilbert_index);
    compare(Key16x16::hilbert_index, Key16x16::from_hilbert_index);
    compare(Key64x8::hilbert_index, Key64x8::from_hilbert_index);
}
