"""Nobody gains sight of a row: not by a footer, and not by the permissions of an output."""

import json
import os
import shutil
from pathlib import Path

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import hcurve
from growing import add, ids_in, ids_of, load, refused, visible

unix_only = pytest.mark.skipif(os.name != "posix", reason="needs modes")
root_only = pytest.mark.skipif(os.name != "posix" or os.geteuid() != 0, reason="needs to give files away")


def tenants():
    table = load(0, 40).append_column("tenant", [["a", "b"] * 20])
    return table.append_column("email", [[f"{'ab'[row % 2] * 3}{row}@example.org" for row in range(40)]])


def stored_text(path):
    """All that a file shows, with its Arrow schema decoded."""
    return Path(path).read_bytes() + str(pq.read_schema(path).metadata).encode()


@pytest.mark.parametrize("command", ["sort", "tile", "tile --key-column k"])
@pytest.mark.parametrize("is_categorical", [False, True])
def test_a_partition_shows_no_value_of_another(cli, command, is_categorical):
    table = tenants()
    add("in.parquet", table.set_column(4, "email", table["email"].dictionary_encode()) if is_categorical else table)
    cli(f"{command} in.parquet -o t/ -c email,x --partition-by tenant --compression none")
    own = stored_text("t/tenant=a/part-00000.parquet")
    assert b"aaa2@" in own and b"bbb" not in own
    where = cli("ranges t --min aaa,0 --max aab,1").stdout
    assert len(duckdb.sql(f"FROM 't/*/*.parquet' WHERE {where}")) == 20
    cli("tile t -o again.parquet")
    assert ids_of(pq.read_table("again.parquet")) == ids_of(table)


def test_a_folder_holds_the_ranks_of_its_keys_once(cli):
    add("in.parquet", tenants())
    assert "**/*.parquet" in cli("sort in.parquet -o t/ -c email,x --file-rows 10 --save-grid g.json").stderr
    assert [path.name for path in Path("t").iterdir() if path.suffix != ".parquet"] == ["_hcurve_grid.json"]
    assert hcurve.saved_grid("t") == hcurve.saved_grid("t/part-00002.parquet") == hcurve.saved_grid("g.json")
    assert len(pl.read_parquet("t/**/*.parquet")) == len(pd.read_parquet("t")) == 40
    assert "x_decoded" in cli("decode t/part-00001.parquet --cells").stdout
    cli("optimize t -c x,y")
    assert '"hkey" BETWEEN' in cli("ranges t --min aaa,0 --max aab,1").stdout

    cli("tile t -o t/ -c x,y")
    assert os.listdir("t") == ["part-00000.parquet"]
    cli("tile t -o t/ -c email,x")
    assert os.listdir("t") == ["part-00000.parquet"] and "--save-grid" in refused(cli, "sort in.parquet --grid t")


def test_a_file_does_not_take_in_the_ranks_of_other_rows(cli):
    add("a.parquet", tenants()[::2])
    add("b.parquet", tenants()[1::2])
    cli("sort b.parquet -o sorted-b.parquet -c email,x")
    assert "does not hold its grid" in cli("sort a.parquet -o sorted-a.parquet --grid sorted-b.parquet").stderr
    assert b"bbb" not in stored_text("sorted-a.parquet")
    assert "hkey" not in cli("ranges sorted-a.parquet --min a,0 --max z,1").stdout
    grid = hcurve.saved_grid("sorted-b.parquet")
    cli("sort a.parquet -o sorted-b.parquet --grid sorted-b.parquet --append")
    assert hcurve.saved_grid("sorted-b.parquet") == grid


def test_format_2_of_the_keys_and_a_grid_that_names_its_key_column(cli, root):
    shutil.copytree(root / "cli/tests/data/keys2", "t")
    assert json.loads(pq.read_metadata("t/part-00000.parquet").metadata[b"hcurve"])["format"] == 2
    table = pq.read_table("t")
    assert hcurve.saved_grid("t").encode(table.select(["city", "x"])).to_pylist() == table["k"].to_pylist()
    named = root / "cli/tests/data/grid-of-k.json"
    assert hcurve.Grid.from_json(named.read_text()) == hcurve.saved_grid("t")
    assert '"k" BETWEEN' in cli("ranges --min L,0 --max M,9", named).stdout


def test_the_files_of_optimize_hold_no_ranks(cli):
    add("t/0.parquet", tenants())
    cli("optimize t -c email,x --row-group-size 5 --file-rows 10 --compression none")
    for file in visible("t"):
        own = pq.read_table(file)["email"].to_pylist()
        assert [email for email in tenants()["email"].to_pylist() if email.encode() in stored_text(file)] == sorted(
            own, key=tenants()["email"].to_pylist().index
        )


@pytest.fixture
def usual_umask():
    earlier = os.umask(0o022)
    yield
    os.umask(earlier)


def mode(path):
    return os.stat(path).st_mode & 0o777


@unix_only
@pytest.mark.parametrize(("given", "expected"), [(0o600, 0o600), (0o640, 0o640), (0o444, 0o644), (0o400, 0o600)])
def test_an_output_is_no_more_open_than_its_inputs(cli, usual_umask, given, expected):
    add("open.parquet", tenants())
    add("in.parquet", tenants())
    add("earlier.parquet", load(1))
    os.chmod("in.parquet", given)
    for output in ["new.csv --save-grid g.json", "earlier.parquet", "t/ --partition-by tenant"]:
        cli(f"sort open.parquet in.parquet -c email,x -o {output}")
    files = ["new.csv", "g.json", "earlier.parquet", "t/_hcurve_grid.json", *visible("t")]
    assert set(map(mode, files)) == {expected} and mode("t") == expected | expected >> 2 & 0o111


@root_only
def test_each_partition_keeps_its_access(cli, usual_umask):
    add("in.parquet", tenants())
    add("more.parquet", tenants().set_column(2, "id", [range(100, 140)]))
    cli("tile in.parquet -o t/ -c x,y --partition-by tenant")
    for tenant, group in [("a", 1001), ("b", 1002)]:
        for path, own in [(f"t/tenant={tenant}", 0o750), (f"t/tenant={tenant}/part-00000.parquet", 0o640)]:
            os.chown(path, -1, group)
            os.chmod(path, own)

    def access(tree):
        return [(mode(path), path.stat().st_gid) for path in sorted(Path(tree).rglob("*"))]

    before = access("t")
    for line in ["tile t -o t/ --partition-by tenant", "sort more.parquet -o t/ --append", "optimize t -c x,y"]:
        cli(line)
        assert access("t") == before
    cli("tile t -o copy/ --partition-by tenant")
    assert access("copy") == before
    cli("tile t -o all.parquet")
    cli("tile t -o t/")
    assert mode("all.parquet") == mode("t/part-00000.parquet") == 0o600 and len(ids_in("t")) == 80


@unix_only
@pytest.mark.parametrize("closed", ["t", "t/tenant=a", "t/tenant=a/0.parquet"])
@pytest.mark.parametrize("source", ["t", "t/tenant=a", "t/tenant=a/0.parquet"])
def test_a_closed_folder_counts_for_its_files(cli, usual_umask, closed, source):
    add("t/tenant=a/0.parquet", load(0))
    os.chmod(closed, 0o700)
    cli(f"tile {source} -o all.parquet -c x,y")
    cli(f"plot {source} -o all.svg -c x,y")
    assert mode("all.parquet") == mode("all.svg") == 0o600


@root_only
@pytest.mark.parametrize("other", [(0, 1002, 0o640), (0, 1001, 0o644), (0, 1001, 0o600)])
def test_files_that_different_people_can_read_are_not_mixed(cli, other):
    for number, (user, group, own) in enumerate([(0, 1001, 0o640), other]):
        add(f"t/{number}.parquet", load(number))
        os.chown(f"t/{number}.parquet", user, group)
        os.chmod(f"t/{number}.parquet", own)
    for line in ["optimize t", "optimize t --dry-run", "tile t -o t/"]:
        assert "different people" in refused(cli, f"{line} -c x,y --force")
    # Owners may differ, but none of them gets the rows of the others.
    os.chown("t/1.parquet", 1005, 1001)
    os.chmod("t/1.parquet", 0o660)
    cli("optimize t -c x,y")
    assert [(mode(file), file.stat().st_uid, file.stat().st_gid) for file in visible("t")] == [(0o640, 0, 1001)]


def test_spark_stores_no_ranks(spark, tmp_path):
    import hcurve.spark

    rows = hcurve.spark.cluster(spark.createDataFrame(tenants().to_pandas()), ["email", "x"], partitions=1)
    rows.write.partitionBy("tenant").parquet(str(tmp_path / "t"), compression="none")
    assert not any(b"bbb" in stored_text(file) for file in (tmp_path / "t/tenant=a").glob("*.parquet"))
    grid = hcurve.spark.saved_grid(rows)
    assert sorted(row.hkey for row in rows.collect()) == sorted(
        pa.chunked_array([grid.encode(tenants().select(["email", "x"]))]).to_pylist()
    )
