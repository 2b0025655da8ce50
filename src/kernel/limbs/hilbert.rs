//! The Hilbert curve on long keys, in two dimensions or more.
//!
//! Encode goes from the top level down. It reflects and rotates each corner, which gives one digit of the key's Gray
//! code. The lowest set bit of that digit decides the rotation of the next level. At the end, one inverse Gray code
//! gives the key. These are the steps of `kernel::hilbert::levels`, for digits that may be longer than a word.

use super::number::*;
use crate::kernel::hilbert::next_turn;

/// The orientation of the curve at the current level, for each of the rows.
pub(super) struct Hilbert {
    dims: usize,
    /// How far each row's corner is rotated.
    turns: [u32; ROWS],
    /// The reflection to xor with the corner. It is the parent's corner, with the bit that the parent's turn names
    /// flipped.
    entry: Vec<Limb>,
    /// The current level's digit of the key's Gray code.
    code: Vec<Limb>,
    /// Room for two copies of a digit side by side. Any rotation of the digit can be read from there as one field.
    doubled: Vec<Limb>,
}

impl Hilbert {
    pub(super) fn new(dims: usize) -> Self {
        let limbs = dims.div_ceil(64);
        let zeros = |limbs| vec![ZERO; limbs];
        Self { dims, turns: [1; ROWS], entry: zeros(limbs), code: zeros(limbs), doubled: zeros(2 * limbs + 1) }
    }

    /// Builds `key` from the `corners`. `key` must start as zero. One digit has `limbs` limbs.
    #[inline(always)]
    pub(super) fn encode(&mut self, limbs: usize, corners: &[Limb], key: &mut [Limb]) {
        self.start();
        for (level, corner) in corners.chunks_exact(limbs).enumerate().rev() {
            let code = &mut self.code[..limbs];
            code.copy_from_slice(corner);
            xor(code, &self.entry);
            rotate_right(code, self.dims, self.turns, &mut self.doubled);
            flip(code, self.dims - 1);
            put(key, level * self.dims, code);
            self.descend(corner);
        }
        ungray(key);
    }

    /// Writes the `corners` of `key`. `key` is overwritten.
    #[inline(always)]
    pub(super) fn decode(&mut self, limbs: usize, key: &mut [Limb], corners: &mut [Limb]) {
        self.start();
        gray(key);
        for (level, corner) in corners.chunks_exact_mut(limbs).enumerate().rev() {
            let code = &mut self.code[..limbs];
            get(key, level * self.dims, self.dims, code);
            corner.copy_from_slice(code);
            flip(corner, self.dims - 1);
            rotate_right(corner, self.dims, self.turns.map(|turn| self.dims as u32 - turn), &mut self.doubled);
            xor(corner, &self.entry);
            self.descend(corner);
        }
    }

    #[inline(always)]
    fn start(&mut self) {
        self.turns = [1; ROWS];
        self.entry.fill(ZERO);
        flip(&mut self.entry, 0);
    }

    /// Moves down to the sub-cube at `corner`. That corner's digit of the Gray code must be in `self.code`.
    #[inline(always)]
    fn descend(&mut self, corner: &[Limb]) {
        let (dims, turns, limbs) = (self.dims as u32, self.turns, corner.len());
        let mut lowest = [dims - 1; ROWS];
        for (limb, (entry, code)) in self.entry[..limbs].iter_mut().zip(&self.code[..limbs]).enumerate().rev() {
            let start = 64 * limb as u32;
            *entry = each(|i| corner[limb][i] ^ 1u64.unbounded_shl(turns[i].wrapping_sub(start)));
            for i in 0..ROWS {
                lowest[i] = if code[i] == 0 { lowest[i] } else { start + code[i].trailing_zeros() };
            }
        }
        for (turn, lowest) in self.turns.iter_mut().zip(lowest) {
            *turn = next_turn(dims, *turn, lowest);
        }
    }
}

#[inline(always)]
fn xor(digit: &mut [Limb], other: &[Limb]) {
    for (limb, other) in digit.iter_mut().zip(other) {
        *limb = each(|i| limb[i] ^ other[i]);
    }
}

/// Rotates each row's digit of `dims` bits to the right. Each row has its own amount in `by`, from 0 to `dims`.
#[inline(always)]
fn rotate_right(digit: &mut [Limb], dims: usize, by: [u32; ROWS], doubled: &mut [Limb]) {
    if let [limb] = digit {
        *limb = each(|i| limb[i].wrapping_shr(by[i]) | limb[i].wrapping_shl(dims as u32 - by[i]));
    } else {
        doubled.fill(ZERO);
        put(doubled, 0, digit);
        put(doubled, dims, digit);
        for (limb, rotated) in digit.iter_mut().enumerate() {
            *rotated = each(|i| {
                let from = limb + by[i] as usize / 64;
                funnel(doubled[from][i], doubled[from + 1][i], by[i] as usize)
            });
        }
    }
    truncate(digit, dims);
}
