"""Read the table that has a row for each machine."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self, TypeVar

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.names import matching, plain_name
from wearline.core.remarks import note
from wearline.params.base import ReadOptions
from wearline.partitions.layout import Layout
from wearline.partitions.side_tables import machines_of, read_side_table
from wearline.tables import Table
from wearline.tables.numeric_dates import SERIAL, date_form, to_instants
from wearline.tables.quantities import readings
from wearline.tables.times import microseconds

Value = TypeVar("Value")
_INSTALLED = ("install", "commission", "in_service", "start", "since")  # the surest first
_FLAGS = ("failed", "failure", "is_failed", "has_failed", "censored", "suspended", "event")
STATE = re.compile(r"(\w+_)?(state|status)|outcome|condition")
_FATAL = re.compile(r"fail(ed|ure)?|broken?|dead|suspended|censored")


@dataclass(frozen=True)
class Attributes:
    """Each by machine, without the blanks."""

    machines: list[str]
    numbers: dict[str, dict[str, float]]  # by column
    texts: dict[str, dict[str, str]]
    installed: dict[str, float]  # dates, in the study's unit of time
    failed: dict[str, bool]  # how the last life ended

    def of(self, machines: list[str]) -> Self:
        def own(values: dict[str, Value]) -> dict[str, Value]:
            return {name: values[name] for name in machines if name in values}

        return replace(
            self,
            machines=machines,
            numbers={column: own(values) for column, values in self.numbers.items()},
            texts={column: own(values) for column, values in self.texts.items()},
            installed=own(self.installed),
            failed=own(self.failed),
        )


def read_attributes(
    path: Path, options: ReadOptions, layout: Layout, known: list[str], dated: bool
) -> tuple[Attributes, list[str]]:
    """The table's content, and notes. The readings, of `known` machines, need install dates if `dated`."""
    table = read_side_table(path, options)
    unit, machines = machines_of(table, layout, known)
    row_of = {name: row for row, name in reversed(list(enumerate(machines)))}
    repeated = np.array([row_of[name] != row for row, name in enumerate(machines)])
    table.refuse(repeated, unit, "the unit is listed twice", "Keep one row for each unit")

    def filled(values: list[Value]) -> dict[str, Value]:
        return {name: value for name, value in zip(machines, values, strict=True) if value == value != ""}

    ignored = [column for name in layout.left_out for column in matching(name, table.columns)]
    others = [column for column in table.columns if column not in (unit, *ignored)]
    flag = _flag_column(table, others, layout)
    found = Attributes(machines, {}, {}, {}, filled(table.failures(flag, True).tolist()) if flag else {})
    dates = [column for column in others if table.is_dates(column) or _holds_serials(table, column)]
    start = next((column for word in _INSTALLED for column in dates if word in plain_name(column)), None)
    for column in (column for column in others if column != flag):
        if dated and column == start:
            found.installed.update(filled(_dates(table, column, layout.time_unit).tolist()))
        elif column in dates:
            table.notes.append(note(f"{path.name}: the dates in column {column!r} were not used."))
        elif table.is_numeric(column) and column not in layout.categories:
            found.numbers[column] = filled(readings(table, column).tolist())
        else:
            found.texts[column] = filled(table.texts(column, allow_missing=True))
    return found, table.notes


def _flag_column(table: Table, columns: list[str], layout: Layout) -> str | None:
    """A `status` is a flag only if it holds words, since its 1 may as well mean in use."""
    named = [column for name in filter(None, (layout.failed, *_FLAGS)) for column in matching(name, columns)]
    vague = [c for name in ("status", "state") for c in matching(name, columns) if not table.is_numeric(c)]
    telling = [c for c in columns if STATE.fullmatch(plain_name(c)) and speaks_of_failure(table, c)]
    for column in named + vague + telling:
        try:
            table.failures(column, allow_missing=True)
        except InputError as error:
            if column in named + vague and plain_name(column) not in ("state", "event"):  # may be any text
                error.remedy += ". If the column is no failure flag, list it in `columns.ignore`"
                raise
        else:
            return column
    return None


def speaks_of_failure(table: Table, column: str) -> bool:
    return any(_FATAL.fullmatch(plain_name(word)) for word in table.labels(column, True)[1])


def _holds_serials(table: Table, column: str) -> bool:
    """Whether a column called just `installed` holds a spreadsheet's serial dates."""
    is_named = plain_name(column) in ("installed", "commissioned", "in_service")
    return is_named and table.is_numeric(column) and date_form(readings(table, column), "date") == SERIAL


def _dates(table: Table, column: str, unit: str | None) -> Floats:
    if table.is_dates(column):
        return table.dates(column, unit, allow_missing=True)
    return to_instants(readings(table, column), SERIAL) / microseconds(table[column], unit)
