"""`take` against NumPy's own indexing. test_loader.py has tensors."""

import numpy as np
import polars as pl
import pyarrow as pa
import pytest

import hcurve

RNG = np.random.default_rng(0)


def noise(shape, dtype="u1"):
    dtype = np.dtype(dtype)
    return RNG.integers(0, 256, np.prod(shape, dtype=int) * dtype.itemsize, np.uint8).view(dtype).reshape(shape)


def check(array, order, **options):
    moved, expected = hcurve.take(array, order, **options), array[np.asarray(order, dtype=int)]
    assert (type(moved), moved.dtype, moved.shape) == (type(expected), expected.dtype, expected.shape)
    assert moved.tobytes() == expected.tobytes()


@pytest.mark.parametrize("rows", [1, 33, 9_000])
def test_every_width(rows):
    for width in [*range(70), 127, 1000]:
        check(noise((rows, width)), RNG.integers(0, rows, rows + 40))


@pytest.mark.parametrize("dtype", ["?", "f2", ">f8", "c16", "M8[ns]", "S5", "V3", [("x", "f4"), ("id", "u2")]])
@pytest.mark.parametrize("shape", [(50,), (50, 3), (50, 2, 3)])
def test_every_plain_type(dtype, shape):
    check(noise(shape, dtype), RNG.permutation(50))


def test_every_layout():
    wide = noise((600, 6), "f4")
    unaligned = noise(7201)[1:].view("f4").reshape(600, 3)
    repeated = np.broadcast_to(wide[0], (600, 6))
    views = [wide[:, :3], wide[:, 3:], wide[:, 5], wide[:, ::2], wide[::-1], wide[::2], wide[:, ::-1], wide.T]
    for array in [*views, np.asfortranarray(wide), unaligned, repeated, wide[:1][::-1]]:
        check(array, RNG.permutation(len(array)))


def test_subclasses(tmp_path):
    np.save(tmp_path / "a.npy", noise((9, 3), "f4"))
    mapped = np.load(tmp_path / "a.npy", mmap_mode="r")
    assert hcurve.take(mapped, [8, 0]).tobytes() == mapped[[8, 0]].tobytes()
    check(np.rec.fromarrays([[1, 2, 3], [4.0, 5, 6]]), [2, 0])
    assert hcurve.take(np.ma.array([1, 2, 3], mask=[0, 0, 1]), [2, 0]).tolist() == [None, 1]


def test_every_kind_of_order():
    array, order = noise((5, 3), "f4"), np.array([4, 0, 0, 2])
    for kind in [
        order.tolist(),
        order.astype("u1"),
        order.astype(">u8"),
        order[::-1],
        pa.array(order),
        pl.Series(order),
    ]:
        check(array, kind)
    check(array, [])
    check(array[:0], [])


def test_each_cloud_of_a_stack():
    clouds = RNG.random((4, 100, 3))
    order = hcurve.argsort(clouds)
    assert np.array_equal(hcurve.take(clouds, order), np.take_along_axis(clouds, order[..., None], axis=1))
    with pytest.raises(ValueError, match=r"shape \(4, 100\) does not fit"):
        hcurve.take(clouds[0], order)


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("index", [-1, 400_000, 2**62, -(2**63)])
def test_an_index_out_of_range(threads, index):
    array, order = noise((400_000, 6), "f4")[:, :3], RNG.permutation(400_000)
    check(array, order, threads=threads)
    order[300_000] = index
    with pytest.raises(IndexError, match=f"index {index} at position 300000, but there are 400000 rows"):
        hcurve.take(array, order, threads=threads)


def test_what_is_refused():
    for empty in [np.zeros((0, 3)), np.zeros((1, 0))]:
        with pytest.raises(IndexError, match="index 1 at position 0"):
            hcurve.take(empty, [1])
    for order in [[0.0], [True], 0, pa.array([0, None]), np.ma.array([0], mask=[1])]:
        with pytest.raises(TypeError, match="order must be an array of integers"):
            hcurve.take(np.zeros(3), order)
    with pytest.raises(TypeError, match="Python objects"):
        hcurve.take(np.array([None]), [0])
    with pytest.raises(TypeError, match="not DataFrame"):
        hcurve.take(pl.DataFrame({"x": [1]}), [0])
