"""Read the table that has a row for each machine."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self, TypeVar

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.names import matching, plain_name
from wearline.core.notices import Notice, note
from wearline.core.vocabulary import IN_OPERATION, means_failure
from wearline.params.base import ReadOptions
from wearline.records.layout import FleetLayout
from wearline.records.side_tables import machines_of, read_side_table
from wearline.tables import Table
from wearline.tables.numeric_dates import SERIAL, date_form, to_instants
from wearline.tables.quantities import readings, unfilled
from wearline.tables.times import microseconds

Value = TypeVar("Value")
_INSTALLED = ("install", "commission", "in_service", "start", "since")  # the surest first
_FLAGS = ("failed", "failure", "is_failed", "has_failed", "censored", "suspended", "event")
_RUNNING = re.compile(r"(is_|still_)?(running|in_service|alive|survived)")
_OF_FAILURE = re.compile(r"(failure|fail|breakdown)_(date|time|mode|cause)|failed_(at|on)|date_(of_)?fail\w+")
STATE = re.compile(r"(\w+_)?(state|status|result)|outcome|condition")


@dataclass(frozen=True)
class Attributes:
    """Each by machine, without the blanks."""

    machines: list[str]
    numbers: dict[str, dict[str, float]]  # by column
    texts: dict[str, dict[str, str]]
    installed: dict[str, float]  # dates, in the study's unit of time
    failed: dict[str, bool]  # how the last life ended
    failed_by: dict[str, float] = field(default_factory=dict)  # the end of the day on which it did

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
            failed_by=own(self.failed_by),
        )


def read_attributes(
    path: Path, options: ReadOptions, layout: FleetLayout, known: list[str], dated: bool, told: bool
) -> tuple[Attributes, list[Notice]]:
    """The table's content, and notices. The readings, of `known` machines, need install dates if `dated`.

    `told` is whether anything else says which of them failed.
    """
    table = read_side_table(path, options)
    unit, machines = machines_of(table, layout, known)
    row_of = {name: row for row, name in reversed(list(enumerate(machines)))}
    repeated = np.array([row_of[name] != row for row, name in enumerate(machines)])
    table.refuse(repeated, unit, "the unit is listed twice", "Keep one row for each unit")

    def filled(values: list[Value]) -> dict[str, Value]:
        return {name: value for name, value in zip(machines, values, strict=True) if value == value != ""}

    ignored = [column for name in layout.left_out for column in matching(name, table.columns)]
    others = [column for column in table.columns if column not in (unit, *ignored)]
    flag = _flag_column(table, others, layout, told)
    found = Attributes(machines, {}, {}, {}, filled(table.failures(flag, True).tolist()) if flag else {})
    if not (flag or told) and (flag := _record_of_failure(table, others)):
        ended = ~unfilled(table, flag)
        found.failed.update(filled(ended.tolist()))
        table[flag].warn(
            "survivors_assumed", "a filled cell was read as a failure, and an empty one as still running"
        )
        if dated and table.is_dates(flag):
            day = microseconds(table[flag], "days") / microseconds(table[flag], layout.time_unit)
            found.failed_by.update(filled((table.dates(flag, layout.time_unit, True) + day).tolist()))
    dates = [column for column in others if table.is_dates(column) or _holds_serials(table, column)]
    start = next((column for word in _INSTALLED for column in dates if word in plain_name(column)), None)
    for column in (column for column in others if column != flag):
        if dated and column == start:
            found.installed.update(filled(_dates(table, column, layout.time_unit).tolist()))
        elif column in dates:
            table.notices.append(
                note("unused_columns", f"{path.name}: the dates in column {column!r} were not used.")
            )
        elif table.is_numeric(column) and column not in layout.categories:
            found.numbers[column] = filled(readings(table, column).tolist())
        else:
            found.texts[column] = filled(table.texts(column, allow_missing=True))
    return found, table.notices


def _flag_column(table: Table, columns: list[str], layout: FleetLayout, told: bool) -> str | None:
    """A `status` is a flag only if it holds words, since its 1 may as well mean in use."""
    named = [column for name in filter(None, (layout.failed, *_FLAGS)) for column in matching(name, columns)]
    named += [
        column
        for column in columns
        if _RUNNING.fullmatch(plain_name(column)) and not told and _is_binary(table, column)
    ]
    vague = [c for name in ("status", "state") for c in matching(name, columns) if not table.is_numeric(c)]
    vague = [column for column in vague if not (told and holds_modes(table, column))]
    telling = [c for c in columns if STATE.fullmatch(plain_name(c)) and speaks_of_failure(table, c)]
    for column in named + vague + telling:
        try:
            table.failures(column, allow_missing=True)
        except InputError as error:
            is_sure = column in named + vague and plain_name(column) not in ("state", "event")  # any text
            if is_sure or (column in telling and not told):
                error.remedy += ". If the column is no failure flag, list it in `columns.ignore`"
                raise
        else:
            return column
    return None


def _is_binary(table: Table, column: str) -> bool:
    return all(
        re.fullmatch(r"|[01yn]|yes|no|true|false", text.lower()) for text in table.labels(column, True)[1]
    )


def _record_of_failure(table: Table, columns: list[str]) -> str | None:
    """A column such as `failure_date`, if only some units have one."""
    named = (column for column in columns if _OF_FAILURE.fullmatch(plain_name(column)))
    return next((column for column in named if 0 < unfilled(table, column).mean() < 1), None)


def speaks_of_failure(table: Table, column: str) -> bool:
    words = map(plain_name, table.labels(column, True)[1])
    return any(means_failure(word) or word in ("suspended", "censored") for word in words)


def holds_modes(table: Table, column: str) -> bool:
    """Whether it has words such as idle, and none for a failure."""
    found = (re.fullmatch(IN_OPERATION, plain_name(word)) for word in table.labels(column, True)[1])
    return any(found) and not speaks_of_failure(table, column)


def _holds_serials(table: Table, column: str) -> bool:
    """Whether a column called just `installed` holds a spreadsheet's serial dates."""
    is_named = plain_name(column) in ("installed", "commissioned", "in_service")
    return is_named and table.is_numeric(column) and date_form(readings(table, column), "date") == SERIAL


def _dates(table: Table, column: str, unit: str | None) -> Floats:
    if table.is_dates(column):
        return table.dates(column, unit, allow_missing=True)
    return to_instants(readings(table, column), SERIAL) / microseconds(table[column], unit)
