"""`partition_by=` in the calls on files."""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import hcurve


@pytest.mark.parametrize("call", [hcurve.sort_files, hcurve.tile_files])
@pytest.mark.parametrize("partition_by", ["a,b", ["a", "b"], ("a", "b")])
def test_a_path_without_a_slash_becomes_a_tree(tmp_path, call, partition_by):
    source, tree = tmp_path / "in.parquet", tmp_path / "tree"
    pq.write_table(pa.table({"x": [3, 2, 1], "a": ["u/v", "w", "u/v"], "b": [1, 2, 1]}), source)
    summary = call(source, tree, columns="x", partition_by=partition_by)
    assert summary.rows == 3 and summary.grid == hcurve.saved_grid(tree)
    written = {path.parent.relative_to(tree): pq.read_table(path)["x"].to_pylist() for path in tree.rglob("part-*")}
    assert written == {Path("a=u%2Fv/b=1"): [1, 3], Path("a=w/b=2"): [2]}


def test_errors_and_warnings_name_the_keyword(tmp_path):
    source = tmp_path / "in.parquet"
    pq.write_table(pa.table({"x": [1, 2], "a": ["", "w"]}), source)
    with pytest.raises(ValueError, match="partition_by.* writes a folder"):
        hcurve.tile_files(source, tmp_path / "out.parquet", columns="x", partition_by="a")
    with pytest.raises(ValueError, match="Spark refuses.*`force`"):
        hcurve.tile_files(source, tmp_path / "tree", columns="x", partition_by="a")
    assert hcurve.tile_files(source, tmp_path / "tree", columns="x", partition_by="a", force=True).rows == 2
