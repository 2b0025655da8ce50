"""Geometry in any container is keyed by its centres, as the command keys it."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely

import hcurve
from hcurve import Grid


@pytest.fixture
def frame(rng):
    corners = rng.uniform(0, 100, (2, 200))
    shapes = shapely.box(*corners, *(corners + rng.exponential(5, (2, 200))))
    shapes[[0, 70]] = [None, shapely.Polygon()]
    return gpd.GeoDataFrame({"id": range(200), "t": rng.random(200)}, geometry=shapes, index=range(5, 205))


@pytest.fixture
def by_the_command(cli, frame):
    def sort(columns="geometry"):
        frame.to_parquet("in.parquet")
        cli(f"sort in.parquet -o out.parquet -c {columns} --save-grid grid.json")
        return pq.read_table("out.parquet"), Grid.from_json(Path("grid.json").read_text())

    return sort


def wkb(frame):
    return pa.array(frame.geometry.to_wkb(), pa.binary())


def marked(array, name):
    field = pa.field("geometry", array.type, metadata={"ARROW:extension:name": name})
    return pa.table([array], schema=pa.schema([field]))


COLUMNS = {
    "GeoSeries": lambda frame: frame.geometry,
    "GeometryArray": lambda frame: frame.geometry.array,
    "array of shapes": lambda frame: frame.geometry.to_numpy(),
    "list of shapes": lambda frame: frame.geometry.tolist(),
    "GeoArrow WKB": lambda frame: frame.geometry.to_arrow(),
    "GeoArrow interleaved": lambda frame: frame.geometry.to_arrow("geoarrow"),
    "GeoArrow separate": lambda frame: frame.geometry.to_arrow("geoarrow", interleaved=False),
    "native with no mark": lambda frame: pa.array(frame.geometry.to_arrow("geoarrow")),
    "WKB with no mark": wkb,
    "WKB in chunks": lambda frame: pa.chunked_array([wkb(frame)[:1], wkb(frame)[1:99], wkb(frame)[99:]]),
    "WKB in Polars": lambda frame: pl.Series(wkb(frame)),
    "WKB in pandas": lambda frame: frame.geometry.to_wkb(),
}
TABLES = {
    "GeoDataFrame": lambda frame: frame[["geometry"]],
    "dict": lambda frame: {"geometry": frame.geometry},
    "GeoParquet": lambda frame: pq.read_table("in.parquet", columns=["geometry"]),
    "stream": lambda frame: frame[["geometry"]].to_arrow(index=False, geometry_encoding="geoarrow"),
    "WKT": lambda frame: marked(pa.array(frame.geometry.to_wkt(rounding_precision=-1)), "geoarrow.wkt"),
}


@pytest.mark.parametrize("name", COLUMNS | TABLES)
def test_the_order_is_the_command_s(frame, by_the_command, name):
    expected, grid = by_the_command()
    source = (COLUMNS | TABLES)[name](frame)
    with pytest.warns(hcurve.GridWarning, match="2 rows"):
        orders = [hcurve.argsort(source), grid.argsort(source)]
    for order in orders:
        assert pa.array(order).to_pylist() == expected["id"].to_pylist()
    assert name in COLUMNS or Grid.fit(source) == grid


def test_geometry_beside_another_axis(frame, by_the_command):
    expected, grid = by_the_command("geometry,t")
    assert Grid.fit(frame[["geometry", "t"]]) == grid and grid.names == ("geometry.x", "geometry.y", "t")
    for source in (frame, (frame.geometry, frame.t), pq.read_table("in.parquet"), pd.read_parquet("in.parquet")):
        assert pa.array(grid.encode(source)).equals(expected.sort_by("id")["hkey"].combine_chunks())
    assert grid.encode(frame).index.equals(frame.index)


def test_a_grid_picks_one_coordinate(frame, by_the_command):
    expected, grid = by_the_command("t,geometry.y")
    assert pa.array(grid.encode(frame)).to_pylist() == expected.sort_by("id")["hkey"].to_pylist()


def test_a_bare_column_of_points_suits_the_grid_of_its_table(rng):
    frame = gpd.GeoDataFrame(geometry=gpd.points_from_xy(*rng.random((2, 20))))
    grid, points = Grid.fit(frame), frame.geometry.to_arrow("geoarrow", interleaved=False)
    for column in (points, pa.array(points), {"Y": frame.geometry.y, "X": frame.geometry.x}):
        assert pa.array(grid.encode(column)).to_pylist() == grid.encode(frame).tolist()


def test_geoarrow_boxes():
    boxes = pa.array([dict(xmin=x, ymin=0.0, xmax=x + width, ymax=2.0) for x, width in [(0.0, 9.0), (2.0, 1.0)]])

    class Boxes:
        def __arrow_c_array__(self, requested_schema=None):
            return marked(boxes, "geoarrow.box").field(0).__arrow_c_schema__(), boxes.__arrow_c_array__()[1]

    assert Grid.fit(Boxes()) == Grid.fit(([4.5, 2.5], [1.0, 1.0]))


def test_a_batch_with_no_shape_in_it(frame):
    grid = Grid.fit(wkb(frame))
    assert grid.encode(pa.nulls(2, pa.binary())).to_pylist() == [None, None]
    assert len(grid.encode(frame.geometry[:0])) == 0


def test_other_bytes_are_still_ordered_as_bytes(frame):
    ids = [bytes([1, 1, 0, 0, 0, last]) for last in (9, 3)]
    assert hcurve.argsort((ids,)).tolist() == hcurve.argsort(pa.array(ids)).to_pylist() == [1, 0]
    of_bytes = Grid.fit(([b"\0", b"\2"],))
    assert of_bytes.dims == 1 and of_bytes.encode(wkb(frame)).null_count == 1


def test_errors(frame):
    damaged = pa.chunked_array([wkb(frame), pa.array([wkb(frame)[1].as_py()[:-1]])])
    with pytest.raises(ValueError, match="row 200: the WKB geometry is truncated"):
        hcurve.argsort(damaged)
    with pytest.raises(TypeError, match="holds numbers"):
        Grid.fit(frame[["geometry"]]).encode({"geometry": np.zeros(3)})
    with pytest.raises(TypeError, match="use hcurve.Grid"):
        hcurve.encode(frame.geometry)


def test_total_bounds_are_bounds(rng):
    frame = gpd.GeoDataFrame(geometry=gpd.points_from_xy(*rng.random((2, 200))).buffer(0.1))
    left, bottom, right, top = frame.total_bounds
    expected = hcurve.Grid.fit(frame, bounds=[(left, right), (bottom, top)])
    assert hcurve.Grid.fit(frame, bounds=frame.total_bounds) == expected != hcurve.Grid.fit(frame)
    assert hcurve.argsort(frame, bounds=frame.total_bounds).equals(expected.argsort(frame))
    assert hcurve.tile(frame, 200, bounds=frame.total_bounds)[0].equals(expected.argsort(frame))
