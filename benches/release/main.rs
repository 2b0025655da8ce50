//! Races the present code against an earlier release in the same run. `scripts/against-release` builds and runs it.
//!
//! That script makes a package in which `released` is the earlier library. In the workspace's own build of this file,
//! which only the linters need, both sides are the present code.

#[path = "../speed/contenders.rs"]
mod contenders;
#[expect(dead_code, reason = "shared with the ratio tables")]
#[path = "../speed/input.rs"]
mod input;
#[expect(dead_code, reason = "shared with the ratio tables")]
#[path = "../speed/timing.rs"]
mod timing;

/// Makes a module of our contenders on one build of the library.
macro_rules! side {
    ($side:ident, $library:ident) => {
        #[path = "../speed"]
        mod $side {
            use $library as library;

            use crate::contenders::Contender;

            #[allow(dead_code, clippy::duplicate_mod, reason = "shared with the ratio tables, and with the other side")]
            mod ours;

            pub fn batch(kind: &str, (dims, bits): (usize, u32), rows: usize) -> Contender {
                ours::narrowest(&library::Curve::new(kind.parse().unwrap(), dims, bits).unwrap(), rows)
            }

            pub fn row_major(kind: &str, rows: usize) -> Contender {
                ours::row_major::<u32, u64>(&library::Curve::new(kind.parse().unwrap(), 3, 21).unwrap(), rows)
            }

            /// Returns a call that covers a box, and counts the cells of its ranges.
            pub fn cover(kind: &str, (dims, bits): (usize, u32), cap: usize) -> impl Fn(&[Vec<u64>; 2]) -> f64 {
                let curve = library::Curve::new(kind.parse().unwrap(), dims, bits).unwrap();
                let cells = |range: &std::ops::RangeInclusive<u64>| (range.end() - range.start()) as f64 + 1.0;
                move |[lo, hi]| curve.ranges(lo, hi, cap).unwrap().iter().map(cells).sum()
            }

            pub fn single_points(kind: &str) -> Contender {
                ours::points::<7>(kind.parse().unwrap(), 7, crate::input::ROWS)
            }
        }
    };
}

side!(present, hcurve);
#[cfg(released)]
side!(earlier, released);

use std::hint::black_box;
use std::time::Duration;

use contenders::Contender;
#[cfg(not(released))]
use present as earlier;
use rand::Rng;
use timing::{BothWays, figure, heading, race, race_both_ways_for, row};

const KINDS: [&str; 3] = ["h", "hilbert", "z"];
const SHAPES: [(usize, u32); 18] = [
    (2, 16),
    (2, 32),
    (2, 64),
    (3, 10),
    (3, 21),
    (3, 42),
    (4, 16),
    (4, 32),
    (5, 12),
    (7, 7),
    (8, 8),
    (12, 10),
    (32, 2),
    (3, 64),
    (6, 27),
    (8, 32),
    (16, 16),
    (64, 8),
];

/// How many times as fast the second side is as the first.
fn gain(milliseconds: u64, sides: [Contender; 2]) -> BothWays {
    let times = race_both_ways_for(Duration::from_millis(milliseconds), sides);
    times[0] / times[1]
}

fn batch_gain(milliseconds: u64, kind: &str, shape: (usize, u32), rows: usize) -> BothWays {
    gain(milliseconds, [earlier::batch(kind, shape, rows), present::batch(kind, shape, rows)])
}

/// The gain in speed on random boxes with sides of up to a quarter of the grid, and the mean change in covered cells.
fn ranges_gain(kind: &str, (dims, bits): (usize, u32), cap: usize) -> String {
    let mut rng = input::rng(1);
    let mut side = |_| {
        let length = rng.random_range(1..=1u64 << (bits - 2));
        let lo = rng.random_range(0..=(1 << bits) - length);
        (lo, lo + length - 1)
    };
    let boxes = Vec::from_iter((0..200).map(|_| <[Vec<u64>; 2]>::from((0..dims).map(&mut side).unzip())));
    let (before, now) = (earlier::cover(kind, (dims, bits), cap), present::cover(kind, (dims, bits), cap));
    let all = |cover: &dyn Fn(&[Vec<u64>; 2]) -> f64| _ = black_box(boxes.iter().map(cover).sum::<f64>());
    let times = race(boxes.len(), [&mut || all(&before), &mut || all(&now)]);
    let cells = boxes.iter().map(|corners| now(corners) / before(corners)).sum::<f64>() / boxes.len() as f64;
    format!("{}, {:+.1} %", figure(times[0] / times[1]), 100.0 * (cells - 1.0))
}

fn main() {
    // `cargo test --all-targets` runs this too, unoptimised and without the flag.
    if !std::env::args().any(|flag| flag == "--bench") {
        return;
    }
    println!("Backend {}. Speed as a multiple of the release's, as encode / decode.", hcurve::Backend::best());
    heading("Long batches", &["Points", "H", "Hilbert", "Z"]);
    for shape in SHAPES {
        row(&format!("4,096 of {} × {}", shape.0, shape.1), KINDS.map(|kind| batch_gain(40, kind, shape, input::ROWS)));
    }
    for shape in [(2, 32), (3, 21)] {
        row(&format!("10^7 of {} × {}", shape.0, shape.1), KINDS.map(|kind| batch_gain(300, kind, shape, 10_000_000)));
    }
    for rows in [input::ROWS, 10_000_000] {
        let sides = |kind| [earlier::row_major(kind, rows), present::row_major(kind, rows)];
        row(&format!("{rows} of 3 × 21, row-major"), KINDS.map(|kind| gain(200, sides(kind))));
    }
    row(
        "One a call of 7 × 7",
        KINDS.map(|kind| gain(40, [earlier::single_points(kind), present::single_points(kind)])),
    );

    heading("ranges: speed, and covered cells", &["Query", "H", "Hilbert", "Z"]);
    for (shape, cap) in [(3, 21), (4, 16)].into_iter().flat_map(|shape| [(shape, 16), (shape, 256)]) {
        row(&format!("{} × {}, {cap} ranges", shape.0, shape.1), KINDS.map(|kind| ranges_gain(kind, shape, cap)));
    }

    let lengths = [1, 2, 4, 8, 16, 32, 64, 128, 256, 300, 512];
    let titles = lengths.map(|rows| rows.to_string());
    heading(
        "Short batches, by their length",
        &Vec::from_iter(["Curve"].into_iter().chain(titles.iter().map(String::as_str))),
    );
    for (kind, shape) in KINDS.into_iter().flat_map(|kind| SHAPES.map(|shape| (kind, shape))) {
        row(&format!("{kind} {} × {}", shape.0, shape.1), lengths.map(|rows| batch_gain(2, kind, shape, rows)));
    }
}
