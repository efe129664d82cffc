"""Spans of time written as a clock, such as a sheet's `[h]:mm`."""

import re

import numpy as np
import pyarrow as pa

from wearline.core.arrays import Floats
from wearline.core.names import is_missing
from wearline.tables import arrow
from wearline.tables.cells import Column, reject

_SECONDS = r"(?P<seconds>\d+(?:[.,]\d+)?)"
_FORMS = [
    re.compile(
        rf"(?:(?P<days>\d+)(?: ?d(?:ays?)?,? |\.))?(?P<hours>\d+)"
        rf":(?P<minutes>[0-5]\d(?:[.,]\d+$)?)(?::{_SECONDS})?"
    ),
    re.compile(
        rf"P(?=.*\d)(?:(?P<days>\d+)D)?(?:T(?:(?P<hours>\d+)H)?(?:(?P<minutes>\d+)M)?(?:{_SECONDS}S)?)?"
    ),
]
_SIZES = {"days": 86_400, "hours": 3600, "minutes": 60, "seconds": 1}


def is_duration(text: str) -> bool:
    return any(form.fullmatch(text) for form in _FORMS)


def mostly_durations(column: Column) -> bool:
    return column.mostly(is_duration) if column.is_text else bool(pa.types.is_duration(column.values.type))


def parse_durations(column: Column) -> Floats:
    """Seconds; NaN for missing cells."""
    if not column.is_text:
        return np.where(
            column.blank(), np.nan, arrow.integers(column.values.cast(pa.duration("us"), safe=False)) / 1e6
        )
    codes, texts = arrow.distinct(column.text)
    seconds = np.array([_seconds(text) for text in texts])
    spoilt = np.isnan(seconds) & ~np.array([is_missing(text) for text in texts])
    reject(spoilt[codes], "this is no duration, as the other cells are", "Write it like 410:30")
    return seconds[codes]


def _seconds(text: str) -> float:
    match = next((match for form in _FORMS if (match := form.fullmatch(text))), None)
    if match is None:
        return np.nan
    return sum(float((match[part] or "0").replace(",", ".")) * size for part, size in _SIZES.items())
