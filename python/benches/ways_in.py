"""Times `hcurve.argsort` on each ordinary form of input, against a plain `float32` array of as many points.

Needs `pip install . pandas polars pyarrow`. It runs on one thread, and every call of a turn gets other random input.
"""

from __future__ import annotations

import time
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
from numpy.typing import NDArray

import hcurve

SIZES = (2000, 4096, 65_536)
POINTS_A_TURN, TURNS = 1 << 17, 7

Array = NDArray[Any]
rng = np.random.default_rng(1)


def named(points: Array) -> dict[str, Array]:
    return {name: points[:, axis].copy() for axis, name in enumerate("xyz")}


def with_nulls(points: Array) -> pa.Table:
    return pa.table({name: pa.array(own + 1, mask=rng.random(len(own)) < 0.03) for name, own in named(points).items()})


def numbers(points: Array) -> Array:
    return np.arange(len(points)) // 1024


#: From plain points to the arguments of a call.
WAYS: dict[str, Callable[[Array], dict[str, Any]]] = {
    'scale="rank"': lambda points: {"points": points, "scale": "rank"},
    "cloud[:, :3] of six columns": lambda points: {"points": np.hstack([points, points])[:, :3]},
    "Polars frame": lambda points: {"points": pl.DataFrame(named(points))},
    "pandas frame": lambda points: {"points": pd.DataFrame(named(points))},
    "pyarrow table": lambda points: {"points": pa.table(named(points))},
    "pyarrow table, 3% nulls": lambda points: {"points": with_nulls(points)},
    "3% NaN": lambda points: {"points": np.where(rng.random(points.shape) < 0.03, np.float32("nan"), points)},
    "float16": lambda points: {"points": points.astype(np.float16)},
    "float64": lambda points: {"points": rng.random(points.shape)},
    "int32": lambda points: {"points": (points * 1e6).astype(np.int32)},
    "uint64 columns": lambda points: {"points": tuple(rng.integers(0, 2**64, points.shape[::-1], np.uint64))},
    "times": lambda points: {"points": (points * 1e12).astype("datetime64[us]")},
    "8 axes": lambda points: {"points": rng.random((len(points), 8), np.float32)},
    "sorted batch=": lambda points: {"points": points, "batch": numbers(points)},
    "shuffled batch=": lambda points: {"points": points, "batch": rng.permutation(numbers(points))},
}


def race(way: Callable[[Array], dict[str, Any]], size: int) -> tuple[float, float]:
    """The best seconds a call of the plain array, and of the other form. They take turns."""
    plain = [rng.random((size, 3), np.float32) for _ in range(POINTS_A_TURN // size)]
    sides, best = ([{"points": points} for points in plain], list(map(way, plain))), [np.inf, np.inf]
    assert (np.sort(np.asarray(hcurve.argsort(**sides[1][0]))) == np.arange(size)).all()
    for _ in range(TURNS):
        for side, calls in enumerate(sides):
            start = time.perf_counter()
            for arguments in calls:
                hcurve.argsort(**arguments, threads=1)
            best[side] = min(best[side], (time.perf_counter() - start) / len(calls))
    return best[0], best[1]


def main() -> None:
    warnings.simplefilter("ignore", hcurve.GridWarning)
    print("Microseconds a call, and the speed over that of a plain array")
    print(f"{'Points':<30}" + "".join(f"{size:>18,}" for size in SIZES))
    for name, way in WAYS.items():
        times = [race(way, size) for size in SIZES]
        print(f"{name:<30}" + "".join(f"{own * 1e6:11.1f} {plain / own:5.2f}x" for plain, own in times), flush=True)


if __name__ == "__main__":
    main()
