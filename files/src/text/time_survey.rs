//! The order of the dates and the type of a column of times.

use anyhow::{Result, bail};
use arrow_schema::{DataType, TimeUnit};

use super::conventions::{Conventions, Reading};
use super::seen::{Example, Locator, Seen};
use super::time::{Moment, Zone};
use crate::options::DateOrder;

/// Every time this near to 1970 fits 64 bits of nanoseconds, in any zone.
const NANOSECOND_DAYS: u32 = 106_749;

/// What the dates and timestamps of a column look like.
#[derive(Default)]
pub struct TimeSurvey {
    /// For each [`DateOrder`], the values that are no date under it.
    against: [Seen; 3],
    /// Values that are one date with the day first and another with the month first.
    doubtful: Seen,
    short_years: Seen,
    /// The zones that the values have, counting a date as one without. Only the first two are kept.
    zones: Vec<Zone>,
    has_clock: bool,
    has_nanoseconds: bool,
    is_past_nanoseconds: bool,
    is_inexact: bool,
}

impl TimeSurvey {
    /// Takes a moment, which was read from `value`.
    #[inline]
    pub fn see(&mut self, moment: &Moment, value: &str, place: Locator) {
        let [month_first, day_first, year_first] = moment.days;
        if month_first != day_first || day_first != year_first || moment.has_short_year {
            self.see_open(moment, value, place);
        }
        if day_first.or(month_first).is_some_and(|day| day.unsigned_abs() > NANOSECOND_DAYS) {
            let fits = |nanos| i64::try_from(nanos).is_ok();
            self.is_past_nanoseconds |= !DateOrder::ALL.into_iter().filter_map(|order| moment.nanos(order)).all(fits);
        }
        self.see_zone(moment.clock.map_or(Zone::Unstated, |clock| clock.zone));
        if let Some(clock) = moment.clock {
            self.has_clock = true;
            self.has_nanoseconds |= clock.nanos % 1000 != 0;
            self.is_inexact |= !clock.is_exact;
        }
    }

    fn see_open(&mut self, moment: &Moment, value: &str, place: Locator) {
        for (against, _) in self.against.iter_mut().zip(moment.days).filter(|(_, day)| day.is_none()) {
            against.see(value, place);
        }
        if matches!(moment.days, [Some(a), Some(b), _] if a != b) {
            self.doubtful.see(value, place);
        }
        if moment.has_short_year {
            self.short_years.see(value, place);
        }
    }

    #[inline]
    fn see_zone(&mut self, zone: Zone) {
        if self.zones.len() < 2 && self.zones.first() != Some(&zone) {
            self.zones.push(zone);
        }
    }

    /// Adds the survey of later rows.
    pub fn merge(&mut self, later: Self) {
        Seen::merge_each(&mut self.against, later.against);
        self.doubtful.merge(later.doubtful);
        self.short_years.merge(later.short_years);
        later.zones.into_iter().for_each(|zone| self.see_zone(zone));
        self.has_clock |= later.has_clock;
        self.has_nanoseconds |= later.has_nanoseconds;
        self.is_past_nanoseconds |= later.is_past_nanoseconds;
        self.is_inexact |= later.is_inexact;
    }

    /// Ends the survey of one file, and forgets how that spells dates. Returns their order, if that matters.
    pub fn close(&mut self, name: &str, conventions: &Conventions) -> Result<Option<DateOrder>> {
        let (order, matters) = (self.order(name, conventions), self.against.iter().any(Seen::any));
        (self.against, self.doubtful, self.short_years) = Default::default();
        Ok(Some(order?).filter(|_| matters))
    }

    /// How to read the column: as dates, or as timestamps in microseconds, or in nanoseconds if a value needs them. The
    /// timestamps are in UTC if any value has a zone.
    ///
    /// The reading is lossy, so that the column is stored as text, if it has a leap second, digits past the nanosecond,
    /// or both nanoseconds and a time outside the years 1677 to 2262.
    pub fn reading(&self, name: &str, conventions: &Conventions) -> Result<Reading> {
        let in_nanoseconds = self.has_nanoseconds && !self.is_past_nanoseconds;
        let unit = if in_nanoseconds { TimeUnit::Nanosecond } else { TimeUnit::Microsecond };
        let zone = self.zones.iter().any(|&zone| zone != Zone::Unstated).then(|| "UTC".into());
        let data_type = if self.has_clock { DataType::Timestamp(unit, zone) } else { DataType::Date32 };
        let is_lossy = self.is_inexact || (self.has_nanoseconds && !in_nanoseconds);
        Ok(Reading { order: self.order(name, conventions)?, is_lossy, ..Reading::plain(data_type) })
    }

    /// A type that [`reading`](Self::reading) gave, in the zone that was written. None if no one zone was.
    pub fn in_own_zone(&self, data_type: DataType) -> Option<DataType> {
        match (&self.zones[..], data_type) {
            ([Zone::Unstated | Zone::Offset(0)], data_type) => Some(data_type),
            (&[Zone::Offset(east)], DataType::Timestamp(unit, _)) => {
                let (sign, minutes) = (if east < 0 { '-' } else { '+' }, east.abs() / 60);
                Some(DataType::Timestamp(unit, Some(format!("{sign}{:02}:{:02}", minutes / 60, minutes % 60).into())))
            }
            _ => None,
        }
    }

    fn order(&self, name: &str, conventions: &Conventions) -> Result<DateOrder> {
        let against = |order: DateOrder| self.against[order as usize].first.as_deref();
        if let Some(order) = conventions.order {
            let Some(Example { place, value }) = against(order) else { return Ok(order) };
            bail!("{place}: in column {name:?}, {value} is not a valid date with `date_order={order}`");
        }
        if let Some(Example { place, value }) = self.short_years.first.as_deref() {
            bail!(
                "{place}: in column {name:?}, {value} does not show its century or which part is the year; pass \
                 `date_order` as dmy, mdy or ymd, which reads such years as 1969 to 2068, or name the column in \
                 `text` to keep it as text"
            );
        }
        match (against(DateOrder::DayFirst), against(DateOrder::MonthFirst), self.doubtful.first.as_deref()) {
            (Some(month_first), Some(day_first), _) => bail!(
                "{}: column {name:?} has the month first in {}, but the day first in {} ({}); write all its dates in \
                 one order",
                month_first.place,
                month_first.value,
                day_first.value,
                day_first.place
            ),
            (None, None, Some(Example { place, value })) => bail!(
                "{place}: in column {name:?}, {value} may have the day or the month first, and no other row shows \
                 which; pass `date_order=dmy` or `date_order=mdy`"
            ),
            (Some(_), ..) => Ok(DateOrder::MonthFirst),
            _ => Ok(DateOrder::DayFirst),
        }
    }
}
