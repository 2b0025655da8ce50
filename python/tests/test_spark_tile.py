"""`hcurve.spark.tile` on real PySpark."""

from itertools import combinations

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import hcurve
import hcurve.spark

pytestmark = pytest.mark.executors

ROWS = 30_000


@pytest.fixture(scope="module")
def df(spark):
    return spark.range(ROWS, numPartitions=3).selectExpr("id", "exp(3 * rand(1)) AS x", "rand(2) AS `y.z`")


def written(df, folder):
    df.write.parquet(str(folder / "out"))
    return [pq.read_table(path) for path in sorted((folder / "out").glob("*.parquet"))]


def test_each_file_is_a_tile_after_one_shuffle(df, tmp_path, capsys):
    tiled = hcurve.spark.tile(df, ["x", "y.z"], rows=4500)
    tiled.explain()
    assert capsys.readouterr().out.count("Exchange") == 1
    assert tiled.schema == df.schema

    files = written(tiled, tmp_path)
    assert len(files) == 7 and all(abs(len(file) / (ROWS / 7) - 1) < 0.15 for file in files)
    assert sorted(pa.concat_tables(files)["id"].to_pylist()) == list(range(ROWS))
    tiles = [np.column_stack([file["x"], file["y.z"]]) for file in files]
    assert all((first.max(0) <= second.min(0)).any() for first, second in combinations(tiles, 2))
    grid = hcurve.Grid.fit(np.concatenate(tiles))
    assert all((np.diff(grid.encode(tile).astype(np.int64)) >= 0).all() for tile in tiles)


def test_nulls_get_the_last_file_and_the_key_keeps_its_grid(df, tmp_path):
    named = df.selectExpr("if(id % 10 = 0, NULL, x) AS x", "concat('n', id % 977, repeat('é', 300)) AS name")
    tiled = hcurve.spark.tile(named, ["x", "name"], partitions=2, key_column="k", bits=40)
    *tiles, nulls = written(tiled, tmp_path)
    assert len(tiles) == 2 and len(nulls) == nulls["k"].null_count == ROWS // 10
    grid = hcurve.spark.saved_grid(tiled, "k")
    for tile in tiles:
        assert tile["k"].to_pylist() == sorted(grid.encode(tile).to_pylist())


def test_rows_with_a_null_are_tiled_by_their_other_axis(df, tmp_path):
    holed = df.selectExpr("x", "if(id % 2 = 0, NULL, `y.z`) AS y")
    files = written(hcurve.spark.tile(holed, ["x", "y"], partitions=8), tmp_path)
    assert [file["y"].null_count == len(file) for file in files] == [False] * 4 + [True] * 4
    assert all(
        max(first["x"].to_pylist()) <= min(second["x"].to_pylist()) for first, second in zip(files[4:], files[5:])
    )


def test_equal_points_and_no_rows(spark):
    grid = hcurve.Grid.fit({"x": [0, 9]})
    same = spark.range(100, numPartitions=1).selectExpr("5 AS x")
    for frame, rows in ((same, 100), (same.where("x < 0"), 0)):
        tiled = hcurve.spark.tile(frame, "x", grid=grid, partitions=4)
        assert len(tiled.collect()) == rows and tiled.rdd.getNumPartitions() <= 1


def test_mistakes_show_before_any_job(df):
    with pytest.raises(ValueError, match="rows or partitions"):
        hcurve.spark.tile(df, "x", rows=10, partitions=2)
    with pytest.raises(ValueError, match="rows must be at least 1"):
        hcurve.spark.tile(df, "x", rows=0)
    with pytest.raises(ValueError, match="already a column 'id'"):
        hcurve.spark.tile(df, "x", key_column="id")
