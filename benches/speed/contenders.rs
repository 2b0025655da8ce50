//! The code that the benchmarks time: ours, the rivals, and the floor. Each owns its input and checks its answers.

use std::hint::black_box;

use hakmem::{Hilbert2, Hilbert3};
use hcurve::{Backend, Coord, Curve, CurveKind, Key};
use rivals::table::StateTable;

use crate::input::{Int, random_columns};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    Encode,
    Decode,
}

pub const DIRECTIONS: [Direction; 2] = [Direction::Encode, Direction::Decode];

/// Encodes its points or decodes its keys, once for each run.
pub struct Contender {
    pub rows: usize,
    work: Box<dyn FnMut(Direction)>,
}

impl Contender {
    pub fn new(rows: usize, work: impl FnMut(Direction) + 'static) -> Self {
        Self { rows, work: Box::new(work) }
    }

    pub fn run(&mut self, direction: Direction) {
        (self.work)(direction);
    }
}

/// [`round_trip`] with one key a row.
fn contender<T: Int, K: Int>(
    columns: Vec<Vec<T>>,
    rows: usize,
    encode: impl Fn(&[&[T]], &mut [K]) + 'static,
    decode: impl Fn(&[K], &mut [&mut [T]]) + 'static,
) -> Contender {
    round_trip(rows, columns, vec![K::default(); rows], encode, decode)
}

/// Checks that `decode` undoes `encode`. Decoding then writes over the points, with the same values.
pub fn round_trip<T: Int, K: Int>(
    rows: usize,
    mut columns: Vec<Vec<T>>,
    mut keys: Vec<K>,
    encode: impl Fn(&[&[T]], &mut [K]) + 'static,
    decode: impl Fn(&[K], &mut [&mut [T]]) + 'static,
) -> Contender {
    let mut run = move |direction, columns: &mut [Vec<T>]| {
        let dims = columns.len();
        // Up to eight columns are lent without allocating, as a caller's array literal would be.
        match (direction, dims) {
            (Direction::Encode, ..=8) => {
                let lent: [&[T]; 8] = std::array::from_fn(|axis| columns.get(axis).map_or(&[][..], Vec::as_slice));
                encode(black_box(&lent[..dims]), black_box(&mut keys));
            }
            (Direction::Decode, ..=8) => {
                let mut each = columns.iter_mut();
                let mut lent: [&mut [T]; 8] =
                    std::array::from_fn(|_| each.next().map_or(&mut [][..], Vec::as_mut_slice));
                decode(black_box(&keys), black_box(&mut lent[..dims]));
            }
            (Direction::Encode, _) => encode(&columns.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut keys),
            (Direction::Decode, _) => decode(&keys, &mut columns.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>()),
        }
    };
    let mut back = vec![vec![T::default(); columns[0].len()]; columns.len()];
    run(Direction::Encode, &mut columns);
    run(Direction::Decode, &mut back);
    assert!(back == columns, "the round trip failed");
    Contender::new(rows, move |direction| run(direction, &mut columns))
}

/// Our batch calls on the given columns. The first keys are also held against the scalar backend.
pub fn batch_on<C: Coord + Int, K: Key + Int>(curve: &Curve, columns: Vec<Vec<C>>) -> Contender {
    let rows = columns[0].len();
    let head: Vec<&[C]> = columns.iter().map(|column| &column[..rows.min(256)]).collect();
    let [ours, scalar] = [curve.backend(), Backend::Scalar].map(|backend| {
        let mut keys = vec![K::default(); head[0].len()];
        curve.with_backend(backend).unwrap().encode(&head, &mut keys).unwrap();
        keys
    });
    assert_eq!(ours, scalar);
    let (a, b) = (curve.clone(), curve.clone());
    contender::<C, K>(columns, rows, move |c, k| a.encode(c, k).unwrap(), move |k, c| b.decode(k, c).unwrap())
}

/// Our batch calls on random columns.
pub fn batch<C: Coord + Int, K: Key + Int>(curve: &Curve, rows: usize) -> Contender {
    batch_on::<C, K>(curve, random_columns(curve.dims(), curve.bits(), rows))
}

/// Our row-major calls.
pub fn row_major<C: Coord + Int, K: Key + Int>(curve: &Curve, rows: usize) -> Contender {
    let (a, b) = (curve.clone(), curve.clone());
    contender::<C, K>(
        random_columns(1, curve.bits(), rows * curve.dims()),
        rows,
        move |points, keys| a.encode_rows(points[0], keys).unwrap(),
        move |keys, points| b.decode_rows(keys, points[0]).unwrap(),
    )
}

/// A loop that takes one point of `D` coordinates at a time.
fn one_by_one<C: Int, K: Int, const D: usize>(
    bits: u32,
    rows: usize,
    encode: impl Fn([C; D]) -> K + 'static,
    decode: impl Fn(K) -> [C; D] + 'static,
) -> Contender {
    contender::<C, K>(
        random_columns(1, bits, rows * D),
        rows,
        move |points, keys| points[0].as_chunks().0.iter().zip(keys).for_each(|(point, key)| *key = encode(*point)),
        move |keys, points| {
            points[0].as_chunks_mut().0.iter_mut().zip(keys).for_each(|(point, key)| *point = decode(*key))
        },
    )
}

/// Our single-point calls.
pub fn points<const D: usize>(kind: CurveKind, bits: u32, rows: usize) -> Contender {
    let [a, b] = black_box([(); 2].map(|()| Curve::new(kind, D, bits).unwrap()));
    let decode = move |key: u64| {
        let mut point = [0u32; D];
        b.decode_point(key, &mut point).unwrap();
        point
    };
    one_by_one(bits, rows, move |point| a.encode_point(&point).unwrap(), decode)
}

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
        ("hakmem", 2, 16 | 32) | ("hakmem", 3, _) => hakmem(dims, bits, rows),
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
        ("state table", 4, 16) => state_table::<u64, 4, 16>(rows),
        ("state table", 4, 32) => state_table::<u128, 4, 32>(rows),
        ("state table", 7, 7) => state_table::<u64, 7, 7>(rows),
        ("state table", 8, 8) => state_table::<u64, 8, 8>(rows),
        _ => return None,
    })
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

/// A shape of the headline table.
pub struct Shape {
    pub dims: usize,
    pub bits: u32,
    /// Our batch calls, on the narrowest types that hold the shape.
    pub ours: fn(&Curve, usize) -> Contender,
}

impl Shape {
    pub fn name(&self) -> String {
        format!("{} × {}", self.dims, self.bits)
    }

    pub fn curve(&self, kind: CurveKind) -> Curve {
        Curve::new(kind, self.dims, self.bits).unwrap()
    }
}

pub const SHAPES: [Shape; 9] = [
    Shape { dims: 2, bits: 16, ours: batch::<u16, u32> },
    Shape { dims: 2, bits: 32, ours: batch::<u32, u64> },
    Shape { dims: 2, bits: 64, ours: batch::<u64, u128> },
    Shape { dims: 3, bits: 16, ours: batch::<u16, u64> },
    Shape { dims: 3, bits: 21, ours: batch::<u32, u64> },
    Shape { dims: 4, bits: 16, ours: batch::<u16, u64> },
    Shape { dims: 4, bits: 32, ours: batch::<u32, u128> },
    Shape { dims: 7, bits: 7, ours: batch::<u8, u64> },
    Shape { dims: 8, bits: 8, ours: batch::<u8, u64> },
];
