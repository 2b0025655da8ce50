"""Reads rows of 64-bit keys from standard input, and prints the best nanoseconds a key of `np.sort` and `np.argsort`.

The benchmark `speed` runs this. The argument is the length of a row, and each row is one call.
"""

import sys
import time

import numpy as np

rows = np.frombuffer(sys.stdin.buffer.read(), np.uint64).reshape(-1, int(sys.argv[1])).copy()
for call in (np.sort, np.argsort):
    times = []
    for _ in range(7 if rows.size < 1 << 20 else 2):
        start = time.perf_counter()
        for row in rows:
            call(row)
        times.append(time.perf_counter() - start)
    print(min(times) / rows.size * 1e9)
