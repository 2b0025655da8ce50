"""`Grid` and `argsort` on NumPy arrays and lists."""

import copy
import datetime as dt
import pickle
import sys
from decimal import Decimal

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import hcurve
from hcurve import Grid, GridWarning

LARGEST = sys.float_info.max
UTC_PLUS_2 = dt.timezone(dt.timedelta(hours=2))

RISING = {
    "largest floats": np.array([-LARGEST, 0, LARGEST]),
    "neighbouring floats": np.array([np.nextafter(1, 0), 1, np.nextafter(1, 2)]),
    "subnormals": np.array([-5e-324, 0, 5e-324]),
    "float16": np.array([-1.5, 0, 2], "f2"),
    "long double": np.array([-1.5, 0, 2], np.longdouble),
    "int64": np.array([-(2**63), -1, 2**63 - 1]),
    "uint64": np.array([2**64 - 3, 2**64 - 2, 2**64 - 1], "u8"),
    "huge ints": [2**100, 2**100 + 1, 2**100 + 2],
    "booleans": np.array([False, True]),
    "nanoseconds": np.datetime64("2024-05-31", "ns") + np.arange(3),
    "big-endian times": (np.datetime64("2024-05-31", "s") + np.arange(3)).astype(">M8[s]"),
    "months": np.array(["1969-12", "1970-01", "2024-05"], "M8[M]"),
    "ten seconds": np.array([-1, 0, 1], "m8[10s]"),
    "hours": np.array([-1, 0, 1], "m8[h]"),
    "dates": [dt.date.min, dt.date(2024, 5, 31), dt.date.max],
    "zones": [dt.datetime(2024, 1, 1, 1, tzinfo=UTC_PLUS_2), dt.datetime(2024, 1, 1), np.datetime64("2024-01-02")],
    "times of day": [dt.time(0), dt.time(0, 0, 0, 1), dt.time(0, 0, 1)],
    "durations": [dt.timedelta(-1), dt.timedelta(0), np.timedelta64(1, "h")],
    "decimals": [Decimal("-1.00"), 0, Decimal("1.005"), Decimal("1E+2")],
    "close decimals": [Decimal(f"1.{'0' * 30}{digit}") for digit in range(3)],
    "long decimals": [Decimal("-1e50"), Decimal("1e-50"), Decimal("1e50")],
    "strings": np.array(["", "Lima", "Oslo", "Ørje"]),
    "bytes": [b"\0", b"\0\1", b"\xff"],
}


@pytest.mark.parametrize("name", RISING)
def test_order_is_kept(name):
    column = RISING[name]
    grid = Grid.fit((column,))
    keys = grid.encode((column,))
    assert (keys[:-1] < keys[1:]).all()
    assert hcurve.argsort((column[::-1],)).tolist() == list(range(len(column)))[::-1]
    for value, key in zip(column, keys.tolist()):
        assert any(first <= key <= last for first, last in grid.ranges([value], [value]))


@pytest.mark.parametrize("name", RISING)
def test_nulls_go_last(name):
    values = RISING[name]
    rows = [len(values), *range(1, len(values))]
    with pytest.warns(GridWarning, match="1 row with a null or NaN went last"):
        assert hcurve.argsort(([None, *values[1:], values[0]],)).tolist() == [*rows, 0]


def test_nan_and_nat_are_nulls():
    times = np.array(["NaT", "2024-01-02", "2024-01-01", "2024-01-01"], "M8[D]")
    points = (times, np.array([0, 1, np.nan, 0]))
    with pytest.warns(GridWarning, match="2 rows") as caught:
        assert hcurve.argsort(points).tolist()[2:] == [0, 2]
    assert caught[0].filename == __file__
    with pytest.raises(ValueError, match="row 0, axis 0: the value is null"):
        Grid.fit(points).encode(points)
    assert Grid.fit(points).encode((np.ma.array(times), points[1])).mask.tolist() == [True, False, True, False]


def test_rows_of_mixed_types_keep_each_column_s_type():
    rows = [(2**62, 0.5, "b"), (2**62 + 1, 0.5, "b")]
    assert len(set(Grid.fit(rows).encode(rows).tolist())) == 2


@pytest.mark.parametrize("bits", [None, 32, 50])
@pytest.mark.parametrize("scale", ["linear", "rank"])
def test_argsort_is_the_stable_order_of_the_keys(rng, bits, scale):
    points = rng.normal(size=(5000, 2)).astype("f4").round(1)
    grid = Grid.fit(points, bits=bits, scale=scale)
    order = hcurve.argsort(points, bits=bits, scale=scale)
    assert order.dtype == np.int64
    assert_array_equal(order, np.argsort(grid.encode(points), kind="stable"))
    assert_array_equal(order, grid.argsort(tuple(points.T)))


def test_degenerate_input():
    assert len(set(Grid.fit([(5, 1), (5, 2), (5, 3)]).encode([(5, 1), (5, 2), (5, 3)]).tolist())) == 3
    assert hcurve.argsort([(1.5, 2.5)]).tolist() == [0]
    assert hcurve.argsort([]).shape == hcurve.argsort(np.empty((0, 3))).shape == (0,)
    assert Grid.fit([("a", 1)]).encode([]).shape == (0,)
    assert_array_equal(hcurve.argsort(np.ones((100_000, 2))), np.arange(100_000))
    assert len(set(Grid.fit(([-1.0, 1.0],)).encode(([-0.0, 0.0],)).tolist())) == 1


def test_values_outside_the_bounds_are_counted():
    grid = Grid.fit(([-np.inf, 0.0, 0.5, 1.0, np.inf],), bits=4)
    assert grid == Grid.fit(([0.5],), bits=4, bounds=[(0, 1)])
    with pytest.warns(GridWarning, match="3 values outside the grid's bounds") as caught:
        assert grid.encode(([-np.inf, 0.5, 7, np.inf],)).tolist() == [0, 8, 15, 15]
    assert caught[0].filename == __file__


@pytest.mark.parametrize("rows", [100, 200_000])
def test_an_outlier_gets_rank_scaling(rng, rows):
    points = rng.random((rows, 2))
    points[rows // 3] = 1e30
    with pytest.warns(GridWarning, match="outliers spoil the order"):
        Grid.fit(points, scale="linear")
    assert len(np.unique(Grid.fit(points).encode(points))) == rows


def test_strings_with_a_long_common_start_are_spread(rng):
    columns = ([f"same-prefix-{index:04}" for index in range(1000)], rng.permutation(1000))
    cells = hcurve.decode(Grid.fit(columns, scale="rank", bits=4).encode(columns), dims=2, bits=4)
    assert [len(set(column)) for column in cells.T] == [16, 16]


def test_names_pick_columns():
    table = {"x": [0.0, 9.0, 2.0], "y": [5, 1, 2]}
    grid = Grid.fit(table, bits=8, curve="z", scale={"y": "none"}, bounds={"x": (0, 256)})
    assert (grid.names, grid.dims, grid.bits, grid.curve) == (("x", "y"), 2, 8, "z")
    expected = hcurve.encode([(0, 5), (9, 1), (2, 2)], bits=8, curve="z")
    assert_array_equal(grid.encode({"other": [{}] * 3, "y": table["y"], "x": table["x"]}), expected)
    assert_array_equal(grid.encode({" Y": table["y"], "X": table["x"]}), expected)
    assert_array_equal(grid.encode({"X": table["y"], "y": table["y"], "x": table["x"]}), expected)
    assert_array_equal(grid.encode(dict(enumerate(table.values()))), expected)
    with pytest.raises(ValueError, match="no column 'x'.* as a tuple"):
        grid.encode({"a": table["x"], "b": table["y"]})
    with pytest.raises(ValueError, match="'x' matches both column 0 and column 1"):
        grid.encode({"X": [0], "x ": [0], "y": [0]})


def test_ranges_hold_the_rows_of_a_box(rng):
    points = rng.normal(size=(20_000, 2))
    grid = Grid.fit(points, scale="rank")
    keys, ranges = grid.encode(points), grid.ranges([0.5, None], np.array([1, -1.0]), max_ranges=8)
    selected = np.any([(keys >= first) & (keys <= last) for first, last in ranges], axis=0)
    inside = (points[:, 0] >= 0.5) & (points[:, 0] <= 1) & (points[:, 1] <= -1)
    assert len(ranges) <= 8
    assert selected[inside].all()
    assert 0 < selected.sum() < 4 * inside.sum()


def test_a_grid_survives_pickle_and_json(rng):
    points = rng.normal(size=(500, 3))
    grid = Grid.fit(points, scale=["rank", None, "linear"], curve="hilbert")
    pickled = [pickle.loads(pickle.dumps(grid, protocol)) for protocol in range(pickle.HIGHEST_PROTOCOL + 1)]
    for other in (
        *pickled,
        copy.deepcopy(grid),
        Grid.from_json(grid.to_json()),
        Grid.from_json(grid.to_json().encode("utf-16")),
    ):
        assert other == grid and hash(other) == hash(grid)
        assert_array_equal(other.encode(points), grid.encode(points))
    assert grid != Grid.fit(points)


def test_a_pickle_of_the_first_release_loads():
    grid = pickle.loads(
        b"\x80\x02chcurve\nGrid\n)\x81V"
        b'{"format":1,"curve":"h","bits":31,"axes":['
        b'{"name":"price","type":"float64","scale":"linear","values":["9.5","12.0"],"cells":[]},'
        b'{"name":null,"type":"text","scale":"rank","values":["Lima","Oslo"],"cells":["536870912","1610612736"]}],'
        b'"checksum":"2ad091a6e1052282"}\nb.'
    )
    assert hcurve.decode(grid.encode([(10.75, "Oslo")]), dims=2).tolist() == [[2**30, 1610612736]]
    assert b"hcurve._" not in pickle.dumps(grid)


def test_bounds_may_be_all_minima_and_then_all_maxima(rng):
    points = rng.random((50, 3))
    expected = Grid.fit(points, bounds=[(0, 4), (-1, 5), (-2, 6)])
    box = [0, -1, -2, 4, 5, 6]
    for given in (box, tuple(box), np.array(box, "f4")):
        assert Grid.fit(points, bounds=given) == expected
        assert_array_equal(hcurve.argsort(points, bounds=given), expected.argsort(points))
    days = [dt.date(2024, 1, 1), dt.date(2025, 1, 1)]
    assert Grid.fit((days,), bounds=days) == Grid.fit((days,))
