"""Fixtures that the tests of the Python package and the tests against other tools share."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent
WINDOWS = sys.platform == "win32"
BUILT = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "debug" / ("hcurve.exe" if WINDOWS else "hcurve")
BINARY = Path(os.environ.get("HCURVE_BIN", BUILT)).resolve()
DATA = os.environ.get("HCURVE_DATA") and Path(os.environ["HCURVE_DATA"]).resolve()


@pytest.fixture(autouse=True)
def symbolic_links(monkeypatch):
    """On Windows, lets tests make links as they do elsewhere, and skips them if the user may make none."""
    if not WINDOWS:
        return
    make_link, privilege_not_held = os.symlink, 1314

    def symlink(target, *arguments, **options):
        try:
            # Windows does not follow a link whose target has forward slashes.
            make_link(os.path.normpath(target), *arguments, **options)
        except OSError as error:
            if error.winerror == privilege_not_held:
                pytest.skip("symbolic links need Developer Mode or an administrator")
            raise

    monkeypatch.setattr(os, "symlink", symlink)


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def installed_apart():
    """Gives a folder under target/ that holds one package and what it needs, installed at its first use."""

    def install(requirement):
        folder = ROOT / "target" / requirement.replace("==", "-")
        if not folder.is_dir():
            staged = folder.with_name(folder.name + ".new")
            pip = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile"]
            subprocess.run([*pip, "--upgrade", "--target", staged, requirement], check=True)
            staged.rename(folder)
        return folder

    return install


@pytest.fixture(scope="session")
def binary():
    assert BINARY.is_file(), "run `cargo build -p hcurve-cli`, or set HCURVE_BIN"
    return BINARY


@pytest.fixture(scope="session")
def outside_data():
    """For a test that can do without."""
    return DATA


@pytest.fixture(scope="session")
def data():
    if not DATA:
        pytest.skip("HCURVE_DATA does not name the folder of outside data")
    return DATA


def has_java():
    """macOS has a `java` command even when no Java is installed, so the command is tried."""
    home = os.environ.get("JAVA_HOME")
    java = shutil.which("java", path=os.path.join(home, "bin") if home else None)
    return bool(java) and subprocess.run([java, "-version"], capture_output=True, check=False).returncode == 0


@pytest.fixture(scope="session")
def spark(request, tmp_path_factory):
    """The one session of a run, on the loopback address only.

    It has two executor processes if a selected test is marked `executors`, and otherwise none, which starts sooner.
    """
    from pyspark.sql import SparkSession

    if WINDOWS:
        pytest.skip("on Windows, Spark needs Hadoop's native helpers to write files")
    if not has_java():
        assert os.environ.get("CI") != "true", "CI must have Java"
        pytest.skip("Spark needs Java")
    needs_executors = any(test.get_closest_marker("executors") for test in request.session.items)
    # Short runs are faster without the optimising compiler.
    java = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPARK_LOCAL_IP", "127.0.0.1")
        patch.setenv("SPARK_LOCAL_HOSTNAME", "127.0.0.1")
        patch.setenv("PYSPARK_PYTHON", sys.executable)
        session = (
            SparkSession.builder.master("local-cluster[2,1,1024]" if needs_executors else "local[1]")
            .config("spark.driver.host", "127.0.0.1")
            .config("spark.driver.bindAddress", "127.0.0.1")
            .config("spark.ui.enabled", "false")
            .config("spark.ui.showConsoleProgress", "false")
            .config("spark.master.rest.enabled", "false")
            .config("spark.driver.extraJavaOptions", java)
            .config("spark.executor.extraJavaOptions", java)
            .config("spark.scheduler.minRegisteredResourcesRatio", "1")
            .config("spark.cores.max", "2")
            .config("spark.scheduler.maxRegisteredResourcesWaitingTime", "300s")
            .config("spark.sql.execution.arrow.maxRecordsPerBatch", "1500")
            .config("spark.sql.session.timeZone", "Asia/Tokyo")
            .config("spark.sql.warehouse.dir", str(tmp_path_factory.mktemp("spark")))
            .getOrCreate()
        )
        yield session
        session.stop()
