"""Holds the table of other tools in docs/curves.md against the tools themselves.

Each test takes its call from the table. The crates are in benches/tests/same_keys.rs, and Point Transformer V3 is in
test_loader.py.
"""

import os
import re
import subprocess
import sys

import geopandas as gpd
import hilbert
import numpy as np
import pytest
from hilbertcurve.hilbertcurve import HilbertCurve
from numpy.testing import assert_array_equal
from pmtiles.tile import zxy_to_tileid

import hcurve

#: It brings the one release of DuckDB that it was built for.
DUCKDB_SPATIAL = "duckdb-extension-spatial==1.5.5"
#: It brings Numba, which holds NumPy back.
HILBERTSFC = "hilbertsfc==0.5.1"

IN_DUCKDB = """
import duckdb, pathlib
connection = duckdb.connect(config={"autoinstall_known_extensions": False})
connection.load_extension(str(next(pathlib.Path(duckdb.__file__).parents[1].rglob("spatial.duckdb_extension"))))
points = {"x": given["points"][:, 0].copy(), "y": given["points"][:, 1].copy()}
box = "{min_x: ?, min_y: ?, max_x: ?, max_y: ?}::BOX_2D"
queries = [f"SELECT ST_Hilbert({point}, {box}) AS key FROM points" for point in ["x, y", "ST_Point(x, y)"]]
keys = [connection.execute(query, given["bounds"].tolist()).fetchnumpy()["key"] for query in queries]
"""
IN_CLICKHOUSE = """
import chdb
keys = []
for function, cells in given.items():
    axes = ", ".join(f"toUInt32(point[{axis + 1}])" for axis in range(cells.shape[1]))
    query = f"SELECT {function.split()[0]}({axes}) FROM (SELECT arrayJoin({cells.tolist()}) AS point)"
    keys.append(np.array(chdb.query(query).data().split(), np.uint64))
"""
IN_HILBERTSFC = """
import hilbertsfc
keys = [hilbertsfc.hilbert_encode_2d(*cells.T, nbits=int(bits)).astype(np.uint64) for bits, cells in given.items()]
"""


@pytest.fixture
def by_the_table(root):
    """Runs the call that the table gives for a tool."""
    page = (root / "docs/curves.md").read_text(encoding="utf-8")

    def run(tool, cells, **names):
        (call,) = re.findall(rf"^\|[^|]*{tool}[^|]*\| `(encode[^`]*)`", page, re.MULTILINE)
        return eval(call, {"encode": hcurve.encode, "cells": cells, "x": cells[:, 0], "y": cells[:, 1], **names})

    return run


@pytest.fixture
def in_own_process(tmp_path):
    """Runs code that makes `keys` of the arrays in `given`. The tool's native code stays out of the tests' process."""

    def run(code, given, packages=""):
        np.savez(tmp_path / "given.npz", **given)
        script = f"import numpy as np\ngiven = np.load('given.npz')\n{code}\nnp.save('keys.npy', keys)"
        environment = {**os.environ, "PYTHONPATH": str(packages)}
        subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, check=True)
        return np.load(tmp_path / "keys.npy")

    return run


def some_cells(rng, dims, bits):
    """Random cells of every magnitude, and corners of the grid."""
    anywhere = rng.integers(0, 2**bits, (300, dims))
    small = anywhere[:100] >> rng.integers(0, bits, (100, 1))
    return np.concatenate([anywhere, small, rng.integers(0, 2, (30, dims)) * (2**bits - 1)])


@pytest.fixture(params=["postal codes", "random", "borders of cells"])
def points(request, rng):
    if request.param == "postal codes":
        return np.loadtxt(request.getfixturevalue("data") / "zipcodes.csv", delimiter=",", skiprows=1, usecols=(2, 1))
    low, high = np.array([-176.787412, -7.209975]), np.array([166.410291, 70.494693])
    if request.param == "random":
        inside = rng.uniform(low, high, (20_000, 2))
        return np.where(rng.random(inside.shape) < 0.9, inside, np.where(rng.random(inside.shape) < 0.5, low, high))
    # Here another order of the same arithmetic rounds to other cells.
    borders = rng.permuted(np.linspace(low, high, 65_536), axis=0)
    return np.concatenate([borders, np.nextafter(borders[:9000], low), np.nextafter(borders[:9000], high)])


@pytest.fixture
def cells_of(run_page):
    return run_page("curves.md")["cells_of"]


def as_shapes(points):
    return gpd.GeoSeries.from_xy(*points.T)


@pytest.mark.parametrize("margin", [0, -7.3, 11.1])
def test_geopandas(by_the_table, cells_of, points, margin):
    shapes = as_shapes(points)
    bounds = shapes.total_bounds + np.array([-1, -1, 1, 1]) * margin
    assert_array_equal(by_the_table("GeoPandas", cells_of(points, bounds)), shapes.hilbert_distance(bounds))


def test_geopandas_on_shapes_and_on_an_axis_of_one_value(by_the_table, cells_of, rng):
    circles = as_shapes(rng.random((500, 2))).buffer(rng.random(500))
    for shapes in [circles, as_shapes(rng.random((500, 2)) * [1, 0] + 3)]:
        boxes, bounds = shapes.bounds.to_numpy(), shapes.total_bounds
        cells = cells_of((boxes[:, :2] + boxes[:, 2:]) / 2, bounds)
        assert_array_equal(by_the_table("GeoPandas", cells), shapes.hilbert_distance(bounds))


def test_ranges_over_the_keys_of_geopandas_lose_no_row(cells_of, points, rng):
    shapes = as_shapes(points)
    keys, bounds = shapes.hilbert_distance().to_numpy(), shapes.total_bounds
    # Each side of a box passes through a point. Half of the boxes are small.
    nearby = points[np.argsort(keys)]
    for start, reach in zip(rng.integers(0, len(points), 100), [5, len(points)] * 50):
        corners = np.sort(nearby[[start, start - rng.integers(reach)]], axis=0)
        wanted = keys[((corners[0] <= points) & (points <= corners[1])).all(axis=1)]
        first, last = np.array(hcurve.ranges(*cells_of(corners, bounds), 16, curve="hilbert", max_ranges=256)).T
        assert len(wanted) and ((first <= wanted[:, None]) & (wanted[:, None] <= last)).any(axis=1).all()


def test_duckdb(by_the_table, cells_of, points, in_own_process, installed_apart):
    bounds = as_shapes(points).total_bounds
    theirs = in_own_process(IN_DUCKDB, {"points": points, "bounds": bounds}, installed_apart(DUCKDB_SPATIAL))
    assert_array_equal(theirs, [by_the_table("ST_Hilbert", cells_of(points, bounds))] * 2)


@pytest.mark.parametrize("zoom", [1, 2, 3, 14, 15, 31])
def test_pmtiles(by_the_table, rng, zoom):
    cells = some_cells(rng, 2, zoom)
    assert by_the_table("PMTiles", cells, z=zoom).tolist() == [zxy_to_tileid(zoom, *cell) for cell in cells.tolist()]


@pytest.mark.skipif(sys.platform == "win32", reason="chDB has no build for Windows")
def test_clickhouse(by_the_table, in_own_process, rng):
    given = {f"mortonEncode {dims}": some_cells(rng, dims, 64 // dims) for dims in range(2, 9)}
    given["hilbertEncode"] = some_cells(rng, 2, 32)
    for (name, cells), theirs in zip(given.items(), in_own_process(IN_CLICKHOUSE, given)):
        assert by_the_table(name.split()[0], cells, d=cells.shape[1]).tolist() == theirs.tolist(), name


@pytest.mark.skipif(sys.version_info < (3, 12), reason="hilbertsfc needs Python 3.12")
def test_hilbertsfc(by_the_table, in_own_process, rng, installed_apart):
    given = {str(bits): some_cells(rng, 2, bits) for bits in [1, 2, 7, 16, 31, 32]}
    for (bits, cells), theirs in zip(given.items(), in_own_process(IN_HILBERTSFC, given, installed_apart(HILBERTSFC))):
        ours = by_the_table("hilbertsfc", cells[:, ::-1] if int(bits) % 2 else cells, bits=int(bits))
        assert ours.tolist() == theirs.tolist(), bits


@pytest.mark.parametrize(
    ("dims", "bits"), [(2, 1), (2, 15), (2, 32), (3, 1), (3, 10), (3, 21), (4, 16), (7, 9), (16, 4)]
)
def test_the_packages_that_follow_skilling(by_the_table, rng, dims, bits):
    cells = some_cells(rng, dims, bits)
    theirs = HilbertCurve(bits, dims).distances_from_points(cells.tolist())
    assert by_the_table("hilbertcurve", cells, bits=bits).tolist() == theirs
    assert by_the_table("numpy-hilbert-curve", cells, bits=bits).tolist() == hilbert.encode(cells, dims, bits).tolist()


def test_skilling_is_hilbert_in_two_dimensions(rng):
    for bits in range(1, 33):
        cells = some_cells(rng, 2, bits)
        assert_array_equal(hcurve.encode(cells, bits, curve="skilling"), hcurve.encode(cells, bits, curve="hilbert"))
