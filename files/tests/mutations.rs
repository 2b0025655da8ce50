//! Damaged CSV, geometry and grids, from fixed seeds: each gets a result or an error, soon and in little memory.

use std::fs;
use std::io::Write;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use arrow_array::{Array, ArrayRef, BinaryArray, StringArray};
use fastrand::Rng;
use hcurve::{Column, Grid, GridOptions, Scale};
use hcurve_files::internal::{boxes, centres, survey};
use hcurve_files::{ErrorKind, Options};

const MEMORY: usize = 16 << 20;
/// What the documentation allows on top of that.
const ALLOWANCE: usize = 100 << 20;
/// Each test takes a few seconds. This only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(600);

/// Runs a test, and then looks at the most memory that the process has had.
fn within_limits(test: fn()) {
    let (done, finished) = mpsc::channel();
    std::thread::spawn(move || {
        test();
        done.send(())
    });
    finished.recv_timeout(PATIENCE).expect("the test neither panics nor hangs");
    if let Ok(status) = fs::read_to_string("/proc/self/status") {
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB")).unwrap();
        assert!(peak.trim().parse::<usize>().unwrap() << 10 < MEMORY + ALLOWANCE, "{peak} kB");
    }
}

/// One to three changes: a byte replaced, a token put in, a stretch cut or repeated, or the end cut off.
fn mutate(rng: &mut Rng, original: &[u8], tokens: &[&[u8]]) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..rng.usize(1..=3) {
        let start = rng.usize(..=bytes.len());
        let end = bytes.len().min(start + rng.usize(1..12));
        let token = rng.choice(tokens).unwrap().to_vec();
        let (stretch, with) = match rng.u8(..10) {
            0 => (start..end.min(start + 1), vec![rng.u8(..)]),
            1..=3 => (start..start, token),
            4 | 5 => (start..bytes.len().min(start + token.len()), token),
            6 | 7 => (start..end, Vec::new()),
            8 => (start..end, bytes[start..end].repeat(rng.usize(2..200))),
            _ => (start..bytes.len(), Vec::new()),
        };
        bytes.splice(stretch, with);
    }
    bytes
}

#[test]
fn csv() {
    within_limits(|| {
        let seeds = [
            "# note\nid,x,y,note\n00501,1.5,2024-03-15,\"a,\"\"b\"\"\nc\"\n2,\"1,250.5\",15.03.2024,true\n3,NA,,é\n",
            "Title\r\n\r\nx;y;t\r\n1,5;POINT (1 2);8:30\r\n2.000,25;LINESTRING (0 0, 1 1);9:00\r\n;;\r\n",
            "x y z\n 1  2 3\n4\t5 6\n",
        ];
        let tokens: [&[u8]; 12] = [
            b"\"",
            b",",
            b";",
            b" ",
            b"\n",
            b"\r",
            b"#",
            b"\0",
            b"\xff",
            b"e999",
            b"\xef\xbb\xbf",
            b"99999999999999999999",
        ];
        let (dir, mut rng, mut read) = (tempfile::tempdir().unwrap(), Rng::with_seed(1), 0);
        for trial in 0..600 {
            let seed = seeds[trial % seeds.len()].as_bytes();
            let mut bytes = mutate(&mut rng, seed, &tokens);
            if trial % 10 == 0 {
                let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
                packer.write_all(seed).unwrap();
                let packed = if rng.bool() { packer.finish() } else { zstd::encode_all(seed, 1) };
                bytes = mutate(&mut rng, &packed.unwrap(), &tokens);
            }
            let input = dir.path().join(rng.choice(["in.csv", "in.csv", "in.xyz"]).unwrap());
            let output = dir.path().join(rng.choice(["out.csv", "out.arrows"]).unwrap());
            fs::write(&input, &bytes).unwrap();
            fs::remove_file(&output).ok();
            let mut options = Options::default();
            options.columns = vec!["x".into(), "y".into()];
            (options.memory, options.infer_types, options.no_quotes) = (MEMORY, Some(true), trial % 7 == 0);
            match hcurve_files::encode(&[&input], &output, &options, &mut ()) {
                Ok(_) => read += 1,
                Err(error) => assert_eq!(error.kind(), ErrorKind::Input, "{}: {error}", bytes.escape_ascii()),
            }
        }
        assert!((50..550).contains(&read), "{read}");
    });
}

/// Whether the one value is geometry. If so, its centre is in its box, and that is in its survey.
fn is_read(column: ArrayRef) -> bool {
    let (Ok(sides), Ok(centre), Ok(survey)) = (boxes(&column), centres(&column), survey(&column)) else {
        assert!(boxes(&column).is_err() && centres(&column).is_err() && survey(&column).is_err());
        return false;
    };
    assert_eq!(sides[0].is_null(0), centre[0].is_null(0));
    for axis in (0..2).filter(|_| sides[0].is_valid(0)) {
        let (low, high) = (sides[axis].value(0), sides[2 + axis].value(0));
        let middle = arrow_array::cast::as_primitive_array::<arrow_array::types::Float64Type>(&centre[axis]).value(0);
        let [least, greatest] = survey.ranges()[axis].unwrap();
        assert!(least <= low && high <= greatest && (middle.is_nan() || (low..=high).contains(&middle)), "{column:?}");
    }
    true
}

#[test]
fn wkb() {
    within_limits(|| {
        let part = |code: u32, counts: &[u32], coordinates: usize| -> Vec<u8> {
            let words = [&[code], counts].concat().into_iter().flat_map(u32::to_le_bytes);
            let values = (0..coordinates).flat_map(|index| ((index * index % 7) as f64).to_le_bytes());
            [1].into_iter().chain(words).chain(values).collect()
        };
        let nested = [part(7, &[3], 0), part(1001, &[], 3), part(9, &[1], 0), part(8, &[3], 6), part(3, &[1, 4], 8)];
        let seeds = [nested.concat(), part(0xe000_0002, &[4326, 2], 8)];
        let tokens: [&[u8]; 5] = [&[255; 4], &[0; 4], &[1, 7, 0, 0, 0, 1, 0, 0, 0], &[0xf0, 0x7f], &[0xef, 0xff]];
        let mut rng = Rng::with_seed(2);
        let trial = |&trial: &usize| {
            let bytes = mutate(&mut rng, &seeds[trial % 2], &tokens);
            let hex = String::from_iter(bytes.iter().map(|byte| format!("{byte:02X}")));
            let is_wkb = is_read(Arc::new(BinaryArray::from(vec![&bytes[..]])));
            assert!(is_read(Arc::new(StringArray::from(vec![hex]))) == is_wkb || bytes.is_empty());
            is_wkb
        };
        assert!((500..4500).contains(&(0..5000).filter(trial).count()));
    });
}

#[test]
fn wkt() {
    within_limits(|| {
        let seeds = [
            "SRID=4326;GEOMETRYCOLLECTION Z (POINT Z (1 2 3), MULTIPOINT (1e3 -2 0, (3 4 5), EMPTY))",
            "CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (0 0, 1.5 1, 2 0), (2 0, 0 0)))",
        ];
        let tokens =
            ["(", ")", ",", " ", "1", "e308", "nan", "inf", "EMPTY", "GEOMETRYCOLLECTION(", "é"].map(str::as_bytes);
        let mut rng = Rng::with_seed(3);
        let trial = |&trial: &usize| {
            let bytes = mutate(&mut rng, seeds[trial % 2].as_bytes(), &tokens);
            is_read(Arc::new(StringArray::from(vec![&*String::from_utf8_lossy(&bytes)])))
        };
        assert!((100..4500).contains(&(0..5000).filter(trial).count()));
    });
}

#[test]
fn grid_json() {
    within_limits(|| {
        let columns = [Column::new(&[0.5, -2.0, 9.0]), Column::new(&[7, 8, 90])];
        let grid = Grid::fit(&columns, &GridOptions::new(2).axis_scale(1, Scale::Rank)).unwrap();
        let keys_by = |grid: &Grid| {
            let mut keys = [0u64; 3];
            grid.encode(&columns, &mut keys).map(|_| keys).unwrap()
        };
        let tokens =
            ["[", "{", "\"", ",", " ", "-", "9", "1e999", "null", "%", "\\u0000", "\"text\""].map(str::as_bytes);
        let (json, mut rng, mut read) = (grid.to_json(), Rng::with_seed(4), 0);
        for _ in 0..5000 {
            let damaged = mutate(&mut rng, json.as_bytes(), &tokens);
            if let Ok(opened) = Grid::from_json(&String::from_utf8_lossy(&damaged)) {
                assert_eq!(keys_by(&opened), keys_by(&grid), "{}", damaged.escape_ascii());
                read += 1;
            }
        }
        assert!((1..2500).contains(&read), "{read}");
    });
}
