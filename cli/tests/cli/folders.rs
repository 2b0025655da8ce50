//! Folders and patterns as input, inputs whose columns differ, and a folder as output.

use std::fs;

use arrow_array::cast::AsArray;
use arrow_array::{Array, ArrayRef, Float32Array, Float64Array, Int8Array, Int32Array, Int64Array, UInt64Array};
use arrow_schema::DataType;
use parquet::basic::{ConvertedType, Repetition, Type as Physical};
use parquet::data_type::Int32Type;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;

use crate::support::{Dir, array, batch, integers};

fn write_x(dir: &Dir, name: &str, x: i64) {
    fs::create_dir_all(dir.path(name).parent().unwrap()).unwrap();
    dir.write_parquet(name, &batch([("x", array(Int64Array::from(vec![x])))]));
}

pub fn names_in(dir: &Dir, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(dir.path(folder)).unwrap();
    let mut names: Vec<_> = entries.map(|entry| format!("{folder}/{}", entry.unwrap().file_name().display())).collect();
    names.sort();
    names
}

#[test]
fn a_folder_is_its_data_files_in_name_order_with_their_partitions() {
    let dir = Dir::new();
    write_x(&dir, "t/year=2024/town=b%2Fc/000000_0", 1);
    write_x(&dir, "t/year=2023/town=__HIVE_DEFAULT_PARTITION__/p.parquet", 1);
    write_x(&dir, "t/_temporary/p.parquet", 7);
    for other in ["t/_SUCCESS", "t/.p.parquet.crc", "t/README.md"] {
        dir.write(other, "no data");
    }
    let expected = "x,year,town\n1,2023,\n1,2024,b/c\n";
    let printed = dir.run("sort t -c x --no-key");
    assert!(printed.out == expected && printed.notes.contains("README.md"), "{}{}", printed.out, printed.notes);
    assert_eq!(dir.run("sort t/*/*/* -c x --no-key").out, expected);
    dir.run("sort t/** -c year -o out.parquet");
    assert_eq!(dir.read_parquet("out.parquet")["year"].data_type(), &DataType::Int64);

    // Within its own partition a file needs no such column.
    dir.run("sort t/year=2024/town=b%2Fc/000000_0 -c x -o t/year=2024/all.parquet --no-key");
    assert_eq!(dir.read_parquet("t/year=2024/all.parquet").num_columns(), 2);
    dir.fails("sort t -c x -o t/year=2024/all.parquet -q", &["lies among"]);
    dir.fails("sort t/*.csv -c x", &["t/*.csv", "no CSV, Parquet or Arrow file"]);
    fs::create_dir(dir.path("t/_delta_log")).unwrap();
    dir.fails("sort t -c x -q", &["Delta Lake"]);
}

#[test]
fn partitions_of_csv_files_are_typed_and_can_be_axes() {
    let dir = Dir::new();
    for (folder, x) in [("t/n=10/s=a,b", 1), ("t/n=9/s=%22", 2)] {
        fs::create_dir_all(dir.path(folder)).unwrap();
        dir.write(&format!("{folder}/p.csv"), format!("x\n{x}\n"));
    }
    let expected = "x,n,s\n2,9,\"\"\"\"\n1,10,\"a,b\"\n";
    assert_eq!(dir.run("sort t -c n --no-key").out, expected);
    dir.run("sort t -c s,x -o out.parquet --no-key");
    assert_eq!(dir.run("sort out.parquet -c n --no-key").out, expected);
}

#[cfg(unix)]
#[test]
fn a_circle_of_links_is_refused() {
    let dir = Dir::new();
    write_x(&dir, "t/p.parquet", 1);
    std::os::unix::fs::symlink(".", dir.path("t/again")).unwrap();
    dir.fails("sort t -c x", &["limit of 32"]);
}

#[test]
fn union_by_name_widens_without_loss() {
    let dir = Dir::new();
    let write =
        |name, n: ArrayRef| dir.write_parquet(name, &batch([("x", array(Int64Array::from(vec![0]))), ("n", n)]));
    write("i8.parquet", array(Int8Array::from(vec![-1])));
    write("i32.parquet", array(Int32Array::from(vec![70_000])));
    write("i64.parquet", array(Int64Array::from(vec![(1 << 53) + 1])));
    write("u64.parquet", array(UInt64Array::from(vec![u64::MAX])));
    write("f32.parquet", array(Float32Array::from(vec![0.5])));
    write("f64.parquet", array(Float64Array::from(vec![0.25])));
    write_x(&dir, "none.parquet", 0);
    for (inputs, values) in [
        ("none i8 i32", &["", "-1", "70000"][..]),
        ("i8 u64 none", &["-1", "18446744073709551615", ""]),
        ("i32 f32 f64", &["70000.0", "0.5", "0.25"]),
    ] {
        let inputs = inputs.replace(' ', ".parquet ") + ".parquet";
        dir.fails(&format!("sort {inputs} -c x"), &["--union-by-name", "\"n\""]);
        dir.run(&format!("sort {inputs} -c x --union-by-name -o out.parquet"));
        assert_eq!(dir.run("sort out.parquet").column("n"), values);
    }
    dir.fails("sort i64.parquet f64.parquet -c x --union-by-name", &["i64.parquet", "\"n\"", "cannot hold"]);
}

/// Older writers give a decimal only its converted type.
#[test]
fn old_decimals_of_different_scales_keep_their_values() {
    let dir = Dir::new();
    for (name, scale) in [("a.parquet", 1), ("b.parquet", 2)] {
        let leaf = Type::primitive_type_builder("n", Physical::INT32).with_converted_type(ConvertedType::DECIMAL);
        let leaf = leaf.with_repetition(Repetition::REQUIRED).with_precision(5).with_scale(scale).build().unwrap();
        let schema = Type::group_type_builder("old").with_fields(vec![leaf.into()]).build().unwrap();
        let file = fs::File::create(dir.path(name)).unwrap();
        let mut writer = SerializedFileWriter::new(file, schema.into(), Default::default()).unwrap();
        let mut group = writer.next_row_group().unwrap();
        let mut column = group.next_column().unwrap().unwrap();
        column.typed::<Int32Type>().write_batch(&[125], None, None).unwrap();
        column.close().and_then(|()| group.close()).and_then(|_| writer.close()).unwrap();
    }
    dir.run("sort b.parquet a.parquet -c n --union-by-name -o out.parquet");
    assert_eq!(dir.run("sort out.parquet").column("n"), ["1.25", "12.50"]);
}

#[test]
fn an_output_merges_with_rows_that_have_no_key_yet() {
    let dir = Dir::new();
    write_x(&dir, "a.parquet", 2);
    write_x(&dir, "b.parquet", 1);
    dir.run("sort a.parquet -o keyed.parquet -c x --bits 2 --scale none");
    for inputs in ["keyed.parquet b.parquet", "b.parquet keyed.parquet"] {
        assert_eq!(dir.run(&format!("sort {inputs} --grid keyed.parquet")).out, "x,hkey\n1,1\n2,2\n");
    }
}

#[test]
fn each_file_of_a_sorted_folder_is_a_range_of_keys() {
    let dir = Dir::with_places();
    dir.run("sort in.csv -c lon,lat -o one.parquet --row-group-size 250");
    dir.run("sort in.csv -c lon,lat -o out/ --row-group-size 250 --file-rows 2000");
    let parts = Vec::from_iter(names_in(&dir, "out").iter().map(|name| integers(&dir.read_parquet(name), "hkey")));
    assert!(parts.len() == 5 && parts.iter().all(|keys| keys.len() <= 2000));
    assert_eq!(parts.concat(), integers(&dir.read_parquet("one.parquet"), "hkey"));
    let query = "--min 12,47 --max 13,48";
    assert_eq!(dir.run(&format!("ranges out {query}")).out, dir.run(&format!("ranges one.parquet {query}")).out);

    // In place, and into fewer files.
    dir.run("sort out -o out --file-rows 4000");
    assert_eq!(names_in(&dir, "out"), ["out/part-00000.parquet", "out/part-00001.parquet"]);
    assert_eq!(dir.read_parquet("out/part-00001.parquet")["id"].as_string::<i32>().len(), 4000);
    assert_eq!(dir.files(), ["in.csv", "one.parquet", "out"]);
    dir.fails("sort in.csv -c lon,lat -o x.parquet --file-rows 10", &["--file-rows", "folder"]);
}

#[test]
fn a_failure_leaves_a_folder_as_it_was() {
    let dir = Dir::with_csv("x\n1\n2\n");
    dir.run("sort in.csv -c x -o out/ --file-rows 1");
    let before = (names_in(&dir, "out"), dir.read("out/part-00001.parquet"));
    dir.fails("sort in.csv -c x -o out/ --bits 1 --scale none --overwrite", &["out of range"]);
    assert_eq!((names_in(&dir, "out"), dir.read("out/part-00001.parquet")), before);
}

#[test]
fn an_output_in_csv_is_known_by_its_keys() {
    let dir = Dir::with_csv("x,y,id\n0.5,7,a\n,1,b\n3.25,2,\"c,d\"\n");
    dir.write("new.csv", "x,y,id\n-4,9,e\n1,1,f\n");
    dir.write("copy.csv", dir.read("new.csv"));
    for flags in ["-c x,y", "-c x,y --bits 40", "-c y,x --scale rank --key-column k"] {
        dir.run(&format!("sort in.csv -o out.csv {flags}"));
        assert_eq!(dir.run(&format!("sort out.csv {flags}")).out.as_bytes(), dir.read("out.csv"));
        for _ in 0..2 {
            dir.run(&format!("sort new.csv -o out.csv --append {flags}"));
        }
        assert_eq!(dir.run(&format!("sort in.csv new.csv copy.csv {flags}")).out.as_bytes(), dir.read("out.csv"));
    }
}

#[test]
fn numbers_that_are_not_quite_the_keys_are_the_user_s_own() {
    let dir = Dir::with_csv("x,hkey\n0,0\n1,1\n3,2\n");
    dir.write("new.csv", "x\n2\n");
    dir.write("ours.csv", "x,hkey\n0,0\n3,3\n");
    assert_eq!(dir.run("tile ours.csv new.csv -c x --bits 2").out, "x\n0\n2\n3\n");
    for inputs in ["in.csv", "new.csv in.csv", "ours.csv in.csv"] {
        dir.fails(&format!("sort {inputs} -c x --bits 2"), &["\"hkey\"", "--replace-key"]);
    }
}
