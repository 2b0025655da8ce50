"""A query gives the same answer after a run as before it, or the run is refused."""

import csv
import datetime
import json
import math
import sqlite3
import struct
from pathlib import Path

import duckdb
import geopandas as gpd
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from growing import add, group_boxes, load, refused, visible

OPTIMIZE = "optimize t -c x,y --row-group-size 50 --file-rows 400"


@pytest.mark.parametrize("kind", [pa.float32(), pa.float64(), pa.struct({"f": pa.float64()})])
def test_rows_with_nan_are_found(cli, spark, kind):
    values = [math.nan if row % 100 == 0 else row / 1000 for row in range(1000)]
    column = pa.array([{"f": value} for value in values] if kind.num_fields else values, kind)
    add("in.parquet", load(0, 1000).append_column("v", column))
    cli("tile in.parquet -o out.parquet -c x,y --row-group-size 50")
    name = "v.f" if kind.num_fields else "v"
    for where in [f"{name} > 5", f"{name} = CAST('NaN' AS DOUBLE)"]:
        assert len(duckdb.sql(f"FROM 'out.parquet' WHERE {where}")) == 10
        assert spark.read.parquet(str(Path("out.parquet").resolve())).where(where).count() == 10
    footer = pq.read_metadata("out.parquet")
    assert 10 <= sum(footer.row_group(group).column(3).statistics.has_min_max for group in range(20)) < 20


@pytest.mark.parametrize("line", ["sort -o t/ --file-rows 2", "sort -o t.parquet", "encode -o t.arrow"])
def test_pandas_reads_null_keys_as_integers(cli, line):
    Path("a.csv").write_text("x,y,word\n1.1,2.3,a\n3.7,4.1,b\n2.9,3.3,c\n,1,d\n")
    cli(f"{line} a.csv -c x,y")
    output = line.split()[2]
    frame = pd.read_feather(output) if output.endswith("arrow") else pd.read_parquet(output)
    exact = (pl.read_ipc if output.endswith("arrow") else pl.read_parquet)(output)["hkey"]
    assert frame["hkey"].dtype == "Int64" and frame["hkey"].dropna().tolist() == exact.drop_nulls().to_list()
    assert frame["word"].dtype == pd.Series(["a"]).dtype


def test_bytes_that_are_wkb_are_geometry(cli):
    table = load(0, 1600)
    add(
        "t/0.parquet",
        table.append_column("g", [[struct.pack("<BIdd", 1, 1, *row[:2]) for row in zip(*table.to_pydict().values())]]),
    )
    cli("optimize t -c g --row-group-size 100")
    lows, highs = group_boxes("t", ["x", "y"])
    assert (highs - lows).prod(axis=1).sum() <= 1 and cli("optimize t -c g").stdout.startswith("rewrote 0")


def in_sqlite(path, where):
    with open(path, newline="") as file:
        names, *rows = csv.reader(file)
    database = sqlite3.connect(":memory:")
    database.execute(f"CREATE TABLE t ({', '.join(f'{name} NUMERIC' for name in names)})")
    database.executemany(f"INSERT INTO t VALUES ({', '.join('?' * len(names))})", rows)
    return database.execute(f"SELECT count(*) FROM t WHERE {where}").fetchone()[0]


@pytest.mark.parametrize("line", ["encode", "encode --key-column k", "sort --no-key", "tile"])
def test_a_condition_from_a_saved_grid_loses_no_row_in_sqlite(cli, line):
    Path("a.csv").write_text("day,y\n2024-01-01,1\n2024-01-02,2\n2024-01-03,3\n")
    cli(f"{line} a.csv -o o.csv -c day,y --save-grid g.json")
    assert in_sqlite("o.csv", cli("ranges g.json --min 2024-01-02,0 --max 2024-01-03,5").stdout) == 2


def test_times_in_a_saved_grid_need_keys_only_or_force(cli):
    Path("a.csv").write_text("at,y\n2024-01-02T08:00:00,1\n2024-01-02 09:00:00,2\n")
    cli("encode a.csv -o o.csv -c at,y --save-grid g.json")
    ranges = "ranges g.json --min 2024-01-02T08:00,0 --max 2024-01-02T09:00,5"
    assert "SQLite" in refused(cli, ranges)
    assert in_sqlite("o.csv", cli(f"{ranges} --keys-only").stdout) == 2
    assert len(duckdb.sql(f"FROM 'o.csv' WHERE {cli(f'{ranges} --force').stdout}")) == 2


def test_a_box_on_shapes_with_edges_on_the_sphere_is_refused(cli):
    about = {"encoding": "WKB", "geometry_types": [], "edges": "spherical"}
    geo = {"version": "1.1.0", "primary_column": "g", "columns": {"g": about}}
    shapes = [struct.pack("<BII4d", 1, 2, 2, -60, 60, 60, 60), struct.pack("<BIdd", 1, 1, 100, 89)]
    add("a.parquet", pa.table({"g": shapes}).replace_schema_metadata({"geo": json.dumps(geo)}))
    cli("sort a.parquet -o o.parquet")
    assert "sphere" in refused(cli, "ranges o.parquet --min -1,73 --max 1,75")
    assert "hkey" in cli("ranges o.parquet --min -1,73 --max 1,75 --centres").stdout


@pytest.mark.parametrize(
    ("tiled", "loaded"),
    [
        (pa.array(["a"]), pa.nulls(1)),
        (pa.array(["a"]), pa.array(["b"], pa.large_string())),
        (pa.array(["a"]), pa.array(["b"]).dictionary_encode()),
        (pa.array(["a"]).dictionary_encode(), pa.array(["b"])),
        (pa.array([{"a": 1, "b": "c"}]), pa.array([{"B": "d", "a": 2}])),
        (pa.array([[1]]), pa.array([[None]])),
        (pa.array([0.5]), pa.array([2])),
        (pa.array([1], pa.timestamp("ns", "UTC")), pa.array([1], pa.timestamp("us", "+00:00"))),
    ],
)
def test_a_load_gets_the_schema_of_the_tiled_files(cli, tiled, loaded):
    add("t/0.parquet", load(0, 900).append_column("v", tiled.take([0] * 900)))
    cli(OPTIMIZE)
    (schema,) = {pq.read_schema(file).remove_metadata() for file in visible("t")}
    add("t/1.parquet", load(1, 1).append_column("V", loaded).select([3, 2, 1, 0]))
    assert cli(OPTIMIZE).stdout.startswith("rewrote 1 file (1 row)")
    assert {pq.read_schema(file).remove_metadata() for file in visible("t")} == {schema}
    assert pq.read_table("t")["v"].null_count == loaded.null_count


@pytest.mark.parametrize(
    ("tiled", "loaded", "flag"),
    [
        (pa.field("v", pa.null()), pa.array(["a"]), ""),
        (pa.field("v", pa.int64(), False), pa.nulls(1, pa.int64()), ""),
        (pa.field("v", pa.int32()), pa.array([2**40]), "--union-by-name"),
        (pa.field("w", pa.int32()), pa.array([1]), "--union-by-name"),
    ],
)
def test_a_load_that_outgrows_the_schema_has_all_files_rewritten(cli, tiled, loaded, flag):
    add("t/0.parquet", load(0, 900).append_column(tiled, pa.array([None if tiled.nullable else 1] * 900, tiled.type)))
    cli(OPTIMIZE)
    add("t/1.parquet", load(1, 1).append_column("v", loaded))
    if flag:
        assert flag in refused(cli, OPTIMIZE)
    assert "(901 rows)" in cli(f"{OPTIMIZE} {flag}").stdout
    assert len({pq.read_schema(file).remove_metadata() for file in visible("t")}) == 1
    assert pq.read_table("t").sort_by("id")["v"][-1:].to_pylist() == loaded.to_pylist()


def test_a_load_gets_the_times_of_the_tiled_files(cli):
    def timed(number, rows):
        return load(number, rows).append_column("at", [[datetime.datetime(2024, 1, 1 + number)] * rows])

    add("t/0.parquet", timed(0, 900), use_deprecated_int96_timestamps=True)
    cli(OPTIMIZE)
    add("t/1.parquet", timed(1, 1))
    assert cli(OPTIMIZE).stdout.startswith("rewrote 1 file (1 row)")
    assert {pq.read_metadata(file).schema.column(3).physical_type for file in visible("t")} == {"INT96"}
    assert pl.read_parquet("t")["at"].max() == datetime.datetime(2024, 1, 2)


def test_a_load_without_the_covering_of_the_tiled_files_needs_force(cli):
    def write(path, points):
        gpd.GeoDataFrame(geometry=gpd.points_from_xy(points["x"], points["y"])).to_parquet(path)

    write("in.parquet", load(0))
    cli("tile in.parquet -o t/")
    write("t/1.parquet", load(1))
    assert "bbox" in refused(cli, "optimize t -c geometry")
    cli("tile t -o t/ --no-bbox")
    assert len(gpd.read_parquet("t", bbox=(0, 0, 1, 1))) == 600


def test_a_new_partition_gets_the_schema_of_the_others(cli):
    def write(path, number, **more):
        points = load(number)
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        gpd.GeoDataFrame(more, range(300), geometry=gpd.points_from_xy(points["x"], points["y"])).to_parquet(path)

    write("in/k=a/0.parquet", 0, v=0.5)
    cli("tile in -o t/ --partition-by k")
    write("t/k=b/0.parquet", 1, v="text")
    assert "does not match" in refused(cli, "optimize t -c geometry")
    write("t/k=b/0.parquet", 1, v=1)
    assert "bbox" in refused(cli, "optimize t -c geometry")
    cli("optimize t -c geometry --force")
    assert len({pq.read_schema(file).remove_metadata() for file in visible("t")}) == 1
    assert len(gpd.read_parquet("t", bbox=(0, 0, 1, 1))) == 600

    cli("tile in/k=a -o in/k=a/")
    assert "bbox" not in pq.read_schema("in/k=a/part-00000.parquet").names


def test_a_new_partition_takes_no_metadata_from_the_others(cli):
    for number in range(2):
        add(f"t/k={number}/0.parquet", load(number).replace_schema_metadata({"owner": str(number)}))
        cli(OPTIMIZE)
    assert [pq.read_metadata(file).metadata[b"owner"] for file in visible("t")] == [b"0", b"1"]


def test_a_partition_column_is_not_filled_with_nulls(cli):
    add("t/k=a/0.parquet", load(0))
    add("t/k=a/1.parquet", load(1).append_column("k", [["a"] * 300]))
    assert "from its folder's name" in refused(cli, f"{OPTIMIZE} --union-by-name")


def test_the_first_file_of_a_folder_keeps_its_columns(cli):
    add("t/2024-01-01.parquet", load(0))
    pd.DataFrame().to_parquet("t/2024-01-02.parquet")
    add("t/2024-01-03.parquet", load(1).drop_columns("x"))
    assert "2024-01-03.parquet lacks" in refused(cli, OPTIMIZE)
    Path("t/2024-01-03.parquet").unlink()
    cli(OPTIMIZE)
    assert pd.read_parquet("t").shape == (300, 3)


def test_a_tree_whose_values_have_leading_zeros_can_grow(cli):
    add("t/month=01/0.parquet", load(0))
    add("new.parquet", load(1).append_column("month", [["02"] * 300]))
    cli("tile new.parquet -o t/ -c x,y --append")
    assert [file.parent.name for file in visible("t")] == ["month=01", "month=02"]
