"""Validate a fleet's files and store them as Parquet, split so that each later stage sees only its own."""

from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from wearline.params.fleets import FleetStudy, Scoring, Training
from wearline.stages.common.job import Job
from wearline.stages.fleets.ingest.fleet import inspect_sample, read_fleet
from wearline.stages.fleets.shared.partitions import Catalogue, save_catalogue
from wearline.storage.files import write_json


def run(job: Job, study: FleetStudy) -> None:
    fleet = read_fleet(job, study, job.processed)
    save_catalogue(job.processed / "train", fleet.train)
    if fleet.current:
        save_catalogue(job.processed / "current", fleet.current)
    hashes = job.save_inputs(study, [file for files in fleet.files.values() for file in files], fleet.notes)
    training = {
        "params": study.model_dump(include=set(Training.model_fields)),
        "seed": study.seed,
        "origin": study.origin,
        "screen": study.columns.sensors is None,
        "hashes": hashes[: len(fleet.files["train"])],
    }
    settings = {
        "scoring": study.model_dump(include=set(Scoring.model_fields)),
        "read": study.read.model_dump(),
        "unit": fleet.layout.unit,
        "time": fleet.layout.time,
        "time_unit": study.time_unit,
        "origin": study.origin,
    }
    write_json(job.processed / "train" / "training.json", training)
    write_json(job.processed / "settings.json", settings)
    write_json(job.processed / "truth.json", fleet.truth, indent=None)


def check(job: Job, study: FleetStudy) -> list[str]:
    with TemporaryDirectory(prefix="wearline-") as scratch:
        fleet = read_fleet(job, study.model_copy(update={"scheduler": None}), Path(scratch))
        sample, normaliser = inspect_sample(study, fleet.train, Path(scratch))
    layout, histories, regimes = fleet.layout, sample.histories, normaliser.regimes
    live = [histories.sensor_names[at] for at in normaliser.live]
    continuous = [name for name, on in zip(histories.setting_names, regimes.continuous, strict=True) if on]
    failed = f"failed is {layout.failed!r}" if layout.failed else "no failure flag, so all ran to failure"
    return [
        f"columns: unit is {layout.unit!r}, time is {layout.time!r}, {failed}",
        f"training: {_describe(fleet.train)}, {fleet.train.failed.sum():,} failed",
        f"in service: {_describe(fleet.current) if fleet.current else 'none'}"
        + (", with truth" if fleet.truth is not None else ""),
        f"settings: {', '.join(histories.setting_names) or 'none'}",
        f"regimes: {len(regimes)}" + (f", and regression on {', '.join(continuous)}" if continuous else ""),
        f"live sensors: {', '.join(live)}",
        f"dead sensors: {', '.join(name for name in histories.sensor_names if name not in live) or 'none'}",
        *fleet.notes,
        *sample.notes,
    ]


def _describe(catalogue: Catalogue) -> str:
    ages = f"last ages {np.min(catalogue.ages):g} to {np.max(catalogue.ages):g}"
    return f"{len(catalogue.units):,} units, {catalogue.counts.sum():,} rows, {ages}"
