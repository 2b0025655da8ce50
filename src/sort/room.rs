//! [`Room`]: working memory that a thread keeps between calls.
//!
//! The allocator gives large buffers back to the system when they are freed. A loader that sorts one cloud after
//! another would fault their pages in again for each, which costs as much as the sort.

use std::cell::RefCell;
use std::marker::PhantomData;

use bytemuck::Pod;

use crate::backend::hints::zeroed;

/// A thread keeps up to this many buffers, of up to this many words together.
const KEPT_BUFFERS: usize = 16;
const KEPT_WORDS: usize = 1 << 19;

thread_local! {
    static KEPT: RefCell<Vec<Vec<u64>>> = const { RefCell::new(Vec::new()) };
}

/// A buffer of numbers that hold anything at first.
#[derive(Default)]
pub(crate) struct Room<T> {
    words: Vec<u64>,
    numbers: PhantomData<T>,
}

impl<T: Pod> Room<T> {
    /// Returns `len` numbers. They are the ones of the last call if that asked for as many or more.
    #[inline]
    pub fn take(&mut self, len: usize) -> &mut [T] {
        let words = (len * size_of::<T>()).div_ceil(size_of::<u64>());
        if self.words.len() < words {
            self.grow(words);
        }
        &mut bytemuck::cast_slice_mut(&mut self.words)[..len]
    }

    #[cold]
    fn grow(&mut self, words: usize) {
        // A thread that is ending may have dropped its buffers already.
        let kept = KEPT.try_with(|kept| {
            let kept = &mut *kept.borrow_mut();
            let fitting = (0..kept.len()).filter(|&index| (words..=4 * words).contains(&kept[index].len()));
            fitting.min_by_key(|&index| kept[index].len()).map(|index| kept.remove(index))
        });
        *self = Self { words: kept.ok().flatten().unwrap_or_else(|| zeroed(words + words / 8)), numbers: PhantomData };
    }
}

impl<T> Drop for Room<T> {
    fn drop(&mut self) {
        if (1..=KEPT_WORDS).contains(&self.words.len()) {
            _ = KEPT.try_with(|kept| {
                let kept = &mut *kept.borrow_mut();
                kept.push(std::mem::take(&mut self.words));
                while kept.len() > KEPT_BUFFERS || kept.iter().map(Vec::len).sum::<usize>() > KEPT_WORDS {
                    kept.remove(0);
                }
            });
        }
    }
}
