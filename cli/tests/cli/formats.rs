//! Conversions between the formats.

use std::sync::Arc;

use arrow_array::{Int64Array, StructArray};
use arrow_schema::Field;
use parquet::basic::Compression;

use crate::support::{Dir, array, batch};

#[test]
fn every_format_holds_the_same_rows() {
    let dir = Dir::with_csv("id,x,y\n007,1.5,2\n\"a,\"\"b\",-3.25,\n\"\",0.1,9\n,4.0,4\n");
    let expected = dir.run("sort in.csv --columns x,y").out;
    let mut previous = "in.csv";
    for name in ["a.parquet", "b.arrow", "c.arrows", "d.feather", "e.parquet", "f.tsv", "g.csv"] {
        dir.run(&format!("sort {previous} -o {name} --columns x,y --replace-key"));
        previous = name;
    }
    assert_eq!(String::from_utf8(dir.read("g.csv")).unwrap(), expected);
    for name in ["a.parquet", "b.arrow", "c.arrows"] {
        assert_eq!(dir.pipe("sort -", &dir.read(name)).out, expected);
    }
    dir.fails("sort in.csv -o out.json --columns x,y", &["out.json", ".parquet"]);
}

#[test]
fn the_codec_is_kept_unless_another_is_asked_for() {
    let dir = Dir::with_csv("x\n1\n2\n");
    let codec = |name: &str| dir.parquet(name).metadata().row_group(0).column(0).compression();
    for name in ["none", "snappy", "gzip", "brotli", "lz4", "zstd"] {
        dir.run(&format!("encode in.csv -o a.parquet --columns x --compression {name}"));
        dir.run("sort a.parquet -o b.parquet");
        assert_eq!(codec("a.parquet"), codec("b.parquet"));
        assert_eq!(codec("b.parquet") == Compression::UNCOMPRESSED, name == "none");
    }
    dir.run("sort b.parquet -o c.arrow");
    dir.run("sort c.arrow -o d.arrows");
    dir.run("sort d.arrows -o e.parquet");
    assert!(matches!(codec("e.parquet"), Compression::ZSTD(_)));
}

#[test]
fn struct_fields_are_axes_and_nesting_has_a_limit() {
    // Writing the input takes more stack than a test has.
    std::thread::Builder::new().stack_size(64 << 20).spawn(nesting).unwrap().join().unwrap();
}

fn nesting() {
    let dir = Dir::new();
    let write = |depth| {
        let nested = (0..depth).fold(array(Int64Array::from(vec![2, 1])), |inner, _| {
            array(StructArray::from(vec![(Arc::new(Field::new("s", inner.data_type().clone(), true)), inner)]))
        });
        dir.write_parquet("in.parquet", &batch([("s", nested)]));
    };
    write(24);
    let command = format!("sort in.parquet -o out.parquet --memory 64KiB --columns {}", ["s"; 25].join("."));
    dir.run(&command);
    assert!(dir.read_parquet("out.parquet")["s"].slice(0, 1) == dir.read_parquet("in.parquet")["s"].slice(1, 1));
    dir.fails("sort in.parquet --columns s", &["\"s\"", "cannot be an axis"]);
    for depth in [25, 70] {
        write(depth);
        dir.fails(&command, &["in.parquet", "\"s\" is nested deeper than the limit of 24"]);
    }
}
