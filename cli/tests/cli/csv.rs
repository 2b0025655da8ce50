//! CSV as people and spreadsheets write it.

use arrow_array::cast::AsArray;
use arrow_schema::DataType;

use crate::support::Dir;

const CLEAN: &str = "id,x,y,town\n00501,1.5,-2,Malmö\n00502,30,4.25,Oslo\n00503,7,0,Lima\n";
const ENCODE: &str = "encode in.csv --columns x,y";

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

#[test]
fn encodings_line_ends_and_padding_change_nothing() {
    let clean = Dir::with_csv(CLEAN).run(ENCODE).out;
    let variants: [Vec<u8>; 9] = [
        format!("\u{feff}{CLEAN}").into(),
        utf16(&format!("\u{feff}{CLEAN}"), u16::to_le_bytes),
        utf16(&format!("\u{feff}{CLEAN}"), u16::to_be_bytes),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.replace('\n', "\n\n  \n,,,\n").into(),
        format!("Towns, 2024\n\n{CLEAN}").into(),
        CLEAN.replace("id,x,y,town", " id , x,y ,\"town\"").into(),
        CLEAN.trim_end().into(),
    ];
    for (index, variant) in variants.iter().enumerate() {
        assert_eq!(Dir::with_csv(variant).run(ENCODE).out, clean, "variant {index}");
        assert_eq!(Dir::new().pipe("encode - -o - --columns x,y", variant).out, clean, "variant {index}");
    }
}

#[test]
fn dialects_give_the_same_keys_and_are_kept() {
    let clean = Dir::with_csv(CLEAN).run(ENCODE);
    let german = |text: &str| text.replace(',', ";").replace('.', ",");
    assert_eq!(Dir::with_csv(german(CLEAN)).run(ENCODE).out, german(&clean.out));
    assert_eq!(Dir::with_csv(CLEAN.replace(',', "\t")).run(ENCODE).out, clean.out.replace(',', "\t"));
    assert_eq!(Dir::with_csv(CLEAN.to_uppercase()).run(ENCODE).keys(), clean.keys());

    let dir = Dir::with_csv("x,y,note\n1,2,\"a,b\"\n3,4,c\td\n");
    dir.run("encode in.csv -o out.TSV --columns x,y --bits 1");
    assert_eq!(dir.read("out.TSV"), b"x\ty\tnote\thkey\n1\t2\t\"a,b\"\t0\n3\t4\t\"c\td\"\t2\n");
}

#[test]
fn a_code_page_must_be_named() {
    let dir = Dir::with_csv(encoding_rs::WINDOWS_1252.encode(CLEAN).0);
    dir.fails(ENCODE, &["line 2", "UTF-8", "--encoding"]);
    assert_eq!(dir.run(&format!("{ENCODE} --encoding cp1252")).column("town")[0], "Malmö");
}

#[test]
fn fields_keep_their_text() {
    let fields =
        ["00501", "1.10", "\"\"", "", "\"00\"", " padded ", "\"two\r\nlines, \"\"quoted\"\"\"", "5\" nail", "NA"];
    let rows = |key: &str| String::from_iter(fields.iter().map(|field| format!("+1.50,{field}{key}\n")));
    let dir = Dir::with_csv(format!("x,note\n{}", rows("")));
    assert_eq!(dir.run("sort in.csv --columns x").out, format!("x,note,hkey\n{}", rows(",0")));

    dir.run("sort in.csv -o out.parquet --columns x");
    let table = dir.read_parquet("out.parquet");
    let values = ["00501", "1.10", "", "null", "00", " padded ", "two\r\nlines, \"quoted\"", "5\" nail", "NA"];
    assert!(table["note"].as_string::<i32>().iter().map(|note| note.unwrap_or("null")).eq(values));
    assert_eq!(table["x"].data_type(), &DataType::Float64);
}

#[test]
fn a_late_fraction_makes_the_whole_column_floats() {
    let dir = Dir::with_csv(format!("x\n{}0.5\n", "0\n1\n".repeat(60_000)));
    let keys = dir.run("encode in.csv --columns x --bits 2 --memory 1MiB").keys();
    assert_eq!((keys[0], keys[1], keys[120_000]), (0, 3, 2));
}

#[test]
fn ambiguous_or_broken_text_names_its_line() {
    for (text, words) in [
        ("x,y\n1,2\n3,4\nca. 5,6\n", &["line 4", "\"x\"", "ca. 5", "--text"][..]),
        ("x,y\n\"1,234\",2\n", &["line 2", "--decimal-comma"]),
        ("x;y\n1,5;2\n1.234;2\n", &["line 3", "ambiguous"]),
        ("x,y\n1,2\n3\n", &["line 3", "1 field,", "header has 2"]),
        ("x,y,z\n1,2,\"a\nb\"\n3,4,\"open\n5,6,c\n", &["line 4", "never closed"]),
        ("a,b\n1,2\n", &["no column \"x\"", "\"a\", \"b\""]),
        ("a,b\nx,y\n1,2\n", &["no column \"x\""]),
        ("x,y,x\n1,2,3\n", &["column 1", "column 3"]),
        ("", &["empty"]),
    ] {
        Dir::with_csv(text).fails(ENCODE, words);
    }
    assert!(Dir::with_csv("x\n10\n9\n1a\n").run("sort in.csv --columns x --text x").column("x") == ["10", "1a", "9"]);
    assert!(
        Dir::with_csv("x\ty\n1,5\t0\n1,25\t0\n")
            .run("sort in.csv --columns x --decimal-comma")
            .out
            .contains("y\thkey\n1,25")
    );
}

#[test]
fn what_is_left_out_is_reported() {
    let notes = Dir::with_csv(format!("Towns\n{CLEAN},,,\n")).run(ENCODE).notes;
    assert!(["1 line above", "1 row with nothing"].iter().all(|words| notes.contains(words)));
}

#[test]
fn a_row_past_the_limit_is_refused() {
    let dir = Dir::with_csv(format!("x,y,blob\n1,2,\"{}\"\n", "a".repeat(5 << 20)));
    dir.fails("sort in.csv -o out.parquet --columns x,y --memory 16MiB", &["line 2", "limit of 4MiB", "--memory"]);
    dir.run("sort in.csv -o out.parquet --columns x,y --compression none");
    dir.fails("sort out.parquet -o again.parquet --memory 16MiB", &["row 1", "limit of 4MiB"]);
}
