//! The decimal mark and the type of a column of numbers.

use anyhow::{Result, bail};
use arrow_schema::{DECIMAL128_MAX_PRECISION, DataType};

use super::conventions::{Conventions, Reading};
use super::number::{Mark, Numeral, plain_spelling};
use super::seen::{Example, Locator, Seen};

/// The most digits of a number whose mark may group thousands, as in `125,000`.
const DOUBTFUL_DIGITS: i64 = 6;

/// What the numbers of a column look like. The arrays have an item for each [`Mark`].
#[derive(Clone, Default)]
pub struct NumberSurvey {
    /// Numbers that have no reading but with this decimal mark: `0.5`, `1,250.5`.
    sure: [Seen; 2],
    /// Those of them that group thousands with the other mark: `1,250.5`, `1,250,000`.
    grouped: [Seen; 2],
    /// Numbers in which this mark may be the decimal mark or may group thousands: `1.250`.
    doubtful: [Seen; 2],
    /// The magnitudes of small integers, or-ed together, which bounds their digits.
    small_bits: u64,
    whole_digits: i64,
    places: i64,
    traits: Traits,
}

/// Flags that describe the numbers of a column. Each flag is set if at least one number has that trait.
#[derive(Clone, Copy, Default)]
struct Traits(u16);

impl Traits {
    const NEGATIVE: u16 = 1;
    const PLUS_SIGN: u16 = 1 << 1;
    const PADDED: u16 = 1 << 2;
    const FRACTIONAL: u16 = 1 << 3;
    const NOT_FINITE: u16 = 1 << 4;
    const PAST_I64: u16 = 1 << 5;
    const PAST_U64: u16 = 1 << 6;
    const PAST_DOUBLE: u16 = 1 << 7;
    /// Whole, and spelled [like a code](is_like_a_code).
    const LIKE_A_CODE: u16 = 1 << 8;
    /// With a comma that nothing shows to be a decimal mark.
    const LIKE_A_LIST: u16 = 1 << 9;

    fn set(&mut self, which: u16, is_so: bool) {
        self.0 |= if is_so { which } else { 0 };
    }

    fn has(self, any_of: u16) -> bool {
        self.0 & any_of != 0
    }
}

/// Whether a whole number may really be a code. Telephone numbers have spaces, versions have points, footnotes have
/// brackets, and grades may end in a minus.
fn is_like_a_code(integer: &str) -> bool {
    integer.contains([' ', '.', '(']) || integer.ends_with('-')
}

impl NumberSurvey {
    /// Takes a [small integer](super::number::small_integer).
    #[inline]
    pub fn see_small(&mut self, integer: i64) {
        self.traits.set(Traits::NEGATIVE, integer < 0);
        self.small_bits |= integer.unsigned_abs();
    }

    /// Takes a number without groups, which was scanned from `value`.
    #[inline]
    pub fn see_numeral(&mut self, numeral: &Numeral, value: &str, place: Locator) {
        match numeral.mark {
            Some(mark) if numeral.is_doubtful() => self.see_doubtful(mark, numeral, value, place),
            Some(mark) => {
                self.sure[mark as usize].see(value, place);
                self.measure(numeral);
            }
            None => self.measure(numeral),
        }
    }

    /// Takes any other spelling of a number, and returns whether the value is one.
    pub fn see_rare(&mut self, value: &str, place: Locator) -> bool {
        let (mark, plain) = match Mark::BOTH.map(|mark| plain_spelling(value, mark)) {
            [None, None] => return false,
            [Some(plain), None] => (Some(Mark::Point), plain),
            [None, Some(plain)] => (Some(Mark::Comma), plain),
            [Some(plain), Some(other)] if plain == other => (None, plain),
            [Some(plain), Some(_)] => {
                let numeral = Numeral::scan(&plain).expect("infinities and NaN read alike under both marks");
                self.see_doubtful(if value.contains(',') { Mark::Comma } else { Mark::Point }, &numeral, value, place);
                return true;
            }
        };
        if let Some(mark) = mark {
            self.sure[mark as usize].see(value, place);
            if value.contains(mark.other().symbol()) {
                self.grouped[mark as usize].see(value, place);
            }
        }
        match Numeral::scan(&plain) {
            Some(numeral) => {
                self.measure(&numeral);
                self.traits.set(Traits::LIKE_A_CODE, numeral.is_integer() && is_like_a_code(value));
            }
            None => self.traits.set(Traits::FRACTIONAL | Traits::NOT_FINITE, true),
        }
        true
    }

    fn see_doubtful(&mut self, mark: Mark, numeral: &Numeral, value: &str, place: Locator) {
        self.doubtful[mark as usize].see(value, place);
        self.traits.set(Traits::NEGATIVE, numeral.has_sign('-'));
        self.traits.set(Traits::PLUS_SIGN, numeral.has_sign('+'));
    }

    #[inline]
    fn measure(&mut self, numeral: &Numeral) {
        let traits = &mut self.traits;
        traits.set(Traits::NEGATIVE, numeral.has_sign('-'));
        traits.set(Traits::PLUS_SIGN, numeral.has_sign('+'));
        traits.set(Traits::PADDED, numeral.is_padded());
        traits.set(Traits::PAST_DOUBLE, !traits.has(Traits::PAST_DOUBLE) && !numeral.fits_double());
        self.places = self.places.max(numeral.places());
        self.whole_digits = self.whole_digits.max(numeral.digit_count() as i64 - numeral.places());
        if numeral.is_integer() {
            let integer = numeral.to_scaled(0).unwrap_or(i128::MAX);
            traits.set(Traits::PAST_I64, i64::try_from(integer).is_err());
            traits.set(Traits::PAST_U64, integer > u64::MAX.into());
        } else {
            traits.set(Traits::FRACTIONAL, true);
        }
    }

    /// Adds the survey of later rows.
    pub fn merge(&mut self, later: Self) {
        Seen::merge_each(&mut self.sure, later.sure);
        Seen::merge_each(&mut self.grouped, later.grouped);
        Seen::merge_each(&mut self.doubtful, later.doubtful);
        self.small_bits |= later.small_bits;
        self.whole_digits = self.whole_digits.max(later.whole_digits);
        self.places = self.places.max(later.places);
        self.traits.set(later.traits.0, true);
    }

    /// Whether some number has no reading but with this decimal mark.
    pub fn is_sure_of(&self, mark: Mark) -> bool {
        self.sure[mark as usize].any()
    }

    /// Whether the values may well be no numbers, but codes such as `555 123 456` or lists such as `1,5`.
    pub fn may_be_text(&self, conventions: &Conventions) -> bool {
        let (traits, is_named) = (self.traits, conventions.mark.is_some());
        traits.has(Traits::LIKE_A_LIST)
            || (traits.has(Traits::LIKE_A_CODE) && !traits.has(Traits::FRACTIONAL) && !is_named)
    }

    /// Ends the survey of one file, and forgets how that spells numbers. Returns its decimal mark, if that matters.
    pub fn close(&mut self, name: &str, conventions: &Conventions) -> Result<Option<Mark>> {
        let (mark, comma) = (self.mark(name, conventions), Mark::Comma as usize);
        let [sure, grouped, doubtful] = [&mut self.sure, &mut self.grouped, &mut self.doubtful].map(std::mem::take);
        let expects_commas = conventions.semicolons || conventions.mark == Some(Mark::Comma) || grouped[comma].any();
        self.traits.set(Traits::LIKE_A_LIST, sure[comma].any() && !expects_commas);
        let mark = mark?;
        if doubtful.iter().any(Seen::any) {
            self.whole_digits = self.whole_digits.max(DOUBTFUL_DIGITS);
        }
        if doubtful[mark as usize].any() {
            self.places = self.places.max(3);
            self.traits.set(Traits::FRACTIONAL, true);
        }
        Ok(sure.iter().chain(&doubtful).any(Seen::any).then_some(mark))
    }

    /// The narrowest type that changes no value or, if there is none, the best for keys.
    pub fn reading(&self, name: &str, conventions: &Conventions) -> Result<Reading> {
        let mut closed = self.clone();
        let mark = closed.close(name, conventions)?.or(conventions.mark).unwrap_or(Mark::Point);
        let (traits, places) = (closed.traits, closed.places);
        let is_fractional = traits.has(Traits::FRACTIONAL);
        let small_digits = i64::from(self.small_bits.checked_ilog10().unwrap_or(0) + 1);
        let precision = closed.whole_digits.max(small_digits) + places;
        let decimal = (precision <= DECIMAL128_MAX_PRECISION.into() && !traits.has(Traits::NOT_FINITE))
            .then_some(DataType::Decimal128(DECIMAL128_MAX_PRECISION, places as i8));
        let exact = match is_fractional {
            true if !traits.has(Traits::PAST_DOUBLE) => Some(DataType::Float64),
            false if !traits.has(Traits::PAST_I64) => Some(DataType::Int64),
            false if !traits.has(Traits::PAST_U64 | Traits::NEGATIVE) => Some(DataType::UInt64),
            _ => decimal,
        };
        // `+5` may be a dialling code or an offset, but `+1.50` is a measure.
        let is_lossy =
            exact.is_none() || traits.has(Traits::PADDED) || (traits.has(Traits::PLUS_SIGN) && !is_fractional);
        Ok(Reading { mark, is_lossy, ..Reading::plain(exact.unwrap_or(DataType::Float64)) })
    }

    fn mark(&self, name: &str, conventions: &Conventions) -> Result<Mark> {
        let shown_by =
            |seen: &[Seen; 2]| [Mark::Comma, Mark::Point].into_iter().find(|&mark| seen[mark as usize].any());
        let usual = if conventions.semicolons { shown_by(&self.doubtful) } else { None };
        let mark =
            conventions.mark.or(shown_by(&self.grouped)).or(shown_by(&self.sure)).or(usual).unwrap_or(Mark::Point);
        let (ours, other) = (mark as usize, mark.other() as usize);
        if let Some(Example { place, value }) = self.sure[other].first.as_deref() {
            bail!(
                "{place}: column {name:?} has decimal {}s, so {value} is ambiguous; write all its numbers with the \
                 same decimal mark",
                mark.name()
            );
        }
        if conventions.mark.is_some() {
            return Ok(mark);
        }
        // Another part of a stream may hold only `1.250`, and would take it for a fraction.
        let misleads = conventions.is_partial && (mark == Mark::Comma || conventions.semicolons);
        let open = if self.grouped[ours].any() {
            self.grouped[ours].first.as_deref().filter(|_| misleads)
        } else {
            // `1.250` may be 1250 if semicolons suggest decimal commas, or if other columns have only the other mark.
            let in_file = conventions.marks_in_file;
            let is_unusual = (conventions.semicolons && mark == Mark::Point) || (in_file[other] && !in_file[ours]);
            let is_odd_one_out = is_unusual && !self.sure[ours].any();
            self.doubtful[other].first.as_deref().or(self.doubtful[ours].first.as_deref().filter(|_| is_odd_one_out))
        };
        match open {
            None => Ok(mark),
            Some(Example { place, value }) => bail!(
                "{place}: in column {name:?}, {value} is ambiguous, since a point or a comma may be the decimal mark \
                 or may group thousands; pass `decimal_comma` or `decimal_point`"
            ),
        }
    }
}
