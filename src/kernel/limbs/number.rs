//! Arithmetic on long numbers, for eight rows at once.
//!
//! A number is a slice of [`Limb`]s, with the lowest limb first. A *field* is a range of bits within a number. Every
//! row takes the same steps, so the compiler turns the loops over the rows into vector instructions. For that to
//! happen, everything here must be inlined into [`vectorise_narrowly`](crate::Backend::vectorise_narrowly).

use std::ops::Index;

/// How many rows are worked on together.
pub(super) const ROWS: usize = 8;

/// The same 64 bits of each row's number. Together they fill one cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(super) struct Limb(pub(super) [u64; ROWS]);

pub(super) const ZERO: Limb = Limb([0; ROWS]);

impl Index<usize> for Limb {
    type Output = u64;

    #[inline(always)]
    fn index(&self, lane: usize) -> &u64 {
        &self.0[lane]
    }
}

/// Builds a limb by calling `lane` with the index of each row.
#[inline(always)]
pub(super) fn each(mut lane: impl FnMut(usize) -> u64) -> Limb {
    let mut lanes = ZERO;
    for (i, value) in lanes.0.iter_mut().enumerate() {
        *value = lane(i);
    }
    lanes
}

/// Returns 64 bits of the two-word number `high:low`, starting at bit `shift % 64`.
#[inline(always)]
pub(super) fn funnel(low: u64, high: u64, shift: usize) -> u64 {
    (low >> (shift % 64)) | (high << 1 << (63 - shift % 64))
}

/// Returns the mask of the bits that a number of `bits` bits uses in its top limb.
#[inline(always)]
pub(super) fn top_mask(bits: usize) -> u64 {
    u64::MAX >> (bits.wrapping_neg() % 64)
}

/// Cuts a number down to `bits` bits, within the limb that holds its last bit. Higher limbs stay as they are.
#[inline(always)]
pub(super) fn truncate(number: &mut [Limb], bits: usize) {
    let (top, mask) = (&mut number[(bits - 1) / 64], top_mask(bits));
    *top = each(|i| top[i] & mask);
}

/// Flips one bit of every row.
#[inline(always)]
pub(super) fn flip(number: &mut [Limb], bit: usize) {
    let limb = &mut number[bit / 64];
    *limb = each(|i| limb[i] ^ (1 << (bit % 64)));
}

/// Ors `field` into `number`, starting at bit `at`. `number` must have one limb more than the field reaches.
#[inline(always)]
pub(super) fn put(number: &mut [Limb], at: usize, field: &[Limb]) {
    let (number, shift) = (&mut number[at / 64..][..=field.len()], at % 64);
    for (limb, &field) in field.iter().enumerate() {
        number[limb] = each(|i| number[limb][i] | (field[i] << shift));
        number[limb + 1] = each(|i| number[limb + 1][i] | (field[i] >> 1 >> (63 - shift)));
    }
}

/// Copies `bits` bits of `number`, starting at bit `at`, to `field`. `number` needs a spare limb, as it does for
/// [`put`].
#[inline(always)]
pub(super) fn get(number: &[Limb], at: usize, bits: usize, field: &mut [Limb]) {
    let number = &number[at / 64..][..=field.len()];
    for (limb, field) in field.iter_mut().enumerate() {
        *field = each(|i| funnel(number[limb][i], number[limb + 1][i], at));
    }
    truncate(field, bits);
}

/// Replaces the number `x` by its Gray code, `x ^ x >> 1`.
#[inline(always)]
pub(super) fn gray(number: &mut [Limb]) {
    let mut above = ZERO;
    for limb in number.iter_mut().rev() {
        (*limb, above) = (each(|i| limb[i] ^ funnel(limb[i], above[i], 1)), *limb);
    }
}

/// The inverse of [`gray`].
#[inline(always)]
pub(super) fn ungray(number: &mut [Limb]) {
    let mut above = ZERO;
    for limb in number.iter_mut().rev() {
        let mut x = each(|i| limb[i] ^ (above[i] << 63));
        for step in 0..6 {
            x = each(|i| x[i] ^ (x[i] >> (1 << step)));
        }
        (*limb, above) = (x, x);
    }
}

/// Adds one limb of a long sum. It returns `a + b + carry`, and leaves the next carry in `carry`.
#[inline(always)]
pub(super) fn add_limb(a: Limb, b: Limb, carry: &mut Limb) -> Limb {
    let sum = each(|i| a[i].wrapping_add(b[i]).wrapping_add(carry[i]));
    *carry = each(|i| ((a[i] & b[i]) | ((a[i] | b[i]) & !sum[i])) >> 63);
    sum
}

/// Adds a term to a number, or subtracts it if `SUBTRACT`, without ever holding the whole term.
///
/// The caller pushes the term's fields, lowest first. Whenever 64 bits have arrived, they are added to the number's
/// next limb. The carry out of the term's last limb is dropped.
pub(super) struct Adder<'a, const SUBTRACT: bool> {
    limbs: std::slice::IterMut<'a, Limb>,
    carry: Limb,
    /// The term's next limb, of which the low `filled` bits have arrived.
    pending: Limb,
    filled: usize,
}

impl<'a, const SUBTRACT: bool> Adder<'a, SUBTRACT> {
    #[inline(always)]
    pub(super) fn new(number: &'a mut [Limb]) -> Self {
        Self { limbs: number.iter_mut(), carry: each(|_| SUBTRACT.into()), pending: ZERO, filled: 0 }
    }

    /// Appends the low `bits` bits of `field` to the term. `bits` is from 1 to 64.
    #[inline(always)]
    pub(super) fn push(&mut self, field: Limb, bits: usize) {
        let (field, filled) = (each(|i| field[i] & top_mask(bits)), self.filled % 64);
        self.pending = each(|i| self.pending[i] | (field[i] << filled));
        self.filled = (filled + bits) % 64;
        if filled + bits >= 64 {
            self.add_pending();
            self.pending = each(|i| field[i] >> 1 >> (63 - filled));
        }
    }

    /// Appends the low `bits` bits of a field of any length to the term.
    #[inline(always)]
    pub(super) fn push_long(&mut self, field: &[Limb], bits: usize) {
        for (limb, &field) in field.iter().enumerate() {
            if 64 * limb < bits {
                self.push(field, (bits - 64 * limb).min(64));
            }
        }
    }

    /// Adds the last bits of the term, which do not fill a limb.
    #[inline(always)]
    pub(super) fn finish(mut self) {
        if self.filled > 0 {
            self.add_pending();
        }
    }

    #[inline(always)]
    fn add_pending(&mut self) {
        let term = each(|i| if SUBTRACT { !self.pending[i] } else { self.pending[i] });
        if let Some(limb) = self.limbs.next() {
            *limb = add_limb(*limb, term, &mut self.carry);
        }
    }
}
