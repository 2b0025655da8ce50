"""Threads, the GIL, and loader workers."""

import multiprocessing
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal

import hcurve

ROWS = 400_000

WORKERS = f"""
import multiprocessing, sys
import numpy as np
import hcurve

POINTS = np.random.default_rng(1).random(({ROWS}, 2))

def work(grid):
    keys = grid.encode(POINTS, threads=2)
    cells = hcurve.decode(keys, dims=2, threads=2)
    return hcurve.encode(cells, threads=2)[hcurve.argsort(POINTS, threads=2)].tobytes()

if __name__ == "__main__":
    grid = hcurve.Grid.fit(POINTS, threads=2)
    expected = work(grid)
    with multiprocessing.get_context(sys.argv[1]).Pool(2) as pool:
        assert pool.map_async(work, [grid, grid]).get(120) == [expected, expected]
"""


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_workers_after_the_parent_has_used_threads(tmp_path, method):
    script = tmp_path / "loader.py"
    script.write_text(WORKERS)
    subprocess.run([sys.executable, script, method], check=True)


@pytest.mark.parametrize("bits", [31, 40])
def test_results_do_not_depend_on_the_threads(rng, bits):
    points = rng.integers(0, 300, (ROWS, 2))
    chunked = pa.Table.from_batches(pa.table(list(points.T), ["x", "y"]).to_batches(150_000))
    keys = hcurve.encode(points, bits=bits, threads=1)
    order = hcurve.argsort(points, bits=bits, threads=1)
    for threads in (3, None):
        assert_array_equal(hcurve.encode(points, bits=bits, threads=threads), keys)
        assert_array_equal(hcurve.decode(keys, dims=2, bits=bits, threads=threads), points)
        assert_array_equal(hcurve.argsort(points, bits=bits, threads=threads), order)
    assert_array_equal(hcurve.argsort(chunked, bits=bits, threads=3), order)


def test_the_first_bad_row_is_reported():
    points, keys = np.zeros((ROWS, 2), np.int64), np.zeros(ROWS, np.int64)
    points[[199_999, 200_100], 1] = keys[[199_999, 200_100]] = 999
    with pytest.raises(ValueError, match="row 199999, axis 1"):
        hcurve.encode(points, bits=4, threads=4)
    with pytest.raises(ValueError, match="row 199999: key 999"):
        hcurve.decode(keys, dims=2, bits=4, threads=4)


def test_python_threads_share_a_grid_and_an_output(rng):
    points, keys = rng.random((ROWS, 2)), np.empty(ROWS, np.uint64)
    grid = hcurve.Grid.fit(points)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda part, out: grid.encode(part, out=out), np.split(points, 16), np.split(keys, 16)))
    assert_array_equal(keys, grid.encode(points))


def test_the_gil_is_released():
    """With forced switches off, the other thread runs only if the call lets it."""
    points, keys = np.ones((ROWS, 2), np.uint32), np.empty(ROWS, np.uint64)
    hcurve.encode(points, out=keys)
    gate, ran, interval = threading.Lock(), [], sys.getswitchinterval()
    gate.acquire()
    other = threading.Thread(target=lambda: ran.append(gate.acquire()))
    other.start()
    sys.setswitchinterval(1000)
    try:
        gate.release()
        deadline = time.monotonic() + 30
        while not ran and time.monotonic() < deadline:
            hcurve.encode(points, out=keys, threads=1)
        assert ran
    finally:
        sys.setswitchinterval(interval)
        other.join()
