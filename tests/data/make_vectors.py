#!/usr/bin/env python3
"""Print pinned keys from big-integer code that shares nothing with the crate: make_vectors.py hilbert|z|skilling."""

import random
import sys
from collections.abc import Sequence

SHAPES = [
    *[
        (1, 1),
        (1, 64),
        (2, 1),
        (2, 2),
        (2, 7),
        (2, 16),
        (2, 31),
        (2, 32),
        (2, 64),
        (3, 1),
        (3, 2),
        (3, 10),
        (3, 20),
    ],
    *[
        (3, 21),
        (3, 42),
        (4, 3),
        (4, 16),
        (4, 32),
        (5, 12),
        (6, 21),
        (7, 7),
        (8, 8),
        (16, 8),
        (64, 2),
        (65, 1),
    ],
    *[
        (128, 1),
        (3, 43),
        (3, 64),
        (8, 32),
        (16, 16),
        (63, 3),
        (64, 8),
        (65, 3),
        (100, 8),
        (129, 1),
        (200, 5),
    ],
]


def corner(point: Sequence[int], level: int) -> int:
    return sum((x >> level & 1) << axis for axis, x in enumerate(point))


def z(bits: int, point: Sequence[int]) -> int:
    return sum(corner(point, level) << level * len(point) for level in range(bits))


def hilbert(bits: int, point: Sequence[int]) -> int:
    d = len(point)

    def rotate_left(x: int, by: int) -> int:
        return (x << by % d | x >> d - by % d) % (1 << d)

    key, entry, turn = 0, 0, 1
    for level in reversed(range(bits)):
        code, rank = rotate_left(corner(point, level) ^ entry, -turn), 0
        while code:
            rank, code = rank ^ code, code >> 1
        key = key << d | rank
        if rank:
            even = (rank - 1) // 2 * 2
            entry ^= rotate_left(even ^ even >> 1, turn)
            turn += ((even + 1) ^ (even + 2)).bit_length() - 1
        turn += 1
    return key


def skilling(bits: int, point: Sequence[int]) -> int:
    from hilbertcurve.hilbertcurve import HilbertCurve

    return int(HilbertCurve(bits, len(point)).distance_from_point(list(point)))


if __name__ == "__main__":
    encode, rng = {"hilbert": hilbert, "z": z, "skilling": skilling}[sys.argv[1]], random.Random(0)
    print("dims,bits,key_hex,coordinates")
    for dims, bits in SHAPES:
        last = (1 << bits) - 1
        points = {(last,) * dims, (last, *[0] * (dims - 1)), (*[0] * (dims - 1), 1)}
        points |= {tuple(rng.getrandbits(bits) for _ in range(dims)) for _ in range(4)}
        for point in sorted(points):
            print(f"{dims},{bits},{encode(bits, point):x},{' '.join(map(str, point))}")
