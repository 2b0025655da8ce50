"""Columns, types, codecs and metadata survive, as other readers see them."""

import datetime as dt
import json
import os
import struct
import subprocess
import uuid
from decimal import Decimal
from pathlib import Path

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

ROWS = 3000
SPILLING = ["--memory 512MiB", "--memory 64KiB"]


def column(make, kind=None):
    return pa.array([None if i % 7 == 3 else make(i) for i in range(ROWS)], kind)


def zoo():
    category = pa.dictionary(pa.int8(), pa.string())
    pair = pa.struct([("a", pa.int16()), ("b", pa.list_(pa.string()))])
    columns = {
        "id": pa.array(range(ROWS)),
        "x": column(lambda i: i * 7919 % 1000 / 7),
        "y": column(lambda i: i * 31 % 256, pa.uint8()),
        "u64": column(lambda i: 2**64 - 1 - i, pa.uint64()),
        "flag": column(lambda i: i % 3 == 0),
        "price": column(lambda i: Decimal(i) / 100, pa.decimal128(9, 2)),
        "huge": column(lambda i: Decimal(i) * 10**20, pa.decimal256(50, 2)),
        "day": column(lambda i: dt.date(2000, 1, 1) + dt.timedelta(i)),
        "day64": column(lambda i: i * 86_400_000, pa.date64()),
        "at": column(lambda i: i, pa.timestamp("ns", "Europe/Oslo")),
        "second": column(lambda i: i, pa.timestamp("s")),
        "time": column(lambda i: i, pa.time64("us")),
        "wait": column(lambda i: i, pa.duration("ms")),
        "text": column(str, pa.large_string()),
        "view": column(lambda i: f"a string too long to inline {i}", pa.string_view()),
        "fixed": column(lambda i: i.to_bytes(3, "big"), pa.binary(3)),
        "uuid": column(lambda i: uuid.UUID(int=i).bytes, pa.uuid()),
        "category": column(lambda i: f"c{i % 100}", category),
        "tags": column(lambda i: [f"t{i % 5}"] * (i % 3), pa.list_(category)),
        "nested": column(lambda i: {"a": i, "b": ["n"] * (i % 4)}, pair),
        "map": column(lambda i: [("k", i)], pa.map_(pa.string(), pa.int32())),
        "vector": pa.array([[i, 1] for i in range(ROWS)], pa.list_(pa.float32(), 2)),
        "nothing": pa.nulls(ROWS),
    }
    table = pa.table(columns, metadata={"owner": "survey"})
    marked = table.field("x").with_metadata({"unit": "m", "PARQUET:field_id": "7"})
    return table.cast(table.schema.set(1, marked))


def assert_same_rows(before, after):
    keys = after["hkey"].to_pylist()
    assert keys == sorted(keys, key=lambda key: (key is None, key))
    after = after.drop_columns("hkey")
    assert after.schema == before.schema
    order = after["id"].to_pylist()
    assert sorted(order) == before["id"].to_pylist()
    for name in before.column_names:
        values = before[name].to_pylist()
        assert after[name].to_pylist() == [values[row] for row in order], name


@pytest.mark.parametrize("memory", SPILLING)
def test_parquet_types_codecs_and_metadata(cli, memory):
    codecs = {"id": "gzip", "x": "zstd", "text": "brotli", "flag": "lz4"}
    pq.write_table(zoo(), "in.parquet", row_group_size=700, compression=codecs)
    cli(f"sort in.parquet -o out.parquet -c x,y --row-group-size 500 {memory}")
    before, after = pq.read_table("in.parquet"), pq.read_table("out.parquet")
    assert_same_rows(before, after)
    assert after.schema.metadata[b"owner"] == b"survey"
    assert after.field("x").metadata == before.field("x").metadata

    old, new = (pq.read_metadata(f).row_group(0) for f in ["in.parquet", "out.parquet"])
    for leaf in range(old.num_columns):
        assert new.column(leaf).compression == old.column(leaf).compression
    (order,) = new.sorting_columns
    assert new.column(order.column_index).path_in_schema == "hkey"
    types = [duckdb.sql(f"FROM '{f}'").types for f in ["in.parquet", "out.parquet"]]
    assert types[0] == types[1][:-1]


@pytest.mark.parametrize("memory", SPILLING)
def test_ipc_types_and_category_order(cli, memory):
    levels = pa.array(["low", "unused", "high"])
    codes = pa.array([2, 0] * (ROWS // 2), pa.int8())
    ordered = pa.DictionaryArray.from_arrays(codes, levels, ordered=True)
    before = zoo().append_column("level", ordered)
    options = pa.ipc.IpcWriteOptions(compression="zstd")
    with pa.ipc.new_file("in.arrow", before.schema, options=options) as writer:
        writer.write_table(before, max_chunksize=700)
    cli(f"sort in.arrow -o out.arrow -c x,category --row-group-size 500 {memory}")
    after = pa.ipc.open_file("out.arrow").read_all()
    assert_same_rows(before, after)
    assert after["level"].chunk(1).dictionary == levels
    assert json.loads(after.schema.metadata[b"hcurve"])["grid"]["curve"] == "h"
    assert pl.read_ipc("out.arrow", columns=["id", "category"]).height == ROWS

    assert "unordered" in cli("sort in.arrow -o out.parquet -c id").stderr
    assert pq.read_table("out.parquet")["level"].to_pylist() == ordered.to_pylist()


def test_duckdb_types(cli):
    duckdb.sql("""COPY (SELECT i AS id, i % 9 AS x, uuid() AS u, json_object('i', i) AS j,
        to_months(i::INT) + to_days(2) + to_seconds(3) AS span, (i / 8)::DECIMAL(4, 1) AS d4,
        (i / 8)::DECIMAL(30, 3) AS d30, 'a'::ENUM('a', 'b') AS e, TIMETZ '10:00:00+00' AS t,
        MAP {i: [i]} AS m, {'k': i}::VARIANT AS v FROM range(500) r(i)) TO 'in.parquet'""")
    cli("sort in.parquet -o out.parquet -c x,d4")
    before = duckdb.sql("FROM 'in.parquet'")
    after = duckdb.sql("SELECT * EXCLUDE hkey FROM 'out.parquet' ORDER BY id")
    assert before.types == after.types
    as_text = "COLUMNS(*)::VARCHAR"
    assert before.select(as_text).fetchall() == after.select(as_text).fetchall()


def test_polars_and_pandas_round_trips(cli):
    frame = pl.DataFrame({"x": [3, 1, 2], "s": ["c", "a", "b"], "l": [[1], [], None]})
    frame = frame.with_columns(c=pl.col("s").cast(pl.Categorical))
    frame.write_parquet("in.parquet")
    frame.write_ipc("in.arrow")
    for name, read in [("in.parquet", pl.read_parquet), ("in.arrow", pl.read_ipc)]:
        cli(f"sort {name} -o {name} -c x")
        assert read(name).drop("hkey").equals(frame.sort("x"))

    indexed = pd.DataFrame({"x": [3.0, 1.0]}, index=pd.Index(["c", "a"], name="key"))
    indexed.to_parquet("in.parquet")
    cli("sort in.parquet -o out.parquet -c x")
    assert pd.read_parquet("out.parquet")[["x"]].equals(indexed.sort_values("x"))


def test_int96_times_do_not_wrap(cli):
    times = pa.array([-50_000_000_000 * 10**6, 250_000_000_000 * 10**6], "timestamp[us]")
    table = pa.table({"t": times})
    options = {"use_deprecated_int96_timestamps": True, "store_schema": False}
    pq.write_table(table, "in.parquet", **options)
    cli("sort in.parquet -o out.parquet -c t")
    assert pq.read_table("out.parquet")["t"].combine_chunks() == times


def write_geoparquet(path, xs, crs):
    boxes = [{"xmin": x, "ymin": 1.0, "xmax": x, "ymax": 1.0} for x in xs]
    points = [struct.pack("<BIdd", 1, 1, x, 1.0) for x in xs]
    about = {
        "encoding": "WKB",
        "geometry_types": ["Point"],
        "crs": {"id": {"authority": "EPSG", "code": crs}},
        "bbox": [min(xs), 1.0, max(xs), 1.0],
        "covering": {"bbox": {side: ["bbox", side] for side in boxes[0]}},
    }
    geo = {"version": "1.1.0", "primary_column": "shape", "columns": {"shape": about}}
    columns = {"shape": points, "bbox": boxes}
    pq.write_table(pa.table(columns, metadata={"geo": json.dumps(geo)}), path)
    return geo


def test_geoparquet_metadata_holds_for_all_inputs(cli):
    geo = write_geoparquet("a.parquet", [4.0, 2.0], 3857)
    write_geoparquet("b.parquet", [9.0, 3.0], 3857)
    write_geoparquet("c.parquet", [1.0], 4326)
    cli("sort a.parquet b.parquet -o out.parquet")
    geo["columns"]["shape"]["bbox"] = [2.0, 1.0, 9.0, 1.0]
    assert json.loads(pq.read_metadata("out.parquet").metadata[b"geo"]) == geo
    cli("sort a.parquet b.parquet -o box.parquet -c bbox.xmin,bbox.ymin")
    assert pq.read_table("out.parquet").equals(pq.read_table("box.parquet"))
    assert "a different crs" in cli("sort a.parquet c.parquet", status=1).stderr


@pytest.mark.parametrize("interleaved", [False, True])
def test_native_polygons_are_keyed_by_their_centres(cli, interleaved):
    separate = pa.struct([("x", pa.float64()), ("y", pa.float64())])
    kind = pa.list_(pa.list_(pa.list_(pa.float64(), 2) if interleaved else separate))
    shapes = [[[(0, 0), (4, 0), (4, 2)]], [], [[(6, 6), (8, 8)], [(7, 7)]], None]
    field = pa.field("g", kind, metadata={"ARROW:extension:name": "geoarrow.polygon"})
    table = pa.table([pa.array(shapes, kind)], schema=pa.schema([field]))
    with pa.ipc.new_stream("in.arrows", table.schema) as writer:
        writer.write_table(table)
    cli("encode in.arrows -o keyed.arrow --scale none")
    cli("decode keyed.arrow -o out.arrow")
    out = pa.ipc.open_file("out.arrow").read_all()
    assert out["g.x"].to_pylist() == [2, None, 7, None]
    assert out["g.y"].to_pylist() == [1, None, 7, None]


def test_outside_parquet_files(cli, data):
    paths = sorted(data.glob("*.parquet"))
    assert paths
    for path in paths:
        cli("sort -o out.parquet", path)
        before, after = pq.read_table(path), pq.read_table("out.parquet")
        assert after.drop_columns("hkey").schema == before.schema
        rows = [map(repr, t.select(before.column_names).to_pylist()) for t in (before, after)]
        assert sorted(rows[0]) == sorted(rows[1])
        old, new = (duckdb.sql(f"FROM '{file}'") for file in (path, "out.parquet"))
        assert old.types == new.types[:-1]
        assert len(new.fetchall()) == before.num_rows


@pytest.mark.parametrize("command", ["sort", "encode", "inspect"])
def test_the_grid_is_saved_though_the_reader_closes_the_pipe(cli, binary, command):
    pq.write_table(zoo().select(["x", "y"]), "in.parquet")
    cli("encode in.parquet -c x,y --save-grid expected.json")
    reader, writer = os.pipe()
    os.close(reader)
    subprocess.run([binary, command, "in.parquet", "-c", "x,y", "--save-grid", "grid.json"], stdout=writer, check=True)
    os.close(writer)
    assert Path("grid.json").read_text() == Path("expected.json").read_text()
