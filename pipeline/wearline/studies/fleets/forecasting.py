"""Forecast the units in service, partition by partition, and gather the evidence for the riskiest."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from wearline.core.arrays import Ints
from wearline.params.fleets import FleetStudy
from wearline.partitions.runner import connect
from wearline.partitions.store import Partition, partitions, select
from wearline.results.fleets import FleetBands, UnitEvidence
from wearline.rul.levels import Levels
from wearline.rul.model import FleetModel, Forecast, join
from wearline.rul.unit_evidence import cuts_for, unit_evidence
from wearline.studies.fleets.bands import fleet_bands
from wearline.studies.fleets.data import FleetData

_DETAILED_UNITS = 200  # each costs about ten forecasts, and 5 kB of the report


@dataclass(frozen=True)
class InService:
    forecast: Forecast
    order: Ints  # riskiest first: by the 5 % quantile of the remaining life
    evidence: list[UnitEvidence]  # of the first units in that order
    bands: FleetBands | None  # of their driving sensors


def forecast_fleet(study: FleetStudy, model: FleetModel, data: FleetData, folder: Path) -> InService:
    """`folder` holds the study's partitions. With truth, every member forecasts."""
    if data.current is None:
        return InService(join([]), np.empty(0, np.int64), [], None)
    part = data.current.part
    rivals = [] if data.truth is None else list(model.ensemble.weights)
    files = partitions(folder / "current", part.max() + 1, model.setting_names, model.sensor_names)
    levels = Levels.of(model, data.train.counts)
    with connect(study.scheduler) as runner:
        forecast = join(runner.map(partial(_forecast, model, rivals), files, "Forecasting"))
        order = np.argsort(forecast.remaining.quantile(0.05), kind="stable")
        detailed = np.sort(order[:_DETAILED_UNITS])
        explain = partial(_explain, levels, cuts_for(data.current.counts[detailed]))
        parts = runner.map(explain, select(files, part, detailed), "Replaying")
        evidence = dict(zip(detailed, (each for part in parts for each in part), strict=True))
        drivers = {name for each in evidence.values() for name in each["sensors"]}
        bands = fleet_bands(levels, drivers, data.train, folder / "train", study.seed, runner)
    return InService(forecast, order, [evidence[unit] for unit in order[:_DETAILED_UNITS]], bands)


def _forecast(model: FleetModel, rivals: list[str], partition: Partition) -> Forecast:
    return model.predict(partition.load(), rivals)


def _explain(levels: Levels, cuts: int, wanted: tuple[Partition, Ints]) -> list[UnitEvidence]:
    return unit_evidence(levels, cuts, wanted[0].load().take(wanted[1]))
