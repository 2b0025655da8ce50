"""`argsort` of one cloud of points, or of each cloud of a batch."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from hcurve import _native
from hcurve._arguments import check_threads
from hcurve._output import finish_order, new_order
from hcurve._parts import as_array, is_masked
from hcurve._points import Points
from hcurve._warnings import warn


def argsort_clouds(sorter: _native.Grid | _native.Options, source: Points, batch: object, threads: int | None) -> Any:
    """The order under a grid, or under the grid that the options give for each cloud."""
    if batch is not None and source.stack is not None:
        raise ValueError("an array of shape (B, N, d) is a batch already: pass batch= only with points of shape (N, d)")
    numbers = None if batch is None else _read_numbers(batch)
    split: int | NDArray[np.int64] | None = None
    if numbers is not None:
        split = _signed(numbers)
    elif source.stack is not None:
        split = source.stack[-1]
    order = new_order(source)
    warnings, flaw = sorter.argsort(source.pack(), split, order, check_threads(threads))
    if flaw is not None:
        text, row, clouds = flaw
        others = "" if clouds == 1 else f" and {clouds - 1} more"
        if numbers is not None:
            text = f"in the cloud of batch number {numbers[row]}{others}, {text}"
        elif source.stack is not None:
            place = ", ".join(map(str, np.unravel_index(row, source.stack)[:-1]))
            text = f"in the cloud at [{place}]{others}, {text}"
        warn(text)
    if warnings:
        warn(*warnings)
    return finish_order(order, source)


def _read_numbers(batch: Any) -> NDArray[Any]:
    """The number of each point's cloud, in an array of any integer type."""
    try:
        numbers = as_array(batch)
    except TypeError as error:
        found = type(batch).__name__
        raise TypeError(f"batch must hold an integer for each point, but NumPy cannot read this {found}") from error
    if numbers.ndim != 1:
        raise ValueError(f"batch must have one dimension, with an integer for each point, not shape {numbers.shape}")
    if is_masked(numbers) and np.ma.is_masked(numbers):
        raise ValueError(f"row {np.ma.getmaskarray(numbers).argmax()}: the batch number is null")
    if numbers.dtype.kind == "O" and all(type(number) is int for number in numbers):
        numbers = np.array(numbers.tolist())
    if numbers.dtype.kind not in "iu" and numbers.size > 0:
        raise TypeError(f"batch must hold integers of up to 64 bits, with no nulls, not {numbers.dtype} values")
    return np.asarray(numbers)


def _signed(numbers: NDArray[Any]) -> NDArray[np.int64]:
    """Numbers of the same order that Rust can read."""
    if numbers.dtype.kind == "u" and numbers.itemsize == 8:
        numbers = numbers ^ np.uint64(1 << 63)
    return np.require(numbers, np.int64, ["C", "A"])
