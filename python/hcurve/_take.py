"""`take`, which moves rows into the order that `argsort` or `tile` gave."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hcurve import _native
from hcurve._arguments import check_threads
from hcurve._arrow import is_a
from hcurve._parts import is_masked

_INDEX = np.dtype(np.intp)


def take(array: Any, order: Any, *, threads: int | None = None) -> Any:
    """Returns the rows of an array in the given order. It is a faster `array[order]`.

    >>> import numpy as np, hcurve
    >>> points = np.array([[0.0, 0.0], [9.0, 9.0], [0.5, 0.1]])
    >>> hcurve.take(points, hcurve.argsort(points)).tolist()
    [[0.0, 0.0], [0.5, 0.1], [9.0, 9.0]]

    Args:
        array: A NumPy array or a CPU tensor, of any shape and of any type but `object`. The result is of the same kind.
        order: The indices of the rows. For a stack of B clouds, an order of the shape (B, N) moves the rows of each.
        threads: The most threads to use. The default is one for each core.

    Raises:
        IndexError: An index is negative, or is not less than the number of rows.
    """
    if type(array) is np.ndarray:
        return _moved(array, _indices(order), check_threads(threads))
    if is_a(array, "torch", "Tensor"):
        if array.requires_grad:
            raise TypeError("take cannot pass on a gradient: pass array.detach(), or write array[order]")
        # NumPy lacks some of PyTorch's types, such as bfloat16, so the values travel as integers of the same size.
        torch, size = sys.modules["torch"], array.element_size()
        values = array.view(getattr(torch, f"int{8 * size}", array.dtype)).numpy()
        return torch.from_numpy(take(values, order, threads=threads)).view(array.dtype)
    if is_masked(array):
        data, mask = (take(part, order, threads=threads) for part in (array.data, np.ma.getmaskarray(array)))
        return np.ma.MaskedArray(data, mask, fill_value=array.fill_value)
    if isinstance(array, np.ndarray):
        return array.__array_wrap__(take(np.asarray(array), order, threads=threads))
    raise TypeError(f"array must be a NumPy array or a tensor, not {type(array).__name__}: use its own take or gather")


def _indices(order: Any) -> NDArray[np.intp]:
    if type(order) is np.ndarray and order.dtype == _INDEX and order.ndim and order.flags.carray:
        return order
    indices = np.asarray(order)
    if indices.ndim == 0 or (indices.size and indices.dtype.kind not in "iu") or is_masked(order):
        raise TypeError("order must be an array of integers, with no nulls")
    return np.require(indices, _INDEX, ["C", "A"])


def _moved(array: NDArray[Any], order: NDArray[np.intp], threads: int | None) -> NDArray[Any]:
    if array.dtype.hasobject:
        raise TypeError(f"take cannot move the Python objects of the type {array.dtype}: write array[order]")
    clouds = order.shape[:-1]
    if array.ndim < order.ndim or array.shape[: len(clouds)] != clouds:
        raise ValueError(f"an order of the shape {order.shape} does not fit an array of the shape {array.shape}")
    moved = np.empty(order.shape + array.shape[order.ndim :], array.dtype)
    if clouds:
        for cloud in np.ndindex(clouds):
            _native.take(array[cloud], order[cloud], moved[cloud].ravel().view(np.uint8), threads)
    else:
        _native.take(array, order, moved.ravel().view(np.uint8), threads)
    return moved
