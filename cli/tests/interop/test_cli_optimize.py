"""`hcurve optimize`: which files it takes, and that the folder's readers see nothing but a new order."""

import datetime
import json
import math
import os
import shutil
from decimal import Decimal
from pathlib import Path

import duckdb
import geopandas as gpd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest

from growing import add, group_boxes, ids_in, ids_of, leftovers, load, refused, snapshot, visible

OPTIMIZE = "optimize t -c x,y --row-group-size 50 --file-rows 800"
unix_only = pytest.mark.skipif(os.name != "posix", reason="needs links and modes")


def by_the_rule(tiled, new, file_rows):
    """The paths among `tiled` that the rule takes, from the rows themselves."""

    def points(table):
        return np.column_stack([table["x"], table["y"]])

    left, taken = {path: points(pq.read_table(path)) for path in tiled}, points(new)
    while True:

        def weight(own, taken=taken):
            return (
                len(taken)
                if min(math.ceil(len(own) / 50) * 50, 1.25 * len(own)) < file_rows / 2
                else ((taken >= own.min(0)) & (taken <= own.max(0))).all(1).sum()
            )

        outweighed = [path for path, own in left.items() if len(own) <= 2 * weight(own)]
        if not outweighed:
            return set(tiled) - set(left)
        taken = np.concatenate([taken, *map(left.pop, outweighed)])


@pytest.mark.parametrize("kind", ["everywhere", "regional"])
def test_it_takes_the_files_that_the_rule_names(cli, kind):
    loads, random, spared = [], np.random.default_rng(1), 0
    for number in range(24):
        low = 0 if kind == "everywhere" else random.uniform(0, 3)
        tiled = visible("t")
        loads.append(add(f"t/{number}.parquet", load(number, int(random.integers(50, 500)), low, low + 1)))
        expected = by_the_rule(tiled, loads[-1], 800)
        cli(OPTIMIZE)
        assert set(tiled) - set(visible("t")) == expected
        assert ids_in("t") == ids_of(*loads) and not leftovers("t")
        spared += len(tiled) - len(expected)
    assert spared > 24


def test_it_says_what_it_did_and_with_nothing_new_touches_nothing(cli):
    add("t/a.parquet", load(0, 700))
    assert cli(OPTIMIZE).stdout == "rewrote 1 file (700 rows) as 1 file, and left 0 files (0 rows)\n"
    add("t/b.parquet", load(1, 60))
    add("t/c.parquet", load(2, 40))
    before = snapshot(".")
    assert cli(f"{OPTIMIZE} --dry-run").stdout == "would rewrite 2 files (100 rows), and leave 1 file (700 rows)\n"
    assert snapshot(".") == before
    quiet = cli(f"{OPTIMIZE} -q")
    assert quiet.stdout == quiet.stderr == ""

    add("t/empty.parquet", load(3, 0))
    before = snapshot(".")
    for columns in ["x,y", "Y,X"]:
        assert cli(f"optimize t -c {columns}").stdout == "rewrote 0 files (0 rows), and left 3 files (800 rows)\n"
    assert snapshot(".") == before
    assert cli("optimize t -c x,id").stdout.startswith("rewrote 3 files (800 rows)")


def test_the_files_of_tile_count_as_tiled_but_not_their_copies(cli):
    add("in.parquet", load(0))
    cli("tile in.parquet -o t/ -c x,y")
    assert cli(OPTIMIZE).stdout.startswith("rewrote 0 files")
    pq.write_table(pq.read_table("t/part-00000.parquet").sort_by("id"), "t/part-00000.parquet")
    assert b"hcurve.layout" in pq.read_schema("t/part-00000.parquet").metadata
    assert cli(OPTIMIZE).stdout.startswith("rewrote 1 file")


@pytest.mark.parametrize("scale", ["rank", "linear"])
def test_a_day_of_a_long_table_is_not_cut_along_time(cli, scale):
    def days(number, first, count, rows):
        return load(number, rows).append_column("time", [np.random.default_rng(9).uniform(first, first + count, rows)])

    optimize = f"optimize t -c x,y,time --row-group-size 50 --scale {scale}"
    add("t/0.parquet", days(0, 0, 100, 40_000))
    cli(optimize)
    (old,) = visible("t")
    add("t/1.parquet", days(1, 100, 1, 800))
    cli(optimize)
    old.unlink()
    lows, highs = group_boxes("t", ["x", "y", "time"])
    assert len(lows) == 16 and (highs - lows)[:, 2].min() > 0.8 and (highs - lows)[:, :2].mean() < 0.3


def test_no_column_starves(cli):
    random = np.random.default_rng(2)
    table = load(0, 20_000).append_column("tail", [random.pareto(0.8, 20_000)])
    add("t/a.parquet", table)
    os.mkdir("sorted")
    hilbert = "--curve hilbert --scale rank --row-group-tolerance 0"
    cli(f"sort t -o sorted/a.parquet -c x,y,tail --row-group-size 100 {hilbert}")
    cli("optimize t -c x,y,tail --row-group-size 100")
    for name in ["x", "y", "tail"]:
        ends = np.quantile(table[name], np.linspace(0, 1, 51))
        reads = [
            ((low <= ends[1:]) & (high >= ends[:-1])).sum()
            for low, high in (group_boxes(f, [name]) for f in ["t", "sorted"])
        ]
        assert reads[0] <= 1.5 * reads[1], name


def test_partitions_keep_their_spelling_and_other_files_stay(cli):
    folders = ["t/k=007/d=a%2Fb", "t/k=7/d=__HIVE_DEFAULT_PARTITION__", "t/k=7/d=é x", "t/k=7/d=é x/deeper", "t"]
    others = {"t/README.md": b"words", "t/_SUCCESS": b"", "t/k=7/notes.csv": b"x,y\n1,2\n", "t/_temporary/0/p": b"PAR1"}
    add("t/whole.parquet.tmp", load(90))
    add("t/lookup.parquet", pa.table({"id": [-1]}))
    others["t/k=7/d=é x/half.parquet"] = Path("t/lookup.parquet").read_bytes()[:-9]
    for name, content in others.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content)
    others.update({name: Path(name).read_bytes() for name in ["t/whole.parquet.tmp", "t/lookup.parquet"]})

    loads = {folder: [] for folder in folders}
    for turn in range(2):
        for number, folder in enumerate(folders):
            loads[folder].append(add(f"{folder}/{turn}.parquet", load(10 * turn + number)))
        notes = cli(OPTIMIZE).stderr
        assert "half.parquet alone, since it is still being written" in notes and "lookup.parquet" in notes
        for folder in folders:
            (file,) = Path(folder).glob("hcurve-*")
            table = pq.ParquetFile(file).read()
            assert table.column_names == ["x", "y", "id"] and ids_of(table) == ids_of(*loads[folder])
    assert {name: Path(name).read_bytes() for name in others} == others


def test_files_of_each_extension_keep_to_themselves(cli):
    for number, name in enumerate(["a.parquet", "b.parquet", "c.parq", "000000_0"]):
        add(f"t/{name}", load(number))
    assert cli(OPTIMIZE).stdout.startswith("rewrote 4 files (1200 rows) as 3 files")
    found = {file.suffix: ids_of(pq.read_table(file)) for file in Path("t").iterdir()}
    assert found == {".parquet": ids_of(load(0), load(1)), ".parq": ids_of(load(2)), "": ids_of(load(3))}
    assert cli(OPTIMIZE).stdout.startswith("rewrote 0 files (0 rows), and left 3 files")


@unix_only
def test_links_and_modes(cli):
    add("t/a.parquet", load(0))
    add("t/b.parquet", load(1))
    add("elsewhere/c.parquet", load(2))
    os.chmod("t/a.parquet", 0o640)
    os.mkdir("t/links")
    os.symlink("../b.parquet", "t/links/latest.parquet")
    os.symlink("../elsewhere", "t/day=1")
    os.symlink("../t", "elsewhere/back")
    assert cli(OPTIMIZE).stdout.startswith("rewrote 1 file (300 rows)")
    assert [file.stat().st_mode & 0o777 for file in Path("t").glob("hcurve-*")] == [0o640]
    assert pq.read_table("t/links/latest.parquet") == load(1) and pq.read_table("elsewhere/c.parquet") == load(2)


def test_a_list_of_the_files_is_refused_and_their_checksums_go(cli):
    add("t/k=1/a.parquet", load(0))
    for name in ["t/_metadata", "t/_common_metadata"]:
        pq.write_metadata(load(0).schema, name)
    Path("t/k=1/.a.parquet.crc").write_bytes(b"crc\0....")
    for line in ["optimize t/k=1", "optimize t", "tile t/k=1 -o t/k=1/", "tile t/k=1 -o t/k=1/a.parquet"]:
        assert "_metadata lists" in refused(cli, f"{line} -c x,y")
    os.remove("t/_metadata")
    cli("optimize t/k=1 -c x,y")
    assert leftovers("t") == [Path("t/_common_metadata")]


def mixed_frame(number):
    frame = load(number).to_pandas()
    frame["word"] = [None if id % 7 == 0 else f"w{id % 5}" for id in frame["id"]]
    frame["kind"] = pd.Categorical(np.where(frame["x"] < 0.5, "low", "high"))
    frame["at"] = pd.Timestamp("2024-01-01 00:00:00.000001") + pd.to_timedelta(frame["id"], "s")
    frame["day"] = [datetime.date(2024, 1, 1 + id % 28) for id in frame["id"]]
    frame["price"] = [Decimal(f"{1 + id % 9}.25") for id in frame["id"]]
    frame["tags"] = [[id, id + 1] for id in frame["id"]]
    # As a slice of a longer frame has it.
    frame.index = pd.RangeIndex(1000 * number, 1000 * number + len(frame))
    return frame


def with_zone_and_date64(frame):
    table = pa.table(frame.assign(at=frame["at"].dt.as_unit("ns").dt.tz_localize("America/New_York")))
    return table.append_column("date64", table["day"].cast(pa.date64()))


def writers(spark):
    def by_spark(frame, folder):
        frame.astype({"kind": str, "at": "datetime64[us]"}).to_parquet("for-spark.parquet")
        rows = spark.read.parquet(os.path.abspath("for-spark.parquet")).selectExpr("* except (at)", "timestamp(at) at")
        rows.write.mode("append").parquet(os.path.abspath(folder))

    def name(frame, folder):
        return f"{folder}/{frame['id'].iloc[0]}.parquet"

    return {
        "pandas": lambda frame, folder: frame.to_parquet(name(frame, folder)),
        "int96": lambda frame, folder: frame.to_parquet(name(frame, folder), use_deprecated_int96_timestamps=True),
        "coerced": lambda frame, folder: pq.write_table(
            with_zone_and_date64(frame), name(frame, folder), coerce_timestamps="us"
        ),
        "polars": lambda frame, folder: pl.from_pandas(frame).write_parquet(name(frame, folder)),
        "duckdb": lambda frame, folder: duckdb.from_df(frame.astype({"kind": object})).write_parquet(
            name(frame, folder)
        ),
        "spark": by_spark,
    }


def readings(spark, folder):
    """The types and the rows that each reader finds."""
    pattern = f"{folder}/*/*.parquet"
    by_arrow, by_polars = pq.read_table(folder), pl.read_parquet(pattern, hive_partitioning=True).sort("id")
    by_duckdb, by_spark = duckdb.sql(f"FROM '{pattern}' ORDER BY id"), spark.read.parquet(os.path.abspath(folder))
    by_pandas = pd.read_parquet(folder).sort_values("id").reset_index(drop=True)
    return {
        "pyarrow": (by_arrow.schema.types, by_arrow.sort_by("id").to_pylist()),
        "pandas": (list(map(str, by_pandas.dtypes)), by_pandas.to_csv()),
        "polars": (by_polars.schema, by_polars.rows()),
        "duckdb": (by_duckdb.types, by_duckdb.fetchall()),
        "spark": (by_spark.schema, by_spark.orderBy("id").collect()),
    }


@pytest.mark.parametrize("writer", ["pandas", "int96", "coerced", "polars", "duckdb", "spark"])
def test_every_reader_takes_new_files_beside_old_ones(cli, spark, writer):
    write = writers(spark)[writer]
    for number in range(3):
        os.makedirs(f"before/k={number}")
        write(mixed_frame(number), f"before/k={number}")
    shutil.copytree("before", "t")
    # Readers take their types from the first file, so one of ours has to come both before and after an old one.
    expected = readings(spark, "before")
    for partition in [1, 0]:
        cli(f"optimize t/k={partition} -c x,y --row-group-size 50")
        for reader, found in readings(spark, "t").items():
            assert found == expected[reader], reader


def test_a_pandas_index_is_kept_or_refused(cli):
    os.mkdir("t")
    frame = load(0).to_pandas()
    frame.index = pd.RangeIndex(5, 305, name="serial")
    frame.to_parquet("t/a.parquet")
    assert "to_parquet(index=True)" in cli(OPTIMIZE, status=1).stderr
    frame.to_parquet("t/a.parquet", index=True)
    cli(OPTIMIZE)
    pd.testing.assert_frame_equal(pd.read_parquet("t").sort_index(), frame, check_index_type=False)


def test_keys_are_copied_and_still_serve_queries(cli):
    os.mkdir("t")
    for number in range(3):
        add("in.parquet", load(number, 900 if number == 0 else 100))
        cli(f"sort in.parquet -o {number}.parquet -c x,y --bounds 0..1,0..1")
        shutil.copy(f"{number}.parquet", "t")
        if number < 2:
            cli(OPTIMIZE)
    expected = pa.concat_tables(pq.read_table(f"{number}.parquet") for number in range(3)).sort_by("id")
    assert pq.read_table("t").sort_by("id") == expected
    for file in Path("t").glob("hcurve-*"):
        assert json.loads(pq.read_schema(file).metadata[b"hcurve"])["sorted"] is False
    predicate = cli("ranges --grid t --min 0.2,0.2 --max 0.4,0.4").stdout
    counts = [
        f"FROM 't/*.parquet' WHERE {where}" for where in (predicate, "x BETWEEN 0.2 AND 0.4 AND y BETWEEN 0.2 AND 0.4")
    ]
    assert "hkey" in predicate and len(duckdb.sql(counts[0])) == len(duckdb.sql(counts[1])) > 0


@pytest.mark.parametrize("form", ["wkb", "wkt", "bbox"])
def test_geometry(cli, form):
    os.mkdir("t")
    optimize = "optimize t -c geometry --row-group-size 50 --file-rows 400" + " --add-bbox" * (form == "bbox")
    for number, rows in enumerate([800, 100]):
        points = load(number, rows)
        frame = gpd.GeoDataFrame({"id": points["id"]}, geometry=gpd.points_from_xy(points["x"], points["y"]), crs=4326)
        (frame.to_wkt() if form == "wkt" else frame).to_parquet(f"t/{number}.parquet")
        done = cli(optimize)
        assert done.stdout.startswith(f"rewrote 1 file ({rows} rows)")
        assert ("no bbox column" in done.stderr) == (form != "bbox")
    assert cli(optimize).stdout.startswith("rewrote 0 files")
    assert {tuple(pq.read_schema(file).names) for file in visible("t")} == {
        ("id", "geometry", "bbox")[: 2 + (form == "bbox")]
    }
    if form == "wkb":
        assert "(900 rows)" in cli(f"{optimize} --add-bbox").stdout.partition("left")[0]
    if form != "wkt":
        everything = gpd.read_parquet("t")
        assert len(gpd.read_parquet("t", bbox=(0, 0, 0.3, 0.3))) == len(everything.cx[0:0.3, 0:0.3]) > 0


def test_axes_of_other_types_with_nulls(cli):
    loads = []
    for number, rows in enumerate([900, 500, 100, 100]):
        ids = load(number, rows)["id"].to_numpy()
        word = pa.array([f"w{id % 97}" for id in ids], pa.string(), mask=(ids % 9 == 0) | (number == 2))
        table = pa.table(
            {"id": ids, "word": word, "at": pa.array(ids % 1009, pa.timestamp("ms")), "s": [{"z": 1.5}] * rows}
        )
        loads.append(add(f"t/{number}.parquet", table))
        cli("optimize t -c word,at,s.z --row-group-size 50 --file-rows 400")
        assert pq.read_table("t").sort_by("id") == pa.concat_tables(loads)
    assert ds.dataset("t").count_rows(ds.field("word").is_null()) == sum(table["word"].null_count for table in loads)


def test_files_that_differ_need_union_by_name(cli):
    add("t/a.parquet", load(0))
    add("t/b.parquet", load(1).append_column("more", [[1] * 300]))
    before = visible("t")
    assert "--union-by-name" in cli(OPTIMIZE, status=1).stderr
    assert visible("t") == before and not leftovers("t")
    cli(f"{OPTIMIZE} --union-by-name")
    assert pq.read_table("t")["more"].null_count == 300


@pytest.mark.parametrize(
    ("extra", "line", "cause"),
    [
        ("t/_delta_log/0.json", OPTIMIZE, "hcurve.optimize"),
        ("t/_delta_log/0.json", "optimize t/k=1 -c x,y", "hcurve.optimize"),
        ("t/z/_delta_log/0.json", OPTIMIZE, "Delta Lake"),
        ("t/metadata/v1.metadata.json", OPTIMIZE, "Iceberg"),
        ("t/_spark_metadata/0", OPTIMIZE, "Spark's file sink"),
        ("t/k=1/ducklake-0.parquet", OPTIMIZE, "DuckLake"),
        ("t/k=1/part-00000-3f9c_00001.c000.snappy.parquet", OPTIMIZE, "bucketed"),
        (None, "optimize t -c x,z", 'no column "z"'),
        (None, "optimize t -c x,z --union-by-name", 'no column "z"'),
        (None, "optimize t -c x,k", "partition column"),
        (None, "optimize t/k=1/a.parquet -c x,y", "not a folder"),
        (None, "optimize missing -c x,y", "missing"),
    ],
)
def test_refusals_touch_nothing(cli, extra, line, cause):
    add("t/k=1/a.parquet", load(0))
    if extra:
        Path(extra).parent.mkdir(parents=True, exist_ok=True)
        Path(extra).touch()
    before = snapshot(".")
    assert cause in cli(line, status=1).stderr
    assert snapshot(".") == before


def test_a_tree_of_tile_keeps_the_types_of_its_partitions(cli):
    add("in.parquet", load(0).append_column("zip", [["7", "8"] * 150]))
    cli("tile in.parquet -o t/ -c x,y --partition-by zip")
    add("t/zip=7/more.parquet", load(1))
    assert cli(OPTIMIZE).stdout == "rewrote 2 files (450 rows) as 1 file, and left 1 file (150 rows)\n"
    cli("tile t/zip=7 -o all.parquet")
    assert pq.read_table("all.parquet")["zip"].to_pylist() == ["7"] * 450


def test_one_small_load_does_not_set_off_the_half_full_files_of_a_large_one(cli):
    add("t/a.parquet", load(0, 96 * 50 - 40))
    optimize = "optimize t -c x,y --row-group-size 50 --file-rows 100"
    cli(optimize)
    assert sum(pq.read_metadata(file).num_rows < 50 for file in visible("t")) > 1
    add("t/b.parquet", load(1, 60))
    assert cli(optimize).stdout.startswith("rewrote 1 file (60 rows)")


def test_a_partition_that_is_refused_leaves_all_as_they_are(cli):
    for number in range(3):
        add(f"t/k={number}/a.parquet", load(number))
    add("t/k=1/b.parquet", load(5).append_column("more", [[1] * 300]))
    for line in [f"{OPTIMIZE} --dry-run", OPTIMIZE]:
        assert "k=1/b.parquet" in refused(cli, line).replace(os.sep, "/")


def test_categories_that_outgrow_their_codes_are_refused(cli):
    for number in range(2):
        words = pd.Categorical([f"{number} {row % 100}" for row in range(300)])
        add(f"t/{number}.parquet", pa.table(load(number).to_pandas().assign(word=words)))
    assert "more categories in column" in cli(OPTIMIZE, status=1).stderr
    cli(f"{OPTIMIZE} --union-by-name")
    assert pd.read_parquet("t")["word"].nunique() == 200


def test_a_pandas_index_may_have_a_partition_column(cli):
    load(0).to_pandas().assign(k=["a", "b"] * 150).set_index(["k", "id"]).to_parquet("t", partition_cols=["k"])
    expected = pd.read_parquet("t").sort_index()
    cli(OPTIMIZE)
    pd.testing.assert_frame_equal(pd.read_parquet("t").sort_index(), expected)


def test_tile_keeps_the_zone_of_times_that_were_stored_in_another_unit(cli):
    add("in.parquet", with_zone_and_date64(mixed_frame(0)), coerce_timestamps="us")
    cli("tile in.parquet -o out.parquet -c x,y")
    assert pq.read_schema("out.parquet").field("at").type == pa.timestamp("us", "America/New_York")


def test_a_load_gets_the_covering_that_the_tiled_files_have(cli):
    def write(path, points):
        shapes = gpd.points_from_xy(points["x"], points["y"])
        gpd.GeoDataFrame({"other": gpd.GeoSeries(shapes)}, geometry=shapes).to_parquet(path)

    write("in.parquet", load(0, 900))
    cli("tile in.parquet -o t/ -c geometry,other")
    write("t/load.parquet", load(1, 100))
    assert cli("optimize t -c geometry,other --force").stdout.startswith("rewrote 1 file (100 rows)")
    assert len(gpd.read_parquet("t", bbox=(0, 0, 1, 1))) == 1000
    assert cli("optimize t -c geometry,other --add-bbox").stdout.startswith("rewrote 0 files")


def test_a_leaf_that_outgrows_a_file_leaves_no_small_one(cli):
    """Equal points make one leaf of six tiles, as a sample that is too small for all tiles does."""
    add("t/a.parquet", pa.table({"x": [1.0] * 300, "y": [2.0] * 300}))
    cli("optimize t -c x,y --row-group-size 50 --file-rows 200")
    assert [pq.read_metadata(file).num_rows for file in visible("t")] == [150, 150]
