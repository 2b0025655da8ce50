//! What sort of values a column of text holds.

use anyhow::{Result, bail};
use arrow_array::StringArray;
use arrow_schema::{DataType, TimeUnit};

use super::conventions::{Conventions, Reading};
use super::number::{Mark, Numeral, small_integer};
use super::number_survey::NumberSurvey;
use super::seen::{Example, Locator, Seen};
use super::time::{Moment, time_of_day};
use super::time_survey::TimeSurvey;
use super::words::{boolean, has_unit, is_missing};

/// A sort of value. Among equally frequent ones, the later counts as the column's.
#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Word,
    TimeOfDay,
    Boolean,
    Time,
    Number,
}

impl Sort {
    const ALL: [Self; 5] = [Self::Word, Self::TimeOfDay, Self::Boolean, Self::Time, Self::Number];
}

/// What the values of a column look like. Surveys of its parts add up to that of the whole.
#[derive(Default)]
pub struct TextSurvey {
    /// For each [`Sort`].
    sorts: [Seen; 5],
    numbers: NumberSurvey,
    times: TimeSurvey,
    has_nanoseconds_of_day: bool,
    /// Whether the first word is a number with a unit.
    starts_with_unit: bool,
}

impl TextSurvey {
    /// The survey of some strings. `place` says where the one at an index stands.
    pub fn of(strings: &StringArray, place: impl Fn(usize) -> String) -> Self {
        let mut survey = Self::default();
        survey.see(strings.iter().map(Option::unwrap_or_default), place);
        survey
    }

    /// Looks at values without their quotes. `place` says where the one at an index stands.
    pub fn see<'a>(&mut self, values: impl Iterator<Item = &'a str>, place: impl Fn(usize) -> String) {
        values.enumerate().for_each(|(index, value)| {
            let place = || place(index);
            if !self.see_common(value, &place) {
                self.see_rare(value.trim(), &place);
            }
        });
    }

    /// Takes what programs write, and returns whether the value is such.
    #[inline]
    fn see_common(&mut self, value: &str, place: Locator) -> bool {
        let sort = if let Some(integer) = small_integer(value) {
            self.numbers.see_small(integer);
            Sort::Number
        } else if let Some(numeral) = Numeral::scan(value) {
            self.numbers.see_numeral(&numeral, value, place);
            Sort::Number
        } else if let Some(moment) = Moment::iso(value) {
            self.times.see(&moment, value, place);
            Sort::Time
        } else {
            return false;
        };
        self.sorts[sort as usize].see(value, place);
        true
    }

    #[inline(never)]
    fn see_rare(&mut self, value: &str, place: Locator) {
        let sort = if is_missing(value) || self.see_common(value, place) {
            return;
        } else if boolean(value).is_some() {
            Sort::Boolean
        } else if let Some(moment) = Moment::parse(value) {
            self.times.see(&moment, value, place);
            Sort::Time
        } else if let Some(nanos) = time_of_day(value) {
            self.has_nanoseconds_of_day |= nanos % 1000 != 0;
            Sort::TimeOfDay
        } else if self.numbers.see_rare(value, place) {
            Sort::Number
        } else {
            self.starts_with_unit |= self.first_word().is_none() && has_unit(value);
            Sort::Word
        };
        self.sorts[sort as usize].see(value, place);
    }

    /// Adds the survey of later rows.
    pub fn merge(&mut self, later: Self) {
        self.starts_with_unit |= self.first_word().is_none() && later.starts_with_unit;
        Seen::merge_each(&mut self.sorts, later.sorts);
        self.numbers.merge(later.numbers);
        self.times.merge(later.times);
        self.has_nanoseconds_of_day |= later.has_nanoseconds_of_day;
    }

    /// The first value that is no number, time or boolean.
    pub fn first_word(&self) -> Option<&Example> {
        self.sorts[Sort::Word as usize].first.as_deref()
    }

    /// Whether that value is a number with a unit, such as `$5` or `5 kg`.
    pub fn starts_with_unit(&self) -> bool {
        self.starts_with_unit
    }

    /// Whether this is a column of numbers, some of which have no reading but with this decimal mark.
    pub fn is_sure_of(&self, mark: Mark) -> bool {
        self.numbers.is_sure_of(mark) && self.found().eq([Sort::Number])
    }

    fn found(&self) -> impl Iterator<Item = Sort> {
        Sort::ALL.into_iter().filter(|&sort| self.sorts[sort as usize].any())
    }

    /// How to read the axis `name`. It is text if most of it is, and otherwise must be of one sort.
    pub fn axis(&self, name: &str, conventions: &Conventions) -> Result<Reading> {
        let Some(most) = self.found().max_by_key(|&sort| self.sorts[sort as usize].count) else {
            return Ok(Reading::plain(DataType::Null));
        };
        let stray =
            self.found().filter(|&sort| sort != most).find_map(|sort| self.sorts[sort as usize].first.as_deref());
        let unit = if self.has_nanoseconds_of_day { TimeUnit::Nanosecond } else { TimeUnit::Microsecond };
        let (plural, Example { place, value }) = match (most, stray) {
            // Scores and lap times look like times of day, but for a few.
            (Sort::Word, _) | (Sort::TimeOfDay, Some(_)) => return Ok(Reading::plain(DataType::Utf8)),
            (Sort::TimeOfDay, None) => return Ok(Reading::plain(DataType::Time64(unit))),
            (Sort::Boolean, None) => return Ok(Reading::plain(DataType::Boolean)),
            (Sort::Time, None) => return self.times.reading(name, conventions),
            (Sort::Number, None) => return self.numbers.reading(name, conventions),
            (Sort::Boolean, Some(stray)) => ("booleans", stray),
            (Sort::Time, Some(stray)) => ("times", stray),
            (Sort::Number, Some(stray)) => ("numbers", stray),
        };
        bail!(
            "{place}: column {name:?} holds {plural}, but this row has {value}; correct the value, or name the \
             column in `text` to order it as text"
        )
    }

    /// How to read the column `name`, which is not an axis. Returns `None` if the column stays text: it has no value,
    /// mixes sorts of values, may hold codes or lists, or has a value that its type would change.
    ///
    /// An error tells of an ambiguity that an option would settle.
    pub fn inferred(&self, name: &str, conventions: &Conventions) -> Result<Option<Reading>> {
        let reading = match self.found().collect::<Vec<_>>()[..] {
            [Sort::Number] if self.numbers.may_be_text(conventions) => None,
            [Sort::Time] => {
                let reading = self.axis(name, conventions)?;
                self.times.in_own_zone(reading.data_type.clone()).map(|data_type| Reading { data_type, ..reading })
            }
            [Sort::Number | Sort::Boolean | Sort::TimeOfDay] => Some(self.axis(name, conventions)?),
            _ => None,
        };
        Ok(reading.filter(|reading| !reading.is_lossy))
    }
}
