//! Lanes for 128-bit keys.
//!
//! No vector instruction set has arithmetic on 128-bit words. So one register holds the low halves of the keys, and
//! another holds the high halves. Each operation computes its own carries between the two.

use super::lanes::Lanes;
use super::register::Register;
use super::vector::Vector;
use super::zipped::{WholeKeys, load_zipped, store_zipped};

type Half<R> = Vector<R, u64>;

#[derive(Clone, Copy)]
pub(crate) struct Double<R> {
    low: Half<R>,
    high: Half<R>,
}

lane_operators! { [R: Register] Double<R>, |a, b|
    BitAnd::bitand(Self) = Self { low: a.low & b.low, high: a.high & b.high };
    BitOr::bitor(Self) = Self { low: a.low | b.low, high: a.high | b.high };
    BitXor::bitxor(Self) = Self { low: a.low ^ b.low, high: a.high ^ b.high };
    Add::add(Self) = {
        let low = a.low + b.low;
        let carry = ((a.low & b.low) | ((a.low | b.low) & !low)) >> 63;
        Self { low, high: a.high + b.high + carry }
    };
    Sub::sub(Self) = {
        let low = a.low - b.low;
        let borrow = ((!a.low & b.low) | (!(a.low ^ b.low) & low)) >> 63;
        Self { low, high: a.high - b.high - borrow }
    };
    Shl::shl(u32) = match b {
        0 => a,
        1..64 => Self { low: a.low << b, high: (a.high << b) | (a.low >> (64 - b)) },
        _ => Self { low: Half::splat(0), high: a.low << (b - 64) },
    };
    Shr::shr(u32) = match b {
        0 => a,
        1..64 => Self { low: (a.low >> b) | (a.high << (64 - b)), high: a.high >> b },
        _ => Self { low: a.high >> (b - 64), high: Half::splat(0) },
    };
}

impl<R: Register> Lanes for Double<R> {
    type Word = u128;
    type Folded = Self;
    const COUNT: usize = Half::<R>::COUNT;

    #[inline(always)]
    fn splat(value: u128) -> Self {
        Self { low: Half::splat(value), high: Half::splat(value >> 64) }
    }
    #[inline(always)]
    fn load(words: &[u128]) -> Self {
        Self::from_zipped(load_zipped(&words[..Self::COUNT]))
    }
    #[inline(always)]
    fn store(self, words: &mut [u128]) {
        store_zipped(self.to_zipped(), &mut words[..Self::COUNT]);
    }
    #[inline(always)]
    fn fold(self) -> Self {
        self
    }
    #[inline(always)]
    fn is_zero(self) -> bool {
        (self.low | self.high).is_zero()
    }
    #[inline(always)]
    fn times(self, factor: u128) -> Self {
        // The low halves need their full 128-bit product, which is built from four products of 32-bit quarters.
        let (quarter, upper) = (Half::splat(u32::MAX.into()), self.low >> 32);
        let first = times_quarter(self.low, factor);
        let second = times_quarter(upper, factor) + (first >> 32);
        let third = times_quarter(self.low, factor >> 32) + (second & quarter);
        let fourth = times_quarter(upper, factor >> 32) + (second >> 32) + (third >> 32);
        Self {
            low: (third << 32) | (first & quarter),
            high: fourth + self.low.times(factor >> 64) + self.high.times(factor),
        }
    }
    #[inline(always)]
    fn pick(self, bit: u32, clear: u128, set: u128) -> Self {
        let half = if bit < 64 { self.low } else { self.high };
        Self { low: half.pick(bit % 64, clear, set), high: half.pick(bit % 64, clear >> 64, set >> 64) }
    }
}

/// Multiplies the low 32 bits of each lane by the low 32 bits of `factor`, which gives 64-bit products.
#[inline(always)]
fn times_quarter<R: Register>(lanes: Half<R>, factor: u128) -> Half<R> {
    Half::new(lanes.register.mul_halves(R::splat(factor as u64)))
}

impl<R: Register> WholeKeys<R> for Double<R> {
    #[inline(always)]
    fn from_zipped(pair: [R; 2]) -> Self {
        Self::from_halves(R::unzip::<u64>(pair))
    }
    #[inline(always)]
    fn to_zipped(self) -> [R; 2] {
        R::zip::<u64>(self.halves())
    }
    #[inline(always)]
    fn from_halves([low, high]: [R; 2]) -> Self {
        Self { low: Half::new(low), high: Half::new(high) }
    }
    #[inline(always)]
    fn halves(self) -> [R; 2] {
        [self.low.register, self.high.register]
    }
}
