//! [`Axis`]: the map from the values of one column to cells.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use super::block::{Block, convert_all};
use super::convert::{Mark, float_ordinal, head, ordinal_float};
use super::linear::{FloatLine, Strays, TickLine};
use super::rank::{Ranks, Shortcut};
use super::report::Report;
use crate::word::ones;
use crate::{Coord, Error, Value, ValueType};

/// The way in which an axis maps values to cells.
///
/// A scale is printed and parsed as `linear`, `rank` or `none`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scale {
    /// The cells have equal widths, between a lower and an upper bound. This is the default, except for text.
    Linear,
    /// The cells hold about equal numbers of distinct points, so they are narrow where the data is dense. Use this for
    /// skewed data. It is the default for text.
    Rank,
    /// The values are the cells themselves. They must be whole numbers from 0 to `2^bits - 1`, and any other value is
    /// an error.
    None,
}

impl fmt::Display for Scale {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Linear => "linear",
            Self::Rank => "rank",
            Self::None => "none",
        })
    }
}

impl FromStr for Scale {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = [Self::Linear, Self::Rank, Self::None];
        known.into_iter().find(|scale| scale.to_string().eq_ignore_ascii_case(name)).ok_or_else(|| {
            Error::InvalidArgument { name: "scale", reason: format!("{name:?} is unknown: use linear, rank or none") }
        })
    }
}

/// One axis of a [`Grid`](crate::Grid), which maps the values of one column to cells. A larger value never gets a
/// smaller cell.
#[derive(Clone, Debug, PartialEq)]
pub struct Axis {
    pub(super) name: Option<String>,
    pub(super) value_type: ValueType,
    pub(super) bits: u32,
    /// The least and the greatest value that is not clamped, or refused.
    pub(crate) ends: [Mark; 2],
    pub(super) map: Map,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Map {
    Identity,
    Floats(FloatLine),
    Ticks(TickLine),
    Ranks(Ranks),
}

impl Axis {
    pub(super) fn unscaled(value_type: ValueType, bits: u32) -> Self {
        Self { name: None, value_type, bits, ends: [0, ones(bits) as i128].map(Mark::Ordinal), map: Map::Identity }
    }

    /// `ends` are finite ordinals, in order.
    pub(super) fn linear(value_type: ValueType, bits: u32, ends: [Mark; 2]) -> Self {
        let [lo, hi] = ends.each_ref().map(Mark::ordinal);
        let map = if value_type.is_float() {
            Map::Floats(FloatLine::new(ordinal_float(lo), ordinal_float(hi), bits))
        } else {
            Map::Ticks(TickLine::new(lo, hi))
        };
        Self { name: None, value_type, bits, ends, map }
    }

    pub(super) fn ranked(value_type: ValueType, bits: u32, ranks: Ranks) -> Self {
        let ends = [0, ranks.knots.len() - 1].map(|i| ranks.knots[i].clone());
        Self { name: None, value_type, bits, ends, map: Map::Ranks(ranks) }
    }

    /// Returns the name that was given with [`GridOptions::name`](crate::GridOptions::name), if any.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Returns the type of the values that the axis was fitted to. A column of another type is converted to this one,
    /// if the two can be compared, as integers and floats can.
    pub fn value_type(&self) -> ValueType {
        self.value_type
    }

    /// Returns the way in which the axis maps values to cells.
    pub fn scale(&self) -> Scale {
        match self.map {
            Map::Identity => Scale::None,
            Map::Floats(_) | Map::Ticks(_) => Scale::Linear,
            Map::Ranks(_) => Scale::Rank,
        }
    }

    /// Returns the lower and the upper bound of the axis. Both are inclusive.
    ///
    /// A value outside the bounds is *clamped*: it gets the first or the last cell. With [`Scale::None`] it is an error
    /// instead.
    pub fn bounds(&self) -> (Value, Value) {
        (self.value_type.value(&self.ends[0]), self.value_type.value(&self.ends[1]))
    }

    pub(super) fn last_cell(&self) -> u64 {
        u64::MAX >> (64 - self.bits)
    }

    /// The cell of an ordinal, and whether it was clamped.
    #[inline]
    pub(super) fn cell(&self, ordinal: i128) -> (u64, bool) {
        if ordinal < self.ends[0].ordinal() {
            return (0, true);
        } else if ordinal > self.ends[1].ordinal() {
            return (self.last_cell(), true);
        }
        let cell = match &self.map {
            Map::Identity => ordinal as u64,
            Map::Floats(line) => line.cell(ordinal_float(ordinal)),
            Map::Ticks(line) => line.fraction(ordinal) >> (64 - self.bits),
            Map::Ranks(ranks) => ranks.cell(ordinal, self.value_type),
        };
        (cell, false)
    }

    /// The cell of a string, and whether it was clamped.
    #[inline(always)]
    pub(super) fn text_cell(&self, text: &[u8]) -> (u64, bool) {
        let Map::Ranks(ranks) = &self.map else { unreachable!("an axis of text is ranked") };
        match ranks.text_cell(text) {
            Ok(cell) => (cell, false),
            Err(Ordering::Less) => (0, true),
            Err(_) => (self.last_cell(), true),
        }
    }

    /// The cells of a whole block, nulls and all, where a loop without conversions can give them.
    #[inline(always)]
    pub(super) fn cells_fast<C: Coord>(&self, block: &Block, from: ValueType, cells: &mut [C]) -> Option<Strays> {
        match (&self.map, block) {
            (Map::Floats(line), Block::Floats(values)) => line.cells(values, cells),
            (Map::Ticks(line), Block::Ints(values)) if from == self.value_type => line.cells(values, self.bits, cells),
            (Map::Ticks(line), Block::Wide(values)) if from == self.value_type => {
                Some(line.wide_cells(values, self.bits, cells))
            }
            (Map::Identity, Block::Ints(values)) if from == self.value_type => {
                let all = convert_all(values, cells, |value| (value as u64, value as u64));
                (all >> self.bits.min(63) == 0).then(Strays::default)
            }
            (Map::Ranks(Ranks { shortcut: Shortcut::Floats(segments), .. }), Block::Floats(values)) => {
                Some(segments.cells(values, cells, |value| (!value.is_nan()).then(|| self.cell(float_ordinal(value)))))
            }
            (Map::Ranks(Ranks { shortcut: Shortcut::Ints(segments), .. }), Block::Ints(values))
                if from == self.value_type =>
            {
                Some(segments.cells(values, cells, |value| Some(self.cell(value.into()))))
            }
            (Map::Ranks(_), Block::Text(values)) => Some(self.text_cells(values, cells)),
            _ => None,
        }
    }

    #[inline(never)]
    fn text_cells<C: Coord>(&self, values: &[&[u8]], cells: &mut [C]) -> Strays {
        let mut strays = Strays::default();
        for (slot, text) in cells.iter_mut().zip(values) {
            let (cell, clamped) = self.text_cell(head(text));
            *slot = C::from_wide(cell.into());
            strays.clamped += u64::from(clamped);
        }
        strays
    }

    /// Whether values of the type `from` can lose, by rounding to the axis's ticks, what its cells could have kept.
    fn is_too_coarse_for(&self, from: ValueType) -> bool {
        let has_a_tick_a_cell = self.ends[1].ordinal().abs_diff(self.ends[0].ordinal()) >= self.last_cell().into();
        self.value_type.is_coarser_than(from) && !(self.scale() == Scale::Linear && has_a_tick_a_cell)
    }

    /// The cells of any block, a value at a time. Counts the clamped and the rounded values, or finds the first row
    /// that an axis with no scaling refuses. Rows flagged in `nulls` get cell 0.
    pub(super) fn cells_exact<C: Coord>(
        &self,
        block: &Block,
        from: ValueType,
        nulls: Option<&[bool]>,
        cells: &mut [C],
    ) -> Result<Report, usize> {
        let (mut report, may_round) = (Report::default(), self.is_too_coarse_for(from));
        for (row, slot) in cells.iter_mut().enumerate() {
            let (cell, clamped) = if nulls.is_some_and(|nulls| nulls[row]) {
                (0, false)
            } else if from == ValueType::Text {
                self.text_cell(block.text(row))
            } else {
                let (ordinal, exact) = block.place(row, from, self.value_type);
                let (cell, clamped) = self.cell(ordinal);
                if matches!(self.map, Map::Identity) && (clamped || !exact) {
                    return Err(row);
                }
                if may_round && !clamped && block.was_rounded(row, from, self.value_type, (ordinal, exact)) {
                    report.rounded += 1;
                }
                (cell, clamped)
            };
            *slot = C::from_wide(cell.into());
            report.clamped += u64::from(clamped);
        }
        Ok(report)
    }
}
