"""Follows each task of docs/guide.md in an empty folder, and compares what happens with what the page shows.

A `console` block has commands after `$ `, each followed by its output. A `text` block is the output of the Python or
Rust block before it. In any output, `...` stands for text that the page leaves out.
"""

import doctest
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import duckdb
import pytest

GUIDE = (Path(__file__).parents[2] / "docs/guide.md").read_text(encoding="utf-8")
TASKS = {section.split("\n")[0]: section for section in re.split(r"^## ", GUIDE, flags=re.MULTILINE)[1:]}
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.DOTALL | re.MULTILINE)


def assert_shown(shown, printed):
    if not doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS):
        pytest.fail(f"the guide shows:\n{shown}\nbut the output is:\n{printed}")


def output_of(command):
    """Standard output and standard error together, as a terminal shows them."""
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stdout
    return done.stdout


def run_console(block, binary):
    assert block.startswith("$ ")
    for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        line, shown = step.split("\n", 1)
        program, *arguments = shlex.split(line)
        assert program == "hcurve"
        assert_shown(shown, output_of([binary, *arguments]))


def run_rust(block, task, root, binary):
    """The block must be the code of the example that the task names, which `cargo test` has built."""
    (name,) = re.findall(r"cargo run --example (\w+)", task)
    _header, code = (root / "examples" / f"{name}.rs").read_text(encoding="utf-8").split("\n\n", 1)
    assert block == code
    example = binary.parent / "examples" / (name + binary.suffix)
    assert example.is_file(), f"run `cargo build --example {name}`"
    return output_of([example])


@pytest.mark.parametrize("title", TASKS)
def test_a_task_goes_as_shown(title, root, binary, tmp_path, monkeypatch, capsys, request):
    task = TASKS[title]
    if "Row Groups Scanned" in task and int(duckdb.__version__.split(".")[0]) < 2:
        pytest.skip("the task shows a report of DuckDB 2")
    if "SparkSession" in task:
        request.getfixturevalue("spark")
    monkeypatch.chdir(tmp_path)
    shutil.copy(root / "examples/data/places.csv", tmp_path)

    blocks, variables = BLOCK.findall(task), {}
    assert blocks
    for language, block, shown in blocks:
        if language == "console":
            run_console(block, binary)
        elif language == "rust":
            assert_shown(shown, run_rust(block, task, root, binary))
        else:
            assert language == "python", "this test must run every block of the guide"
            capsys.readouterr()
            exec(compile(block, f"guide.md, {title}", "exec"), variables)
            assert_shown(shown, capsys.readouterr().out)


def test_no_block_stands_outside_a_task():
    assert TASKS and "```" not in GUIDE.split("\n## ")[0]
