"""What macOS and Windows need of the command and of the repository, as far as every system can check it."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

WINDOWS = sys.platform == "win32"
STATUS_CONTROL_C_EXIT = 0xC000013A


@pytest.mark.parametrize("output", ["out/", "out.parquet"])
def test_an_interrupted_command_removes_its_unfinished_output(binary, tmp_path, output):
    # On Windows only Ctrl-Break can be sent to one process. The command has one handler for it and for Ctrl-C.
    group = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP} if WINDOWS else {}
    request, status = (signal.CTRL_BREAK_EVENT, STATUS_CONTROL_C_EXIT) if WINDOWS else (signal.SIGTERM, -signal.SIGTERM)
    line = [binary, "sort", "-", "-c", "x", "-o", output]
    with subprocess.Popen(line, stdin=subprocess.PIPE, cwd=tmp_path, **group) as run:
        while not os.listdir(tmp_path):
            assert run.poll() is None
            time.sleep(0.01)
        run.send_signal(request)
        assert run.wait(60) == status
    assert os.listdir(tmp_path) == []


@pytest.mark.skipif(not shutil.which("strace"), reason="needs strace")
@pytest.mark.parametrize("command", ["sort", "tile"])
def test_no_file_of_a_folder_is_open_while_the_folder_is_replaced(cli, binary, command):
    """Windows would refuse to rename the folder."""
    Path("in.csv").write_text("x,y\n" + "".join(f"{row},{row % 7}\n" for row in range(100)))
    cli("sort in.csv -o out/ -c x,y --file-rows 40")
    trace = ["strace", "-fy", "-e", "trace=openat,fcntl,close,rename,renameat,renameat2", "-o", "calls"]
    subprocess.run([*trace, binary, command, "out", "-o", "out/"], check=True)
    before, _ = Path("calls").read_text().split(" rename", 1)
    opened, closed = (sorted(re.findall(call + r"\d+<(.*\.parquet)>", before)) for call in ("= ", r"close\("))
    assert opened and opened == closed


def test_a_checkout_that_asks_for_crlf_has_the_same_bytes(root, tmp_path):
    if not (shutil.which("git") and (root / ".git").exists()):
        pytest.skip("needs a git checkout")
    names = ["scripts/test", "cli/tests/data/format1-decoded.csv", "tests/data/arrow-array.pickle"]
    check_out = ["git", "-c", "core.autocrlf=true", "checkout-index", f"--prefix={tmp_path.as_posix()}/"]
    subprocess.run([*check_out, *names], cwd=root, check=True)
    for name in names:
        assert (tmp_path / name).read_bytes() == subprocess.check_output(["git", "show", f":{name}"], cwd=root)
