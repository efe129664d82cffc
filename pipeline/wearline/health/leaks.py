"""Notice an index that was worked out from the failure times."""

import numpy as np

from wearline.core.arrays import Floats, Ints
from wearline.core.notices import Notice, critical
from wearline.health.histories import Histories
from wearline.health.screening import counts_time

_KNOTS = 30  # of the curve that all units share
_ALIKE = 0.01  # of that curve's spread; measured sensors differ more than this from unit to unit
# With fewer failures, or with lives more alike, any function of age would look like a leak.
_LEAST_UNITS = 5
_LEAST_SCATTER = 0.05


def leak_cautions(histories: Histories, column: str | None) -> list[Notice]:
    """On the user's own index, if there is one."""
    if column is None:
        return []
    if counts_time(histories, column):
        sign = "runs like a clock, as a fraction of life or a remaining life does"
    elif _follows_the_answer(histories, column):
        sign = "follows the life left in the same way in every unit, as no measurement does"
    else:
        return []
    return [
        critical(
            "index_leak",
            f"The index column {column!r} may leak the answer: it {sign}. If it was worked out from the "
            "failure times, every score here is too good and the forecasts are wrong. Compute it from each "
            "unit's readings so far, and nothing else.",
        )
    ]


def _follows_the_answer(histories: Histories, column: str) -> bool:
    """Whether the column is one function of the fraction of life, or of the life left, plus noise."""
    values = histories.sensors[:, histories.sensor_names.index(column)]
    lives = histories.ages
    rows = np.isfinite(values) & histories.failed[histories.owner]
    ended, unit = np.unique(histories.owner[rows], return_inverse=True)
    if len(ended) < _LEAST_UNITS or lives[ended].std() < _LEAST_SCATTER * lives[ended].mean():
        return False
    life = lives[ended][unit]
    age = histories.time[rows]
    return any(_unit_differences(clock, values[rows], unit) < _ALIKE for clock in (age / life, life - age))


def _unit_differences(clock: Floats, values: Floats, unit: Ints) -> float:
    """How far units lie off their common curve beyond what noise explains, as a share of the curve's spread.

    It is infinite if there is more noise than curve.
    """
    bins = np.array_split(np.argsort(clock, kind="stable"), min(_KNOTS, len(clock)))
    curve = np.interp(clock, *np.transpose([(clock[rows].mean(), values[rows].mean()) for rows in bins]))
    off = values - curve
    counts = np.bincount(unit)
    if curve.var() <= off.var():
        return np.inf
    noise = np.mean(np.diff(off) ** 2) / 2
    systematic = np.mean((np.bincount(unit, off) / counts) ** 2 - noise / counts)
    return float(np.sqrt(max(systematic, 0) / curve.var()))
