//! Values written as text: numbers, times and booleans, as programs and spreadsheets spell them.
//!
//! One value does not always tell what it means: `1.250` and `03/04/2024` each have two readings. So a [`TextSurvey`]
//! looks at a whole column and settles on a [`Reading`], by which a [`Parser`] then makes the array.

mod conventions;
mod number;
mod number_survey;
mod parser;
mod seen;
mod survey;
#[cfg(test)]
mod tests;
mod time;
mod time_survey;
mod words;

pub use self::conventions::{Conventions, Reading};
pub use self::number::{Mark, plain_spelling};
pub use self::parser::{Parser, parse};
pub use self::survey::TextSurvey;
pub use self::time::timestamp;
pub use self::words::{boolean, is_missing, is_number, is_time};
