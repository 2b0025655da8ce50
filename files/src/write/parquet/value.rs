//! The physical types that the flat encoder takes.

use arrow_buffer::ToByteSlice;
use parquet::data_type::ByteArray;
use parquet::file::statistics::{Statistics, ValueStatistics};

/// The most bytes of a string in statistics.
pub const BOUND_BYTES: usize = 64;
/// Strings of up to this many bytes fit in a word together with their length.
const SHORT: usize = 7;

/// One value of a column. Its order is that of Parquet's statistics.
pub trait Value: Copy + PartialOrd {
    /// Whether a plain page has its length before each value.
    const IS_STRING: bool = false;
    /// Whether a value can be NaN.
    const IS_FLOAT: bool = false;

    /// Bytes in a plain page.
    fn plain_len(self) -> usize;

    /// Appends values as a plain page has them.
    fn put_all(values: &[Self], out: &mut Vec<u8>);

    /// A word that equal values share.
    fn word(self) -> u64;

    /// Whether two values with one word are the same.
    fn is_same(self, other: Self) -> bool;

    /// The statistics of values between these two, where `as_text` keeps shortened strings valid UTF-8.
    fn statistics(bounds: Option<[Self; 2]>, nulls: usize, nans: Option<u64>, as_text: bool) -> Statistics;
}

macro_rules! numbers {
    ($($number:ty: $is_float:literal),*) => {$(
        impl Value for $number {
            const IS_FLOAT: bool = $is_float;

            fn plain_len(self) -> usize {
                size_of::<Self>()
            }

            fn put_all(values: &[Self], out: &mut Vec<u8>) {
                match cfg!(target_endian = "little") {
                    true => out.extend_from_slice(values.to_byte_slice()),
                    false => out.extend(values.iter().flat_map(|value| value.to_le_bytes())),
                }
            }

            fn word(self) -> u64 {
                let mut bytes = [0; 8];
                bytes[..size_of::<Self>()].copy_from_slice(&self.to_le_bytes());
                u64::from_le_bytes(bytes)
            }

            fn is_same(self, _: Self) -> bool {
                true
            }

            fn statistics(bounds: Option<[Self; 2]>, nulls: usize, nans: Option<u64>, _: bool) -> Statistics {
                let [min, max] = [0, 1].map(|end| bounds.map(|bounds| bounds[end]));
                let statistics = ValueStatistics::new(min, max, None, Some(nulls as u64), false);
                statistics.with_nan_count(nans).with_backwards_compatible_min_max(true).into()
            }
        }
    )*};
}
numbers!(i32: false, i64: false, f32: true, f64: true);

impl Value for &[u8] {
    const IS_STRING: bool = true;

    fn plain_len(self) -> usize {
        size_of::<u32>() + self.len()
    }

    fn put_all(values: &[Self], out: &mut Vec<u8>) {
        out.reserve(values.iter().map(|value| value.plain_len()).sum());
        for value in values {
            out.extend_from_slice(&(value.len() as u32).to_le_bytes());
            out.extend_from_slice(value);
        }
    }

    /// A short string is its own word, with its length in the top byte. A longer one has a hash, with that byte full.
    #[inline]
    fn word(self) -> u64 {
        let len = self.len();
        if let Some(&last) = self.last_chunk::<8>() {
            let mix =
                |hash: u64, word: &[u8; 8]| (hash ^ u64::from_le_bytes(*word)).wrapping_mul(SPREAD).rotate_left(29);
            return mix(self.as_chunks().0.iter().fold(len as u64, mix), &last) | 0xff << 56;
        }
        // The pieces may overlap, but each byte lands in its own place.
        let bytes = match (self.first_chunk(), self.last_chunk()) {
            (Some(&first), Some(&last)) => {
                u64::from(u32::from_le_bytes(first)) | u64::from(u32::from_le_bytes(last)) << (8 * (len - 4))
            }
            _ if len == 0 => 0,
            _ => [0, len / 2, len - 1].iter().fold(0, |word, &at| word | u64::from(self[at]) << (8 * at)),
        };
        bytes | (len as u64) << 56
    }

    #[inline]
    fn is_same(self, other: Self) -> bool {
        self.len() <= SHORT || self == other
    }

    fn statistics(bounds: Option<[Self; 2]>, nulls: usize, _: Option<u64>, as_text: bool) -> Statistics {
        let Some([min, max]) = bounds else {
            return ValueStatistics::<ByteArray>::new(None, None, None, Some(nulls as u64), false).into();
        };
        let (low, high) = (prefix(min, as_text), raised_prefix(max, as_text));
        let exact = [low == min, high == max];
        let statistics =
            ValueStatistics::<ByteArray>::new(Some(low.into()), Some(high.into()), None, Some(nulls as u64), false);
        statistics.with_min_is_exact(exact[0]).with_max_is_exact(exact[1]).into()
    }
}

/// An odd number near 2^64 over the golden ratio. Multiplying by it spreads any pattern over the upper bits.
pub const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

fn prefix(value: &[u8], as_text: bool) -> &[u8] {
    let start = &value[..value.len().min(BOUND_BYTES)];
    match std::str::from_utf8(start) {
        Err(error) if as_text => &start[..error.valid_up_to()],
        _ => start,
    }
}

/// A short value that is no less than `value`, or `value` itself if there is none.
fn raised_prefix(value: &[u8], as_text: bool) -> Vec<u8> {
    let start = prefix(value, as_text);
    let raised = match std::str::from_utf8(start) {
        _ if start.len() == value.len() => None,
        Ok(text) if as_text => text.char_indices().rev().find_map(|(at, last)| {
            Some(format!("{}{}", &text[..at], char::from_u32(u32::from(last) + 1)?).into_bytes())
        }),
        _ => start.iter().rposition(|&byte| byte < u8::MAX).map(|at| [&start[..at], &[start[at] + 1]].concat()),
    };
    raised.unwrap_or_else(|| value.into())
}

/// How many of the values are NaN. None for a type that has no NaN.
pub fn count_nans<T: Value>(values: &[T]) -> Option<u64> {
    T::IS_FLOAT.then(|| values.iter().filter(|value| value.partial_cmp(value).is_none()).count() as u64)
}

/// The least and the greatest value that is not NaN.
pub fn bounds<T: Value>(values: &[T]) -> Option<[T; 2]> {
    /// Separate bounds, so that no comparison waits for the one before it.
    const LANES: usize = 4;
    let lesser = |so_far: T, value: T| if value < so_far { value } else { so_far };
    let greater = |so_far: T, value: T| if value > so_far { value } else { so_far };
    let first = *values.iter().find(|value| value.partial_cmp(value).is_some())?;
    let ((groups, rest), mut least, mut most) = (values.as_chunks::<LANES>(), [first; LANES], [first; LANES]);
    for group in groups {
        for lane in 0..LANES {
            least[lane] = lesser(least[lane], group[lane]);
            most[lane] = greater(most[lane], group[lane]);
        }
    }
    let with_rest = |lanes: [T; LANES]| lanes.into_iter().chain(rest.iter().copied());
    Some([with_rest(least).fold(first, lesser), with_rest(most).fold(first, greater)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_strings_have_words_of_their_own() {
        let strings = (0..=SHORT)
            .flat_map(|len| (0..1u8 << len).map(move |bits| Vec::from_iter((0..len).map(|at| bits >> at & 1))));
        let words: std::collections::HashSet<u64> = strings.map(|string| string.as_slice().word()).collect();
        assert_eq!(words.len(), (2 << SHORT) - 1);
    }

    #[test]
    fn shortened_bounds_enclose_the_value() {
        for text in ["a".repeat(100), "é".repeat(50), format!("x{}", "\u{10ffff}".repeat(40)), "\u{10ffff}".repeat(40)]
        {
            for as_text in [false, true] {
                let (low, high) = (prefix(text.as_bytes(), as_text), raised_prefix(text.as_bytes(), as_text));
                assert!(low <= text.as_bytes() && text.as_bytes() <= &high[..] && low.len() <= BOUND_BYTES);
                assert!(!as_text || [low, &high].iter().all(|bound| std::str::from_utf8(bound).is_ok()));
            }
        }
    }
}
