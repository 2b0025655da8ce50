"""Times the calls of a data loader against NumPy's `argsort` of as many ready-made keys, on one thread each.

Needs only `pip install .`. Every call of a turn gets other random input, so that no branch is learnt.
Given a CSV file of x, y and z under one line of names, it measures how compact that scan's patches are instead.
"""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterable
from functools import partial
from math import prod
from typing import Any

import numpy as np
from numpy.testing import assert_array_equal
from numpy.typing import NDArray

import hcurve

#: The points of all the calls of one turn, unless that makes more than `MOST_CALLS` calls.
POINTS_A_TURN, MOST_CALLS, TURNS = 1 << 20, 4096, 11
PATCH = 256

Array = NDArray[Any]


def seconds_a_call(call: Callable[[Any], object], inputs: list[Any]) -> float:
    start = time.perf_counter()
    for item in inputs:
        call(item)
    return (time.perf_counter() - start) / len(inputs)


def race(title: str, shape: tuple[int, ...], make: Callable[[], Any], call: Callable[[Any], object]) -> None:
    """Prints the median times of `call` on what `make` gives, and of NumPy on keys of `shape`. They take turns."""
    rng, calls = np.random.default_rng(2), min(POINTS_A_TURN // prod(shape), MOST_CALLS)
    theirs, ours = [], []
    for _ in range(TURNS):
        keys = [rng.integers(0, 2**63, shape, np.uint64) for _ in range(calls)]
        theirs.append(seconds_a_call(np.argsort, keys))
        ours.append(seconds_a_call(call, [make() for _ in range(calls)]))
    rival, own = np.median(theirs), np.median(ours)
    print(f"{title:<44}{rival * 1e6:10.1f}{own * 1e6:10.1f}{rival / own:8.2f}x", flush=True)


def speed() -> None:
    rng = np.random.default_rng(1)

    def clouds(*shape: int) -> Callable[[], Array]:
        return lambda: rng.random((*shape, 3), np.float32)

    def argsort(points: Array) -> Any:
        return hcurve.argsort(points, threads=1)

    stack = clouds(64, 1024)()
    flat, numbers = stack.reshape(-1, 3), np.repeat(np.arange(64), 1024)
    shuffled = rng.permutation(numbers)
    expected = np.stack([np.argsort(hcurve.Grid.fit(cloud).encode(cloud), kind="stable") for cloud in stack])
    assert_array_equal(argsort(stack), expected)
    assert_array_equal(hcurve.argsort(flat, batch=numbers), expected.ravel() + 1024 * numbers)

    print(f"{'Microseconds a call':<44}{'NumPy':>10}{'hcurve':>10}")
    race("encode, 16 cells", (16,), lambda: rng.integers(0, 2**21, (16, 3)), lambda c: hcurve.encode(c, threads=1))
    for points in (16, 1024, 8192, 65_536):
        race(f"argsort, {points:,} points", (points,), clouds(points), argsort)
    race("argsort, 64 x 1,024", (64, 1024), clouds(64, 1024), argsort)
    others: dict[str, dict[str, Any]] = {
        "same_scale": {"same_scale": True},
        "sorted batch=": {"batch": numbers},
        "shuffled batch=": {"batch": shuffled},
    }
    for name, options in others.items():
        make = clouds(64 * 1024) if "batch" in options else clouds(64, 1024)
        race(f"the same with {name}", (64, 1024), make, partial(hcurve.argsort, threads=1, **options))


def mean_diagonal(patches: Iterable[Array]) -> float:
    return float(np.mean([np.linalg.norm(np.ptp(patch, axis=0)) for patch in patches]))


def compactness(path: str) -> None:
    scan = np.loadtxt(path, delimiter=",", skiprows=1)
    print(f"{len(scan)} points in a box of {np.ptp(scan, axis=0)}: the mean diagonal of a patch of {PATCH}")
    for same_scale in (False, True):
        ordered = hcurve.take(scan, hcurve.argsort(scan, same_scale=same_scale))
        order, offsets = hcurve.tile(scan, PATCH, same_scale=same_scale)
        by_sort = mean_diagonal(np.split(ordered, range(PATCH, len(scan), PATCH)))
        by_tiles = mean_diagonal(np.split(hcurve.take(scan, order), offsets[1:-1]))
        print(f"  same_scale={same_scale!s:<6} argsort {by_sort:10.1f}   tile {by_tiles:10.1f}")


if __name__ == "__main__":
    print(f"hcurve {hcurve.__version__}, NumPy {np.__version__}, Python {sys.version.split()[0]}")
    if len(sys.argv) > 1:
        compactness(sys.argv[1])
    else:
        speed()
