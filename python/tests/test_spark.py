"""`hcurve.spark` on real PySpark: two executor processes, on the loopback address only."""

import os
from decimal import Decimal
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pyspark.sql import functions

import hcurve
import hcurve.spark

pytestmark = pytest.mark.executors

ROWS = 20_000
AXES = ["x", "time", "city", "price"]


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(3)
    x = rng.lognormal(size=ROWS)
    x[::1000] = np.nan
    return pa.table(
        {
            "id": np.arange(ROWS),
            "x": pa.array(x, mask=rng.random(ROWS) < 0.002),
            "time": pa.array(1_700_000_000_000_000 + np.arange(ROWS) * 10**7, pa.timestamp("us", "UTC")),
            "city": [f"city {index}" for index in rng.integers(0, 50, ROWS)],
            "price": [Decimal(int(cents)).scaleb(-2) for cents in rng.integers(-500, 500, ROWS)],
            "a.b": [[index, None] for index in range(ROWS)],
        }
    )


@pytest.fixture(scope="module")
def df(spark, table, tmp_path_factory):
    """Its partitions hold different times, so no one of them could fit the grid."""
    folder = tmp_path_factory.mktemp("input")
    for part in range(4):
        pq.write_table(table.slice(part * ROWS // 4, ROWS // 4), folder / f"{part}.parquet")
    df = spark.read.parquet(str(folder))
    assert df.rdd.getNumPartitions() > 1
    return df


@pytest.mark.parametrize(
    ("flags", "options"),
    [("", {}), ("--bits 20 --scale rank", {"bits": 20, "scale": "rank"}), ("--curve skilling", {"curve": "skilling"})],
    ids=["bigint", "binary", "skilling"],
)
def test_files_hold_the_command_s_keys_in_disjoint_ranges(spark, df, table, cli, flags, options):
    pq.write_table(table, "in.parquet")
    cli(f"encode in.parquet -c {','.join(AXES)} -o out.parquet --save-grid grid.json {flags}")
    expected = pq.read_table("out.parquet")

    out = Path("clustered").resolve()
    hcurve.spark.cluster(df, AXES, partitions=5, **options).write.parquet(str(out))
    assert hcurve.spark.saved_grid(spark.read.parquet(str(out))).to_json() == Path("grid.json").read_text().strip()

    files = [pq.ParquetFile(path).read() for path in sorted(out.glob("*.parquet"))]
    keys = [file["hkey"].drop_null().to_pylist() for file in files]
    assert len(files) == 5 and all(own == sorted(own) for own in keys)
    assert all(before[-1] < after[0] for before, after in zip(keys, keys[1:]))
    nulls = expected["hkey"].null_count
    assert files[-1]["hkey"].to_pylist()[-nulls:] == [None] * nulls and nulls > 20

    written = pa.concat_tables(files).sort_by("id")
    assert written.column_names == expected.column_names
    for name in ("id", "city", "price", "a.b", "hkey"):
        assert written[name].to_pylist() == expected[name].to_pylist()


def test_several_executors_do_the_work(spark):
    """A Python worker's parent is the daemon of its executor."""
    parents = spark.sparkContext.parallelize(range(16), 16).map(lambda _: os.getppid()).collect()
    assert len(set(parents)) == 2 and os.getpid() not in parents


def test_the_driver_gets_a_bounded_sample(df, table, monkeypatch):
    collected, collect = [], type(df).collect
    monkeypatch.setattr(type(df), "collect", lambda self: collected.append(collect(self)) or collected[-1])
    assert hcurve.spark.fit(df.repartition(7), ["x", "id"]) == hcurve.Grid.fit(table.select(["x", "id"]))
    [[row]] = collected
    assert pa.ipc.open_stream(bytes(row.sample)).read_all().num_rows == 4096 and len(row.fit) < 1000


def test_a_given_grid_with_fields_and_expressions(spark):
    big = 2**62
    df = spark.range(50, numPartitions=2).selectExpr("id", f"struct(nullif(id, 7) + {big} as x) as p")
    grid = hcurve.Grid.fit(([big, big + 49], [0, 98]))
    first = hcurve.spark.encode(df, ["id", "id"], hcurve.Grid.fit(([0, 1], [0, 1])), key_column="k.1")
    again = hcurve.spark.cluster(first, ["p.x", functions.col("id") * 2], grid=grid, partitions=2, key_column="k.1")
    assert again.columns == ["id", "p", "k.1"] and hcurve.spark.saved_grid(again, "k.1") == grid
    ids = np.arange(50)
    expected = grid.encode((np.ma.array(ids + big, mask=ids == 7), ids * 2)).tolist()
    assert {row.id: row["k.1"] for row in again.collect()} == dict(enumerate(expected))


def test_the_keys_of_a_ranked_grid_are_replaced(df):
    grid = hcurve.Grid.fit({"id": range(ROWS)}, scale="rank")
    once = hcurve.spark.encode(df, "id", grid)
    assert hcurve.spark.encode(once, "ID", grid).columns == once.columns


def test_no_rows(df):
    assert hcurve.spark.cluster(df.where("id < 0"), AXES).collect() == []


def test_an_outlier_is_reported(spark):
    df = spark.range(3000, numPartitions=2).selectExpr("if(id = 2999, 1e30, id) as x")
    with pytest.warns(hcurve.GridWarning, match="most points share a cell"):
        hcurve.spark.fit(df, "x")


def test_a_no_data_value_is_named_and_sorted_partitions_are_no_outliers(spark):
    df = spark.range(600_000, numPartitions=2).selectExpr("id", "rand(1) AS y", "if(id = 400000, -9999, rand(2)) AS z")
    with pytest.warns(hcurve.GridWarning, match='order: "z" runs from -9999.0 [^;]*; make') as caught:
        hcurve.spark.fit(df, ["id", "y", "z"], scale="linear")
    assert [warning.filename for warning in caught if warning.category is hcurve.GridWarning] == [__file__]
    assert hcurve.spark.fit(df, ["y", "z"]) == hcurve.spark.fit(df, ["y", "z"], scale={"z": "rank"})
    assert hcurve.spark.fit(df.coalesce(1), ["id", "y"]).dims == 2


def test_one_scale_and_a_box_of_bounds(df, table):
    expected = hcurve.Grid.fit(table.select(["price", "id"]), same_scale=True)
    assert expected != hcurve.Grid.fit(table.select(["price", "id"]))
    assert hcurve.spark.fit(df, ["price", "id"], same_scale=True) == expected
    box = [table["price"].to_numpy().min(), 0, 5, ROWS - 1]
    for call in (hcurve.spark.cluster, hcurve.spark.tile):
        result = call(df, ["price", "id"], same_scale=True, bounds=box, key_column="hkey", partitions=2)
        assert hcurve.spark.saved_grid(result) == expected


def test_mistakes_show_on_the_driver(df):
    grid = hcurve.spark.fit(df, ["x", "id"], bounds=[(0, 1), (0, 9)])
    for error, message, call in [
        (ValueError, "already a column 'city'", lambda: hcurve.spark.cluster(df, ["x"], key_column="City")),
        (ValueError, "either grid or those options", lambda: hcurve.spark.cluster(df, ["x", "id"], grid=grid, bits=8)),
        (ValueError, "a grid has its own", lambda: hcurve.spark.tile(df, ["x", "id"], grid=grid, same_scale=True)),
        (ValueError, "in the order", lambda: hcurve.spark.encode(df, ["id", "x"], grid)),
        (ValueError, "in the order", lambda: hcurve.spark.encode(df, ["ID", "X"], grid)),
        (ValueError, "in the order", lambda: hcurve.spark.cluster(df, [df.id, df.x], grid=grid)),
        (ValueError, "alias", lambda: hcurve.spark.tile(df, ["x", "price"], grid=grid)),
        (ValueError, "expected 2 columns", lambda: hcurve.spark.encode(df, ["x"], grid)),
        (ValueError, "at least one axis", lambda: hcurve.spark.cluster(df, [])),
        (ValueError, "no column 'hkey' with a saved grid", lambda: hcurve.spark.saved_grid(df)),
        (TypeError, "cannot be compared with text", lambda: hcurve.spark.encode(df, ["X", df.city], grid)),
        (TypeError, "'a.b' has type array<bigint>", lambda: hcurve.spark.cluster(df, ["a.b"])),
    ]:
        with pytest.raises(error, match=message):
            call()


def test_geometry_is_not_sorted_by_its_bytes(spark):
    points = spark.range(9).selectExpr("concat(unhex('0101000000'), binary(lpad(id, 16, '?'))) AS wkb")
    for shapes in (points, points.selectExpr("st_geomfromwkb(wkb) AS wkb")):
        with pytest.raises(TypeError, match="'wkb' holds geometry"):
            hcurve.spark.cluster(shapes, "wkb")
    assert hcurve.spark.fit(points.selectExpr("substr(wkb, 2) AS id"), "id").dims == 1


def test_the_recipe(spark, run_page):
    page = run_page("spark.md")
    assert page["found"] == page["df"].where(page["box"]).count() > 0
    assert (
        page["band"]
        == page["df"].where("lon BETWEEN 10 AND 12").count()
        > page["df"].dropna().where("lon BETWEEN 10 AND 12").count()
    )
    assert spark.read.parquet(page["path"]).count() == 101_000
    assert page["stored"].schema["hkey"].metadata == {"hcurve": page["grid"].to_json()}
