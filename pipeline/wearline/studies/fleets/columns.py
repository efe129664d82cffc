"""Work out which column of a fleet's table is which."""

import re

from wearline.core.names import natural_order
from wearline.params.fleets import FleetColumns
from wearline.partitions.layout import NASA_COLUMNS, Layout, is_nasa, locate
from wearline.tables import Table, plain_name
from wearline.tables.columns import Columns

MOST_COLUMNS = 500
_SETTING = re.compile(r"(op(erational|erating)?_?)?(setting|condition)s?(_.*|\d+)?|op_?\d+|regime")
_ANSWER = re.compile(
    r"(^|_)(rul|ttf|eol|remaining|label|target|truth|life|lifetime|max_cycles?)(\d*$|_)"
    r"|_(to|until)_fail|(cycles|time|hours|days)_left"
)
_FLAG = re.compile(r"fail|censor|suspen|surviv|^(is_|still_)?(running|alive|dead|broken)$")


def find_layout(table: Table, columns: FleetColumns) -> tuple[Layout, list[str]]:
    """The training table's layout, and a sentence for each column that is left out."""
    if is_nasa(table) and not (columns.unit and columns.time):
        for name in filter(None, (columns.failed, *(columns.settings or ()), *(columns.sensors or ()))):
            locate(table, "sensors", name)
        settings = NASA_COLUMNS[2:5] if columns.settings is None else columns.settings
        sensors = columns.sensors or [name for name in NASA_COLUMNS[5:] if name not in settings]
        return Layout("unit", "cycle", None, [name for name in settings if name not in sensors], sensors), []
    resolved = Columns(table, columns)
    settings, sensors = (
        [resolved.named(role, name) for name in named or ()]
        for role, named in (("settings", columns.settings), ("sensors", columns.sensors))
    )
    for name in (*settings, *sensors):
        resolved.take(f"reading {name}", name)
    unit, time, failed = resolved.find_all()["unit"], resolved.found["time"], resolved.found.get("failed")
    notes = []
    # Sorted, so that the order of the columns changes nothing.
    for name in sorted(resolved.unused, key=natural_order):
        plain = plain_name(name)
        if _ANSWER.search(plain):
            if not columns.sensors:
                notes.append(f"Column {name!r} looks like the answer, so it was left out.")
        elif failed is None and _FLAG.search(plain):
            cause = "the column looks like a failure flag; without it every unit counts as failed"
            raise table.error(
                None, name, cause, "Name it in `columns.failed`, or in `columns.sensors`, or rename it"
            )
        elif columns.settings is None and _SETTING.fullmatch(plain) and table.is_numeric(name):
            settings.append(name)
        elif columns.sensors is None and table.is_numeric(name) and not _FLAG.search(plain):
            sensors.append(name)
        elif columns.sensors is None:
            notes.append(f"Column {name!r} holds no sensor readings, so it was left out.")
    if not sensors:
        raise table.error(None, None, "no column holds sensor readings", "Name them in `columns.sensors`")
    if len(settings + sensors) > MOST_COLUMNS:
        cause = f"there are {len(settings + sensors):,} sensors and settings, and the limit is {MOST_COLUMNS}"
        raise table.error(None, None, cause, "Choose among them with `columns.sensors`")
    return Layout(unit, time, failed, settings, sensors), notes
