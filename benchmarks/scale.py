"""Time, memory and report size as a fleet grows. The large fleets are copies of FD002's units."""

import shutil
import tempfile
from collections.abc import Iterator
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv as arrow_csv

from benchmarks.commands import timed
from benchmarks.fleet_data import nasa_frame
from benchmarks.measure import Race, Row, reference_data
from tests.support import write_params
from wearline.params.fleets import FleetStudy
from wearline.stages.common.job import Job
from wearline.stages.fleets import ingest


def measure() -> Iterator[Row]:
    train, test = (
        nasa_frame(reference_data() / "cmapss" / f"{part}_FD002.txt.gz") for part in ("train", "test")
    )
    seconds = {}
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder, "project")
        for copies in (1, 10, 100):
            seconds[copies], memory = _repro(root, (train, copies), (test, copies))
            if copies > 1:
                name, before = f"{copies}× FD002", copies // 10
                detail = f"{seconds[copies]:.0f} s; {copies * (len(train) + len(test)):,} rows"
                yield Row(
                    f"{name}: time over that of {before}×",
                    seconds[copies] / seconds[before],
                    "×",
                    at_most=10,
                    detail=detail,
                )
                yield Row(f"{name}: peak memory", memory, "GB", at_most=4)
        size = (root / "reports" / "index.html").stat().st_size / 1e6
        yield Row(f"Report with {100 * test['unit'].nunique():,} units", size, "MB", at_most=15)
        yield from _ingest(root, 100 * len(train))
        took, memory = _repro(root, (_long_histories(20, 1), 1), (_long_histories(5, 0.6), 1))
        yield Row(
            "Histories of 100,000 readings: peak memory",
            memory,
            "GB",
            at_most=4,
            detail=f"25 simulated units, {took:.0f} s",
        )


def _repro(
    root: Path, train: tuple[pd.DataFrame, int], current: tuple[pd.DataFrame, int]
) -> tuple[float, float]:
    shutil.rmtree(root, ignore_errors=True)
    timed(root.parent, "wearline", "init", root.name, "--empty")
    (root / "fleet").mkdir()
    for name, (frame, copies) in (("train", train), ("current", current)):
        with arrow_csv.CSVWriter(
            root / "fleet" / f"{name}.csv", pa.Table.from_pandas(frame).schema
        ) as writer:
            for copy in range(copies):
                writer.write(pa.Table.from_pandas(frame.assign(unit=frame["unit"] + 1000 * copy)))
    write_params(root, fleets={"large": {"data": "fleet", "origin": "constructed"}})
    return timed(root, "dvc", "repro")


def _ingest(root: Path, rows: int) -> Iterator[Row]:
    study = FleetStudy(data="fleet/train.csv")
    jobs = (
        Job("fleets", f"run{number}", root, study) for number in count()
    )  # DVC starts each run with no output
    race = Race.of(lambda: ingest.run(next(jobs)), lambda: arrow_csv.read_csv(root / study.data), 3)
    detail = f"{rows:,} rows; ours also validates, groups by unit, hashes and writes Parquet"
    yield race.slower("The ingest stage, against a bare read", "pyarrow", 2, detail)


def _long_histories(units: int, share: float) -> pd.DataFrame:
    random, frames = np.random.default_rng(units), []
    for unit in range(units):
        used = np.linspace(0, share, 100_000)
        sensors = {
            f"s{n}": n * used ** random.normal(3, 0.2) + random.normal(0, 1, len(used)) for n in range(1, 6)
        }
        frames.append(pd.DataFrame({"unit": unit, "time": used * random.uniform(800, 1200), **sensors}))
    return pd.concat(frames, ignore_index=True)
