"""Dates and timestamps, as whole microseconds since 1970 so that their differences are exact."""

import re
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pyarrow as pa

from wearline.core.arrays import Flags, Ints
from wearline.core.names import is_missing
from wearline.tables import arrow
from wearline.tables.cells import Column, reject

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = f"(?P<month>(?:{'|'.join(_MONTHS)})[a-z]*)"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_ZONE = (
    r"(?P<zone>(?:UTC|GMT)? ?[-+]\d\d?(?::?\d\d)?|[A-Z]{1,5}|[A-Z]+/[A-Z_/-]+)(?: ?\[.*\]| \(.*\)| [A-Z]+)?"
)
# Hours ahead of UTC. A name with several meanings, such as IST, has its commonest.
_ZONES = {
    name: hours
    for hours, names in {
        -10: "HST", -9: "AKST", -8: "PST AKDT", -7: "MST PDT", -6: "CST MDT", -5: "EST CDT", -4: "AST EDT",
        -3.5: "NST", -3: "ADT BRT ART", -2.5: "NDT", 0: "Z UT UTC GMT WET", 1: "CET MEZ MET BST WEST WAT",
        2: "CEST MESZ MEST EET SAST CAT", 3: "EEST MSK EAT TRT", 4: "GST", 5: "PKT", 5.5: "IST", 7: "ICT WIB",
        8: "SGT HKT AWST MYT PHT", 9: "JST KST", 9.5: "ACST", 10: "AEST", 10.5: "ACDT", 11: "AEDT",
        12: "NZST", 13: "NZDT",
    }.items()
    for name in names.split()
}  # fmt: skip
# What databases write for no date. Any day from `_NEVER` on is one too.
_PLACEHOLDERS = np.array(
    ["0001-01-01", "1601-01-01", "1753-01-01", "1899-12-30", "1899-12-31", "1900-01-01", "1970-01-01"],
    "M8[us]",
).astype(np.int64)
_NEVER = np.datetime64("2099-01-01", "us").astype(np.int64)
_ISOLATED = np.timedelta64(3650, "D").astype("m8[us]").astype(np.int64)  # else 1970-01-01 may be a real day
_ZERO_DATE = re.compile(
    r"(0000-00-00|1900-01-00|0?(0[./]0?1|1[./]0?0)[./]1900|00[./]00[./]0000)?( ?0?0:00(:00)?)?"
)
_CLOCK = (
    r"(?:(?:T|,? +)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?\s?(?P<half>[AP]M)?"
    rf" ?(?:{_ZONE})?)?"
)
_FORMS = [
    re.compile(_WEEKDAY + day + _CLOCK, re.IGNORECASE)
    for day in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<first>\d\d?)(?P<mark>[-/.])(?P<next>\d\d?)(?P=mark)" + _YEAR,
        rf"(?P<day>\d\d?)\.?[- /]?{_MONTH}\.?[- /]?{_YEAR}",
        rf"{_MONTH}\.? (?P<day>\d\d?),? {_YEAR}",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)(?=[T ])",
    )
]
Parts = dict[str, str]


def is_date(text: str) -> bool:
    return _parts(text) is not None


def mostly_dates(column: Column) -> bool:
    if not column.is_text:
        return bool(pa.types.is_timestamp(column.values.type) or pa.types.is_date(column.values.type))
    return column.mostly(is_date, _is_none)


def placeholders(instants: Ints, missing: Flags) -> Flags:
    """Which dates stand for none, as 9999-12-31 and 1900-01-01 do."""
    found = ~missing & (instants >= _NEVER)
    if instants.min(where=~missing, initial=1) <= 0:
        real = instants[~missing & ~found & ~np.isin(instants, _PLACEHOLDERS)]
        for day in _PLACEHOLDERS:
            if not (np.abs(real - day) < _ISOLATED).any() and (day < 0 or len(real)):
                found |= ~missing & (instants == day)
    return found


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
    missing = np.array([_is_none(text) for text in texts])
    parts = [None if none else _parts(text) for text, none in zip(texts, missing, strict=True)]

    def rows(test: Callable[[Parts], object]) -> Flags:
        return np.array([part is not None and bool(test(part)) for part in parts])[codes]

    reject(
        ~missing[codes] & ~rows(bool), "this is not a date", "Write it like 2025-04-03 or 2025-04-03 14:30"
    )
    if rows(lambda part: part["zone"]).any():
        cause = "this time has no time zone, and others in the column have one"
        reject(rows(lambda part: not part["zone"]), cause, "Give all of them a zone, or none")
        unknown = rows(lambda part: _offset(part["zone"], datetime(2000, 1, 1)) is None)
        reject(unknown, "the time zone of this date is not known", "Write its offset, like +01:00")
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


def _is_none(text: str) -> bool:
    return is_missing(text) or _ZERO_DATE.fullmatch(text) is not None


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
        day = part["day"]
        month = part["month"]
    year = int(part["year"])
    hour = int(part["hour"] or 0)
    if len(part["year"]) == 2:
        year += 2000 if year < 69 else 1900
    if part["half"]:
        hour = hour % 12 + 12 * (part["half"].upper() == "PM")
    number = int(month) if month.isdigit() else _MONTHS.index(month[:3].casefold()) + 1
    try:
        local = datetime(year, number, int(day), hour, int(part["minute"] or 0))
    except ValueError:
        return None
    elapsed = local - datetime(1970, 1, 1) + timedelta(seconds=float(part["second"].replace(",", ".") or 0))
    return (elapsed - (_offset(part["zone"] or "UTC", local) or timedelta())) // timedelta(microseconds=1)


def _offset(zone: str, local: datetime) -> timedelta | None:
    """How far the zone's clock is ahead of UTC; None for a name that is not known."""
    if match := re.search(r"([-+])(\d\d??):?(\d\d)?$", zone):
        return int(match[1] + "1") * timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
    if zone.upper() in _ZONES:
        return timedelta(hours=_ZONES[zone.upper()])
    try:
        return ZoneInfo(zone).utcoffset(local)
    except (KeyError, ValueError, OSError):
        return None
