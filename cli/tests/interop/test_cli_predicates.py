"""In DuckDB, the predicate of `hcurve ranges` selects exactly the rows of a full scan."""

import duckdb
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

ROWS = 4000


def select(where, path="out.parquet"):
    connection = duckdb.connect()
    connection.execute("SET TimeZone = 'America/Lima'")
    query = f"SELECT file_row_number FROM read_parquet('{path}') WHERE {where} ORDER BY 1"
    return connection.sql(query).fetchall()


def check(cli, box, scan):
    """Returns how many rows the keys alone select, over those in the box."""
    rows = select(scan)
    assert rows
    assert select(cli("ranges out.parquet", *box).stdout) == rows
    keys = cli("ranges out.parquet --keys-only", *box).stdout
    assert select(f"{keys} AND {scan}") == rows
    return len(select(keys)) / len(rows)


@pytest.mark.parametrize(
    "options",
    [
        "",
        "--curve hilbert --scale rank",
        "--curve z --bits 32",
        "--bits 64",
        "--bounds -1..1,0..2",
    ],
)
def test_boxes_whose_sides_are_rows(cli, options):
    random = np.random.default_rng(2)
    x, y = random.normal(size=ROWS), random.exponential(size=ROWS)
    x[::50] = np.nan
    pq.write_table(pa.table({'the "x"': x, "select": y}), "in.parquet")
    cli(f"sort in.parquet -o out.parquet {options} --columns", 'the "x",select')
    for row in range(1, 12, 2):
        (x0, x1), (y0, y1) = (sorted(axis[row : row + 2].tolist()) for axis in (x, y))
        scan = f'''"the ""x""" BETWEEN {x0:.17e} AND {x1:.17e}
                   AND "select" BETWEEN {y0:.17e} AND {y1:.17e}'''
        excess = check(cli, ["--min", f"{x0},{y0}", "--max", f"{x1},{y1}"], scan)
        assert "bounds" in options or excess < 2


@pytest.mark.parametrize(
    ("value", "low", "high", "scan"),
    [
        ("(i / 10)::FLOAT", "0.7", "30.1", "v BETWEEN 0.7 AND 30.1"),
        ("i - 50", "-2.5", "7.5", "v BETWEEN -2 AND 7"),
        ("i + 9007199254740992", "9007199254740993", "", "v > 9007199254740992"),
        ("(i / 100)::DECIMAL(9, 2)", "0.105", "3", "v BETWEEN 0.11 AND 3"),
        (
            "DATE '2020-01-01' + i::INT",
            "2020-02-01",
            "2020-02-29",
            "v BETWEEN '2020-02-01' AND '2020-02-29'",
        ),
        (
            "to_timestamp(i * 3600)",
            "1970-01-02",
            "1970-01-03T02:00:00+02:00",
            "epoch(v) BETWEEN 86400 AND 172800",
        ),
        (
            "make_timestamp_ns(i)",
            "",
            "1970-01-01T00:00:00.000000100",
            "epoch_ns(v) <= 100",
        ),
        (
            "TIME '00:00:00' + to_minutes(i)",
            "01:00:00",
            "02:30:00",
            "v BETWEEN '01:00' AND '02:30'",
        ),
        ("'o''' || i", "o'2", "o'35", "v BETWEEN 'o''2' AND 'o''35'"),
        ("i % 3 = 0", "true", "true", "v"),
        ("i::DOUBLE", "-inf", "5", "v <= 5"),
    ],
)
def test_each_type_of_axis(cli, value, low, high, scan):
    rows = f"SELECT {value} AS v, {{'n': i % 7}} AS s FROM range(1000) r(i)"
    duckdb.sql(f"COPY ({rows}) TO 'in.parquet'")
    cli("sort in.parquet -o out.parquet --columns v,s.n")
    box = ["--min", f"{low},1", "--max", f"{high},4", "--max-ranges", "300"]
    check(cli, box, f"{scan} AND s.n BETWEEN 1 AND 4")


def test_zipcodes(cli, data):
    cli("sort -o out.parquet --columns longitude,latitude", data / "zipcodes.csv")
    scan = "longitude BETWEEN -74.3 AND -72.637078 AND latitude BETWEEN 40.5 AND 40.922326"
    box = ["--min", "-74.3,40.5", "--max", "-72.637078,40.922326"]
    assert check(cli, box, scan) < 1.5
    assert len(select(f"{scan} AND zip_code = '00501'")) == 1
