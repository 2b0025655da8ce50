"""The calls on integer cells: `encode`, `decode` and `ranges`."""

from __future__ import annotations

from typing import Any

from hcurve import _native
from hcurve._arguments import MAX_DIMS, check_bits, check_max_ranges, check_threads, count, integer, items
from hcurve._keys import as_keys, read_keys
from hcurve._output import Output, encode_points
from hcurve._points import Points
from hcurve._values import plain


def encode(
    points: object, bits: int | None = None, *, curve: str = "h", out: object = None, threads: int | None = None
) -> Any:
    """Returns the key of each point, which is the point's position along the curve.

    >>> hcurve.encode([[0, 0], [3, 3], [8, 10]], bits=5).tolist()
    [127, 135, 29]

    The coordinates must be integers, and `uint32` is the fastest type. For floats, times or strings, use `Grid`.

    Args:
        points: N points with d coordinates each, from 0 to `2**bits - 1`. Pass an (N, d) array, a list of rows, a tuple
            of d columns, or a table.
        bits: The number of bits for each axis. The default is `63 // d`. Keys can be compared only if they were made
            with the same `bits` and `curve`.
        curve: "h" for the H-curve, "hilbert" or "skilling" for one of two Hilbert curves, or "z" for Z-order.
        out: A NumPy array or a CPU tensor of length N, which is filled with the keys and returned. It can have any
            integer type that is wide enough, and it may overlap the input. It costs a copy unless it is contiguous, has
            64 bits, and lies apart from input that is not Arrow data. After an error its content is undefined.
        threads: The largest number of threads to use. The default is one for each core.

    Returns:
        A NumPy array of `int64`. Keys of exactly 64 bits are `uint64`, and longer ones are big-endian bytes, of dtype
        `V`. For Arrow input the result is an Arrow column of `int64`, or of fixed-size binary for keys of more than 63
        bits, and a row with a null gets a null key.

    Raises:
        ValueError: A coordinate is out of range. The message names its row and axis.
        TypeError: The coordinates are not integers.
    """
    threads, source = check_threads(threads), Points.read(points)
    grid = _native.Grid.unscaled(curve, source.dims, check_bits(bits))
    return encode_points(grid, source, out, threads, integers_only=True)[0]


def decode(
    keys: object,
    dims: int,
    bits: int | None = None,
    *,
    curve: str = "h",
    out: object = None,
    threads: int | None = None,
) -> Any:
    """Returns the point of each key. This undoes `encode`, which describes `bits`, `curve` and `threads`.

    >>> keys = hcurve.encode([[3, 3], [8, 10]], bits=5)
    >>> hcurve.decode(keys, dims=2, bits=5).tolist()
    [[3, 3], [8, 10]]

    Args:
        keys: N keys, as integers or big-endian bytes. Pass an array, a list or an Arrow column.
        dims: The number of axes.
        out: A NumPy array or a CPU tensor of shape (N, dims), which is filled with the points and returned. As in
            `encode` it may cost a copy, but here types of 32 and of 64 bits are both written directly.

    Returns:
        An (N, dims) array of `uint32`, or of `uint64` if `bits` is more than 32. For Arrow input the result is an Arrow
        column of fixed-size lists, and a null key gives a null point.

    Raises:
        ValueError: A key is negative, or greater than the key of the last cell. The message names its row.
    """
    threads = check_threads(threads)
    grid = _native.Grid.unscaled(curve, count("dims", dims, MAX_DIMS), check_bits(bits))
    source, nulls = read_keys(keys, grid.key_bits)
    output = Output.for_points(source, grid.dims, grid.bits, out)
    if nulls is not None and nulls.any():
        if output.valid is None:
            raise ValueError(f"row {nulls.argmax()}: the key is null, and the output cannot hold a null")
        output.valid[nulls] = False
    grid.decode(source.pack(), output.target, output.valid, output.dtype.itemsize, threads)
    return output.finish("point", out)


def ranges(
    lo: object, hi: object, bits: int | None = None, *, max_ranges: int | None = None, curve: str = "h"
) -> list[tuple[int, int]]:
    """Returns the ranges of keys that cover a box of cells, as a sorted list of `(first, last)` pairs.

    >>> hcurve.ranges([3, 3], [8, 10], bits=5, max_ranges=2)
    [(29, 38), (84, 172)]

    The box includes both of its corners, and each range includes both of its ends. The ends are Python integers, but
    `numpy.uint64` for keys of exactly 64 bits.

    Args:
        lo: The smallest coordinate of the box on each of the d axes.
        hi: The largest coordinate of the box on each axis.
        bits: The number of bits for each axis. The default is `63 // d`, and `d * bits` can be at most 128.
        max_ranges: The largest number of ranges to return. Fewer ranges still cover the box, but also cover cells
            outside it. By default there is no limit, and the ranges cover exactly the box.
        curve: The curve of the keys, as for `encode`.
    """
    lo, hi = items("lo", lo), items("hi", hi)
    grid = _native.Grid.unscaled(curve, len(lo), check_bits(bits))
    found = grid.cell_ranges(_corner(lo, grid.bits), _corner(hi, grid.bits), check_max_ranges(max_ranges))
    return as_keys(found, grid.key_bits)


def _corner(corner: list[Any], bits: int) -> list[int]:
    cells = [integer(f"box corner, axis {axis}: a coordinate", plain(cell)) for axis, cell in enumerate(corner)]
    for axis, cell in enumerate(cells):
        if not 0 <= cell < 2**bits:
            raise ValueError(f"box corner, axis {axis}: coordinate {cell} is out of range (limit {2**bits - 1})")
    return cells
