"""Work out which column of a fleet's table is which."""

import re
from dataclasses import replace

import numpy as np

from wearline.core.errors import InputError
from wearline.core.identifiers import Likeness, likeness
from wearline.core.names import matching, natural_order
from wearline.core.notices import Notice, note, warning
from wearline.params.base import roles_of
from wearline.params.fleets import FleetColumns, FleetStudy
from wearline.records.attributes import STATE, holds_modes, speaks_of_failure
from wearline.records.layout import DATE_NAMES, NASA_COLUMNS, FleetLayout, holds_times_of_day, is_nasa, locate
from wearline.records.parts import SLICING, Part
from wearline.records.pieces import is_blank
from wearline.records.threshold import Threshold
from wearline.tables import Table, plain_name
from wearline.tables.columns import Columns
from wearline.tables.measures import measure_of
from wearline.tables.unit_column import lookalikes, note_guess, take_unit

MOST_LEVELS = 12  # of a text that is taken for a category unasked
_SETTING = re.compile(r"(op(erational|erating)?_?)?(setting|condition)s?(_.*|\d+)?|op_?\d+|regime")
_ANSWER = re.compile(
    r"(^|_)(rul|ttf|eol|remaining|label|target|truth|life|lifetime|max_cycles?)(\d*$|_)"
    r"|_(to|until)_fail|(cycles|time|hours|days)_left"
)
_FLAG = re.compile(r"fail|censor|suspen|surviv|^(is_|still_)?(running|alive|dead|broken|break_?down)$")
# Texts that are written with hindsight, or about a unit's health, would give the answer away.
_HINDSIGHT = re.compile(
    r"cause|fault|defect|damage|reason|outcome|result|health|condition|stat(e|us)|alarm|severity|quality"
    r"|remark|comment|note|split|^(data_?)?set$"
)
_QUALITY = re.compile(r"(good|bad|uncertain|questionable)(_.*)?|")


def find_layout(table: Table, part: Part, study: FleetStudy) -> tuple[FleetLayout, list[Notice]]:
    """The layout as the first table shows it, and a sentence for each column that is left out.

    What params name and this table lacks may be a tag, an attribute, or a column of a later part.
    """
    named = study.columns
    failure = study.failure
    unused: list[str] = []
    if is_nasa(table) and not (named.unit and named.time) and not study.time_step:
        layout, notices = _as_nasa(table, study)
    else:
        layout, columns = _with_roles(table, part, study)
        unused = columns.unused
        notices = [] if named.unit else note_guess(columns)
    layout = replace(layout, event_words=dict(study.event_words))
    if failure:
        sensor = next(iter(matching(failure.sensor, [*layout.numbers, *unused])), failure.sensor)
        limit = failure.below if failure.above is None else failure.above
        layout = replace(layout, threshold=Threshold(sensor, float(limit or 0), failure.above is not None))
    layout, left_out = with_columns(layout, table, unused, study)
    return layout, notices + left_out


def _as_nasa(table: Table, study: FleetStudy) -> tuple[FleetLayout, list[Notice]]:
    named = study.columns
    asked = _sensors_asked(study)
    for name in filter(None, (named.failed, *(named.settings or ()), *asked, *named.ignore)):
        if name not in (*NASA_COLUMNS, *table.columns):
            remedy = "Its columns are called unit, cycle, setting_1 to setting_3 and sensor_1 to sensor_21"
            raise table.error(None, None, f"the file has NASA's layout, which has no column {name!r}", remedy)
    settings = NASA_COLUMNS[2:5] if named.settings is None else named.settings
    sensors = [] if named.sensors else [name for name in NASA_COLUMNS[5:] if name not in settings]
    sensors = [name for name in dict.fromkeys([*sensors, *asked]) if name not in named.ignore]
    settings = [name for name in settings if name not in (*sensors, *named.ignore)]
    used = {locate(table, "sensors", name) for name in ("unit", "cycle", *settings, *sensors)}
    spare = {
        column: name for column, name in zip(table.columns, NASA_COLUMNS, strict=True) if column not in used
    }
    unused = [name for name in spare.values() if name not in named.ignore]
    layout = FleetLayout(
        "unit", "cycle", None, settings, sensors, study.time_unit or "cycles", left_out=list(spare)
    )
    return layout, [warning("unused_columns", f"Columns not used: {', '.join(unused)}.")] if unused else []


def _sensors_asked(study: FleetStudy) -> list[str]:
    """The user's own index keeps the name that `index.column` gives it."""
    index = study.index.own_column
    others = [name for name in study.columns.sensors or () if not (index and matching(index, [name]))]
    return [*others, index] if index else others


def _with_roles(table: Table, part: Part, study: FleetStudy) -> tuple[FleetLayout, Columns]:
    named = study.columns
    here = {
        "failed": named.failed if part.alone else None,
        "ignore": [name for name in named.ignore if matching(name, table.columns)],
    }
    columns = Columns(table, named.model_copy(update=here))

    def taken(role: str, name: str) -> str:
        if not matching(name, table.columns):
            return name
        columns.take(f"{role} {name}", column := columns.named(role, name))
        return name if name == study.index.own_column else column

    failed = columns.found.get("failed") or (named.failed and taken("failed", named.failed))
    settings = [taken("settings", name) for name in named.settings or ()]
    sensors = [taken("sensors", name) for name in _sensors_asked(study)]
    time, date, time_of_day = _clocks(columns, study)
    tag, value = _long_columns(columns, named)
    unit = _unit_column(columns, part, study, time, tag)
    texts = [name for name in settings if name in table.columns and _is_text(table, name)]
    layout = FleetLayout(
        unit,
        time,
        failed,
        [name for name in settings if name not in texts],
        sensors,
        study.time_unit if time_of_day else columns.clock(study.time_unit),
        study.time_step,
        time_of_day,
        date,
        tag=tag,
        value=value,
        texts=texts,
        left_out=list(dict.fromkeys([*columns.ignored, *named.ignore])),
    )
    return layout, columns


def _clocks(columns: Columns, study: FleetStudy) -> tuple[str | None, str | None, str | None]:
    """The column of times; one of dates beside ages; one of times of day beside dates."""
    table = columns.table
    if study.time_step:
        return None, None, None
    if "time" not in columns.found and not columns.candidates("time"):
        error = columns.missing("time")
        error.remedy = error.remedy.replace(";", ", or set `time_step` if the readings are evenly spaced;")
        raise error
    time = str(columns.find("time"))
    dates = [c for name in DATE_NAMES for c in matching(name, columns.unused) if table.is_dates(c)]
    if not dates or table.is_dates(time):
        return time, None, None
    if holds_times_of_day(table, time):
        columns.take("date", dates[0])
        return dates[0], None, time
    try:
        table.dates(dates[0], "days", allow_missing=True)
    except InputError:
        if not study.events:  # the dates would only have put the rows in order
            return time, None, None
    columns.take("date", dates[0])
    return time, dates[0], None


def _long_columns(columns: Columns, named: FleetColumns) -> tuple[str | None, str | None]:
    table = columns.table
    stated = named.tag or named.value
    if not (
        stated or (columns.candidates("value") and columns.candidates("tag", lambda c: _is_text(table, c)))
    ):
        return None, None
    for role in ("tag", "value"):
        if not columns.find(role):
            raise columns.missing(role)
    return columns.found["tag"], columns.found["value"]


def _unit_column(
    columns: Columns, part: Part, study: FleetStudy, time: str | None, tag: str | None
) -> str | None:
    """None if each part is a unit."""
    table = columns.table
    if "unit" in columns.found:
        return columns.found["unit"]
    steps = np.diff(table.times(time, study.time_unit)) if time and not part.alone else np.empty(0)
    one_history = not part.alone and bool(np.all(steps > 0) or np.all(steps < 0))
    for column in columns.candidates("unit"):
        numbers_rows = one_history and len(table.labels(column, True)[1]) >= max(len(table) / 2, 2)
        if not (numbers_rows or (tag and _measures_tags(table, column, tag))):
            return take_unit(columns, column)
    has_ends = study.events or any(map(_FLAG.search, map(plain_name, table.columns)))
    is_needed = part.unit is None or (part.alone and not has_ends)
    if (is_needed or not (tag or one_history)) and (unusual := _unusual_unit(columns, tag)):
        return take_unit(columns, unusual)
    if is_needed:
        raise columns.missing("unit")
    texts = [c for c in columns.unused if not gives_away(c) and _is_text(table, c)]
    if not (tag or one_history) and any(len(table.labels(column, True)[1]) > 1 for column in texts):
        raise columns.missing("unit")  # several units may share the file, under a name that is not known
    return None


def _unusual_unit(columns: Columns, tag: str | None) -> str | None:
    """Such as `Motor no.`. A bare `Fan` with two values is likelier to be a switch than a fleet."""
    table = columns.table
    for column in lookalikes(columns):
        least = 2 if likeness(column) == Likeness.IDENTIFIER else 3
        is_measure = tag and _measures_tags(table, column, tag)
        if least <= len(table.labels(column, True)[1]) <= len(table) / 2 and not is_measure:
            return column
    return None


def _measures_tags(table: Table, column: str, tag: str) -> bool:
    """Whether a column called `unit` holds such as mm/s: one text for each tag, and no part of its name."""
    pairs = set(zip(table.texts(column, True), table.texts(tag), strict=True))
    measures, tags = ({pair[side] for pair in pairs} for side in (0, 1))
    return 1 < len(measures) <= len(tags) == len(pairs) and not all(text in name for text, name in pairs)


def _is_text(table: Table, column: str) -> bool:
    return not (table.is_numeric(column) or is_blank(table, column))


def with_columns(
    layout: FleetLayout, table: Table, names: list[str], study: FleetStudy
) -> tuple[FleetLayout, list[Notice]]:
    """The layout with these further columns of the table, and a sentence for each that is left out."""
    named = study.columns
    ignored = [column for name in named.ignore for column in matching(name, names)]
    names = [name for name in names if name not in ignored]
    failed = layout.failed or flag_column(table, names, bool(study.events or study.failure))
    settings = list(layout.settings)
    sensors = list(layout.sensors)
    texts = list(layout.texts)
    left_out = ignored
    notices = []
    # Sorted, so that the order of the columns changes nothing.
    for name in sorted((name for name in names if name != failed), key=natural_order):
        is_text = name in table.partition_columns or not table.is_numeric(name)
        if is_text and is_blank(table, name):
            continue  # a later part may tell
        role, reason = role_by_name(name, study)
        if failed is None and not (study.events or study.failure) and _may_flag(table, name):
            cause = "the column looks like a failure flag; without it every unit counts as failed"
            remedy = "Name it in `columns.failed`, or else in `columns.ignore` or `columns.sensors`"
            raise table.error(None, name, cause, remedy)
        if is_text and named.settings is None and _may_be_category(table, name):
            texts.append(name)
        elif role and not is_text:
            (settings if role == "settings" else sensors).append(name)
        else:
            left_out.append(name)
            if not (layout.threshold and name == layout.threshold.sensor):
                notices.append(unused_note(name, "holds no sensor readings" if is_text else reason))
    layout = replace(
        layout,
        failed=failed,
        settings=settings,
        sensors=sensors,
        texts=texts,
        left_out=layout.left_out + left_out,
    )
    stated = {name: column for name in layout.numbers for column in matching(name, table.columns)[:1]}
    measures = {name: unit for name, column in stated.items() if (unit := measure_of(table, column))}
    return replace(layout, measures=measures | layout.measures), notices


def role_by_name(name: str, study: FleetStudy) -> tuple[str | None, str]:
    """`settings` or `sensors` for a column or tag of numbers that params do not name; else why neither."""
    plain = plain_name(name)
    if _ANSWER.search(plain):
        return None, "looks like the answer"
    if _FLAG.search(plain) or plain == "status":
        return None, "looks like a flag"
    if study.columns.settings is None and _SETTING.fullmatch(plain):
        return "settings", ""
    return (None, "is not among `columns.sensors`") if study.columns.sensors else ("sensors", "")


def gives_away(name: str) -> bool:
    """Whether a column is named like something that is known only with hindsight."""
    return any(words.search(plain_name(name)) for words in (_ANSWER, _FLAG, _HINDSIGHT))


def unused_note(name: str, reason: str, what: str = "Column", remedy: str = "") -> Notice:
    return note("unused_columns", f"{what} {name!r} {reason}, so it was left out.{remedy}")


def flag_column(table: Table, names: list[str], told_elsewhere: bool) -> str | None:
    """The column that is named like a flag, or like a state and holds words such as running and failed."""
    usual = [c for alias in roles_of(FleetColumns)["failed"].aliases for c in matching(alias, names)]
    for column in [*usual, *(name for name in names if STATE.fullmatch(plain_name(name)))]:
        is_vague = STATE.fullmatch(plain_name(column))
        is_last_word = column in usual and not told_elsewhere
        if table.is_numeric(column) and is_vague and not is_last_word:
            continue
        if is_vague and all(_QUALITY.fullmatch(plain_name(word)) for word in table.labels(column, True)[1]):
            continue
        if told_elsewhere and holds_modes(table, column):
            continue
        try:
            table.failures(column, allow_missing=True)
        except InputError as error:
            if is_last_word or not (is_vague or plain_name(column) == "event"):
                error.remedy += ". If the column is no failure flag, list it in `columns.ignore`"
                raise
        else:
            return column
    return None


def _may_flag(table: Table, column: str) -> bool:
    plain = plain_name(column)
    if _ANSWER.search(plain) or _FLAG.search(plain):
        return not _ANSWER.search(plain)
    if table.is_numeric(column):
        return plain == "state" and set(table.labels(column, True)[1]) <= {"", "0", "1"}
    return len(table.labels(column, True)[1]) <= MOST_LEVELS and speaks_of_failure(table, column)


def _may_be_category(table: Table, column: str) -> bool:
    if gives_away(column) or SLICING.fullmatch(plain_name(column)):
        return False
    return len(table.labels(column, True)[1]) <= MOST_LEVELS and not table.is_dates(column)
