"""Times `take` against `np.take` on one thread, and prints how many times as fast it is. Needs `pip install .`."""

from __future__ import annotations

import timeit
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

import hcurve

SIZES = (1_024, 100_000, 1_000_000, 10_000_000)
#: The bytes of a row. Of the last kind, only the first 12 bytes are moved.
KINDS = {str(width): width for width in (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 100, 256)} | {"12 of 24": 24}
MOST_BYTES = 500_000_000


def race(array: NDArray[Any], order: NDArray[np.int64]) -> str:
    calls: list[Callable[[], Any]] = [
        lambda: hcurve.take(array, order, threads=1),
        lambda: np.take(array, order, axis=0),
    ]
    assert np.array_equal(calls[0](), calls[1]())
    number = max(1, 300_000 // len(order))
    rounds = [[timeit.timeit(call, number=number) for call in calls] for _ in range(3 if len(order) > 10**6 else 9)]
    ours, theirs = np.min(rounds, axis=0) / number
    return f"{ours / len(order) * 1e9:.2f} ns ({theirs / ours:.1f}x)"


def main() -> None:
    rng = np.random.default_rng(0)
    orders = [rng.permutation(size) for size in SIZES]
    noise = np.frombuffer(rng.bytes(MOST_BYTES), np.uint8).copy()
    print(f"| Bytes a row | {' | '.join(f'{size:,} rows' for size in SIZES)} |\n|{' --- |' * (len(SIZES) + 1)}")
    for name, width in KINDS.items():
        cells = []
        for order in orders:
            if len(order) * width > MOST_BYTES:
                cells.append("")
                continue
            array = noise[: len(order) * width].view(np.uint8 if width % 4 else np.uint32).reshape(len(order), -1)
            cells.append(race(array if name.isdigit() else array[:, :3], order))
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
