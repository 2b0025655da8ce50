//! The state machine that decodes the upper levels of H keys in three dimensions. Each kernel has a form of it.
//!
//! A plain decode adds a long correction to the key at every level. In three dimensions that addition can be made
//! local, by working on `3·key`. With `b = q mod 2`, the arc of docs/curves.md satisfies
//!
//! ```text
//! 3·L(m, q) = (2 - b)·8^m + (2b - 1)·2^(m+1)
//! ```
//!
//! So in `3·key`, level `m` changes only the digit below it, and adds `±2^(m-1)` far down. That small part is the
//! level's *tail*. If the tails are left aside, the octal digits of `3·key` drive a machine of 24 states. A state is
//! `3q + r`, where `r` is a remainder, and the next digit `e` leads to the state `(8r + 3u + 2 - b + e) mod 24`.
//!
//! The tails of `n` levels sum to less than `2^n`. So the machine is exact unless `3·key` lies that close to a multiple
//! of the last digit that it reads. A kernel tests this beforehand, runs the machine on the upper levels, adds their
//! tails to the rest of the key, and decodes the lower levels plainly.

/// Does one level. `sum` is its digit of `3·key`, plus what the level above carried down. Returns the level's rank, and
/// what it carries down in turn.
pub(super) const fn step(sum: usize) -> (usize, usize) {
    let (rank, remainder) = (sum % 24 / 3, sum % 3);
    (rank, (8 * remainder + 3 * (rank ^ 0b101) + 2 - rank % 2) % 24)
}
