"""The timing loop of the package's benchmarks."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping


def compare(title: str, rows: int, rounds: int, calls: Mapping[str, Callable[[], object]]) -> None:
    """Prints the best time of each call. They take turns, and the first is the rival."""
    best = dict.fromkeys(calls, float("inf"))
    for _ in range(rounds):
        for name, call in calls.items():
            start = time.perf_counter()
            call()
            best[name] = min(best[name], time.perf_counter() - start)
    rival = next(iter(best.values()))
    print(title)
    for name, seconds in best.items():
        print(f"  {name:<32}{seconds / rows * 1e9:7.2f} ns a point {rival / seconds:6.1f}x", flush=True)
