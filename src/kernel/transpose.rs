//! Plain loops that change the type or the layout of a block. The compiler vectorises them for each backend.
//!
//! Those that may narrow return the or of what they read, for the range check.

use crate::Backend;
use crate::word::Word;

#[inline(always)]
fn or<T: Word>(a: T, b: T) -> T {
    T::from_wide(a.to_wide() | b.to_wide())
}

/// Copies `from` to the start of `to`.
#[inline(always)]
pub(super) fn convert<A: Word, B: Word>(backend: Backend, from: &[A], to: &mut [B]) -> u128 {
    let seen = backend.vectorise(
        #[inline(always)]
        move || {
            let mut seen = A::default();
            for (to, &from) in to.iter_mut().zip(from) {
                (*to, seen) = (B::from_wide(from.to_wide()), or(seen, from));
            }
            seen
        },
    );
    seen.to_wide()
}

/// Deals row-major `points` out to the start of each column.
#[inline(always)]
pub(super) fn rows_to_columns<A: Word, B: Word>(backend: Backend, points: &[A], columns: &mut [&mut [B]]) -> u128 {
    let seen = backend.vectorise(
        #[inline(always)]
        move || {
            let narrow = |x: A| B::from_wide(x.to_wide());
            let (dims, mut seen) = (columns.len(), A::default());
            match columns {
                [xs, ys] => {
                    for ((x, y), &[a, b]) in xs.iter_mut().zip(ys.iter_mut()).zip(points.as_chunks().0) {
                        (*x, *y, seen) = (narrow(a), narrow(b), or(seen, or(a, b)));
                    }
                }
                [xs, ys, zs] => {
                    let slots = xs.iter_mut().zip(ys.iter_mut()).zip(zs.iter_mut());
                    for (((x, y), z), &[a, b, c]) in slots.zip(points.as_chunks().0) {
                        (*x, *y, *z, seen) = (narrow(a), narrow(b), narrow(c), or(or(seen, a), or(b, c)));
                    }
                }
                _ => {
                    for (axis, column) in columns.iter_mut().enumerate() {
                        for (x, point) in column.iter_mut().zip(points.chunks_exact(dims)) {
                            (*x, seen) = (narrow(point[axis]), or(seen, point[axis]));
                        }
                    }
                }
            }
            seen
        },
    );
    if A::WIDTH > B::WIDTH { seen.to_wide() } else { 0 }
}

/// Fills row-major `points` from the start of each column.
#[inline(always)]
pub(super) fn columns_to_rows<A: Word, B: Word>(backend: Backend, columns: &[&mut [A]], points: &mut [B]) {
    backend.vectorise(
        #[inline(always)]
        move || {
            let cast = |x: A| B::from_wide(x.to_wide());
            match columns {
                [xs, ys] => {
                    for ((&x, &y), point) in xs.iter().zip(ys.iter()).zip(points.as_chunks_mut().0) {
                        *point = [cast(x), cast(y)];
                    }
                }
                [xs, ys, zs] => {
                    for (((&x, &y), &z), point) in xs.iter().zip(ys.iter()).zip(zs.iter()).zip(points.as_chunks_mut().0)
                    {
                        *point = [cast(x), cast(y), cast(z)];
                    }
                }
                _ => {
                    for (axis, column) in columns.iter().enumerate() {
                        for (&x, point) in column.iter().zip(points.chunks_exact_mut(columns.len())) {
                            point[axis] = cast(x);
                        }
                    }
                }
            }
        },
    );
}
