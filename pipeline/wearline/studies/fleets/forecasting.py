"""Forecast the units in service, partition by partition, and gather the evidence for the riskiest."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from wearline.core.arrays import Floats, Ints
from wearline.core.calendar import days_of
from wearline.params.fleets import FleetStudy
from wearline.partitions.runner import Runner, connect
from wearline.partitions.store import Catalogue, Partition, partitions, select
from wearline.results.fleets import FleetBands, UnitEvidence
from wearline.rul.levels import Levels
from wearline.rul.model import FleetModel, Forecast, join
from wearline.rul.unit_evidence import cuts_for, unit_evidence
from wearline.studies.fleets.bands import fleet_bands
from wearline.studies.fleets.data import FleetData
from wearline.studies.fleets.replay import RecentLives, Replay, replay, review_dates
from wearline.studies.fleets.schedule import Schedule
from wearline.studies.fleets.table import Outlook

_DETAILED_UNITS = 200  # each costs about ten forecasts, and 5 kB of the report


@dataclass(frozen=True)
class Past:
    """Of a fleet with dates."""

    lives: RecentLives
    last_review: Replay
    since_training: Replay | None  # with `trained_until`
    replayed_every: float  # days


@dataclass(frozen=True)
class InService:
    outlook: Outlook
    order: Ints  # riskiest first: by the 5 % quantile of the remaining life
    evidence: list[UnitEvidence]  # of the first units in that order
    bands: FleetBands | None  # of their driving sensors
    past: Past | None

    @property
    def forecast(self) -> Forecast:
        return self.outlook.forecast


def forecast_fleet(study: FleetStudy, model: FleetModel, data: FleetData, folder: Path) -> InService:
    """`folder` holds the study's partitions. With truth, every member forecasts."""
    running = _partitions(model, data.current, folder / "current")
    rivals = [] if data.truth is None else list(model.ensemble.weights)
    schedule = None
    if data.as_of is not None:
        schedule = Schedule.of(study, data.as_of, data.description)
    with connect(study.scheduler if running or data.ended else None) as runner:
        forecast = join(runner.map(partial(_forecast, model, rivals), running, "Forecasting"))
        past = None
        if schedule and (running or data.ended):
            past = _past(
                study, model, schedule, running, _partitions(model, data.ended, folder / "ended"), runner
            )
        pace = past.lives.pace.take(past.lives.running) if past else None
        outlook = Outlook.of(model, forecast, schedule, pace)
        if data.current is None:
            return InService(outlook, np.empty(0, np.int64), [], None, past)
        order = np.argsort(forecast.remaining.quantile(0.05), kind="stable")
        detailed = np.sort(order[:_DETAILED_UNITS])
        levels = Levels.of(model, data.train.counts)
        explain = partial(_explain, levels, cuts_for(data.current.counts[detailed]))
        parts = runner.map(explain, select(running, data.current.part, detailed), "Replaying")
        evidence = dict(zip(detailed, (each for part in parts for each in part), strict=True))
        drivers = {name for each in evidence.values() for name in each["sensors"]}
        bands = fleet_bands(levels, drivers, data.train, folder / "train", study.seed, runner)
    return InService(outlook, order, [evidence[unit] for unit in order[:_DETAILED_UNITS]], bands, past)


def _partitions(model: FleetModel, catalogue: Catalogue | None, folder: Path) -> list[Partition]:
    count = catalogue.part.max() + 1 if catalogue else 0
    return partitions(folder, count, model.setting_names, model.sensor_names)


def _past(
    study: FleetStudy,
    model: FleetModel,
    schedule: Schedule,
    running: list[Partition],
    ended: list[Partition],
    runner: Runner,
) -> Past:
    wanted = [(each, True) for each in running] + [(each, False) for each in ended]
    parts = runner.map(_lives, wanted, "Dating")
    lives = RecentLives.joined(parts)

    def replayed(reviews: Floats, heard: Schedule | None) -> Replay:
        found = runner.map(partial(replay, model, reviews, heard), wanted, "Replaying")
        return Replay.joined(found, [len(part.machines) for part in parts])

    last_review = replayed(np.array([schedule.last_review]), None)
    if study.trained_until is None:
        return Past(lives, last_review, None, schedule.review_every)
    reviews, every = review_dates(days_of(study.trained_until), schedule, lives)
    return Past(lives, last_review, replayed(reviews, schedule), every)


def _lives(wanted: tuple[Partition, bool]) -> RecentLives:
    partition, running = wanted
    return RecentLives.of(Partition(partition.path, [], []).load(), running)


def _forecast(model: FleetModel, rivals: list[str], partition: Partition) -> Forecast:
    return model.predict(partition.load(), rivals)


def _explain(levels: Levels, cuts: int, wanted: tuple[Partition, Ints]) -> list[UnitEvidence]:
    return unit_evidence(levels, cuts, wanted[0].load().take(wanted[1]))
