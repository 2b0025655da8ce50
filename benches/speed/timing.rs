//! The one timing loop, and the tables that it fills.

use std::time::{Duration, Instant};

use crate::contenders::{Contender, DIRECTIONS};

/// How long each side of a race runs, unless [`LEAST_TURNS`] take longer.
const TIME_A_SIDE: Duration = Duration::from_millis(100);
const LEAST_TURNS: usize = 5;
/// A turn repeats a short call for about this long, which dwarfs the clock's own cost.
const TURN: Duration = Duration::from_micros(100);

/// The best ns an item of each side, where `call(side)` works on `items[side]` items.
///
/// The sides take turns, so that all meet the same machine. A side whose turn is long sits some rounds out.
fn best_times(items: &[usize], time_a_side: Duration, mut call: impl FnMut(usize)) -> Vec<f64> {
    #[derive(Clone)]
    struct Side {
        best: f64,
        calls_a_turn: usize,
        turns: usize,
        spent: Duration,
    }
    let mut sides = vec![Side { best: f64::INFINITY, calls_a_turn: 1, turns: 0, spent: Duration::ZERO }; items.len()];
    let progress = |side: &Side| side.spent.div_duration_f64(time_a_side).min(side.turns as f64 / LEAST_TURNS as f64);
    loop {
        let last = sides.iter_mut().enumerate().min_by(|a, b| progress(a.1).total_cmp(&progress(b.1)));
        let Some((index, side)) = last.filter(|(_, side)| progress(side) < 1.0) else { break };
        let start = Instant::now();
        (0..side.calls_a_turn).for_each(|_| call(index));
        let elapsed = start.elapsed();
        let each = elapsed.as_secs_f64() / side.calls_a_turn as f64;
        side.best = side.best.min(each * 1e9 / items[index] as f64);
        side.calls_a_turn = (TURN.as_secs_f64() / each).clamp(1.0, 1e6) as usize;
        side.turns += 1;
        side.spent += elapsed;
    }
    sides.iter().map(|side| side.best).collect()
}

/// Nanoseconds an item for each side.
pub fn race<const N: usize>(items: usize, sides: [&mut dyn FnMut(); N]) -> [f64; N] {
    best_times(&[items; N], TIME_A_SIDE, |side| sides[side]()).try_into().unwrap()
}

/// [`race`] for two sides that write to the same buffer.
pub fn race_on<S>(items: usize, buffer: &mut S, first: impl Fn(&mut S), second: impl Fn(&mut S)) -> [f64; 2] {
    let call = |side| if side == 0 { first(buffer) } else { second(buffer) };
    best_times(&[items; 2], TIME_A_SIDE, call).try_into().unwrap()
}

/// A figure for encode and one for decode.
#[derive(Clone, Copy)]
pub struct BothWays(pub [f64; 2]);

impl std::ops::Div for BothWays {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self([self.0[0] / other.0[0], self.0[1] / other.0[1]])
    }
}

impl std::fmt::Display for BothWays {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} / {}", figure(self.0[0]), figure(self.0[1]))
    }
}

/// Nanoseconds a point for each contender.
pub fn race_both_ways(contenders: impl IntoIterator<Item = Contender>) -> Vec<BothWays> {
    race_both_ways_for(TIME_A_SIDE, contenders)
}

pub fn race_both_ways_for(time_a_side: Duration, contenders: impl IntoIterator<Item = Contender>) -> Vec<BothWays> {
    let mut contenders = Vec::from_iter(contenders);
    let rows: Vec<usize> = contenders.iter().map(|contender| contender.rows).collect();
    let [encode, decode] = DIRECTIONS.map(|way| best_times(&rows, time_a_side, |side| contenders[side].run(way)));
    encode.into_iter().zip(decode).map(|(encode, decode)| BothWays([encode, decode])).collect()
}

/// About three significant digits.
pub fn figure(value: f64) -> String {
    let decimals = usize::from(value < 10.0) + usize::from(value < 100.0);
    format!("{value:.decimals$}")
}

/// Starts a Markdown table.
pub fn heading(title: &str, columns: &[&str]) {
    println!("\n{title}\n\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

pub fn row<T: ToString>(name: &str, cells: impl IntoIterator<Item = T>) {
    println!("| {name} | {} |", Vec::from_iter(cells.into_iter().map(|cell| cell.to_string())).join(" | "));
}

/// A row of two times, and the first over the second.
pub fn ratio_row(name: &str, [first, second]: [f64; 2]) {
    row(name, [first, second, first / second].map(figure));
}
