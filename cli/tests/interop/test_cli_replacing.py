"""An output takes the place of an earlier one without changing who may read it, or throwing anything away."""

import os
import re
import shutil
import struct
import subprocess
import sys
import time
from pathlib import Path

import pyarrow.parquet as pq
import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these use the calls and the tools of Linux")

ROWS = "x,y\n1,2\n3,4\n"
ACL, DEFAULT_ACL = "system.posix_acl_access", "system.posix_acl_default"
NOBODY = 65534


def acl_that_denies_the_group():
    """The owner and the user `NOBODY` may read. The mode then shows the mask where the group's rights would be."""
    entries = [(0x01, 7, -1), (0x02, 5, NOBODY), (0x04, 0, -1), (0x10, 5, -1), (0x20, 0, -1)]
    return struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)


def set_acl(path, name=ACL):
    try:
        os.setxattr(path, name, acl_that_denies_the_group())
    except OSError:
        pytest.skip("the file system has no access control lists")


def access(path):
    found = os.stat(path)
    return found.st_mode, found.st_uid, found.st_gid, {name: os.getxattr(path, name) for name in os.listxattr(path)}


def give_away(path):
    if os.geteuid() != 0:
        pytest.skip("only root can give a file away")
    os.chown(path, NOBODY, NOBODY)


@pytest.fixture
def out(cli):
    Path("in.csv").write_text(ROWS)
    cli("tile in.csv -o out/ -c x,y --file-rows 1")
    cli("tile in.csv -o one.parquet -c x,y")


@pytest.mark.parametrize(
    "change", [lambda path: os.chmod(path, 0o700), give_away, set_acl], ids=["mode", "owner", "ACL"]
)
def test_nobody_gains_or_loses_access(cli, out, change):
    paths = ["out", "out/part-00000.parquet", "out/part-00001.parquet", "one.parquet"]
    for path in paths:
        change(path)
    before = list(map(access, paths))
    assert cli("tile out/ -o out/ --file-rows 1").stderr == cli("tile one.parquet -o one.parquet").stderr == ""
    assert list(map(access, paths)) == before


def test_a_replaced_file_does_not_inherit_a_list_that_it_did_not_have(cli, out):
    set_acl(".", DEFAULT_ACL)
    paths = ["out", "out/part-00000.parquet", "one.parquet"]
    before = list(map(access, paths))
    cli("tile out/ -o out/")
    cli("tile one.parquet -o one.parquet")
    assert list(map(access, paths)) == before


def test_a_mount_point_is_refused_at_the_start(cli):
    if not os.path.ismount("/dev/shm"):
        pytest.skip("there is no mount point at hand")
    assert "/dev/shm/sorted/" in cli("tile absent.csv -o /dev/shm/ -c x,y", status=1).stderr


@pytest.mark.parametrize("spelling", [".", "./", "../out"])
def test_the_current_folder_is_not_replaced(cli, out, spelling):
    os.chdir("out")
    assert "current folder" in cli(f"tile ../in.csv -o {spelling} -c x,y", status=1).stderr
    assert len(os.listdir(".")) == 2


def test_files_that_readers_ignore_stay_unless_they_describe_the_old_parts(cli, out):
    os.mkdir("out/_notes")
    for name in [".DS_Store", "_SUCCESS", "_notes/a.txt", ".part-00000.parquet.crc", "_common_metadata"]:
        Path("out", name).write_text(name)
    cli("tile out -o out/")
    assert sorted(os.listdir("out")) == [".DS_Store", "_SUCCESS", "_notes", "part-00000.parquet"]
    assert Path("out/_notes/a.txt").read_text() == "_notes/a.txt" and not list(Path().glob(".hcurve*"))


def test_files_that_come_during_the_run_cost_no_work(binary, out):
    command = [binary, "tile", "-", "-o", "out/", "-c", "x,y", "--overwrite"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        while not list(Path().glob(".hcurve*")):
            assert run.poll() is None
            time.sleep(0.01)
        Path("out/.DS_Store").touch()
        Path("out/late.txt").touch()
        notes = run.communicate(ROWS + "5,6\n")[1]
    assert run.returncode == 0 and "late.txt" in notes
    assert sorted(os.listdir("out")) == [".DS_Store", "late.txt", "part-00000.parquet"]
    assert pq.read_metadata("out/part-00000.parquet").num_rows == 3


@pytest.mark.skipif(not shutil.which("strace"), reason="needs strace")
def test_the_new_names_are_on_disk_before_the_old_parts_go(binary, out):
    calls = "trace=fsync,rename,renameat,renameat2,unlink,unlinkat"
    subprocess.run(["strace", "-fy", "-e", calls, "-o", "calls", binary, "tile", "out", "-o", "out/"], check=True)
    steps = [r"fsync\(.*\.parquet>", r"fsync\(.*\.tmp>", "rename", rf"fsync\(.*{re.escape(os.getcwd())}>", "unlink"]
    places = [re.search(step, Path("calls").read_text()).start() for step in steps]
    assert places == sorted(places)
