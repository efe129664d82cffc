"""Catch the columns that pass for sensors, but count time or give the answer away."""

from dataclasses import replace

import numpy as np

from wearline.core.arrays import Floats, Ints
from wearline.core.errors import InputError
from wearline.core.notices import Notice, critical, note
from wearline.health.histories import Histories

_NAME_IT = "To use it all the same, list it in `columns.sensors`."
_KNOTS = 30  # of the curve that all units share
_ALIKE = 0.01  # of that curve's spread; measured sensors differ more than this from unit to unit
# With fewer failures, or with lives more alike, any function of age would look like a leak.
_LEAST_UNITS = 5
_LEAST_SCATTER = 0.05


def screen_sensors(histories: Histories, *keep: str | None) -> tuple[Histories, list[Notice]]:
    """Leave out clocks and what gives the answer away; treat a unit's own constants as settings.

    `keep` names columns that were asked for, as the user's own index is.
    """
    sensors = []
    settings = []
    notices = []
    for at, name in enumerate(histories.sensor_names):
        values = histories.sensors[:, at]
        low, high = (limit.reduceat(values, histories.starts) for limit in (np.fmin, np.fmax))
        known = np.isfinite(low)
        if name in keep or not known.any() or low[known].min() == high[known].max():
            sensors.append(at)  # the normaliser drops a dead one
        elif np.all(low[known] == high[known]):
            if gives_life(low[known], histories.ages[known]):
                notices.append(
                    note("gives_life", f"Column {name!r} gives away each unit's life, so it was left out.")
                )
            else:
                settings.append(at)
                notices.append(
                    note(
                        "constant_as_setting",
                        f"Column {name!r} never changes within a unit, so it was taken as a setting.",
                    )
                )
        elif _is_clock(values, histories, high):
            notices.append(
                note(
                    "clock_column",
                    f"Column {name!r} only counts time up or down, so it was left out. {_NAME_IT}",
                )
            )
        elif _is_label(values, histories):
            notices.append(
                note(
                    "label_column",
                    f"Column {name!r} switches at a fixed time before failure, so it was left out. "
                    f"{_NAME_IT}",
                )
            )
        else:
            sensors.append(at)
    if not sensors:
        raise InputError(
            f"no column is left as a sensor. {' '.join(map(str, notices))}",
            "Add sensor columns that follow the wear",
        )
    screened = replace(
        histories,
        settings=np.column_stack([histories.settings, histories.sensors[:, settings]]),
        sensors=histories.sensors[:, sensors],
        setting_names=histories.setting_names + [histories.sensor_names[at] for at in settings],
        sensor_names=[histories.sensor_names[at] for at in sensors],
    )
    return screened, notices


def counts_time(histories: Histories, name: str) -> bool:
    """Whether this sensor runs like a clock, or switches at a fixed time before failure."""
    values = histories.sensors[:, histories.sensor_names.index(name)]
    top = np.fmax.reduceat(values, histories.starts)
    return _is_clock(values, histories, top) or _is_label(values, histories)


def tells_the_answer(histories: Histories, name: str) -> bool:
    """Whether this sensor counts time, holds each unit's life, or is one function of the life left."""
    values = histories.sensors[:, histories.sensor_names.index(name)]
    low, high = (limit.reduceat(values, histories.starts) for limit in (np.fmin, np.fmax))
    steady = (low == high) & histories.failed
    if np.array_equal(steady, histories.failed) and np.ptp(low[steady]) > 0:
        return gives_life(low[steady], histories.ages[steady])
    return counts_time(histories, name) or follows_the_answer(histories, name)


def gives_life(values: Floats, ages: Floats) -> bool:
    return bool(len(ages) > 2 and np.ptp(ages) > 0 and abs(np.corrcoef(values, ages)[0, 1]) > 0.9999)


def _is_clock(values: Floats, histories: Histories, top: Floats) -> bool:
    """Whether the column is a straight line in time, or in the row count, wherever it is not capped."""
    inside = np.isfinite(values) & (values < top[histories.owner])
    owner = histories.owner[inside]
    values = values[inside]
    if len(values) < 3 * len(np.unique(owner)) + 3:
        return False

    def centred(column: Floats) -> Floats:
        return column - (np.bincount(owner, column) / np.maximum(np.bincount(owner), 1))[owner]

    for clock in (histories.time[inside], histories.position[inside].astype(float)):
        clock = centred(clock)
        change = centred(values)
        explained = np.bincount(owner, clock * change) ** 2 / (np.bincount(owner, clock**2) + 1e-300)
        if explained.sum() > (1 - 1e-6) * np.sum(change**2) > 0:
            return True
    return False


def _is_label(values: Floats, histories: Histories) -> bool:
    """Whether the column has a few values, and changes only at remaining lives that failed units share."""
    if len(np.unique(values[np.isfinite(values)])) > 5:
        return False
    rows = np.flatnonzero((np.abs(np.diff(values)) > 0) & (histories.position[1:] > 0)) + 1
    rows = rows[histories.failed[histories.owner[rows]]]
    remaining = (histories.ages[histories.owner[rows]] - histories.time[rows]) / histories.ages.max()
    switching = len(np.unique(histories.owner[rows]))
    return switching >= 3 and len(np.unique(remaining.round(9))) <= min(4, len(rows) / 3)


def leak_cautions(histories: Histories, column: str | None) -> list[Notice]:
    """On the user's own index, if there is one."""
    if column is None:
        return []
    if counts_time(histories, column):
        sign = "runs like a clock, as a fraction of life or a remaining life does"
    elif follows_the_answer(histories, column):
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


def follows_the_answer(histories: Histories, column: str) -> bool:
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
