//! The forms of key that the sort reads.

use crate::{Curve, Error, Key};

/// Keys as strings of bits, most significant first.
pub(crate) trait Keys: Copy + Sync {
    /// The length of a key.
    fn bits(&self) -> u32;

    /// The 64 bits of a row's key that follow the first `skip`, padded with zeros. `skip` is below `bits`.
    fn window(&self, row: usize, skip: u32) -> u64;

    /// Whether the row has a key. Those without come last.
    #[inline(always)]
    fn is_valid(&self, _row: usize) -> bool {
        true
    }
}

impl<K: Key> Keys for &[K] {
    #[inline(always)]
    fn bits(&self) -> u32 {
        K::WIDTH
    }

    #[inline(always)]
    fn window(&self, row: usize, skip: u32) -> u64 {
        match K::WIDTH {
            ..=64 => (self[row].to_wide() as u64) << (64 - K::WIDTH + skip),
            _ => (self[row].to_wide() << skip >> 64) as u64,
        }
    }
}

/// Signed keys, negative ones first.
#[cfg(feature = "arrow")]
#[derive(Clone, Copy)]
pub(crate) struct SignedKeys<'a>(pub &'a [i64]);

#[cfg(feature = "arrow")]
impl Keys for SignedKeys<'_> {
    #[inline(always)]
    fn bits(&self) -> u32 {
        64
    }

    #[inline(always)]
    fn window(&self, row: usize, skip: u32) -> u64 {
        ((self.0[row] ^ i64::MIN) as u64) << skip
    }
}

/// Big-endian keys of `width` bytes each.
#[derive(Clone, Copy)]
pub(crate) struct ByteKeys<'a> {
    bytes: &'a [u8],
    width: usize,
}

impl<'a> ByteKeys<'a> {
    pub fn new(bytes: &'a [u8], width: usize) -> Result<Self, Error> {
        const WIDEST: usize = Curve::MAX_DIMS * Curve::MAX_BITS as usize / 8;
        if !(1..=WIDEST).contains(&width) {
            let reason = format!("of a key must be 1 to {WIDEST} bytes, not {width}");
            return Err(Error::InvalidArgument { name: "width", reason });
        } else if !bytes.len().is_multiple_of(width) {
            return Err(Error::BufferLength { rows: bytes.len().div_ceil(width), width, found: bytes.len() });
        }
        Ok(Self { bytes, width })
    }
}

impl Keys for ByteKeys<'_> {
    #[inline(always)]
    fn bits(&self) -> u32 {
        self.width as u32 * 8
    }

    #[inline(always)]
    fn window(&self, row: usize, skip: u32) -> u64 {
        // One wide load that may run into the next key, and a mask, beat a copy of variable length.
        let rest = &self.bytes[row * self.width + skip as usize / 8..];
        let word = rest.first_chunk().copied().unwrap_or_else(|| std::array::from_fn(|i| *rest.get(i).unwrap_or(&0)));
        let window = (u128::from_be_bytes(word) << (skip % 8) >> 64) as u64;
        window & u64::MAX << 64u32.saturating_sub(self.bits() - skip)
    }
}

/// Keys, and a test for the rows that have one.
#[derive(Clone, Copy)]
pub(crate) struct Nullable<K, F>(pub K, pub F);

impl<K: Keys, F: Fn(usize) -> bool + Copy + Sync> Keys for Nullable<K, F> {
    #[inline(always)]
    fn bits(&self) -> u32 {
        self.0.bits()
    }

    #[inline(always)]
    fn window(&self, row: usize, skip: u32) -> u64 {
        self.0.window(row, skip)
    }

    #[inline(always)]
    fn is_valid(&self, row: usize) -> bool {
        self.1(row)
    }
}
