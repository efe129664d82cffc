"""The forecast from age alone: a smoothed Kaplan–Meier curve, with late entry and cautious tails."""

from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.core.survival import at_risk
from wearline.health.lives import Lives
from wearline.rul.distribution import HAZARDS, TAIL, WorkingScale, early_tail
from wearline.rul.requirements import FEW_FAILURES


@dataclass(frozen=True)
class AgeModel:
    """A new unit's cumulative hazard, on a grid fine enough for straight lines between its points."""

    times: Floats
    hazard: Floats
    typical_life: float
    oldest: float
    failures: float  # how many it learnt from
    reach: float = 1.5  # no life is stated beyond this many times the oldest age seen
    offset: float = WorkingScale.offset

    @property
    def scale(self) -> WorkingScale:
        return WorkingScale(self.typical_life, self.offset)

    def cumulative(self, ages: Floats) -> Floats:
        return np.interp(ages, self.times, self.hazard)

    def remaining(self, ages: Floats, hazards: Floats = HAZARDS) -> Floats:
        """(ages, levels): the time in which a unit of each age gathers these further hazards."""
        lives = np.interp(self.cumulative(ages)[:, None] + hazards, self.hazard, self.times)
        return np.maximum(lives - ages[:, None], 0.0)

    def limit(self, ages: Floats) -> Floats:
        """The longest remaining life that the fleet's lives can support. An old unit may double its age."""
        return np.minimum(np.maximum(self.reach * self.oldest - ages, ages), self.reach * self.oldest)


def fit_age(lives: Lives, weights: Floats) -> AgeModel:
    """Join a few points of the Kaplan–Meier curve by straight lines on Weibull paper, and add the tails."""
    entries = lives.entries
    ages = lives.ages
    failed = lives.failed
    logs, log_levels = _straightened(*_knots(entries, ages, failed, weights))
    knots = np.exp(logs)
    levels = np.exp(log_levels)
    shapes = np.diff(log_levels) / np.diff(logs) if len(knots) > 1 else np.ones(1)
    if len(knots) == 1 and ages.max() < knots[0] * (1 + 1e-6):  # every life is the same
        shapes = np.full(1, 1000.0)

    back = np.geomspace(14, 1e-5, 120)
    early = levels[0] * early_tail(back, shapes[0])
    between = np.unique(np.linspace(logs[:-1], logs[1:], 24)) if len(knots) > 1 else logs
    # Past the last knot the hazard is constant but uncertain, which makes a Lomax tail.
    after = ages > knots[-1]
    exposure = weights[after] @ (ages - np.maximum(entries, knots[-1]))[after]
    rate = (weights[after] @ failed[after] + 1) / (exposure + knots[-1] / (shapes[-1] * levels[-1]))
    further = np.geomspace(1e-3, 150, 240)
    times = [
        [0],
        knots[0] * np.exp(-back),
        np.exp(between),
        knots[-1] + TAIL / rate * np.expm1(further / TAIL),
    ]
    hazard = [[0], early, np.exp(np.interp(between, logs, log_levels)), levels[-1] + further]
    return AgeModel(
        np.concatenate(times), np.concatenate(hazard), lives.typical, float(ages.max()), int(failed.sum())
    )


def _knots(entries: Floats, ages: Floats, failed: Flags, weights: Floats) -> tuple[Floats, Floats, Floats]:
    """ln age, ln cumulative hazard and count so far, of a few groups of failures at ranks i/(n + 1)."""
    watched = ages > entries
    entries = np.where(watched | np.any(failed & watched), entries, 0.0)
    order = np.flatnonzero(failed & (ages > entries))
    order = order[np.argsort(ages[order], kind="stable")]
    lives = ages[order]
    sizes = weights[order]
    gone = np.cumsum(sizes) - sizes
    tied_before = gone - gone[np.searchsorted(lives, lives)]
    levels = np.cumsum(-np.log1p(-sizes / (at_risk(lives, ages, weights, entries) - tied_before + sizes)))
    groups = np.array_split(np.arange(len(lives)), min(len(lives), int(len(lives) ** 0.4) + 2))
    means = np.array([[np.log(lives[rows]).mean(), levels[rows].mean(), rows.mean() + 1] for rows in groups])
    logs, merged = np.unique(means[:, 0].round(9), return_inverse=True)
    level, seen = (np.bincount(merged, column) / np.bincount(merged) for column in means.T[1:])
    return logs, np.log(level), seen


def _straightened(logs: Floats, log_levels: Floats, seen: Floats) -> tuple[Floats, Floats]:
    """Shrink the points towards one Weibull line, wholly if chance explains their scatter (James–Stein)."""
    if len(logs) < 3 or seen[-1] < FEW_FAILURES:
        return logs, log_levels
    line = np.polyval(np.polyfit(logs - logs[0], log_levels, 1, w=np.sqrt(seen)), logs - logs[0])
    kept = 1 - (len(logs) - 2) / max(float(seen @ (log_levels - line) ** 2), len(logs) - 2)
    return logs, line + kept * (log_levels - line)
