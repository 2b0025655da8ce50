//! How a column is spelled: what is known beforehand, and what a survey settles.

use arrow_schema::DataType;

use super::number::Mark;
use crate::options::{DateOrder, Options};

/// What is known of a column's spelling apart from its own values.
#[derive(Clone, Copy, Default)]
pub struct Conventions {
    /// The decimal mark that the user named.
    pub mark: Option<Mark>,
    /// The order of dates that the user named.
    pub order: Option<DateOrder>,
    /// Whether semicolons separate the fields, as they do where decimal commas are usual.
    pub semicolons: bool,
    /// For each [`Mark`], whether some column of the file is sure to have it as its decimal mark.
    pub marks_in_file: [bool; 2],
    /// Whether the survey saw only a part of the column, so that other parts may be settled in another way.
    pub is_partial: bool,
}

impl Conventions {
    /// What the options say.
    pub fn of(options: &Options) -> Self {
        let mark = [(options.decimal_comma, Mark::Comma), (options.decimal_point, Mark::Point)];
        let mark = mark.into_iter().find_map(|(is_named, mark)| is_named.then_some(mark));
        Self { mark, order: options.date_order, ..Self::default() }
    }
}

/// How to read a column of text.
#[derive(Clone, Debug, PartialEq)]
pub struct Reading {
    /// The type of its values: `Null` if it has none, and `Utf8` if they are words.
    pub data_type: DataType,
    /// The decimal mark of numbers.
    pub mark: Mark,
    /// The order of dates that do not show their own.
    pub order: DateOrder,
    /// Whether the type would change a value, as `Int64` does `00501`. It then serves for keys, but not for storage.
    pub is_lossy: bool,
}

impl Reading {
    /// For values as programs write them.
    pub fn plain(data_type: DataType) -> Self {
        Self { data_type, mark: Mark::Point, order: DateOrder::DayFirst, is_lossy: false }
    }
}
