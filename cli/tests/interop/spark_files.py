"""Single Parquet files to and from Spark, which has a working directory of its own and writes folders."""

import shutil
from pathlib import Path


def write(frame, path, settings=None):
    """Writes `frame` as one file, under `settings` of its session."""
    folder, conf = Path(f"{path}.parts").resolve(), frame.sparkSession.conf
    try:
        for name, value in (settings or {}).items():
            conf.set(name, value)
        frame.coalesce(1).write.parquet(str(folder))
    finally:
        for name in settings or {}:
            conf.unset(name)
    (part,) = folder.glob("*.parquet")
    part.rename(path)
    shutil.rmtree(folder)


def read(spark, path, options=None):
    return spark.read.options(**options or {}).parquet(str(Path(path).resolve()))
