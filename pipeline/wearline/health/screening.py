"""Catch the columns that were taken for sensors unasked, and are something else."""

from dataclasses import replace

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.notices import Notice, note
from wearline.health.histories import Histories

_NAME_IT = "To use it all the same, list it in `columns.sensors`."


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
