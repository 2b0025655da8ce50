//! `hcurve tile`, and outputs without a key column.

use arrow_array::cast::AsArray;
use arrow_array::{Int64Array, RecordBatch};
use arrow_schema::DataType;

use crate::folders::names_in;
use crate::support::{Dir, array, batch, integers, noise, project};

/// With `in.parquet`: an `id`, and the `x` and `y` of each row.
fn with_points(rows: usize, point: impl Fn(usize) -> [Option<i64>; 2]) -> Dir {
    let (dir, axis) = (Dir::new(), |axis: usize| array(Int64Array::from_iter((0..rows).map(|row| point(row)[axis]))));
    let ids = array(Int64Array::from_iter_values(0..rows as i64));
    dir.write_parquet("in.parquet", &batch([("id", ids), ("x", axis(0)), ("y", axis(1))]));
    dir
}

fn scattered(row: usize) -> [Option<i64>; 2] {
    [noise(2 * row), noise(2 * row + 1) / (1 + noise(row) % 50)].map(|value| Some(value as i64))
}

fn groups(dir: &Dir, name: &str) -> Vec<RecordBatch> {
    let (all, mut start) = (dir.read_parquet(name), 0);
    let sizes = Vec::from_iter(dir.parquet(name).metadata().row_groups().iter().map(|group| group.num_rows() as usize));
    let take = |rows| {
        start += rows;
        all.slice(start - rows, rows)
    };
    sizes.into_iter().map(take).collect()
}

fn assert_apart(parts: &[RecordBatch]) {
    let extent = |part, name| {
        let values = integers(part, name);
        (*values.iter().min().unwrap(), *values.iter().max().unwrap())
    };
    let boxes = Vec::from_iter(parts.iter().map(|part| ["x", "y"].map(|name| extent(part, name))));
    for (index, a) in boxes.iter().enumerate() {
        assert!(boxes[..index].iter().all(|b| (0..2).any(|axis| a[axis].1 <= b[axis].0 || b[axis].1 <= a[axis].0)));
    }
}

/// Tiles `in.parquet`, and checks the rules that hold for any input.
fn tiled(dir: &Dir, size: usize, options: &str) -> Vec<RecordBatch> {
    dir.run(&format!("tile in.parquet -o out.parquet -c x,y --key-column k --row-group-size {size}{options}"));
    let (tiles, input) = (groups(dir, "out.parquet"), dir.read_parquet("in.parquet"));
    assert!(tiles.len() <= input.num_rows().div_ceil(size));
    assert!(tiles.iter().all(|tile| tile.num_rows() <= size + size / 4));
    let keys = |tile: &RecordBatch| -> Vec<_> {
        match tile["k"].as_fixed_size_binary_opt() {
            Some(keys) => keys.iter().map(|key| (key.is_none(), key.map(Vec::from))).collect(),
            None => {
                integers(tile, "k").iter().map(|key| (key.is_none(), key.map(|key| key.to_be_bytes().into()))).collect()
            }
        }
    };
    assert!(tiles.iter().all(|tile| keys(tile).is_sorted()));
    let rows = |table: &RecordBatch| {
        let [ids, xs, ys] = ["id", "x", "y"].map(|name| integers(table, name));
        let mut rows = Vec::from_iter(ids.into_iter().zip(xs).zip(ys));
        rows.sort_unstable();
        rows
    };
    assert!(rows(&dir.read_parquet("out.parquet")) == rows(&input));
    tiles
}

#[test]
fn tiles_do_not_overlap_and_are_the_same_for_any_memory_and_threads() {
    let dir = with_points(60_000, scattered);
    assert_apart(&tiled(&dir, 700, ""));
    let bytes = dir.read("out.parquet");
    for options in [" --memory 64KiB --threads 1", " --memory 2GiB --threads 7"] {
        tiled(&dir, 700, options);
        assert!(dir.read("out.parquet") == bytes, "{options}");
    }
    for options in [" --bits 40", " --curve hilbert --scale rank"] {
        assert_apart(&tiled(&dir, 700, options));
    }
}

/// A long string makes the sample hold few rows, so that the tree has only buckets of tiles.
#[test]
fn more_tiles_than_the_sample_can_fit() {
    let rows = String::from_iter(
        (0..120_000).map(|row| format!("{}{:010},{}\n", "p".repeat(240), noise(row), noise(row + 1))),
    );
    let dir = Dir::with_csv(format!("name,y\n{rows}"));
    dir.run("tile in.csv -o out.parquet -c name,y --row-group-size 100");
    let sizes = Vec::from_iter(groups(&dir, "out.parquet").iter().map(RecordBatch::num_rows));
    assert!((1180..=1200).contains(&sizes.len()) && sizes.iter().all(|&rows| rows <= 125), "{sizes:?}");
    assert_eq!(sizes.iter().sum::<usize>(), 120_000);
}

#[test]
fn equal_points_constant_axes_nulls_and_few_rows() {
    tiled(&with_points(5000, |_| [Some(1); 2]), 100, "");
    tiled(&with_points(5000, |row| if row % 3 == 0 { scattered(row) } else { [Some(9); 2] }), 100, "");
    assert_apart(&tiled(&with_points(5000, |row| [Some(1), scattered(row)[1]]), 100, ""));
    for (rows, nulls) in [(0, 0), (1, 0), (1, 1), (99, 5), (200, 1), (1000, 1), (1000, 333), (1000, 1000)] {
        let dir = with_points(rows, |row| [scattered(row)[0].filter(|_| row >= nulls), scattered(row)[1]]);
        tiled(&dir, 100, "");
        assert!(integers(&dir.read_parquet("out.parquet"), "x")[rows - nulls..].iter().all(Option::is_none));
    }
}

#[test]
fn each_file_is_a_box_of_its_own() {
    let dir = with_points(20_000, scattered);
    dir.run("tile in.parquet -o out/ -c x,y --row-group-size 250 --file-rows 3000");
    let files = Vec::from_iter(names_in(&dir, "out").iter().map(|name| dir.read_parquet(name)));
    assert!(files.len() == 8 && files.iter().all(|file| file.num_rows() <= 3000));
    assert_apart(&files);
}

#[test]
fn tiles_claim_no_key_order_and_csv_gets_types() {
    let dir = Dir::with_places();
    dir.run("tile in.csv -o keyed.parquet -c lon,lat --key-column hkey");
    let keyed = dir.parquet("keyed.parquet");
    assert!(keyed.schema().metadata()["hcurve"].contains("\"sorted\":false"));
    assert!(keyed.metadata().row_group(0).sorting_columns().is_none());

    assert!(dir.run("tile keyed.parquet -o bare.parquet").notes.contains("left out the earlier keys"));
    let bare = dir.parquet("bare.parquet").schema().clone();
    assert!(bare.fields().len() == 4 && !bare.metadata().contains_key("hcurve"));
    assert_eq!(dir.run("sort bare.parquet").keys(), dir.run("sort in.csv -c lon,lat").keys());

    dir.write("in.csv", "x,count,code\n1,7,007\n");
    dir.run("tile in.csv -o typed.parquet -c x");
    let typed = dir.read_parquet("typed.parquet");
    assert_eq!([typed["count"].data_type(), typed["code"].data_type()], [&DataType::Int64, &DataType::Utf8]);
}

/// The fixture is `hcurve tile format1.csv -o layout1.parquet --columns x,day,name --bits 8`. Never regenerate it.
#[test]
fn layout_format_1_is_read_and_written_for_good() {
    let dir = Dir::with_csv(std::fs::read(project("tests/data/format1.csv")).unwrap());
    dir.write("old.parquet", std::fs::read(project("tests/data/layout1.parquet")).unwrap());
    assert_eq!(dir.run("sort in.csv --grid old.parquet").out, dir.run("sort in.csv -c x,day,name --bits 8").out);
    let stored = |name| dir.parquet(name).schema().metadata()["hcurve.layout"].clone();
    assert!(stored("old.parquet").starts_with(r#"{"format":1,"order":"tiles","grid":{"#));
    for (command, order) in [("tile", "tiles"), ("sort --no-key", "curve")] {
        dir.run(&format!("{command} in.csv -o new.parquet -c x,day,name --bits 8"));
        assert_eq!(stored("new.parquet"), stored("old.parquet").replacen("tiles", order, 1));
    }
}
