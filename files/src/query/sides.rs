//! The sides of a query box on one axis.

use hcurve::Value;

/// Which end of an axis a side closes.
#[derive(Clone, Copy, PartialEq)]
pub enum End {
    Low,
    High,
}

impl End {
    /// What compares a column with the side.
    pub fn operator(self) -> &'static str {
        match self {
            Self::Low => ">=",
            Self::High => "<=",
        }
    }

    /// The one of two sides that lets more rows in.
    pub fn outer<T: PartialOrd>(self, a: T, b: T) -> T {
        if (a < b) == (self == Self::Low) { a } else { b }
    }

    /// `value / step`, rounded into the box.
    pub fn inward(self, value: i128, step: i128) -> i128 {
        value.div_euclid(step) + i128::from(self == Self::Low && value.rem_euclid(step) != 0)
    }
}

/// Both sides, inclusive. None is an open side.
#[derive(Clone, Default)]
pub struct Sides {
    pub low: Option<Value>,
    pub high: Option<Value>,
}

impl Sides {
    /// Whether nothing is asked of the axis, so that a row may be null on it.
    pub fn is_open(&self) -> bool {
        self.low.is_none() && self.high.is_none()
    }

    /// The sides that are not open.
    pub fn closed(&self) -> impl Iterator<Item = (End, &Value)> {
        [(End::Low, &self.low), (End::High, &self.high)]
            .into_iter()
            .filter_map(|(end, side)| Some((end, side.as_ref()?)))
    }

    /// These sides, each moved to where `new` says.
    pub fn map(&self, new: impl Fn(End, &Value) -> Value) -> Self {
        let moved = |end, side: &Option<Value>| side.as_ref().map(|side| new(end, side));
        Self { low: moved(End::Low, &self.low), high: moved(End::High, &self.high) }
    }
}

/// The low and the high corner of a box, as a grid takes them.
pub fn corners(sides: &[Sides]) -> (Vec<Option<Value>>, Vec<Option<Value>>) {
    sides.iter().cloned().map(|Sides { low, high }| (low, high)).unzip()
}
