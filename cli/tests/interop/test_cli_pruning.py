"""On sorted output, each reader skips every row group whose box misses a query, and finds every row."""

import re
import subprocess
from functools import partial

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
import pytest

import readers
from readers import Reading

CHICAGO = {"longitude": (-88.0, -87.0), "latitude": (41.5, 42.5)}


@pytest.fixture(params=["pyarrow", "duckdb", "polars", "datafusion", "spark", "geopandas"])
def reader(request):
    if request.param == "spark":
        return partial(readers.by_spark, spark=request.getfixturevalue("spark"))
    return getattr(readers, f"by_{request.param}")


@pytest.fixture
def sort(cli, reader):
    """Sorts a CSV or Parquet file into out.parquet; for GeoPandas, as points with a covering."""

    def run(source, x, y, rows):
        if reader is readers.by_geopandas:
            frame = (pd.read_csv if str(source).endswith(".csv") else pd.read_parquet)(source)
            points = gpd.GeoDataFrame(frame, geometry=gpd.points_from_xy(frame[x], frame[y]))
            points.to_parquet("points.parquet", write_covering_bbox=True)
            cli(f"sort points.parquet -o out.parquet --row-group-size {rows}")
        else:
            cli(f"sort -o out.parquet -c {x},{y} --row-group-size {rows}", source)

    return run


def least_work(path, box):
    """What a reader has to read that knows the true box of each group."""
    file, found, groups, rows = pq.ParquetFile(path), 0, 0, 0
    for group in range(file.num_row_groups):
        values = file.read_row_group(group, columns=list(box)).to_pandas()
        found += np.all([values[name].between(*ends) for name, ends in box.items()], axis=0).sum()
        if all(values[name].min() <= high and low <= values[name].max() for name, (low, high) in box.items()):
            groups, rows = groups + 1, rows + len(values)
    return Reading(found, groups, rows)


def assert_prunes(reader, box):
    least, reading = least_work("out.parquet", box), reader("out.parquet", box)
    assert reading.found == least.found > 0
    assert reading.groups == least.groups if reading.rows is None else reading.rows == least.rows
    return least.groups


def test_one_group_of_four(reader, sort):
    pd.DataFrame([(x + 0.5, y + 0.5) for y in range(8) for x in range(8)], columns=["x", "y"]).to_csv("in.csv")
    sort("in.csv", "x", "y", 16)
    assert assert_prunes(reader, {"x": (0.0, 1.0), "y": (0.0, 1.0)}) == 1


def test_the_readme_s_places(reader, sort, root):
    sort(root / "examples/data/places.csv", "lon", "lat", 250)
    assert assert_prunes(reader, {"lon": (12.0, 13.0), "lat": (47.0, 48.0)}) <= 4


def test_a_box_around_zero_in_a_file_with_nans(reader, sort):
    """The rows with a NaN come last, and the groups that hold them may have to be read."""
    random = np.random.default_rng(5)
    x, y = random.normal(size=(2, 8000)).round(2)
    x[::16] = np.nan
    pq.write_table(pa.table({"x": x, "y": y}), "in.parquet")
    sort("in.parquet", "x", "y", 250)
    box = {"x": (0.0, 0.1), "y": (-0.1, 0.0)}
    least, reading = least_work("out.parquet", box), reader("out.parquet", box)
    assert reading.found == least.found > 0
    assert reading.groups <= least.groups + 3 if reading.rows is None else reading.rows <= least.rows + 3 * 250 * 1.25


def test_zipcodes(reader, sort, data):
    sort(data / "zipcodes.csv", "longitude", "latitude", 1000)
    assert pq.read_metadata("out.parquet").num_row_groups == 42
    assert assert_prunes(reader, CHICAGO) <= 8


@pytest.mark.parametrize("name", ["places", "zipcodes"])
def test_old_polars_prunes_by_the_keys(cli, old_polars, root, request, name):
    """It does not use the statistics of floats, even in its own files."""
    if name == "places":
        source, rows, box = root / "examples/data/places.csv", 250, {"lon": (12.0, 13.0), "lat": (47.0, 48.0)}
    else:
        source, rows, box = request.getfixturevalue("data") / "zipcodes.csv", 1000, CHICAGO
    cli(f"sort -o out.parquet -c {','.join(box)} --row-group-size {rows}", source)
    low, high = (",".join(map(str, corner)) for corner in zip(*box.values()))
    predicate = cli(f"ranges out.parquet --min={low} --max={high} --keys-only").stdout
    keys = [list(map(int, ends)) for ends in re.findall(r"BETWEEN (\d+) AND (\d+)", predicate)]
    least, reading = least_work("out.parquet", box), readers.by_polars("out.parquet", box, keys, old_polars)
    assert reading.found == least.found and 0 < reading.groups <= least.groups


def test_inspect_agrees_with_a_reader(cli, binary, data):
    """Both take boxes of 2% of each axis around rows, though not the same rows."""
    cli("sort -o out.parquet -c longitude,latitude --row-group-size 1000", data / "zipcodes.csv")
    report = subprocess.check_output([binary, "inspect", "out.parquet", "--box-size", "0.02"], text=True)
    (by_inspect,) = [float(line.split()[2]) for line in report.splitlines() if line.startswith("present")]

    points = pd.read_parquet("out.parquet", columns=["longitude", "latitude"])
    reach = (points.max() - points.min()) * 0.01
    (file,) = ds.dataset("out.parquet").get_fragments()
    boxes = [
        {name: (centre - reach[name], centre + reach[name]) for name, centre in point.items()}
        for point in points[::60].to_dict("records")
    ]
    by_pyarrow = np.mean([len(file.split_by_row_group(readers.arrow_filter(box))) for box in boxes])
    assert by_pyarrow == pytest.approx(by_inspect, rel=0.05)
