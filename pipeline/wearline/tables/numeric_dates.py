"""Dates that are written as numbers: 20220115, a spreadsheet's serial, or Unix time."""

import re

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.multiples import spelt_out
from wearline.core.time_units import TimeUnit

_DAY = 86_400e6  # microseconds
_SERIAL_1970 = 25_569
_SERIALS = (10_000, 80_000)  # 1927 to 2119
_NO_DATE = (0, 1, 2, 2_958_465)  # serials that stand for none: the first days of 1900, and 9999-12-31
_UNIX = (5e8, 4.2e9)  # seconds: 1985 to 2103
_DATE_NAME = re.compile(r"\b(date|timestamp|time stamp|epoch|unix|datum)|date\b|ed (on|at)$")

COMPACT = "dates such as 20220115"
SERIAL = "spreadsheet serial dates"
UNIX = "Unix times"


def date_form(values: Floats, heading: str) -> str | None:
    """How the numbers are dates, if they are. Serials and Unix times need a fitting name as well."""
    values = values[np.isfinite(values) & ~np.isin(values, _NO_DATE)]
    if not len(values) or values.min() < _SERIALS[0]:
        return None
    name = spelt_out(heading)
    unit = TimeUnit.of_header(heading)
    named = _DATE_NAME.search(name)
    if (named or unit is None) and np.isnan(_compact(values)).mean() <= (0.5 if named else 0):
        return COMPACT
    if named and values.max() < _SERIALS[1]:
        return SERIAL
    seconds = values / _per_second(values)
    is_clock = named or (re.search(r"\b(time|ts)\b", name) and seconds.min() > 1e9)
    return UNIX if is_clock and _UNIX[0] < seconds.min() <= seconds.max() < _UNIX[1] else None


def to_instants(values: Floats, form: str) -> Floats:
    """Microseconds since 1970; NaN where there is no such date."""
    if form == UNIX:
        return np.round(values * (1e6 / _per_second(values)))
    serials = np.round((values - _SERIAL_1970) * _DAY, -3)  # a sheet keeps milliseconds
    return serials if form == SERIAL else np.where(np.isin(values, _NO_DATE), serials, _compact(values))


def _per_second(values: Floats) -> float:
    """1 for seconds, 1000 for milliseconds, and so on."""
    return float(1000 ** max(np.floor(np.log10(np.nanmax(values) / _UNIX[0]) / 3), 0))


def _compact(values: Floats) -> Floats:
    """yyyymmdd, perhaps followed by hh, hhmm or hhmmss."""
    valid = (values % 1 == 0) & (values >= 1e7) & (values < 1e14)
    digits = np.where(valid, values, 1e7).astype(np.int64)
    for _ in range(3):
        digits = np.where(digits < 10**13, digits * 100, digits)
    year = digits // 10**10
    month, day, hour, minute, second = (digits // 100**n % 100 for n in range(4, -1, -1))
    first = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    date = first.astype("datetime64[D]") + (day - 1)
    valid &= (((year >= 1899) & (year < 2100)) | (digits // 10**6 % 10**6 == 991_231)) & (year <= 9999)
    valid &= (month >= 1) & (month <= 12) & (date.astype("datetime64[M]") == first)
    valid &= (hour < 24) & (minute < 60) & (second < 60)
    return np.where(valid, date.astype(np.int64) * _DAY + (hour * 3600 + minute * 60 + second) * 1e6, np.nan)
