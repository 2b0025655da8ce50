//! The calls between cells and keys: against the rivals, and by backend, layout, input and size.

use hcurve::{Backend, Curve, CurveKind};

use crate::contenders::Contender;
use crate::hilbertsfc;
use crate::input::{KINDS, ROWS, random, random_columns};
use crate::ours::{self, batch, batch_on, narrowest, row_major};
use crate::roster::{self, LONG_SHAPES, RIVALS, SHAPES, Shape};
use crate::theirs;
use crate::timing::{BothWays, heading, race_both_ways, race_on, ratio_row, row};

/// The rivals whose calls take only one point, and that are the fastest of those at some shape.
const POINT_RIVALS: [&str; 3] = ["fast_hilbert", "lindel", "state table"];
/// The most common curves. Their `u32` columns make `u64` keys.
const COMMON: [(CurveKind, usize, u32); 5] = [
    (CurveKind::H, 2, 32),
    (CurveKind::H, 3, 21),
    (CurveKind::H, 4, 16),
    (CurveKind::Hilbert, 3, 21),
    (CurveKind::Hilbert, 4, 16),
];

fn name(curve: &Curve) -> String {
    format!("{:?} {} × {}", curve.kind(), curve.dims(), curve.bits())
}

fn common_curves() -> impl Iterator<Item = Curve> {
    COMMON.into_iter().map(|(kind, dims, bits)| Curve::new(kind, dims, bits).unwrap())
}

/// Races `ours` against those of the `rivals` that exist, and returns the times of both.
fn against<const N: usize>(
    ours: [Contender; N],
    rivals: Vec<Option<Contender>>,
) -> ([BothWays; N], Vec<Option<BothWays>>) {
    let exist: Vec<bool> = rivals.iter().map(Option::is_some).collect();
    let mut times = race_both_ways(ours.into_iter().chain(rivals.into_iter().flatten())).into_iter();
    let ours = [(); N].map(|()| times.next().unwrap());
    (ours, exist.into_iter().map(|exists| if exists { times.next() } else { None }).collect())
}

fn or_blank(time: Option<BothWays>) -> String {
    time.map_or(String::new(), |time| time.to_string())
}

pub fn rivals() {
    against_rivals("Against the fastest outside Hilbert code", &SHAPES);
}

pub fn bytes() {
    against_rivals("Byte keys", &LONG_SHAPES);
}

fn against_rivals(title: &str, shapes: &[Shape]) {
    let columns = ["Shape", "H", "Hilbert", "Z", "Fastest rival", "H, times as fast", "Hilbert, times as fast"];
    heading(title, &columns);
    let mut their_rows = Vec::new();
    for &shape in shapes {
        let ours = roster::OURS.map(|name| roster::contender(name, shape).expect("our curves take every shape"));
        let ([h, hilbert, z], theirs) = against(ours, RIVALS.map(|name| roster::contender(name, shape)).into());
        let [encoder, decoder] = [0, 1].map(|way| {
            let times = RIVALS.iter().zip(&theirs).filter_map(|(name, time)| Some((*name, (*time)?.0[way])));
            times.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
        });
        let best = BothWays([encoder.1, decoder.1]);
        let who = if encoder.0 == decoder.0 { encoder.0.into() } else { format!("{} / {}", encoder.0, decoder.0) };
        let [h, hilbert, z, h_lead, hilbert_lead] = [h, hilbert, z, best / h, best / hilbert].map(|x| x.to_string());
        row(&format!("{} × {}", shape.0, shape.1), [h, hilbert, z, who, h_lead, hilbert_lead]);
        their_rows.push((format!("{} × {}", shape.0, shape.1), theirs));
    }
    heading("The rivals' times", &[&["Shape"], &RIVALS[..]].concat());
    for (name, theirs) in their_rows {
        row(&name, theirs.into_iter().map(or_blank));
    }
}

pub fn points() {
    fn compare<const D: usize>(bits: u32) {
        let hakmem = [CurveKind::Hilbert, CurveKind::Z].map(|kind| theirs::hakmem_points(kind, D, bits, ROWS));
        let others = POINT_RIVALS.map(|name| theirs::rival(name, D, bits, ROWS));
        let (ours, theirs) =
            against(KINDS.map(|kind| ours::points::<D>(kind, bits, ROWS)), hakmem.into_iter().chain(others).collect());
        row(&format!("{D} × {bits}"), ours.map(Some).into_iter().chain(theirs).map(or_blank));
    }
    heading("One point a call", &[&["Shape", "H", "Hilbert", "Z", "hakmem", "hakmem's Z"], &POINT_RIVALS[..]].concat());
    compare::<2>(32);
    compare::<3>(21);
    compare::<4>(16);
    compare::<7>(7);
}

pub fn skilling() {
    let columns = ["Shape", "Hilbert", "Skilling", "Times as long", "`lindel`", "Times as fast"];
    heading("Skilling's curve against our Hilbert, and against a crate with the same keys", &columns);
    let shapes = [(3, 10), (3, 16), (3, 21), (4, 16), (4, 21), (5, 12), (6, 21), (7, 7), (8, 8), (8, 21), (12, 10)];
    for (dims, bits) in shapes.into_iter().chain([(16, 16), (32, 21), (8, 32), (3, 64)]) {
        let ours = [Curve::hilbert, Curve::skilling].map(|curve| narrowest(&curve(dims, bits).unwrap(), ROWS));
        let ([hilbert, skilling], lindel) = against(ours, vec![theirs::rival("lindel", dims, bits, ROWS)]);
        let lead = lindel[0].map(|lindel| lindel / skilling);
        let times = [hilbert, skilling, skilling / hilbert].map(Some).into_iter().chain([lindel[0], lead]);
        row(&format!("{dims} × {bits}"), times.map(or_blank));
    }
}

pub fn backends() {
    let names: Vec<String> = Backend::available().iter().map(Backend::to_string).collect();
    heading("Each backend", &Vec::from_iter(["Curve"].into_iter().chain(names.iter().map(String::as_str))));
    let h = SHAPES.into_iter().chain([(8, 32)]).map(|shape| (CurveKind::H, shape));
    for (kind, (dims, bits)) in h.chain([(3, 21), (4, 16), (7, 7)].map(|shape| (CurveKind::Hilbert, shape))) {
        let curve = Curve::new(kind, dims, bits).unwrap();
        let on_backend = |backend| narrowest(&curve.with_backend(backend).unwrap(), ROWS);
        row(&name(&curve), race_both_ways(Backend::available().into_iter().map(on_backend)));
    }
}

/// Prints the times of all but the first contender over that of the first.
fn relative_row(curve: &Curve, contenders: impl IntoIterator<Item = Contender>) {
    let times = race_both_ways(contenders);
    row(&name(curve), times[1..].iter().map(|&time| time / times[0]));
}

pub fn layouts() {
    let columns = ["Curve", "64 points", "Row-major", "`u64` columns", "`u64` rows"];
    heading("Time a point over that of 4,096 points in u32 columns", &columns);
    for curve in common_curves().chain(Curve::h(7, 7)) {
        let (columns, rows) = (batch::<u32, u64>(&curve, ROWS), row_major::<u32, u64>(&curve, ROWS));
        let (wide_columns, wide_rows) = (batch::<u64, u64>(&curve, ROWS), row_major::<u64, u64>(&curve, ROWS));
        relative_row(&curve, [columns, batch::<u32, u64>(&curve, 64), rows, wide_columns, wide_rows]);
    }
}

pub fn inputs() {
    let columns = ["Curve", "Consecutive keys", "Below 1,024", "On the diagonal", "At corners of cubes"];
    heading("Time a point over that of uniform points", &columns);
    let short_batch = (Curve::h(3, 21).unwrap(), 256);
    for (curve, rows) in common_curves().chain(Curve::h(4, 32)).map(|curve| (curve, ROWS)).chain([short_batch]) {
        let (dims, bits) = (curve.dims(), curve.bits());
        let uniform = random_columns::<u32>(dims, bits, rows);
        let corners = uniform.iter().map(|column| column.iter().map(|x| x & !4095).collect()).collect();
        let first = random(0, 1, |word| {
            (u128::from(word) << 64 | u128::from(!word.rotate_left(23))) >> (129 - curve.key_bits())
        })[0];
        let mut consecutive = vec![vec![0u32; rows]; dims];
        let mut lent = Vec::from_iter(consecutive.iter_mut().map(Vec::as_mut_slice));
        curve.decode(&Vec::from_iter((first..).take(rows)), &mut lent).unwrap();
        let diagonal = vec![uniform[0].clone(); dims];
        let inputs = [uniform, consecutive, random_columns(dims, 10, rows), diagonal, corners];
        let make = if curve.key_bits() <= 64 { batch_on::<u32, u64> } else { batch_on::<u32, u128> };
        let times = race_both_ways(inputs.map(|columns| make(&curve, columns)));
        row(&format!("{}, {rows} points", name(&curve)), times[1..].iter().map(|&time| time / times[0]));
    }
}

pub fn memory() {
    const ROWS: usize = 5_000_000;
    heading("5 million points", &["Shape", "H", "H, row-major", "Hilbert", "Packing loop", "hilbertsfc"]);
    for (dims, bits) in [(2, 32), (3, 21)] {
        let (h, hilbert) = (Curve::h(dims, bits).unwrap(), Curve::hilbert(dims, bits).unwrap());
        let (columns, rows) = (batch::<u32, u64>(&h, ROWS), row_major::<u32, u64>(&h, ROWS));
        let ours = [columns, rows, batch::<u32, u64>(&hilbert, ROWS), theirs::packing(dims, ROWS)];
        let (ours, theirs) = against(ours, vec![hilbertsfc::contender(dims, bits, ROWS)]);
        row(&format!("{dims} × {bits}"), ours.map(Some).into_iter().chain(theirs).map(or_blank));
    }
    heading("Z-order at 2 × 32 in u64 columns", &["Points", "hcurve", "hakmem", "Times as fast"]);
    for rows in [4096, 100_000, 10_000_000] {
        let times = race_both_ways([batch::<u64, u64>(&Curve::z(2, 32).unwrap(), rows), theirs::hakmem_z(rows)]);
        row(&rows.to_string(), [times[0], times[1], times[1] / times[0]]);
    }
}

/// Shows what the page faults of a new output cost.
pub fn fresh() {
    const ROWS: usize = 10_000_000;
    heading("Encode of 10^7 points at 2 × 32", &["Curve", "Into new memory", "Into used memory", "Times as fast"]);
    let (curve, columns) = (Curve::h(2, 32).unwrap(), random_columns::<u32>(2, 32, ROWS));
    let encode = |keys: &mut Vec<u64>| curve.encode(&[&columns[0], &columns[1]], std::hint::black_box(keys)).unwrap();
    ratio_row("H", race_on(ROWS, &mut vec![1; ROWS], |_| encode(&mut vec![0; ROWS]), encode));
}

/// Needs about 4 GB of memory.
pub fn huge() {
    heading("From 10^7 to 10^8 points", &["Curve", "10^7", "10^8"]);
    for curve in common_curves().take(2) {
        row(&name(&curve), race_both_ways([10_000_000, 100_000_000].map(|rows| batch::<u32, u64>(&curve, rows))));
    }
}
