//! One date, timestamp or time of day as text.
//!
//! A format of chrono's takes about two to three times the instructions, even where it is known which format to try.

use arrow_array::timezone::Tz;
use arrow_cast::parse::string_to_datetime;
use chrono::{Datelike, NaiveDate};

use crate::options::DateOrder;

const NANOS_IN_SECOND: i64 = 1_000_000_000;
const NANO_DIGITS: usize = 9;
const SECONDS_IN_DAY: i64 = 86_400;
/// 1970-01-01, as chrono counts days.
const EPOCH_DAYS: i32 = 719_163;
/// Years of two digits are from 1969 to 2068, as in POSIX.
const FIRST_SHORT_YEAR: u32 = 1969;

/// A date, with any time of day.
pub struct Moment {
    /// Days since 1970 under each [`DateOrder`], or None where that gives no date.
    pub days: [Option<i32>; 3],
    /// Whether the year has only two digits.
    pub has_short_year: bool,
    /// The time of day.
    pub clock: Option<Clock>,
}

/// A time of day.
#[derive(Clone, Copy)]
pub struct Clock {
    /// Whole seconds since midnight.
    pub seconds: i64,
    /// The rest.
    pub nanos: i64,
    /// Where it is that time.
    pub zone: Zone,
    /// False for a leap second or for digits past the nanosecond, which no Arrow type holds.
    pub is_exact: bool,
}

/// The zone of a [`Clock`].
#[derive(Clone, Copy, PartialEq)]
pub enum Zone {
    /// None is written. The time counts as UTC.
    Unstated,
    /// Seconds east of UTC.
    Offset(i32),
    /// A name such as `Europe/Oslo`. The clock has been set to UTC.
    Named,
}

impl Moment {
    /// Reads ISO 8601 with a `T` or a space, which is what programs write.
    #[inline]
    pub fn iso(value: &str) -> Option<Self> {
        let (date, rest) = value.as_bytes().split_first_chunk::<10>()?;
        if date[4] != b'-' || date[7] != b'-' {
            return None;
        }
        let day = days(number(&date[..4])?, number(&date[5..7])?, number(&date[8..])?)?;
        Some(Self { days: [Some(day); 3], has_short_year: false, clock: TimeCursor(rest).clock_after_date()? })
    }

    /// Reads any spelling.
    pub fn parse(value: &str) -> Option<Self> {
        Self::iso(value).or_else(|| Self::of_spreadsheet(value)).or_else(|| Self::rare_iso(value))
    }

    /// `2024/03/15`, `15.03.2024`, `3/15/24`, `15 Mar 2024`, `March 15, 2024` and the like.
    fn of_spreadsheet(value: &str) -> Option<Self> {
        use Part::{Digits, Month};
        let mut cursor = TimeCursor(value.as_bytes());
        let (first, gap) = (cursor.part()?, cursor.gap()?);
        let (second, next_gap, third) = (cursor.part()?, cursor.gap()?, cursor.part()?);
        let is_numeric = gap == next_gap && matches!(gap, b"/" | b"-" | b"." | b". ");
        // `1.2.10` is a version.
        let is_short_date = |a_len, b_len| is_numeric && (gap[0] != b'.' || (a_len, b_len) == (2, 2));
        let short = |year| FIRST_SHORT_YEAR + (year + 100 - FIRST_SHORT_YEAR % 100) % 100;
        let (days, has_short_year) = match (first, second, third) {
            (Digits(year, 4), Digits(month, 1..=2), Digits(day, 1..=2)) if is_numeric => {
                ([days(year, month, day); 3], false)
            }
            (Digits(year, 4), Month(month), Digits(day, 1..=2))
            | (Digits(day, 1..=2), Month(month), Digits(year, 4))
            | (Month(month), Digits(day, 1..=2), Digits(year, 4)) => ([days(year, month, day); 3], false),
            (Digits(a, 1..=2), Digits(b, 1..=2), Digits(year, 4)) if is_numeric => {
                ([days(year, a, b), days(year, b, a), None], false)
            }
            (Digits(a, a_len @ 1..=2), Digits(b, b_len @ 1..=2), Digits(c, 2)) if is_short_date(a_len, b_len) => {
                ([days(short(c), a, b), days(short(c), b, a), days(short(a), b, c)], true)
            }
            (Digits(a, 1..=2), Month(month), Digits(c, 2)) => {
                ([days(short(c), month, a), days(short(c), month, a), days(short(a), month, c)], true)
            }
            (Month(month), Digits(day, 1..=2), Digits(year, 2)) => ([days(short(year), month, day); 3], true),
            _ => return None,
        };
        let clock = cursor.clock_after_date()?;
        days.iter().any(Option::is_some).then_some(Self { days, has_short_year, clock })
    }

    /// What else Arrow takes: a zone by name, or a time without colons.
    fn rare_iso(value: &str) -> Option<Self> {
        if value.as_bytes().get(4) != Some(&b'-') || !value.is_ascii() {
            return None;
        }
        let time = string_to_datetime(&"+00:00".parse::<Tz>().ok()?, value).ok()?;
        let has_zone = value.bytes().skip("2024-05-31T".len()).any(|byte| !b"0123456789:.".contains(&byte));
        let nanos = i64::from(time.timestamp_subsec_nanos());
        let fraction = value.bytes().skip_while(|&byte| byte != b'.').skip(1).take_while(u8::is_ascii_digit);
        let clock = Clock {
            seconds: time.timestamp().rem_euclid(SECONDS_IN_DAY),
            nanos,
            zone: if has_zone { Zone::Named } else { Zone::Unstated },
            is_exact: nanos < NANOS_IN_SECOND && fraction.skip(NANO_DIGITS).all(|digit| digit == b'0'),
        };
        let day = time.timestamp().div_euclid(SECONDS_IN_DAY).try_into().ok()?;
        Some(Self { days: [Some(day); 3], has_short_year: false, clock: Some(clock) })
    }

    /// Nanoseconds since 1970 in UTC.
    pub fn nanos(&self, order: DateOrder) -> Option<i128> {
        let (seconds, nanos) = self.seconds_and_nanos(order)?;
        Some(i128::from(seconds) * i128::from(NANOS_IN_SECOND) + i128::from(nanos))
    }

    /// Microseconds since 1970 in UTC, rounded down.
    #[inline]
    pub fn micros(&self, order: DateOrder) -> Option<i64> {
        self.seconds_and_nanos(order).map(|(seconds, nanos)| seconds * 1_000_000 + nanos / 1000)
    }

    #[inline]
    fn seconds_and_nanos(&self, order: DateOrder) -> Option<(i64, i64)> {
        let midnight = i64::from(self.days[order as usize]?) * SECONDS_IN_DAY;
        let Some(clock) = self.clock else { return Some((midnight, 0)) };
        let east = if let Zone::Offset(east) = clock.zone { east } else { 0 };
        Some((midnight + clock.seconds - i64::from(east), clock.nanos))
    }
}

/// Nanoseconds since 1970 of a date or time that has only one reading. One without a zone counts as UTC.
pub fn timestamp(value: &str) -> Option<i128> {
    let moment = Moment::parse(value).filter(|moment| !moment.has_short_year)?;
    let mut readings = DateOrder::ALL.into_iter().filter_map(|order| moment.nanos(order));
    readings.next().filter(|&first| readings.all(|other| other == first))
}

/// Nanoseconds since midnight of a time without a date or a zone.
pub fn time_of_day(value: &str) -> Option<i64> {
    let clock = TimeCursor(value.as_bytes()).clock().filter(|clock| clock.zone == Zone::Unstated && clock.is_exact)?;
    Some(clock.seconds * NANOS_IN_SECOND + clock.nanos)
}

#[inline]
fn days(year: u32, month: u32, day: u32) -> Option<i32> {
    Some(NaiveDate::from_ymd_opt(year as i32, month, day)?.num_days_from_ce() - EPOCH_DAYS)
}

/// The value of up to nine digits.
#[inline]
fn number(digits: &[u8]) -> Option<u32> {
    digits.iter().try_fold(0, |number, digit| digit.is_ascii_digit().then(|| number * 10 + u32::from(digit - b'0')))
}

/// A third of a date.
#[derive(Clone, Copy)]
enum Part {
    /// The number, and how many digits it has.
    Digits(u32, usize),
    /// By its English name, from 1.
    Month(u32),
}

/// The text that is still to be read.
struct TimeCursor<'a>(&'a [u8]);

impl<'a> TimeCursor<'a> {
    #[inline]
    fn run(&mut self, test: impl Fn(&u8) -> bool) -> &'a [u8] {
        let (run, rest) = self.0.split_at(self.0.iter().take_while(|byte| test(byte)).count());
        self.0 = rest;
        run
    }

    /// Moves past the next byte if it is one of `bytes`.
    #[inline]
    fn pass(&mut self, bytes: &[u8]) -> bool {
        let found = self.0.first().is_some_and(|next| bytes.iter().any(|byte| byte == next));
        self.0 = &self.0[usize::from(found)..];
        found
    }

    /// Two digits, up to `most`.
    #[inline]
    fn pair(&mut self, most: u32) -> Option<u32> {
        let (digits, rest) = self.0.split_first_chunk::<2>()?;
        self.0 = rest;
        number(digits).filter(|&value| value <= most)
    }

    fn part(&mut self) -> Option<Part> {
        let digits = self.run(u8::is_ascii_digit);
        if !digits.is_empty() {
            return Some(Part::Digits(number(&digits[..digits.len().min(4)])?, digits.len()));
        }
        let word = self.run(u8::is_ascii_alphabetic);
        let starts = |name: &str| name.as_bytes().get(..word.len()).is_some_and(|own| own.eq_ignore_ascii_case(word));
        let is_named = |&number: &u8| chrono::Month::try_from(number).is_ok_and(|month| starts(month.name()));
        (1..=12).find(is_named).filter(|_| word.len() >= 3).map(|number| Part::Month(number.into()))
    }

    fn gap(&mut self) -> Option<&'a [u8]> {
        Some(self.run(|byte| b"/-., ".contains(byte))).filter(|gap| matches!(gap.len(), 1..=2))
    }

    /// The rest of the text: nothing, or a separator and a clock. None if it is something else.
    #[inline]
    fn clock_after_date(&mut self) -> Option<Option<Clock>> {
        if self.0.is_empty() {
            return Some(None);
        }
        self.pass(b",");
        self.pass(b"Tt ").then(|| self.clock())?.map(Some)
    }

    /// The rest of the text as `8:30`, `08:30:15.25`, `8:30 PM`, and any zone.
    #[inline]
    fn clock(&mut self) -> Option<Clock> {
        const LEAP_SECOND: u32 = 60;
        let mut hour =
            Some(self.run(u8::is_ascii_digit)).filter(|digits| matches!(digits.len(), 1..=2)).and_then(number)?;
        let minute = self.pass(b":").then(|| self.pair(59))??;
        let (mut second, mut nanos, mut is_exact) = (0, 0, true);
        if self.pass(b":") {
            second = self.pair(LEAP_SECOND)?;
            if self.pass(b".,") {
                let digits = Some(self.run(u8::is_ascii_digit)).filter(|digits| !digits.is_empty())?;
                let (kept, dropped) = digits.split_at(digits.len().min(NANO_DIGITS));
                nanos = number(kept)? * 10u32.pow((NANO_DIGITS - kept.len()) as u32);
                is_exact = dropped.iter().all(|&digit| digit == b'0');
            }
        }
        self.pass_space();
        if let [half @ (b'a' | b'A' | b'p' | b'P'), b'm' | b'M', rest @ ..] = self.0 {
            hour = (1..=12)
                .contains(&hour)
                .then_some(hour % 12 + if half.eq_ignore_ascii_case(&b'p') { 12 } else { 0 })?;
            self.0 = rest;
            self.pass_space();
        }
        let (seconds, zone) = (i64::from((hour * 60 + minute) * 60 + second), self.zone()?);
        (hour < 24).then_some(Clock { seconds, nanos: nanos.into(), zone, is_exact: is_exact && second != LEAP_SECOND })
    }

    /// Newer locales put a narrow space before AM and PM.
    #[inline]
    fn pass_space(&mut self) {
        self.0 = self.0.strip_prefix(b" ").or(self.0.strip_prefix("\u{202f}".as_bytes())).unwrap_or(self.0);
    }

    /// The rest of the text as nothing, `Z`, `UTC`, `+02`, `+0200` or `+02:00`.
    #[inline]
    fn zone(&mut self) -> Option<Zone> {
        let sign = match self.0 {
            b"" => return Some(Zone::Unstated),
            b"Z" | b"z" | b"UTC" | b"GMT" => return Some(Zone::Offset(0)),
            [b'+', ..] => 1,
            [b'-', ..] => -1,
            _ => return None,
        };
        self.pass(b"+-");
        let hours = self.pair(23)?;
        let minutes = if self.pass(b":") || !self.0.is_empty() { self.pair(59)? } else { 0 };
        self.0.is_empty().then_some(Zone::Offset(sign * (hours * 60 + minutes) as i32 * 60))
    }
}
