//! Geometry as text, and GeoArrow's mixed types.

use std::fs::File;
use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, ListArray, RecordBatch, StringArray, StructArray, UnionArray};
use arrow_schema::{Field, Schema, UnionFields};

use crate::support::{Dir, array, batch, integers};

const SHAPES: [&str; 4] = ["POINT (1 1)", "SRID=4326;LINESTRING(90 40, 110 60)", "point z (2 1 7)", "POINT EMPTY"];

fn expected() -> Vec<Option<i64>> {
    keys(&Dir::with_csv("x,y\n1.0,1.0\n100,50\n2,1\n,\n"), "in.csv -c x,y")
}

fn keys(dir: &Dir, input: &str) -> Vec<Option<i64>> {
    dir.run(&format!("encode {input} -o out.parquet"));
    integers(&dir.read_parquet("out.parquet"), "hkey")
}

fn hex_point(x: f64, y: f64) -> String {
    let coordinates = [x, y].into_iter().flat_map(f64::to_le_bytes).map(|byte| format!("{byte:02X}"));
    format!("0101000020E6100000{}", String::from_iter(coordinates))
}

#[test]
fn wkt_and_hexadecimal_wkb_are_keyed_by_their_centres() {
    let hex = [hex_point(1.0, 1.0), hex_point(100.0, 50.0), hex_point(2.0, 1.0), "NULL".into()];
    for shapes in [SHAPES, hex.each_ref().map(String::as_str)] {
        let dir =
            Dir::with_csv(format!("id,wkt\n{}", String::from_iter(shapes.map(|shape| format!("1,\"{shape}\"\n")))));
        dir.write_parquet("in.parquet", &batch([("wkt", array(StringArray::from(shapes.to_vec())))]));
        for input in
            ["in.csv -c wkt --save-grid g.json", "in.csv", "in.csv --grid g.json", "in.parquet -c wkt", "out.parquet"]
        {
            assert_eq!(keys(&dir, input), expected(), "{input}");
        }
        let streamed = dir.pipe("encode - -c wkt --grid g.json", &dir.read("in.csv")).out;
        assert_eq!(streamed, dir.run("encode in.csv -c wkt").out);
    }
    let late = Dir::with_csv(format!("id,wkt\n{}1,POINT (1 1)\n", "1,\n".repeat(100)));
    assert!(late.run("inspect in.csv -c wkt").out.contains("wkt.x"));
}

#[test]
fn damaged_wkt_names_its_line() {
    let nested = format!("{}POINT (1 1){}", "GEOMETRYCOLLECTION (".repeat(50_000), ")".repeat(50_000));
    for (shape, words) in [("POINT (1 x)", "expected a number"), ("POINT (1 1", "truncated"), (&nested, "limit of 24")]
    {
        Dir::with_csv(format!("wkt\nPOINT (0 0)\n{shape}\n"))
            .fails("sort in.csv -c wkt", &["line 3", "\"wkt\"", words]);
    }
}

#[test]
fn one_odd_first_value_does_not_settle_what_a_column_holds() {
    let with_values = |values: [&str; 3]| {
        let dir = Dir::with_csv(format!("id,wkt\n{}", String::from_iter(values.map(|value| format!("1,{value}\n")))));
        dir.write_parquet("in.parquet", &batch([("wkt", array(StringArray::from(values.to_vec())))]));
        dir
    };
    for first in ["POINT\u{a0}(1 1)", "POINT (x 1)", "PIONT (1 1)", "unknown"] {
        let dir = with_values([first, "POINT (2 2)", "POINT (3 3)"]);
        dir.fails("sort in.csv -c wkt", &["line 2", "\"wkt\"", "not WKT"]);
        dir.fails("sort in.parquet -c wkt -o out.parquet", &["row 1", "\"wkt\"", "not WKT"]);
    }
    let words = with_values(["POINT (1 1)", "b", "a"]);
    assert_eq!(words.run("sort in.csv -c wkt").column("wkt"), ["POINT (1 1)", "a", "b"]);
}

fn points(x: &[f64], y: &[f64]) -> ArrayRef {
    let axes = [("x", x), ("y", y)].map(|(name, values)| (name, array(Float64Array::from(values.to_vec()))));
    array(StructArray::try_from(axes.to_vec()).unwrap())
}

#[test]
fn geoarrow_wkt_and_mixed_types_are_geometry() {
    let field = |name: &str, values: &ArrayRef| Field::new(name, values.data_type().clone(), true);
    let vertices = points(&[90.0, 110.0], &[40.0, 60.0]);
    let offsets = arrow_buffer::OffsetBuffer::from_lengths([2, 0]);
    let members = vec![
        points(&[1.0, 2.0], &[1.0, 1.0]),
        array(ListArray::new(field("vertices", &vertices).into(), offsets, vertices, None)),
    ];
    let fields = UnionFields::try_new([1, 2], [field("Point", &members[0]), field("LineString", &members[1])]).unwrap();
    let mixed = UnionArray::try_new(fields, vec![1, 2, 1, 2].into(), Some(vec![0, 0, 1, 1].into()), members).unwrap();
    for (name, values) in
        [("geoarrow.wkt", array(StringArray::from(SHAPES.to_vec()))), ("geoarrow.geometry", array(mixed))]
    {
        let marked = field("g", &values).with_metadata([("ARROW:extension:name", name)]);
        let (dir, rows) =
            (Dir::new(), RecordBatch::try_new(Arc::new(Schema::new(vec![marked])), vec![values]).unwrap());
        let file = File::create(dir.path("in.arrow")).unwrap();
        let mut writer = arrow_ipc::writer::FileWriter::try_new(file, &rows.schema()).unwrap();
        writer.write(&rows).unwrap();
        writer.finish().unwrap();

        let mut sorted = expected();
        sorted.sort_by_key(|key| (key.is_none(), *key));
        dir.run("sort in.arrow -o sorted.arrow --memory 64KiB");
        dir.run("encode sorted.arrow -o again.arrow");
        let mut batches =
            arrow_ipc::reader::FileReader::try_new(File::open(dir.path("again.arrow")).unwrap(), None).unwrap();
        assert_eq!(integers(&batches.next().unwrap().unwrap(), "hkey"), sorted, "{name}");
    }
}
