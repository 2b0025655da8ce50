//! Widens the bounds of linear axes until their cells have one size.
//!
//! Every axis has as many cells, so equal cells need equal widths. Each axis keeps its lower bound and gets the width
//! of the widest. An axis of ticks shares its cells among whole ticks, so the integers from 0 to 9 are 10 wide, and the
//! common width is rounded up to a whole number of every axis's ticks.

use super::convert::{Mark, float_ordinal, ordinal_float};
use super::{Axis, Scale};
use crate::ValueType;

/// Gives one cell size to the linear axes of numbers, and another to those of times: the two have no common unit.
pub(super) fn widen(axes: &mut [Axis]) {
    let linear = axes.iter_mut().filter(|axis| axis.scale() == Scale::Linear);
    let (numbers, times): (Vec<_>, Vec<_>) = linear.partition(|axis| axis.value_type.is_number());
    for group in [numbers, times] {
        if group.iter().any(|axis| axis.value_type.is_float()) {
            widen_with_floats(group);
        } else {
            widen_ticks(group);
        }
    }
}

/// Whether several linear axes of one kind have one cell size already. A saved grid does not record the option.
#[cfg(feature = "serde")]
pub(super) fn holds(axes: &[Axis]) -> bool {
    let linear = || axes.iter().filter(|axis| axis.scale() == Scale::Linear);
    let (mut widened, numbers) = (axes.to_vec(), linear().filter(|axis| axis.value_type.is_number()).count());
    widen(&mut widened);
    // Adding a width to a bound rounds, so an axis that was widened may still grow a little.
    let is_unchanged = |(old, new): (&Axis, &Axis)| {
        old.scale() != Scale::Linear
            || new.cell(old.ends[1].ordinal()).0 >= new.cell(new.ends[1].ordinal()).0.saturating_sub(1)
    };
    numbers.max(linear().count() - numbers) > 1 && axes.iter().zip(&widened).all(is_unchanged)
}

/// Exact, unless a width is past 2^128 of the finest ticks.
fn widen_ticks(axes: Vec<&mut Axis>) {
    let places = axes.iter().map(|axis| axis.value_type.places()).max().unwrap_or(0);
    // The length of a tick in the finest unit. Each such length divides every longer one.
    let tick = |axis: &Axis| match axis.value_type {
        ValueType::Timestamp(unit) | ValueType::Duration(unit) => unit.nanos() as u128,
        number => 10u128.saturating_pow(places.abs_diff(number.places()).into()),
    };
    let Some(width) = axes.iter().map(|axis| tick_count(axis).saturating_mul(tick(axis))).max() else { return };
    let longest = axes.iter().map(|axis| tick(axis)).max().unwrap_or(1);
    let width = width.checked_next_multiple_of(longest).unwrap_or(u128::MAX);
    for axis in axes {
        let ticks = width / tick(axis);
        set_tick_count(axis, ticks);
    }
}

fn widen_with_floats(axes: Vec<&mut Axis>) {
    let ticks_a_unit = |axis: &Axis| (0..axis.value_type.places()).fold(1.0, |power, _| power * 10.0);
    let own_width = |axis: &Axis| match axis.value_type.is_float() {
        true => ordinal_float(axis.ends[1].ordinal()) - ordinal_float(axis.ends[0].ordinal()),
        false => tick_count(axis) as f64 / ticks_a_unit(axis),
    };
    let mut width = axes.iter().map(|axis| own_width(axis)).fold(0.0, f64::max);
    let of_ticks = axes.iter().filter(|axis| !axis.value_type.is_float());
    if let Some(fewest) = of_ticks.map(|axis| ticks_a_unit(axis)).reduce(f64::min) {
        let nearest = (width * fewest).round();
        width = if nearest / fewest < width { nearest + 1.0 } else { nearest } / fewest;
    }
    for axis in axes {
        if !axis.value_type.is_float() {
            let ticks = (width * ticks_a_unit(axis)).round() as u128;
            set_tick_count(axis, ticks);
        } else if own_width(axis) < width {
            let lo = ordinal_float(axis.ends[0].ordinal());
            let (lo, hi) = match lo + width {
                hi if hi.is_finite() => (lo, hi),
                _ => ((f64::MAX - width).max(f64::MIN), f64::MAX),
            };
            include(axis, float_ordinal(lo), float_ordinal(hi));
        }
    }
}

/// The ticks from one bound to the other, both counted.
fn tick_count(axis: &Axis) -> u128 {
    axis.ends[1].ordinal().abs_diff(axis.ends[0].ordinal()).saturating_add(1)
}

/// The lower bound moves only if the upper one can go no higher.
fn set_tick_count(axis: &mut Axis, ticks: u128) {
    let span = ticks.saturating_sub(1);
    let hi = axis.ends[0].ordinal().saturating_add_unsigned(span);
    include(axis, hi.saturating_sub_unsigned(span), hi);
}

/// Moves the bounds outwards to two ordinals. They never move inwards, whatever was rounded on the way.
fn include(axis: &mut Axis, lo: i128, hi: i128) {
    let ends = [lo.min(axis.ends[0].ordinal()), hi.max(axis.ends[1].ordinal())].map(Mark::Ordinal);
    *axis = Axis { name: axis.name.take(), ..Axis::linear(axis.value_type, axis.bits, ends) };
}
