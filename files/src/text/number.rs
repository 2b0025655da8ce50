//! One number as text.

use std::borrow::Cow;

/// The digits that always fit a `u64`.
const U64_DIGITS: usize = 19;
/// The digits that always come back from a double, while the exponent is within [`SAFE_EXPONENT`].
const DOUBLE_DIGITS: usize = 15;
const SAFE_EXPONENT: u32 = 280;
/// The most significant digits in the exact expansion of a double.
const LONGEST_DOUBLE: usize = 767;
/// What groups thousands whatever the decimal mark: spaces of four widths, and the Swiss apostrophes.
const GROUPERS: [char; 6] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '\u{2019}'];
const MINUS: char = '\u{2212}';

/// Powers of ten that a double holds exactly.
const EXACT_TENS: [f64; U64_DIGITS + 1] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19];

/// A decimal mark. The other one may group thousands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    /// As in `1,250.5`.
    Point,
    /// As in `1.250,5`.
    Comma,
}

impl Mark {
    /// In the order in which they index arrays.
    pub const BOTH: [Self; 2] = [Self::Point, Self::Comma];

    /// The one that this is not.
    pub fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }

    /// The character.
    pub fn symbol(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    /// The word.
    pub fn name(self) -> &'static str {
        if self == Self::Point { "point" } else { "comma" }
    }
}

/// The value of the commonest spelling of all: an optional minus, and up to 15 digits of which the first is no zero
/// unless it is alone. Every type of number holds it.
#[inline]
pub fn small_integer(value: &str) -> Option<i64> {
    let (is_negative, digits) = match value.as_bytes() {
        [b'-', digits @ ..] => (true, digits),
        digits => (false, digits),
    };
    if digits.is_empty() || digits.len() > DOUBLE_DIGITS || (digits[0] == b'0' && value.len() > 1) {
        return None;
    }
    let mut magnitude = 0;
    let is_whole = read_digits(digits, &mut magnitude) == digits.len();
    is_whole.then_some(if is_negative { -(magnitude as i64) } else { magnitude as i64 })
}

/// Appends the digits at the start of `bytes` to `number`, wrapping, and returns how many there are.
#[inline]
fn read_digits(bytes: &[u8], number: &mut u64) -> usize {
    for (count, byte) in bytes.iter().enumerate() {
        let digit = byte.wrapping_sub(b'0');
        if digit > 9 {
            return count;
        }
        *number = number.wrapping_mul(10).wrapping_add(digit.into());
    }
    bytes.len()
}

/// A number without groups: a sign, digits with at most one mark among them, and an exponent.
pub struct Numeral<'a> {
    text: &'a str,
    /// The digits before the mark.
    pub whole: &'a [u8],
    /// The digits after it.
    pub fraction: &'a [u8],
    /// The mark, if there is one.
    pub mark: Option<Mark>,
    /// The power of ten, if there is one.
    pub exponent: Option<i32>,
    /// All digits as one integer, wrapped if they are too many.
    mantissa: u64,
}

impl<'a> Numeral<'a> {
    /// Takes the text apart, in one pass and without allocating.
    #[inline]
    pub fn scan(text: &'a str) -> Option<Self> {
        let (bytes, mut mantissa) = (text.as_bytes(), 0);
        let unsigned = &bytes[usize::from(matches!(bytes.first()?, b'-' | b'+'))..];
        let (whole, rest) = unsigned.split_at(read_digits(unsigned, &mut mantissa));
        let (mark, rest) = match rest {
            [b'.', rest @ ..] => (Some(Mark::Point), rest),
            [b',', rest @ ..] => (Some(Mark::Comma), rest),
            _ => (None, rest),
        };
        let (fraction, rest) = rest.split_at(read_digits(rest, &mut mantissa));
        let exponent = match rest {
            [] => None,
            [b'e' | b'E', power @ ..] => Some(text[text.len() - power.len()..].parse().ok()?),
            _ => return None,
        };
        (whole.len() + fraction.len() > 0).then_some(Self { text, whole, fraction, mark, exponent, mantissa })
    }

    /// Whether it starts with this sign.
    pub fn has_sign(&self, sign: char) -> bool {
        self.text.starts_with(sign)
    }

    /// Whether it has neither a mark nor an exponent.
    pub fn is_integer(&self) -> bool {
        self.mark.is_none() && self.exponent.is_none()
    }

    /// Whether it has a needless zero in front, as codes do.
    pub fn is_padded(&self) -> bool {
        matches!(self.whole, [b'0', _, ..])
    }

    /// Whether its mark could just as well group thousands, as in `1.250`.
    pub fn is_doubtful(&self) -> bool {
        self.fraction.len() == 3
            && self.exponent.is_none()
            && self.whole.len() <= 3
            && matches!(self.whole, [b'1'..=b'9', ..])
    }

    /// The digits after the point once the exponent is applied. Negative if zeros are implied before the point.
    pub fn places(&self) -> i64 {
        self.fraction.len() as i64 - i64::from(self.exponent.unwrap_or(0))
    }

    /// The digits as written.
    pub fn digit_count(&self) -> usize {
        self.whole.len() + self.fraction.len()
    }

    fn digits(&self) -> impl Iterator<Item = u8> {
        self.whole.iter().chain(self.fraction).copied()
    }

    /// The nearest double.
    #[inline]
    pub fn to_f64(&self) -> f64 {
        if self.exponent.is_none() && self.digit_count() <= U64_DIGITS && self.mantissa <= 1 << f64::MANTISSA_DIGITS {
            // Both operands are exact, so the one division rounds correctly.
            let magnitude = self.mantissa as f64 / EXACT_TENS[self.fraction.len()];
            return if self.has_sign('-') { -magnitude } else { magnitude };
        }
        let parsed =
            if self.mark == Some(Mark::Comma) { self.text.replace(',', ".").parse() } else { self.text.parse() };
        parsed.expect("a numeral is in the grammar of floats")
    }

    /// The value times `10^scale`, if that is whole as written and fits.
    pub fn to_scaled(&self, scale: i8) -> Option<i128> {
        let append = |number: i128, digit: u8| number.checked_mul(10)?.checked_add((digit - b'0').into());
        let digits =
            if self.digit_count() <= U64_DIGITS { self.mantissa.into() } else { self.digits().try_fold(0, append)? };
        let magnitude = match (i64::from(scale) - self.places()).try_into().ok()? {
            0 => digits,
            zeros => digits.checked_mul(10i128.checked_pow(zeros)?)?,
        };
        Some(if self.has_sign('-') { -magnitude } else { magnitude })
    }

    /// Whether a double keeps the value: an integer exactly, and a fraction so that printing gives its digits back.
    ///
    /// So `0.1` and `0.10000000000000001` fit, being one double printed in two ways, but `9007199254740993` does not.
    #[inline]
    pub fn fits_double(&self) -> bool {
        let is_short =
            self.digit_count() <= DOUBLE_DIGITS && self.exponent.unwrap_or(0).unsigned_abs() <= SAFE_EXPONENT;
        is_short || self.long_fits_double()
    }

    fn long_fits_double(&self) -> bool {
        let double = self.to_f64();
        if self.is_integer() {
            return self.to_scaled(0).is_some_and(|integer| integer < i128::MAX && double as i128 == integer);
        }
        if self.is_rounding_of(double) {
            return true;
        }
        let significant = |digits: String| digits.trim_matches('0').to_owned();
        let ours = significant(self.digits().map(char::from).collect());
        if ours.is_empty() || !double.is_finite() || ours.len() > LONGEST_DOUBLE {
            return ours.is_empty();
        }
        [format!("{double:e}"), format!("{double:.*e}", ours.len() - 1)].iter().any(|printed| {
            significant(printed.chars().take_while(|&letter| letter != 'e').filter(char::is_ascii_digit).collect())
                == ours
        })
    }

    /// Whether integer arithmetic shows `double` to be within half a unit of the last digit. False may mean unknown.
    ///
    /// Doubles printed in full are common, and printing each one again would take longer than all other work on it.
    fn is_rounding_of(&self, double: f64) -> bool {
        const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
        const BIAS: i64 = 1023 + FRACTION_BITS as i64;
        /// The greatest power of five below 2^63.
        const MOST_PLACES: i64 = 27;
        let significant = self.digit_count() - self.digits().take_while(|&digit| digit == b'0').count();
        let (bits, places) = (double.abs().to_bits(), self.places());
        // double × 10^places = binary × 5^places / 2^shift
        let binary = (bits & ((1 << FRACTION_BITS) - 1)) | (1 << FRACTION_BITS);
        let shift = BIAS - (bits >> FRACTION_BITS) as i64 - places;
        if significant > U64_DIGITS || !(0..=MOST_PLACES).contains(&places) || !(1..64).contains(&shift) {
            return false;
        }
        let scaled = u128::from(binary) * u128::from(5u64.pow(places as u32));
        scaled.abs_diff(u128::from(self.mantissa) << shift) < 1 << (shift - 1)
    }
}

/// A number as Rust and SQL read it, if `mark` is its decimal mark: with a point, a hyphen for minus, and no groups.
///
/// The result is a [`Numeral`], an infinity or NaN.
pub fn plain_spelling(value: &str, mark: Mark) -> Option<Cow<'_, str>> {
    let (sign, unsigned) = split_sign(value);
    if ["inf", "infinity", "nan"].iter().any(|word| unsigned.eq_ignore_ascii_case(word)) {
        return Some([sign, unsigned].concat().into());
    } else if !unsigned.starts_with(|first: char| first.is_ascii_digit() || first == mark.symbol()) {
        return None;
    }
    if Numeral::scan(value).is_some_and(|numeral| numeral.mark.is_none_or(|own| own == mark)) {
        return Some(if mark == Mark::Point { value.into() } else { value.replace(',', ".").into() });
    }
    let (whole, fraction) = unsigned.split_at(unsigned.find(mark.symbol()).unwrap_or(unsigned.len()));
    let whole = match whole.chars().find(|&letter| letter == mark.other().symbol() || GROUPERS.contains(&letter)) {
        Some(grouper) => ungroup(whole, grouper)?,
        None => whole.into(),
    };
    let plain = [sign, &whole, &fraction.replacen(mark.symbol(), ".", 1)].concat().replace(MINUS, "-");
    Numeral::scan(&plain).is_some().then_some(plain.into())
}

/// The sign as Rust reads it, and the rest. Accountants write a negative number as `(5)` or `5-`.
fn split_sign(value: &str) -> (&'static str, &str) {
    let in_brackets = || value.strip_prefix('(')?.strip_suffix(')');
    let negative = value.strip_prefix(['-', MINUS]).or_else(in_brackets).or_else(|| value.strip_suffix('-'));
    let positive = || value.strip_prefix('+').map_or(("", value), |unsigned| ("+", unsigned));
    negative.map_or_else(positive, |unsigned| ("-", unsigned))
}

/// The digits of groups of three or, as in India, of pairs before a last group of three.
fn ungroup(whole: &str, grouper: char) -> Option<String> {
    let (first, rest) = whole.split_once(grouper)?;
    let (mut middle, digits) = (rest.split(grouper), whole.replace(grouper, ""));
    let last = middle.next_back()?;
    let has_groups_of = |len| first.len() <= len && middle.clone().all(|group| group.len() == len);
    let is_grouped = last.len() == 3 && (has_groups_of(3) || (grouper == ',' && has_groups_of(2)));
    let is_number = matches!(first.as_bytes(), [b'1'..=b'9', ..]) && digits.bytes().all(|byte| byte.is_ascii_digit());
    (is_grouped && is_number).then_some(digits)
}
