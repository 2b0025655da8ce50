//! `Curve::hilbert` against other Hilbert crates, and against the H-curve as in the paper.

use std::fmt::Debug;
use std::hint::black_box;

use hakmem::{Hilbert2, Hilbert3};
use hcurve::{Coord, Curve, Key};

use crate::support::*;

/// Random points with their keys, checked to agree between the batch and the single-point calls.
struct Sample<C, K, const D: usize> {
    curve: Curve,
    points: Vec<[C; D]>,
    columns: [Vec<C>; D],
    keys: Vec<K>,
}

impl<C: Coord + TryFrom<u64>, K: Key, const D: usize> Sample<C, K, D> {
    fn new(curve: Curve) -> Self {
        let points = points::<C, D>(curve.bits());
        let keys = points.iter().map(|point| curve.encode_point(point).unwrap()).collect();
        let sample = Self { curve, columns: columns(&points), points, keys };
        let (mut keys, mut back) = (vec![K::default(); POINTS], [(); D].map(|()| vec![C::default(); POINTS]));
        sample.curve.encode(&sample.columns.each_ref().map(Vec::as_slice), &mut keys).unwrap();
        sample.curve.decode(&keys, &mut back.each_mut().map(Vec::as_mut_slice)).unwrap();
        assert!(keys == sample.keys && back == sample.columns);
        assert!(keys.iter().zip(&sample.points).all(|(&key, point)| sample.point(key) == *point));
        sample
    }

    #[inline(always)]
    fn point(&self, key: K) -> [C; D] {
        let mut point = [C::default(); D];
        self.curve.decode_point(key, &mut point).unwrap();
        point
    }

    fn encode_batch(&self) -> impl FnMut() {
        let (columns, mut keys) = (self.columns.each_ref().map(Vec::as_slice), self.keys.clone());
        move || self.curve.encode(black_box(&columns), black_box(&mut keys)).unwrap()
    }

    fn decode_batch(&self) -> impl FnMut() {
        let mut columns = self.columns.clone();
        move || self.curve.decode(&self.keys, black_box(&mut columns.each_mut().map(Vec::as_mut_slice))).unwrap()
    }

    fn encode_singly(&self) -> impl FnMut() {
        one_at_a_time(&self.points, |point| self.curve.encode_point::<C, K>(point).unwrap())
    }

    fn decode_singly(&self) -> impl FnMut() {
        one_at_a_time(&self.keys, |&key| self.point(key))
    }

    /// Races both forms of our calls against a rival that takes one point at a time.
    fn race_points<R: Copy + Debug>(&self, rival: &str, encode: impl Fn([C; D]) -> R, decode: impl Fn(R) -> [C; D]) {
        let keys: Vec<R> = self.points.iter().map(|&point| encode(point)).collect();
        assert!(keys.iter().map(|&key| decode(key)).eq(self.points.iter().copied()));
        let (mut encode, mut decode) =
            (one_at_a_time(&self.points, |&p| encode(p)), one_at_a_time(&keys, |&k| decode(k)));
        for (name, [batch, singly, theirs]) in [
            ("encode", race(POINTS, [&mut self.encode_batch(), &mut self.encode_singly(), &mut encode])),
            ("decode", race(POINTS, [&mut self.decode_batch(), &mut self.decode_singly(), &mut decode])),
        ] {
            row(&format!("{D} x {} {name}, batch", self.curve.bits()), rival, [batch, theirs]);
            row(&format!("{D} x {} {name}, single", self.curve.bits()), rival, [singly, theirs]);
        }
    }

    /// Races our batch calls against hakmem's, which take `u64` columns.
    fn race_columns(&self, encode: impl Fn(&[Vec<u64>; D], &mut [u64]), decode: impl Fn(&[u64], &mut [Vec<u64>; D])) {
        let input = columns(&points::<u64, D>(self.curve.bits()));
        let (mut keys, mut output) = (vec![0; POINTS], [(); D].map(|()| vec![0; POINTS]));
        encode(&input, &mut keys);
        decode(&keys, &mut output);
        assert_eq!(input, output);
        let times = race(POINTS, [&mut self.encode_batch(), &mut || encode(&input, black_box(&mut keys))]);
        row(&format!("{D} x {} encode, batch", self.curve.bits()), "hakmem", times);
        let times = race(POINTS, [&mut self.decode_batch(), &mut || decode(&keys, black_box(&mut output))]);
        row(&format!("{D} x {} decode, batch", self.curve.bits()), "hakmem", times);
    }
}

fn sample<C: Coord + TryFrom<u64>, K: Key, const D: usize>(bits: u32) -> Sample<C, K, D> {
    Sample::new(Curve::hilbert(D, bits).unwrap())
}

pub fn against_rivals() {
    macro_rules! lindel {
        ($($coord:ty, $key:ty, $dims:literal x $bits:literal;)*) => {$(
            sample::<$coord, $key, $dims>($bits).race_points("lindel", lindel::hilbert_encode, lindel::hilbert_decode);
        )*};
    }
    heading("Curve::hilbert, a point");
    lindel! {
        u8, u32, 2 x 8;
        u16, u32, 2 x 16;
        u32, u64, 2 x 32;
        u64, u128, 2 x 64;
        u8, u32, 3 x 8;
        u32, u64, 3 x 21;
        u16, u64, 4 x 16;
        u8, u64, 7 x 7;
        u16, u128, 8 x 16;
        u8, u128, 16 x 8;
    }
    let plane = sample::<u32, u64, 2>(32);
    plane.race_points("fast_hilbert", |[x, y]| fast_hilbert::xy2h(x, y, 32), |key| fast_hilbert::h2xy(key, 32).into());
    plane.race_columns(
        |[x, y], keys| Hilbert2::<u64>::encode_columns(x, y, keys),
        |keys, [x, y]| Hilbert2::<u64>::decode_columns(keys, x, y),
    );
    sample::<u32, u64, 3>(21).race_columns(
        |[x, y, z], keys| Hilbert3::<u64>::encode_columns(x, y, z, keys),
        |keys, [x, y, z]| Hilbert3::<u64>::decode_columns(keys, x, y, z),
    );
}

pub fn paper_table() {
    heading("The paper's timing table: H at 7 x 7, a point (the paper: 3.9 for encode, 7.8 for decode)");
    let (h, hilbert) = (Sample::<u8, u64, 7>::new(Curve::h(7, 7).unwrap()), sample::<u8, u64, 7>(7));
    let mut lindel_encode = one_at_a_time(&h.points, |&point| lindel::hilbert_encode(point));
    let [ours, butz, lindel] = race(POINTS, [&mut h.encode_singly(), &mut hilbert.encode_singly(), &mut lindel_encode]);
    row("encode, single", "our Hilbert", [ours, butz]);
    row("encode, single", "lindel", [ours, lindel]);
    let keys: Vec<u64> = h.points.iter().map(|&point| lindel::hilbert_encode(point)).collect();
    let mut lindel_decode = one_at_a_time(&keys, |&key| lindel::hilbert_decode::<u8, 7>(key));
    let [ours, butz, lindel] = race(POINTS, [&mut h.decode_singly(), &mut hilbert.decode_singly(), &mut lindel_decode]);
    row("decode, single", "our Hilbert", [ours, butz]);
    row("decode, single", "lindel", [ours, lindel]);
    row("encode, batch", "our Hilbert", race(POINTS, [&mut h.encode_batch(), &mut hilbert.encode_batch()]));
    row("decode, batch", "our Hilbert", race(POINTS, [&mut h.decode_batch(), &mut hilbert.decode_batch()]));
}
