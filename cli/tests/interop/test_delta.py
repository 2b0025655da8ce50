"""`hcurve.optimize` on Delta tables, read back by deltalake, Polars and DuckDB."""

import datetime
import json
import math
import os
import struct
import subprocess
import sys
import warnings
from decimal import Decimal
from pathlib import Path
from urllib.parse import unquote

import numpy as np
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
import pytest
from deltalake import DeltaTable, QueryBuilder, write_deltalake
from deltalake.exceptions import CommitFailedError, DeltaError

import hcurve
from growing import add, group_boxes, ids_of, load, snapshot
from hcurve import _delta

OPTIONS = {"columns": ["x", "y"], "row_group_size": 50, "file_rows": 400}

IN_DUCKDB = """
import duckdb, json, pathlib, sys
connection = duckdb.connect(config={"autoinstall_known_extensions": False})
connection.load_extension(str(next(pathlib.Path(sys.argv[1]).rglob("delta.duckdb_extension"))))
print(json.dumps([connection.sql(query).fetchall() for query in sys.argv[2:]], default=str))
"""


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with warnings.catch_warnings():
        warnings.simplefilter("error", hcurve.FileWarning)
        yield


@pytest.fixture
def in_duckdb(duckdb_delta):
    """The rows of some queries, in which `t` stands for the table."""

    def run(*queries):
        queries = [query.replace("FROM t", f"FROM delta_scan('{Path('t').resolve().as_posix()}')") for query in queries]
        command = [sys.executable, "-c", IN_DUCKDB, duckdb_delta, *queries]
        done = subprocess.run(
            command, env={**os.environ, "PYTHONPATH": str(duckdb_delta)}, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    return run


def append(table, **options):
    write_deltalake("t", table, mode="append", **options)
    return table


def rows(version=None):
    table = pa.table(DeltaTable("t", version=version).scan().read_all())
    # pyarrow cannot sort a table that has string views.
    whole = {pa.string_view(): pa.string(), pa.binary_view(): pa.binary()}
    plain = [field.with_type(whole.get(field.type, field.type)) for field in table.schema]
    return table.cast(pa.schema(plain)).sort_by("id")


def commit_path(version):
    return Path(f"t/_delta_log/{version:020}.json")


def actions(version, kind):
    lines = map(json.loads, commit_path(version).read_text(encoding="utf-8").splitlines())
    return [line[kind] for line in lines if kind in line]


def commit_by_hand(version, *lines):
    commit_path(version).write_text("".join(json.dumps(line) + "\n" for line in lines))


def our_files():
    return list(Path("t").rglob("hcurve-*"))


def test_one_version_a_run_with_time_travel_and_no_changes(in_duckdb):
    loads = []
    for number, count in enumerate([900, 100, 100, 700]):
        loads.append(append(load(number, count), configuration={"delta.enableChangeDataFeed": "true"}))
        planned = hcurve.optimize("t", dry_run=True, **OPTIONS)
        assert DeltaTable("t").version() == 2 * number
        done, version = hcurve.optimize("t", **OPTIONS), 2 * number + 1
        assert DeltaTable("t").version() == version and done.rewritten_rows == planned.rewritten_rows
        assert done.rewritten_rows == [900, 100, 200, 1800][number]
        assert done.rewritten_rows + done.left_rows == len(ids_of(*loads))
        assert (len(actions(version, "remove")), len(actions(version, "add"))) == (done.rewritten_files, done.new_files)
        assert not actions(version, "metaData") and not actions(version, "protocol")
        assert DeltaTable("t").load_cdf(version, version).read_all().num_rows == 0
    for version in range(8):
        assert rows(version) == pa.concat_tables(loads[: version // 2 + 1])

    before = snapshot("t")
    assert hcurve.optimize(DeltaTable("t"), **OPTIONS) == hcurve.Optimized(0, 0, 0, done.new_files, 1800)
    assert snapshot("t") == before
    assert len(DeltaTable("t").file_uris(file_pruning_predicate="x < 0.1 AND y < 0.1")) == 1 < done.new_files
    in_box = rows().filter((pc.field("x") < 0.3) & (pc.field("y") > 0.6))
    found = in_duckdb("SELECT id FROM t ORDER BY id", "SELECT id FROM t WHERE x < 0.3 AND y > 0.6 ORDER BY id")
    assert [[id for (id,) in own] for own in found] == [ids_of(*loads), ids_of(in_box)]
    DeltaTable("t").vacuum(0, dry_run=False, enforce_retention_duration=False)
    lows, highs = group_boxes("t", ["x", "y"])
    assert (highs - lows).prod(axis=1).sum() <= 1


def test_statistics_are_true_in_every_reader(in_duckdb):
    table = load(0, 900)
    ids, start = table["id"].to_pylist(), datetime.datetime(2024, 1, 1, 0, 0, 0, 999)
    times = [start + datetime.timedelta(seconds=id, microseconds=id) for id in ids]
    columns = {
        "big": pa.array([2**62 + id for id in ids]),
        "single": pa.array([id / 7 for id in ids], pa.float32()),
        "nan": pa.array([math.nan if id == 5 else id for id in ids], pa.float64()),
        "inf": pa.array([math.inf if id == 5 else id for id in ids], pa.float64()),
        "price": pa.array([Decimal(10**25 + id) / 100 for id in ids], pa.decimal128(30, 2)),
        "word": pa.array([None if id % 3 == 0 else f'é"{id}' for id in ids]),
        "long": pa.array(["z" * 100 + str(id) for id in ids]),
        "flag": pa.array([id > 3 for id in ids]),
        "day": pa.array([datetime.date(2020, 1, 1) + datetime.timedelta(id) for id in ids]),
        "instant": pa.array(times, pa.timestamp("us", "UTC")),
        "local": pa.array(times, pa.timestamp("us")),
        "void": pa.nulls(len(ids), pa.int32()),
        "nest": pa.array([None if id % 5 == 0 else {"a": id, "list": [id]} for id in ids]),
        "blob": pa.array([b"\xff" for _ in ids]),
    }
    append(pa.table({**dict(zip(table.column_names, table.columns)), **columns}))
    exact = ["x", "big", "single", "price", "word", "flag", "day", "instant", "local"]
    wheres = [
        "isnan(nan)",
        "nan >= 0",
        "inf > 1e9",
        "void IS NULL",
        "word IS NULL",
        "nest.a IS NULL",
        "nest.a = 899",
        "NOT flag",
    ]
    wheres += [
        f"big = {2**62 + 899}",
        f"long = '{'z' * 100}899'",
        f"price = {columns['price'][899]}",
        f"local = '{times[-1]}'",
    ]
    wheres += [f"instant >= '{times[-1]}+00'", f"day = '{columns['day'][0]}'"]
    before = in_duckdb(*(f"SELECT count(*) FROM t WHERE ({where}) OR random() > 2" for where in wheres))

    assert hcurve.optimize("t", **OPTIONS).new_files > 1
    for logged in pa.table(DeltaTable("t").get_add_actions()).to_pylist():
        own = pq.read_table(f"t/{logged['path']}")
        assert (logged["num_records"], logged["size_bytes"]) == (len(own), os.path.getsize(f"t/{logged['path']}"))
        for name in exact:
            assert {end: logged[end].get(name) for end in ("min", "max")} == pc.min_max(
                own[name]
            ).as_py() or name == "flag"
            assert logged["null_count"][name] == own[name].null_count
        assert (
            logged["min"]["long"] <= min(own["long"].to_pylist())
            and max(own["long"].to_pylist()) <= logged["max"]["long"]
        )
        assert logged["null_count"]["nest"]["a"] == own["nest"].null_count and logged["null_count"]["void"] == len(own)
        assert logged["max"]["nest"]["a"] == pc.max(pc.struct_field(own["nest"], "a")).as_py()
        assert (logged["max"]["nan"] is None) == (logged["max"]["inf"] is None) == (5 in own["id"].to_pylist())
    assert in_duckdb(*(f"SELECT count(*) FROM t WHERE {where}" for where in wheres)) == before
    assert all(count > 0 for ((count,),) in before)
    dataset = DeltaTable("t").to_pyarrow_dataset()
    assert [dataset.count_rows(pc.field(name) > 100) for name in ["nan", "inf"]] == [799, 800]
    assert pl.scan_delta("t").filter(pl.col("inf") > 1e9).collect()["id"].to_list() == [5]


@pytest.mark.parametrize("mapping", ["none", "name", "id"])
def test_partitions_and_column_mapping(in_duckdb, mapping):
    values = ["a/b", "é %41+:", None, "", ".."]
    for number in range(2):
        table = load(number).append_column("p", [values * 60]).append_column("s", [[{"z": id} for id in range(300)]])
        table = table.append_column("at", pa.array([datetime.datetime(2024, 1, 2, 3)] * 300, pa.timestamp("us", "UTC")))
        append(table, partition_by=["p", "at"], configuration={"delta.columnMapping.mode": mapping})
    # From here on, only a checkpoint has the first files.
    DeltaTable("t").create_checkpoint()
    commit_path(0).unlink()
    expected, partitions = rows(), DeltaTable("t").partitions()
    before = in_duckdb("SELECT id, p, s.z FROM t ORDER BY id")
    assert hcurve.optimize("t", "X,s.z", quiet=True) == hcurve.Optimized(10, 600, 5, 0, 0)
    assert rows() == expected and in_duckdb("SELECT id, p, s.z FROM t ORDER BY id") == before
    assert sorted(map(str, map(sorted, map(dict.items, DeltaTable("t").partitions())))) == sorted(
        map(str, map(sorted, map(dict.items, partitions)))
    )
    assert {len(pq.read_schema(file).names) for file in our_files()} == {4}
    assert hcurve.optimize("t", "x,s.z").rewritten_files == 0
    for columns, cause in [("x,p", "partition column"), ("x,s.w", "no column 's.w'")]:
        with pytest.raises(ValueError, match=cause):
            hcurve.optimize("t", columns)


@pytest.mark.parametrize("form", ["int96", "int96 by spark", "no zone"])
def test_instants_as_other_writers_store_them(form):
    times = pa.array([datetime.datetime(2024, 1, 1, 0, 0, 0, id) for id in range(300)], pa.timestamp("us"))
    append(load(0).append_column("at", times.cast(pa.timestamp("us", "UTC"))))
    (first,) = actions(0, "add")
    table = load(0).append_column("at", times)
    with pq.ParquetWriter(
        "t/a.parquet", table.schema, store_schema=False, use_deprecated_int96_timestamps="96" in form
    ) as file:
        file.write_table(table)
        file.add_key_value_metadata({"org.apache.spark.version": "3.5.1"} if "spark" in form else {"by": "another"})
    other = {**first, "path": "a.parquet", "size": os.path.getsize("t/a.parquet")}
    commit_by_hand(1, {"remove": {"path": first["path"], "dataChange": True}}, {"add": other})
    expected = rows()
    hcurve.optimize("t", **OPTIONS)
    ((added,), (file,)) = actions(2, "add"), our_files()
    # Spark reads a bound that names no zone in its own zone.
    assert json.loads(added["stats"])["maxValues"]["at"] == "2024-01-01T00:00:00.000299Z"
    assert pq.read_schema(file).field("at").type == pa.timestamp("us", "UTC")
    assert rows() == expected


def rewrite_file(version, change):
    """Changes the file that a version added, as if another writer had stored it so."""
    (added,) = actions(version, "add")
    pq.write_table(change(pq.read_table(f"t/{added['path']}")), f"t/{added['path']}", store_schema=False)
    lines = [line for line in map(json.loads, commit_path(version).read_text().splitlines()) if "add" not in line]
    commit_by_hand(version, *lines, {"add": {**added, "size": os.path.getsize(f"t/{added['path']}")}})


def test_columns_are_found_by_their_field_ids():
    for number in range(2):
        table = load(number).append_column("s", [[{"a": 1, "b": 2}] * 300])
        append(table, configuration={"delta.columnMapping.mode": "id"})
    expected, schema = rows(), pq.read_schema(f"t/{actions(0, 'add')[0]['path']}")

    def with_other_names(table):
        a, b = table.field(3).type
        swapped = pa.StructArray.from_arrays(
            table[3].combine_chunks().flatten(), fields=[a.with_name(b.name), b.with_name(a.name)]
        )
        fields = [*table.schema][:2] + [table.field(2).with_name("earlier"), table.field(3).with_type(swapped.type)]
        return pa.table([*table.columns[:3], swapped], schema=pa.schema(fields))

    rewrite_file(1, with_other_names)
    hcurve.optimize("t", quiet=True, columns="x,y")
    (new,) = map(pq.read_schema, our_files())
    assert rows() == expected and new == schema
    assert new.field(3).type.field(1).metadata[b"PARQUET:field_id"] == b"6"


@pytest.mark.parametrize(
    ("logged", "stored", "cause"),
    [
        (pa.array([2]), pa.array([2], pa.uint64()), None),
        (pa.array([2]), pa.array([2], pa.int16()), None),
        (pa.array([Decimal("2.50")], pa.decimal128(9, 2)), pa.array([Decimal("2.5")]), None),
        (pa.array(["a"]), pa.array([b"a"]), None),
        (pa.array([1], pa.timestamp("us")), pa.array([1000], pa.timestamp("ns", "UTC")), None),
        (
            pa.array([[{"a": 1, "b": None}]], pa.list_(pa.struct({"a": "int64", "b": "double"}))),
            pa.array([[{"A": 1, "c": 2}]]),
            None,
        ),
        (pa.array([2]), pa.array([2**63], pa.uint64()), "cannot hold every value"),
        (pa.array([1], pa.timestamp("us")), pa.array([1001], pa.timestamp("ns")), "cannot hold every value"),
        (pa.array([2]), pa.array(["2"]), "the table's log says"),
    ],
)
def test_the_new_files_have_the_schema_of_the_log(logged, stored, cause):
    append(load(0, 1).append_column("Value", logged))
    expected = rows()
    rewrite_file(
        0, lambda table: table.drop_columns("Value").append_column("value", stored).append_column("gone", [["x"]])
    )
    if cause:
        with pytest.raises(ValueError, match=cause):
            hcurve.optimize("t", **OPTIONS)
        assert not our_files()
        return
    hcurve.optimize("t", **OPTIONS)
    assert [pq.read_table(file) for file in our_files()] == [expected] == [rows()]


@pytest.mark.parametrize("seed", range(int(os.environ.get("HCURVE_SEEDS", 3))))
def test_filters_give_the_same_counts_afterwards(in_duckdb, seed):
    rng = np.random.default_rng(seed)
    values = {
        "f": [-0.0, 0.0, 1.5, None, math.inf, math.nan],
        "n": [-1, 0, 2**62, None],
        "w": ["", "é", "z" * 70, None],
    }
    types = {"f": pa.float64(), "n": pa.int64(), "w": pa.string()}
    wheres = ["f = 0", "f <= 0", "f > 1", "f > 1e300", "f IS NULL", "n < 0", "n >= 4611686018427387904", "n IS NULL"]
    wheres += ["w = ''", f"w = '{'z' * 70}'", "w > 'zz'", "w IS NOT NULL", "x < 0.2 AND y > 0.7", "p = 1"]

    def counts(suffix=""):
        queries = [f"SELECT count(*) FROM t WHERE ({where}){suffix}" for where in wheres]
        own = QueryBuilder().register("t", DeltaTable("t"))
        return [pa.table(own.execute(query).read_all())[0][0].as_py() for query in queries], in_duckdb(*queries)

    for number in range(6):
        table = load(number, 200).append_column("p", [rng.integers(0, 2, 200)])
        for name, all in values.items():
            table = table.append_column(name, pa.array(all, types[name]).take(rng.choice(rng.choice(len(all), 2), 200)))
        append(table, partition_by="p", configuration={"delta.columnMapping.mode": ["none", "name"][seed % 2]})
        if rng.random() < 0.3:
            DeltaTable("t").delete(f"id % 7 = {number}")
        if number == 5 or rng.random() < 0.4:
            # The statistics of deltalake's own files can hide a NaN, so these counts are taken without any.
            before, found = counts(" OR random() > 2"), hcurve.optimize("t", quiet=True, **OPTIONS)
            assert found.rewritten_rows > 0 and counts() == before


def test_a_deleted_row_lives_on_in_no_footer():
    append(load(0).append_column("email", [[f"user-{row}@example.org" for row in range(300)]]))
    hcurve.optimize("t", "email,x", row_group_size=10, file_rows=50, compression="none")
    DeltaTable("t").delete("id = 0")
    DeltaTable("t").vacuum(0, dry_run=False, enforce_retention_duration=False)
    assert our_files() and not any(b"user-0@" in file.read_bytes() for file in our_files())


@pytest.mark.parametrize(
    "setting",
    [{"delta.dataSkippingStatsColumns": names} for names in ["x, `e mail`", "s.a,x"]]
    + [{"delta.dataSkippingNumIndexedCols": count} for count in ["1", "2", "-1"]],
)
def test_only_the_columns_that_the_table_names_get_statistics(setting):
    table = load(0).append_column("e mail", [["a@b"] * 300]).append_column("s", [[{"a": 1, "b": 2}] * 300])
    append(table, configuration=setting)
    if setting.get("delta.dataSkippingNumIndexedCols") != "-1":
        with pytest.raises(ValueError, match="no statistics of 'id'"):
            hcurve.optimize("t", "x,id", dry_run=True)
    hcurve.optimize("t", "x")
    theirs, ours = (json.loads(actions(version, "add")[0]["stats"]) for version in [0, 1])
    assert ours == {"minValues": {}, "maxValues": {}, "nullCount": {}, **theirs}


def test_geometry_as_an_axis():
    points = [struct.pack("<BIdd", 1, 1, row["x"], row["y"]) for row in load(0).to_pylist()]
    expected = append(load(0).append_column("shape", [points]).append_column("list", [[[1]] * 300]))
    assert hcurve.optimize("t", "shape.x,shape.y", row_group_size=20, quiet=True).rewritten_rows == 300
    assert rows()["id"] == expected["id"] and hcurve.optimize("t", "shape.x,shape.y", quiet=True).rewritten_rows == 0
    DeltaTable("t").vacuum(0, dry_run=False, enforce_retention_duration=False)
    lows, highs = group_boxes("t", ["x", "y"])
    assert np.median((highs - lows).prod(axis=1)) < 0.1
    with pytest.raises(ValueError, match="nested values"):
        hcurve.optimize("t", "list")


def test_a_column_that_was_added_later():
    for partition, has_z in [(1, False), (2, False), (2, True)]:
        table = load(partition + has_z).append_column("p", [[partition] * 300])
        append(table.append_column("z", table["x"]) if has_z else table, partition_by="p", schema_mode="merge")
    expected = rows()
    with pytest.warns(hcurve.FileWarning) as notes:
        assert hcurve.optimize("t", ["y", "z"]) == hcurve.Optimized(2, 600, 1, 1, 300)
    assert any("left 1 file alone" in str(note.message) for note in notes) and rows() == expected


@pytest.fixture
def meanwhile(monkeypatch):
    """Has a function called after the new files are written, and before they are committed."""

    def arrange(other):
        commit = _delta._commit

        def late(*arguments):
            monkeypatch.setattr(_delta, "_commit", commit)
            assert our_files()
            other()
            commit(*arguments)

        monkeypatch.setattr(_delta, "_commit", late)

    return arrange


def test_an_append_meanwhile_is_kept(meanwhile):
    append(load(0))
    meanwhile(lambda: append(load(1)))
    hcurve.optimize("t", **OPTIONS)
    assert ids_of(rows()) == ids_of(load(0), load(1))
    assert hcurve.optimize("t", **OPTIONS).rewritten_rows == 600 and ids_of(rows()) == ids_of(load(0), load(1))


@pytest.mark.parametrize(
    "other",
    [
        lambda table: table.delete("id = 3"),
        lambda table: table.update({"x": "x + 1"}),
        lambda table: table.optimize.compact(),
        lambda table: write_deltalake(
            table, load(5).append_column("z", [[1] * 300]), mode="append", schema_mode="merge"
        ),
        lambda table: hcurve.optimize(table, "y"),
    ],
    ids=["delete", "update", "compact", "schema", "optimize"],
)
def test_a_conflict_on_the_caller_s_own_handle_doubles_no_rows(meanwhile, other):
    """The other writer refreshes that handle, so a commit on it would not see the conflict."""
    append(load(0))
    append(load(1))
    handle, after = DeltaTable("t"), []
    meanwhile(lambda: (other(handle), handle.update_incremental(), after.append(rows())))
    with pytest.raises(CommitFailedError):
        hcurve.optimize(handle, **OPTIONS)
    assert [rows()] == after and DeltaTable("t").version() == 2
    assert {file.name for file in our_files()} <= {added["path"] for added in actions(2, "add")}


def test_a_file_with_a_deletion_vector_is_left(in_duckdb):
    append(load(0), configuration={"delta.enableDeletionVectors": "true"})
    append(load(1))
    (first,) = actions(0, "add")
    # The vector of the rows 3, 4, 7, 11, 18 and 29, as a portable RoaringBitmapArray in Z85.
    vector = {"storageType": "i", "pathOrInlineDv": "^Bg9^0rr910000000000iXQKl0rr91000f55c8Xg0@@D72lkbi5=-{L"}
    marked = {**first, "deletionVector": {**vector, "sizeInBytes": 44, "cardinality": 6}}
    commit_by_hand(2, {"remove": {"path": first["path"], "dataChange": True}}, {"add": marked})
    expected = rows()
    assert len(expected) == 594
    with pytest.warns(hcurve.FileWarning, match="deletion vector"):
        assert hcurve.optimize("t", **OPTIONS) == hcurve.Optimized(1, 300, 1, 1, 300)
    assert rows() == expected and in_duckdb("SELECT count(*) FROM t") == [[[594]]]


@pytest.mark.parametrize("spelled", ["é.parquet", "a%2db.parquet", "{root}/a.parquet"])
def test_a_path_that_deltalake_would_spell_otherwise_is_left(spelled):
    append(load(0))
    name = unquote(spelled.rpartition("/")[2])
    add(f"t/{name}", load(1))
    path = spelled.format(root=Path("t").resolve().as_uri())
    commit_by_hand(
        1, {"add": {**actions(0, "add")[0], "path": path, "size": os.path.getsize(f"t/{name}"), "stats": None}}
    )
    with pytest.warns(hcurve.FileWarning, match="left 1 of the table's files alone"):
        assert hcurve.optimize("t", **OPTIONS).rewritten_files == 1
    assert ids_of(rows()) == ids_of(load(0), load(1))


@pytest.mark.parametrize("feature", ["rowTracking", "clustering", "icebergCompatV2", "identityColumns"])
def test_a_feature_that_deltalake_cannot_write(feature):
    append(load(0))
    protocol = {"minReaderVersion": 1, "minWriterVersion": 7, "writerFeatures": ["domainMetadata", feature]}
    commit_by_hand(1, {"protocol": protocol})
    before = set(Path("t").rglob("*"))
    for dry_run in [True, False]:
        with pytest.raises(DeltaError):
            hcurve.optimize("t", dry_run=dry_run, **OPTIONS)
    assert set(Path("t").rglob("*")) == before


@pytest.mark.parametrize("has_committed", [False, True])
def test_ctrl_c_around_the_commit(monkeypatch, has_committed):
    commit = _delta._commit

    def interrupted(*arguments):
        if has_committed:
            commit(*arguments)
        raise KeyboardInterrupt

    append(load(0))
    monkeypatch.setattr(_delta, "_commit", interrupted)
    with pytest.raises(KeyboardInterrupt):
        hcurve.optimize("t", **OPTIONS)
    assert bool(our_files()) == has_committed and rows() == load(0)


def test_a_failure_in_a_later_partition_removes_the_files_of_earlier_ones():
    append(load(0).append_column("p", [[1, 2] * 150]), partition_by="p")
    (file,) = Path("t/p=2").iterdir()
    file.write_bytes(b"PAR1" + b"\xff" * 100 + file.read_bytes()[104:])
    with pytest.raises(ValueError, match="corrupt"):
        hcurve.optimize("t", **OPTIONS)
    assert not our_files() and DeltaTable("t").version() == 0


def test_a_table_in_a_folder_with_an_odd_name():
    append(load(0))
    os.rename("t", "é a#b")
    assert hcurve.optimize(Path("é a#b"), **OPTIONS).rewritten_rows == 300
    os.rename("é a#b", "t")
    assert DeltaTable("t").version() == 1 and rows() == load(0)


def test_refusals(monkeypatch):
    append(load(0).append_column("p", [[1] * 300]), partition_by="p")
    with pytest.raises(ValueError, match="local disk"):
        hcurve.optimize("memory://t", "x")
    with pytest.raises(ValueError, match="whole table"):
        hcurve.optimize("t/p=1", "x")
    with pytest.raises(ValueError, match="add a column"):
        hcurve.optimize("t", "x", add_bbox=True)
    monkeypatch.delitem(sys.modules, "hcurve._delta")
    monkeypatch.setitem(sys.modules, "deltalake", None)
    with pytest.raises(ImportError, match=r"hcurve\[delta\]"):
        hcurve.optimize("t", "x")
