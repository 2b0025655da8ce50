"""A line of text is a row or an error, and each file is read by its own evidence."""

import datetime
from decimal import Decimal
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from growing import add, refused


def column(name):
    return pq.read_table("o.parquet").sort_by("id")[name].to_pylist()


@pytest.mark.parametrize(
    ("name", "text", "options", "cause"),
    [
        ("a.csv", "1,POINT (1 2)\n2,POINT (3 4)\n", "", "line 1 looks like a row of data"),
        ("a.csv", "1,2\n3,4\n", "-c 1,2", "--no-header"),
        ("a.csv", "Oslo,2024-01-01,POINT (1 2)\nLima,2024-01-02,POINT (3 4)\n", "", "--no-header"),
        ("a.xyz", "1 2 3 9\n4 5 6\n7 8 9\n1 1 1\n", "-c 1,2,3", "line 1 looks like a row of data"),
        ("a.csv", "#f00,1,2\nred,3,4\nblue,5,6\n", "-c 2,3 --no-header", "line 1 looks like a row of data"),
        ("a.csv", "x,y\n1,2\n# later\n3,4\n", "-c x,y", "only above the header"),
        ("a.csv", "x,y\n1,2\n# a, b\n3,4\n5,6\n", "-c x,y", "line 3"),
        ("a.csv", "n,x,y\na,1,2\nb,3,4\nTotal,4,6\n", "-c x,y --force", "line 4 looks like a row of totals"),
        ("a.csv", "id,n,x,y\n1,a,1,2\n,Grand Total:,1,2\n,,,\n", "-c x,y", "totals"),
        ("a.csv", "x;y\n1.250;1\n980;2\n", "-c x,y", "ambiguous"),
        ("a.tsv", "x\ty\n1.250\t1,5\n980\t2\n", "-c x,y", "ambiguous"),
        ("a.csv", "p\n$9\n$10\n", "-c p", "--text"),
        ("a.csv", "p\nfree\n9 €\n10 €\n", "-c p", "units"),
        ("a.csv", "p\nUSD 9\nUSD 10\n", "-c p", "units"),
        ("a.csv", "p\n9kg\n10kg\n", "-c p", "units"),
        ("a.csv", 'n,x\n"a,1\nb",2\n', "-c x", "--no-quotes"),
    ],
)
def test_refusals(cli, name, text, options, cause):
    Path(name).write_text(text, encoding="utf-8")
    assert cause in refused(cli, f"tile {name} -o o.parquet {options}")


@pytest.mark.parametrize(
    ("name", "text", "options", "rows"),
    [
        ("a.csv", "name,wkt\nCafe,POINT (1 2)\n# 1 Nails,POINT (3 4)\n//,POINT (5 6)\n", "", 3),
        ("a.csv", "Report,2024\n# 1,2\n\nname,x,y\na,1,2\n\n,,\nb,3,4\n", "-c x,y", 2),
        ("a.csv", "name,2020,2021\na,1,2\nb,3,4\n", "-c 2020,2021", 2),
        ("a.csv", ",0,1\n0,1.5,2.5\n1,3.5,4.5\n", "-c 0,1", 2),
        ("a.pts", "# 1 2 3\n2\n1 2 3\n4 5 6\n", "-c 1,2,3", 2),
        ("a.csv", "n,x\nTotal,1\nShell,2\n", "-c x", 2),
        ("a.csv", "seat\nA1\nB10\nRoom 9\n", "-c seat", 3),
        ("a.csv", "p\n$9\n$10\n", "-c p --text p", 2),
    ],
)
def test_ordinary_files_keep_every_row(cli, name, text, options, rows):
    Path(name).write_text(text)
    cli(f"tile {name} -o o.parquet {options}")
    assert pq.read_metadata("o.parquet").num_rows == rows


@pytest.mark.parametrize("more", ["", "typed.parquet"])
@pytest.mark.parametrize("axes", ["id", "day,size"])
def test_each_file_is_read_by_its_own_evidence(cli, axes, more):
    Path("us.csv").write_text("id,day,size\n0,03/04/2024,1.250\n1,03/15/2024,2\n")
    Path("de.csv").write_text("id;day;size\n2;03/04/2024;1.250\n3;15/03/2024;1.000,5\n")
    add("typed.parquet", pa.table({"id": [4], "day": [datetime.date(2024, 1, 1)], "size": [0.5]}))
    cli(f"tile us.csv de.csv {more} -o o.parquet -c {axes}")
    assert [(day.month, day.day) for day in column("day")[:4]] == [(3, 4), (3, 15), (4, 3), (3, 15)]
    assert column("size")[:4] == [1.25, 2, 1250, 1000.5]
    assert "different ways" in refused(cli, "sort us.csv de.csv -o o.csv -c day,size")


def test_one_file_does_not_settle_another(cli):
    Path("us.csv").write_text('id,day,size\n0,03/04/2024,"1,250"\n')
    Path("uk.csv").write_text('id,day,size\n1,15/03/2024,"1,250.5"\n')
    for axis in ["day", "size"]:
        assert "us.csv: line 2" in refused(cli, f"tile uk.csv us.csv -o o.parquet -c {axis}")
    cli("tile uk.csv us.csv -o o.parquet -c id")
    assert (column("day"), column("size")) == (["03/04/2024", "15/03/2024"], ["1,250", "1,250.5"])


@pytest.mark.parametrize(
    "line", ["sort -c x --replace-key", "encode -c x --replace-key", "tile -c x", "decode --dims 1"]
)
def test_every_command_gives_columns_their_types(cli, line):
    Path("a.csv").write_text('id,x,size,zip,word,hkey\n0,1,99,007,"a,b",5\n1,2,1272,10,c,6\n')
    cli(f"{line} a.csv -o o.parquet")
    assert [column(name) for name in ["size", "zip", "word"]] == [[99, 1272], ["007", "10"], ["a,b", "c"]]
    cli(f"{line} a.csv -o o.parquet --no-infer-types")
    assert column("size") == ["99", "1272"]


@pytest.mark.parametrize("option", ["--encoding latin1 -c x", "--no-header -c 1", "--no-quotes -c x"])
@pytest.mark.parametrize("line", ["sort a.csv -o a.csv", "sort b.csv -o a.csv --append"])
def test_a_file_is_not_rewritten_into_a_dialect_that_its_options_would_misread(cli, line, option):
    Path("a.csv").write_text("x\n1\n")
    Path("b.csv").write_text("x\n2\n")
    assert "would misread a.csv" in refused(cli, f"{line} {option}")


def test_text_output_does_not_mix_orders_of_dates(cli):
    Path("a.csv").write_text("x,day\n1,15/03/2024\n2,03/04/2024\n")
    Path("b.csv").write_text("x,day\n3,03/15/2024\n4,03/04/2024\n")
    Path("c.csv").write_text("x,day\n5,16/03/2024\n")
    assert "in different ways" in refused(cli, "sort a.csv b.csv -o o.csv -c x")
    assert cli("sort a.csv c.csv -o - -c x --no-key").stdout == "x,day\n1,15/03/2024\n2,03/04/2024\n5,16/03/2024\n"


def test_an_output_keeps_its_names_and_types_when_text_is_appended(cli):
    columns = {
        "ID": pa.array([1], pa.int16()),
        "f": pa.array([0.1], pa.float32()),
        "d": pa.array([Decimal("1.50")], pa.decimal128(9, 2)),
        "at": pa.array([datetime.datetime(2024, 1, 1)], pa.timestamp("ms")),
    }
    old = add("o.parquet", pa.table(columns))
    for row in ["70000,1,1", "2,0.123456789012,1", "2,1,2.255"]:
        Path("a.csv").write_text(f"id,f,d,at\n{row},2024-01-02 08:30\n")
        assert "cannot hold" in refused(cli, "tile a.csv -o o.parquet -c id --append")
    Path("a.csv").write_text("id,f,d,at\n2,0.1,2.25,2024-01-02 08:30\n")
    cli("tile a.csv -o o.parquet -c id --append")
    new = pq.read_table("o.parquet").sort_by("ID")
    assert new.schema.remove_metadata() == old.schema and new["f"][1] == old["f"][0]
    assert new["d"].to_pylist() == [Decimal("1.50"), Decimal("2.25")]
