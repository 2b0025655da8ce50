//! The Rust rivals as contenders, and the floor that no curve can beat.

use std::hint::black_box;

use hakmem::{Hilbert2, Hilbert3, Morton2, Morton3};
use hcurve::CurveKind;
use rivals::table::StateTable;
use rivals::wide::{Key3x64, Key6x32, Key8x32, Key12x16, Key16x16, Key64x8};

use crate::contenders::{Contender, Direction, contender, one_by_one};
use crate::input::{Int, random_columns};

/// The Rust rival of that name, if it takes the shape.
pub fn rival(name: &str, dims: usize, bits: u32, rows: usize) -> Option<Contender> {
    // `lindel` always walks every bit of its coordinate type.
    macro_rules! lindel {
        ($coord:ty, $dims:literal) => {
            one_by_one::<$coord, _, $dims>(bits, rows, lindel::hilbert_encode, lindel::hilbert_decode)
        };
    }
    macro_rules! fast_hilbert {
        ($coord:ty, $bits:literal) => {{
            let encode = |[x, y]: [$coord; 2]| fast_hilbert::xy2h(x, y, $bits);
            one_by_one(bits, rows, encode, |key| fast_hilbert::h2xy(key, $bits).into())
        }};
    }
    Some(match (name, dims, bits) {
        ("hakmem", 2, 16 | 32) | ("hakmem", 3, ..=21) => hakmem(dims, bits, rows),
        ("fast_hilbert", 2, 16) => fast_hilbert!(u16, 16),
        ("fast_hilbert", 2, 32) => fast_hilbert!(u32, 32),
        ("fast_hilbert", 2, 64) => fast_hilbert!(u64, 64),
        ("lindel", 2, 16) => lindel!(u16, 2),
        ("lindel", 2, 32) => lindel!(u32, 2),
        ("lindel", 2, 64) => lindel!(u64, 2),
        ("lindel", 3, 16) => lindel!(u16, 3),
        ("lindel", 3, 21) => lindel!(u32, 3),
        ("lindel", 4, 16) => lindel!(u16, 4),
        ("lindel", 4, 32) => lindel!(u32, 4),
        ("lindel", 7, 7) => lindel!(u8, 7),
        ("lindel", 8, 8) => lindel!(u8, 8),
        ("lindel", 5, 12) => lindel!(u16, 5),
        ("lindel", 3, 64) => any_keys(bits, rows, Key3x64::hilbert_index, Key3x64::from_hilbert_index),
        ("lindel", 6, 27) => any_keys(bits, rows, Key6x32::hilbert_index, Key6x32::from_hilbert_index),
        ("lindel", 8, 32) => any_keys(bits, rows, Key8x32::hilbert_index, Key8x32::from_hilbert_index),
        ("lindel", 12, 10) => any_keys(bits, rows, Key12x16::hilbert_index, Key12x16::from_hilbert_index),
        ("lindel", 16, 16) => any_keys(bits, rows, Key16x16::hilbert_index, Key16x16::from_hilbert_index),
        ("lindel", 64, 8) => any_keys(bits, rows, Key64x8::hilbert_index, Key64x8::from_hilbert_index),
        ("hilbert", 4.., ..=32) => hilbert(dims, bits, rows),
        ("state table", 5, 12) => state_table::<u64, 5, 12>(rows),
        ("state table", 4, 16) => state_table::<u64, 4, 16>(rows),
        ("state table", 4, 32) => state_table::<u128, 4, 32>(rows),
        ("state table", 7, 7) => state_table::<u64, 7, 7>(rows),
        ("state table", 8, 8) => state_table::<u64, 8, 8>(rows),
        _ => return None,
    })
}

/// A loop over single points, for a rival whose keys are of a type of its own.
fn any_keys<C: Int, K: Copy + 'static, const D: usize>(
    bits: u32,
    rows: usize,
    encode: impl Fn([C; D]) -> K + 'static,
    decode: impl Fn(K) -> [C; D] + 'static,
) -> Contender {
    let points = random_columns::<C>(1, bits, rows * D)[0].as_chunks::<D>().0.to_vec();
    each_point(points, move |point| encode(*point), move |key| decode(*key))
}

fn each_point<P: PartialEq + 'static, K: 'static>(
    mut points: Vec<P>,
    encode: impl Fn(&P) -> K + 'static,
    decode: impl Fn(&K) -> P + 'static,
) -> Contender {
    let mut keys: Vec<K> = points.iter().map(&encode).collect();
    assert!(keys.iter().zip(&points).all(|(key, point)| decode(key) == *point), "the round trip failed");
    Contender::new(points.len(), move |direction| {
        let pairs = black_box(&mut points).iter_mut().zip(black_box(&mut keys));
        match direction {
            Direction::Encode => pairs.for_each(|(point, key)| *key = encode(point)),
            Direction::Decode => pairs.for_each(|(point, key)| *point = decode(key)),
        }
    })
}

/// The `hilbert` crate, with the prepared interleaver that it recommends for many points.
fn hilbert(dims: usize, bits: u32, rows: usize) -> Contender {
    use hilbert::transform::fast_hilbert::{hilbert_axes, hilbert_index};

    let points = random_columns::<u32>(1, bits, rows * dims)[0].chunks(dims).map(<[u32]>::to_vec).collect();
    let (interleaver, bits) = (hilbert::interleaver::Interleaver::new(dims, bits as usize), bits as usize);
    each_point(
        points,
        move |point| hilbert_index(point, bits, Some(&interleaver)),
        move |key| hilbert_axes(key, bits, dims),
    )
}

fn state_table<K: Int + rivals::table::Key, const D: usize, const BITS: usize>(rows: usize) -> Contender {
    let (a, b) = (StateTable::<D>::default(), StateTable::<D>::default());
    one_by_one(BITS as u32, rows, move |point| a.encode::<K, BITS>(point), move |key| b.decode::<K, BITS>(key))
}

/// `hakmem`'s batch calls, whose coordinates have the type of its keys.
fn hakmem(dims: usize, bits: u32, rows: usize) -> Contender {
    macro_rules! two_dims {
        ($word:ty) => {
            contender::<$word, $word>(
                random_columns(2, bits, rows),
                rows,
                |columns, keys| Hilbert2::<$word>::encode_columns(columns[0], columns[1], keys),
                |keys, columns| {
                    let [xs, ys] = columns else { unreachable!() };
                    Hilbert2::<$word>::decode_columns(keys, xs, ys);
                },
            )
        };
    }
    match (dims, bits) {
        (2, 16) => two_dims!(u32),
        (2, 32) => two_dims!(u64),
        _ => contender::<u64, u64>(
            random_columns(3, bits, rows),
            rows,
            |columns, keys| Hilbert3::<u64>::encode_columns(columns[0], columns[1], columns[2], keys),
            |keys, columns| {
                let [xs, ys, zs] = columns else { unreachable!() };
                Hilbert3::<u64>::decode_columns(keys, xs, ys, zs);
            },
        ),
    }
}

/// `hakmem`'s calls for one point, on its Z-order or else its Hilbert curve. They are inlined into the loop, where the
/// compiler runs most of them on two points at once.
pub fn hakmem_points(kind: CurveKind, dims: usize, bits: u32, rows: usize) -> Option<Contender> {
    macro_rules! points {
        ($curve:ident, $to_key:ident, $from_key:ident, $($axis:ident),*) => {{
            let decode = |key| {
                let ($($axis),*) = $curve::<u64>::$from_key(key).decode();
                [$($axis as u32),*]
            };
            one_by_one(bits, rows, |[$($axis),*]| $curve::<u64>::encode($($axis.into()),*).$to_key(), decode)
        }};
    }
    Some(match (kind, dims) {
        (CurveKind::Z, 2) => points!(Morton2, code, from_code, x, y),
        (CurveKind::Z, 3) => points!(Morton3, code, from_code, x, y, z),
        (_, 2) => points!(Hilbert2, index, from_index, x, y),
        (_, 3) => points!(Hilbert3, index, from_index, x, y, z),
        _ => return None,
    })
}

/// `hakmem`'s batch calls for Z-order at 2 × 32.
pub fn hakmem_z(rows: usize) -> Contender {
    contender::<u64, u64>(
        random_columns(2, 32, rows),
        rows,
        |columns, keys| Morton2::<u64>::encode_columns(columns[0], columns[1], keys),
        |keys, columns| {
            let [xs, ys] = columns else { unreachable!() };
            Morton2::<u64>::decode_columns(keys, xs, ys);
        },
    )
}

/// The floor: a loop that only packs 2 × 32 or 3 × 21 bits side by side, and one that unpacks them.
pub fn packing(dims: usize, rows: usize) -> Contender {
    let pack = |columns: &[&[u32]], keys: &mut [u64]| match *columns {
        [xs, ys] => {
            for ((key, &x), &y) in keys.iter_mut().zip(xs).zip(ys) {
                *key = u64::from(x) | (u64::from(y) << 32);
            }
        }
        [xs, ys, zs] => {
            for (((key, &x), &y), &z) in keys.iter_mut().zip(xs).zip(ys).zip(zs) {
                *key = u64::from(x) | (u64::from(y) << 21) | (u64::from(z) << 42);
            }
        }
        _ => unreachable!("no benchmark has this shape"),
    };
    let unpack = |keys: &[u64], columns: &mut [&mut [u32]]| match columns {
        [xs, ys] => {
            for ((&key, x), y) in keys.iter().zip(xs.iter_mut()).zip(ys.iter_mut()) {
                (*x, *y) = (key as u32, (key >> 32) as u32);
            }
        }
        [xs, ys, zs] => {
            for (((&key, x), y), z) in keys.iter().zip(xs.iter_mut()).zip(ys.iter_mut()).zip(zs.iter_mut()) {
                (*x, *y, *z) = (key as u32 & 0x1f_ffff, (key >> 21) as u32 & 0x1f_ffff, (key >> 42) as u32);
            }
        }
        _ => unreachable!("no benchmark has this shape"),
    };
    contender(random_columns(dims, 64 / dims as u32, rows), rows, pack, unpack)
}
