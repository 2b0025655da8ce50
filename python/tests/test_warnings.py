"""Input that is valid but likely a mistake gets a warning or an error with its cure. Ordinary input gets none.

conftest.py makes an error of every `GridWarning` that a test does not expect.
"""

import datetime as dt
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pytest

import hcurve
from hcurve import Grid, GridWarning, argsort

CALLS = {"argsort": argsort, "fit": Grid.fit, "tile": lambda points, **options: hcurve.tile(points, 100, **options)}


def median_step(points, **options):
    ordered = points[argsort(points, **options)]
    return np.median(np.linalg.norm(np.diff(ordered, axis=0), axis=1))


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("rows", [30, 1000, 200_000])
@pytest.mark.parametrize(("value", "dtype"), [(-9999, "f8"), (-3.4e38, "f4"), (2**31 - 1, "i4")])
def test_a_no_data_value_on_a_linear_axis_is_named(rng, call, rows, value, dtype):
    points = (rng.random((rows, 3)) * (1000 if dtype == "i4" else 1)).astype(dtype)
    points[rows // 3, 2] = value
    with pytest.warns(GridWarning, match="axis 2 runs from .* null, or pass `bounds` or `scale=rank`") as caught:
        CALLS[call](points, scale="linear")
    assert len(caught) == 1 and caught[0].filename == __file__ and "axis 0" not in str(caught[0].message)
    CALLS[call](points)
    assert Grid.fit(points) == Grid.fit(points, scale=[None, None, "rank"])


def test_an_axis_of_times_is_named_with_its_values(rng):
    times = np.datetime64("2024-05-31", "s") + rng.integers(0, 86_400, 500)
    times[7] = 0
    with pytest.warns(GridWarning, match='"t" runs from 1970-01-01 to .* lie from 2024-05-31'):
        argsort({"x": rng.random(500), "t": times}, scale="linear")


def test_each_cure_for_a_no_data_value_works(rng):
    clean = rng.random((20_000, 3))
    points = clean.copy()
    points[0, 0] = -9999
    with pytest.warns(GridWarning, match="from -9999.0 to"):
        assert median_step(points, scale="linear") > 5 * median_step(clean)
    assert median_step(points) < 1.1 * median_step(clean)
    with pytest.warns(GridWarning, match="^1 value outside the grid's bounds"):
        assert median_step(points, bounds=[(0, 1), None, None]) < 1.1 * median_step(clean)
    assert median_step(points, scale="rank") < 1.1 * median_step(clean)
    assert median_step(points, same_scale=True) < 1.1 * median_step(clean)


def test_one_scale_warns_once_the_cells_run_out(rng):
    points = rng.random((1000, 3))
    points[0, 1] = -1e30
    with pytest.warns(GridWarning, match="order: axis 1 runs [^;]*; make placeholder"):
        argsort(points, same_scale=True)


@pytest.mark.parametrize("rows", [2, 5, 16, 100, 1024, 20_000])
def test_ordinary_clouds_are_silent(rng, rows):
    shape = (max(40_000 // (rows + 100), 3), rows, 3)
    normal = rng.normal(size=shape)
    clouds = [rng.random(shape), normal, np.sort(normal, axis=1), normal * [1, 1, 0], rng.integers(0, 2, shape)]
    for clusters in (2, 5, 20):
        centres = rng.random((shape[0], clusters, 3))
        clouds.append(np.take_along_axis(centres, rng.integers(0, clusters, (*shape[:2], 1)), 1) + normal / 200)
    for cloud in clouds:
        for options in ({}, {"same_scale": True}, {"bounds": [(-500, 500)] * 3}):
            assert argsort(cloud, **options).shape == shape[:2]


def test_real_files_are_silent(data):
    import pyarrow.csv
    import pyarrow.feather

    tables = [
        pyarrow.csv.read_csv(data / "lidar.csv"),
        pyarrow.csv.read_csv(data / "zipcodes.csv").select(["longitude", "latitude"]),
        pyarrow.feather.read_table(data / "flights.arrow"),
    ]
    assert [len(argsort(table)) for table in tables] == [97_437, 42_049, 200_000]


@pytest.mark.parametrize(
    ("fitted", "whole", "finer", "message"),
    [
        ([0, 9], [2.0], [2.5], "integer values; to keep them, fit a new grid to floats"),
        ([False, True], [1.0], [0.4], "integer values"),
        ([0, 9], [Decimal("2.00")], [Decimal("2.50")], "integer values"),
        ([Decimal("0.00"), Decimal("9.00")], np.array([0.29], "f4"), [0.295], r"decimal\(2\) values"),
        (
            [dt.date(2024, 1, 1), dt.date(2024, 2, 1)],
            [dt.datetime(2024, 1, 9)],
            pa.array([dt.datetime(2024, 1, 9, 12)]),
            r"timestamp\(day\) values; to keep them, fit a new grid to times of the finer unit",
        ),
    ],
)
def test_dropped_fractions_are_counted(fitted, whole, finer, message):
    grid = Grid.fit({"x": [0.0, 1.0], "y": fitted})
    for call in (grid.encode, grid.argsort):
        call(([0.5], whole))
        with pytest.warns(GridWarning, match=f'fractions were dropped from 1 value, since "y" .*{message}'):
            call(([0.5], finer))


def test_a_grid_of_two_integer_corners(rng):
    points = rng.random((1000, 2))
    with pytest.warns(GridWarning, match="from 2000 values, since axis 0 was fitted to integer") as caught:
        assert len(np.unique(Grid.fit([[0, 0], [1, 1]]).encode(points))) == 4
    assert caught[0].filename == __file__
    assert len(np.unique(Grid.fit([[0.0, 0.0], [1.0, 1.0]]).encode(points))) == 1000


@pytest.mark.parametrize("call", [*CALLS.values(), hcurve.encode, Grid.fit(np.eye(3, dtype=int)).encode])
def test_rows_are_never_read_as_columns(rng, call):
    cells = rng.integers(0, 2, (2000, 3))
    doubtful = [tuple(map(row, cells[:rows])) for row in (tuple, list, np.array) for rows in (5, 500, 2000)]
    doubtful += [tuple(np.asfortranarray(cells)), list(map(pa.array, cells))]
    for rows in [*doubtful, ((1, 0, 1), (0, 0, 1), (1, 1, 1)), ((1, 0), (0, 1)), list(cells[:4]), list(cells)]:
        with pytest.raises(ValueError, match=r"could hold rows or columns: pass np\.asarray"):
            call(rows)


@pytest.mark.parametrize("call", [*CALLS.values(), hcurve.encode])
def test_points_with_their_axes_first(rng, call):
    points = rng.integers(0, 2, (3, 40))
    for given in (points, points.tolist(), np.ma.array(points)):
        with pytest.raises(ValueError, match=r"\(3, 40\) could hold 40 points, .*swapaxes"):
            call(given)
    with pytest.raises(ValueError, match="swapaxes"):
        argsort(points[None])
    assert len(argsort(dict(enumerate(points.T)))) == 3


def test_a_few_rows_of_many_columns_need_not_be_swapped(rng):
    points = rng.random((100, 8))
    grid = Grid.fit(points)
    assert len(argsort(tuple(map(pa.array, points[:3].T)))) == len(grid.encode(tuple(points[:3].T.tolist()))) == 3
    assert len(argsort(points[:2])) == len(argsort(([1, 2], [3, 4], [5, 6]))) == 2
