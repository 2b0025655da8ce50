"""Bad input raises `ValueError` or `TypeError`, with its cause."""

import re

import numpy as np
import pytest

import hcurve
from hcurve import Grid, argsort, decode, encode, ranges

POINTS = np.array([[0, 1], [2, 3]])
FROZEN = np.frombuffer(bytes(16), np.uint64)
GRID = Grid.fit({"x": [0.0, 1.0], "y": [0.0, 1.0]})

VALUE_ERRORS = {
    "row 1, axis 0: coordinate 2 is out of range (limit 1)": lambda: encode(POINTS, bits=1),
    f"row 0, axis 1: coordinate {2**64} is out of range (limit {2**64 - 1})": lambda: encode([[0, 2**64]], bits=64),
    "row 1, axis 0: coordinate -1 is": lambda: encode([[2**63], [-1]], bits=64),
    f"row 0, axis 1: coordinate {2**200} is": lambda: encode([[0, 2**200]], bits=8),
    "row 1, axis 0: the value is null": lambda: encode([[0, 0], [None, 1]], bits=8),
    "row 0, axis 1: the value is null or NaN": lambda: GRID.encode(np.array([[0, np.nan]])),
    "bits must be 1 to 64, not -1": lambda: encode(POINTS, bits=-1),
    "bits must be 1 to 64, not 65": lambda: argsort(POINTS, bits=65),
    "dims must be 1 to 1024, not 0": lambda: decode([0], dims=0, bits=4),
    "threads must be at least 1, not 0": lambda: encode(POINTS, bits=4, threads=0),
    'unknown curve "peano"': lambda: encode(POINTS, bits=4, curve="peano"),
    "not an array of shape (3,): write (x,)": lambda: encode(np.arange(3), bits=4),
    "not an array of shape (1, 2, 2)": lambda: encode(POINTS[None], bits=4),
    "only argsort takes a stack of clouds": lambda: Grid.fit(POINTS[None]),
    "pass np.asarray(points).swapaxes(-1, -2)": lambda: argsort(np.zeros((8, 3, 2048))),
    "join them and pass batch=": lambda: argsort([POINTS] * 9),
    "is a batch already": lambda: argsort(POINTS[None], batch=[0, 0]),
    "an integer for each of the 2 points, but has 3": lambda: GRID.argsort(POINTS, batch=[0, 0, 1]),
    "batch must have one dimension": lambda: argsort(POINTS, batch=POINTS),
    "row 1: the batch number is null": lambda: argsort(POINTS, batch=np.ma.array([0, 0], mask=[0, 1])),
    "or all minima and then all maxima, not 3 values": lambda: argsort(POINTS, bounds=[0, 0, 1]),
    "with d from 1 to 1024, not (9, 5000)": lambda: argsort(np.zeros((9, 5000))),
    "row 0 is the one value 1": lambda: encode([1, 2], bits=4),
    "row 1 has 1 coordinates, but row 0 has 2": lambda: encode([[1, 2], [3]], bits=4),
    "axis 1 has length 1, but that of axis 0 has length 2": lambda: encode(([1, 2], [3]), bits=4),
    "axis 0 must have one dimension": lambda: encode((POINTS, POINTS), bits=4),
    "could hold rows or columns": lambda: encode(list(np.zeros((9, 2), int)), bits=4),
    "the points have no columns": lambda: encode((), bits=4),
    "out must have the shape (2,), not (3,)": lambda: encode(POINTS, bits=4, out=np.empty(3, "u8")),
    "out is read-only": lambda: encode(POINTS, bits=4, out=FROZEN),
    "row 1: key 16 is out of range (limit 15)": lambda: decode(np.array([0, 16]), dims=2, bits=2),
    "row 0: key 16 is out of range (limit 15)": lambda: decode([16], dims=2, bits=2),
    "row 1: key -3 is out of range": lambda: decode(np.array([0, -3], "i2"), dims=2, bits=2),
    "row 1: key -4 is out of range": lambda: decode(np.array([0, -4]), dims=2, bits=32),
    "row 0: key 0xff0000000000000000 is out of range": lambda: decode([b"\xff" + bytes(8)], dims=2, bits=33),
    "have 9 bytes, but these have 8": lambda: decode(np.zeros(2, "V8"), dims=2, bits=33),
    "have 9 bytes, but row 0 has 1": lambda: decode([b"a"], dims=2, bits=33),
    "row 2, axis 0: the value is null": lambda: decode([1, 1, None], dims=2, bits=2),
    "the box is inverted on axis 1": lambda: ranges([0, 3], [1, 2], bits=5),
    "axis 0: coordinate -1 is out of range (limit 31)": lambda: ranges([-1, 0], [1, 2], bits=5),
    "expected 2 columns or coordinates": lambda: ranges([0, 0], [1], bits=5),
    "max_ranges must be at least 1": lambda: ranges([0, 0], [1, 1], bits=5, max_ranges=0),
    "ranges take keys of up to 128 bits, and these keys have 192": lambda: ranges([0] * 3, [1] * 3, bits=64),
    'scale "log" is unknown': lambda: Grid.fit(POINTS, scale="log"),
    "scale needs an entry for each of the 2 axes": lambda: Grid.fit(POINTS, scale=["rank"]),
    "bounds has an entry for 'z'": lambda: Grid.fit({"x": [1]}, bounds={"z": (0, 1)}),
    "the bounds are inverted": lambda: Grid.fit(POINTS, bounds=[(1, 0), None]),
    "text needs the scale rank": lambda: Grid.fit((["a"],), scale="linear"),
    "for each dimension, but got 3": lambda: GRID.encode(np.zeros((1, 3))),
    "no column 'y'": lambda: GRID.encode({"x": [0], "z": [0]}),
    "a side of the box is NaN": lambda: GRID.ranges([np.nan, 0], [1, 1]),
    "the saved grid is damaged": lambda: Grid.from_json(GRID.to_json().replace("1.0", "2.0")),
    "upgrade hcurve": lambda: Grid.from_json('{"format": 99}'),
}

TYPE_ERRORS = {
    "axis 0 holds float64 values, but encode takes integers": lambda: encode(POINTS * 1.0, bits=4),
    "axis 1 holds text values": lambda: encode([[1, "a"]], bits=4),
    "type complex128 cannot be an axis": lambda: argsort(POINTS * 1j),
    "datetime64[ps] cannot be an axis": lambda: argsort((np.zeros(2, "M8[ps]"),)),
    "axis 0 mixes integer and text values": lambda: argsort(([1, "a"],)),
    "row 1, axis 0: a value of type dict": lambda: argsort(([1, {}],)),
    "Arrow data, not NoneType": lambda: encode(None, bits=4),
    "Arrow data, not generator": lambda: encode((row for row in POINTS), bits=4),
    "column 0 is the one value 1": lambda: encode((1, 2), bits=4),
    "bits must be an integer, not float": lambda: encode(POINTS, bits=4.0),
    "'None' is not an instance of 'str'": lambda: encode(POINTS, bits=4, curve=None),
    "out must be a plain NumPy array, a CPU tensor or a memoryview, not list": lambda: encode(
        POINTS, bits=4, out=[0, 0]
    ),
    "keys of 64 bits do not fit out's dtype int64: use uint64": lambda: encode(POINTS, 32, out=np.empty(2, "i8")),
    "keys of 80 bits do not fit out's dtype uint64: use V10": lambda: encode(POINTS, 40, out=np.empty(2, "u8")),
    "do not fit out's dtype float64": lambda: encode(POINTS, bits=4, out=np.empty(2)),
    "coordinates of 32 bits do not fit": lambda: decode([0], dims=2, bits=32, out=np.empty((1, 2), "i4")),
    "keys must be integers or bytes, not float64": lambda: decode(np.zeros(2), dims=2, bits=4),
    "keys must be integers or bytes, not str": lambda: decode(["1"], dims=2, bits=4),
    "keys of 80 bits do not fit uint64": lambda: decode(FROZEN, dims=2, bits=40),
    "axis 0: a coordinate must be an integer, not float": lambda: ranges([0.5, 0], [1, 1], bits=5),
    "cannot be compared with text values": lambda: GRID.encode((["a"], [0])),
    "batch must hold integers of up to 64 bits, with no nulls, not float64": lambda: argsort(POINTS, batch=[0.0, 1.0]),
    "with no nulls, not object": lambda: argsort(POINTS, batch=[0, None]),
    "for each point, but NumPy cannot read this int": lambda: argsort(POINTS, batch=2),
    "same_scale must be True or False, not 'no'": lambda: argsort(POINTS, same_scale="no"),
    "make a grid with Grid.fit": hcurve.Grid,
}


@pytest.mark.parametrize("message", VALUE_ERRORS)
def test_value_errors(message):
    with pytest.raises(ValueError, match=re.escape(message)):
        VALUE_ERRORS[message]()


@pytest.mark.parametrize("message", TYPE_ERRORS)
def test_type_errors(message):
    with pytest.raises(TypeError, match=re.escape(message)):
        TYPE_ERRORS[message]()


@pytest.mark.parametrize("dtype", ["i1", "i2", "i4", "i8"])
@pytest.mark.parametrize(("dims", "bits"), [(2, 8), (2, 31), (2, 32), (1, 63), (1, 64), (2, 64)])
@pytest.mark.parametrize("order", "CF")
def test_a_negative_coordinate_is_named(dtype, dims, bits, order):
    points = np.zeros((40_000, dims), dtype, order)
    points[33_333, -1], points[39_000, 0] = -7, -8
    with pytest.raises(ValueError, match=rf"row 33333, axis {dims - 1}: coordinate -7 .*limit {2**bits - 1}\)"):
        encode(points, bits=bits)
