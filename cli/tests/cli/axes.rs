//! From awkward values to keys.

use arrow_array::{BinaryArray, BooleanArray, Date32Array, Decimal128Array, Int64Array, TimestampNanosecondArray};
use hcurve::{Column, Curve, CurveKind, Grid, GridOptions, Scale};

use crate::support::{Dir, array, batch, distinct, integers};

#[test]
fn keys_are_the_librarys() {
    let dir = Dir::with_places();
    for (kind, scale) in
        [(CurveKind::H, Scale::Linear), (CurveKind::Hilbert, Scale::Rank), (CurveKind::Z, Scale::Linear)]
    {
        let printed = dir.run(&format!("encode in.csv --columns lon,lat --curve {kind} --scale {scale}"));
        let values = ["lon", "lat"]
            .map(|name| Vec::<f64>::from_iter(printed.column(name).iter().map(|v| v.parse::<f64>().unwrap())));
        let columns = [Column::new(&values[0]), Column::new(&values[1])];
        let mut keys = vec![0u64; values[0].len()];
        Grid::fit(&columns, &GridOptions::new(2).curve(kind).scale(scale))
            .unwrap()
            .encode(&columns, &mut keys)
            .unwrap();
        assert_eq!(printed.keys(), keys);
    }
}

#[test]
fn unscaled_values_are_cells_or_errors() {
    let dir = Dir::with_csv("x,y\n0,0\n0,1\n3,3\n");
    assert_eq!(dir.run("encode in.csv --columns x,y --scale none --bits 2").out, "x,y,hkey\n0,0,1\n0,1,0\n3,3,9\n");
    for bad in ["4", "-1", "0.5"] {
        dir.write("in.csv", format!("x,y\n0,0\n\n1,{bad}\n"));
        dir.fails("sort in.csv -o out.csv --columns x,y --scale none --bits 2", &["line 4", "\"y\"", bad, "0 to 3"]);
    }
}

#[test]
fn nulls_get_null_keys_sort_last_and_are_counted() {
    let printed = Dir::with_csv("x,y\n,1\nNaN,2\n0,0\n,\nNA,3\n").run("sort in.csv --columns x,y --bits 2");
    assert_eq!(printed.out, "x,y,hkey\n0,0,1\n,1,\nNaN,2,\n,,\nNA,3,\n");
    assert!(printed.notes.contains("4 rows got a null key"));
}

#[test]
fn constant_axes_one_row_and_no_rows() {
    assert_eq!(distinct(Dir::with_csv("x,y\n5,1\n5,2\n5,3\n").run("sort in.csv --columns x,y").keys()), 3);
    assert_eq!(Dir::with_csv("x,y\n5,1").run("sort in.csv --columns x,y").keys().len(), 1);
    let dir = Dir::with_csv("x,y\n");
    for name in ["out.parquet", "out.arrow", "out.arrows", "out.tsv"] {
        dir.run(&format!("sort in.csv -o {name} --columns x,y"));
        assert_eq!(dir.run(&format!("encode {name} --columns x,y --replace-key")).out.replace('\t', ","), "x,y,hkey\n");
    }
}

/// With one axis the key is the cell.
fn cells(values: &str, options: &str) -> Vec<u64> {
    Dir::with_csv(format!("x\n{}\n", values.replace(' ', "\n")))
        .run(&format!("encode in.csv --columns x{options}"))
        .keys()
}

#[test]
fn extreme_values_keep_their_order() {
    let floats = cells("-1.7976931348623157e308 -1 -5e-324 -0.0 0.0 1 1.7976931348623157e308", "");
    assert!(floats.is_sorted() && floats[3] == floats[4] && floats[0] < floats[3] && floats[3] < floats[6]);
    for values in [
        "-9223372036854775808 -1 0 9223372036854775807",
        "18446744073709551613 18446744073709551614 18446744073709551615",
        "2024-01-01T00:00:00.000000001Z 2024-01-01T00:00:00.000000002Z 2024-01-01T01:00:00.000000003+01:00",
        "1066-10-14 1999-12-31 9999-01-01",
        "false TRUE",
    ] {
        assert!(cells(values, "").is_sorted_by(|a, b| a < b), "{values}");
    }
}

#[test]
fn values_out_of_bounds_go_to_the_edge_and_are_counted() {
    assert_eq!(cells("-inf 0 8 inf", " --bits 3"), [0, 0, 7, 7]);
    let dir = Dir::with_csv("x,y\n-9.5,0\n0.5,0\n1,99\n");
    let printed = dir.run("encode in.csv --columns x,y --bounds -1..1,0..10");
    assert!(printed.notes.contains("2 values outside the grid's bounds"));
    assert_eq!(dir.run("encode in.csv --columns x,y --bounds -1,0,1,10").out, printed.out);
    dir.fails("encode in.csv --columns x,y --bounds 1..-1,0..10", &["\"x\"", "inverted"]);
    dir.fails("encode in.csv --columns x,y --bounds 0..1", &["--bounds", "2 axes"]);
}

#[test]
fn typed_columns_are_ordered_and_distinct_from_null() {
    let dir = Dir::new();
    let decimals = Decimal128Array::from(vec![Some(-100), Some(0), Some(100), Some(10000), None]);
    let columns = batch([
        ("price", array(decimals.with_precision_and_scale(9, 2).unwrap())),
        ("day", array(Date32Array::from(vec![Some(-1), Some(0), Some(1), Some(9), None]))),
        (
            "at",
            array(
                TimestampNanosecondArray::from(vec![Some(1 << 60), Some((1 << 60) + 1), None, None, None])
                    .with_timezone("Europe/Oslo"),
            ),
        ),
        ("flag", array(BooleanArray::from(vec![Some(false), Some(true), None, None, None]))),
    ]);
    dir.write_parquet("in.parquet", &columns);
    for name in ["price", "day", "at", "flag"] {
        dir.run(&format!("encode in.parquet -o out.parquet --columns {name}"));
        let keys: Vec<i64> = integers(&dir.read_parquet("out.parquet"), "hkey").into_iter().flatten().collect();
        assert!(keys.len() == 5 - columns[name].null_count() && keys.is_sorted_by(|a, b| a < b), "{name}");
    }
}

#[test]
fn rank_scaling_spreads_strings_and_outliers() {
    let rows = String::from_iter((0..1000).map(|row| format!("same-prefix-{row:04},{}\n", row * 37 % 1000)));
    let dir = Dir::with_csv(format!("name,n\n{rows}"));
    assert!(dir.run("encode in.csv -o out.parquet --columns name,n --bits 4").notes.contains("ordered as text"));
    assert_eq!(distinct(dir.run("decode out.parquet --cells").column("name_decoded")), 16);

    let town = String::from_iter((0..400).map(|row| format!("10.{:05},50.{:05}\n", row % 20, row / 20)));
    dir.write("in.csv", format!("x,y\n{town}1e9,1e9\n"));
    assert!(dir.run("sort in.csv --columns x,y --scale linear").notes.contains("--scale rank"));
    let ranked = dir.run("sort in.csv --columns x,y --scale rank");
    assert_eq!((distinct(ranked.keys()), ranked.notes.as_str()), (401, ""));
}

#[test]
fn wide_keys_are_big_endian_bytes() {
    let dir = Dir::with_csv("x,y\n4294967295,4294967295\n0,4294967295\n7,0\n");
    let printed = dir.run("sort in.csv --columns x,y --bits 32 --scale none");
    let key = |point: [u32; 2]| format!("{:016x}", Curve::h(2, 32).unwrap().encode_point::<_, u64>(&point).unwrap());
    assert_eq!(printed.column("hkey"), [[7, 0], [u32::MAX; 2], [0, u32::MAX]].map(key));
}

#[test]
fn a_saved_grid_gives_later_data_the_same_keys() {
    let dir = Dir::with_places();
    let all = dir.run("encode in.csv --columns lon,lat --curve hilbert --scale rank --save-grid grid.json").out;
    dir.run("sort in.csv -o out.parquet --columns lon,lat --curve hilbert --scale rank");
    let few = dir.read("in.csv").split_inclusive(|&byte| byte == b'\n').take(4).collect::<Vec<_>>().concat();
    for grid in ["grid.json", "out.parquet"] {
        let printed = dir.pipe(&format!("encode - --grid {grid}"), &few);
        assert!(printed.out.lines().eq(all.lines().take(4)));
    }
    dir.fails("encode in.csv --grid grid.json --columns lat,lon", &["order lon,lat"]);
    for header in ["LAT,LON", "lat,lng"] {
        dir.write("other.csv", format!("{header}\n1,2\n"));
        dir.fails(&format!("encode other.csv --grid grid.json --columns {header}"), &["order lon,lat"]);
    }
    dir.fails("encode in.csv --grid grid.json --columns lon,kind", &["\"kind\"", "text"]);
    dir.fails("encode in.csv --columns lon,lat --save-grid in.csv", &["overwrite"]);
    dir.write("grid.json", &dir.read("grid.json")[..100]);
    dir.fails("encode in.csv --grid grid.json", &["grid.json", "damaged"]);
}

fn wkb(kind: u32, counts: &[u32], coordinates: &[f64]) -> Vec<u8> {
    let words = [&[kind], counts].concat().into_iter().flat_map(u32::to_be_bytes);
    [0].into_iter().chain(words).chain(coordinates.iter().flat_map(|value| value.to_be_bytes())).collect()
}

#[test]
fn wkb_is_keyed_by_the_centre_of_its_box() {
    let dir = Dir::new();
    let write = |shapes: &[Vec<u8>]| {
        let ids = Int64Array::from_iter_values(0..shapes.len() as i64);
        dir.write_parquet(
            "in.parquet",
            &batch([("id", array(ids)), ("g", array(BinaryArray::from_iter_values(shapes)))]),
        );
    };
    let point = wkb(1, &[], &[2.0, 3.0]);
    write(&[
        point.clone(),
        wkb(1002, &[3], &[0.0, 0.0, 9.0, f64::NAN, f64::NAN, 9.0, 4.0, 6.0, 9.0]),
        wkb(0xa000_0001, &[4326], &[2.0, 3.0, 9.0]),
        [wkb(7, &[2], &[]), wkb(1, &[], &[1.0, 1.0]), wkb(3, &[1, 2], &[3.0, 2.0, 2.0, 5.0])].concat(),
        wkb(3, &[0], &[]),
    ]);
    let key = Curve::h(2, 3).unwrap().encode_point::<u8, u64>(&[2, 3]).unwrap().to_string();
    let command = "encode in.parquet --columns g.x,g.y --scale none --bits 3";
    assert_eq!(dir.run(command).column("hkey"), [&key, &key, &key, &key, ""]);

    write(&[point.clone(), wkb(2, &[u32::MAX], &[1.0])]);
    dir.fails(command, &["row 2", "\"g\"", "truncated"]);
    write(&[[wkb(7, &[1], &[]).repeat(100_000), point].concat()]);
    dir.fails(command, &["nested deeper than the limit of 24"]);
}
