//! Prints how many times as fast as the Hilbert libraries we are on this machine, and looks for cliffs.
//!
//! `cargo bench --bench ratios -- [SECTION...]`, with the sections of [`SECTIONS`]. The default is the first four.

mod contenders;
mod timing;

use std::time::Duration;

use contenders::{Contender, SHAPES, batch, batch_on, random, random_columns, row_major};
use hcurve::{Backend, Curve};
use timing::{heading, race};

const ROWS: usize = 4096;
const SECTIONS: [(&str, fn()); 5] =
    [("rivals", rivals), ("backends", backends), ("inputs", inputs), ("memory", memory), ("huge", huge)];

fn main() {
    let asked: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if let Some(unknown) = asked.iter().find(|name| SECTIONS.iter().all(|(section, _)| section != name)) {
        eprintln!("no section {unknown:?}: choose from {}", SECTIONS.map(|(name, _)| name).join(", "));
        std::process::exit(2);
    }
    println!("Best backend: {}. Times are ns a point on one thread, as encode / decode.", Backend::best());
    for (index, (name, section)) in SECTIONS.into_iter().enumerate() {
        if asked.iter().any(|asked| asked == name) || asked.is_empty() && index < 4 {
            section();
        }
    }
}

fn race_in_cache(contenders: impl IntoIterator<Item = (usize, Contender)>) -> Vec<[f64; 2]> {
    race(&mut Vec::from_iter(contenders), 250, Duration::from_micros(200))
}

fn times([encode, decode]: [f64; 2]) -> String {
    format!("{encode:.2} / {decode:.2}")
}

fn ratio(a: [f64; 2], b: [f64; 2]) -> String {
    times([a[0] / b[0], a[1] / b[1]])
}

fn rivals() {
    heading("4,096 random points", &["Shape", "Ours", "Rival", "Rival's time", "Times as fast", "Target"]);
    let row = |name: &str, ours, rival: &str, theirs, [encode, decode]: [f64; 2]| {
        let [ours, theirs] = race_in_cache([(ROWS, ours), (ROWS, theirs)])[..] else { unreachable!() };
        let (e, d) = (theirs[0] / ours[0], theirs[1] / ours[1]);
        println!("| {name} | {} | {rival} | {} | {e:.1} / {d:.1} | {encode} / {decode} |", times(ours), times(theirs));
    };
    for shape in &SHAPES {
        let ours = (shape.ours)(&shape.curve(Backend::best()), ROWS);
        row(&format!("{} × {}", shape.dims, shape.bits), ours, shape.rival, shape.theirs(ROWS), shape.targets);
    }
    if Backend::available().contains(&Backend::Portable) {
        let ours = batch::<u32, u64>(&SHAPES[0].curve(Backend::Portable), ROWS);
        row("2 × 32, portable backend", ours, "fast_hilbert", contenders::fast_hilbert(ROWS), [6.0, 4.0]);
    }
    let ours = contenders::points(ROWS);
    row("2 × 32, a point at a time", ours, "fast_hilbert", contenders::fast_hilbert(ROWS), [2.5, 2.0]);
}

fn backends() {
    let names: Vec<String> = Backend::available().iter().map(Backend::to_string).collect();
    let columns: Vec<&str> = ["Shape"].into_iter().chain(names.iter().map(String::as_str)).chain(["Z-order"]).collect();
    heading("Each backend, and Z-order on the best", &columns);
    for shape in &SHAPES {
        let curves = Backend::available().into_iter().map(|backend| shape.curve(backend));
        let curves = curves.chain(Curve::z(shape.dims, shape.bits));
        let cells: Vec<String> =
            race_in_cache(curves.map(|curve| (ROWS, (shape.ours)(&curve, ROWS)))).into_iter().map(times).collect();
        println!("| {} × {} | {} |", shape.dims, shape.bits, cells.join(" | "));
    }
}

fn inputs() {
    let columns = ["Shape", "64 points", "Row-major", "On the diagonal", "In key order", "u64 columns", "u64 rows"];
    heading("Time a point over that of 4,096 random points in u32 columns", &columns);
    for (dims, bits) in [(2, 32), (3, 21), (4, 16)] {
        let curve = Curve::h(dims, bits).unwrap();
        let mut keys = random::<u64>(0, curve.key_bits(), ROWS);
        keys.sort_unstable();
        let mut sorted = random_columns::<u32>(dims, bits, ROWS);
        curve.decode(&keys, &mut sorted.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>()).unwrap();
        let results = race_in_cache([
            (ROWS, batch::<u32, u64>(&curve, ROWS)),
            (64, batch::<u32, u64>(&curve, 64)),
            (ROWS, row_major::<u32, u64>(&curve, ROWS)),
            (ROWS, batch_on::<u32, u64>(&curve, vec![random(0, bits, ROWS); dims])),
            (ROWS, batch_on::<u32, u64>(&curve, sorted)),
            (ROWS, batch::<u64, u64>(&curve, ROWS)),
            (ROWS, row_major::<u64, u64>(&curve, ROWS)),
        ]);
        let cells: Vec<String> = results[1..].iter().map(|&result| ratio(result, results[0])).collect();
        println!("| {dims} × {bits} | {} |", cells.join(" | "));
    }
}

fn memory() {
    const ROWS: usize = 1 << 24;
    heading("2^24 random points", &["Shape", "Ours", "Packing loop", "Ours over packing", "Row-major over columns"]);
    for (dims, bits) in [(2, 32), (3, 21)] {
        let curve = Curve::h(dims, bits).unwrap();
        let all =
            [batch::<u32, u64>(&curve, ROWS), contenders::packing(dims, ROWS), row_major::<u32, u64>(&curve, ROWS)];
        let [ours, floor, rows] = race(&mut all.map(|each| (ROWS, each)), 8, Duration::ZERO)[..] else {
            unreachable!()
        };
        println!(
            "| {dims} × {bits} | {} | {} | {} | {} |",
            times(ours),
            times(floor),
            ratio(ours, floor),
            ratio(rows, ours)
        );
    }
}

/// Needs about 4 GB of memory.
fn huge() {
    heading("From 10^7 to 10^8 points", &["Shape", "10^7", "10^8"]);
    for (dims, bits) in [(2, 32), (3, 21)] {
        let curve = Curve::h(dims, bits).unwrap();
        let mut sizes = [10_000_000, 100_000_000].map(|rows| (rows, batch::<u32, u64>(&curve, rows)));
        let results = race(&mut sizes, 4, Duration::ZERO);
        println!("| {dims} × {bits} | {} | {} |", times(results[0]), times(results[1]));
    }
}
