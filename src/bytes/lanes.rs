//! Arithmetic on long numbers, for several rows at once.
//!
//! A number is a slice of [`Lanes`], lowest 64-bit limb first. Every row takes the same steps, so the loops over the
//! lanes vectorise. Everything here is inlined into [`Backend::vectorise`](crate::Backend::vectorise).

/// Rows that are worked on together.
pub(super) const LANES: usize = 8;

/// One limb of each row's number.
pub(super) type Lanes = [u64; LANES];

pub(super) const ZERO: Lanes = [0; LANES];

#[inline(always)]
pub(super) fn each(mut lane: impl FnMut(usize) -> u64) -> Lanes {
    let mut lanes = ZERO;
    for (i, value) in lanes.iter_mut().enumerate() {
        *value = lane(i);
    }
    lanes
}

/// The 64 bits from bit `shift` of `low`, continued in `high`.
#[inline(always)]
pub(super) fn funnel(low: u64, high: u64, shift: usize) -> u64 {
    low >> (shift % 64) | high << 1 << (63 - shift % 64)
}

/// The bits of the top limb that a number of `bits` bits uses.
#[inline(always)]
pub(super) fn top_mask(bits: usize) -> u64 {
    u64::MAX >> (bits.wrapping_neg() % 64)
}

/// Clears the bits from `bits` up in the limb where a number of that many bits ends.
#[inline(always)]
pub(super) fn truncate(number: &mut [Lanes], bits: usize) {
    let (top, mask) = (&mut number[(bits - 1) / 64], top_mask(bits));
    *top = each(|i| top[i] & mask);
}

/// Flips one bit of every row.
#[inline(always)]
pub(super) fn flip(number: &mut [Lanes], bit: usize) {
    let limb = &mut number[bit / 64];
    *limb = each(|i| limb[i] ^ 1 << (bit % 64));
}

/// Ors `field` into `number` from bit `at`. `number` needs a spare limb past the field's last.
#[inline(always)]
pub(super) fn put(number: &mut [Lanes], at: usize, field: &[Lanes]) {
    let (number, shift) = (&mut number[at / 64..][..=field.len()], at % 64);
    for (limb, &field) in field.iter().enumerate() {
        number[limb] = each(|i| number[limb][i] | field[i] << shift);
        number[limb + 1] = each(|i| number[limb + 1][i] | field[i] >> 1 >> (63 - shift));
    }
}

/// Copies `bits` bits of `number`, from bit `at`, to `field`. `number` needs a spare limb as for [`put`].
#[inline(always)]
pub(super) fn get(number: &[Lanes], at: usize, bits: usize, field: &mut [Lanes]) {
    let number = &number[at / 64..][..=field.len()];
    for (limb, field) in field.iter_mut().enumerate() {
        *field = each(|i| funnel(number[limb][i], number[limb + 1][i], at));
    }
    truncate(field, bits);
}

/// `x ^= x >> 1`.
#[inline(always)]
pub(super) fn gray(number: &mut [Lanes]) {
    let mut above = ZERO;
    for limb in number.iter_mut().rev() {
        (*limb, above) = (each(|i| limb[i] ^ funnel(limb[i], above[i], 1)), *limb);
    }
}

/// The inverse of [`gray`].
#[inline(always)]
pub(super) fn ungray(number: &mut [Lanes]) {
    let mut above = ZERO;
    for limb in number.iter_mut().rev() {
        let mut x = each(|i| limb[i] ^ above[i] << 63);
        for step in 0..6 {
            x = each(|i| x[i] ^ x[i] >> (1 << step));
        }
        (*limb, above) = (x, x);
    }
}

/// One limb of a sum: `a + b + carry`, leaving the next carry in `carry`.
#[inline(always)]
pub(super) fn add_limb(a: Lanes, b: Lanes, carry: &mut Lanes) -> Lanes {
    let sum = each(|i| a[i].wrapping_add(b[i]).wrapping_add(carry[i]));
    *carry = each(|i| (a[i] & b[i] | (a[i] | b[i]) & !sum[i]) >> 63);
    sum
}

/// Adds `term` to `number`, or subtracts it if `SUBTRACT`, dropping the last carry.
#[inline(always)]
pub(super) fn add<const SUBTRACT: bool>(number: &mut [Lanes], term: &[Lanes]) {
    let mut carry = [u64::from(SUBTRACT); LANES];
    for (limb, term) in number.iter_mut().zip(term) {
        *limb = add_limb(*limb, each(|i| if SUBTRACT { !term[i] } else { term[i] }), &mut carry);
    }
}

/// One limb of a product: adds `a × b + carry` to `sum`, leaving the next carry in `carry`.
#[inline(always)]
pub(super) fn add_product_limb(sum: &mut Lanes, a: &Lanes, b: u64, carry: &mut Lanes) {
    for i in 0..LANES {
        let total = u128::from(a[i]) * u128::from(b) + u128::from(sum[i]) + u128::from(carry[i]);
        (sum[i], carry[i]) = (total as u64, (total >> 64) as u64);
    }
}
