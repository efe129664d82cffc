"""`dvc repro` from nothing, with no change, and with new units in service."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.commands import timed
from benchmarks.fleet_data import nasa_frame
from benchmarks.measure import Row, reference_data
from tests.support import write_params


def measure() -> Iterator[Row]:
    reference = reference_data() / "cmapss"
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        timed(root, "wearline", "init", "default")
        yield Row(
            "`wearline --help`", min(timed(root, "wearline", "--help")[0] for _ in range(3)), "s", at_most=0.3
        )
        yield Row(
            "Default `dvc repro`, from nothing", timed(root / "default", "dvc", "repro")[0], "s", at_most=45
        )
        yield Row(
            "Default `dvc repro`, no change", timed(root / "default", "dvc", "repro")[0], "s", at_most=3
        )

        timed(root, "wearline", "init", "nasa", "--empty")
        data = root / "nasa" / "fd002"
        data.mkdir()
        for part in ("train", "test", "RUL"):
            shutil.copyfile(reference / f"{part}_FD002.txt.gz", data / f"{part}.txt.gz")
        write_params(root / "nasa", fleets={"fd002": {"data": "fd002", "rul_cap": 125}})
        yield Row("FD002, raw files to report", timed(root / "nasa", "dvc", "repro")[0], "s", at_most=45)
        nasa_frame(data / "test.txt.gz")[:-1].to_csv(data / "test.txt.gz", sep=" ", header=False, index=False)
        yield Row(
            "FD002, new `current` data to report", timed(root / "nasa", "dvc", "repro")[0], "s", at_most=15
        )
