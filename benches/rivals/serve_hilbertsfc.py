"""Run `hilbertsfc` for the benchmark, on one thread: serve_hilbertsfc.py DIMS BITS ROWS.

It checks a round trip of random points and prints a line. Then it answers each line `encode` or `decode` with one call
and an empty line.
"""

import sys
from functools import partial

import hilbertsfc
import numpy as np


def main() -> None:
    dims, bits, rows = map(int, sys.argv[1:])
    coordinate = np.min_scalar_type(2**bits - 1)
    columns = np.random.default_rng(1).integers(0, 2**bits, (dims, rows)).astype(coordinate)
    keys, back = np.empty(rows, np.min_scalar_type(2 ** (dims * bits) - 1)), np.empty_like(columns)
    outputs = {f"out_{axis}": column for axis, column in zip("xyz", back)}
    calls = {
        "encode": partial(getattr(hilbertsfc, f"hilbert_encode_{dims}d"), *columns, nbits=bits, out=keys),
        "decode": partial(getattr(hilbertsfc, f"hilbert_decode_{dims}d"), keys, nbits=bits, **outputs),
    }
    calls["encode"]()
    calls["decode"]()
    np.testing.assert_array_equal(back, columns)
    print("ready", flush=True)
    for line in sys.stdin:
        calls[line.strip()]()
        print(flush=True)


if __name__ == "__main__":
    main()
