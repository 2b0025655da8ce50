//! Shapes, points and batch calls that the tests share.

use hcurve::{Backend, Coord, Curve, CurveKind, Key};
use rand::Rng;
use rand::rngs::StdRng;

use crate::reference;

pub type Point = Vec<u64>;

pub const KINDS: [CurveKind; 4] = [CurveKind::H, CurveKind::Hilbert, CurveKind::Z, CurveKind::Skilling];

/// `native`, or `emulated` where the processor is an emulator.
pub fn effort<T>(native: T, emulated: T) -> T {
    if std::env::var_os("HCURVE_EMULATED").is_some() { emulated } else { native }
}

pub fn ones(bits: u32) -> u128 {
    u128::MAX >> (128 - bits)
}

/// Every shape that has integer keys.
pub fn shapes() -> impl Iterator<Item = (usize, u32)> {
    (1..=128usize).flat_map(|dims| (1..=(128 / dims as u32).min(64)).map(move |bits| (dims, bits)))
}

/// The curve on each backend that this processor has.
pub fn on_backends(kind: CurveKind, dims: usize, bits: u32) -> Vec<Curve> {
    let curve = Curve::new(kind, dims, bits).unwrap();
    Backend::available().into_iter().map(|backend| curve.with_backend(backend).unwrap()).collect()
}

/// In turn a uniform point, one on a main diagonal, and one near a diagonal, where carries run longest.
pub fn points(rng: &mut StdRng, dims: usize, bits: u32, count: usize) -> Vec<Point> {
    let last = ones(bits) as u64;
    let point = |row: usize| {
        let along = if row % 16 < 2 { 0 } else { rng.random::<u64>() };
        let noise = [last, 0, last >> rng.random_range(0..bits)][row % 3];
        let mut axis = |_| (along ^ if rng.random() { last } else { 0 } ^ rng.random::<u64>() & noise) & last;
        (0..dims).map(&mut axis).collect()
    };
    (0..count).map(point).collect()
}

pub fn reference_key(kind: CurveKind, bits: u32, point: &[u64]) -> u128 {
    match kind {
        CurveKind::H => reference::h::encode(bits, point),
        CurveKind::Hilbert => reference::hilbert::encode(bits, point),
        CurveKind::Skilling => reference::skilling::encode(bits, point),
        _ => reference::z::encode(bits, point),
    }
}

pub fn reference_point(kind: CurveKind, dims: usize, bits: u32, key: u128) -> Point {
    match kind {
        CurveKind::H => reference::h::decode(dims, bits, key),
        CurveKind::Hilbert => reference::hilbert::decode(dims, bits, key),
        CurveKind::Skilling => reference::skilling::decode(dims, bits, key),
        _ => reference::z::decode(dims, bits, key),
    }
}

pub fn cast<T: TryFrom<u128>>(value: impl Into<u128>) -> T {
    T::try_from(value.into()).ok().expect("the type holds the value")
}

pub trait TestCoord: Coord + TryFrom<u128> + Into<u128> {}
impl<T: Coord + TryFrom<u128> + Into<u128>> TestCoord for T {}
pub trait TestKey: Key + TryFrom<u128> + Into<u128> {}
impl<T: Key + TryFrom<u128> + Into<u128>> TestKey for T {}

pub fn to_columns<C: TestCoord>(dims: usize, points: &[Point]) -> Vec<Vec<C>> {
    (0..dims).map(|axis| points.iter().map(|point| cast(point[axis])).collect()).collect()
}

pub fn slices<T>(columns: &[Vec<T>]) -> Vec<&[T]> {
    columns.iter().map(Vec::as_slice).collect()
}

pub fn slices_mut<T>(columns: &mut [Vec<T>]) -> Vec<&mut [T]> {
    columns.iter_mut().map(Vec::as_mut_slice).collect()
}

pub fn encode(curve: &Curve, points: &[Point]) -> Vec<u128> {
    let mut keys = vec![0; points.len()];
    curve.encode(&slices(&to_columns::<u64>(curve.dims(), points)), &mut keys).unwrap();
    keys
}

pub fn decode(curve: &Curve, keys: &[u128]) -> Vec<Point> {
    let mut columns = vec![vec![0; keys.len()]; curve.dims()];
    curve.decode(keys, &mut slices_mut(&mut columns)).unwrap();
    (0..keys.len()).map(|row| columns.iter().map(|column| column[row]).collect()).collect()
}

/// Calls `$test::<C, K>($args)` for each pair of types that holds the curve.
macro_rules! for_type_pairs {
    ($curve:expr, $test:ident $args:tt) => {
        for_type_pairs!(@ $curve, $test $args, u8 u32, u8 u64, u8 u128, u16 u32, u16 u64, u16 u128, u32 u32, u32 u64, u32 u128, u64 u32, u64 u64, u64 u128)
    };
    (@ $curve:expr, $test:ident $args:tt, $($coord:ident $key:ident),*) => {{$(
        if $curve.bits() <= $coord::BITS && $curve.key_bits() <= $key::BITS {
            $test::<$coord, $key> $args;
        }
    )*}};
}
pub(crate) use for_type_pairs;
