//! Text that is compressed, commented, without a header or badly quoted, and formats that are not read.

use std::io::Write;

use arrow_array::cast::AsArray;

use crate::support::Dir;

const CLEAN: &str = "x,y\n1,2\n3,4\n9,0\n";

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer.write_all(bytes).unwrap();
    packer.finish().unwrap()
}

fn zstd(bytes: &[u8]) -> Vec<u8> {
    zstd::encode_all(bytes, 1).unwrap()
}

#[test]
fn gzip_and_zstd_are_read_as_streams() {
    let dir = Dir::with_csv(CLEAN);
    let expected = dir.run("sort in.csv -c x,y --save-grid grid.json").out;
    dir.run("sort in.csv -c x,y -o out.parquet");
    for (name, pack) in [("in.csv.gz", gzip as fn(&[u8]) -> Vec<u8>), ("in.CSV.zst", zstd)] {
        let (start, rest) = CLEAN.as_bytes().split_at(9);
        let (packed, command) = ([pack(start), pack(rest)].concat(), format!("sort {name} -c x,y"));
        dir.write(name, &packed);
        assert_eq!(dir.run(&format!("{command} --temp-dir absent")).out, expected);
        assert_eq!(dir.pipe("sort - -c x,y", &packed).out, expected);
        assert_eq!(dir.pipe("sort - --grid grid.json", &packed).out, expected);
        dir.write(name, &packed[..packed.len() - 3]);
        dir.fails(&command, &[name, "truncated or corrupt"]);
        for inside in [packed, dir.read("out.parquet")] {
            dir.write(name, pack(&inside));
            dir.fails(&command, &["only text", "unpack it first"]);
        }
    }
    dir.write("in.tsv.gz", gzip(b"x\ty,z\n1\t2,3\n"));
    assert_eq!(dir.run("sort in.tsv.gz -c x").out, "x\ty,z\thkey\n1\t2,3\t0\n");
}

#[test]
fn text_has_limits() {
    let dir = Dir::new();
    let mebibyte = zstd(format!("1,{}\n", "a".repeat((1 << 20) - 3)).as_bytes());
    dir.write("in.csv.zst", [zstd(b"x,y\n"), mebibyte.repeat(1000)].concat());
    dir.fails("sort in.csv.zst -c x -o out.csv", &["limit of 200 times"]);

    let mut packer = zstd::Encoder::new(Vec::new(), 1).unwrap();
    packer.window_log(25).unwrap();
    packer.write_all(CLEAN.as_bytes()).unwrap();
    dir.write("in.csv.zst", packer.finish().unwrap());
    dir.fails("sort in.csv.zst -c x --memory 64MiB", &["window", "16MiB", "--memory"]);
    assert_eq!(dir.run("sort in.csv.zst -c x").keys().len(), 3);

    Dir::with_csv("\n".repeat(5 << 20)).fails("sort in.csv -c x", &["no header", "100000 lines"]);
    Dir::with_csv(format!("x{}\n", ",".repeat(100_000))).fails("sort in.csv -c x", &["100001 columns", "limit"]);
}

#[test]
fn comments_above_the_header_are_left_out_with_a_note() {
    let expected = Dir::with_csv(CLEAN).run("sort in.csv -c x,y").out;
    let long = "# a, b\n".repeat(12_000);
    for above in ["# survey 7\n# units: m, m\n", "#x,y\n# said, \"maybe\n", &long, "Map of x and y\n"] {
        let printed = Dir::with_csv(format!("{above}{CLEAN}")).run("sort in.csv -c x,y");
        assert!(printed.out == expected && printed.notes.contains("left out"), "{}", printed.notes);
    }
    assert_eq!(Dir::with_csv(format!("# {CLEAN}")).run("sort in.csv -c x,y").out, expected);
}

#[test]
fn rows_may_start_as_comments_do() {
    for text in
        ["#,x\n#1,5\n2,6\n", "colour,x\n#ff0000,5\n#00ff00,\n", "flat,x\n# 12,5\nA,6\n", "n,x\n#N/A,#N/A\n1,6\n"]
    {
        let printed = Dir::with_csv(text).run("encode in.csv -c x");
        assert!(printed.out.lines().zip(text.lines()).all(|(out, line)| out.starts_with(line)), "{text}");
        assert_eq!(printed.out.lines().count(), 3, "{text}");
    }
}

#[test]
fn points_need_no_header() {
    let rows = "1.5 2.5 3.5\n4.5 5.5 6.5\n1 2 3\n";
    let dir = Dir::with_csv(rows.replace(' ', ","));
    let expected = dir.run("sort in.csv -c 1,2,3 --no-header");
    for text in [rows, &format!("3\n{rows}"), &format!("# scan 1\n{rows}"), "  1.5   2.5\t3.5 \r\n4.5 5.5 6.5\n1 2 3"] {
        dir.write("in.xyz", text);
        assert_eq!(dir.run("sort in.xyz -c 1,2,3").out, expected.out, "{text}");
    }
    for delimiter in [",", ", ", "\t", " "] {
        dir.write("in.xyz", rows.replace(' ', delimiter));
        dir.write("in.txt", rows.replace(' ', delimiter));
        for input in ["in.xyz", "in.txt --no-header"] {
            dir.run(&format!("sort {input} -c 1,2,3 -o out.parquet"));
            assert_eq!(dir.run("sort out.parquet").keys(), expected.keys(), "{input}, {delimiter:?}");
        }
        dir.fails("sort in.txt -c 1,2,4", &["row of data", "--no-header"]);
    }
    for header in ["X Y Z", "//X Y Z", "# x y z"] {
        dir.write("in.xyz", format!("{header}\n{rows}"));
        assert_eq!(dir.run("sort in.xyz -c x,y,z").keys(), expected.keys(), "{header}");
    }
}

#[test]
fn rows_never_merge_silently() {
    let dir = Dir::new();
    let write = |last: &str| dir.write("in.tsv", format!("x\tname\n3\t\"Big Apple\n1\tmid\n2\t{last}\n"));
    write("12\" pipe");
    dir.fails("sort in.tsv -c x", &["line 2", "line 4", "--no-quotes"]);
    dir.run("sort in.tsv -c x --no-quotes -o out.csv");
    for input in ["in.tsv --no-quotes", "out.csv --replace-key"] {
        dir.run(&format!("sort {input} -c x -o out.parquet"));
        let table = dir.read_parquet("out.parquet");
        assert!(table["name"].as_string::<i32>().iter().flatten().eq(["mid", "12\" pipe", "\"Big Apple"]));
    }
    write("pipe");
    dir.fails("sort in.tsv -c x", &["line 2", "never closed", "--no-quotes"]);
    write("12\"");
    dir.fails("sort in.tsv -c x", &["line 2: a quoted field spans several lines", "--no-quotes"]);
    assert_eq!(Dir::with_csv("x,address\n1,\"High St\nLeeds, UK\"\n").run("sort in.csv -c x").notes, "");
}

#[test]
fn lines_are_counted_across_blocks() {
    let rows = "1,\"a\r\nb\"\r\n\r\n".repeat(60_000);
    Dir::with_csv(format!("x,y\r\n{rows}1\r\n")).fails("sort in.csv -c x --memory 1MiB", &["line 180002 "]);
}

#[test]
fn other_formats_are_named_with_a_way_to_convert() {
    let dir = Dir::new();
    for (name, start, words) in [
        ("a.gpkg", &b"SQLite format 3\0\x10\0"[..], ["GeoPackage", "geopandas"]),
        ("a.shp", b"\0\0\x27\x0a\0\0\0\0", ["Shapefile", "geopandas"]),
        ("a.fgb", b"fgb\x03fgb\0\xff", ["FlatGeobuf", "geopandas"]),
        ("a.geojson", b"{\"type\": \"FeatureCollection\"}", ["GeoJSON", "geopandas"]),
        ("a.las", b"LASF\0\0\0\0\xff", ["LAS", "laspy"]),
        ("a.xlsx", b"PK\x03\x04\x14\0[Content_Types].xml", ["xlsx", "as CSV"]),
        ("a.zip", b"PK\x03\x04\x14\0a.csv", ["archive", "unpack"]),
        ("a.csv.bz2", b"BZh91AY&SY\xff", ["bzip2", "unpack"]),
    ] {
        for name in [name, "unnamed"] {
            dir.write(name, start);
            dir.fails(&format!("sort {name} -c x,y"), &words);
        }
    }
}
