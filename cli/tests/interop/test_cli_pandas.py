"""pandas reads back each row with its own index, under any kind of label, and exact keys."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.feather as feather
import pyarrow.parquet as pq
import pytest

X = [9.0, 1.0, 5.0, 3.0]
ORDER = np.argsort(X)
DAYS = pd.date_range("2024-01-01", periods=4)

INDEXES = {
    "named range": pd.RangeIndex(4, name="id"),
    "range from 1": pd.RangeIndex(1, 5, name="id"),
    "unnamed range from 10": pd.RangeIndex(10, 14),
    "falling range": pd.RangeIndex(30, -10, -10),
    "range named like a column": pd.RangeIndex(1, 5, name="y"),
    "range named like the key": pd.RangeIndex(1, 5, name="hkey"),
    "range with a number for a name": pd.RangeIndex(1, 5, name=7),
    "integers": pd.Index([7, 5, 9, 5]),
    "strings": pd.Index(list("dacb"), name="key"),
    "times": DAYS.tz_localize("Europe/Oslo"),
    "periods": pd.period_range("2024-01", periods=4, freq="M"),
    "intervals": pd.interval_range(0, 4),
    "categories": pd.CategoricalIndex(list("abcd"), name="kind"),
    "two levels": pd.MultiIndex.from_arrays([list("aabb"), [1, 2, 1, 2]], names=["outer", None]),
    "a level that is a range": pd.MultiIndex.from_arrays([list("aabb"), pd.RangeIndex(1, 5)], names=["outer", "id"]),
}

LABELS = {
    "range": pd.RangeIndex(2),
    "integers": pd.Index([10, 20]),
    "floats": pd.Index([0.5, 1.5]),
    "booleans": pd.Index([False, True]),
    "bytes": pd.Index([b"x", b"y"]),
    "times": DAYS[:2],
    "zoned times": DAYS[:2].tz_localize("Asia/Tokyo"),
    "strings with a name": pd.Index(["x", "y"], name="axis"),
    "two levels": pd.MultiIndex.from_tuples([("p", "x"), ("p", "y")]),
    "two levels with numbers": pd.MultiIndex.from_tuples([("p", 1), ("p", 2)], names=["point", "axis"]),
}


def write(frame, path):
    if path.endswith(".parquet"):
        frame.to_parquet(path)
    else:
        feather.write_feather(pa.Table.from_pandas(frame), path)


def read(path):
    return pd.read_parquet(path) if path.endswith(".parquet") else feather.read_feather(path)


def frame_with(index):
    return pd.DataFrame({"x": X, "y": [1, 2, 3, 4]}, index=index)


def assert_same_frame(found, expected):
    assert found.index.tolist() == expected.index.tolist()
    assert found.index.names == expected.index.names
    pd.testing.assert_frame_equal(found.reset_index(drop=True), expected.reset_index(drop=True))


@pytest.mark.parametrize("kind", INDEXES)
@pytest.mark.parametrize(("command", "extension"), [("sort", "parquet"), ("sort", "arrow"), ("encode", "parquet")])
def test_each_row_keeps_its_index(cli, kind, command, extension):
    source, output = f"in.{extension}", f"out.{extension}"
    write(frame_with(INDEXES[kind]), source)
    cli(f"{command} {source} -o {output} -c x")
    expected = read(source).iloc[ORDER if command == "sort" else slice(None)]
    assert_same_frame(read(output).drop(columns="hkey"), expected)


def test_a_default_index_adds_no_column(cli):
    write(frame_with(None), "in.parquet")
    write(frame_with(None), "more.parquet")
    cli("sort in.parquet more.parquet -o out.parquet -c x")
    assert pq.read_schema("out.parquet").names == ["x", "y", "hkey"]
    assert read("out.parquet").index.equals(pd.RangeIndex(8))


@pytest.mark.parametrize(
    "second", [pd.RangeIndex(5, 9, name="id"), pd.Index([8, 5, 7, 6], name="id")], ids=["range", "column"]
)
def test_the_indexes_of_several_files(cli, second):
    frames = [frame_with(pd.RangeIndex(1, 5, name="id")), frame_with(second)]
    write(frames[0], "a.parquet")
    write(frames[1], "b.parquet")
    cli("sort a.parquet b.parquet -o out.parquet -c x")
    assert_same_frame(read("out.parquet").drop(columns="hkey"), pd.concat(frames).sort_values("x", kind="stable"))


def test_slices_of_one_frame_keep_their_row_numbers(cli):
    """The first slice has a default index, and the second does not."""
    frame = frame_with(None)
    write(frame[:2], "a.parquet")
    write(frame[2:], "b.parquet")
    cli("sort a.parquet b.parquet -o out.parquet -c x")
    assert_same_frame(read("out.parquet").drop(columns="hkey"), frame.iloc[ORDER])


def test_a_range_index_runs_on_through_row_groups_and_a_second_sort(cli):
    frame = pd.DataFrame({"x": np.arange(5000) * 7919 % 5000}, index=pd.RangeIndex(3, 15003, 3, name="id"))
    frame.to_parquet("in.parquet", row_group_size=700)
    cli("sort in.parquet -o out.parquet -c x --memory 64KiB")
    cli("sort out.parquet -o out.parquet -c x")
    assert_same_frame(read("out.parquet").drop(columns="hkey"), frame.sort_values("x"))


@pytest.mark.parametrize("kind", LABELS)
@pytest.mark.parametrize("command", ["sort", "encode"])
def test_any_kind_of_label_opens(cli, kind, command):
    frame = frame_with(None).set_axis(LABELS[kind], axis="columns")
    write(frame, "in.parquet")
    stored = pq.read_schema("in.parquet").names
    cli(f"{command} in.parquet -o out.parquet -c", f'"{stored[0]}"')
    found = read("out.parquet")
    assert found.iloc[:, :2].values.tolist() == frame.values[ORDER if command == "sort" else slice(None)].tolist()
    assert found.iloc[:, 2].tolist() == pq.read_table("out.parquet").column(2).to_pylist()
    # Beside a label "hkey", the others may have to be the text that the file stores.
    levels_as_text = [tuple(map(str, label)) for label in frame.columns if isinstance(label, tuple)]
    assert found.columns[:2].tolist() in (frame.columns.tolist(), stored, levels_as_text)


@pytest.mark.parametrize("extension", ["parquet", "arrow"])
def test_a_null_key_leaves_the_other_keys_exact(cli, extension):
    write(pd.DataFrame({"x": [0.1, None, 0.7, 0.3], "y": [0.3, 0.2, 0.9, 0.4]}), "in.parquet")
    cli(f"sort in.parquet -o out.{extension} -c x,y")
    cli("sort in.parquet -o out.csv -c x,y")
    keys = read(f"out.{extension}")["hkey"]
    assert keys.dtype == "Int64"
    assert keys.equals(pd.read_csv("out.csv", dtype={"hkey": "Int64"})["hkey"])


def test_a_replaced_key_loses_the_type_that_pandas_noted(cli):
    write(frame_with(None).assign(hkey=pd.array([1, 2, 3, 4], "Int8")), "in.parquet")
    cli("sort in.parquet -o narrow.parquet -c x,y --replace-key")
    assert read("narrow.parquet")["hkey"].tolist() == pq.read_table("narrow.parquet")["hkey"].to_pylist()
    cli("sort narrow.parquet -o wide.parquet -c x,y --bits 40")
    assert [len(key) for key in read("wide.parquet")["hkey"]] == [10] * 4


def test_decoded_columns_show_beside_integer_labels(cli):
    write(frame_with(pd.RangeIndex(1, 5, name="id")).set_axis([0, 1], axis="columns"), "in.parquet")
    cli("encode in.parquet -o keyed.parquet -c 0,1")
    cli("decode keyed.parquet -o out.parquet")
    found = read("out.parquet")
    assert found.index.tolist() == [1, 2, 3, 4]
    assert found["0_decoded"].round(3).tolist() == X
