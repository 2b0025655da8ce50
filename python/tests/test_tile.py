"""`hcurve.tile`."""

from itertools import combinations

import numpy as np
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal

import hcurve


@pytest.mark.parametrize("dims", [1, 2, 3, 9])
def test_tiles_are_even_apart_and_in_curve_order(rng, dims):
    points = rng.lognormal(size=(5003, dims))
    order, offsets = hcurve.tile(points, rows=200, bits=30)
    assert order.dtype == offsets.dtype == np.int64
    assert_array_equal(np.sort(order), np.arange(5003))
    assert (offsets[0], len(offsets), set(np.diff(offsets))) == (0, 27, {192, 193})
    tiles = np.split(points[order], offsets[1:-1])
    assert all((first.max(0) < second.min(0)).any() for first, second in combinations(tiles, 2))
    grid = hcurve.Grid.fit(points, bits=30)
    assert all((grid.argsort(tile) == np.arange(len(tile))).all() for tile in tiles)


def test_threads_and_chunks_change_nothing(rng):
    points = rng.integers(0, 500, (400_000, 2))
    order, offsets = hcurve.tile(points, 1000, threads=1)
    assert_array_equal(hcurve.tile(points, 1000, threads=3)[0], order)
    table = pa.table({name: pa.chunked_array(np.array_split(column, 7)) for name, column in zip("xy", points.T)})
    for source, kind in ((table, pa.Array), (pl.from_arrow(table), pl.Series)):
        own_order, own_offsets = hcurve.tile(source, 1000)
        assert isinstance(own_order, kind)
        assert_array_equal(own_order.to_numpy(), order)
        assert_array_equal(own_offsets, offsets)


def test_nulls_come_last_and_equal_points_keep_their_order():
    with pytest.warns(hcurve.GridWarning, match="2 rows with a null") as caught:
        order, offsets = hcurve.tile(([None, 5, 5, 5, np.nan, 5], ["a"] * 6), rows=3)
    assert (order.tolist(), offsets.tolist()) == ([1, 2, 3, 5, 0, 4], [0, 2, 4, 6])
    assert caught[0].filename == __file__


def test_few_rows_and_none():
    assert hcurve.tile([[1.0, 2.0]], rows=10**30)[1].tolist() == [0, 1]
    order, offsets = hcurve.tile(np.empty((0, 3)), rows=10)
    assert (order.tolist(), offsets.tolist()) == ([], [0])


def test_an_outlier_does_not_starve_its_axis(rng):
    points = rng.random((4000, 2))
    points[0, 0] = 1e4

    def widest(**options):
        order, offsets = hcurve.tile(points, 250, **options)
        return np.median([np.ptp(tile[:, 0]) for tile in np.split(points[order], offsets[1:-1])])

    assert widest() < 0.6
    with pytest.warns(hcurve.GridWarning, match="outliers spoil the order: axis 0"):
        assert widest(scale="linear") < 0.6


@pytest.mark.parametrize(("rows", "error"), [(0, ValueError), (-1, ValueError), (2.5, TypeError), (None, TypeError)])
def test_rows_must_be_a_count(rows, error):
    with pytest.raises(error, match="rows must be"):
        hcurve.tile([[1, 2]], rows=rows)
