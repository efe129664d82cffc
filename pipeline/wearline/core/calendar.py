"""From ages to dates: how fast each unit is used, when an age falls due, and which units have gone silent.

A date is a number of days since 1970. One without a time of day is the start of that day.
"""

from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Self

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints

MOMENT = 1e-6  # of a day; dates that differ by less are the same
_EPOCH = datetime(1970, 1, 1)
_LAST_DAY = (datetime(9999, 1, 1) - _EPOCH).days
# A unit's recent use spans both, so that neither a weekend nor one odd reading sets it.
_RECENT_DAYS = 28
_RECENT_READINGS = 5
_MISSED_READINGS = 3  # a unit is silent once it has missed so many


def days_of(moment: date) -> float:
    """A time with a zone counts in UTC, as in tables."""
    if not isinstance(moment, datetime):
        moment = datetime(moment.year, moment.month, moment.day)
    elif moment.tzinfo:
        moment = moment.astimezone(UTC).replace(tzinfo=None)
    return (moment - _EPOCH) / timedelta(days=1)


def days_from_text(text: str) -> float:
    return days_of(datetime.fromisoformat(text))


def date_text(days: float) -> str:
    """Such as `2023-05-08`, or with a time of day `2023-05-08 06:00:00`. Empty if there is no such date."""
    if not -_LAST_DAY / 5 < days < _LAST_DAY:
        return ""
    moment = _EPOCH + timedelta(seconds=round(days * 86400, 3))
    return moment.isoformat(" ").removesuffix(" 00:00:00")


@dataclass(frozen=True)
class Pace:
    """Of each unit. All are NaN for a unit without dates."""

    first_read: Floats
    last_read: Floats
    last_age: Floats  # at `last_read`
    usage: Floats  # the age that it has lately gained in a day; NaN if it was read on one date only
    gap: Floats  # the usual days between its recent readings

    @classmethod
    def of(cls, ages: Floats, dates: Floats, counts: Ints) -> Self:
        """From rows in order of unit and age, of which each unit has `counts`."""
        edges = np.cumsum(counts)[:-1]
        units = zip(np.split(ages, edges), np.split(dates, edges), strict=True) if len(counts) else ()
        return cls(*np.array([_pace(*unit) for unit in units]).reshape(-1, 5).T)

    @classmethod
    def unknown(cls, units: int) -> Self:
        return cls(*np.full((5, units), np.nan))

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    def take(self, units: Flags) -> Self:
        return type(self)(*(column[units] for column in vars(self).values()))

    def rates(self, stated: float | None = None, otherwise: float = np.nan) -> Floats:
        """Age per day: as `stated`, else each unit's own, else that of a typical unit, else `otherwise`."""
        if stated:
            return np.full(len(self.usage), stated)
        return _or_typical(self.usage, otherwise)

    def ages_on(self, day: float | Floats, rates: Floats) -> Floats:
        """Each unit's age on that day, if it has run on since it was last read."""
        return self.last_age + rates * (day - self.last_read)

    def dates_at(self, ages: Floats, rates: Floats) -> Floats:
        """When each unit reaches that age."""
        return self.last_read + (ages - self.last_age) / rates

    def silent(self, as_of: float | Floats, grace: float) -> Flags:
        """The units that have missed several readings, and gone unread for more than `grace` days."""
        return as_of - self.last_read > np.fmax(_MISSED_READINGS * _or_typical(self.gap, 0.0), grace)


def _pace(ages: Floats, dates: Floats) -> tuple[float, ...]:
    ages = ages[np.isfinite(dates)]
    dates = np.maximum.accumulate(dates[np.isfinite(dates)])
    if not len(dates):
        return (np.nan,) * 5
    if dates[-1] == dates[0]:
        return dates[0], dates[-1], ages[-1], np.nan, np.nan
    distinct = np.flatnonzero(np.r_[np.diff(dates) > 0, True])  # the last reading of each date
    back = int(np.searchsorted(dates[distinct], dates[-1] - _RECENT_DAYS, "right")) - 1
    recent = distinct[max(min(back, len(distinct) - _RECENT_READINGS), 0) :]
    # A unit that has stood idle may be started again, so it counts with its use over all its readings.
    start = recent[0] if ages[-1] > ages[recent[0]] else 0
    usage = (ages[-1] - ages[start]) / (dates[-1] - dates[start])
    return dates[0], dates[-1], ages[-1], usage or np.nan, np.median(np.diff(dates[recent]))


def _or_typical(values: Floats, otherwise: float) -> Floats:
    known = np.isfinite(values)
    return np.where(known, values, np.median(values[known]) if known.any() else otherwise)
