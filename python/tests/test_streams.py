"""`Grid.fit` reads an iterator or an Arrow stream a batch at a time."""

import subprocess
import sys
from pathlib import Path

import duckdb
import geopandas as gpd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import hcurve
from hcurve import Grid

OPTIONS = [{}, {"scale": "rank", "bits": 12}, {"same_scale": True}, {"bounds": [(-9, 9), None], "curve": "z"}]


@pytest.fixture
def short_batches(monkeypatch):
    monkeypatch.setattr("hcurve._arrow._BATCH_ROWS", 3000)


@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize("container", [dict, pa.table, pd.DataFrame, pl.DataFrame, lambda own: np.c_[(*own.values(),)]])
def test_an_iterator_gives_the_grid_of_the_whole(rng, container, options):
    columns = {"x": np.sort(rng.normal(size=20_000)), "y": rng.random(20_000)}
    columns["y"][::7] = np.nan
    ends = [0, 0, 1, 5000, 5000, 19_999, 20_000]
    batches = (container({name: own[a:b] for name, own in columns.items()}) for a, b in zip(ends, ends[1:]))
    assert Grid.fit(batches, **options) == Grid.fit(container(columns), **options)


@pytest.mark.parametrize("options", OPTIONS)
@pytest.mark.parametrize("rows", [0, 2999, 3000, 6000, 20_000])
def test_an_arrow_stream_gives_the_grid_of_the_whole(short_batches, rng, rows, options):
    table = pa.table({"x": np.sort(rng.normal(size=rows)), "city": pa.array(rng.integers(0, 999, rows)).cast("string")})
    for stream in (table.to_reader(max_chunksize=500), duckdb.from_arrow(table)):
        assert Grid.fit(stream, **options) == Grid.fit(table, **options)


def test_later_batches_are_read_as_the_first(rng):
    x, y = rng.random((2, 100))
    assert Grid.fit(iter([{"x": x[:50], "y": y[:50]}, {"Y": y[50:], "x": x[50:]}])) == Grid.fit({"x": x, "y": y})
    shapes = pa.array(gpd.GeoSeries.from_xy(x, y).to_wkb())
    assert Grid.fit(iter([shapes[:9], pa.nulls(3, pa.binary()), shapes[9:]])) == Grid.fit(shapes)


def test_a_batch_may_reuse_the_memory_of_the_last(rng):
    points, buffer = rng.normal(size=(5, 100, 2)), np.empty((100, 2))
    batches = (np.copyto(buffer, batch) or buffer for batch in points)
    assert Grid.fit(batches, scale="rank") == Grid.fit(points.reshape(-1, 2), scale="rank")


@pytest.mark.parametrize("rows", [20_000, 300_000])
def test_an_outlier_in_a_late_batch_gets_rank_scaling(rng, rows):
    points = rng.random((rows, 2))
    points[-5, 1] = -9999
    grid = Grid.fit(iter(np.split(points, 10)), bits=4)
    cells = hcurve.decode(grid.encode(points), dims=2, bits=4)
    assert np.allclose(np.bincount(cells[:, 1]), rows / 16, rtol=0.2)
    assert rows > 20_000 or grid == Grid.fit(points, bits=4)
    with pytest.warns(hcurve.GridWarning, match="axis 1 runs from -9999.0"):
        Grid.fit(iter(np.split(points, 10)), scale="linear")


def test_errors():
    def failing():
        yield np.zeros((2, 2))
        raise OSError("the disk is gone")

    for error, message, batches in [
        (OSError, "the disk is gone", failing()),
        (ValueError, "no rows", iter([np.zeros((0, 2))])),
        (ValueError, "but got 3", iter([np.zeros((2, 2)), np.zeros((2, 3))])),
        (ValueError, "no column 'y'", iter([{"x": [1], "y": [1]}, {"x": [1], "z": [1]}])),
        (ValueError, r"not an array of shape \(2,\)", iter(np.zeros((5, 2)))),
    ]:
        with pytest.raises(error, match=message):
            Grid.fit(batches)


PEAK = """
import re, numpy as np, pyarrow as pa, hcurve
def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024
def batches():
    return (pa.record_batch({{"x": np.full(250_000, float(n)), "y": np.full(250_000, -n)}}) for n in range(100))
schema = next(batches()).schema
before = peak()
assert hcurve.Grid.fit({source}, scale="linear") == hcurve.Grid.fit({{"x": [0.0, 99.0], "y": [0, -99]}})
print(peak() - before)
"""


@pytest.mark.skipif(not Path("/proc/self/status").exists(), reason="reads the peak of memory from /proc")
@pytest.mark.parametrize("source", ["batches()", "pa.RecordBatchReader.from_batches(schema, batches())"])
def test_the_peak_of_memory_is_that_of_a_few_batches(source):
    """The rows take 400 MB."""
    done = subprocess.run([sys.executable, "-c", PEAK.format(source=source)], capture_output=True, text=True)
    assert done.returncode == 0 and float(done.stdout) < 100, done.stdout + done.stderr
