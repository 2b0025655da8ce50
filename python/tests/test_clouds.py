"""Batches of clouds, and one scale for all axes."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal

import hcurve
from hcurve import Grid, GridWarning, argsort

OPTIONS = [{}, {"same_scale": True}, {"scale": "rank", "curve": "hilbert"}, {"bits": 30, "bounds": [(-99, 99)] * 3}]


def stack(rng, *shape):
    """Clouds that differ in place and in shape, so that no grid would suit two of them."""
    return rng.random((*shape, 3)) * rng.uniform(1, 50, (*shape[:-1], 1, 3)) - rng.uniform(0, 9, (*shape[:-1], 1, 3))


def one_by_one(sort, points, batch):
    rows = [np.flatnonzero(batch == number) for number in np.unique(batch)]
    return np.concatenate([own[np.asarray(sort(points[own]))] for own in rows])


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize("shape", [(5, 700), (1, 40), (300, 1), (2, 3, 50), (2, 17_000)], ids=str)
def test_a_stack_gives_each_cloud_s_own_order(rng, shape, options):
    clouds = stack(rng, *shape).astype("f4")
    grid, flat = Grid.fit(clouds.reshape(-1, 3), **options), clouds.reshape(-1, *clouds.shape[-2:])
    order = argsort(clouds, **options)
    assert (order.shape, order.dtype) == (shape, np.int64)
    assert_array_equal(order.reshape(len(flat), -1), [argsort(cloud, **options) for cloud in flat])
    assert_array_equal(grid.argsort(clouds).reshape(len(flat), -1), [grid.argsort(cloud) for cloud in flat])


@pytest.mark.parametrize("dtype", ["f2", "f8", ">f4", "i2", "u8", "?", "m8[s]", "O", "U9"])
def test_a_stack_of_any_type_and_layout(rng, dtype):
    clouds = rng.integers(0, 2 if dtype == "?" else 900, (4, 60, 3)).astype(dtype)
    expected = [argsort(cloud) for cloud in clouds]
    axes_first = clouds.swapaxes(1, 2).copy().swapaxes(1, 2)
    for given in (clouds, np.asfortranarray(clouds), axes_first, np.repeat(clouds, 2, axis=2)[..., ::2]):
        assert_array_equal(argsort(given), expected)


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize("shuffled", [False, True])
def test_batch_orders_by_number_and_then_by_each_cloud_s_own_curve(rng, options, shuffled):
    sizes = [1, 300, 9000, 2, 17, 9000]
    points = np.concatenate([stack(rng, 1, size)[0] for size in sizes]).round(1)
    batch = np.repeat([-(2**63), -4, 0, 1, 70, 2**63 - 1], sizes)
    if shuffled:
        rows = rng.permutation(len(batch))
        points, batch = points[rows], batch[rows]
    grid = Grid.fit(points, **options)
    assert_array_equal(
        argsort(points, batch=batch, **options), one_by_one(lambda p: argsort(p, **options), points, batch)
    )
    assert_array_equal(grid.argsort(points, batch=batch), one_by_one(grid.argsort, points, batch))


def test_batch_in_any_container(rng):
    points, batch = rng.random((200, 2)), rng.integers(0, 100, 200)
    expected = one_by_one(argsort, points, batch)
    for given in [
        *(batch.astype(dtype) for dtype in ("i1", "u2", ">i4", "u8", "O")),
        batch.astype("u8") + np.uint64(2**63 - 50),
        np.repeat(batch, 2)[::2],
        np.frombuffer(b"\0" + batch.tobytes(), batch.dtype, offset=1),
        np.ma.array(batch),
        batch.tolist(),
        memoryview(batch),
        pa.chunked_array([batch[:9], batch[9:]]),
        pl.Series(batch),
        pd.Series(batch, dtype="Int64"),
    ]:
        assert_array_equal(argsort(points, batch=given), expected)


@pytest.mark.parametrize("shuffled", [False, True])
def test_batch_with_a_table_of_mixed_types_and_nulls(rng, shuffled):
    columns = {
        "x": pa.array(rng.random(900), mask=rng.random(900) < 0.05),
        "city": pa.array(rng.integers(0, 30, 900).astype(str)).dictionary_encode(),
        "day": pa.array(rng.integers(0, 999, 900, np.int32)).cast(pa.date32()),
    }
    table = pa.Table.from_batches(pa.table(columns).to_batches(250))
    batch = rng.integers(0, 4, 900) if shuffled else np.arange(900) // 301
    with pytest.warns(GridWarning, match="went last") as caught:
        order = argsort(table, batch=batch)
        expected = one_by_one(lambda rows: argsort(table.take(rows)), np.arange(900), batch)
    assert str(caught[0].message).startswith(f"{table['x'].null_count} rows")
    assert isinstance(order, pa.Array) and order.to_pylist() == expected.tolist()


def test_padding_with_nan_or_a_mask_goes_last_in_its_cloud(rng):
    clouds = stack(rng, 3, 50)
    clouds[1, :20] = np.nan
    for given in (clouds, np.ma.masked_invalid(clouds)):
        with pytest.warns(GridWarning, match="^20 rows"):
            assert argsort(given)[1].tolist() == [*(argsort(clouds[1, 20:]) + 20), *range(20)]


def test_no_clouds_and_empty_clouds():
    for shape in [(0, 5), (5, 0), (0, 0)]:
        assert argsort(np.empty((*shape, 3))).shape == shape
    assert argsort(np.empty((0, 3)), batch=[]).shape == (0,)


def test_threads_change_neither_the_order_nor_the_warning(rng):
    clouds = stack(rng, 90, 1000)
    clouds[[50, 80], 3, 2] = -9999
    batch = rng.permutation(np.minimum(np.arange(90_000) // 100, 5))
    orders = []
    for threads in (1, 3):
        with pytest.warns(GridWarning, match=r"^in the cloud at \[50\] and 1 more, outliers .* axis 2 runs") as caught:
            orders.append(argsort(clouds, threads=threads, scale="linear"))
        assert len(caught) == 1 and caught[0].filename == __file__
        orders.append(argsort(clouds.reshape(-1, 3), batch=batch, threads=threads, same_scale=True))
    assert_array_equal(orders[0], orders[2])
    assert_array_equal(orders[1], orders[3])


def test_messages_name_the_caller_s_rows_and_numbers(rng):
    cells, batch = rng.integers(0, 16, (600, 2)), np.tile([70, 30], 300)
    cells[404, 1] = 9999
    with pytest.raises(ValueError, match="row 404, axis 1: coordinate 9999"):
        argsort(cells, batch=batch, scale="none", bits=4)
    with pytest.warns(GridWarning, match="^in the cloud of batch number 70, outliers"):
        argsort(cells, batch=batch, scale="linear")


def test_one_scale_is_as_compact_as_equal_bounds(rng):
    points = rng.random((65_536, 3)) * [100, 100, 3]

    def diagonals(**options):
        orders = argsort(points, **options), hcurve.tile(points, 256, **options)[0]
        return np.array([np.linalg.norm(np.ptp(points[o].reshape(-1, 256, 3), axis=1), axis=1).mean() for o in orders])

    same = diagonals(same_scale=True)
    assert (same < 1.03 * diagonals(bounds=[(0, 100)] * 3)).all() and (2 * same < diagonals()).all()


def test_one_scale_only_chooses_bounds():
    points = [(0.0, 5.0), (100.0, 8.0)]
    assert Grid.fit(points, same_scale=True) == Grid.fit(points, bounds=[(0, 100), (5, 105)]) != Grid.fit(points)
    assert Grid.fit(points, same_scale=True, bounds=[0, 0, 200, 9]) == Grid.fit(points, bounds=[(0, 200)] * 2)


@pytest.mark.parametrize("dtype", ["u1", "i2", "f4", "f8"])
@pytest.mark.parametrize(
    "view", [np.s_[:, :3], np.s_[::-2, 1:3], np.s_[:, 1:], np.s_[:, ::2], np.s_[:, :1], np.s_[:0, :3]]
)
def test_a_view_of_some_columns_sorts_as_its_copy_does(rng, dtype, view):
    points = (rng.random((999, 6)) * 200).astype(dtype)[view]
    batch = rng.integers(0, 3, len(points))
    assert (hcurve.argsort(points) == hcurve.argsort(points.copy())).all()
    assert (hcurve.argsort(points, batch=batch) == hcurve.argsort(tuple(points.T.copy()), batch=batch)).all()
