"""The columns of a fleet's readings that say when, and of which unit, each row is."""

import re

import numpy as np

from wearline.core.arrays import Ints
from wearline.core.errors import InputError
from wearline.core.identifiers import Likeness, likeness
from wearline.core.names import matching, plain_name
from wearline.core.vocabulary import status_of
from wearline.mapping.fleets.flags import FLAG_NAME
from wearline.mapping.fleets.sensors import gives_away
from wearline.mapping.proposal import Mapping
from wearline.mapping.roles import Roles
from wearline.mapping.unit_column import holds_names, lookalikes, take_unit
from wearline.params.fleets import FleetStudy
from wearline.records.layout import DATE_NAMES, holds_times_of_day
from wearline.records.parts import Part
from wearline.records.patterns import UNIT, split_name
from wearline.records.stated import is_text, named_in
from wearline.tables import Table

_ONE_WAY = 0.75  # of an age's steps go the same way; the rest may be resets or slips
_MOVING = 0.1  # of the steps between dates, at the least, see an age change; an idle unit's stands still
# The surest first. A tag may start with the path of its plant and area.
_PATTERNS = [path + "{unit}" + mark + "{sensor}" for mark in ".:/\\|_ " for path in ("", f"*{mark}")]


def propose_pattern(table: Table, part: Part, study: FleetStudy, mapping: Mapping) -> None:
    """Where one table holds all units, and only its headings or tags tell them apart."""
    roles = Roles(table, named_in(table, study.columns), Mapping())
    if study.pattern or "unit" in roles.found or not (part.alone or part.unit is None):
        return
    tags = (
        [roles.found["tag"]] if "tag" in roles.found else roles.candidates("tag", lambda c: is_text(table, c))
    )
    if any(not (tags and _measures_tags(table, column, tags[0])) for column in roles.named_like("unit")):
        return
    names = table.labels(tags[0])[1] if tags else [name for name in roles.unused if table.is_numeric(name)]
    for pattern in _PATTERNS:
        pairs = list(filter(None, (split_name(pattern, name) for name in names)))
        units = {unit for unit, _ in pairs}
        sensors = {str(sensor) for _, sensor in pairs}
        is_grid = len(units) > 2 and 2 * len(pairs) > len(units) * len(sensors)
        are_ids = all(re.search(r"\d", unit) for unit in units) and not any(map(str.isdigit, sensors))
        if is_grid and are_ids and len(pairs) >= len(names) - 1 + bool(tags):
            where = "tags" if tags else "headings"
            mapping.choose("pattern", pattern, f"the {where} split so into units and sensors")
            return


def propose_roles(roles: Roles, part: Part, study: FleetStudy) -> None:
    """Of the time, the date, the unit, and the tag and value of long rows."""
    _long_columns(roles)
    if not study.time_step:
        _clocks(roles, study)
    tag = roles.found.get("tag")
    if "unit" in roles.found or (tag and "{sensor}" in (study.pattern or "")):
        return
    if study.pattern and UNIT in roles.unused:
        roles.choose("unit", UNIT, "`pattern` makes that column")
    elif not (study.pattern and part.unit):
        _unit_column(roles, part, study, tag)


def _long_columns(roles: Roles) -> None:
    tags = roles.candidates("tag", lambda column: is_text(roles.table, column))
    if "tag" in roles.found or "value" in roles.found or (tags and roles.candidates("value")):
        for role, fits in (("tag", tags.__contains__), ("value", None)):
            if not roles.find(role, fits):
                raise roles.missing(role)


def _clocks(roles: Roles, study: FleetStudy) -> None:
    """An age comes before a date, if it runs on as one does."""
    table = roles.table
    dates = [roles.found["date"]] if "date" in roles.found else _date_columns(roles)
    if "time" not in roles.found:
        named = roles.candidates("time") or [column for column in dates if column in roles.unused]
        if not named:
            error = roles.missing("time")
            error.remedy = error.remedy.replace(
                ";", ", or set `time_step` if the readings are evenly spaced;"
            )
            raise error
        counts = [column for column in named if table.is_numeric(column) and not table.is_dates(column)]
        order, units = _in_time(roles, dates)
        stalled = [column for column in counts if not _runs_on(table, column, order, units)]
        time, *others = [column for column in [*named, *dates] if column not in stalled] or named
        if dates and holds_times_of_day(table, time):
            roles.choose("time_of_day", time, "it holds times of day beside dates")
            time = dates[0]
        rivals = [
            other
            for other in others
            if time in counts and other in counts and not _in_step(table, time, other)
        ]
        roles.choose("time", time, "it is named like a time, and runs on from row to row", rivals)
    elif dates and holds_times_of_day(table, time := roles.found["time"]) and "date" not in roles.found:
        cause = f"`columns.time` holds times of day, and {dates[0]!r} their dates"
        roles.mapping.choose("columns.time", dates[0], cause)
        roles.mapping.choose("columns.time_of_day", time, cause)
        roles.found["time_of_day"] = time
        roles.take("time", dates[0])
    if (
        dates
        and dates[0] in roles.unused
        and not study.columns.date
        and not table.is_dates(roles.found["time"])
    ):
        try:
            table.dates(dates[0], "days", allow_missing=True)
        except InputError:
            if not study.events:  # the study can do without its dates
                return
        roles.choose("date", dates[0], "it holds dates beside the ages")


def _date_columns(roles: Roles) -> list[str]:
    """Those with a usual name. Else the one with most dates, as an install date has few."""
    dates = list(filter(roles.table.is_dates, roles.unused))
    usual = [column for name in DATE_NAMES for column in matching(name, dates)]
    return usual or sorted(dates, key=lambda column: -len(roles.table[column].column.coded[1]))[:1]


def _in_time(roles: Roles, dates: list[str]) -> tuple[Ints, Ints]:
    """Rows by unit, and within it one for each date, or else as the file has them; and their units."""
    table = roles.table
    column = roles.found.get("unit") or next(iter([*roles.candidates("unit"), *lookalikes(roles)]), None)
    units = table.labels(column, True)[0] if column else np.zeros(len(table), np.int64)
    try:
        moments = table.dates(dates[0], "days", allow_missing=True) if dates else np.arange(len(table))
    except InputError:
        moments = np.arange(len(table))
    order = np.unique(np.column_stack([units, np.nan_to_num(moments)]), axis=0, return_index=True)[1]
    return order, units[order]


def _runs_on(table: Table, column: str, order: Ints, units: Ints) -> bool:
    try:
        steps = np.diff(table[column].values()[order])[np.diff(units) == 0]
    except InputError:
        return True  # reading it as the time will say which cell is at fault
    moving = steps[np.abs(steps) > 0]
    rising = np.mean(moving > 0) if len(moving) else 1.0
    return bool(len(moving) >= _MOVING * len(steps) and max(rising, 1 - rising) >= _ONE_WAY)


def _in_step(table: Table, column: str, other: str) -> bool:
    """Whether the two are one clock in different units."""
    try:
        first, second = table[column].values(), table[other].values()
    except InputError:
        return False
    return bool(np.allclose(first * np.nanmax(second), second * np.nanmax(first), rtol=1e-3, equal_nan=True))


def _unit_column(roles: Roles, part: Part, study: FleetStudy, tag: str | None) -> None:
    """It finds none if each part is a unit."""
    table = roles.table
    time = roles.found.get("time")
    steps = np.diff(table.times(time, study.time_unit)) if time and not part.alone else np.empty(0)
    one_history = not part.alone and bool(np.all(steps > 0) or np.all(steps < 0))

    def fits(column: str) -> bool:
        names = table.labels(column, True)[1]
        if one_history and len(names) >= max(len(table) / 2, 2):
            return False  # it numbers the rows
        # Where the file names the unit, a bare `battery` may be a voltage, and `Pump` may be on or off.
        if one_history and likeness(column) == Likeness.THING and plain_name(column) != "unit":
            is_switch = all(
                name in ("", "on", "off") or (name[1:] and status_of(name)) for name in map(plain_name, names)
            )
            return holds_names(table, column) and not is_switch
        return not (tag and _measures_tags(table, column, tag))

    if usual := roles.candidates("unit", fits):
        take_unit(roles, usual[0])
        return
    has_ends = study.events or any(FLAG_NAME.search(plain_name(name)) for name in table.columns)
    is_needed = part.unit is None or (part.alone and not has_ends)
    may_be_several = not (tag or one_history)
    if is_needed or may_be_several:
        for column in filter(fits, lookalikes(roles)):
            # A bare `Fan` with two values is likelier to be a switch than a fleet.
            least = 2 if likeness(column) == Likeness.IDENTIFIER else 3
            if least <= len(table.labels(column, True)[1]) <= len(table) / 2:
                take_unit(roles, column)
                return
    texts = [column for column in roles.unused if not gives_away(column) and is_text(table, column)]
    if is_needed or (may_be_several and any(len(table.labels(column, True)[1]) > 1 for column in texts)):
        error = roles.missing("unit")
        error.remedy = error.remedy.replace(";", ", or say in `pattern` where headings or tags hold it;")
        raise error


def _measures_tags(table: Table, column: str, tag: str) -> bool:
    """Whether a column called `unit` holds such as mm/s: one text for each tag, and no part of its name."""
    pairs = set(zip(table.texts(column, True), table.texts(tag), strict=True))
    measures = {measure for measure, _ in pairs}
    tags = {name for _, name in pairs}
    return 1 < len(measures) <= len(tags) == len(pairs) and not all(text in name for text, name in pairs)
