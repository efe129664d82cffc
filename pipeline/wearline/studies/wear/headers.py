"""Find the inspections in the headers of a wide sheet."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from wearline.core.errors import InputError
from wearline.core.names import matching
from wearline.core.time_units import TimeUnit

_EDGE = r"(?<![^\W_])(?:{})(?![^\W_])"
_BEFORE = re.compile(_EDGE.format("before|initial|pre|start|new|baseline"), re.IGNORECASE)
_AFTER = re.compile(_EDGE.format("after|final|post|end|worn"), re.IGNORECASE)
_CLOCK = (
    r"(?:k|kilo|mega)?(?:h|hr|hour|cyc|cycle)s?|s|d|y|km"
    r"|(?:sec|second|min|minute|day|wk|week|mo|month|yr|year|mile)s?"
)
_NUMBER = re.compile(_EDGE.format(rf"(?:at[ _]|t[ _=]?|h)?(\d+(?:\.\d+)?)[ _]?({_CLOCK})?"), re.IGNORECASE)
_MONTHS = (
    "jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|(oct|nov|dec)(.?.ber)?"
)
_UNCLEAR = re.compile(rf"\d,\d|\d \d{{3}}|^({_MONTHS})[ .'-]*\d", re.IGNORECASE)  # 0,5 h; 1 000 h; Jan 2016


@dataclass(frozen=True)
class Inspection:
    """A column of a wide sheet. `time` is a number, the name of a column, or None if yet unknown."""

    column: str
    stem: str  # what is left of the name without the time: a feature, perhaps
    time: float | str | None
    clock: TimeUnit | None = None  # the unit that follows the time in the header


def match(name: str, known: Iterable[str]) -> str | None:
    """The one of `known` that is closest to being called `name`."""
    found = matching(name, list(known))
    return found[0] if len(found) == 1 else None


def stated_inspections(columns: list[str], stated: Mapping[str, float | str]) -> list[Inspection]:
    """Each key of `stated` is a column, or a part of the names of several, such as `before` in `A before`."""
    found = []
    for key, time in stated.items():
        if column := match(key, columns):
            parts = [Inspection(column, "", time)]
        else:
            pattern = re.compile(_EDGE.format(re.escape(key)), re.IGNORECASE)
            parts = [Inspection(c, _tidy(pattern.sub(" ", c)), time) for c in columns if pattern.search(c)]
        if not parts:
            raise InputError(
                f"there is no column {key!r}", f"Correct `inspections`; there are {', '.join(columns)}"
            )
        found += parts
    return found


def guessed_inspections(columns: list[str]) -> list[Inspection]:
    """Columns named like `before`, `A after`, `500 h` or `gap_1000`; none unless there are at least two."""
    found, numbers = [], set()
    for column in columns:
        stem = _AFTER.sub(" ", _BEFORE.sub(" ", column))
        stamps = list(_NUMBER.finditer(stem))
        # A number without a time unit beside `before` or `after` names a position, not a time.
        if stamps and not _BEFORE.search(column) and (stamps[-1][2] or stem == column):
            last = stamps[-1]
            if (re.search(r"\d[,./\- ]$", stem[: last.start()]) and not last[2]) or _UNCLEAR.search(stem):
                raise _unclear(f"the time in the column name {column!r} is unclear")
            rest = _tidy(stem[: last.start()] + stem[last.end() :])
            found.append(
                Inspection(column, rest, float(last[1]), TimeUnit.named(last[2]) if last[2] else None)
            )
            numbers.add(float(last[1]))
        elif stem != column:
            found.append(Inspection(column, _tidy(stem), 0.0 if _BEFORE.search(column) else None))
    if len({inspection.time for inspection in found}) < 2:
        return []
    clocks = {inspection.clock for inspection in found if inspection.time}
    if len(clocks - {None}) > 1 and None in clocks:
        raise _unclear("the column names use different time units, and some state none")
    if not any(inspection.clock for inspection in found) and numbers and max(numbers) <= len(numbers):
        raise _unclear("the numbers in the column names look like a count, not like times")
    return found


def numbered_units(columns: list[str], things: Iterable[str]) -> list[str]:
    """The longest series of columns like `Sample 1` or `U1`, where `things` are words for a unit."""
    series = defaultdict(list)
    for column in columns:
        if found := re.fullmatch(r"([^\W\d_]*)[ _#.-]*(?:no\.? ?)?(\d+)(?: ?[(\[].*)?", column.casefold()):
            series[found[1]].append(column)
    if any(not float(re.split(r"\D", column)[0]) for column in series[""] if column[0].isdigit()):
        del series[""]  # times start at 0
    return max((series[stem] for stem in ("", "u", "s", *things)), key=len)


def _unclear(cause: str) -> InputError:
    return InputError(
        cause, "Give each column's time in `inspections`, or name `columns.time` and `columns.value`"
    )


def _tidy(stem: str) -> str:
    return re.sub(r"[\s_]+", " ", stem).strip(" -.:@")
