//! [`Row`]: what the sorting operations need of a register.

use bytemuck::Pod;

use crate::Coord;

/// A register of numbers. A *mask* has a bit for each lane, with the first lane lowest.
pub(super) trait Row: Pod {
    type Number: Coord;
    const LANES: usize = size_of::<Self>() / size_of::<Self::Number>();
    /// The mask of all lanes.
    const ALL: u32 = (1 << Self::LANES) - 1;
    /// No number that the row may hold is greater.
    const GREATEST: Self::Number;

    fn splat(number: Self::Number) -> Self;

    /// The lesser and the greater number of each lane.
    fn ordered(self, other: Self) -> [Self; 2];

    /// The mask of the lanes that are less than those of `other`.
    fn less(self, other: Self) -> u32;

    /// Moves the lanes of `mask` to the front, in their order. The lanes after them hold anything.
    fn compress(self, mask: u32) -> Self;

    /// Lane `i` gets lane `i ^ by`, where `by` is a constant.
    fn swap(self, by: usize) -> Self;

    /// The lanes whose index has the constant `bit` come from `other`.
    fn blend(self, other: Self, bit: usize) -> Self;

    #[inline(always)]
    fn load(numbers: &[Self::Number]) -> Self {
        bytemuck::pod_read_unaligned(bytemuck::cast_slice(&numbers[..Self::LANES]))
    }

    #[inline(always)]
    fn store(self, numbers: &mut [Self::Number]) {
        bytemuck::cast_slice_mut(&mut numbers[..Self::LANES]).copy_from_slice(bytemuck::bytes_of(&self));
    }
}

/// A single number is a row of one lane.
macro_rules! single {
    ($($number:ty),*) => {$(
        impl Row for $number {
            type Number = Self;
            const GREATEST: Self = Self::MAX;

            #[inline(always)]
            fn splat(number: Self) -> Self {
                number
            }

            #[inline(always)]
            fn ordered(self, other: Self) -> [Self; 2] {
                [self.min(other), self.max(other)]
            }

            #[inline(always)]
            fn less(self, other: Self) -> u32 {
                u32::from(self < other)
            }

            #[inline(always)]
            fn compress(self, _: u32) -> Self {
                self
            }

            #[inline(always)]
            fn swap(self, _: usize) -> Self {
                self
            }

            #[inline(always)]
            fn blend(self, _: Self, _: usize) -> Self {
                self
            }
        }
    )*};
}
single!(u32, u64);

/// Defines a row from its register and the intrinsics of each method. The type must stay private to its file, so that
/// only a [`Sorting`](super::Sorting) can reach it.
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_feature = "neon")))]
macro_rules! row {
    (
        $name:ident($register:ty) of $number:ty, up to $greatest:expr;
        ordered($a0:ident, $b0:ident) = $ordered:expr;
        less($a1:ident, $b1:ident) = $less:expr;
        compress($a2:ident, $mask:ident) = $compress:expr;
        swap($a3:ident, $by:ident) = $swap:expr;
        blend($a4:ident, $b4:ident, $bit:ident) = $blend:expr;
    ) => {
        #[derive(Clone, Copy)]
        #[repr(transparent)]
        struct $name($register);

        plain_bytes!([] $name);

        impl Row for $name {
            type Number = $number;
            const GREATEST: $number = $greatest;

            #[inline(always)]
            fn splat(number: $number) -> Self {
                bytemuck::must_cast([number; Self::LANES])
            }

            #[inline(always)]
            fn ordered(self, Self($b0): Self) -> [Self; 2] {
                let Self($a0) = self;
                let [low, high] = row!(@call $ordered);
                [Self(low), Self(high)]
            }

            #[inline(always)]
            fn less(self, Self($b1): Self) -> u32 {
                let Self($a1) = self;
                row!(@call $less)
            }

            #[inline(always)]
            fn compress(self, $mask: u32) -> Self {
                let Self($a2) = self;
                Self(row!(@call $compress))
            }

            #[inline(always)]
            fn swap(self, $by: usize) -> Self {
                let Self($a3) = self;
                if $by == 0 { self } else { Self(row!(@call $swap)) }
            }

            #[inline(always)]
            fn blend(self, Self($b4): Self, $bit: usize) -> Self {
                let Self($a4) = self;
                if $bit == 0 { self } else { Self(row!(@call $blend)) }
            }
        }
    };
    (@call $intrinsics:expr) => {
        // SAFETY: a row is reached only after its instructions were detected, and none of them takes a pointer.
        unsafe { $intrinsics }
    };
}

/// For each of `MASKS` masks, the permutation that compresses by it, for a register of `BYTES` bytes that is
/// permuted in parts of `part` bytes.
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_feature = "neon")))]
pub(super) const fn compressions<const MASKS: usize, const BYTES: usize>(part: usize) -> [[u8; BYTES]; MASKS] {
    let (mut table, lane) = ([[0; BYTES]; MASKS], BYTES / MASKS.ilog2() as usize);
    let mut mask = 0;
    while mask < MASKS {
        let (mut from, mut to) = (0, 0);
        while from < BYTES {
            table[mask][to] = (from / part) as u8;
            to += part * (mask >> (from / lane) & 1);
            from += part;
        }
        mask += 1;
    }
    table
}
