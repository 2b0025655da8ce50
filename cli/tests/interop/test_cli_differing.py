"""What the output says about its rows is true of all of them, in either order of two inputs that differ."""

import datetime as dt
import itertools
import json
from decimal import Decimal
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.feather as feather
import pyarrow.parquet as pq
import pytest

from geoparquet_rules import logical_type


@pytest.fixture
def merge(cli):
    """Sorts some files by `id` in every order, checks that the outputs agree, and returns the notes."""

    def run(names, flags=""):
        outputs = []
        for order in itertools.permutations(names.split()):
            notes = cli(f"sort {' '.join(order)} -o out.parquet -c id --no-key {flags}").stderr
            outputs.append((pq.read_table("out.parquet"), str(pq.ParquetFile("out.parquet").schema).splitlines()[1:]))
        assert all(table.equals(outputs[0][0], check_metadata=True) for table, _ in outputs)
        assert all(schema == outputs[0][1] for _, schema in outputs)
        return notes

    return run


def write(name, row, value, metadata=None, field_metadata=None, **options):
    schema = pa.schema([("id", pa.int64()), pa.field("v", value.type, metadata=field_metadata)], metadata)
    pq.write_table(pa.table([range(row, row + len(value)), value], schema=schema), name, **options)


def by_duckdb(name, row, value):
    duckdb.sql(f"COPY (SELECT {row}::BIGINT AS id, {value} AS v) TO '{name}'")


DTYPES = [
    (pd.Series([1e300, 0.1234567890123]), pd.Series([1.5, None], dtype="Float32")),
    (pd.Series([2**40, 1]), pd.Series([1, None], dtype="Int8")),
    (pd.Series([0.5, 1.5]), pd.Series([1, None], dtype="Int64")),
    (pd.Series([-1, 1], dtype="int8"), pd.Series([255, None], dtype="UInt8")),
    (pd.Series([2**40, 1]), pd.Series([1, None], dtype="int8[pyarrow]")),
    (pd.Series(["a", "b"], dtype="category"), pd.Series(["c", "d"])),
    (pd.Series([True, False]), pd.Series([True, None], dtype="boolean")),
    (pd.Series([None, None]), pd.Series([1, 2], dtype="Int16")),
    (pd.Series([1, 2], dtype="datetime64[ns, Asia/Tokyo]"), pd.Series([1, 2], dtype="datetime64[ms, Europe/Oslo]")),
    (pd.Series([Decimal("1.5"), None]), pd.Series([Decimal("123.456"), None])),
]


@pytest.mark.parametrize("pair", DTYPES, ids=lambda pair: f"{pair[0].dtype} and {pair[1].dtype}")
def test_the_dtype_of_pandas_holds_the_column(merge, pair):
    for name, ids, values in zip(["a.parquet", "b.parquet"], [[0, 1], [2, 3]], pair):
        pd.DataFrame({"id": ids, "v": values}).to_parquet(name)
    merge("a.parquet b.parquet", "--union-by-name")
    found, expected = pd.read_parquet("out.parquet")["v"], [*pair[0], *pair[1]]
    assert [None if pd.isna(value) else value for value in found] == [None if pd.isna(v) else v for v in expected]


def test_the_index_of_pandas_survives_a_file_of_another_writer(merge):
    pd.DataFrame({"id": [0], "v": [1]}).set_index("id").to_parquet("a.parquet")
    pq.write_table(pa.table({"v": [2], "id": [1]}), "b.parquet")
    merge("a.parquet b.parquet")
    assert pd.read_parquet("out.parquet")["v"].to_dict() == {0: 1, 1: 2}


@pytest.mark.parametrize(
    "types",
    [
        [pa.int8(), pa.uint16(), pa.float32()],
        [pa.int64(), pa.uint64(), pa.float64()],
        [pa.int8(), pa.uint8(), pa.decimal128(3, 0)],
        [pa.int8(), pa.int32(), pa.uint32()],
        [pa.decimal128(5, 2), pa.decimal128(7, 1), pa.null()],
    ],
    ids=str,
)
def test_types_widen_alike_in_any_order(merge, types):
    for row, kind in enumerate(types):
        write(f"{row}.parquet", row, pa.nulls(1) if kind == pa.null() else pa.array([1], kind))
    merge("0.parquet 1.parquet 2.parquet", "--union-by-name")
    assert set(pq.read_table("out.parquet")["v"].drop_null().to_pylist()) == {1}


def test_an_index_is_not_made_up_for_a_file_that_lacks_it(cli):
    pd.DataFrame({"id": [0]}, index=pd.DatetimeIndex(["2024-01-01"])).to_parquet("times.parquet")
    pd.DataFrame({"id": [1]}, index=pd.RangeIndex(5, 6, name="row")).to_parquet("named.parquet")
    pd.DataFrame({"id": [2]}).to_parquet("plain.parquet")
    for other in ("times", "named"):
        assert "plain.parquet" in cli(f"sort {other}.parquet plain.parquet -c id", status=1).stderr


def test_what_writers_choose_freely_needs_no_flag(merge):
    write("a.parquet", 0, pa.array([["a"]], pa.list_(pa.dictionary(pa.int8(), pa.string()))))
    write("b.parquet", 1, pa.array([["b"]], pa.large_list(pa.large_string())), use_compliant_nested_type=False)
    write("c.parquet", 2, pa.array([["c"]], pa.list_(pa.string(), 1)))
    merge("a.parquet b.parquet c.parquet")
    assert pq.read_table("out.parquet")["v"].to_pylist() == [["a"], ["b"], ["c"]]


@pytest.mark.parametrize(
    ("lists", "merged"), [(["bc", "abc"], "abc"), (["ca", "c", "cba"], "cba"), (["ba", "cb"], None)]
)
def test_categories_do_not_depend_on_the_order_of_the_inputs(merge, lists, merged):
    for row, categories in enumerate(lists):
        write(f"{row}.parquet", row, pa.DictionaryArray.from_arrays([0], list(categories), ordered=True))
    merge(" ".join(f"{row}.parquet" for row in range(len(lists))))
    column = pq.read_table("out.parquet")["v"].chunk(0)
    assert (column.type.ordered, "".join(column.dictionary.to_pylist())) == (bool(merged), merged or "abc")


@pytest.mark.parametrize(
    ("marked", "plain"),
    [
        ("'{\"a\": 1}'::JSON", pa.array(["plain"])),
        ("uuid()", pa.array([b"sixteen bytes..."], pa.binary(16))),
        ("INTERVAL 1 DAY", pa.array([b"twelve bytes"], pa.binary(12))),
    ],
)
def test_an_annotation_stays_only_if_all_inputs_have_it(merge, marked, plain):
    by_duckdb("a.parquet", 0, marked)
    by_duckdb("b.parquet", 1, marked)
    write("c.parquet", 2, plain)
    assert merge("a.parquet b.parquet") == ""
    assert logical_type("out.parquet", "v") == logical_type("a.parquet", "v")
    assert "only some inputs" in merge("a.parquet c.parquet")
    assert logical_type("out.parquet", "v") == logical_type("c.parquet", "v")
    assert duckdb.sql("SELECT v FROM 'out.parquet'").fetchall()[1] == (plain[0].as_py(),)


def test_an_annotation_inside_a_struct_follows_its_field(merge):
    by_duckdb("a.parquet", 0, "{'j': '1'::JSON, 's': 'a'}")
    by_duckdb("b.parquet", 1, "{'s': 'b', 'j': '2'::JSON}")
    merge("a.parquet b.parquet")
    assert [logical_type("out.parquet", f"v.{name}") for name in "js"] == ["JSON", "String"]


@pytest.mark.parametrize("store_schema", [True, False])
@pytest.mark.parametrize("other", ["12", None])
def test_a_field_id_that_the_inputs_do_not_share_is_left_out(cli, merge, other, store_schema):
    write("a.parquet", 0, pa.array([1]), field_metadata={"PARQUET:field_id": "11"}, store_schema=store_schema)
    write("b.parquet", 1, pa.array([2]), field_metadata=other and {"PARQUET:field_id": other})
    assert ("may be different columns" in cli("sort a.parquet b.parquet -c id", status=None).stderr) == bool(other)
    merge("a.parquet b.parquet", "--force" * bool(other))
    assert duckdb.sql("SELECT count(field_id) FROM parquet_schema('out.parquet')").fetchall() == [(0,)]


def test_a_renamed_column_does_not_leave_two_with_one_id(cli):
    for name in "ab":
        schema = pa.schema([("id", pa.int64()), pa.field(name, pa.int64(), metadata={"PARQUET:field_id": "3"})])
        pq.write_table(pa.table([[0], [1]], schema=schema), f"{name}.parquet")
    line = "sort a.parquet b.parquet -o out.parquet -c id --union-by-name"
    assert "renamed" in cli(line, status=1).stderr
    cli(f"{line} --force")
    assert duckdb.sql("SELECT count(field_id) FROM parquet_schema('out.parquet')").fetchall() == [(0,)]


INT96 = {"use_deprecated_int96_timestamps": True, "store_schema": False}
FINE = pa.array([1_700_000_000_123_456_789], "timestamp[ns]")
ROUND = pa.array([1_700_000_000_123_456_000], "timestamp[ns]")
SENTINEL = pa.array([dt.datetime(9999, 12, 31)], "timestamp[us]")


@pytest.mark.parametrize("nested", [False, True])
def test_each_int96_leaf_has_a_unit_of_its_own(cli, nested):
    times = {"t": FINE, "u": SENTINEL}
    columns = {"s": pa.StructArray.from_arrays(times.values(), list(times))} if nested else times
    pq.write_table(pa.table({"id": [0], **columns}), "in.parquet", **INT96)
    assert cli("sort in.parquet -o out.parquet -c id --no-key").stderr == ""
    assert pq.read_table("out.parquet").equals(pa.table({"id": [0], **columns}))


@pytest.mark.parametrize("options", [[INT96, INT96], [{}, INT96], [INT96, {}]], ids=["both", "sentinel", "other"])
@pytest.mark.parametrize("other", [FINE, ROUND], ids=["nanoseconds", "microseconds"])
def test_the_unit_of_int96_is_chosen_over_all_inputs(cli, merge, other, options):
    write("a.parquet", 0, other, **options[0])
    write("b.parquet", 1, SENTINEL, **options[1])
    if other is FINE:
        assert "lose their last three digits" in cli("sort a.parquet b.parquet -c id", status=1).stderr
    merge("a.parquet b.parquet", "--force" * (other is FINE))
    assert pq.read_table("out.parquet")["v"].combine_chunks() == pa.concat_arrays([ROUND.cast(SENTINEL.type), SENTINEL])


def test_a_time_that_the_finer_unit_cannot_hold_is_an_error(cli):
    write("a.parquet", 0, FINE)
    write("b.parquet", 1, SENTINEL)
    error = cli("sort a.parquet b.parquet -o out.parquet -c id --union-by-name", status=1).stderr
    assert "b.parquet" in error and "cannot hold every value" in error


def spark_marks(version, *legacy):
    return version and {"org.apache.spark.version": version} | {f"org.apache.spark.legacy{key}": "" for key in legacy}


@pytest.mark.parametrize(
    ("first", "second", "value", "merged"),
    [
        (["2.4.8"], ["3.5.1"], "date", None),
        (["2.4.8"], [None], "date", None),
        (["3.0.3"], ["3.5.1"], "int96", None),
        (["3.5.1", "DateTime"], ["3.5.1"], "date", None),
        (["2.4.8"], ["3.5.1", "DateTime"], "date", ["3.5.1", "DateTime"]),
        (["2.4.8"], ["3.5.1", "DateTime", "INT96"], "int96", ["3.5.1", "DateTime", "INT96"]),
        (["3.0.3"], ["3.10.0"], "date", ["3.10.0"]),
        (["2.4.8"], ["3.5.1"], "number", ["3.5.1"]),
    ],
)
def test_spark_s_calendars_are_not_mixed(cli, merge, first, second, value, merged):
    values = {"date": pa.array([dt.date(1000, 1, 1)]), "int96": ROUND, "number": pa.array([1])}[value]
    for row, marks in enumerate([first, second]):
        write(f"{row}.parquet", row, values, spark_marks(*marks), use_deprecated_int96_timestamps=True)
    if merged is None:
        for inputs in ("0.parquet 1.parquet", "1.parquet 0.parquet"):
            assert "calendar" in cli(f"sort {inputs} -o out.parquet -c id", status=1).stderr
        return
    merge("0.parquet 1.parquet")
    found = {key.decode(): text.decode() for key, text in pq.read_metadata("out.parquet").metadata.items()}
    assert {key: text for key, text in found.items() if "spark" in key} == spark_marks(*merged)


def test_a_file_with_no_rows_says_nothing_about_them(merge):
    write("a.parquet", 0, pa.array(["1"], pa.json_()), {"source": "survey"})
    write("empty.parquet", 0, pa.array([], pa.float64()), {"source": "none", **spark_marks("2.4.8")})
    assert merge("a.parquet empty.parquet") == ""
    assert logical_type("out.parquet", "v") == "JSON"
    assert pq.read_schema("out.parquet").metadata.keys() == {b"source", b"hcurve.layout"}


@pytest.mark.parametrize("kind", [pa.timestamp("s"), pa.date64(), pa.time32("s")], ids=str)
def test_an_output_merges_with_the_types_that_parquet_lacks(cli, kind):
    feather.write_feather(pa.table({"id": [0], "v": pa.array([0], kind)}), "in.arrow")
    Path("copy.arrow").write_bytes(Path("in.arrow").read_bytes())
    cli("sort in.arrow copy.arrow -o all.parquet -c id")
    cli("sort in.arrow -o grown.parquet -c id")
    cli("sort in.arrow -o grown.parquet --append")
    assert pq.read_table("grown.parquet").equals(pq.read_table("all.parquet"))


@pytest.mark.parametrize("command", ["sort", "tile"])
def test_an_output_merges_with_more_csv(cli, command):
    header = "x,y,count,code,day,remark\n"
    Path("jan.csv").write_text(header + '1,2,3,007,2024-01-05,"a, ""b"""\n')
    Path("feb.csv").write_text(header + "1.5,4,,12,2024-02-05,\n")
    cli(f"{command} jan.csv feb.csv -o all.parquet -c x,y")
    cli(f"{command} jan.csv -o grown.parquet -c x,y")
    cli(f"{command} feb.csv -o grown.parquet --append")
    Path("none.csv").write_text(header)
    cli(f"{command} none.csv -o grown.parquet --append")
    assert pq.read_table("grown.parquet").equals(pq.read_table("all.parquet"))
    for row, words in [
        ("1,many,3,4,2024-03-05,", "line 2"),
        ("1,007,3,4,2024-03-05,", "would change one of its values"),
    ]:
        Path("mar.csv").write_text(header + row)
        assert words in cli(f"{command} mar.csv -o grown.parquet --append", status=1).stderr


@pytest.mark.parametrize("command", ["sort", "tile"])
def test_a_key_of_another_name_is_not_doubled(cli, command):
    write("a.parquet", 0, pa.array([1]))
    write("b.parquet", 1, pa.array([2]))
    cli(f"{command} a.parquet -o out.parquet -c id,v --key-column place")
    for inputs in ("out.parquet", "b.parquet --append"):
        cli(f"{command} {inputs} -o out.parquet")
        table = pq.read_table("out.parquet")
        assert table.column_names == ["id", "v", "place"] and table["place"].null_count == 0
    assert json.loads(table.schema.metadata[b"hcurve"])["key_column"] == "place"
    cli("encode out.parquet -o both.parquet -c v")
    assert pq.read_schema("both.parquet").names == ["id", "v", "place", "hkey"]


def test_outputs_on_different_axes_do_not_choose_the_axes(cli):
    write("in.parquet", 0, pa.array([1]))
    cli("sort in.parquet -o a.parquet -c id")
    cli("sort in.parquet -o b.parquet -c v")
    assert "--columns" in cli("sort a.parquet b.parquet", status=1).stderr


def test_a_folder_of_an_output_and_new_files_can_be_inspected(cli):
    Path("t").mkdir()
    write("t/new.parquet", 0, pa.array([1]))
    cli("sort t/new.parquet -o t/old.parquet -c id,v")
    assert "2 rows" in cli("inspect t").stdout


VARIANTS = [
    "{'a': DATE '2024-01-01', 'n': 7::BIGINT}",
    "{'a': TIMESTAMP '2024-01-01 10:00:00', 'n': 0.5::DOUBLE}",
    "{'A': 1, 'b': 'kept', 'inner': {'list': [1, NULL, 3], 'long': repeat('x', 300)}}",
    "[{'k': true}, {'k': false}, NULL]",
    "{'t': 1::TINYINT, 's': 2::SMALLINT, 'f': 0.5::FLOAT, 'blob': 'ab'::BLOB, 'time': TIME '10:00:00'}",
    "{'d4': -1.5::DECIMAL(4, 1), 'd8': 1.25::DECIMAL(15, 2), 'd16': -1.125::DECIMAL(30, 3)}",
    "{'u': '123e4567-e89b-12d3-a456-426614174000'::UUID, 'ns': TIMESTAMP_NS '2024-01-01 10:00:00.123456789'}",
    "{'zoned': TIMESTAMPTZ '2024-01-01 10:00:00+00', 'many': range(300)}",
    "'text'",
    "NULL",
]


def variants_in(path, column="v"):
    """Each value, with the type of each of its parts as Python has it."""
    query = f"SELECT {column}::JSON, variant_typeof({column}), {column} FROM '{path}' ORDER BY id"
    return [(json.loads(text or "null"), kind.split("(")[0], typed(value)) for text, kind, value in fetch(query)]


def fetch(query):
    return duckdb.connect().execute("SET TimeZone = 'UTC'").sql(query).fetchall()


def typed(value):
    if isinstance(value, dict):
        return {key: typed(inner) for key, inner in value.items()}
    return list(map(typed, value)) if isinstance(value, list) else (type(value), value)


@pytest.mark.parametrize("through", ["", "middle.arrow"])
def test_variants_keep_every_value_however_they_are_shredded(cli, through):
    names = [f"{row}.parquet" for row in range(len(VARIANTS))]
    for row, (name, value) in enumerate(zip(names, VARIANTS)):
        by_duckdb(name, row, f"({value})::VARIANT")
    expected = [row for name in names for row in variants_in(name)]
    if through:
        cli(f"sort {names[0]} -o {through} -c id")
        assert len(feather.read_table(through)) == 1
    cli("sort -o out.parquet -c id", through or names[0], *names[1:])
    assert variants_in("out.parquet") == expected


def test_a_field_that_one_file_shreds_and_another_does_not(merge):
    for row, shredded in enumerate(["STRUCT(a BIGINT)", "STRUCT(b VARCHAR)"]):
        rows = f"SELECT {row}::BIGINT AS id, {{'b': 'row {row}', 'a': {row}::BIGINT, 'c': [1]}}::VARIANT AS v"
        duckdb.sql(f"COPY ({rows}) TO '{row}.parquet' (SHREDDING {{v: '{shredded}'}})")
    merge("0.parquet 1.parquet")
    assert variants_in("out.parquet") == variants_in("0.parquet") + variants_in("1.parquet")


def test_variants_that_are_shredded_alike_stay_shredded(merge):
    by_duckdb("a.parquet", 0, "{'n': 1}::VARIANT")
    by_duckdb("b.parquet", 1, "{'n': 2}::VARIANT")
    merge("a.parquet b.parquet")
    assert variants_in("out.parquet") == variants_in("a.parquet") + variants_in("b.parquet")
    assert any("typed_value" in leaf.path for leaf in pq.ParquetFile("out.parquet").schema)
