//! `hcurve decode`, and the metadata that it reads.

use crate::support::{Dir, project};

#[test]
fn keys_go_back_to_cells() {
    let dir = Dir::new();
    assert_eq!(dir.pipe("decode - --dims 2 --bits 2", b"hkey\n0\n9\n\"\"\n").out, "hkey,x,y\n0,0,1\n9,3,3\n\"\",,\n");
    for options in ["--bits 5", "--bits 21 --curve hilbert", "--bits 64 --curve z", "--bits 50"] {
        let keyed =
            dir.pipe(&format!("encode - --columns a,b,c --scale none {options}"), b"a,b,c\n1,20,31\n0,0,7\n").out;
        let printed = dir.pipe(&format!("decode - --columns a,b,c {options}"), keyed.as_bytes());
        for name in ["a", "b", "c"] {
            assert_eq!(printed.column(name), printed.column(&format!("{name}_decoded")), "{options}");
        }
    }
}

#[test]
fn keys_go_back_to_centres_when_the_grid_is_known() {
    let dir = Dir::with_csv("x,y\n0.0,0.0\n8.0,4.0\n2.5,1.1\n");
    for (output, grid) in [("out.parquet", ""), ("out.arrow", ""), ("out.csv", " --grid grid.json")] {
        dir.run(&format!("encode in.csv -o {output} --columns x,y --bits 2 --save-grid grid.json"));
        let printed = dir.run(&format!("decode {output}{grid}"));
        assert_eq!(
            [printed.column("x_decoded"), printed.column("y_decoded")],
            [["1.0", "7.0", "3.0"], ["0.5", "3.5", "1.5"]]
        );
    }
    dir.fails("decode out.parquet --bits 3", &["contradict", "2 bits"]);
    dir.fails("decode out.csv", &["--grid", "--dims"]);
}

#[test]
fn bad_keys_name_their_line() {
    for (key, words) in [("16", "0 to 15"), ("-1", "0 to 15"), ("1.5", "1.5")] {
        Dir::with_csv(format!("hkey\n3\n{key}\n")).fails("decode in.csv --dims 2 --bits 2", &["line 3", words]);
    }
    Dir::with_csv("hkey\n123\n").fails("decode in.csv --dims 2 --bits 32", &["line 2", "16 hexadecimal digits"]);
}

/// The fixtures are `hcurve sort format1.csv -o format1.EXTENSION` with these options, by release 0.1.0. Never
/// regenerate them: every later release must read them, and write the same metadata while it says format 1.
const FIXTURE_OPTIONS: &str = "--columns x,day,name --bits 8";

#[test]
fn format_1_is_read_and_written_for_good() {
    let dir = Dir::with_csv(std::fs::read(project("tests/data/format1.csv")).unwrap());
    let expected = std::fs::read_to_string(project("tests/data/format1-decoded.csv")).unwrap();
    for name in ["format1.parquet", "format1.arrow"] {
        dir.write(name, std::fs::read(project("tests/data").join(name)).unwrap());
        assert_eq!(dir.run(&format!("decode {name}")).out, expected);
    }
    dir.run(&format!("sort in.csv -o new.parquet {FIXTURE_OPTIONS}"));
    let [old, new] = ["format1.parquet", "new.parquet"].map(|name| dir.read_parquet(name));
    assert_eq!(
        (old.columns(), &old.schema_ref().metadata()["hcurve"]),
        (new.columns(), &new.schema_ref().metadata()["hcurve"])
    );
    let stored = &new.schema_ref().metadata()["hcurve"];
    assert!(stored.starts_with(r#"{"format":1,"key_column":"hkey","sorted":true,"grid":{"#), "{stored}");

    for (changed, words) in
        [(stored.replacen("\"format\":1", "\"format\":3", 1), "format 3"), (stored[..40].into(), "damaged")]
    {
        let schema = arrow_schema::Schema::new(new.schema_ref().fields().clone()).with_metadata([("hcurve", changed)]);
        dir.write_parquet(
            "bad.parquet",
            &arrow_array::RecordBatch::try_new(schema.into(), new.columns().into()).unwrap(),
        );
        dir.fails("decode bad.parquet", &["bad.parquet", words]);
    }
}
