"""`argsort` of one column of keys gives their stable order."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal

import hcurve

CONTAINERS = [np.asarray, np.ndarray.tolist, memoryview, np.ma.array, pa.array, pl.Series, pd.Series]


@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("dtype", ["u1", "i2", "u4", "i8", "u8"])
def test_integers(rng, dtype, container):
    least, most = np.iinfo(dtype).min, np.iinfo(dtype).max
    keys = rng.integers(least, most - 3, 50, dtype)[rng.integers(0, 50, 2000)] + rng.integers(0, 3, 2000, dtype)
    keys[:4] = most, most - 1, least + 1, least
    for own in (keys, keys[keys >= 0], keys[:0]):
        assert_array_equal(hcurve.argsort(container(own)), np.argsort(own, kind="stable"))


def test_wide_keys(rng):
    """So many keys that differ only in their last bits are more than ranks could tell apart."""
    cells = rng.integers(0, 2**33, (20, 3))[rng.integers(0, 20, 30_000)] + rng.integers(0, 16, (30_000, 3))
    keys = hcurve.encode(cells, bits=34)
    expected, numbers = np.argsort(keys, kind="stable"), [int.from_bytes(key, "big") for key in keys.tolist()]
    in_arrow = pa.array(keys.tolist(), pa.binary(13))
    for given in (keys, keys.view("S13"), keys.tolist(), numbers, in_arrow, pl.Series(in_arrow)):
        assert_array_equal(hcurve.argsort(given), expected)


@pytest.mark.parametrize("keys", [[7, None, 2**62, 7, 0], [7, None, 9, 7, -1], [b"b", None, b"c", b"b", b"a"]])
def test_nulls_go_last_and_batches_apart(keys):
    column = pa.chunked_array([pa.array(keys)[:2], pa.array(keys)[2:]])
    with pytest.warns(hcurve.GridWarning, match="1 row with a null"):
        assert hcurve.argsort(column).to_pylist() == [4, 0, 3, 2, 1]
        assert hcurve.argsort(column, batch=[1, 0, 0, 1, 1]).to_pylist() == [2, 1, 4, 0, 3]


def test_a_flat_array_of_floats_may_be_one_point():
    with pytest.raises(ValueError, match=r"write \(x,\) for one column"):
        hcurve.argsort(np.array([0.5, 1.5]))
