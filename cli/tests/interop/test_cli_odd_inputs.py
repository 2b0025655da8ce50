"""Single inputs that need a warning, a refusal by name, or more care than most."""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.feather as feather
import pyarrow.parquet as pq
import pytest

from readers import by_polars


@pytest.mark.parametrize(
    "values",
    [
        pa.array([["a, b"], ["a", "b"]]),
        pa.array([["null"], [None]]),
        pa.array([{"a": "1, b: 2", "b": "3"}, {"a": "1", "b": "2, b: 3"}]),
        pa.array([0.0, -0.0]),
        pa.array([2**62, 2**62 + 1], pa.timestamp("s")),
    ],
    ids=lambda values: str(values.type),
)
def test_categories_compare_as_values(cli, values):
    feather.write_feather(pa.table({"id": [0, 1], "d": pa.DictionaryArray.from_arrays([0, 1], values)}), "in.arrow")
    cli("tile in.arrow -o out.arrow -c id")
    found = feather.read_table("out.arrow")["d"].chunk(0)
    assert found.dictionary == values and found.indices.to_pylist() == [0, 1]


def test_a_column_that_a_sort_hardly_ever_cuts_gets_a_warning(cli):
    random = np.random.default_rng(1)
    columns = {"a": random.random(20_000), "b": random.random(20_000), "tail": random.lognormal(0, 2, 20_000)}
    pq.write_table(pa.table(columns | {"same": np.zeros(20_000)}), "in.parquet")
    line = "sort in.parquet -o out.parquet --row-group-size 200"
    (warning,) = cli(f"{line} -c a,tail,b --scale linear").stderr.splitlines()[-1:]
    assert '"tail"' in warning and "little effect on the order" in warning and "--scale rank" in warning
    for flags in ("-c a,tail,b --scale rank", "-c a,b", "-c a,b,same"):
        assert "little effect" not in cli(f"{line} {flags}").stderr


@pytest.mark.parametrize("command", ["sort", "tile"])
def test_a_short_axis_is_meant_to_be_hardly_cut_on_one_scale(cli, command):
    pq.write_table(
        pa.table(dict(zip("xyz", np.random.default_rng(1).random((3, 20_000)) * [[100], [100], [1]]))), "in.parquet"
    )
    line = f"{command} in.parquet -o out.parquet --row-group-size 200 -c x,y,z"
    assert ("little effect" in cli(f"{line} --bounds 0..100,0..100,0..100").stderr) == (command == "sort")
    assert cli(f"{line} --same-scale").stderr == ""


def test_an_old_reader_opens_a_file_whose_nans_are_counted(cli, old_polars):
    pq.write_table(pa.table({"id": [0.0, 1.0, 2.0], "v": [np.nan, 1.0, None]}), "in.parquet")
    cli("sort in.parquet -o out.parquet -c id")
    assert by_polars("out.parquet", {"v": (0.0, 2.0)}, folder=old_polars).found == 1


@pytest.mark.parametrize(
    "column",
    [
        pa.array([b"", None, b""], pa.binary(0)),
        pa.array([[b""], None, []], pa.list_(pa.binary(0))),
        pa.array([[], None, []], pa.list_(pa.int8(), 0)),
        pa.array([{}, None, {}], pa.struct([])),
        pa.array([(1, 2, 3), None, (4, 5, 6)], pa.month_day_nano_interval()),
    ],
    ids=lambda column: str(column.type),
)
@pytest.mark.parametrize("output", ["out.parquet", "out.arrow"])
def test_an_odd_type_is_kept_or_refused_by_name(cli, column, output):
    feather.write_feather(pa.table({"id": [2, 1, 0], "odd": column}), "in.arrow")
    done = cli(f"tile in.arrow -o {output} -c id", status=None)
    if done.returncode == 0:
        found = (pq.read_table if output.endswith("parquet") else feather.read_table)(output)
        assert found["odd"].to_pylist() == column.to_pylist()[::-1]
    else:
        assert output == "out.parquet" and 'in.arrow: column "odd"' in done.stderr and "internal" not in done.stderr


@pytest.mark.parametrize(("column", "member"), [(pa.array(["a"]), b"\x1c"), (pa.array([1], pa.date32()), b"\x6c")])
def test_a_logical_type_from_the_future_is_refused_by_name(cli, column, member):
    pq.write_table(pa.table({"id": [0], "odd": column}), "in.parquet", store_schema=False)
    # In the footer, the name is followed by the converted type and the logical type. That becomes member 100.
    content = Path("in.parquet").read_bytes()
    start = content.index(b"\x03odd\x25") + 4
    assert content[start + 2 : start + 4] == b"\x4c" + member
    footer_length = int.from_bytes(content[-8:-4], "little")
    content = content[:start] + b"\x6c\x0c\xc8\x01" + content[start + 4 : -8]
    Path("in.parquet").write_bytes(content + footer_length.to_bytes(4, "little") + b"PAR1")
    message = cli("sort in.parquet -o out.parquet -c id", status=1).stderr
    assert "in.parquet" in message and 'column "odd"' in message and "does not know" in message


def test_a_large_job_says_when_memory_limits_its_threads(cli):
    pq.write_table(pa.table({"x": np.zeros(1_000_000, "int8")}), "large.parquet")
    pq.write_table(pa.table({"x": [1]}), "small.parquet")
    line = "encode -o out.parquet -c x --threads 32"
    assert "6 threads of 32; pass --memory 3840MiB" in cli(f"{line} large.parquet").stderr
    assert cli(f"{line} small.parquet").stderr == ""
