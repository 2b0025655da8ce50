//! Byte keys past 128 bits, against `lindel`'s large integers.

use std::hint::black_box;

use hcurve::{Coord, Curve};
use rivals::wide::{Key3x64, Key8x32, Key16x16, Key64x8};

use crate::contenders::{Contender, Direction, round_trip};
use crate::input::{Int, KINDS, ROWS, random_columns};
use crate::timing::{heading, race_both_ways, row};

fn ours<C: Coord + Int>(curve: Curve) -> Contender {
    let (columns, keys) = (random_columns::<C>(curve.dims(), curve.bits(), ROWS), vec![0; ROWS * curve.key_bytes()]);
    let other = curve.clone();
    let encode = move |columns: &[&[C]], keys: &mut [u8]| curve.encode_bytes(columns, keys).unwrap();
    round_trip(ROWS, columns, keys, encode, move |keys, columns| other.decode_bytes(keys, columns).unwrap())
}

fn compare<C: Coord + Int, K: Copy + 'static, const D: usize>(
    encode: impl Fn([C; D]) -> K + 'static,
    decode: impl Fn(K) -> [C; D] + 'static,
) {
    let bits = 8 * size_of::<C>() as u32;
    let mut points = random_columns::<C>(1, bits, ROWS * D)[0].as_chunks::<D>().0.to_vec();
    let mut keys: Vec<K> = points.iter().map(|&point| encode(point)).collect();
    assert!(keys.iter().map(|&key| decode(key)).eq(points.iter().copied()));
    let lindel = Contender::new(ROWS, move |direction| {
        let pairs = black_box(&mut points).iter_mut().zip(black_box(&mut keys));
        match direction {
            Direction::Encode => pairs.for_each(|(point, key)| *key = encode(*point)),
            Direction::Decode => pairs.for_each(|(point, key)| *point = decode(*key)),
        }
    });
    let ours = KINDS.map(|kind| ours::<C>(Curve::new(kind, D, bits).unwrap()));
    row(&format!("{D} × {bits}"), race_both_ways(ours.into_iter().chain([lindel])));
}

pub fn run() {
    heading("Byte keys", &["Shape", "H", "Hilbert", "Z", "lindel"]);
    compare(Key3x64::hilbert_index, Key3x64::from_hilbert_index);
    compare(Key8x32::hilbert_index, Key8x32::from_hilbert_index);
    compare(Key16x16::hilbert_index, Key16x16::from_hilbert_index);
    compare(Key64x8::hilbert_index, Key64x8::from_hilbert_index);
}
