"""Dates and timestamps, as whole microseconds since 1970 so that their differences are exact."""

import re
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta

import numpy as np
import pyarrow as pa

from wearline.core.arrays import Flags, Ints
from wearline.core.names import is_missing
from wearline.tables import arrow
from wearline.tables.cells import Column, reject

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = f"(?P<month>(?:{'|'.join(_MONTHS)})[a-z]*)"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_CLOCK = (
    r"(?:(?:T|,? +)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?\s?(?P<half>[AP]M)?"
    r" ?(?P<zone>Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)?)?"
)
_FORMS = [
    re.compile(day + _CLOCK, re.IGNORECASE)
    for day in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<first>\d\d?)(?P<mark>[-/.])(?P<next>\d\d?)(?P=mark)" + _YEAR,
        rf"(?P<day>\d\d?)\.?[- /]?{_MONTH}\.?[- /]?{_YEAR}",
        rf"{_MONTH}\.? (?P<day>\d\d?),? {_YEAR}",
    )
]
Parts = dict[str, str]


def is_date(text: str) -> bool:
    return _parts(text) is not None


def mostly_dates(column: Column) -> bool:
    if not column.is_text:
        return bool(pa.types.is_timestamp(column.values.type) or pa.types.is_date(column.values.type))
    filled = arrow.select(column.text, ~column.blank())
    sample = [text for text in filled.slice(0, 1000).to_pylist() if not is_missing(text)]
    return 2 * sum(map(is_date, sample)) > len(sample)


def orders_shown(columns: Iterable[Column]) -> set[bool]:
    """True if a date proves that days come first, as 13/04/2025 does; False if one proves that months do."""
    texts = (text for column in columns if mostly_dates(column) for text in arrow.distinct(column.text)[1])
    return {order for text in texts if (order := _day_first(_parts(text))) is not None}


def parse_dates(
    column: Column, day_first: bool | None, file_orders: Callable[[], set[bool]]
) -> tuple[Ints, Flags]:
    """Each row's instant, and whether it is missing. `file_orders` is asked if the order is still open."""
    if not column.is_text and mostly_dates(column):
        instants = column.values.cast(pa.timestamp("us"), safe=False)
        return arrow.integers(instants), column.blank()
    for zone in (None, "UTC"):
        try:
            return arrow.integers(column.text.cast(pa.timestamp("us", zone))), column.blank()
        except pa.ArrowInvalid:
            continue

    codes, texts = arrow.distinct(column.text)
    parts = [_parts(text) for text in texts]
    missing = np.array([is_missing(text) for text in texts])

    def rows(test: Callable[[Parts], object]) -> Flags:
        return np.array([part is not None and bool(test(part)) for part in parts])[codes]

    reject(
        ~missing[codes] & ~rows(bool), "this is not a date", "Write it like 2025-04-03 or 2025-04-03 14:30"
    )
    if rows(lambda part: part["zone"]).any():
        cause = "this time has no time zone, and others in the column have one"
        reject(rows(lambda part: not part["zone"]), cause, "Give all of them a zone, or none")
    if day_first is None:
        orders = {order for order in map(_day_first, parts) if order is not None}
        open_rows = rows(lambda part: "first" in part and int(part["first"]) != int(part["next"]))
        if len(orders) == 2:
            cause = "this date has the month first, and others in the column have the day first"
            reject(rows(lambda part: _day_first(part) is False), cause, "Write all dates in one order")
        if not orders and open_rows.any() and len(orders := file_orders()) != 1:
            cause = "the date is ambiguous: either the day or the month could come first"
            reject(open_rows, cause, "Set `read.day_first` to true or false")
        day_first = True in orders
    found = [0 if part is None else _instant(part, day_first) for part in parts]
    impossible = np.array([instant is None for instant in found])
    reject(impossible[codes], "there is no such date", "Correct the cell, or check `read.day_first`")
    return np.array(found, np.int64)[codes], missing[codes]


def _parts(text: str) -> Parts | None:
    return next((match.groupdict("") for form in _FORMS if (match := form.fullmatch(text))), None)


def _day_first(part: Parts | None) -> bool | None:
    if part is None or "first" not in part:
        return None
    if int(part["next"]) > 12:
        return False
    return True if int(part["first"]) > 12 else None


def _instant(part: Parts, day_first: bool) -> int | None:
    if "first" in part:
        day, month = (part["first"], part["next"]) if day_first else (part["next"], part["first"])
    else:
        day, month = part["day"], part["month"]
    year, hour = int(part["year"]), int(part["hour"] or 0)
    if len(part["year"]) == 2:
        year += 2000 if year < 69 else 1900
    if part["half"]:
        hour = hour % 12 + 12 * (part["half"].upper() == "PM")
    number = int(month) if month.isdigit() else _MONTHS.index(month[:3].casefold()) + 1
    try:
        elapsed = datetime(year, number, int(day), hour, int(part["minute"] or 0)) - datetime(1970, 1, 1)
    except ValueError:
        return None
    elapsed += timedelta(seconds=float(part["second"].replace(",", ".") or 0))
    if part["zone"][:1] in ("+", "-"):
        offset = timedelta(hours=int(part["zone"][1:3]), minutes=int(part["zone"][3:].lstrip(":") or 0))
        elapsed += offset if part["zone"][0] == "-" else -offset
    return elapsed // timedelta(microseconds=1)
