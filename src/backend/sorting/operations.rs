//! [`Sorting`]: the compiled operations of one backend.

/// The top bits of a 64-bit number that goes through the vector operations must be these, `001`.
///
/// Such a number is also a positive, normal double, and doubles have the order of their bits. AVX2 and NEON have a
/// minimum and a maximum for doubles, but none for 64-bit integers.
pub(crate) const TAG: u64 = 1 << 61;

/// The operations of one backend on numbers of the type `T`.
///
/// The functions are `unsafe` only because they need the backend's instructions. A `Sorting` is handed out only once
/// those have been detected.
pub(crate) struct Sorting<T> {
    /// The most numbers that [`sort_first`](Self::sort_first) can sort.
    pub few: usize,
    pub(super) sort_first: unsafe fn(&mut [T], usize),
    pub(super) part_at: unsafe fn(&mut [T], &mut [T], T) -> usize,
    pub(super) part_by: unsafe fn(&mut [T], &mut [T], &[u64]) -> usize,
    pub(super) compare: unsafe fn(&[T], T, &mut [u64], &mut [u64]),
    pub(super) filter: Filter<T>,
    pub(super) ends: unsafe fn(&[T]) -> [T; 2],
}

type Filter<T> = unsafe fn(&[T], [T; 2], &mut [T]) -> [usize; 2];

impl<T> Sorting<T> {
    /// Sorts a start of `numbers` that has at least `count` of them. `count` is at most [`few`](Self::few).
    #[inline]
    pub fn sort_first(&self, numbers: &mut [T], count: usize) {
        // SAFETY: the instructions were detected.
        unsafe { (self.sort_first)(numbers, count) }
    }

    /// Moves the numbers below `pivot` to the front, and returns how many they are. Both sides keep their order.
    /// `spare` is at least as long as `numbers`.
    #[inline]
    pub fn part_at(&self, numbers: &mut [T], spare: &mut [T], pivot: T) -> usize {
        // SAFETY: the instructions were detected.
        unsafe { (self.part_at)(numbers, spare, pivot) }
    }

    /// Does the work of [`part_at`](Self::part_at) for the numbers whose bit in `first` is set.
    #[inline]
    pub fn part_by(&self, numbers: &mut [T], spare: &mut [T], first: &[u64]) -> usize {
        // SAFETY: the instructions were detected.
        unsafe { (self.part_by)(numbers, spare, first) }
    }

    /// Writes a bit for each number to `less` and to `equal`, which tell how it compares with `pivot`.
    #[inline]
    pub fn compare(&self, numbers: &[T], pivot: T, less: &mut [u64], equal: &mut [u64]) {
        // SAFETY: the instructions were detected.
        unsafe { (self.compare)(numbers, pivot, less, equal) }
    }

    /// Copies the numbers from one of the `ends` to the other to the start of `kept`, which is at least as long as
    /// `numbers`. Returns how many numbers lie below the first end, and how many were kept.
    #[inline]
    pub fn filter(&self, numbers: &[T], ends: [T; 2], kept: &mut [T]) -> [usize; 2] {
        // SAFETY: the instructions were detected.
        unsafe { (self.filter)(numbers, ends, kept) }
    }

    /// Returns the least and the greatest of one or more numbers.
    #[inline]
    pub fn ends(&self, numbers: &[T]) -> [T; 2] {
        // SAFETY: the instructions were detected.
        unsafe { (self.ends)(numbers) }
    }
}

/// The operations on 32-bit numbers, and those on tagged ones.
pub(super) type Both = (&'static Sorting<u32>, &'static Sorting<u64>);

/// Compiles every operation for one type of row, with the given attribute, and makes a [`Sorting`] of them.
macro_rules! sorting {
    ($row:ty, $number:ty $(, #[$features:meta])?) => {{
        use $crate::backend::sorting::{network, operations::Sorting, partition, row::Row};
        $(#[$features])?
        fn sort_first(numbers: &mut [$number], count: usize) {
            network::sort_first::<$row>(numbers, count)
        }
        $(#[$features])?
        fn part_at(numbers: &mut [$number], spare: &mut [$number], pivot: $number) -> usize {
            partition::part_at::<$row>(numbers, spare, pivot)
        }
        $(#[$features])?
        fn part_by(numbers: &mut [$number], spare: &mut [$number], first: &[u64]) -> usize {
            partition::part_by::<$row>(numbers, spare, first)
        }
        $(#[$features])?
        fn compare(numbers: &[$number], pivot: $number, less: &mut [u64], equal: &mut [u64]) {
            partition::compare::<$row>(numbers, pivot, less, equal)
        }
        $(#[$features])?
        fn filter(numbers: &[$number], ends: [$number; 2], kept: &mut [$number]) -> [usize; 2] {
            partition::filter::<$row>(numbers, ends, kept)
        }
        $(#[$features])?
        fn ends(numbers: &[$number]) -> [$number; 2] {
            partition::ends::<$row>(numbers)
        }
        &Sorting { few: network::MOST_ROWS * <$row>::LANES, sort_first, part_at, part_by, compare, filter, ends }
    }};
}
