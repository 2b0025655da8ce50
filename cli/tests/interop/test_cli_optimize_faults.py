"""`hcurve optimize` loses no row. strace kills it, fails it or pauses it at each of its system calls in turn."""

import collections
import contextlib
import os
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

from growing import add, ids_in, ids_of, leftovers, load, snapshot, visible

OPTIMIZE = "optimize t -c x,y --row-group-size 50 --file-rows 300 --threads 1"
#: The calls that change the disk. aarch64 has only the forms that end in "at".
CHANGES = "?mkdir,mkdirat,write,fsync,linkat,?rename,?renameat,renameat2,?unlink,unlinkat,?rmdir"
LOADS = [load(number, 200) for number in range(3)]
ALL = ids_of(*LOADS)

pytestmark = pytest.mark.skipif(not shutil.which("strace"), reason="needs strace")


def fresh():
    """Three files that become two."""
    shutil.rmtree("t", ignore_errors=True)
    for number, table in enumerate(LOADS):
        add(f"t/{number}.parquet", table)


@pytest.fixture
def traced(cli, binary):
    """Starts the command under strace, which does `action` at `step`: the name of a call, and which of those it is."""

    def start(step=None, action=None, calls=CHANGES):
        inject = ["-e", f"inject={step[0]}:{action}:when={step[1]}"] if step else []
        Path("calls").write_text("")
        command = ["strace", "-fy", "-o", "calls", "-e", f"trace={calls}", *inject, binary, *OPTIMIZE.split(), "-q"]
        return subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True)

    return start


def steps_of(run):
    """Each call of the worker thread in a run that is not disturbed, with its line in the trace."""
    assert run.communicate()[1] == "" and run.returncode == 0
    calls = re.findall(r"^(\d+) +(\w+)\((.*)", Path("calls").read_text(), re.MULTILINE)
    worker, seen, steps = collections.Counter(call[0] for call in calls).most_common(1)[0][0], collections.Counter(), {}
    for thread, name, line in calls:
        if thread == worker:
            seen[name] += 1
            steps[name, seen[name]] = line
    return steps


@pytest.fixture
def steps(traced):
    fresh()
    found = steps_of(traced())
    assert len(found) > 20 and len(visible("t")) == 2
    return found


def step_that(steps, call, text):
    return next(step for step, line in steps.items() if step[0].startswith(call) and text in line)


def kill_at(traced, step):
    run = traced(step, "signal=KILL")
    run.communicate()
    assert run.returncode == -signal.SIGKILL, step


@contextlib.contextmanager
def paused(traced, step, calls=CHANGES):
    """Holds a run just after a step, and then lets it end."""
    run, deadline = traced(step, "signal=STOP", calls), time.monotonic() + 120
    try:
        while "stopped by SIGSTOP" not in Path("calls").read_text():
            assert run.poll() is None and time.monotonic() < deadline, step
            time.sleep(0.005)
        yield run
        while run.poll() is None:
            assert time.monotonic() < deadline, step
            with contextlib.suppress(ProcessLookupError):
                os.killpg(run.pid, signal.SIGCONT)
            time.sleep(0.005)
        assert run.returncode == 0, run.stderr.read()
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(run.pid, signal.SIGKILL)
        run.communicate()


def assert_clean(cli, expected):
    cli(OPTIMIZE)
    assert ids_in("t") == expected and not leftovers("t")
    assert all(file.name.startswith("hcurve-") for file in visible("t"))
    assert set(os.listdir()) <= {"t", "calls", "out.csv", "killed"}


def test_a_kill_at_every_step(cli, traced, steps):
    doubled = 0
    for step in steps:
        fresh()
        kill_at(traced, step)
        assert sorted(set(ids_in("t"))) == ALL, step
        doubled += ids_in("t") != ALL
        for inputs in [["t"], ["t/*.parquet"], visible("t")]:
            other = cli("sort -c x,y -o out.csv", *inputs, status=None)
            if other.returncode == 0:
                assert Path("out.csv").read_text().count("\n") == 1 + len(ALL), step
            else:
                assert "hcurve optimize has not finished" in other.stderr
        assert_clean(cli, ALL)
    assert doubled >= 4


def test_a_kill_at_every_step_of_an_undo(cli, traced, steps):
    def interrupted():
        fresh()
        kill_at(traced, step_that(steps, "rename", "t/2.parquet"))
        add("t/2.parquet", load(7, 100))

    expected = ids_of(*LOADS[:2], load(7, 100))
    interrupted()
    recovery = list(steps_of(traced()).items())
    last = next(place for place, (step, line) in enumerate(recovery) if step[0].startswith("mkdir"))
    assert last > 8
    for step, _ in recovery[:last]:
        interrupted()
        kill_at(traced, step)
        assert set(ids_in("t")) >= set(expected), step
        assert_clean(cli, expected)


@pytest.mark.parametrize("from_then_on", ["", "+"])
def test_a_full_disk_at_every_step(cli, traced, steps, from_then_on):
    for name, number in steps:
        fresh()
        run = traced((name, f"{number}{from_then_on}"), "error=ENOSPC")
        message = run.communicate()[1]
        if name == "unlink" and ".old" in steps[name, number]:
            # The removal of the whole work folder tries again.
            assert run.returncode == 0 and not leftovers("t")
        else:
            # A write that fails may be that of the message too.
            assert run.returncode == 1 and ("No space left" in message or name == "write"), (name, number)
        assert sorted(set(ids_in("t"))) == ALL
        assert ids_in("t") == ALL or Path("t/.hcurve-optimize/journal").exists()
        assert_clean(cli, ALL)


def test_a_real_disk_that_fills(cli):
    os.mkdir("t")
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=400k", "none", "t"], capture_output=True).returncode != 0:
        pytest.skip("needs the right to mount")
    try:
        failures = 0
        for number, table in enumerate(LOADS):
            add(f"t/{number}.parquet", table)
        before = visible("t")
        Path("t/_filler").write_bytes(bytes(shutil.disk_usage("t").free))
        while (done := cli(OPTIMIZE, status=None)).returncode != 0:
            assert "No space left" in done.stderr and visible("t") == before and leftovers("t") == [Path("t/_filler")]
            os.truncate("t/_filler", os.path.getsize("t/_filler") - 4096)
            failures += 1
        assert failures > 4 and ids_in("t") == ALL
    finally:
        subprocess.run(["umount", "t"], check=True)


def test_each_step_is_on_the_disk_before_the_next(steps):
    """This is what a power cut needs."""
    work, folder = r"fsync \d+<[^>]*/\.hcurve-optimize>", r"fsync \d+<[^>]*/t>"
    new_file, coming, going = (
        r"fsync \d+<[^>]*/\.hcurve-optimize/hcurve-",
        r"rename.*\.new\", .*/t/hcurve-",
        r"rename.*\.old",
    )
    expected = [new_file, new_file, work, r"fsync.*journal\.draft", r"rename.*journal", work, folder]
    expected += [coming, coming, folder, work, going, going, going, folder, work, r"unlink.*journal", work]
    expected += [r"unlink.*\.old"] * 3
    lines = [f"{name} {line}" for (name, _), line in steps.items()]
    found = [line for line in lines if any(re.match(pattern, line) for pattern in expected)]
    assert len(found) == len(expected) and all(map(re.match, expected, found)), found


def test_a_file_is_replaced_and_another_arrives_at_every_step(cli, traced):
    fresh()
    calls = CHANGES + ",statx"
    steps = steps_of(traced(calls=calls))
    watched = [step for step, line in steps.items() if step[0] != "statx" or '/t/1.parquet"' in line]
    replacement, arrival, outcomes = load(7, 100), load(8, 100), collections.Counter()
    for step in watched:
        fresh()
        with paused(traced, step, calls):
            is_replaced = Path("t/1.parquet").exists()
            add("t/.next", replacement)
            os.rename("t/.next", "t/1.parquet")
            add("t/9.parquet", arrival)
        # Once the old file has gone, one with its name is simply a new file.
        expected = ids_of(LOADS[0], LOADS[2], replacement, arrival, *LOADS[1 : 2 - is_replaced])
        assert ids_in("t") == expected and not leftovers("t"), step
        outcomes[is_replaced, Path("t/0.parquet").exists()] += 1
    # The run went on without the file; it undid its swap; the file came too late to matter.
    assert set(outcomes) == {(True, False), (True, True), (False, False)}


@pytest.mark.parametrize("change", ["old file deleted", "new file deleted", "name used again", "folder copied"])
def test_changes_between_a_kill_and_the_next_run(cli, traced, steps, change):
    fresh()
    kill_at(traced, step_that(steps, "rename", "t/1.parquet"))
    assert "not finished" in cli(f"{OPTIMIZE} --dry-run", status=1).stderr
    more = []
    if change == "old file deleted":
        os.remove("t/2.parquet")
    elif change == "folder copied":
        os.rename("t", "killed")
        shutil.copytree("killed", "t")
    else:
        next(Path("t").glob("hcurve-*")).unlink()
        more = [add("t/0.parquet", load(7))] if change == "name used again" else []
    assert_clean(cli, ids_of(*LOADS, *more))


@pytest.mark.parametrize("also", ["chmod", "copy", "replace"])
def test_an_old_file_that_was_taken_for_a_copy_is_never_lost(cli, traced, steps, also):
    fresh()
    kill_at(traced, step_that(steps, "rename", "t/0.parquet"))
    os.remove("t/0.parquet")
    if also == "chmod":
        os.chmod("t/1.parquet", 0o600)
    elif also == "copy":
        os.rename("t", "killed")
        shutil.copytree("killed", "t")
    else:
        add("t/1.parquet", load(7, 100))
    notes = cli(OPTIMIZE, status=int(also == "replace")).stderr
    assert "0.parquet was deleted" in notes and ("1.parquet has the name of a load" in notes) == (also == "replace")
    if also == "replace":
        os.rename("t/1.parquet", "t/9.parquet")
        assert "2.parquet has the name of a load" in cli(OPTIMIZE, status=1).stderr
        os.remove("t/2.parquet")
    assert_clean(cli, ids_of(*LOADS, *[load(7, 100)] * (also == "replace")))


def test_a_load_that_is_withdrawn_before_the_swap_shows_stays_away(cli, traced, steps):
    fresh()
    kill_at(traced, step_that(steps, "rename", "t/hcurve-"))
    os.remove("t/0.parquet")
    os.rename("t/1.parquet", "t/9.parquet")
    assert_clean(cli, ids_of(*LOADS[1:]))


@pytest.mark.parametrize(("call", "text"), [("mkdir", ""), ("rename", "t/1.parquet")])
@pytest.mark.parametrize("spelling", ["t", "."])
def test_two_runs_do_not_collide(cli, traced, steps, call, text, spelling):
    fresh()
    with paused(traced, step_that(steps, call, text)):
        before = snapshot("t")
        assert "another run" in cli(f"optimize {spelling} -c x,y").stderr
        assert snapshot("t") == before
    assert ids_in("t") == ALL and not leftovers("t")


def test_ctrl_c_leaves_nothing(traced, steps):
    fresh()
    before = visible("t")
    # The pause gives the command time to see the signal before it would swap.
    run = traced(step_that(steps, "fsync", ""), "signal=INT:delay_exit=300000")
    run.communicate()
    assert run.returncode != 0 and visible("t") == before and not leftovers("t")


def test_a_journal_of_format_1(cli, root):
    """Its stamps fit no file here, so the swap is undone."""
    fresh()
    os.mkdir("t/.hcurve-optimize")
    os.rename("t/0.parquet", "t/.hcurve-optimize/0.old")
    Path("t/hcurve-0123456789abcdef-00000.parquet").write_bytes(bytes(100))
    journal = (root / "cli/tests/data/journal1.json").read_text()
    for text, cause in [(journal.replace('"format":1', '"format":2'), "later release"), (journal[:50], "damaged")]:
        Path("t/.hcurve-optimize/journal").write_text(text)
        assert cause in cli(OPTIMIZE, status=1).stderr
    Path("t/.hcurve-optimize/journal").write_text(journal)
    assert "undid the swap" in cli(OPTIMIZE).stderr
    assert_clean(cli, ALL)
