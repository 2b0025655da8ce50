"""Times the package against hilbertsfc and NumPy, on one thread each, after checking every answer.

Needs Python 3.12 and `pip install . hilbertsfc`. Name `2d`, `3d` or `argsort` to run only those.
On a processor with AVX-512, run it under `env NUMBA_CPU_NAME=haswell NUMBA_CPU_FEATURES=`, which speeds the rival up.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import partial

import hilbertsfc
import numpy as np
from numpy.testing import assert_array_equal
from timing import compare

import hcurve

POINTS = 5_000_000
SORT_POINTS = 10_000_000


def curves(dims: int, bits: int, dtype: str) -> None:
    rows = np.random.default_rng(1).integers(0, 2**bits, (POINTS, dims)).astype(dtype)
    columns = tuple(column.copy() for column in rows.T)
    keys, their_keys = np.empty(POINTS, np.uint64), np.empty(POINTS, np.uint64)
    back = np.empty_like(rows)
    their_back = {f"out_{axis}": np.empty(POINTS, f"u{rows.itemsize}") for axis in "xyz"[:dims]}
    encode = partial(hcurve.encode, bits=bits, out=keys, threads=1)
    decode = partial(hcurve.decode, keys, dims=dims, bits=bits, out=back, threads=1)
    their_encode = partial(getattr(hilbertsfc, f"hilbert_encode_{dims}d"), *columns, nbits=bits, out=their_keys)
    their_decode = partial(getattr(hilbertsfc, f"hilbert_decode_{dims}d"), their_keys, nbits=bits, **their_back)

    their_encode()
    their_decode()
    assert_array_equal(np.stack(list(their_back.values()), axis=1), rows)
    assert_array_equal(encode(columns).copy(), encode(rows))
    assert_array_equal(decode(), rows)
    # Successive keys are neighbouring cells.
    steps = hcurve.decode((keys + 1) & (2 ** (dims * bits) - 1), dims=dims, bits=bits).astype(np.int64) - rows
    assert (np.abs(steps).sum(axis=1) == 1).all()

    ours = {"hcurve, columns": partial(encode, columns), "hcurve, (N, d)": partial(encode, rows)}
    compare(f"encode {dims} x {bits}, {dtype}", POINTS, 11, {"hilbertsfc": their_encode, **ours})
    compare(f"decode {dims} x {bits}, {dtype}", POINTS, 11, {"hilbertsfc": their_decode, "hcurve, (N, d)": decode})


def sorting() -> None:
    points = np.random.default_rng(1).random((SORT_POINTS, 2))
    keys = hcurve.Grid.fit(points).encode(points)
    assert_array_equal(hcurve.argsort(points, threads=1), np.argsort(keys, kind="stable"))
    calls: dict[str, Callable[[], object]] = {
        "numpy.argsort of ready keys": lambda: np.argsort(keys),
        "hcurve.argsort of floats": lambda: hcurve.argsort(points, threads=1),
        "the same on all cores": lambda: hcurve.argsort(points),
    }
    compare("argsort, 2-D float64", SORT_POINTS, 5, calls)


def main() -> None:
    wanted = sys.argv[1:] or ["2d", "3d", "argsort"]
    print(f"hcurve {hcurve.__version__}, NumPy {np.__version__}, Python {sys.version.split()[0]}")
    for name, dims, bits in (("2d", 2, 32), ("3d", 3, 21)):
        for dtype in ("uint32", "int64") if name in wanted else ():
            curves(dims, bits, dtype)
    if "argsort" in wanted:
        sorting()


if __name__ == "__main__":
    main()
