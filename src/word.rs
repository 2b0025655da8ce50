//! The integer types that hold coordinates and keys.

use std::fmt::{Debug, Display};
use std::hash::Hash;

/// The operations that the crate needs of an unsigned integer. This trait cannot be named outside the crate, so no
/// other type can implement [`Coord`] or [`Key`].
pub trait Word: bytemuck::Pod + Default + Ord + Hash + Debug + Display + Send + Sync {
    /// Width of the type.
    #[doc(hidden)]
    const WIDTH: u32;
    /// Zero-extends.
    #[doc(hidden)]
    fn to_wide(self) -> u128;
    /// Keeps the low bits.
    #[doc(hidden)]
    fn from_wide(value: u128) -> Self;
}

macro_rules! words {
    ($($t:ty),*) => {$(
        impl Word for $t {
            const WIDTH: u32 = <$t>::BITS;
            #[inline(always)]
            fn to_wide(self) -> u128 {
                self as u128
            }
            #[inline(always)]
            fn from_wide(value: u128) -> Self {
                value as $t
            }
        }
    )*};
}
words!(u8, u16, u32, u64, u128);

/// A type that can hold a coordinate: `u8`, `u16`, `u32` or `u64`.
///
/// The type that you pass to a curve must have at least [`Curve::bits`](crate::Curve::bits) bits.
pub trait Coord: Word {}
impl Coord for u8 {}
impl Coord for u16 {}
impl Coord for u32 {}
impl Coord for u64 {}

/// A type that can hold a key: `u32`, `u64` or `u128`.
///
/// The type that you pass to a curve must have at least [`Curve::key_bits`](crate::Curve::key_bits) bits.
pub trait Key: Word {}
impl Key for u32 {}
impl Key for u64 {}
impl Key for u128 {}

/// The largest number of `bits` bits, for `bits` from 0 to 128.
#[inline(always)]
pub(crate) const fn ones(bits: u32) -> u128 {
    if bits == 0 { 0 } else { u128::MAX >> (128 - bits) }
}
