"""Score 20 million rows on two Dask workers whose memory is capped far below the data's size."""

import re
import tempfile
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from benchmarks.commands import timed
from benchmarks.fleet_data import nasa_frame
from benchmarks.measure import Row, Skipped, reference_data
from tests.cluster import dask_cluster
from tests.support import run_studies

ROWS, PARTS, WORKER_GB = 20_000_000, 20, 1.0


def measure() -> Iterator[Row]:
    if not find_spec("distributed") or not Path("/proc").exists():
        raise Skipped('it needs Linux, and Dask: pip install ".[dask]"')
    reference = reference_data() / "cmapss"
    frame = nasa_frame(reference / "test_FD002.txt.gz")
    copies = -(-ROWS // len(frame))
    with tempfile.TemporaryDirectory() as folder:
        root = Path(folder)
        run_studies(root, fleets={"fd002": {"data": reference / "train_FD002.txt.gz"}})
        (root / "parts").mkdir()
        for part in range(PARTS):  # every unit's rows lie in every part
            rows = frame[frame["cycle"] % PARTS == part]
            many = rows.iloc[np.tile(np.arange(len(rows)), copies)]
            many = many.assign(unit=many["unit"] + 1000 * np.repeat(np.arange(copies), len(rows)))
            many.to_parquet(root / "parts" / f"{part}.parquet", index=False, row_group_size=100_000)
        with dask_cluster(root, memory=f"{WORKER_GB}GB") as (address, workers):
            command = ("wearline", "predict", "models/fleets/fd002", "parts", "--out", "rul.csv")
            seconds, client_memory = timed(root, *command, "--scheduler", address)
            peaks = [_peak(worker.pid) for worker in workers]
        units = len((root / "rul.csv").read_text().splitlines()) - 1
    size = copies * frame.size * 8 / 1e9
    detail = f"{copies * len(frame):,} rows of {units:,} units in {seconds:.0f} s; {size:.1f} GB as numbers"
    yield Row(f"Scoring on {len(workers)} workers", copies * len(frame) / seconds, "rows/s", detail=detail)
    yield Row("Peak memory of a worker", max(peaks), "GB", at_most=WORKER_GB, detail="its `--memory-limit`")
    yield Row("Peak memory of the client", client_memory, "GB")


def _peak(pid: int) -> float:
    return int(re.findall(r"VmHWM:\s+(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) * 1024 / 1e9
