//! The code that the benchmarks time: ours, the rivals, and the floor. Each owns its input and checks its answers.

use std::fmt::Debug;
use std::hint::black_box;

use hakmem::{Hilbert2, Hilbert3};
use hcurve::{Backend, Coord, Curve, Key};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Direction {
    Encode,
    Decode,
}

pub const DIRECTIONS: [Direction; 2] = [Direction::Encode, Direction::Decode];

/// Encodes its points or decodes its keys, once for each call.
pub type Contender = Box<dyn FnMut(Direction)>;

pub trait Int: Copy + Default + PartialEq + Debug + TryFrom<u64> + 'static {}
impl<T: Copy + Default + PartialEq + Debug + TryFrom<u64> + 'static> Int for T {}

pub fn random<C: Int>(seed: u64, bits: u32, count: usize) -> Vec<C> {
    let mut rng = SmallRng::seed_from_u64(seed);
    (0..count).map(|_| C::try_from(rng.random::<u64>() >> (64 - bits)).ok().expect("C holds the bits")).collect()
}

pub fn random_columns<C: Int>(dims: usize, bits: u32, rows: usize) -> Vec<Vec<C>> {
    (0..dims).map(|axis| random(axis as u64, bits, rows)).collect()
}

/// Checks that `decode` undoes `encode`. Decoding then writes over the points, with the same values.
fn contender<T: Int, K: Int>(
    mut columns: Vec<Vec<T>>,
    rows: usize,
    encode: impl Fn(&[&[T]], &mut [K]) + 'static,
    decode: impl Fn(&[K], &mut [&mut [T]]) + 'static,
) -> Contender {
    let mut keys = vec![K::default(); rows];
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
    Box::new(move |direction| run(direction, &mut columns))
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

/// Our single-point calls at 2 × 32.
pub fn points(rows: usize) -> Contender {
    let [a, b] = black_box([(); 2].map(|()| Curve::h(2, 32).unwrap()));
    let decode = move |key: u64| {
        let mut point = [0u32; 2];
        b.decode_point(key, &mut point).unwrap();
        point
    };
    one_by_one(32, rows, move |point| a.encode_point(&point).unwrap(), decode)
}

pub fn fast_hilbert(rows: usize) -> Contender {
    one_by_one(32, rows, |[x, y]: [u32; 2]| fast_hilbert::xy2h(x, y, 32), |key| fast_hilbert::h2xy(key, 32).into())
}

/// `lindel` always walks every bit of its coordinate type.
pub fn lindel(dims: usize, bits: u32, rows: usize) -> Contender {
    macro_rules! shape {
        ($coord:ty, $dims:literal) => {
            one_by_one::<$coord, _, $dims>(bits, rows, lindel::hilbert_encode, lindel::hilbert_decode)
        };
    }
    match (dims, bits) {
        (4, 16) => shape!(u16, 4),
        (8, 8) => shape!(u8, 8),
        (7, 7) => shape!(u8, 7),
        (2, 64) => shape!(u64, 2),
        (4, 32) => shape!(u32, 4),
        _ => unreachable!("no benchmark has this shape"),
    }
}

/// `hakmem`'s batch calls, whose coordinates have the type of its keys.
pub fn hakmem(dims: usize, bits: u32, rows: usize) -> Contender {
    macro_rules! plane {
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
        (2, 16) => plane!(u32),
        (2, 32) => plane!(u64),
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
                *key = u64::from(x) | u64::from(y) << 32;
            }
        }
        [xs, ys, zs] => {
            for (((key, &x), &y), &z) in keys.iter_mut().zip(xs).zip(ys).zip(zs) {
                *key = u64::from(x) | u64::from(y) << 21 | u64::from(z) << 42;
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

/// A shape of the headline table, with its rival and the ratios that we aim for.
pub struct Shape {
    pub dims: usize,
    pub bits: u32,
    pub rival: &'static str,
    pub targets: [f64; 2],
    /// Our batch calls, on the narrowest types that hold the shape.
    pub ours: fn(&Curve, usize) -> Contender,
}

impl Shape {
    pub fn curve(&self, backend: Backend) -> Curve {
        Curve::h(self.dims, self.bits).unwrap().with_backend(backend).unwrap()
    }

    pub fn theirs(&self, rows: usize) -> Contender {
        if self.rival == "hakmem" { hakmem(self.dims, self.bits, rows) } else { lindel(self.dims, self.bits, rows) }
    }
}

pub const SHAPES: [Shape; 8] = [
    Shape { dims: 2, bits: 32, rival: "hakmem", targets: [5.0, 3.5], ours: batch::<u32, u64> },
    Shape { dims: 2, bits: 16, rival: "hakmem", targets: [4.0, 3.0], ours: batch::<u16, u32> },
    Shape { dims: 3, bits: 21, rival: "hakmem", targets: [2.0, 1.3], ours: batch::<u32, u64> },
    Shape { dims: 4, bits: 16, rival: "lindel", targets: [30.0, 30.0], ours: batch::<u16, u64> },
    Shape { dims: 8, bits: 8, rival: "lindel", targets: [30.0, 30.0], ours: batch::<u8, u64> },
    Shape { dims: 7, bits: 7, rival: "lindel", targets: [30.0, 30.0], ours: batch::<u8, u64> },
    Shape { dims: 2, bits: 64, rival: "lindel", targets: [15.0, 10.0], ours: batch::<u64, u128> },
    Shape { dims: 4, bits: 32, rival: "lindel", targets: [15.0, 10.0], ours: batch::<u32, u128> },
];
