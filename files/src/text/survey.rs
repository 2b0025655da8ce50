//! What sort of values a column of text holds.

use std::collections::BTreeMap;
use std::sync::Arc;

use anyhow::{Result, bail, ensure};
use arrow_array::StringArray;
use arrow_schema::{DataType, TimeUnit};

use super::conventions::{Conventions, Reading};
use super::number::{Mark, Numeral, small_integer};
use super::number_survey::NumberSurvey;
use super::seen::{Example, Locator, Seen};
use super::time::{Moment, time_of_day};
use super::time_survey::TimeSurvey;
use super::words::{boolean, has_unit, is_missing};
use crate::options::DateOrder;

/// The words of a chunk that are looked at for units.
const PROBED_WORDS: u64 = 100;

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
    /// The words that were looked at and are numbers with units, less those that are not.
    lead_of_units: i64,
    /// The decimal mark and the order of dates in each file that was [added](Self::add_file), where they matter.
    spellings: BTreeMap<Arc<str>, (Option<Mark>, Option<DateOrder>)>,
    /// Why the numbers or the times of some file have no one reading.
    doubt: Option<String>,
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
            if self.sorts[Sort::Word as usize].count < PROBED_WORDS {
                self.lead_of_units += if has_unit(value) { 1 } else { -1 };
            }
            Sort::Word
        };
        self.sorts[sort as usize].see(value, place);
    }

    /// Adds the survey of later rows.
    pub fn merge(&mut self, later: Self) {
        self.lead_of_units += later.lead_of_units;
        Seen::merge_each(&mut self.sorts, later.sorts);
        self.numbers.merge(later.numbers);
        self.times.merge(later.times);
        self.has_nanoseconds_of_day |= later.has_nanoseconds_of_day;
    }

    /// Adds the survey of the column `name` in one `file`. No file says anything about how another is spelled.
    pub fn add_file(&mut self, file: &Arc<str>, mut own: Self, name: &str, conventions: &Conventions) {
        match (own.numbers.close(name, conventions), own.times.close(name, conventions)) {
            (Ok(mark), Ok(order)) => drop(self.spellings.insert(file.clone(), (mark, order))),
            (Err(doubt), _) | (_, Err(doubt)) => drop(self.doubt.get_or_insert_with(|| doubt.to_string())),
        }
        self.merge(own);
    }

    /// A `reading` of the column, with the spelling that it has in one `file`.
    pub fn in_file(&self, file: &str, reading: &Reading) -> Reading {
        let (mark, order) = self.spellings.get(file).copied().unwrap_or_default();
        Reading { mark: mark.unwrap_or(reading.mark), order: order.unwrap_or(reading.order), ..reading.clone() }
    }

    /// A `reading` of the column `name` that suits all files. This is for a column that is kept as it was written.
    pub fn in_all_files(&self, name: &str, reading: &Reading) -> Result<Reading> {
        let mut spelled = self.spellings.iter().filter(|(_, own)| **own != (None, None));
        let Some((first, ours)) = spelled.next().filter(|_| !reading.data_type.is_string()) else {
            return Ok(reading.clone());
        };
        let other = spelled.find(|(_, theirs)| *theirs != ours).map_or(first, |(other, _)| other);
        ensure!(
            other == first,
            "{first} and {other} spell the values of column {name:?} in different ways, which the output would mix; \
             write Parquet, or convert one of them first"
        );
        Ok(self.in_file(first, reading))
    }

    /// The first value that is no number, time or boolean.
    pub fn first_word(&self) -> Option<&Example> {
        self.sorts[Sort::Word as usize].first.as_deref()
    }

    /// Whether most of those values are numbers with units, such as `$5` or `5 kg`.
    pub fn has_units(&self) -> bool {
        self.lead_of_units > 0
    }

    /// `conventions`, with the decimal marks that some of the `columns` of one file are sure to have.
    pub fn with_marks(columns: &[Self], conventions: Conventions) -> Conventions {
        let is_sure = |own: &Self, mark| own.numbers.is_sure_of(mark) && own.found().eq([Sort::Number]);
        Conventions {
            marks_in_file: Mark::BOTH.map(|mark| columns.iter().any(|own| is_sure(own, mark))),
            ..conventions
        }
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
            (Sort::Time | Sort::Number, None) if self.doubt.is_some() => bail!(self.doubt.clone().unwrap_or_default()),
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
