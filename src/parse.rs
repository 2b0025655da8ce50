//! Curve names and values from text.

use std::str::FromStr;

use crate::{CurveKind, Error, Value};

impl FromStr for CurveKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        [Self::H, Self::Hilbert, Self::Z, Self::Skilling]
            .into_iter()
            .find(|kind| kind.to_string().eq_ignore_ascii_case(name))
            .ok_or_else(|| Error::UnknownCurve { name: name.to_owned() })
    }
}

impl FromStr for Value {
    type Err = Error;

    /// Reads a number. `12` is an integer and `1.50` is an exact decimal. `1e-3`, `inf` and any number with too many
    /// digits for an `i128` are floats.
    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim();
        let Ok(float) = text.parse() else {
            return Err(Error::InvalidArgument { name: "value", reason: format!("{text:?} is not a number") });
        };
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        Ok(match (format!("{whole}{fraction}").parse(), i8::try_from(fraction.len())) {
            (Ok(digits), Ok(0)) => Self::Int(digits),
            (Ok(digits), Ok(scale)) => Self::Decimal { digits, scale },
            _ => Self::Float(float),
        })
    }
}
