"""Checks of the arguments that several calls share."""

from __future__ import annotations

import operator
import sys
from typing import Any

import numpy as np

from hcurve._parts import as_array

MAX_DIMS = 1024
MAX_BITS = 64
_BOOLEANS = (bool, np.bool_)


def integer(name: str, value: Any) -> int:
    """A Python or NumPy integer."""
    if not isinstance(value, _BOOLEANS):
        try:
            return operator.index(value)
        except TypeError:
            pass
    raise TypeError(f"{name} must be an integer, not {type(value).__name__}")


def count(name: str, value: Any, most: int | None = None) -> int:
    """An integer from 1 to `most`. With no `most`, one that Rust cannot hold stands for no limit."""
    number = value if type(value) is int else integer(name, value)
    if number < 1 or (most is not None and number > most):
        raise ValueError(f"{name} must be {'at least 1' if most is None else f'1 to {most}'}, not {number}")
    return number if number < sys.maxsize else sys.maxsize


def flag(name: str, value: object) -> bool:
    if not isinstance(value, _BOOLEANS):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def check_bits(bits: int | None) -> int | None:
    return None if bits is None else count("bits", bits, MAX_BITS)


def check_threads(threads: int | None) -> int | None:
    return None if threads is None else count("threads", threads)


def check_max_ranges(max_ranges: int | None) -> int:
    return sys.maxsize if max_ranges is None else count("max_ranges", max_ranges)


def items(name: str, values: Any) -> list[Any]:
    """The items of a list, a tuple or an array, with an array's scalars as NumPy's."""
    if isinstance(values, (list, tuple, range)):
        return list(values)
    if (hasattr(values, "__array__") or isinstance(values, memoryview)) and np.ndim(values) > 0:
        return list(as_array(values))
    raise TypeError(f"{name} must be a list, a tuple or an array, not {type(values).__name__}")
