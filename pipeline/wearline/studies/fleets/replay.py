"""What the model would have said at earlier reviews, of the units that were then in service."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.calendar import MOMENT, Pace
from wearline.health.histories import Histories
from wearline.partitions.store import Partition
from wearline.rul.distribution import Distributions
from wearline.rul.model import FleetModel
from wearline.studies.fleets.schedule import Schedule

# A few seconds' work. Beyond either, only every so-manyth review is replayed.
_MOST_FORECASTS = 10_000
_MOST_ROWS = 3_000_000


@dataclass(frozen=True)
class RecentLives:
    """Those in progress, in the order of their forecasts, and then those that have lately ended."""

    machines: list[str]
    first: Floats  # the age at the first reading
    ages: Floats  # and at the last
    counts: Ints
    failed: Flags
    running: Flags
    pace: Pace

    @classmethod
    def of(cls, histories: Histories, running: bool) -> Self:
        lives = histories.lives
        machines = histories.machine_names or histories.units
        is_running = np.full(len(histories), running)
        return cls(machines, lives.first, lives.ages, lives.counts, lives.failed, is_running, histories.pace)

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        arrays = ("first", "ages", "counts", "failed", "running")
        columns = {name: np.concatenate([getattr(part, name) for part in parts]) for name in arrays}
        machines = [machine for part in parts for machine in part.machines]
        return cls(machines, **columns, pace=Pace.joined([part.pace for part in parts]))


@dataclass(frozen=True)
class Replay:
    """A forecast for each life and review, in that order, from the readings up to the review."""

    life: Ints
    review: Floats  # its date
    age: Floats
    remaining: Distributions
    pace: Pace

    @classmethod
    def joined(cls, parts: list[Self], lives: list[int]) -> Self:
        """Of partitions with so many lives each."""
        offsets = np.cumsum(lives) - lives
        return cls(
            np.concatenate([part.life + offset for part, offset in zip(parts, offsets, strict=True)]),
            np.concatenate([part.review for part in parts]),
            np.concatenate([part.age for part in parts]),
            Distributions(np.concatenate([part.remaining.quantiles for part in parts])),
            Pace.joined([part.pace for part in parts]),
        )


def review_dates(since: float, schedule: Schedule, lives: RecentLives) -> tuple[Floats, float]:
    """The reviews from that date until `as_of`, and the days between them."""
    pace = lives.pace
    until = np.where(lives.running, schedule.as_of, pace.last_read)
    forecasts = np.nan_to_num(until - np.maximum(pace.first_read, since)).clip(0) / schedule.review_every
    work = max(forecasts.sum() / _MOST_FORECASTS, forecasts @ lives.counts / 2 / _MOST_ROWS)
    reviews = (schedule.as_of - since) / schedule.review_every
    every = schedule.review_every * max(1, int(np.ceil(max(work, reviews / _MOST_FORECASTS))))
    return np.arange(since, schedule.as_of - MOMENT, every), every


def replay(
    model: FleetModel, reviews: Floats, heard: Schedule | None, wanted: tuple[Partition, bool]
) -> Replay:
    """`wanted` is a partition, and whether its lives are in progress.

    With `heard`, a unit gets no forecast at the reviews at which that schedule finds it silent.
    """
    partition, running = wanted
    histories = partition.load()
    seen = np.zeros((len(histories), len(reviews)), np.int64)
    for at, (start, count) in enumerate(zip(histories.starts, histories.counts, strict=True)):
        if histories.dates is not None:
            dates = np.fmax.accumulate(histories.dates[start : start + count])
            known = np.nan_to_num(dates, nan=np.fmin.reduce(dates))
            seen[at] = np.searchsorted(known, reviews + MOMENT, "right")
    life, review = np.nonzero((seen > 0) & (running | (seen < histories.counts[:, None])))
    then = histories.starts_of(life, seen[life, review])
    kept = ~heard.silent(then.pace, reviews[review]) if heard else np.ones(len(life), bool)
    remaining = model.predict(then.take(np.flatnonzero(kept))).remaining
    return Replay(life[kept], reviews[review][kept], then.ages[kept], remaining, then.pace.take(kept))
