"""Find the inspections, or the units, in the headers of a wide sheet."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from wearline.core.errors import InputError
from wearline.core.time_units import TimeUnit
from wearline.mapping.unit_column import lookalikes
from wearline.mapping.wear.survey import Survey, distinct_share, toward
from wearline.params.wear import InspectionColumn
from wearline.tables.times import conversion

_EDGE = r"(?<![^\W_])(?:{})(?![^\W_])"
# Without `as`, these words may be a side or a date.
_LEFT = "as[ _-]?(?:left|built|installed|fitted|assembled)|(?-i:AL)"
_FOUND = "as[ _-]?(?:found|received|removed|stripped)|(?-i:AF)"
BEFORE = re.compile(_EDGE.format(f"({_LEFT})|before|initial|pre|start|new|baseline"), re.IGNORECASE)
AFTER = re.compile(_EDGE.format(f"({_FOUND})|after|final|post|end|worn"), re.IGNORECASE)
POSITION = re.compile(r"\d ?(°(?! ?[CF])|deg|o.?clock)", re.IGNORECASE)
_CLOCK = (
    r"(?:k|kilo|mega)?(?:h|hr|hour|cyc|cycle)s?|s|d|y|km"
    r"|(?:sec|second|min|minute|day|wk|week|mo|month|yr|year|mile)s?"
)
_NUMBER = re.compile(_EDGE.format(rf"(?:at[ _]|t[ _=]?|h)?(\d+(?:\.\d+)?)[ _]?({_CLOCK})?"), re.IGNORECASE)
_MONTHS = (
    "jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|(oct|nov|dec)(.?.ber)?"
)
_UNCLEAR = re.compile(rf"\d,\d|\d \d{{3}}|^({_MONTHS})[ .'-]*\d", re.IGNORECASE)  # 0,5 h; 1 000 h; Jan 2016
_NUMBERED = re.compile(r"([^\W\d_]*)[ _#.-]*(?:no\.? ?)?(\d+|(?<=[ _#.-])[a-z])(?: ?[(\[].*)?")
_TAG_DIGITS = 3  # as in P-101; with fewer, T1 may be a sensor


@dataclass(frozen=True)
class _Header:
    column: str
    feature: str  # what is left of the name without the time
    time: float | None  # None if the row has it
    clock: TimeUnit | None = None  # the unit that follows the time


def find_unit_columns(survey: Survey) -> None:
    """The columns of a sheet that has a row for each time and a column for each unit."""
    roles = survey.roles
    table = survey.table
    if "unit" in roles.found or not table.has_header:
        return
    units = _numbered(survey.numeric(), roles.roles["unit"].aliases)
    clocks = [roles.found["time"]] if "time" in roles.found else roles.candidates("time")
    if units and units[0][0].isdigit():  # bare numbers may be times, unless a column of those leads them
        clocks = [clock for clock in clocks if clock == table.columns[0]]
    if len(units) < 2 or not clocks or {*lookalikes(roles), *roles.candidates("unit")} - {*units, *clocks}:
        return
    if distinct_share(survey.codes(clocks[0]), *map(survey.codes, survey.texts())) < 1:
        cause = f"the columns from {units[0]!r} on seem to be units, but the times repeat"
        raise table.error(None, clocks[0], cause, "If they are units, list them in `columns.units`")
    survey.choose("columns.units", units, "they are numbered like units, and no column names any")
    survey.take_readings(units)
    survey.has_unit_columns = True


def _numbered(columns: list[str], things: tuple[str, ...]) -> list[str]:
    """The longest series of columns like `Sample 1`, `Unit A` or `P-101`."""
    series = defaultdict(list)
    for column in columns:
        found = _NUMBERED.fullmatch(column.casefold())
        if found and (found[1] in ("", "u", "s", *things) or len(found[2]) >= _TAG_DIGITS):
            series[found[1]].append((column, found[2]))
    from_one = [own for own in series.values() if all(mark.strip("0") for _, mark in own)]  # times start at 0
    return [column for column, _ in max(from_one, key=len, default=[])]


def find_inspections(survey: Survey) -> None:
    """Columns named like `before`, `A as found`, `500 h` or `gap_1000`, if there are two or more."""
    roles = survey.roles
    table = survey.table
    if not table.has_header:
        return
    # Where a column of times runs through each unit's rows, a bare number in a heading is no time.
    clocks = [roles.found["time"]] if "time" in roles.found else roles.candidates("time")
    is_long = survey.has_histories and any(map(survey.varies, clocks))
    numeric = [column for column in survey.numeric() if not POSITION.search(column)]
    if not (found := _headers(numeric, is_long)):
        return
    # An inspection whose cells are not numbers is read too, so that they are refused and not passed over.
    texts = survey.texts()
    features = {each.feature for each in found}
    found += [
        each
        for each in _headers(numeric + texts, is_long)
        if each.column in texts and each.feature in features
    ]
    if len(features) > 1:  # such as `Hours before` and `Hours after`, or a lone `Initial load`
        paired = [each for each in found if sum(other.feature == each.feature for other in found) > 1]
        found = paired or found

    unit = survey.study.time_unit or next((each.clock.name for each in found if each.clock), None)
    if unit and not survey.study.time_unit:
        survey.choose("time_unit", unit, "a heading states it")
    for place, each in enumerate(found):
        if unit and each.time and each.clock:
            found[place] = replace(each, time=each.time * conversion(table[each.column], each.clock, unit))
    survey.inspections = _as_overhauls(survey, found) or {
        each.column: InspectionColumn(time=each.time, feature=each.feature or None) for each in found
    }
    survey.take_readings(list(survey.inspections))


def state_inspections(survey: Survey) -> None:
    """As briefly as params allow, now that the column of times is known."""
    time = survey.roles.found.get("time")
    stated: dict[str, object] = {}
    for column, own in survey.inspections.items():
        keys = own.model_dump(exclude_none=True)
        if not keys and time and not survey.table.is_dates(time):
            keys = {"time": time}
        stated[column] = keys["time"] if list(keys) == ["time"] else keys
    survey.choose("inspections", stated, "their headings say when they were read")


def _as_overhauls(survey: Survey, found: list[_Header]) -> dict[str, InspectionColumn]:
    """If a row is no run but an overhaul, with the old part as found and then the new one as left."""
    pair = [each for each in found if each.feature == found[0].feature]
    if len(pair) != 2 or {each.time for each in found} != {0.0, None}:
        return {}
    before, after = sorted(pair, key=lambda each: each.time is None)
    first, second = survey.numbers(before.column), survey.numbers(after.column)
    if (word := AFTER.search(after.column)) and word[1]:
        is_overhaul = after is pair[0] or bool(np.mean(np.isnan(second) & ~np.isnan(first)) > 0.2)
        left_at = before.time
    else:  # `after` is then the less worn
        recovery = toward(survey.limits(before.feature)) * (first - second)
        is_overhaul = survey.has_histories and bool(np.sum(recovery > 0) > 4 * np.sum(recovery < 0))
        left_at = after.time
    return {
        each.column: InspectionColumn(
            feature=each.feature or None, condition="left" if each.time == left_at else "found"
        )
        for each in sorted(found, key=lambda each: each.time == left_at)
        if is_overhaul
    }


def _headers(columns: list[str], is_long: bool) -> list[_Header]:
    found = []
    numbers = set()
    for column in columns:
        # In `Drive end before`, the word that says when is the one that means a start.
        stem = BEFORE.sub(" ", column) if BEFORE.search(column) else _without_last(AFTER, column)
        stamps = [stamp for stamp in _NUMBER.finditer(stem) if stamp[2] or not is_long]
        # A number without a time unit beside `before` or `after` names a position, not a time.
        if stamps and not BEFORE.search(column) and (stamps[-1][2] or stem == column):
            last = stamps[-1]
            if (re.search(r"\d[,./\- ]$", stem[: last.start()]) and not last[2]) or _UNCLEAR.search(stem):
                raise _unclear(f"the time in the column name {column!r} is unclear")
            rest = _tidy(stem[: last.start()] + stem[last.end() :])
            found.append(_Header(column, rest, float(last[1]), TimeUnit.named(last[2]) if last[2] else None))
            numbers.add(float(last[1]))
        elif stem != column:
            found.append(_Header(column, _tidy(stem), 0.0 if BEFORE.search(column) else None))
    if len({each.time for each in found}) < 2:
        return []
    clocks = {each.clock for each in found if each.time}
    if len(clocks - {None}) > 1 and None in clocks:
        raise _unclear("the column names use different time units, and some state none")
    if not any(each.clock for each in found) and numbers and max(numbers) <= len(numbers):
        raise _unclear("the numbers in the column names look like a count, not like times")
    return found


def _without_last(pattern: re.Pattern[str], text: str) -> str:
    for found in list(pattern.finditer(text))[-1:]:
        return f"{text[: found.start()]} {text[found.end() :]}"
    return text


def _unclear(cause: str) -> InputError:
    return InputError(
        cause, "Give each column's time in `inspections`, or name `columns.time` and `columns.value`"
    )


def _tidy(stem: str) -> str:
    return re.sub(r"[\s_]+", " ", re.sub(r"\(\s*\)", "", stem)).strip(" -.:@")
