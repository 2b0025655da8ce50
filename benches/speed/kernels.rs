//! The calls between cells and integer keys: against the rivals, and by backend, layout, input and size.

use hcurve::{Backend, Curve, CurveKind};

use crate::contenders::{self, Contender, SHAPES, batch, batch_on, row_major};
use crate::hilbertsfc;
use crate::input::{KINDS, ROWS, random, random_columns};
use crate::timing::{BothWays, heading, race_both_ways, row};

const RIVALS: [&str; 5] = ["hakmem", "hilbertsfc", "fast_hilbert", "lindel", "state table"];
/// The curves with kernels of their own, whose `u32` columns make `u64` keys.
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
    let columns = ["Shape", "H", "Hilbert", "Z", "Fastest rival", "H, times as fast", "Hilbert, times as fast"];
    heading("Against the fastest outside Hilbert code", &columns);
    let mut their_rows = Vec::new();
    for shape in &SHAPES {
        let ours = KINDS.map(|kind| (shape.ours)(&shape.curve(kind), ROWS));
        let rival = |name| match name {
            "hilbertsfc" => hilbertsfc::contender(shape.dims, shape.bits, hilbertsfc::ROWS),
            _ => contenders::rival(name, shape.dims, shape.bits, ROWS),
        };
        let ([h, hilbert, z], theirs) = against(ours, RIVALS.map(rival).into());
        let [encoder, decoder] = [0, 1].map(|way| {
            let times = RIVALS.iter().zip(&theirs).filter_map(|(name, time)| Some((*name, (*time)?.0[way])));
            times.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
        });
        let best = BothWays([encoder.1, decoder.1]);
        let who = if encoder.0 == decoder.0 { encoder.0.into() } else { format!("{} / {}", encoder.0, decoder.0) };
        let [h, hilbert, z, h_lead, hilbert_lead] = [h, hilbert, z, best / h, best / hilbert].map(|x| x.to_string());
        row(&shape.name(), [h, hilbert, z, who, h_lead, hilbert_lead]);
        their_rows.push((shape.name(), theirs));
    }
    heading("The rivals' times", &[&["Shape"], &RIVALS[..]].concat());
    for (name, theirs) in their_rows {
        row(&name, theirs.into_iter().map(or_blank));
    }
}

pub fn points() {
    fn compare<const D: usize>(bits: u32) {
        let ours = [CurveKind::H, CurveKind::Hilbert].map(|kind| contenders::points::<D>(kind, bits, ROWS));
        let (ours, theirs) =
            against(ours, RIVALS[2..].iter().map(|name| contenders::rival(name, D, bits, ROWS)).collect());
        row(&format!("{D} × {bits}"), ours.map(Some).into_iter().chain(theirs).map(or_blank));
    }
    heading("One point a call", &[&["Shape", "H", "Hilbert"], &RIVALS[2..]].concat());
    compare::<2>(32);
    compare::<3>(21);
    compare::<4>(16);
    compare::<7>(7);
}

pub fn backends() {
    let names: Vec<String> = Backend::available().iter().map(Backend::to_string).collect();
    heading("Each backend", &Vec::from_iter(["Curve"].into_iter().chain(names.iter().map(String::as_str))));
    let with_tables = SHAPES.iter().filter(|shape| matches!((shape.dims, shape.bits), (3, 21) | (4, 16)));
    let h = SHAPES.iter().map(|shape| (shape, CurveKind::H));
    for (shape, kind) in h.chain(with_tables.map(|shape| (shape, CurveKind::Hilbert))) {
        let curve = shape.curve(kind);
        let on_backend = |backend| (shape.ours)(&curve.with_backend(backend).unwrap(), ROWS);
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
    for curve in common_curves() {
        let (columns, rows) = (batch::<u32, u64>(&curve, ROWS), row_major::<u32, u64>(&curve, ROWS));
        let (wide_columns, wide_rows) = (batch::<u64, u64>(&curve, ROWS), row_major::<u64, u64>(&curve, ROWS));
        relative_row(&curve, [columns, batch::<u32, u64>(&curve, 64), rows, wide_columns, wide_rows]);
    }
}

pub fn inputs() {
    let columns = ["Curve", "Consecutive keys", "Below 1,024", "On the diagonal", "At corners of cubes", "All rare"];
    heading("Time a point over that of uniform points", &columns);
    for curve in common_curves() {
        let (dims, bits) = (curve.dims(), curve.bits());
        let of_keys = |keys: Vec<u64>| {
            let mut columns = vec![vec![0u32; ROWS]; dims];
            curve.decode(&keys, &mut Vec::from_iter(columns.iter_mut().map(Vec::as_mut_slice))).unwrap();
            columns
        };
        let uniform = random_columns::<u32>(dims, bits, ROWS);
        let corners = uniform.iter().map(|column| column.iter().map(|x| x & !4095).collect()).collect();
        // The keys that the fast 3-D decode refuses: those near a multiple of 2^33.
        let rare = of_keys(random(0, ROWS, |word| word >> (64 - curve.key_bits()) >> 33 << 33));
        let consecutive = of_keys((0x1234_5678_9abc_def0..).take(ROWS).collect());
        let diagonal = vec![uniform[0].clone(); dims];
        let inputs = [uniform, consecutive, random_columns(dims, 10, ROWS), diagonal, corners, rare];
        relative_row(&curve, inputs.map(|columns| batch_on::<u32, u64>(&curve, columns)));
    }
}

pub fn memory() {
    const ROWS: usize = 5_000_000;
    heading("5 million points", &["Shape", "H", "H, row-major", "Hilbert", "Packing loop", "hilbertsfc"]);
    for (dims, bits) in [(2, 32), (3, 21)] {
        let (h, hilbert) = (Curve::h(dims, bits).unwrap(), Curve::hilbert(dims, bits).unwrap());
        let (columns, rows) = (batch::<u32, u64>(&h, ROWS), row_major::<u32, u64>(&h, ROWS));
        let ours = [columns, rows, batch::<u32, u64>(&hilbert, ROWS), contenders::packing(dims, ROWS)];
        let (ours, theirs) = against(ours, vec![hilbertsfc::contender(dims, bits, ROWS)]);
        row(&format!("{dims} × {bits}"), ours.map(Some).into_iter().chain(theirs).map(or_blank));
    }
}

/// Needs about 4 GB of memory.
pub fn huge() {
    heading("From 10^7 to 10^8 points", &["Curve", "10^7", "10^8"]);
    for curve in common_curves().take(2) {
        row(&name(&curve), race_both_ways([10_000_000, 100_000_000].map(|rows| batch::<u32, u64>(&curve, rows))));
    }
}
