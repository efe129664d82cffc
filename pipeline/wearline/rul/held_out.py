"""Forecasts of training units by models that never saw them."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.survival import product_limit
from wearline.health.histories import Histories
from wearline.rul.course import Course
from wearline.rul.landmarks import Landmarks

CUT_FRACTIONS = np.array([0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.98])
_FIRST_CUT = 3  # rows; before that, cleaning looks ahead
_FOLLOWED = 0.1  # errors are scored up to the age to which this share of units is followed
_MOST_UNITS = 600


@dataclass(frozen=True)
class Cuts:
    """Forecasts at fixed fractions of known lives, where errors are measured."""

    unit: Ints  # (cuts,)
    fraction: Floats  # the nearest of the CUT_FRACTIONS
    age: Floats
    truth: Floats
    quantiles: dict[str, Floats]  # by model; like the truth, they stop at the age `until`
    weight: Floats
    until: float


@dataclass(frozen=True)
class HeldOut(Cuts):
    """The cuts, and the landmarks of all units, where probabilities are measured."""

    fold_of: Ints  # each training unit's fold
    landmarks: Landmarks
    at_landmarks: dict[str, Floats]  # quantiles, by model
    losses: dict[str, Floats]  # each unit's share of the log score, by model
    dropped: dict[str, str]  # why each missing member could not be fitted
    course: Course | None = None  # formats 1 and 2 had none

    @classmethod
    def from_format_1(cls, **fields: Any) -> Self:
        """That format cut failed units only, and scored no member."""
        unit = fields["unit"]
        age = fields["age"]
        truth = fields["truth"]
        landmarks = Landmarks(unit, age, truth, np.ones(len(unit), bool), age + truth)
        rest: dict[str, Any] = {"at_landmarks": fields["quantiles"], "losses": {}, "dropped": {}}
        return cls(**fields, weight=np.ones(len(unit)), until=np.inf, landmarks=landmarks, **rest)


def score_cuts(
    histories: Histories, unit: Ints, age: Floats, forecasts: dict[str, Floats], shares: Floats, until: float
) -> Cuts:
    """Put the truth beside the forecasts of these units at these ages."""
    life = np.minimum(histories.ages, until)[unit]
    fraction = CUT_FRACTIONS[np.abs((age / life)[:, None] - CUT_FRACTIONS).argmin(axis=1)]
    quantiles = {name: np.minimum(each, until - age[:, None]) for name, each in forecasts.items()}
    return Cuts(unit, fraction, age, life - age, quantiles, shares[unit], until)


def known_lives(histories: Histories, weights: Floats, seed: int) -> tuple[Floats, float]:
    """How many units each one's life stands for, and the age up to which lives are known.

    A unit that failed, or ran to that age, also stands for those that were lost from view before it: its
    weight is divided by the Kaplan–Meier chance of being followed so far. Of many such units, some are drawn.
    """
    ages = histories.ages
    entries = histories.lives.entries
    running = ~histories.failed
    followed = product_limit(ages, running, weights, entries)
    until = float(followed.times[followed.surviving < _FOLLOWED].min(initial=np.inf))

    def chance(at: Floats) -> Floats:
        return followed.at(np.minimum(at, until), just_before=True)

    known: Flags = (histories.failed | (ages >= until)) & (histories.lives.first < np.minimum(ages, until))
    shares = known * weights * chance(entries) / chance(ages)
    spare = np.random.default_rng(seed).permutation(np.flatnonzero(known & running))
    shares[spare] *= (np.arange(len(spare)) < _MOST_UNITS) * max(1, len(spare) / _MOST_UNITS)
    return shares, until


def fraction_rows(histories: Histories, units: Ints, until: float) -> Ints:
    """The last row by each of the `CUT_FRACTIONS` of these units' lives, which count up to `until`."""
    rows = [np.empty(0, np.int64)]
    for start, count in zip(histories.starts[units], histories.counts[units], strict=True):
        times = histories.time[start : start + count]
        life = min(times[-1], until)
        seen = np.searchsorted(times, CUT_FRACTIONS * life * (1 + 1e-9), side="right")
        rows.append(start - 1 + np.unique(np.minimum(np.maximum(seen, _FIRST_CUT), np.sum(times < life))))
    return np.concatenate(rows)
