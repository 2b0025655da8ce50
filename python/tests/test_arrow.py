"""Arrow data from pyarrow, Polars, pandas and DuckDB goes in, and comes back with its nulls."""

import copy
import datetime as dt
import gc
import pickle
import subprocess
import sys
from decimal import Decimal

import arro3.core
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal

import hcurve
from hcurve import Grid, GridWarning

TABLE = pa.table({"x": [0, None, 3, 1], "y": [0, 1, 3, 2]})
KEYS = [1, None, 9, 12]
POINTS = [[0, 0], None, [3, 3], [1, 2]]
MASK = pa.array([False, True, False, False])


class Stream:
    """Nothing but the interface."""

    def __init__(self, source):
        self.__arrow_c_stream__ = source.__arrow_c_stream__


def nullable_pandas():
    return pd.DataFrame({"x": pd.array([0, None, 3, 1], "Int64"), "y": [0, 1, 3, 2]}, index=[7, 5, 5, 1])


SOURCES = {
    "table": (lambda: TABLE, pa.Array),
    "batch": (lambda: TABLE.to_batches()[0], pa.Array),
    "reader": (lambda: TABLE.to_reader(max_chunksize=3), pa.Array),
    "columns": (lambda: TABLE.columns, pa.Array),
    "mixed": (lambda: (TABLE["x"], np.array([0, 1, 3, 2])), pa.Array),
    "struct": (lambda: pa.array([None, *(p and dict(zip("xy", p)) for p in POINTS)])[1:], pa.Array),
    "lists": (lambda: pa.array([[9, 9], *POINTS], pa.list_(pa.int8(), 2))[1:], pa.Array),
    "lists with nulls": (lambda: pa.array([[0, 0], [1, None], [3, 3], [1, 2]], pa.list_(pa.int64(), 2)), pa.Array),
    "open lists": (lambda: pa.array([[9], *POINTS])[1:], pa.Array),
    "open lists with nulls": (lambda: pa.array([[0, 0], [1, None], [3, 3], [1, 2]]), pa.Array),
    "open lists in chunks": (
        lambda: pa.chunked_array([[], POINTS[:1], [None], POINTS[2:]], pa.list_(pa.uint8())),
        pa.Array,
    ),
    "list views": (
        lambda: pa.ListViewArray.from_arrays([4, 0, 0, 2], [2, 1, 2, 2], [3, 3, 1, 2, 0, 0], mask=MASK),
        pa.Array,
    ),
    "polars lists": (lambda: pl.Series(POINTS), pl.Series),
    "pandas lists": (lambda: pd.Series(POINTS, dtype=pd.ArrowDtype(pa.list_(pa.int64()))), pd.Series),
    "duckdb lists": (lambda: duckdb.from_arrow(pa.table({"point": POINTS})), hcurve.ArrowArray),
    "polars": (lambda: pl.DataFrame(TABLE), pl.Series),
    "polars struct": (lambda: pl.DataFrame(TABLE).to_struct(), pl.Series),
    "polars columns": (lambda: tuple(pl.DataFrame(TABLE)), pl.Series),
    "pandas": (nullable_pandas, pd.Series),
    "pandas on arrow": (lambda: TABLE.to_pandas(types_mapper=pd.ArrowDtype), pd.Series),
    "duckdb": (lambda: duckdb.from_arrow(TABLE), hcurve.ArrowArray),
    "other": (lambda: Stream(TABLE), hcurve.ArrowArray),
}


def as_arrow(result):
    return result.to_arrow() if isinstance(result, pl.Series) else pa.array(result)


@pytest.mark.parametrize("name", SOURCES)
def test_results_have_the_input_s_kind_and_nulls(name):
    make, kind = SOURCES[name]
    keys = hcurve.encode(make(), bits=2)
    assert isinstance(keys, kind) and len(keys) == 4 and getattr(keys, "name", "hkey") == "hkey"
    assert as_arrow(keys).equals(pa.array(KEYS, pa.int64()))
    points = hcurve.decode(keys, dims=2, bits=2)
    assert isinstance(points, kind) and as_arrow(points).to_pylist() == POINTS
    assert as_arrow(hcurve.encode(points, bits=2)).to_pylist() == KEYS
    assert as_arrow(hcurve.decode(hcurve.encode(make(), bits=40), dims=2, bits=40)).to_pylist() == POINTS
    with pytest.warns(GridWarning, match="1 row"):
        order = hcurve.argsort(make(), bits=2, scale="none")
    assert isinstance(order, kind) and as_arrow(order).to_pylist() == [0, 2, 3, 1]


def test_results_with_nulls_say_that_they_can_have_them():
    """arro3 holds a column to its field."""
    keys = hcurve.encode(Stream(TABLE), bits=2)
    for result, expected in [(keys, KEYS), (hcurve.decode(keys, dims=2, bits=2), POINTS)]:
        column = arro3.core.Array.from_arrow(result)
        assert column.field.nullable
        assert pa.table(arro3.core.Table.from_pydict({"result": column}))["result"].to_pylist() == expected


def test_pandas_keeps_its_index_and_it_is_no_axis():
    frame = nullable_pandas()
    frame["key"] = hcurve.encode(frame, bits=2)
    assert frame.sort_values("key")["y"].tolist() == [0, 3, 2, 1]
    frame = frame.dropna()
    assert frame.iloc[hcurve.argsort(frame[["x", "y"]], bits=2, scale="none")].index.tolist() == [7, 5, 1]


def test_keys_past_63_bits_are_bytes_in_numeric_order(rng):
    cells = rng.integers(0, 2**32, (2, 1000))
    keys, numbers = hcurve.encode(tuple(map(pa.array, cells)), bits=32), hcurve.encode(cells.T, bits=32)
    assert keys.type == pa.binary(8)
    assert keys.sort().to_pylist() == [key.to_bytes(8, "big") for key in sorted(numbers.tolist())]
    for given in (keys, keys.cast(pa.binary()), pa.array(numbers), pa.chunked_array([keys[:7], keys[7:]])):
        assert hcurve.decode(given, dims=2, bits=32).to_pylist() == cells.T.tolist()


def test_narrow_integer_keys():
    for key_type in (pa.uint8(), pa.int16(), pa.uint32()):
        assert hcurve.decode(pa.array([1, 9], key_type), dims=2, bits=2).to_pylist() == [[0, 0], [3, 3]]
    assert hcurve.decode(pa.array([1], pa.uint8()), dims=2, bits=12).equals(hcurve.decode(pa.array([1]), 2, 12))


@pytest.mark.parametrize("bits", [20, 40])
def test_chunks_need_not_line_up(rng, bits):
    values = rng.normal(size=(3, 1000))
    values[1, ::97] = np.nan
    whole = tuple(map(pa.array, values))
    cuts = ([0, 0, 1, 500, 1000], [0, 333, 500, 500, 999, 1000, 1000])
    chunked = (*(pa.chunked_array([c[a:b] for a, b in zip(at, at[1:])]) for c, at in zip(whole, cuts)), values[2])
    grid = Grid.fit(chunked, bits=bits, scale="rank")
    assert grid == Grid.fit(whole, bits=bits, scale="rank")
    assert grid.encode(chunked).equals(grid.encode(whole))
    assert grid.encode(chunked).null_count == 11
    with pytest.warns(GridWarning, match="11 rows"):
        assert grid.argsort(chunked).equals(grid.argsort(whole))


def test_errors_count_rows_across_chunks():
    column = pa.chunked_array([[0, 1], [2, -4]])
    with pytest.raises(ValueError, match="row 3, axis 0: coordinate -4"):
        hcurve.encode(column, bits=4)
    with pytest.raises(ValueError, match="row 3: key -4"):
        hcurve.decode(column, dims=2, bits=4)


@pytest.mark.parametrize(
    "column",
    [
        pa.array([Decimal("-1.00"), Decimal("0.00"), Decimal("1.00"), Decimal("100.00"), None]),
        pa.array([dt.date(1960, 1, 1), dt.date(2024, 5, 31), None]),
        pa.array([2**60, 2**60 + 1, None], pa.timestamp("ns", "Europe/Oslo")),
        pa.array([1, 2, None], pa.timestamp("ms")),
        pa.array([1, 2, None], pa.duration("us")),
        pa.array([False, True, None]),
        pa.array(["Lima", "Oslo", None]),
        pa.array(["Lima", "Oslo", None]).dictionary_encode(),
        pa.array([0.5, 1.5, np.nan], pa.float32()),
        pa.nulls(1),
    ],
    ids=lambda column: str(column.type),
)
def test_types_are_ordered_and_agree_across_libraries(column):
    grid = Grid.fit(column)
    *keys, last = expected = grid.encode(column).to_pylist()
    assert last is None and keys == sorted(set(keys))
    for other in (pl.Series(column), column.to_pandas(), pd.Series(column, dtype=pd.ArrowDtype(column.type))):
        assert as_arrow(grid.encode(other)).to_pylist() == expected


def test_no_rows():
    for source in (TABLE[:0], pa.RecordBatchReader.from_batches(TABLE.schema, []), pa.chunked_array([], pa.int8())):
        assert hcurve.encode(source, bits=4).equals(pa.array([], pa.int64()))
    assert len(hcurve.argsort(pl.DataFrame(TABLE[:0]))) == len(hcurve.decode(pa.array([], pa.binary(10)), 2, 40)) == 0


def test_a_batch_with_no_list_takes_their_size_from_the_grid():
    table = pa.table({"point": POINTS, "t": [1, 2, 3, 4]})
    grid = Grid.fit(table)
    assert grid.dims == 3 and len(grid.encode(table[:0])) == 0 and grid.encode(table[1:2]).to_pylist() == [None]


def test_named_axes_leave_other_columns_alone():
    grid = Grid.fit(TABLE, bits=2, scale="none")
    wider = TABLE.select(["y", "x"]).append_column("tags", pa.array([["a"]] * 4))
    for table in (wider, Stream(wider), pl.DataFrame(wider), wider.to_pandas()):
        assert as_arrow(grid.encode(table)).to_pylist() == KEYS


@pytest.mark.parametrize(
    "container", [pa.table, Stream, pl.DataFrame, pa.Table.to_pandas, pa.Table.to_struct_array, duckdb.from_arrow]
)
def test_names_match_in_any_letter_case_and_others_are_refused(container):
    table = pa.table({"lon": [1, 2], "lat": [3, 0]})
    grid = Grid.fit(table, bits=2, scale="none")
    swapped = table.select([1, 0])
    for call in (grid.encode, grid.argsort):
        assert as_arrow(call(container(swapped.rename_columns(["LAT", "LON"])))).equals(call(table))
        for names in (["lat", "lng"], ["y", "x"]):
            with pytest.raises(ValueError, match="no column 'lon'"):
                call(container(swapped.rename_columns(names)))


def test_out_takes_arrow_input_without_nulls():
    x, y = np.array([0, 3, 1]), np.array([0, 3, 2])
    assert_array_equal(hcurve.encode((pa.array(x), pa.array(y)), bits=2, out=x), [1, 9, 12])
    with pytest.raises(ValueError, match="row 1, axis 0: the value is null"):
        hcurve.encode(TABLE, bits=2, out=np.empty(4, "u8"))
    with pytest.raises(ValueError, match="row 1, axis 0: the value is null"):
        hcurve.decode(pa.array(KEYS), dims=2, bits=2, out=np.empty((4, 2), "u4"))


def test_input_is_shared_and_then_released():
    gc.collect()
    before = pa.total_allocated_bytes()
    table = pa.table({"x": range(100_000), "y": range(100_000)})
    held = pa.total_allocated_bytes()
    keys = hcurve.encode(table.to_reader(max_chunksize=999), bits=20)
    assert pa.total_allocated_bytes() - held < 10_000
    del table
    assert pa.total_allocated_bytes() - before < 10_000
    assert keys[99_999].as_py() == hcurve.encode([[99_999] * 2], bits=20)[0]


def test_bad_arrow_input():
    def failing():
        yield from TABLE.to_batches()
        raise OSError("the disk is gone")

    with pytest.raises(ValueError, match="the disk is gone"):
        hcurve.encode(pa.RecordBatchReader.from_batches(TABLE.schema, failing()), bits=2)
    with pytest.raises(TypeError, match="cannot be an axis"):
        hcurve.argsort(pa.array([["a"], ["b"]]))
    with pytest.raises(TypeError, match="row 3 has 1 values, but row 1 has 2"):
        hcurve.argsort(pa.chunked_array([[None, [1, 2]], [[3, 4], [5]]]))
    with pytest.raises(TypeError, match="1 to 1024 values each, not 0"):
        hcurve.argsort(pa.array([[]], pa.list_(pa.int8())))
    with pytest.raises(TypeError, match="not Float16: cast them"):
        hcurve.argsort(pa.array([[1, 2]]).cast(pa.list_(pa.float16())))
    with pytest.raises(TypeError, match="np.stack"):
        hcurve.argsort(pa.array([[1, 2]]).to_pandas())
    with pytest.raises(TypeError, match="must hold integers or floats, not Utf8"):
        hcurve.argsort(pa.array([["a"]], pa.list_(pa.string(), 1)))
    for keys in (TABLE, pa.array([[1], None], pa.list_(pa.int64(), 1))):
        with pytest.raises(TypeError, match="one column of integers or bytes"):
            hcurve.decode(keys, dims=2, bits=2)
    with pytest.raises(ValueError, match="must be integers or binary, not Float64"):
        hcurve.decode(pa.array([1.0]), dims=2, bits=2)


@pytest.mark.parametrize("bits", [2, 40])
def test_results_pickle(bits):
    keys = hcurve.encode(Stream(TABLE), bits=bits)
    for result in (keys, hcurve.decode(keys, dims=2, bits=bits), hcurve.argsort(Stream(TABLE[:0]))):
        pickled = [pickle.loads(pickle.dumps(result, protocol)) for protocol in range(pickle.HIGHEST_PROTOCOL + 1)]
        for other in (*pickled, copy.deepcopy(result)):
            assert isinstance(other, hcurve.ArrowArray) and pa.array(other).equals(pa.array(result))
    assert b"hcurve._" not in pickle.dumps(keys)


def test_a_stored_pickle_of_a_result_loads(root):
    stored = (root / "tests/data/arrow-array.pickle").read_bytes()
    assert pa.array(pickle.loads(stored)).to_pylist() == KEYS
    with pytest.raises(ValueError, match="cannot be read"):
        hcurve.ArrowArray.__new__(hcurve.ArrowArray).__setstate__(b"not Arrow")


def test_numpy_is_the_only_dependency():
    script = """
import sys
sys.modules["pyarrow"] = None
import hcurve
assert hcurve.argsort([[0.5, "a"]]).tolist() == [0]
assert not {"pandas", "polars", "pyspark"} & set(sys.modules)
import pandas, polars
assert hcurve.encode(polars.DataFrame({"x": [3, None], "y": [3, 0]}), bits=2).to_list() == [9, None]
assert hcurve.encode(pandas.DataFrame({"x": pandas.array([3], "Int64"), "y": [3]}), bits=2).tolist() == [9]
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("rows", [500, 70_000])
@pytest.mark.parametrize("types", [("f4", "f4"), ("i2", "i2"), ("f4", "i1")])
def test_small_and_large_frames_of_numbers_keep_their_names_and_types(rng, rows, types):
    columns = {name: (rng.random(rows) * 100).astype(dtype) for name, dtype in zip("xy", types)}
    frames = [
        pd.DataFrame(columns),
        pl.DataFrame(columns),
        pa.table(columns),
        pd.DataFrame(np.stack([*columns.values()], 1)),
    ]
    assert all(hcurve.Grid.fit(frame) == hcurve.Grid.fit(columns) for frame in frames[:3])
    assert hcurve.Grid.fit(frames[3]) == hcurve.Grid.fit(frames[3].to_numpy())
    assert all((np.asarray(hcurve.argsort(frame)) == hcurve.argsort(columns)).all() for frame in frames[:3])


def test_metadata_that_is_not_text_is_ignored():
    table = TABLE.replace_schema_metadata({b"pickle": b"\x80\xff"})
    lazy = pa.RecordBatchReader.from_batches(table.schema, iter(table.to_batches()))
    for source in (table, table.to_batches()[0], table.to_reader(), lazy):
        assert hcurve.encode(source, bits=2).to_pylist() == KEYS


def test_data_that_was_consumed_is_refused():
    array, stream = pa.array([1, 2]).__arrow_c_array__(), TABLE.__arrow_c_stream__()
    for method, capsules in [("__arrow_c_array__", array), ("__arrow_c_stream__", stream)]:
        source = type("Faulty", (), {method: lambda self, capsules=capsules: capsules})()
        hcurve.encode(source, bits=2)
        with pytest.raises(ValueError, match="already"):
            hcurve.encode(source, bits=2)
