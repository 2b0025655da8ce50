"""Times `hcurve.tile` against building SciPy's `cKDTree` with the same leaf size, after checking the answer.

Needs `pip install . scipy`.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.spatial import cKDTree
from timing import compare

import hcurve

POINTS, ROWS, ROUNDS = 10_000_000, 1000, 3


def main() -> None:
    points = np.random.default_rng(1).random((POINTS, 3))
    order, offsets = hcurve.tile(points, ROWS)
    assert (np.bincount(order) == 1).all() and (np.diff(offsets) == ROWS).all()
    # Boxes that do not overlap fill the unit cube at most.
    assert np.ptp(points[order].reshape(-1, ROWS, 3), axis=1).prod(axis=1).sum() <= 1

    calls: dict[str, Callable[[], object]] = {
        "cKDTree": lambda: cKDTree(points, leafsize=ROWS),
        "hcurve.tile, one thread": lambda: hcurve.tile(points, ROWS, threads=1),
        "hcurve.tile, all cores": lambda: hcurve.tile(points, ROWS),
    }
    compare(f"tiles of {ROWS} 3-D points", POINTS, ROUNDS, calls)


if __name__ == "__main__":
    main()
