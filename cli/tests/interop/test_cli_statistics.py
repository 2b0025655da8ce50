"""Statistics keep the rules of Parquet's type-defined order, which is the one that every reader prunes by."""

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from footers import ASCENDING, DESCENDING, TYPE_ORDER, Footer

FLOATS = ["float16", "float32", "float64"]
NAN, INF = np.nan, np.inf
#: What a row group or a page may hold. None is a null.
RUNS = [
    [1.0, 2.0],
    [0.0],
    [-0.0],
    [0.0, 3.0],
    [-3.0, -0.0],
    [NAN],
    [-NAN, NAN],
    [NAN, None],
    [None],
    [NAN, 5.0, -NAN],
    [-NAN, 0.0],
    [-INF, INF, NAN],
]
#: More rows than a page has.
LONG_RUN = 50_000


def write_runs(runs, length, dtype, nest=lambda column: column):
    """Writes each run repeated to `length` rows, in the order of `id`. Returns the values, with NaN for null."""
    values = np.concatenate([np.resize(np.array(run, dtype), length) for run in runs])
    nulls = np.concatenate([np.resize([value is None for value in run], length) for run in runs])
    pq.write_table(pa.table({"v": nest(pa.array(values, mask=nulls)), "id": np.arange(len(values))}), "in.parquet")
    return values, nulls


def assert_true_bounds(stated, values):
    """The least and the greatest number, never a NaN, and with zeros widened to -0 and +0."""
    numbers = values[~np.isnan(values)]
    assert len(numbers) > 0, "there are bounds, but no number"
    low, high = (np.frombuffer(bound, values.dtype)[0] for bound in stated)
    assert (low, high) == (numbers.min(), numbers.max())
    assert low != 0 or np.signbit(low), "a zero minimum must be -0"
    assert high != 0 or not np.signbit(high), "a zero maximum must be +0"


NESTINGS = {
    "flat": lambda column: column,
    "struct": lambda column: pa.StructArray.from_arrays([column], ["inner"]),
    "list": lambda column: pa.ListArray.from_arrays(np.arange(len(column) + 1, dtype="int32"), column),
}


@pytest.mark.parametrize("command", ["sort --row-group-tolerance 0", "encode"])
@pytest.mark.parametrize("nesting", NESTINGS)
@pytest.mark.parametrize("dtype", FLOATS)
def test_bounds_of_chunks(cli, dtype, nesting, command):
    values, nulls = write_runs(RUNS, 6, dtype, NESTINGS[nesting])
    cli(f"{command} in.parquet -o out.parquet -c id --row-group-size 6")
    footer = Footer("out.parquet")
    assert footer.column_orders() == [TYPE_ORDER] * 3
    for group, own in enumerate(values.reshape(len(RUNS), -1)):
        nans = (np.isnan(own) & ~nulls.reshape(len(RUNS), -1)[group]).sum()
        assert footer.nan_counts(group, 0) == (nans, None if nans else [0])
        assert footer.nan_counts(group, 1) == (None, None)
        bounds = footer.chunk_bounds(group, 0)
        assert bool(bounds) == (not np.isnan(own).all() and not nans), RUNS[group]
        for stated in bounds:
            assert_true_bounds(stated, own)


@pytest.mark.parametrize("dtype", FLOATS)
@pytest.mark.parametrize(
    "runs",
    [[[-1.0, -0.0], [0.0], [None], [0.0, 4.0]], [[3.0], [NAN], [1.0]], [[-NAN, 1.0], [2.0, NAN], [NAN, None]]],
    ids=["zeros", "pages of NaN", "some NaN"],
)
def test_bounds_of_pages(cli, dtype, runs):
    values, nulls = write_runs(runs, LONG_RUN, dtype)
    cli(f"encode in.parquet -o out.parquet -c id --row-group-size {len(values)}")
    index = Footer("out.parquet").page_index(0, 0)
    assert (index is None) == np.isnan(values[~nulls]).any()
    if index is None:
        return
    pages, order = index
    assert len(pages) > len(runs)
    bounds = []
    for page, end in zip(pages, [page.first_row for page in pages[1:]] + [len(values)]):
        assert page.all_null == nulls[page.first_row : end].all()
        if not page.all_null:
            assert_true_bounds((page.min, page.max), values[page.first_row : end])
            bounds.append(np.frombuffer(page.min + page.max, dtype))
    steps = np.diff(bounds, axis=0)
    assert order != ASCENDING or (steps >= 0).all()
    assert order != DESCENDING or (steps <= 0).all()


def test_filters_find_the_rows_beside_nans_and_zeros(cli):
    values, _ = write_runs(RUNS, 6, "float64")
    cli("encode in.parquet -o out.parquet -c id --row-group-size 6")
    for low, high in [(0.0, 0.0), (-0.0, -0.0), (5.0, 5.0), (-INF, -1.0), (1.5, INF)]:
        expected = np.flatnonzero((values >= low) & (values <= high)).tolist()
        by_pyarrow = pq.read_table("out.parquet", filters=[("v", ">=", low), ("v", "<=", high)])
        assert by_pyarrow["id"].to_pylist() == expected
        by_duckdb = duckdb.execute("SELECT id FROM 'out.parquet' WHERE v BETWEEN ? AND ? ORDER BY id", [low, high])
        assert [row for (row,) in by_duckdb.fetchall()] == expected


def test_an_earlier_output_is_rewritten_with_the_same_keys(cli, root):
    earlier = root / "cli/tests/data/format1.parquet"
    cli("sort -o out.parquet --grid", earlier, earlier)
    assert set(Footer("out.parquet").column_orders()) == {TYPE_ORDER}
    assert pq.read_table("out.parquet")["hkey"] == pq.read_table(earlier).sort_by("hkey")["hkey"]


@pytest.mark.parametrize("command", ["sort", "encode"])
def test_a_declared_sort_order_is_true(cli, command):
    table = pa.table({"id": range(50), "x": [row * 7 % 50 for row in range(50)]})
    pq.write_table(table, "in.parquet", sorting_columns=[pq.SortingColumn(0)])
    cli(f"{command} in.parquet -o out.parquet -c x")
    file = pq.ParquetFile("out.parquet")
    declared = [order.column_index for order in file.metadata.row_group(0).sorting_columns]
    assert declared == [2] if command == "sort" else declared in ([], [0])
