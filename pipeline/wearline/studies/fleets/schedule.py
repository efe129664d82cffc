"""A dated fleet's horizons and reviews, and its forecasts in days."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.core.calendar import Pace
from wearline.params.fleets import Scoring
from wearline.rul.distribution import Distributions
from wearline.studies.fleets.stored_settings import Description

# By default: the least typical life for which each serves, the days between reviews, and the horizons.
_USUAL = ((90, 7.0, [30.0, 90.0]), (30, 1.0, [7.0, 30.0]), (7, 1.0, [1.0, 7.0]), (0, 1 / 24, [1.0]))
_MISSED_REVIEWS = 2  # a unit is not silent before it has missed so many


@dataclass(frozen=True)
class Schedule:
    """All in days. The defaults go by the training units alone, so they stay while the model does."""

    as_of: float
    review_every: float
    horizons: list[float]
    usage: float | None  # as params state it
    typical_usage: float  # of the training units; NaN if they have no dates

    @classmethod
    def of(cls, scoring: Scoring, as_of: float, trained: Description) -> Self:
        typical = scoring.usage or trained.usage or np.nan
        days = trained.typical_life / typical if np.isfinite(typical) else np.inf
        _, review, horizons = next(usual for usual in _USUAL if days >= usual[0])
        chosen = sorted(set(scoring.horizon_days or horizons))
        return cls(as_of, scoring.review_every or review, chosen, scoring.usage, typical)

    @property
    def last_review(self) -> float:
        return self.as_of - self.review_every

    def rates(self, pace: Pace) -> Floats:
        return pace.rates(self.usage, self.typical_usage)

    def silent(self, pace: Pace, day: float | Floats) -> Flags:
        return pace.silent(day, _MISSED_REVIEWS * self.review_every)

    def chance_by(self, day: float | Floats, remaining: Distributions, ages: Floats, pace: Pace) -> Floats:
        """Of failing by that day, from forecasts at these ages. The time since the last reading counts."""
        ahead = pace.ages_on(day, self.rates(pace)) - ages
        return np.where(np.isnan(ahead), np.nan, remaining.failure(np.nan_to_num(ahead).clip(0)))
