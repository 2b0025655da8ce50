//! Makes a whole instruction set ([`Isa`]) out of a register type, by pairing the lanes for each width of coordinates
//! with the lanes for their keys.

use std::marker::PhantomData;

use super::double::Double;
use super::job::{Isa, Job};
use super::lanes::HalfLanes;
use super::register::Register;
use super::vector::Vector;
use super::weave;
use super::zipped::{WholeKeys, Zipped};

/// The instruction set whose register is `R`.
pub(super) struct VectorIsa<R>(PhantomData<R>);

impl<R: Register> Isa for VectorIsa<R> {
    type U16 = Vector<R, u16>;
    type U32 = Vector<R, u32>;
    type U64 = Vector<R, u64>;
    type Plane = Vector<R, u64>;
    const IS_CURRENT: bool = R::HAS_SHUFFLE;

    #[inline(always)]
    fn call<J: Job>(job: J) -> J::Output {
        R::call(job)
    }
}

macro_rules! vector_halves {
    ($($half:ty => $full:ty),*) => {$(
        impl<R: Register> HalfLanes for Vector<R, $half> {
            type Full = $full;
            const CHEAP_INTERLEAVE2: bool = true;
            const HAS_INTERLEAVE3: bool = R::HAS_SHUFFLE;

            #[inline(always)]
            fn load_unordered(bytes: &[u8]) -> $full {
                let bytes = &bytes[..2 * R::BYTES];
                <$full>::from_zipped([R::load(bytes), R::load(&bytes[R::BYTES..])])
            }
            #[inline(always)]
            fn store_unordered(full: $full, bytes: &mut [u8]) {
                let ([a, b], bytes) = (full.to_zipped(), &mut bytes[..2 * R::BYTES]);
                a.store(bytes);
                b.store(&mut bytes[R::BYTES..]);
            }
            #[inline(always)]
            fn halves(full: $full) -> [Self; 2] {
                let [low, high] = full.halves();
                [Self::new(low), Self::new(high)]
            }
            #[inline(always)]
            fn from_halves([low, high]: [Self; 2]) -> $full {
                <$full>::from_halves([low.register, high.register])
            }
            #[inline(always)]
            fn interleave2([x, y]: [Self; 2]) -> $full {
                <$full>::from_zipped(R::zip_bits([x.register, y.register]))
            }
            #[inline(always)]
            fn deinterleave2(full: $full) -> [Self; 2] {
                let [x, y] = R::unzip_bits(full.to_zipped());
                [Self::new(x), Self::new(y)]
            }
            #[inline(always)]
            fn interleave3([x, y, z]: [Self; 3]) -> $full {
                <$full>::from_zipped(weave::interleave::<R, $half>([x.register, y.register, z.register]))
            }
            #[inline(always)]
            fn deinterleave3(full: $full) -> [Self; 3] {
                let [x, y, z] = weave::deinterleave::<R, $half>(full.to_zipped());
                [Self::new(x), Self::new(y), Self::new(z)]
            }
        }
    )*};
}
vector_halves!(u16 => Zipped<R, u32>, u32 => Zipped<R, u64>, u64 => Double<R>);
