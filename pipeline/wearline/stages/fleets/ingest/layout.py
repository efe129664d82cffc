"""Work out which column of a fleet's table is which."""

import re
from dataclasses import dataclass

from wearline.core.names import natural_order
from wearline.params.fleets import FleetColumns
from wearline.tables import Table, plain_name

NASA_COLUMNS = ["unit", "cycle", *(f"setting_{n}" for n in (1, 2, 3)), *(f"sensor_{n}" for n in range(1, 22))]
MOST_COLUMNS = 500
_THINGS = ("unit", "engine", "asset", "machine", "device", "serial", "sample", "cell", "battery", "tool")
UNIT_NAMES = [
    *(thing + end for thing in _THINGS for end in ("", "_id", "_number", "_no", "_nr", "_name")),
    "id",
    "esn",
]
_TIME_NAMES = (
    *("time", "cycle", "cycles", "age", "hours", "time_in_cycles", "time_cycles", "operating_hours"),
    *("run_hours", "runtime", "days", "seconds", "minutes", "km", "t", "timestamp", "datetime", "date"),
)
_FAILED_NAMES = ("failed", "failure", "event", "is_failed", "has_failed", "censored", "suspended", "status")
_SETTING = re.compile(r"(op(erational|erating)?_?)?(setting|condition)s?(_.*|\d+)?|op_?\d+|regime")
_ANSWER = re.compile(
    r"(^|_)(rul|ttf|eol|remaining|label|target|truth|life|lifetime|max_cycles?)(\d*$|_)"
    r"|_(to|until)_fail|(cycles|time|hours|days)_left"
)
_FLAG = re.compile(r"fail|censor|suspen|surviv|^(is_|still_)?(running|alive|dead|broken)$")


@dataclass(frozen=True)
class Layout:
    unit: str
    time: str
    failed: str | None
    settings: list[str]
    sensors: list[str]

    @property
    def width(self) -> int:
        return len(self.settings) + len(self.sensors)


def find_layout(table: Table, columns: FleetColumns) -> tuple[Layout, list[str]]:
    """The training table's layout, and a sentence for each column that is left out."""
    if is_nasa(table) and not (columns.unit and columns.time):
        for name in filter(None, (columns.failed, *(columns.settings or ()), *(columns.sensors or ()))):
            locate(table, "sensors", name)
        settings = NASA_COLUMNS[2:5] if columns.settings is None else columns.settings
        sensors = columns.sensors or [name for name in NASA_COLUMNS[5:] if name not in settings]
        return Layout("unit", "cycle", None, [name for name in settings if name not in sensors], sensors), []
    settings, sensors = (
        [table.require(role, name, ()) for name in named or ()]
        for role, named in (("settings", columns.settings), ("sensors", columns.sensors))
    )
    unit, time = (
        table.require("unit", columns.unit, UNIT_NAMES),
        table.require("time", columns.time, _TIME_NAMES),
    )
    failed = table.find("failed", columns.failed, _FAILED_NAMES)
    failed = None if failed in settings + sensors else failed
    notes = []
    # Sorted, so that the order of the columns changes nothing.
    for name in sorted(set(table.columns) - {unit, time, failed, *settings, *sensors}, key=natural_order):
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


def is_nasa(table: Table) -> bool:
    return not table.has_header and len(table.columns) == len(NASA_COLUMNS)


def locate(table: Table, role: str, name: str) -> str:
    """The column of another table that the training table called `name`."""
    if is_nasa(table) and name not in table.columns:
        if name not in NASA_COLUMNS:
            remedy = "Its columns are called unit, cycle, setting_1 to setting_3 and sensor_1 to sensor_21"
            raise table.error(None, None, f"the file has NASA's layout, which has no column {name!r}", remedy)
        return table.columns[NASA_COLUMNS.index(name)]
    if found := table.find(role, None, [name, *{"unit": UNIT_NAMES}.get(role, ())]):
        return found
    cause = f"there is no column {name!r}, which the training data have"
    raise table.error(None, None, cause, "Add it, or leave it out of `columns.sensors` and train again")
